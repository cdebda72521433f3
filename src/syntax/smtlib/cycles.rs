//! Reads the cyclic values in a model: `(mu ((x Stream)) (cons 1 x))` is the stream of ones.

use super::declarations::Cycle;
use super::sexp::Sexp;
use super::{Context, Read};
use crate::logic::{Op, Symbol, SymbolKind, TermId};

impl Context {
    /// Whether this first argument makes `mu` a binder, and not a function of the problem.
    pub(super) fn is_mu_binder(&self, variable: &Sexp) -> bool {
        self.cycles.is_some() && matches!(variable.items(), Some([only]) if only.items().is_some())
    }

    pub(super) fn mu_term<'a>(&mut self, variable: &Sexp<'a>, body: &Sexp<'a>) -> Read<'a, TermId> {
        let (name, sort) = self.sorted_names(variable.list("a variable")?)?[0];
        let (arguments, kind) = (Vec::new(), SymbolKind::User);
        let symbol = Symbol { name: name.into(), arguments, result: sort, kind };
        let symbol = self.problem.signature.symbols.push(symbol);
        let constant = self.problem.terms.make(Op::App(symbol), &[], sort);
        let term = self.with_locals(&[(name, constant)], |it| it.term_of_sort(body, sort))?;
        if !self.problem.terms.is_ground(term) {
            return Err(body.expected("a value without parameters"));
        }
        self.cycles.get_or_insert_default().push(Cycle { constant, body: term });
        Ok(constant)
    }
}
