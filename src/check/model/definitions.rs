//! Whether the definitions of a model define anything.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::{Definition, Model};
use crate::logic::{FreeVariables, Op, Problem, SymbolId, SymbolKind, TermId};

/// Each must be the user's own recursive definition, or else not depend on itself.
pub fn are_proper(problem: &Problem, model: &Model) -> bool {
    let (terms, mut free) = (&problem.terms, FreeVariables::default());
    let circular = circular(problem, model);
    model.definitions.iter().all(|(&symbol, &Definition { call, body })| {
        let parameters: FxHashSet<TermId> = terms.args(call).iter().copied().collect();
        let is_users = problem.recursive.get(&symbol).is_some_and(|&equation| {
            terms.op(equation) == Op::Forall && terms.args(terms.binder(equation).1) == [call, body]
        });
        terms.head(call) == Some(symbol)
            && matches!(
                problem.signature.symbols[symbol].kind,
                SymbolKind::User | SymbolKind::DistinctObject
            )
            && terms.sort(call) == terms.sort(body)
            && parameters.len() == terms.args(call).len()
            && parameters.iter().all(|&parameter| terms.is_variable(parameter))
            && free.of(terms, body).iter().all(|variable| parameters.contains(variable))
            && (is_users || !circular.contains(&symbol))
    })
}

/// The defined symbols whose bodies lead back to them, through arguments and through other bodies.
fn circular(problem: &Problem, model: &Model) -> FxHashSet<SymbolId> {
    let (terms, mut graph) = (&problem.terms, DiGraph::<TermId, ()>::new());
    let body_of = |term| Some(model.definitions.get(&terms.head(term)?)?.body);
    let subterms = terms.subterms(model.definitions.values().map(|definition| definition.body));
    let nodes: FxHashMap<_, _> =
        subterms.iter().map(|&term| (term, graph.add_node(term))).collect();
    for &term in &subterms {
        for next in terms.args(term).iter().copied().chain(body_of(term)) {
            graph.add_edge(nodes[&term], nodes[&next], ());
        }
    }
    let mut components = FxHashMap::default();
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        components.extend(members.into_iter().map(|node| (graph[node], number)));
    }
    let is_on_cycle =
        |term: &TermId| body_of(*term).is_some_and(|body| components[&body] == components[term]);
    subterms.into_iter().filter(is_on_cycle).filter_map(|term| terms.head(term)).collect()
}
