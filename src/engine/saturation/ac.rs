//! Equations that hold by associativity and commutativity (AC) alone.
//!
//! Such an equation is ground joinable once `xy = yx`, `(xy)z = x(yz)` and the equations between
//! products of three variables are there (Avenhaus, Hillenbrand and Löchner 2003). This test says
//! so without going through the orders of its variables.

use rustc_hash::FxHashSet;

use super::term::{Head, Term, arguments, mix, sides};

/// The cells of an equation between two products of three variables.
const CELLS_OF_ASSOCIATIVITY: usize = 11;

#[derive(Default)]
pub struct AcSymbols {
    commutative: FxHashSet<Head>,
    associative: FxHashSet<Head>,
    both: Vec<Head>,
}

impl AcSymbols {
    /// Takes note of an equation that holds without assumptions. Its variables are numbered by
    /// first occurrence.
    pub fn learn(&mut self, equation: &Term) {
        let f = equation[1].head;
        if equation.len() > CELLS_OF_ASSOCIATIVITY || arguments(sides(equation).0).count() != 2 {
            return;
        }
        let [x, y, z] = [0, 1, 2].map(Head::variable);
        let heads: Vec<Head> = equation[1..].iter().map(|cell| cell.head).collect();
        let is_new = if heads == [f, x, y, f, y, x] {
            self.commutative.insert(f)
        } else {
            heads == [f, f, x, y, z, f, x, f, y, z] && self.associative.insert(f)
        };
        if is_new && self.commutative.contains(&f) && self.associative.contains(&f) {
            self.both.push(f);
        }
    }

    /// Whether `equation` is redundant for this reason. It compares hashes, so it errs once in 2⁶⁴
    /// times, and then loses a clause.
    pub fn is_tautology(&self, equation: &Term) -> bool {
        let (left, right) = sides(equation);
        !self.both.is_empty()
            && equation.len() > CELLS_OF_ASSOCIATIVITY
            && left.len() == right.len()
            && self.hash(left) == self.hash(right)
    }

    fn hash(&self, term: &Term) -> u64 {
        let head = term[0].head;
        if self.both.contains(&head) {
            return mix(head.scrambled() ^ self.sum_of_factors(head, term));
        }
        arguments(term)
            .fold(head.scrambled(), |hash, argument| mix(mix(hash) ^ self.hash(argument)))
    }

    fn sum_of_factors(&self, product: Head, term: &Term) -> u64 {
        if term[0].head != product {
            return self.hash(term);
        }
        arguments(term).map(|part| self.sum_of_factors(product, part)).fold(0, u64::wrapping_add)
    }
}
