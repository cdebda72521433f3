//! Subsumption and subsumption resolution, in one search.
//!
//! ```text
//! C subsumes D                  if Cσ ⊆ D as multisets
//! C ∨ L cuts ¬Lσ from D ∨ ¬Lσ   if Cσ ⊆ D as multisets
//! ```

use super::term::{Head, Term, TermCell, arguments, literals, literals_at, mix, sides, subterm};
use crate::search::Work;
use crate::tunables::tunables;

/// A feature vector that rules out most pairs of clauses. No instance has less of any feature.
#[derive(Clone, Copy)]
pub struct Features {
    /// A Bloom filter of the symbols, and of which stands at which argument of which.
    symbols: [u64; 2],
    /// A Bloom filter of the predicates with their signs.
    signed_predicates: u32,
    literals: u16,
    cells: u16,
}

impl Features {
    pub fn of(clause: &[TermCell]) -> Features {
        let cells = clause.len() as u16;
        let mut features = Features { symbols: [0; 2], signed_predicates: 0, literals: 0, cells };
        for literal in literals(clause) {
            let head = literal[0].head;
            features.literals += 1;
            features.signed_predicates |= 1 << (head.scrambled() >> 59);
            features.add(head.with_sign(true), literal);
        }
        features
    }

    fn add(&mut self, head: Head, term: &Term) {
        let hash = head.scrambled();
        self.set(hash);
        for (position, argument) in (0..).zip(arguments(term)) {
            let below = argument[0].head;
            if !below.is_variable() {
                let position = if head.is_equality() { 0 } else { position };
                self.set(mix(hash.wrapping_add(position)) ^ below.scrambled());
                self.add(below, argument);
            }
        }
    }

    fn set(&mut self, hash: u64) {
        self.symbols[(hash >> 63) as usize] |= 1 << (hash >> 57 & 63);
    }

    /// Whether a clause with these features may subsume or cut one with the `other`.
    #[inline]
    pub fn may_simplify(&self, other: &Features) -> bool {
        let missing_predicates = self.signed_predicates & !other.signed_predicates;
        self.symbols[0] & !other.symbols[0] == 0
            && self.symbols[1] & !other.symbols[1] == 0
            && self.literals <= other.literals
            && self.cells <= other.cells
            && missing_predicates.count_ones() <= 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subsumption {
    Whole,
    /// The literal at this offset can be removed.
    Cuts(usize),
}

#[derive(Default)]
pub struct Matcher {
    /// By variable, an offset in the target.
    bindings: Vec<Option<u32>>,
    trail: Vec<usize>,
    /// The offsets of the target's literals that are taken.
    taken: Vec<usize>,
    attempts_left: u32,
    pub work: Work,
}

impl Matcher {
    fn reset(&mut self, variables: usize) {
        self.undo(0);
        self.taken.clear();
        self.bindings.resize(self.bindings.len().max(variables), None);
    }

    fn undo(&mut self, kept: usize) {
        for variable in self.trail.drain(kept..) {
            self.bindings[variable] = None;
        }
    }

    /// The offsets in `target` at which the variables of `pattern` stand, if it is an instance.
    pub fn bindings(
        &mut self,
        pattern: &Term,
        variables: usize,
        target: &Term,
    ) -> Option<&[Option<u32>]> {
        self.reset(variables);
        self.matches(pattern, target, 0).then_some(&self.bindings)
    }

    /// Matches a sequence of terms against as many, which start at `offset` in `target`.
    fn matches(&mut self, pattern: &[TermCell], target: &[TermCell], mut offset: usize) -> bool {
        self.work += 1 + pattern.len() as Work / 4;
        for cell in pattern {
            let theirs = target[offset];
            if !cell.head.is_variable() {
                if cell.head != theirs.head || cell.size > theirs.size {
                    return false;
                }
                offset += 1;
                continue;
            }
            match self.bindings[cell.head.index()] {
                Some(bound) if subterm(target, bound as usize) != subterm(target, offset) => {
                    return false;
                }
                Some(_) => {}
                None => {
                    self.bindings[cell.head.index()] = Some(offset as u32);
                    self.trail.push(cell.head.index());
                }
            }
            offset += theirs.size as usize;
        }
        true
    }

    /// What `general` does to `target`. The search gives up after some attempts.
    pub fn subsumption(
        &mut self,
        general: &[TermCell],
        variables: usize,
        target: &[TermCell],
    ) -> Option<Subsumption> {
        self.reset(variables);
        self.work += 4;
        self.attempts_left = tunables().subsumption_attempts + general.len() as u32;
        self.embed(general, target, Subsumption::Whole)
    }

    /// Maps each of the literals in `rest` to one of `target` that is not taken.
    fn embed(
        &mut self,
        rest: &[TermCell],
        target: &[TermCell],
        so_far: Subsumption,
    ) -> Option<Subsumption> {
        let Some(literal) = literals(rest).next() else { return Some(so_far) };
        let (head, rest) = (literal[0].head, &rest[literal.len()..]);
        let kept = self.trail.len();
        self.work += 2;
        for (offset, theirs) in literals_at(target) {
            let outcome = match theirs[0].head {
                same if same == head => so_far,
                opposite if opposite == head.negated() && so_far == Subsumption::Whole => {
                    Subsumption::Cuts(offset)
                }
                _ => continue,
            };
            if theirs.len() < literal.len() || self.taken.contains(&offset) {
                continue;
            }
            for is_crossed in [false, true].into_iter().take(1 + usize::from(head.is_equality())) {
                self.attempts_left = self.attempts_left.checked_sub(1)?;
                if self.matches_arguments(literal, target, offset, is_crossed) {
                    self.taken.push(offset);
                    if let found @ Some(_) = self.embed(rest, target, outcome) {
                        return found;
                    }
                    self.taken.pop();
                }
                self.undo(kept);
            }
        }
        None
    }

    fn matches_arguments(
        &mut self,
        literal: &Term,
        target: &[TermCell],
        offset: usize,
        is_crossed: bool,
    ) -> bool {
        if !is_crossed {
            return self.matches(&literal[1..], target, offset + 1);
        }
        let (left, right) = sides(literal);
        let second_side = offset + 1 + target[offset + 1].size as usize;
        self.matches(left, target, second_side) && self.matches(right, target, offset + 1)
    }
}
