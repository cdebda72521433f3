//! Monomorphisation, for TPTP's TF1 and for SMT-LIB.
//!
//! While a problem is read, a type variable is a sort like any other, and each use of a type
//! constructor or of a polymorphic symbol is an instance with a sort or a symbol of its own. Then
//! each polymorphic axiom is replaced by copies at closed types.
//!
//! The copies follow from the axioms, so a refutation stands. A model stands only if the axioms are
//! all [`definitions`]. Otherwise the copies are chosen by [`matching`], and the problem is weakened.

mod definitions;
mod instances;
mod matching;

pub use self::definitions::Definitions;
pub use self::instances::{Polymorphism, Scheme, Substitution};
