//! How a TPTP problem was written, which its terms no longer show.
//!
//! The leaves of a proof must be copies of the input, and the steps after them must speak of its
//! polymorphic symbols as it did. All text here is TPTP, on one line and without comments.

use std::collections::BTreeMap;

use super::{FormulaId, SortId, SymbolId};

#[derive(Clone, Debug, Default)]
pub struct Wording {
    /// The instances of a polymorphic formula each have its quotation.
    pub formulas: BTreeMap<FormulaId, Quotation>,
    /// Each `name: type`, in the order of the input.
    pub declarations: Vec<String>,
    /// The sorts that apply a type constructor, as in `list($i)`.
    pub sorts: BTreeMap<SortId, String>,
    /// The instances of polymorphic symbols.
    pub symbols: BTreeMap<SymbolId, Instance>,
}

#[derive(Clone, Debug)]
pub struct Quotation {
    /// `cnf`, `fof`, `tff` or `tcf`.
    pub dialect: String,
    pub role: String,
    pub formula: String,
    /// Whether the reader has made a new sort for a type that the formula only claims to exist.
    pub has_skolem_type: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub symbol: String,
    /// The type arguments, with commas between them.
    pub types: String,
}
