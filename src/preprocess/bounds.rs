//! Upper bounds on the sizes of inferred sorts, which decide EPR.
//!
//! Clauses are universal, so any part of a model that is closed under its functions is a model. A
//! sort therefore needs no more elements than there are ground terms to name them:
//!
//! ```text
//! bound(s) = Σ over f : s1 × … × sn → s:  bound(s1) · … · bound(sn)
//! ```
//!
//! A function that occurs only in ground terms counts just those, since its other cells can be sent
//! anywhere. A sort that depends on itself has no bound. A sort that is not monotone cannot be padded,
//! so it takes the largest bound of the sorts that were split from the same one.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::monotonicity::Padding;
use super::simplify::sides;
use crate::logic::{ClauseSet, SortId, SymbolId};

/// What is known about the size of an inferred sort.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The sort that this one was split from.
    pub parent: SortId,
    /// How a model can be given more elements of this sort, if it always can.
    pub(super) padding: Option<Padding>,
    /// The sort whose size this one follows, up to its own bound. A sort that cannot be padded leads
    /// all its siblings; otherwise each leads itself.
    pub leader: SortId,
    /// If there is a model, there is one within the bounds of all sorts.
    pub bound: Option<u32>,
    /// Constants that differ in every model.
    pub clique: Vec<SymbolId>,
    /// If the sort has no positive equation, the constants that stand for no compound term. If there
    /// is a model, there is one in which these differ: it can be given copies of its elements.
    pub separable: Vec<SymbolId>,
    /// Whether the user's limits on sizes apply.
    pub is_users: bool,
}

impl Domain {
    pub fn is_monotone(&self) -> bool {
        self.padding.is_some()
    }
}
/// For each symbol, how many ground terms it heads, or `None` if it heads a term with a variable.
type GroundTermCounts = IndexVec<SymbolId, Option<u32>>;

/// The domains of the sorts of `set`, still without cliques.
pub fn domains(
    set: &ClauseSet,
    parents: &IndexVec<SortId, SortId>,
    paddings: IndexVec<SortId, Option<Padding>>,
    user_sorts: usize,
    min_size: u32,
) -> IndexVec<SortId, Domain> {
    // Of the sorts with one parent, the first that is not monotone leads all.
    let mut leaders = FxHashMap::default();
    for (sort, padding) in paddings.iter_enumerated() {
        if padding.is_none() {
            leaders.entry(parents[sort]).or_insert(sort);
        }
    }
    let mut domains = IndexVec::new();
    for (sort, padding) in paddings.into_iter_enumerated() {
        domains.push(Domain {
            parent: parents[sort],
            padding,
            leader: leaders.get(&parents[sort]).copied().unwrap_or(sort),
            bound: None,
            clique: Vec::new(),
            separable: Vec::new(),
            is_users: sort != SortId::BOOL && parents[sort].index() < user_sorts,
        });
    }
    let counts = count_ground_terms(set);
    set_bounds(set, &counts, &mut domains, min_size);
    set_separable(set, &counts, &mut domains);
    debug_assert!(
        domains.iter().all(|it| it.is_monotone() || it.bound == domains[it.leader].bound)
    );
    domains
}

fn count_ground_terms(set: &ClauseSet) -> GroundTermCounts {
    let mut counts: GroundTermCounts = index_vec![Some(0); set.signature.symbols.len()];
    for term in set.terms.subterms(set.clauses.iter().flat_map(|clause| clause.atoms())) {
        if let Some(symbol) = set.terms.head(term) {
            let is_ground = set.terms.is_ground(term);
            counts[symbol] = if is_ground { counts[symbol].map(|count| count + 1) } else { None };
        }
    }
    counts
}

