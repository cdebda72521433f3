//! Makes a datatype of each uninterpreted sort that an injection forces to be infinite.
//!
//! An axiom `g(f(…, x, …)) = x` or `f(x) = f(y) ⇒ x = y` shows `f` to be one, where `x` has
//! infinitely many values. The sort gets a constructor for each such function. It gets one more for
//! all its other elements, unless an axiom `f(g(u)) = u` says that there are none.

use std::collections::{BTreeMap, BTreeSet};

use super::cases::{Constructors, DefiningRule};
use super::{declare, defining_equation, most_general_call};
use crate::logic::{Op, Problem, SortId, SortKind, SymbolId, SymbolKind, TermId};

/// A function whose result determines an argument of this sort.
struct Injection {
    function: SymbolId,
    source: SortId,
}

pub fn interpret(problem: &mut Problem, rules: &[DefiningRule]) -> Constructors {
    let (mut injections, mut surjections) = (Vec::new(), BTreeSet::new());
    for rule in rules {
        find_injections(problem, rule, &mut injections, &mut surjections);
    }
    let signature = &problem.signature;
    let mut targets: BTreeMap<SortId, BTreeSet<SymbolId>> = BTreeMap::new();
    // A sort that has become infinite can make another one so.
    loop {
        let counts = signature.cardinalities(|sort| (!targets.contains_key(&sort)).then_some(1));
        let mut has_grown = false;
        for &Injection { function, source } in &injections {
            let result = signature.symbols[function].result;
            let is_successor = source == result && !surjections.contains(&function);
            if (counts[source].is_none() || is_successor) && can_construct(problem, function) {
                has_grown |= targets.entry(result).or_default().insert(function);
            }
        }
        if !has_grown {
            break;
        }
    }
    let mut constructors = Constructors::new();
    for (&sort, functions) in &targets {
        let mut list = Vec::new();
        let mut is_covered = false;
        for &function in functions {
            let declared = problem.signature.symbols[function].clone();
            is_covered |= surjections.contains(&function)
                && declared.arguments.iter().all(|argument| !targets.contains_key(argument));
            list.push(add_constructor(problem, &declared.name, declared.arguments, sort));
            constructors.insert(function, list[list.len() - 1]);
        }
        if !is_covered {
            let mut sorts = problem.signature.theory_sorts.iter();
            let integers = sorts.find(|(_, kind)| **kind == SortKind::Int).map(|(&sort, _)| sort);
            let stem = format!("other_{}", problem.signature.sorts[sort]);
            list.insert(0, add_constructor(problem, &stem, Vec::from_iter(integers), sort));
        }
        problem.signature.theory_sorts.insert(sort, SortKind::Datatype(list));
    }
    constructors
}

/// The definition of each injection as its constructor.
pub fn equations(problem: &mut Problem, constructors: &Constructors) -> Vec<TermId> {
    let mut equations = Vec::new();
    for (&function, &constructor) in constructors {
        let call = most_general_call(problem, function);
        let terms = &mut problem.terms;
        let body = terms.make(Op::App(constructor), &terms.owned_args(call), terms.sort(call));
        equations.push(defining_equation(terms, call, body));
    }
    equations
}

fn find_injections(
    problem: &Problem,
    rule: &DefiningRule,
    injections: &mut Vec<Injection>,
    surjections: &mut BTreeSet<SymbolId>,
) {
    let terms = &problem.terms;
    let sides = |it| match (terms.op(it), terms.args(it)) {
        (Op::Equal, &[left, right]) => vec![(left, right), (right, left)],
        _ => Vec::new(),
    };
    for (outer, variable) in sides(rule.conclusion) {
        if !terms.is_variable(variable) {
            continue;
        }
        let mut images = Vec::new();
        if let Some(inverse) = terms.head(outer) {
            images.extend(terms.args(outer).iter().filter(|&&it| terms.head(it) != Some(inverse)));
        } else if terms.is_variable(outer) {
            let equations = rule.guards.iter().flat_map(|&guard| sides(guard));
            let alike = equations.filter(|&(left, right)| terms.head(left) == terms.head(right));
            images.extend(alike.map(|(left, _)| left));
        }
        for image in images.into_iter().filter(|&image| terms.args(image).contains(&variable)) {
            let source = terms.sort(variable);
            injections.extend(terms.head(image).map(|function| Injection { function, source }));
            surjections.extend(terms.head(outer));
        }
    }
}

/// Whether `function` is free to become a constructor. No datatype may recur through an array or a
/// codatatype, so those must not hold uninterpreted sorts.
fn can_construct(problem: &Problem, function: SymbolId) -> bool {
    let signature = &problem.signature;
    let declared = &signature.symbols[function];
    let is_uninterpreted = |&sort: &SortId| *signature.kind(sort) == SortKind::Uninterpreted;
    let is_obstacle = |sort: SortId| {
        (matches!(signature.kind(sort), SortKind::Array { .. })
            || signature.codatatypes.contains(&sort))
            && signature.all_parts(sort).iter().any(is_uninterpreted)
    };
    let mut parts =
        declared.arguments.iter().flat_map(|&it| signature.all_parts(it).into_iter().chain([it]));
    declared.kind == SymbolKind::User
        && !problem.recursive.contains_key(&function)
        && is_uninterpreted(&declared.result)
        && !parts.any(is_obstacle)
}

fn add_constructor(
    problem: &mut Problem,
    stem: &str,
    fields: Vec<SortId>,
    sort: SortId,
) -> SymbolId {
    let constructor = declare(problem, stem, fields.clone(), sort, SymbolKind::Constructor);
    for (number, field) in (1..).zip(fields) {
        let stem = format!("{}.{number}", problem.signature.symbols[constructor].name);
        declare(problem, &stem, vec![sort], field, SymbolKind::Selector(constructor));
    }
    constructor
}
