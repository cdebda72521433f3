//! Upper bounds on the sizes of inferred sorts.
//!
//! Clauses are universal, so any part of a model that is closed under its functions is a model. A
//! sort therefore needs no more elements than there are ground terms to name them. A function that
//! occurs only in ground terms counts just those: its other cells can be sent anywhere. A sort that
//! cannot be padded must instead be as large as its largest sibling.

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

/// The domains of the sorts of `set`, still without cliques.
pub fn domains(
    set: &ClauseSet,
    parents: &IndexVec<SortId, SortId>,
    paddings: IndexVec<SortId, Option<Padding>>,
    user_sorts: usize,
    min_size: u32,
) -> IndexVec<SortId, Domain> {
    let mut leaders = FxHashMap::default();
    for (sort, _) in paddings.iter_enumerated().filter(|(_, padding)| padding.is_none()) {
        leaders.entry(parents[sort]).or_insert(sort);
    }
    let domain = |(sort, padding): (SortId, Option<Padding>)| Domain {
        parent: parents[sort],
        padding,
        leader: leaders.get(&parents[sort]).copied().unwrap_or(sort),
        bound: None,
        clique: Vec::new(),
        separable: Vec::new(),
        is_users: sort != SortId::BOOL && parents[sort].index() < user_sorts,
    };
    let mut domains: IndexVec<SortId, Domain> =
        paddings.into_iter_enumerated().map(domain).collect();

    // For each symbol, how many ground terms it heads, or `None` if it heads an open one.
    let mut heads: IndexVec<SymbolId, Option<u32>> =
        index_vec![Some(0); set.signature.symbols.len()];
    for term in set.terms.subterms(set.clauses.iter().flat_map(|clause| clause.atoms())) {
        if let Some(symbol) = set.terms.head(term) {
            heads[symbol] =
                heads[symbol].filter(|_| set.terms.is_ground(term)).map(|count| count + 1);
        }
    }
    set_bounds(set, &heads, &mut domains, min_size);
    set_separable(set, &heads, &mut domains);
    domains
}

fn set_bounds(
    set: &ClauseSet,
    heads: &IndexVec<SymbolId, Option<u32>>,
    domains: &mut IndexVec<SortId, Domain>,
    min_size: u32,
) {
    // An edge leads from a sort to each sort that its bound depends on.
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: IndexVec<SortId, NodeIndex> = domains.iter().map(|_| graph.add_node(())).collect();
    // A sort that cannot be padded shares the node of its leader.
    let node =
        |sort: SortId| nodes[if domains[sort].is_monotone() { sort } else { domains[sort].leader }];
    let mut producers: IndexVec<SortId, Vec<SymbolId>> = index_vec![Vec::new(); domains.len()];
    let mut members: IndexVec<SortId, Vec<SortId>> = index_vec![Vec::new(); domains.len()];
    for (id, symbol) in set.signature.symbols.iter_enumerated().filter(|(_, s)| !s.is_predicate()) {
        producers[symbol.result].push(id);
        for &argument in symbol.arguments.iter().filter(|_| heads[id].is_none()) {
            graph.add_edge(node(symbol.result), node(argument), ());
        }
    }
    for (sort, domain) in domains.iter_enumerated() {
        members[domain.leader].push(sort);
        if node(sort) != nodes[domain.leader] {
            graph.add_edge(nodes[domain.leader], node(sort), ());
        }
    }

    // Dependencies come first. On a cycle, a bound is asked for before it is known, and stays `None`.
    let mut bounds: Vec<Option<u32>> = vec![None; nodes.len()];
    for component in tarjan_scc(&graph) {
        let [only] = component[..] else { continue };
        let sort = SortId::new(only.index());
        let terms_of = |symbol: SymbolId| {
            let mut arguments = set.signature.symbols[symbol].arguments.iter();
            heads[symbol].or_else(|| {
                arguments.try_fold(1u32, |n, &a| n.checked_mul(bounds[node(a).index()]?))
            })
        };
        let named = |sort: SortId| {
            producers[sort].iter().try_fold(0u32, |n, &f| n.checked_add(terms_of(f)?))
        };
        let bound = if domains[sort].is_monotone() {
            named(sort)
        } else {
            let least = if domains[sort].is_users { min_size } else { 1 };
            members[sort].iter().try_fold(least, |most, &member| Some(most.max(named(member)?)))
        };
        bounds[only.index()] = bound.map(|bound| bound.max(1));
    }
    let bounds: Vec<_> = domains.indices().map(|sort| bounds[node(sort).index()]).collect();
    domains.iter_mut().zip(bounds).for_each(|(domain, bound)| domain.bound = bound);
}

fn set_separable(
    set: &ClauseSet,
    heads: &IndexVec<SymbolId, Option<u32>>,
    domains: &mut IndexVec<SortId, Domain>,
) {
    let mut equated = index_vec![false; domains.len()];
    for literal in set.clauses.iter().flat_map(|clause| &clause.literals).filter(|l| l.positive) {
        if let Some((side, _)) = sides(&set.terms, literal.atom) {
            equated[set.terms.sort(side)] = true;
        }
    }
    for (id, symbol) in set.signature.symbols.iter_enumerated() {
        let (sort, is_constant) = (symbol.result, symbol.arity() == 0 && !symbol.is_predicate());
        if is_constant && heads[id] != Some(0) && !equated[sort] && domains[sort].leader == sort {
            domains[sort].separable.push(id);
        }
    }
}
