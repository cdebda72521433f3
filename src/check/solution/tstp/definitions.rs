//! Reads the functions of numbers, which a description gives by equations `![Xs]: f(Xs) = t`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::import::universal_parts;
use crate::answer::model::Definition;
use crate::logic::{
    FreeVariables, Op, Problem, SymbolId, SymbolKind, TermId, Terms, TheoryOp, descend,
};

/// Takes the first such equation for each function of numbers out of `conjuncts`.
///
/// Where the problem has the same equation in other words, its own is taken. The evaluator then
/// knows that equation to hold, even if it is nonlinear or recursive.
pub fn extract(
    problem: &mut Problem,
    conjuncts: &mut Vec<TermId>,
) -> BTreeMap<SymbolId, Definition> {
    let mut definitions = BTreeMap::new();
    conjuncts.retain(|&conjunct| {
        let (_, equation) = universal_parts(&problem.terms, conjunct);
        let is_new = |(symbol, _): &(SymbolId, Definition)| !definitions.contains_key(symbol);
        let found = as_definitions(problem, equation).into_iter().find(is_new);
        definitions.extend(found);
        found.is_none()
    });
    if definitions.is_empty() {
        return definitions;
    }
    for term in problem.terms.subterms(problem.formulas.iter().map(|formula| formula.body)) {
        for (symbol, own) in as_definitions(problem, term) {
            if let Some(stated) = definitions.get_mut(&symbol)
                && normal_form(&mut problem.terms, own) == normal_form(&mut problem.terms, *stated)
            {
                *stated = own;
            }
        }
    }
    // Once it is defined, the result of a division by zero is a function like any other.
    for &symbol in definitions.keys() {
        problem.signature.symbols[symbol].kind = SymbolKind::User;
    }
    definitions
}

/// The ways to read `equation` as the definition of a function with a numeric argument.
fn as_definitions(problem: &Problem, equation: TermId) -> Vec<(SymbolId, Definition)> {
    let Problem { terms, signature, .. } = problem;
    let (Op::Equal, &[left, right]) = (terms.op(equation), terms.args(equation)) else {
        return Vec::new();
    };
    let read = |(call, body): (TermId, TermId)| {
        let (symbol, args) = (terms.head(call)?, terms.args(call));
        let parameters: FxHashSet<TermId> =
            args.iter().copied().filter(|&arg| terms.is_variable(arg)).collect();
        let is_definition = parameters.len() == args.len()
            && args.iter().any(|&arg| signature.kind(terms.sort(arg)).is_number())
            && FreeVariables::default().of(terms, body).iter().all(|it| parameters.contains(it));
        is_definition.then_some((symbol, Definition { call, body }))
    };
    [(left, right), (right, left)].into_iter().filter_map(read).collect()
}

/// The body of a definition, apart from what printing it and reading it back can change: the names
/// of variables, the brackets in sums and products, and a second guard on a division.
fn normal_form(terms: &mut Terms, Definition { call, body }: Definition) -> TermId {
    let parameters = terms.owned_args(call);
    normalize_under(terms, &[], &parameters, body)
}

/// Normalises `body` in the scope of `outer` and then `inner` variables, numbered by their places.
fn normalize_under(terms: &mut Terms, outer: &[TermId], inner: &[TermId], body: TermId) -> TermId {
    let scope = [outer, inner].concat();
    let mut images = FxHashMap::default();
    for (number, &variable) in (0..).zip(&scope) {
        images.insert(variable, terms.variable(number, terms.sort(variable)));
    }
    normalize(terms, body, &scope, &mut images)
}

fn normalize(
    terms: &mut Terms,
    term: TermId,
    scope: &[TermId],
    images: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if let Some(&image) = images.get(&term) {
        return image;
    }
    let (op, mut args) = (terms.op(term), terms.owned_args(term));
    if let (Op::Forall | Op::Exists, [bound @ .., body]) = (op, &mut args[..]) {
        *body = descend(|| normalize_under(terms, scope, bound, *body));
        for (number, variable) in (scope.len() as u32..).zip(bound) {
            *variable = terms.variable(number, terms.sort(*variable));
        }
    } else {
        for arg in &mut args {
            *arg = descend(|| normalize(terms, *arg, scope, images));
        }
    }
    match op {
        Op::Theory(TheoryOp::Add | TheoryOp::Multiply) if terms.op(args[0]) == op => {
            let first = args.remove(0);
            args.insert_from_slice(0, terms.args(first));
        }
        Op::Ite if terms.op(args[2]) == Op::Ite && terms.args(args[2])[0] == args[0] => {
            args[2] = terms.args(args[2])[2];
        }
        _ => {}
    }
    let image = terms.make(op, &args, terms.sort(term));
    images.insert(term, image);
    image
}
