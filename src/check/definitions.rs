//! Whether the definitions of a model define anything.

use rustc_hash::FxHashSet;

use crate::logic::{FreeVariables, Op, Problem, SymbolId, SymbolKind, TermId};
use crate::model::{Definition, Model};

/// Each must be the user's own recursive definition, or else not depend on itself.
pub fn are_proper(problem: &Problem, model: &Model) -> bool {
    let (terms, mut free) = (&problem.terms, FreeVariables::default());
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
            && (is_users || !depends_on(problem, model, body, symbol))
    })
}

fn depends_on(problem: &Problem, model: &Model, term: TermId, symbol: SymbolId) -> bool {
    let (mut open, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = open.pop() {
        if seen.insert(term) {
            let head = problem.terms.head(term);
            if head == Some(symbol) {
                return true;
            }
            open.extend(problem.terms.args(term));
            open.extend(head.and_then(|head| model.definitions.get(&head)).map(|known| known.body));
        }
    }
    false
}
