//! Finds sorts and symbols by the names that a caller gives. Of two with one name, the first counts.

use rustc_hash::FxHashMap;

use super::Error;
use crate::logic::{Problem, SortId, SymbolId, SymbolKind};

#[derive(Clone, Debug)]
pub struct NameIndex {
    pub sorts: FxHashMap<String, SortId>,
    pub symbols: FxHashMap<String, SymbolId>,
}

impl NameIndex {
    pub fn new(problem: &Problem) -> NameIndex {
        let sorts = problem.signature.sorts.iter_enumerated().skip(1).rev();
        let symbols = problem.signature.symbols.iter_enumerated().rev();
        let symbols = symbols.filter(|(_, it)| {
            !matches!(it.kind, SymbolKind::Auxiliary | SymbolKind::DistinctObject)
        });
        NameIndex {
            sorts: sorts.map(|(id, name)| (name.clone(), id)).collect(),
            symbols: symbols.map(|(id, symbol)| (symbol.name.clone(), id)).collect(),
        }
    }

    pub fn sort(&self, name: &str) -> Result<SortId, Error> {
        self.sorts
            .get(name)
            .copied()
            .ok_or_else(|| Error(format!("the sort `{name}` is not declared")))
    }

    pub fn symbol(&self, name: &str) -> Result<SymbolId, Error> {
        self.symbols.get(name).copied().ok_or_else(|| Error(format!("`{name}` is not declared")))
    }
}
