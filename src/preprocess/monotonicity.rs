//! Monotonicity inference, by the calculus of Claessen, Lillieström and Smallbone. A sort is monotone
//! if any model can be padded: given one more element of it.
//!
//! The new element is a copy of element 0, except that chosen predicates are *false-extended* or
//! *true-extended*: constantly false, or true, on it. No function yields it. So it can falsify a clause
//! only as the value of a variable `x` that is *naked*, as in `x = t`, or that is an argument of a
//! literal which the extension makes false. And it cannot if `x` is *guarded*: by `x ≠ f(…)`, or by a
//! literal which the extension makes true.
//!
//! A SAT solver looks for extensions under which each such variable is guarded.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use super::simplify::sides;
use crate::answer::model::{Model, Node, Table};
use crate::logic::{Clause, ClauseSet, Signature, SortId, SymbolId, TermId, Terms};
use crate::sat::{Lit, Outcome, Solver, SolverKind};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// The predicates that are constant on a new element, with their truth values.
pub type Padding = BTreeMap<SymbolId, bool>;

/// For each sort, how to pad it, or `None` if it is not known to be monotone.
pub fn analyse(set: &ClauseSet, stop: &Stop) -> Result<IndexVec<SortId, Option<Padding>>, Stopped> {
    let has_naked_variable = sorts_with_naked_variables(set);
    let mut uses: IndexVec<SortId, Vec<VariableUse>> =
        has_naked_variable.iter().map(|_| Vec::new()).collect();
    for clause in &set.clauses {
        if clause.variables.iter().any(|&sort| has_naked_variable[sort]) {
            stop.check()?;
            for (variable, its_use) in variable_uses(&set.terms, clause) {
                if !its_use.is_guarded_by_disequation {
                    uses[set.terms.sort(variable)].push(its_use);
                }
            }
        }
    }
    let mut paddings = IndexVec::new();
    for (sort, uses) in uses.iter_enumerated() {
        stop.check()?;
        let plain_copy = Some(Padding::new());
        paddings.push(if has_naked_variable[sort] {
            choose_extensions(uses, stop)
        } else {
            plain_copy
        });
    }
    Ok(paddings)
}

fn sorts_with_naked_variables(set: &ClauseSet) -> IndexVec<SortId, bool> {
    let mut has_naked_variable = index_vec![false; set.signature.sorts.len()];
    for literal in set.clauses.iter().flat_map(|clause| &clause.literals) {
        if literal.positive
            && let Some((left, right)) = sides(&set.terms, literal.atom)
            && (set.terms.is_variable(left) || set.terms.is_variable(right))
        {
            has_naked_variable[set.terms.sort(left)] = true;
        }
    }
    has_naked_variable
}

/// How one variable occurs in one clause, directly below the atoms.
#[derive(Default)]
struct VariableUse {
    is_naked: bool,
    is_guarded_by_disequation: bool,
    /// The predicate and the sign of each literal that has the variable as an argument.
    literals: Vec<(SymbolId, bool)>,
}

fn variable_uses(terms: &Terms, clause: &Clause) -> BTreeMap<TermId, VariableUse> {
    let mut uses: BTreeMap<TermId, VariableUse> = BTreeMap::new();
    for literal in &clause.literals {
        let args = terms.args(literal.atom);
        for &variable in args.iter().filter(|&&arg| terms.is_variable(arg)) {
            let its_use = uses.entry(variable).or_default();
            if let Some(predicate) = terms.head(literal.atom) {
                its_use.literals.push((predicate, literal.positive));
            } else if literal.positive {
                its_use.is_naked = true;
            } else if args.iter().any(|&side| !terms.is_variable(side)) {
                its_use.is_guarded_by_disequation = true;
            }
        }
    }
    uses
}

/// Extensions that guard all `uses` that need it, if the SAT solver finds some within its budget.
fn choose_extensions(uses: &[VariableUse], stop: &Stop) -> Option<Padding> {
    if uses.iter().any(|it| it.is_naked && it.literals.is_empty()) {
        return None;
    }
    let mut solver = Solver::new(SolverKind::default(), 0, stop);
    // For each predicate, whether it is false-extended, and whether it is true-extended.
    let mut extensions: BTreeMap<SymbolId, [Lit; 2]> = BTreeMap::new();
    for variable_use in uses {
        let (mut guards, mut dangers) = (Vec::new(), Vec::new());
        for &(predicate, positive) in &variable_use.literals {
            let extension = *extensions.entry(predicate).or_insert_with(|| {
                let (to_false, to_true) = (solver.fresh(), solver.fresh());
                solver.add([!to_false, !to_true]);
                [to_false, to_true]
            });
            guards.push(extension[usize::from(positive)]);
            dangers.push(extension[usize::from(!positive)]);
        }
        if variable_use.is_naked {
            dangers.push(Lit::TRUE);
        }
        for danger in dangers {
            solver.add(guards.iter().copied().chain([!danger]));
        }
    }
    if solver.solve(&[], tunables().monotonicity_budget) != Outcome::Satisfiable {
        return None;
    }
    let mut padding = Padding::new();
    for (predicate, [to_false, to_true]) in extensions {
        if solver.value(to_false) || solver.value(to_true) {
            padding.insert(predicate, solver.value(to_true));
        }
    }
    Some(padding)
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
    let original =
        |position: usize, element| if element < old_sizes[position] { element } else { 0 };
    let mut table = found.tables[symbol].renamed(sizes, original, |value| value);

    // The sorts are padded one after another, in the same order for all symbols. So where new
    // elements of two sorts meet, the extension of the later sort wins, and is tested first.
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
