//! Lower bounds on sizes: for each sort, a large clique of constants that differ in every model.
//!
//! Two constants are joined by an edge if unit clauses keep them apart:
//!
//! ```text
//! a ≠ b        p(a) and ¬p(b)        p(a, c) and ¬p(b, c)        p(c, a) and ¬p(c, b)
//! ```
//!
//! The search for a clique is greedy. The finders pin its members to the first elements.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Domain;
use crate::logic::{ClauseSet, Op, Problem, SortId, SymbolId, TermId};
use crate::tunables::tunables;

/// For each constant, those that are known to differ from it.
type DisequalityGraph = BTreeMap<TermId, FxHashSet<TermId>>;

pub fn find(problem: &Problem, set: &ClauseSet, domains: &mut IndexVec<SortId, Domain>) {
    let mut graph = DisequalityGraph::new();
    for (left, right) in unequal_pairs(set) {
        if left != right {
            graph.entry(left).or_default().insert(right);
            graph.entry(right).or_default().insert(left);
        }
    }
    let mut by_sort: BTreeMap<SortId, Vec<TermId>> = BTreeMap::new();
    for &constant in graph.keys() {
        by_sort.entry(set.terms.sort(constant)).or_default().push(constant);
    }
    for (sort, constants) in by_sort {
        let members = greedy_clique(&graph, constants).into_iter();
        domains[sort].clique = members.filter_map(|constant| set.terms.head(constant)).collect();
        domains[sort].clique.sort_unstable();
    }
    for mut clique in asserted_distinct(problem) {
        // The clauses that keep them apart have put them all in one sort.
        let domain = &mut domains[set.signature.symbols[clique[0]].result];
        if clique.len() > domain.clique.len() {
            clique.sort_unstable();
            clique.dedup();
            domain.clique = clique;
        }
    }
}

/// Grows a clique from each of the constants of highest degree, and returns the first of the largest.
fn greedy_clique(graph: &DisequalityGraph, mut constants: Vec<TermId>) -> Vec<TermId> {
    constants.sort_by_key(|constant| Reverse(graph[constant].len()));
    let mut largest = Vec::new();
    for &start in constants.iter().take(tunables().clique_starts) {
        let mut clique = vec![start];
        for constant in &constants {
            if clique.iter().all(|member| graph[constant].contains(member)) {
                clique.push(*constant);
            }
        }
        if clique.len() > largest.len() {
            largest = clique;
        }
    }
    largest
}

/// The constants of each asserted `distinct` that is too long to be clausified pair by pair.
fn asserted_distinct(problem: &Problem) -> Vec<Vec<SymbolId>> {
    let terms = &problem.terms;
    let constant = |&term: &TermId| {
        terms.head(term).filter(|_| terms.args(term).is_empty() && terms.sort(term) != SortId::BOOL)
    };
    let mut cliques = Vec::new();
    for formula in problem.assertions() {
        let (body, args) = (formula.body, terms.args(formula.body));
        if terms.op(body) == Op::Distinct
            && args.len() > tunables().widest_pairwise_distinct
            && terms.is_ground(body)
        {
            let clique: Vec<SymbolId> = args.iter().filter_map(constant).collect();
            if clique.len() > 1 {
                cliques.push(clique);
            }
        }
    }
    cliques
}

/// A unary or binary atom over constants, with one argument left open.
#[derive(PartialEq, Eq, Hash)]
struct AtomWithHole {
    predicate: SymbolId,
    hole: usize,
    other_argument: Option<TermId>,
}

/// The edges of the graph.
fn unequal_pairs(set: &ClauseSet) -> Vec<(TermId, TermId)> {
    let terms = &set.terms;
    let is_constant = |term: &TermId| terms.head(*term).is_some() && terms.args(*term).is_empty();
    let mut pairs = Vec::new();
    // The constants that fill the hole in negative units, and in positive ones.
    let mut fillers: FxHashMap<AtomWithHole, [Vec<TermId>; 2]> = FxHashMap::default();
    for clause in &set.clauses {
        let [unit] = clause.literals[..] else { continue };
        let args = terms.args(unit.atom);
        if args.len() > 2 || !args.iter().all(is_constant) {
            continue;
        }
        if let Some(predicate) = terms.head(unit.atom) {
            for (hole, &filler) in args.iter().enumerate() {
                let other_argument = args.get(1 - hole).copied();
                let atom = AtomWithHole { predicate, hole, other_argument };
                fillers.entry(atom).or_default()[usize::from(unit.positive)].push(filler);
            }
        } else if !unit.positive {
            pairs.push((args[0], args[1]));
        }
    }
    for [denied, asserted] in fillers.values() {
        let opposed =
            denied.iter().flat_map(|&left| asserted.iter().map(move |&right| (left, right)));
        pairs.extend(opposed.take(tunables().clique_pairs_per_atom));
    }
    pairs
}
