//! Sorts and symbols. Names are plain text: quoting belongs to the readers and printers.

use index_vec::{IndexVec, define_index_type};

define_index_type! {
    /// A sort of a [`Signature`].
    pub struct SortId = u32;
}

define_index_type! {
    /// A function or predicate of a [`Signature`].
    pub struct SymbolId = u32;
}

impl SortId {
    /// The truth values: the first sort of every signature.
    pub const BOOL: SortId = SortId::from_raw_unchecked(0);
}

/// Where a symbol comes from, which decides whether and how a model shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// Written by the user.
    User,
    /// A TPTP distinct object: a constant that denotes itself.
    DistinctObject,
    /// Introduced on the way to an answer, and absent from the model.
    Auxiliary,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub arguments: Vec<SortId>,
    pub result: SortId,
    pub kind: SymbolKind,
}

impl Symbol {
    pub fn arity(&self) -> usize {
        self.arguments.len()
    }

    pub fn is_predicate(&self) -> bool {
        self.result == SortId::BOOL
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// The name of each sort. All but [`SortId::BOOL`] are uninterpreted.
    pub sorts: IndexVec<SortId, String>,
    pub symbols: IndexVec<SymbolId, Symbol>,
}

impl Default for Signature {
    fn default() -> Self {
        Signature { sorts: IndexVec::from_vec(vec!["Bool".into()]), symbols: IndexVec::new() }
    }
}

impl Signature {
    pub fn uninterpreted_sorts(&self) -> impl Iterator<Item = SortId> + use<> {
        (1..self.sorts.len()).map(SortId::new)
    }

    /// Adds an auxiliary symbol, named by `prefix` and its index.
    pub fn introduce(&mut self, prefix: &str, arguments: Vec<SortId>, result: SortId) -> SymbolId {
        let name = format!("{prefix}{}", self.symbols.len());
        self.symbols.push(Symbol { name, arguments, result, kind: SymbolKind::Auxiliary })
    }
}
