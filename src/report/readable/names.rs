//! Names for the elements of a model: the user's constants where possible, and numbers elsewhere.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::logic::{Problem, SortId, Symbol, SymbolId, SymbolKind};
use crate::model::{Element, Model};
use crate::report::{smtlib, tstp};

pub struct Names<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    /// Within a sort, no two are the same. Empty for the theory sorts.
    elements: IndexVec<SortId, Vec<String>>,
}

/// A name as it stands, or in quotes if it could be taken for several names, or for a number.
pub fn legible(name: &str) -> String {
    let is_odd = |c: char| c.is_whitespace() || c.is_control() || "'\"(),".contains(c);
    if name.contains(is_odd) || name.bytes().all(|byte| byte.is_ascii_digit()) {
        quoted(name, '\'')
    } else {
        name.into()
    }
}

fn quoted(name: &str, mark: char) -> String {
    let visible = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    tstp::quote(name, mark).chars().map(visible).collect()
}

pub fn symbol_name(symbol: &Symbol) -> String {
    match symbol.kind {
        SymbolKind::DistinctObject => quoted(&symbol.name, '"'),
        _ => legible(&symbol.name),
    }
}

impl<'a> Names<'a> {
    pub fn new(problem: &'a Problem, model: &'a Model) -> Self {
        let signature = &problem.signature;
        let mut elements: IndexVec<SortId, Vec<String>> =
            signature.sorts.iter().map(|_| Vec::new()).collect();
        elements[SortId::BOOL] = vec!["false".into(), "true".into()];
        for sort in signature.uninterpreted_sorts() {
            elements[sort] = (0..model.sizes[sort]).map(|element| element.to_string()).collect();
        }
        let mut named = FxHashSet::default();
        for kind in [SymbolKind::DistinctObject, SymbolKind::User] {
            for (id, symbol) in signature.symbols.iter_enumerated() {
                let is_constant =
                    symbol.kind == kind && symbol.arity() == 0 && !symbol.is_predicate();
                if is_constant
                    && !elements[symbol.result].is_empty()
                    && !model.definitions.contains_key(&id)
                {
                    let element = model.tables[id].get(&[]);
                    if named.insert((symbol.result, element)) {
                        elements[symbol.result][element as usize] = symbol_name(symbol);
                    }
                }
            }
        }
        Names { problem, model, elements }
    }

    pub fn element(&self, sort: SortId, element: Element) -> String {
        let name = self.elements[sort].get(element as usize).cloned();
        name.unwrap_or_else(|| smtlib::Printer::new(self.problem, self.model).value(sort, element))
    }

    pub fn elements(&self, sort: SortId) -> &[String] {
        &self.elements[sort]
    }

    pub fn sort(&self, sort: SortId) -> String {
        legible(&self.problem.signature.sorts[sort])
    }

    /// The symbols that the user wrote, in the order of the problem.
    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &'a Symbol)> {
        let symbols = self.problem.signature.symbols.iter_enumerated();
        symbols.filter(|(_, symbol)| symbol.kind == SymbolKind::User)
    }
}
