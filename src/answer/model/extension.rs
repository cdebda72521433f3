//! What a model adds to the language of its problem, in order to describe infinite objects.
//!
//! A search may define functions by terms that the problem lacks, with the help of new symbols, and
//! may make an uninterpreted sort a datatype. The problem can still grow after the search, so the
//! model keeps these apart. [`Model::attached`] joins the two, for all who evaluate or print.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Definition, Model, Table};
use crate::logic::{
    Op, Problem, Signature, SortId, SortKind, Symbol, SymbolId, SymbolKind, TermId, Terms, TheoryOp,
};

#[derive(Debug)]
pub struct Extension {
    /// The terms of all the model's definitions.
    terms: Terms,
    /// The model numbers its own `symbols` from here on.
    first_symbol: SymbolId,
    symbols: Vec<Symbol>,
    /// The constructors of each sort in [`Model::datatypes`].
    constructors: BTreeMap<SortId, Vec<SymbolId>>,
}

/// Extensions are shared between the copies of a model, and never built twice.
impl PartialEq for Extension {
    fn eq(&self, other: &Extension) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Extension {}

impl Model {
    /// Makes a model of a problem with the signature `input` from one that speaks of `signature`
    /// and `terms`. That signature has the same sorts, and may have more symbols.
    pub fn detached(mut self, input: &Signature, signature: &Signature, terms: &Terms) -> Model {
        debug_assert!(self.extension.is_none() && self.sizes.len() == input.sorts.len());
        let mut own_terms = Terms::default();
        copy_definitions(&mut self.definitions, terms, &mut own_terms, |symbol| symbol);
        let mut constructors = BTreeMap::new();
        for sort in input.uninterpreted_sorts() {
            if let SortKind::Datatype(list) = signature.kind(sort) {
                self.datatypes.insert(sort);
                constructors.insert(sort, list.clone());
            }
        }
        let first_symbol = input.symbols.next_idx();
        let symbols = signature.symbols.raw[first_symbol.index()..self.tables.len()].to_vec();
        let extension = Extension { terms: own_terms, first_symbol, symbols, constructors };
        Model { extension: Some(Arc::new(extension)), ..self }
    }

    /// `problem` with the model's additions, and the model as one of that problem. The problem's
    /// own sorts, symbols and terms keep their numbers.
    pub fn attached<'a>(&'a self, problem: &'a Problem) -> (Cow<'a, Problem>, Cow<'a, Model>) {
        let Some(extension) = &self.extension else {
            return (Cow::Borrowed(problem), Cow::Borrowed(self));
        };
        let (mut problem, mut model) = (problem.clone(), self.clone());
        let (signature, first) = (&mut problem.signature, extension.first_symbol);
        let gained = signature.symbols.len() - first.index();
        let moved = |symbol: SymbolId| if symbol < first { symbol } else { symbol + gained };
        for symbol in &extension.symbols {
            let kind = match symbol.kind {
                SymbolKind::Selector(constructor) => SymbolKind::Selector(moved(constructor)),
                kind => kind,
            };
            signature.symbols.push(Symbol { kind, ..symbol.clone() });
        }
        for (&sort, constructors) in &extension.constructors {
            let constructors = constructors.iter().copied().map(moved).collect();
            signature.theory_sorts.insert(sort, SortKind::Datatype(constructors));
        }
        model.tables.raw.splice(first.index()..first.index(), vec![Table::constant(0); gained]);
        model.values.rename_constructors(moved);
        copy_definitions(&mut model.definitions, &extension.terms, &mut problem.terms, moved);
        model.extension = None;
        (Cow::Owned(problem), Cow::Owned(model))
    }
}

fn copy_definitions(
    definitions: &mut BTreeMap<SymbolId, Definition>,
    source: &Terms,
    target: &mut Terms,
    rename: impl Fn(SymbolId) -> SymbolId,
) {
    let roots = definitions.values().flat_map(|it| [it.call, it.body]);
    let mut copies: BTreeMap<TermId, TermId> = BTreeMap::new();
    for term in source.subterms(roots) {
        let args: Vec<TermId> = source.args(term).iter().map(|arg| copies[arg]).collect();
        let op = match source.op(term) {
            Op::App(symbol) => Op::App(rename(symbol)),
            Op::Theory(TheoryOp::Is(constructor)) => Op::Theory(TheoryOp::Is(rename(constructor))),
            op => op,
        };
        let copy = match source.number(term) {
            Some(number) => target.numeral(number.clone(), source.sort(term)),
            None => target.make(op, &args, source.sort(term)),
        };
        copies.insert(term, copy);
    }
    let copy = |(symbol, Definition { call, body })| {
        (rename(symbol), Definition { call: copies[&call], body: copies[&body] })
    };
    *definitions = std::mem::take(definitions).into_iter().map(copy).collect();
}
