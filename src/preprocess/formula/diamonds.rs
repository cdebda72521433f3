//! Equations that hold in every case of a disjunction, as `a = c` does in
//! `(a = b ∧ b = c) ∨ (a = d ∧ d = c)`.
//!
//! Clause learning speaks only of the atoms that exist. Without this one, a chain of such diamonds
//! takes exponentially many conflicts.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::rewrite::{equation, is_equation};
use crate::logic::{Op, TermId, Terms};

pub fn common_equations(terms: &mut Terms, cases: &[TermId]) -> Vec<TermId> {
    if cases.len() < 2 {
        return Vec::new();
    }
    // For each term that all cases so far equate to something, its class in each of them.
    let mut shared: Option<BTreeMap<TermId, Vec<usize>>> = None;
    for &case in cases {
        let classes = classes(terms, case);
        let shared =
            shared.get_or_insert_with(|| classes.keys().map(|&t| (t, Vec::new())).collect());
        shared
            .retain(|term, history| classes.get(term).map(|&class| history.push(class)).is_some());
        if shared.len() < 2 {
            return Vec::new();
        }
    }
    let mut last_with = FxHashMap::default();
    let pairs = shared.into_iter().flatten();
    let pairs = pairs.filter_map(|(term, history)| Some((last_with.insert(history, term)?, term)));
    pairs.map(|(one, other)| equation(terms, one, other)).collect()
}

/// The class of each side of the equations that `case` conjoins.
fn classes(terms: &Terms, case: TermId) -> FxHashMap<TermId, usize> {
    let parts =
        if terms.op(case) == Op::And { terms.args(case) } else { std::slice::from_ref(&case) };
    let mut equal = UnionFind::<usize>::new_empty();
    let mut classes = FxHashMap::default();
    for &part in parts.iter().filter(|&&part| is_equation(terms, part)) {
        let [left, right] =
            [0, 1].map(|i| *classes.entry(terms.args(part)[i]).or_insert_with(|| equal.new_set()));
        equal.union(left, right);
    }
    classes.values_mut().for_each(|class| *class = equal.find_mut(*class));
    classes
}
