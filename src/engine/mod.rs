//! The searches for models and refutations. Each implements [`Search`](crate::search::Search).

pub mod algebraic;
mod cells;
pub mod infinox;
pub mod mace;
pub mod narrowing;
pub mod saturation;
pub mod sem;
pub mod smt;
