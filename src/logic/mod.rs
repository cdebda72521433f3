//! Many-sorted first-order logic: signatures, shared terms, problems and clauses.
//!
//! A formula is a term of sort [`SortId::BOOL`], and a predicate is a symbol with that result.
//! Everything lives in arenas and is named by a typed index.

mod arithmetic;
pub mod bisimulation;
mod clause;
mod compiled;
pub mod fold;
mod formula;
mod free;
pub mod linear;
mod problem;
mod rational;
pub mod rewrite;
mod signature;
mod sparse;
mod substitution;
mod term;
mod theory;
mod wording;

pub use clause::{Clause, ClauseSet, Literal};
pub use compiled::{CompiledClause, CompiledLiteral, Register};
pub use formula::{Formula, FormulaId, Role};
pub use free::FreeVariables;
pub use problem::{Language, Problem};
pub use rational::Rational;
pub use signature::{Signature, SortId, SortKind, Symbol, SymbolId, SymbolKind};
pub use sparse::gather;
pub use substitution::{Substitution, match_term, unify};
pub use term::{Op, TermId, Terms};
pub use theory::{BitOp, MAX_WIDTH, NumeralId, TheoryOp};
pub use wording::{Instance, Quotation, Wording};

/// Runs one level of a recursion over the input, on a new stack segment if this one is nearly full.
#[inline]
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Widens a stored hash for a `HashTable`, which looks at both the lowest and the highest bits.
pub fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
