//! The evidence for a model that may be infinite: clauses among which every inference of the
//! superposition calculus is redundant, with the ordering and the selection that make it so.

use index_vec::IndexVec;

use crate::logic::{Clause, Signature, SymbolId, Terms};

#[derive(Clone, Debug)]
pub struct Saturation {
    /// The signature of the input's clauses, followed by the symbols that the search introduced.
    pub signature: Signature,
    pub terms: Terms,
    pub clauses: Vec<SaturatedClause>,
    pub ordering: TermOrdering,
}

#[derive(Clone, Debug)]
pub struct SaturatedClause {
    pub clause: Clause,
    /// The position of a negative literal, which is then the only one that inferences work on.
    pub selected: Option<usize>,
}

/// The parameters of a reduction ordering that is total on ground terms and atoms.
#[derive(Clone, Debug)]
pub struct TermOrdering {
    pub kind: OrderingKind,
    /// Whether the arguments of a symbol are compared from the last to the first.
    pub is_right_to_left: bool,
    pub symbols: IndexVec<SymbolId, SymbolOrder>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderingKind {
    /// The Knuth-Bendix ordering, in which a variable weighs 1.
    Kbo,
    /// The lexicographic path ordering.
    Lpo,
}

/// The place of one function or predicate in a [`TermOrdering`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SymbolOrder {
    /// The greater symbol has the greater number. No two symbols have the same.
    pub precedence: u32,
    /// For KBO. It is positive, except that a unary function above all other functions may weigh 0.
    pub weight: u32,
    /// Atoms are compared by the levels of their predicates first. Functions, and thus the sides
    /// of equations, have level 0.
    pub level: u32,
}
