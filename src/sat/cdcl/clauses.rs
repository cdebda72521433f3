//! Clauses side by side in one array, each a short header and then its literals.

use super::Lit;
use super::trace::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClauseRef(u32);

/// The words of a header.
const LENGTH: usize = 0;
const ORIGIN: usize = 1;
/// The number of decision levels in a learned clause, and 0 in a clause that must be kept.
const GLUE: usize = 2;
/// The number of the last conflict that the clause took part in.
const LAST_USE: usize = 3;
const HEADER: usize = 4;

#[derive(Default)]
pub struct Clauses {
    words: Vec<Lit>,
}

impl Clauses {
    pub fn add(&mut self, literals: &[Lit], origin: Origin, glue: u32) -> ClauseRef {
        let clause = ClauseRef(self.words.len() as u32);
        self.words.extend([literals.len() as u32, origin.raw(), glue, 0].map(Lit));
        self.words.extend_from_slice(literals);
        clause
    }

    /// Copies a clause of `other`.
    pub fn copy_from(&mut self, other: &Clauses, clause: ClauseRef) -> ClauseRef {
        let copy = ClauseRef(self.words.len() as u32);
        let length = HEADER + other.literals(clause).len();
        self.words.extend_from_slice(&other.words[clause.0 as usize..][..length]);
        copy
    }

    fn field(&self, clause: ClauseRef, field: usize) -> u32 {
        self.words[clause.0 as usize + field].0
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.0 as usize + HEADER..][..self.field(clause, LENGTH) as usize]
    }

    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let length = self.field(clause, LENGTH) as usize;
        &mut self.words[clause.0 as usize + HEADER..][..length]
    }

    pub fn origin(&self, clause: ClauseRef) -> Origin {
        Origin::from_raw(self.field(clause, ORIGIN))
    }

    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.field(clause, GLUE)
    }

    pub fn last_use(&self, clause: ClauseRef) -> u32 {
        self.field(clause, LAST_USE)
    }

    pub fn mark_used(&mut self, clause: ClauseRef, conflict: u64) {
        self.words[clause.0 as usize + LAST_USE] = Lit(conflict as u32);
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.words[..]) as u64
    }
}
