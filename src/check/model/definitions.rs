//! Whether the definitions of a model define anything.
//!
//! A group of definitions that lead back to each other must be of one of three kinds:
//!
//! - The user's own recursive definitions, which are taken to terminate.
//! - Predicates that occur only positively in the bodies. These mean the least solution, which
//!   exists by the theorem of Knaster and Tarski. A TPTP model is a formula that any solution
//!   would fit, so this kind is for SMT-LIB alone.
//! - Functions that are shown to terminate, and so have exactly one solution.

use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::{Definition, Model};
use crate::logic::{
    FreeVariables, Language, Op, Problem, SortId, SymbolId, SymbolKind, TermId, Terms,
};

/// What is known of a group of mutually recursive definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    Unexamined,
    /// The proof of its termination is under way, and must not rest on its values.
    UnderAnalysis,
    Inductive,
    Terminating,
    /// Its equations may have no solution.
    Unconfirmed,
}

/// A definition that leads back to itself.
pub struct RecursiveDefinition {
    pub group: Rc<[SymbolId]>,
    /// Whether the whole group is as the problem states it.
    pub is_users: bool,
    pub recursion: Recursion,
}

/// Whether each gives a value of the right sort to a function, in terms of distinct parameters.
/// A constant may not lead back to itself.
pub fn are_well_formed(problem: &Problem, model: &Model) -> bool {
    let (terms, mut free) = (&problem.terms, FreeVariables::default());
    let recursive = recursive_definitions(problem, model);
    model.definitions.iter().all(|(&symbol, &Definition { call, body })| {
        let parameters: FxHashSet<TermId> = terms.args(call).iter().copied().collect();
        terms.head(call) == Some(symbol)
            && matches!(
                problem.signature.symbols[symbol].kind,
                SymbolKind::User | SymbolKind::DistinctObject
            )
            && terms.sort(call) == terms.sort(body)
            && parameters.len() == terms.args(call).len()
            && parameters.iter().all(|&parameter| terms.is_variable(parameter))
            && free.of(terms, body).iter().all(|variable| parameters.contains(variable))
            && !(parameters.is_empty() && recursive.contains_key(&symbol))
    })
}

pub fn recursive_definitions(
    problem: &Problem,
    model: &Model,
) -> FxHashMap<SymbolId, RecursiveDefinition> {
    let terms = &problem.terms;
    let is_as_stated = |symbol: &SymbolId| {
        let Definition { call, body } = model.definitions[symbol];
        problem.recursive.get(symbol).is_some_and(|&equation| {
            terms.op(equation) == Op::Forall && terms.args(terms.binder(equation).1) == [call, body]
        })
    };
    let mut definitions = FxHashMap::default();
    for group in groups(terms, model) {
        let is_users = group.iter().all(is_as_stated);
        let is_inductive =
            !is_users && problem.language == Language::Smtlib && is_monotone(&group, terms, model);
        let recursion = if is_inductive { Recursion::Inductive } else { Recursion::Unexamined };
        for &symbol in group.iter() {
            let group = group.clone();
            definitions.insert(symbol, RecursiveDefinition { group, is_users, recursion });
        }
    }
    definitions
}

/// The defined symbols whose bodies lead back to them, through arguments and through other bodies.
fn groups(terms: &Terms, model: &Model) -> Vec<Rc<[SymbolId]>> {
    let mut graph = DiGraph::<TermId, ()>::new();
    let body_of = |term| Some(model.definitions.get(&terms.head(term)?)?.body);
    let subterms = terms.subterms(model.definitions.values().map(|definition| definition.body));
    let nodes: FxHashMap<_, _> =
        subterms.iter().map(|&term| (term, graph.add_node(term))).collect();
    for &term in &subterms {
        for next in terms.args(term).iter().copied().chain(body_of(term)) {
            graph.add_edge(nodes[&term], nodes[&next], ());
        }
    }
    let mut groups = Vec::new();
    for component in kosaraju_scc(&graph) {
        let members: FxHashSet<TermId> = component.into_iter().map(|node| graph[node]).collect();
        let is_on_cycle = |&&term: &&TermId| body_of(term).is_some_and(|it| members.contains(&it));
        let mut group: Vec<SymbolId> =
            members.iter().filter(is_on_cycle).filter_map(|&term| terms.head(term)).collect();
        group.sort_unstable();
        group.dedup();
        if !group.is_empty() {
            groups.push(group.into());
        }
    }
    groups
}

/// Whether the members of `group` are predicates that occur only positively in their bodies.
fn is_monotone(group: &[SymbolId], terms: &Terms, model: &Model) -> bool {
    let bodies = group.iter().map(|symbol| model.definitions[symbol].body);
    if bodies.clone().any(|body| terms.sort(body) != SortId::BOOL) {
        return false;
    }
    let mut open: Vec<(TermId, bool)> = bodies.map(|body| (body, true)).collect();
    let mut seen = FxHashSet::default();
    while let Some((term, is_positive)) = open.pop() {
        if !is_positive && terms.head(term).is_some_and(|head| group.contains(&head)) {
            return false;
        }
        if !seen.insert((term, is_positive)) {
            continue;
        }
        for (position, &arg) in terms.args(term).iter().enumerate() {
            match (terms.op(term), position) {
                (Op::Not, _) => open.push((arg, !is_positive)),
                (Op::And | Op::Or | Op::Forall | Op::Exists, _) | (Op::Ite, 1..) => {
                    open.push((arg, is_positive));
                }
                _ => open.extend([(arg, true), (arg, false)]),
            }
        }
    }
    true
}
