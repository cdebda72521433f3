//! One input formula, with its name and role.

use index_vec::define_index_type;

use super::TermId;

define_index_type! {
    /// A formula, by its place in a problem.
    pub struct FormulaId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Asserted.
    Axiom,
    /// Asserted, and marked by the user as the denial of a goal.
    NegatedConjecture,
    /// To be proved. Several conjectures stand for their conjunction.
    Conjecture,
    /// Asserted by the language itself: that distinct objects differ.
    Implicit,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub name: String,
    pub role: Role,
    pub body: TermId,
}
