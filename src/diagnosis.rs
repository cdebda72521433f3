//! Warns of a refutation that says nothing about what the user wanted to know.
//!
//! Each warning rests on a refutation of its own claim. Silence proves nothing: a core need not be
//! minimal, and the searches here are short.

use rustc_hash::FxHashMap;

use crate::answer::Answer;
use crate::answer::proof::Refutation;
use crate::logic::{Formula, FreeVariables, Op, Problem, Role, SortId, SymbolId, TermId};
use crate::options::Options;
use crate::portfolio::Portfolio;
use crate::stop::Stop;
use crate::syntax::visible;

/// The steps that each of the two searches about recursive definitions may take.
const STEP_LIMIT: u64 = 5_000;

/// What to tell the user besides the answer, on one line.
pub fn warning(problem: &Problem, answer: &Answer, stop: &Stop) -> Option<String> {
    let Answer::Refuted(refutation) = answer else { return None };
    if let Some(functions) = unsolvable_definitions(problem, refutation, stop) {
        let name = |&id: &SymbolId| format!("`{}`", visible(&problem.signature.symbols[id].name));
        return Some(format!(
            "the recursive definition of {} has no solution, whatever is asserted of its values",
            functions.iter().map(name).collect::<Vec<_>>().join(" and ")
        ));
    }
    (refutation.leaves_out_goal(problem))
        .then(|| "the refutation does not use the goal: the axioms contradict each other".into())
}

/// The recursive functions of the core, if their equations together have no solution in any model
/// of the rest of the core.
///
/// The core alone cannot tell, since the assertions that lead a search to the fatal call are in it.
/// So those stay, but speak of uninterpreted twins of the functions.
fn unsolvable_definitions(
    problem: &Problem,
    refutation: &Refutation,
    stop: &Stop,
) -> Option<Vec<SymbolId>> {
    let function_of: FxHashMap<TermId, SymbolId> =
        problem.recursive.iter().map(|(&function, &equation)| (equation, function)).collect();
    let core = refutation.core.iter().map(|&id| problem.formulas[id].clone());
    let (equations, others): (Vec<Formula>, Vec<Formula>) =
        core.partition(|formula| function_of.contains_key(&formula.body));
    if equations.is_empty() {
        return None;
    }
    let functions: Vec<SymbolId> = equations.iter().map(|it| function_of[&it.body]).collect();
    if others.is_empty() {
        return Some(functions);
    }

    let mut without = Problem { formulas: others.into(), ..problem.clone() };
    without.recursive.clear();
    let triggers = mentions_of_calls(&mut without, &functions);
    replace_by_twins(&mut without, &functions);
    let mut with = without.clone();
    with.formulas.extend(equations.into_iter().chain(triggers));
    with.recursive = functions.iter().map(|&id| (id, problem.recursive[&id])).collect();

    let mut options = Options { is_probe: true, ..Options::default() };
    options.settings.step_limit = Some(STEP_LIMIT);
    let solve = |problem: &Problem| Portfolio::new(problem, &options, stop).run(&mut drop);
    let is_unsolvable =
        matches!(solve(&with), Answer::Refuted(_)) && matches!(solve(&without), Answer::Model(_));
    is_unsolvable.then_some(functions)
}

/// For each closed call of one of `functions`, a formula that mentions it and constrains nothing.
fn mentions_of_calls(problem: &mut Problem, functions: &[SymbolId]) -> Vec<Formula> {
    let Problem { signature, terms, formulas, .. } = problem;
    let (mut mentions, mut free) = (Vec::new(), FreeVariables::default());
    for term in terms.subterms(formulas.iter().map(|formula| formula.body)) {
        let is_call = terms.head(term).is_some_and(|head| functions.contains(&head));
        if is_call && free.of(terms, term).is_empty() {
            let predicate = signature.introduce("mentions", vec![terms.sort(term)], SortId::BOOL);
            let body = terms.make(Op::App(predicate), &[term], SortId::BOOL);
            mentions.push(Formula { name: "mention".into(), role: Role::Axiom, body });
        }
    }
    mentions
}

/// Puts a new symbol of the same type for each of `functions` in all formulas.
fn replace_by_twins(problem: &mut Problem, functions: &[SymbolId]) {
    let Problem { signature, terms, formulas, .. } = problem;
    let mut twins = FxHashMap::default();
    for &function in functions {
        let symbol = signature.symbols[function].clone();
        twins.insert(function, signature.introduce("twin", symbol.arguments, symbol.result));
    }
    let mut images = FxHashMap::default();
    for term in terms.subterms(formulas.iter().map(|formula| formula.body)) {
        let args: Vec<TermId> = terms.args(term).iter().map(|arg| images[arg]).collect();
        let twin = terms.head(term).and_then(|head| twins.get(&head));
        let op = twin.map_or(terms.op(term), |&twin| Op::App(twin));
        images.insert(term, terms.make(op, &args, terms.sort(term)));
    }
    for formula in formulas {
        formula.body = images[&formula.body];
    }
}
