//! Reads the datatypes that a model puts in place of uninterpreted sorts.
//!
//! They are written as a `declare-datatypes` without parameters, which names sorts of the problem.

use super::datatypes::{empty_datatypes, mixes_fixpoints, recurs_through_array};
use super::declarations::Function;
use super::sexp::Sexp;
use super::{Context, Read};
use crate::answer::model::Model;
use crate::logic::{SortId, SortKind, Symbol, SymbolId, SymbolKind};

impl Context {
    pub(super) fn read_model_datatypes<'a>(
        &mut self,
        heads: &Sexp<'a>,
        bodies: &Sexp<'a>,
        model: &mut Model,
    ) -> Read<'a, ()> {
        let (names, lists) = (heads.list("a list of sorts")?, bodies.list("a list of datatypes")?);
        if names.len() != lists.len() {
            return Err(bodies.expected("one datatype for each sort"));
        }
        for (head, list) in names.iter().zip(lists) {
            let Some([name, _]) = head.items() else { return Err(head.expected("(sort 0)")) };
            let sort = self.sort(name)?;
            if *self.problem.signature.kind(sort) != SortKind::Uninterpreted {
                return Err(name.ill_sorted("only an uninterpreted sort can become a datatype"));
            }
            let constructors = list.list("a list of constructors")?.iter();
            let constructors = constructors.map(|written| self.model_constructor(written, sort));
            let kind = SortKind::Datatype(constructors.collect::<Read<_>>()?);
            self.problem.signature.theory_sorts.insert(sort, kind);
            model.datatypes.insert(sort);
        }
        let signature = &self.problem.signature;
        if !empty_datatypes(signature, SortId::BOOL).is_empty() {
            return Err(heads.ill_sorted("a datatype has no finite value"));
        }
        let is_beyond_us =
            |&it| recurs_through_array(signature, it) || mixes_fixpoints(signature, it);
        if model.datatypes.iter().any(is_beyond_us) {
            return Err(heads.unsupported("recursion through an array or a codatatype"));
        }
        Ok(())
    }

    /// Declares `(constructor (selector sort)*)`.
    fn model_constructor<'a>(&mut self, written: &Sexp<'a>, result: SortId) -> Read<'a, SymbolId> {
        let (name, fields) = written.items().and_then(<[_]>::split_first).unwrap_or((written, &[]));
        let (mut selectors, mut arguments) = (Vec::new(), Vec::new());
        for field in fields {
            let Some([selector, sort]) = field.items() else {
                return Err(field.expected("(selector sort)"));
            };
            selectors.push(selector);
            arguments.push(self.sort(sort)?);
        }
        let mut declare = |written: &Sexp<'a>, arguments, result, kind| {
            let symbol = Symbol { name: written.symbol()?.to_owned(), arguments, result, kind };
            let symbol = self.problem.signature.symbols.push(symbol);
            self.name_function(written, Function::Declared(symbol)).map(|()| symbol)
        };
        let constructor = declare(name, arguments.clone(), result, SymbolKind::Constructor)?;
        for (selector, sort) in selectors.into_iter().zip(arguments) {
            declare(selector, vec![result], sort, SymbolKind::Selector(constructor))?;
        }
        Ok(constructor)
    }
}
