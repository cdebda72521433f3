//! Lower bounds on sizes: for each sort, a large set of constants that the problem keeps apart.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Domain;
use crate::logic::{ClauseSet, Op, Problem, SortId, SymbolId, TermId};
use crate::tunables::tunables;

/// How many of the best connected constants start a greedy search.
const STARTS: usize = 16;
/// The most pairs that one pattern of opposite facts may contribute.
const MAX_PAIRS: usize = 10_000;

pub fn find(problem: &Problem, set: &ClauseSet, domains: &mut IndexVec<SortId, Domain>) {
    let mut neighbours: BTreeMap<TermId, FxHashSet<TermId>> = BTreeMap::new();
    for (left, right) in unequal_pairs(set).into_iter().filter(|(left, right)| left != right) {
        neighbours.entry(left).or_default().insert(right);
        neighbours.entry(right).or_default().insert(left);
    }
    let mut by_sort: BTreeMap<SortId, Vec<TermId>> = BTreeMap::new();
    neighbours.keys().for_each(|&c| by_sort.entry(set.terms.sort(c)).or_default().push(c));
    for (sort, mut constants) in by_sort {
        constants.sort_by_key(|constant| Reverse(neighbours[constant].len()));
        let grow = |&start: &TermId| {
            let mut clique = vec![start];
            for constant in &constants {
                if clique.iter().all(|member| neighbours[constant].contains(member)) {
                    clique.push(*constant);
                }
            }
            clique
        };
        let largest = constants.iter().take(STARTS).map(grow).min_by_key(|c| Reverse(c.len()));
        let mut clique: Vec<SymbolId> =
            largest.iter().flatten().filter_map(|&c| set.terms.head(c)).collect();
        clique.sort_unstable();
        domains[sort].clique = clique;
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

/// The constants of each asserted `distinct` that is so long that it leaves no disequations to be found.
fn asserted_distinct(problem: &Problem) -> Vec<Vec<SymbolId>> {
    let terms = &problem.terms;
    let constant = |&term: &TermId| {
        terms.head(term).filter(|_| terms.args(term).is_empty() && terms.sort(term) != SortId::BOOL)
    };
    let bodies = problem.assertions().map(|formula| formula.body);
    let is_long = |body| {
        terms.args(body).len() > tunables().widest_pairwise_distinct && terms.is_ground(body)
    };
    let lists = bodies.filter(|&body| terms.op(body) == Op::Distinct && is_long(body));
    let cliques =
        lists.map(|list| terms.args(list).iter().filter_map(constant).collect::<Vec<_>>());
    cliques.filter(|clique| clique.len() > 1).collect()
}

/// Constants that a disequation separates, or a fact and the denial of one with the other in its place.
fn unequal_pairs(set: &ClauseSet) -> Vec<(TermId, TermId)> {
    let terms = &set.terms;
    let is_constant = |term: &TermId| terms.head(*term).is_some() && terms.args(*term).is_empty();
    let mut pairs = Vec::new();
    // The constants that fill the one hole of an atom, in negative and in positive facts.
    let mut fillers: FxHashMap<(SymbolId, usize, Option<TermId>), [Vec<TermId>; 2]> =
        FxHashMap::default();
    for clause in &set.clauses {
        let [fact] = clause.literals[..] else { continue };
        let args = terms.args(fact.atom);
        match terms.head(fact.atom) {
            _ if args.len() > 2 || !args.iter().all(is_constant) => {}
            None => pairs.extend((!fact.positive).then(|| (args[0], args[1]))),
            Some(predicate) => {
                for (hole, &filler) in args.iter().enumerate() {
                    let pattern = (predicate, hole, args.get(1 - hole).copied());
                    fillers.entry(pattern).or_default()[usize::from(fact.positive)].push(filler);
                }
            }
        }
    }
    for [denied, asserted] in fillers.values() {
        let opposed =
            denied.iter().flat_map(|&left| asserted.iter().map(move |&right| (left, right)));
        pairs.extend(opposed.take(MAX_PAIRS));
    }
    pairs
}
