//! The interpreted operators.
//!
//! The operators are few and total. The readers spell every other one in terms of these, and
//! guard a division that may be by zero with an uninterpreted function.

use index_vec::define_index_type;

use super::SymbolId;

define_index_type! {
    /// A number of a [`super::Terms`] arena.
    pub struct NumeralId = u32;
}

/// An operator whose meaning is fixed by itself and the sort of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TheoryOp {
    /// A number, or the bit-vector with this unsigned value.
    Numeral(NumeralId),
    /// Two or more numbers of one sort.
    Add,
    /// Two or more numbers of one sort.
    Multiply,
    /// Two numbers of one sort.
    LessEqual,
    /// The exact quotient, or among integers the one with a non-negative remainder. By zero, zero.
    Divide,
    /// The same number in a wider sort.
    Widen,
    /// The greatest integer that is not above a number.
    Floor,
    Select,
    Store,
    /// The array that holds its argument everywhere.
    ConstantArray,
    /// Whether the argument was built by this constructor.
    Is(SymbolId),
    Bits(BitOp),
    /// Whether the uninterpreted sort of the argument has at most this many elements.
    AtMost(u32),
}

/// The bit-vector operators, as SMT-LIB defines them. All but `Not` and `Extract` are binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOp {
    Not,
    And,
    Or,
    Xor,
    Add,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    /// Unsigned.
    LessEqual,
    /// The first argument gives the high bits.
    Concat,
    /// As many bits as the result has, from this position upwards.
    Extract(u16),
}

/// The widest bit-vector that a reader accepts.
pub const MAX_WIDTH: u32 = u16::MAX as u32;