fn set_bounds(
    set: &ClauseSet,
    counts: &GroundTermCounts,
    domains: &mut IndexVec<SortId, Domain>,
    min_size: u32,
) {
    // The sort whose bound each sort has.
    let owners: IndexVec<SortId, SortId> = domains
        .iter_enumerated()
        .map(|(sort, domain)| if domain.is_monotone() { sort } else { domain.leader })
        .collect();
    let mut functions_into = index_vec![Vec::new(); domains.len()];
    for (id, symbol) in set.signature.symbols.iter_enumerated() {
        if !symbol.is_predicate() {
            functions_into[symbol.result].push(id);
        }
    }
    let mut followers = index_vec![Vec::new(); domains.len()];
    for (sort, domain) in domains.iter_enumerated() {
        followers[domain.leader].push(sort);
    }

    // On a cycle, a bound is asked for before it is known, and so stays `None`.
    let mut bounds: IndexVec<SortId, Option<u32>> = index_vec![None; domains.len()];
    for sort in dependency_order(set, counts, domains, &owners) {
        let terms_with_head = |function: SymbolId| {
            let mut arguments = set.signature.symbols[function].arguments.iter();
            counts[function].or_else(|| {
                arguments
                    .try_fold(1u32, |product, &sort| product.checked_mul(bounds[owners[sort]]?))
            })
        };
        let terms_of_sort = |sort: SortId| {
            let mut functions = functions_into[sort].iter();
            functions.try_fold(0u32, |sum, &function| sum.checked_add(terms_with_head(function)?))
        };
        let bound = if domains[sort].is_monotone() {
            terms_of_sort(sort)
        } else {
            let least = if domains[sort].is_users { min_size } else { 1 };
            followers[sort].iter().try_fold(least, |most, &it| Some(most.max(terms_of_sort(it)?)))
        };
        bounds[sort] = bound.map(|bound| bound.max(1));
    }
    for (domain, &owner) in domains.iter_mut().zip(&owners) {
        domain.bound = bounds[owner];
    }
}

/// Each sort after those that its bound depends on. Sorts that depend on each other are left out.
fn dependency_order(
    set: &ClauseSet,
    counts: &GroundTermCounts,
    domains: &IndexVec<SortId, Domain>,
    owners: &IndexVec<SortId, SortId>,
) -> Vec<SortId> {
    let mut graph = DiGraph::<SortId, ()>::new();
    let nodes: IndexVec<SortId, NodeIndex> =
        domains.indices().map(|sort| graph.add_node(sort)).collect();
    for (symbol, count) in set.signature.symbols.iter().zip(counts) {
        if !symbol.is_predicate() && count.is_none() {
            for &argument in &symbol.arguments {
                graph.add_edge(nodes[owners[symbol.result]], nodes[owners[argument]], ());
            }
        }
    }
    for (domain, &owner) in domains.iter().zip(owners) {
        if owner != domain.leader {
            graph.add_edge(nodes[domain.leader], nodes[owner], ());
        }
    }
    let components = tarjan_scc(&graph).into_iter();
    components.filter(|nodes| nodes.len() == 1).map(|nodes| graph[nodes[0]]).collect()
}

/// Lists the constants that may be taken to differ, because no positive equation has their sort.
fn set_separable(
    set: &ClauseSet,
    counts: &GroundTermCounts,
    domains: &mut IndexVec<SortId, Domain>,
) {
    let mut is_equated = index_vec![false; domains.len()];
    for literal in set.clauses.iter().flat_map(|clause| &clause.literals) {
        if literal.positive
            && let Some((side, _)) = sides(&set.terms, literal.atom)
        {
            is_equated[set.terms.sort(side)] = true;
        }
    }
    for (id, symbol) in set.signature.symbols.iter_enumerated() {
        let sort = symbol.result;
        let is_constant = symbol.arity() == 0 && !symbol.is_predicate();
        let occurs = counts[id] != Some(0);
        if is_constant && occurs && !is_equated[sort] && domains[sort].leader == sort {
            domains[sort].separable.push(id);
        }
    }
}
