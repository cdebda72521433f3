//! Propositional variables and their literals.

use std::ops::Not;

use index_vec::define_index_type;

define_index_type! {
    pub struct Var = u32;
}

/// A variable or its negation. The two are neighbours in the order of literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(pub(super) u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn positive(var: Var) -> Lit {
        Lit(var.raw() << 1)
    }

    pub fn var(self) -> Var {
        Var::from_raw(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal if `positive`, otherwise its negation.
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }

    /// A dense number for tables over literals.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
