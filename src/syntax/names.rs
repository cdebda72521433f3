//! Names for the elements of a model: the user's constants where possible, and numbers elsewhere.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::smtlib::print as smtlib;
use super::visible;
use crate::answer::model::{Element, Model};
use crate::logic::{Problem, SortId, Symbol, SymbolId, SymbolKind};

pub struct Names<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    /// Within a sort, no two are the same. Empty for the theory sorts.
    elements: IndexVec<SortId, Vec<String>>,
    /// Only for a problem with theories, whose values are written in SMT-LIB.
    pub smtlib: Option<smtlib::Printer<'a>>,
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
    let escaped = name.replace('\\', "\\\\").replace(mark, &format!("\\{mark}"));
    format!("{mark}{}{mark}", visible(&escaped))
}

/// SMT-LIB text for people to read, in which no quoted symbol spans lines.
pub fn with_visible_symbols(smtlib: &str) -> String {
    let mut parts: Vec<String> = smtlib.split('|').map(String::from).collect();
    for quoted in parts.iter_mut().skip(1).step_by(2) {
        *quoted = visible(quoted);
    }
    parts.join("|")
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
        let smtlib = problem.has_theories().then(|| smtlib::Printer::new(problem, model));
        Names { problem, model, elements, smtlib }
    }

    /// The model in SMT-LIB, if the problem has theories, so that tables cannot show it.
    pub fn model_with_theories(&self) -> Option<String> {
        self.smtlib.as_ref().map(|printer| printer.model(None))
    }

    pub fn element(&self, sort: SortId, element: Element) -> String {
        match &self.smtlib {
            Some(printer) if self.elements[sort].is_empty() => {
                visible(&printer.value(sort, element))
            }
            _ => self.elements[sort][element as usize].clone(),
        }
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
