//! The passes over formulas, one to a file. Each maps [`Assertions`](super::assertions::Assertions)
//! to assertions, and says what it preserves and how a model comes back.

pub mod clausify;
pub mod definitions;
mod diamonds;
pub mod fool;
pub mod macros;
pub mod miniscope;
pub mod naming;
pub mod nnf;
pub mod ranges;
pub mod recursion;
pub mod select;
pub mod sizes;
pub mod skolem;
pub mod symmetry;
pub mod universals;
pub mod virtual_substitution;
