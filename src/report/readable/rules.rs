//! A saturation of unit clauses as rewrite rules, with the normal forms that break the conjecture.

use crate::answer::saturation::Saturation;
use crate::check::saturation::{Disequation, Equation, RewriteSystem};
use crate::logic::{Problem, Role, TermId};
use crate::preprocess::clauses_to_saturate;
use crate::stop::Stop;
use crate::syntax::tptp::print::saturation::{Spelling, ordering};

const ELEMENTS: &str = "The elements are the ground terms that no rule rewrites.";

/// `None` if some clause is no unit.
pub fn rules(problem: &Problem, saturation: &Saturation) -> Option<String> {
    let input = clauses_to_saturate(problem, &Stop::default()).ok()?;
    let system = RewriteSystem::new(&input, saturation)?;
    let spelling = Spelling::new(problem, &saturation.signature, &system.terms);

    let mut text = format!("\n{ELEMENTS}");
    if saturation.signature.symbols.iter().any(|symbol| symbol.is_predicate()) {
        text += " An atom holds if it rewrites to $true.";
    }
    text += if system.equations.is_empty() { "\n\nThere are no rules.\n" } else { "\n\n" };
    for &Equation { left, right, is_oriented } in &system.equations {
        let arrow = if is_oriented { "->" } else { "<->" };
        text += &format!("  {} {arrow} {}\n", spelling.term(left), spelling.term(right));
    }
    let introduced = &spelling.symbols.raw[input.signature.symbols.len()..];
    if introduced.iter().any(|name| text.contains(name.as_str())) {
        text += "\nThe search has given some ground terms new constants as their names.\n";
    }
    if system.equations.iter().any(|equation| !equation.is_oriented) {
        text += "\nA rule with <-> applies in the direction in which the term gets smaller.\n";
        text += &ordering(saturation, &spelling);
    }

    let assumed = disequations_of_the_axioms(problem);
    let (of_axioms, of_goal): (Vec<_>, Vec<_>) = (system.disequations.iter())
        .partition(|it| assumed.contains(&unordered(&spelling, it.sides)));
    for (heading, disequations) in [
        ("The conjecture fails, since these have different normal forms:", of_goal),
        ("As the axioms demand, these have different normal forms:", of_axioms),
    ] {
        if !disequations.is_empty() {
            let accounts: Vec<String> =
                disequations.iter().map(|it| account(&spelling, it)).collect();
            text += &format!("\n{heading}\n{}", accounts.join("\n"));
        }
    }
    Some(text)
}

fn account(spelling: &Spelling, disequation: &Disequation) -> String {
    let line = |(side, normal): (TermId, TermId)| {
        if side == normal {
            format!("  {} is a normal form\n", spelling.term(side))
        } else {
            format!("  {} rewrites to {}\n", spelling.term(side), spelling.term(normal))
        }
    };
    disequation.sides.into_iter().zip(disequation.normal_forms).map(line).collect()
}

fn unordered(spelling: &Spelling, sides: [TermId; 2]) -> [String; 2] {
    let mut texts = sides.map(|side| spelling.term(side));
    texts.sort_unstable();
    texts
}

/// The sides of the negative unit clauses that the problem has without its goal.
fn disequations_of_the_axioms(problem: &Problem) -> Vec<[String; 2]> {
    let mut axioms = problem.clone();
    axioms.formulas.retain(|formula| matches!(formula.role, Role::Axiom | Role::Implicit));
    let set = clauses_to_saturate(&axioms, &Stop::default()).expect("nothing stops it");
    let spelling = Spelling::new(problem, &set.signature, &set.terms);
    let units = set.clauses.iter().filter_map(|clause| match clause.literals[..] {
        [only] if !only.positive => Some(only.atom),
        _ => None,
    });
    let sides = |atom| match *set.terms.args(atom) {
        [left, right] if set.terms.head(atom).is_none() => [left, right],
        _ => [atom, TermId::TRUE],
    };
    units.map(|atom| unordered(&spelling, sides(atom))).collect()
}
