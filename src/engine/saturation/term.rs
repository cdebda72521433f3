//! Flat terms: the symbols of a term in prefix order, each with the size of the subterm it heads.
//!
//! ```text
//! f(g(x), a)   is   f:4 g:2 x:1 a:1
//! ```
//!
//! A literal is a term whose head has a sign, and a clause is its literals, one after the other.
//! Nothing is shared, so a clause is freed when it is dropped. A variable has the sort of its place.

use smallvec::SmallVec;

use crate::logic::{SortId, SymbolId};

/// No clause has more cells. This also bounds the depth of every recursion over terms.
pub const MAX_CELLS: usize = 10_000;

/// A variable, a function, or a predicate or the equality of one sort with a sign.
///
/// Variables come last in the order of heads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head(u32);

const NEGATIVE: u32 = 1;
const EQUALITY: u32 = 2;
const FLAG_BITS: u32 = 2;
const VARIABLE: u32 = 1 << 31;

impl Head {
    pub fn variable(number: usize) -> Head {
        Head(VARIABLE | number as u32)
    }

    pub fn of(symbol: SymbolId) -> Head {
        Head(symbol.raw() << FLAG_BITS)
    }

    pub fn equality(sort: SortId) -> Head {
        Head(sort.raw() << FLAG_BITS | EQUALITY)
    }

    pub fn is_variable(self) -> bool {
        self.0 & VARIABLE != 0
    }

    /// The number of a variable. For other heads, a dense number for tables.
    pub fn index(self) -> usize {
        (self.0 & !VARIABLE) as usize
    }

    /// The symbol of a function or a predicate.
    pub fn symbol(self) -> SymbolId {
        debug_assert!(!self.is_variable() && !self.is_equality());
        SymbolId::from_raw_unchecked(self.0 >> FLAG_BITS)
    }

    /// The sort of the sides of an equation.
    pub fn sort_of_sides(self) -> SortId {
        debug_assert!(self.is_equality());
        SortId::from_raw_unchecked(self.0 >> FLAG_BITS)
    }

    pub fn is_equality(self) -> bool {
        self.0 & (VARIABLE | EQUALITY) == EQUALITY
    }

    pub fn is_positive(self) -> bool {
        self.0 & NEGATIVE == 0
    }

    pub fn is_positive_equality(self) -> bool {
        self.is_equality() && self.is_positive()
    }

    pub fn with_sign(self, positive: bool) -> Head {
        Head(self.0 & !NEGATIVE | u32::from(!positive))
    }

    pub fn negated(self) -> Head {
        Head(self.0 ^ NEGATIVE)
    }

    /// A hash whose high bits are the best.
    pub fn scrambled(self) -> u64 {
        mix(u64::from(self.0) + 1)
    }
}

pub fn mix(bits: u64) -> u64 {
    let bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermCell {
    pub head: Head,
    /// The cells of the subterm that starts here, this one included.
    pub size: u32,
}

impl TermCell {
    pub fn leaf(head: Head) -> TermCell {
        TermCell { head, size: 1 }
    }
}

/// The cells of exactly one term or literal.
pub type Term = [TermCell];

#[inline]
pub fn subterm(cells: &[TermCell], offset: usize) -> &Term {
    &cells[offset..offset + cells[offset].size as usize]
}

/// The literals of a clause, or any other terms that follow each other.
#[inline]
pub fn literals(mut cells: &[TermCell]) -> impl Iterator<Item = &Term> + Clone {
    std::iter::from_fn(move || {
        let (term, rest) = cells.split_at(cells.first()?.size as usize);
        cells = rest;
        Some(term)
    })
}

/// The literals of a clause, each after its offset.
pub fn literals_at(cells: &[TermCell]) -> impl Iterator<Item = (usize, &Term)> + Clone {
    let mut end = 0;
    literals(cells).map(move |literal| {
        end += literal.len();
        (end - literal.len(), literal)
    })
}

#[inline]
pub fn arguments(term: &Term) -> impl Iterator<Item = &Term> + Clone {
    literals(&term[1..])
}

#[inline]
pub fn sides(equation: &Term) -> (&Term, &Term) {
    debug_assert!(equation[0].head.is_equality());
    equation[1..].split_at(equation[1].size as usize)
}

pub fn is_ground(cells: &[TermCell]) -> bool {
    !cells.iter().any(|cell| cell.head.is_variable())
}

pub fn is_unit(clause: &[TermCell]) -> bool {
    clause.first().is_some_and(|cell| cell.size as usize == clause.len())
}

/// The numbers of the variables, once for each occurrence.
pub fn variables(cells: &[TermCell]) -> impl Iterator<Item = usize> {
    cells.iter().filter(|cell| cell.head.is_variable()).map(|cell| cell.head.index())
}

/// One more than the greatest number of a variable.
pub fn variable_count(cells: &[TermCell]) -> usize {
    variables(cells).max().map_or(0, |last| last + 1)
}

/// Whether two literals have the same atom. An equation may be turned round.
pub fn has_same_atom(one: &Term, other: &Term) -> bool {
    if one.len() != other.len() || one[0].head.with_sign(true) != other[0].head.with_sign(true) {
        return false;
    }
    one[1..] == other[1..] || {
        one[0].head.is_equality() && {
            let (left, right) = sides(one);
            sides(other) == (right, left)
        }
    }
}

pub fn push_equation(cells: &mut Vec<TermCell>, head: Head, left: &Term, right: &Term) {
    cells.push(TermCell { head, size: (1 + left.len() + right.len()) as u32 });
    cells.extend_from_slice(left);
    cells.extend_from_slice(right);
}

/// Exchanges the sides of an equation.
pub fn turn_round(equation: &mut Term) {
    let left = equation[1].size as usize;
    equation[1..].rotate_left(left);
}

/// The literal, and also its mirror image if it is an equation.
pub fn orientations(literal: &Term) -> Vec<Vec<TermCell>> {
    let mut all = vec![literal.to_vec()];
    if literal[0].head.is_equality() {
        all.push(literal.to_vec());
        turn_round(&mut all[1]);
    }
    all
}

/// Sets the size of the term that starts at `start`, now that it ends where `cells` do.
#[inline]
pub fn close(cells: &mut [TermCell], start: usize) {
    cells[start].size = (cells.len() - start) as u32;
}

/// Puts `replacement` in the place of the subterm at `offset`.
pub fn replace_at(cells: &mut Vec<TermCell>, offset: usize, replacement: &Term) {
    let old = cells[offset].size;
    for (start, cell) in cells[..offset].iter_mut().enumerate() {
        if start + cell.size as usize > offset {
            cell.size = cell.size - old + replacement.len() as u32;
        }
    }
    cells.splice(offset..offset + old as usize, replacement.iter().copied());
}

/// Numbers the variables by first occurrence, and returns how many there are.
pub fn renumber(cells: &mut [TermCell]) -> usize {
    let mut images = SmallVec::<[Option<Head>; 16]>::new();
    let mut count = 0;
    for cell in cells.iter_mut().filter(|cell| cell.head.is_variable()) {
        let old = cell.head.index();
        if old >= images.len() {
            images.resize(old + 1, None);
        }
        cell.head = *images[old].get_or_insert_with(|| {
            count += 1;
            Head::variable(count - 1)
        });
    }
    count
}
