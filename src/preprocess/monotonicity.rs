//! Which sorts can be padded: given one more element in any model (Claessen, Lillieström and
//! Smallbone's monotonicity calculus).
//!
//! A new element behaves as element 0, except that chosen predicates are constantly false, or true,
//! on it. No function yields it. So it can falsify only a clause that has a variable alone on one side
//! of a positive equation, or a literal with a chosen predicate; and not even those if some other
//! literal is true of it. A SAT solver looks for a choice of predicates that protects every clause.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use super::simplify::sides;
use crate::answer::model::{Model, Node, Table};
use crate::logic::{Clause, ClauseSet, Signature, SortId, SymbolId, TermId, Terms};
use crate::sat::{Lit, Outcome, Solver, SolverKind};
use crate::search::Work;
use crate::stop::{Stop, Stopped};

/// A sort whose analysis takes longer than this is taken not to be monotone.
const BUDGET: Work = 1_000_000;

/// The predicates that are constant on a new element, with their truth values.
pub type Padding = BTreeMap<SymbolId, bool>;

pub fn analyse(set: &ClauseSet, stop: &Stop) -> Result<IndexVec<SortId, Option<Padding>>, Stopped> {
    let mut threatened = index_vec![false; set.signature.sorts.len()];
    for literal in set.clauses.iter().flat_map(|clause| &clause.literals) {
        if let Some((left, right)) = sides(&set.terms, literal.atom).filter(|_| literal.positive) {
            threatened[set.terms.sort(left)] |=
                set.terms.is_variable(left) || set.terms.is_variable(right);
        }
    }
    let mut exposed: IndexVec<SortId, Vec<Exposure>> =
        threatened.iter().map(|_| Vec::new()).collect();
    for clause in set.clauses.iter().filter(|c| c.variables.iter().any(|&sort| threatened[sort])) {
        stop.check()?;
        for (variable, exposure) in exposures(&set.terms, clause) {
            exposed[set.terms.sort(variable)].push(exposure);
        }
    }
    let padding = |(exposures, &threatened): (&Vec<Exposure>, &bool)| {
        stop.check()?;
        Ok(if threatened { choose_predicates(exposures, stop) } else { Some(Padding::new()) })
    };
    exposed.iter().zip(&threatened).map(padding).collect()
}

/// What a clause needs, and what it offers, when one of its variables is a new element.
#[derive(Default)]
struct Exposure {
    in_equation: bool,
    in_disequation: bool,
    /// The literals that have the variable as an argument.
    literals: Vec<(SymbolId, bool)>,
}

fn exposures(terms: &Terms, clause: &Clause) -> impl Iterator<Item = (TermId, Exposure)> {
    let mut exposures: BTreeMap<TermId, Exposure> = BTreeMap::new();
    for literal in &clause.literals {
        let args = terms.args(literal.atom);
        for &variable in args.iter().filter(|&&a| terms.is_variable(a)) {
            let exposure = exposures.entry(variable).or_default();
            match terms.head(literal.atom) {
                Some(predicate) => exposure.literals.push((predicate, literal.positive)),
                None if literal.positive => exposure.in_equation = true,
                None => {
                    exposure.in_disequation |= args.iter().any(|&side| !terms.is_variable(side))
                }
            }
        }
    }
    exposures.into_iter().filter(|(_, exposure)| !exposure.in_disequation)
}

fn choose_predicates(exposures: &[Exposure], stop: &Stop) -> Option<Padding> {
    if exposures.iter().any(|exposure| exposure.in_equation && exposure.literals.is_empty()) {
        return None;
    }
    let mut solver = Solver::new(SolverKind::default(), 0, stop);
    // For each predicate, whether it is chosen to be false, and whether to be true.
    let mut choices: BTreeMap<SymbolId, [Lit; 2]> = BTreeMap::new();
    for exposure in exposures {
        let (mut helping, mut harming) = (Vec::new(), Vec::new());
        for &(predicate, positive) in &exposure.literals {
            let choice = *choices.entry(predicate).or_insert_with(|| {
                let choice = [solver.fresh(), solver.fresh()];
                solver.add(choice.map(|lit| !lit));
                choice
            });
            helping.push(choice[usize::from(positive)]);
            harming.push(choice[usize::from(!positive)]);
        }
        for harm in harming.into_iter().chain(exposure.in_equation.then_some(Lit::TRUE)) {
            solver.add(helping.iter().copied().chain([!harm]));
        }
    }
    let is_protected = solver.solve(&[], BUDGET) == Outcome::Satisfiable;
    let chosen = |(predicate, [no, yes]): (SymbolId, [Lit; 2])| {
        (solver.value(no) || solver.value(yes)).then(|| (predicate, solver.value(yes)))
    };
    is_protected.then(|| choices.into_iter().filter_map(chosen).collect())
}

/// The table of `symbol` in `found`, with its arguments padded to `sizes`, one sort after another.
pub fn pad<'a>(
    signature: &Signature,
    padding: impl Fn(SortId) -> Option<&'a Padding>,
    found: &Model,
    symbol: SymbolId,
    sizes: &[u32],
) -> Table {
    let sorts = &signature.symbols[symbol].arguments;
    let old_sizes = found.sizes_of(sorts);
    let source = |position: usize, element| if element < old_sizes[position] { element } else { 0 };
    let mut table = found.tables[symbol].renamed(sizes, source, |value| value);
    let mut padded: Vec<usize> = (0..sorts.len()).filter(|&i| old_sizes[i] < sizes[i]).collect();
    padded.sort_by_key(|&position| sorts[position]);
    for position in padded {
        let padding = padding(sorts[position]);
        if let Some(&truth) = padding.and_then(|padding| padding.get(&symbol)) {
            let branches = (0..old_sizes[position]).map(|element| (element, table.root)).collect();
            let otherwise = table.nodes.push(Node::Leaf(truth.into()));
            table.root = table.nodes.push(Node::Split { position, branches, otherwise });
        }
    }
    table
}
