//! A fingerprint index (Schulz 2012): it finds a superset of the terms that unify with a query, or
//! that are instances of it, by comparing hashes of the symbols at a few positions.
//!
//! A term has 32 slots of four bits. It divides them evenly among its arguments, each of which
//! takes one for its own symbol and divides the rest likewise. So where two terms agree on the path
//! to a position, they keep it in the same slot. The terms of one head are compared in one scan.

use crate::engine::saturation::term::{Term, arguments};
use crate::search::Work;

const SLOTS: u32 = 32;
const SLOT_BITS: u32 = 4;
const FULL_SLOT: u64 = (1 << SLOT_BITS) - 1;

#[derive(Clone, Copy, Default)]
struct Fingerprint {
    /// No symbol has the hash zero.
    hashes: u128,
    /// All bits of the slots that hold a symbol.
    filled: u128,
}

impl Fingerprint {
    fn of(term: &Term) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        fingerprint.fill(term, 0, SLOTS);
        fingerprint
    }

    /// Divides the slots from `start` to `end` among the arguments of `term`.
    fn fill(&mut self, term: &Term, mut start: u32, end: u32) {
        let mut waiting = arguments(term).count() as u32;
        for argument in arguments(term) {
            if start == end {
                return;
            }
            let share = (end - start).div_ceil(waiting);
            let head = argument[0].head;
            if !head.is_variable() {
                let hash = 1 + (head.scrambled() >> 32) % FULL_SLOT;
                self.hashes |= u128::from(hash) << (SLOT_BITS * start);
                self.filled |= u128::from(FULL_SLOT) << (SLOT_BITS * start);
                self.fill(argument, start + 1, start + share);
            }
            start += share;
            waiting -= 1;
        }
    }
}

/// What the terms that are sought are to the query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexRelation {
    Unifiable,
    Instance,
}

struct Bucket<T> {
    fingerprints: Vec<Fingerprint>,
    values: Vec<T>,
}

pub struct FingerprintIndex<T> {
    /// That of the variables, and then one for each other head.
    buckets: Vec<Bucket<T>>,
    len: usize,
}

impl<T> Default for FingerprintIndex<T> {
    fn default() -> Self {
        FingerprintIndex { buckets: Vec::new(), len: 0 }
    }
}

fn bucket_of(term: &Term) -> usize {
    if term[0].head.is_variable() { 0 } else { 1 + term[0].head.index() }
}

impl<T: Copy> FingerprintIndex<T> {
    pub fn bytes(&self) -> usize {
        // A growing vector is two thirds full on average.
        self.len * (size_of::<Fingerprint>() + size_of::<T>()) * 3 / 2
            + self.buckets.len() * size_of::<Bucket<T>>()
    }

    pub fn insert(&mut self, term: &Term, value: T) {
        while self.buckets.len() <= bucket_of(term) {
            self.buckets.push(Bucket { fingerprints: Vec::new(), values: Vec::new() });
        }
        let bucket = &mut self.buckets[bucket_of(term)];
        bucket.fingerprints.push(Fingerprint::of(term));
        bucket.values.push(value);
        self.len += 1;
    }

    pub fn retain(&mut self, keeps: impl Fn(T) -> bool) -> Work {
        let work = (self.len + self.buckets.len() / 4) as Work;
        for Bucket { fingerprints, values } in &mut self.buckets {
            self.len -= values.len();
            let mut old = values.iter();
            fingerprints.retain(|_| old.next().is_some_and(|&value| keeps(value)));
            values.retain(|&value| keeps(value));
            self.len += values.len();
        }
        work
    }

    /// Visits the value of each term that may stand in `relation` to `query`, whatever its sort.
    pub fn retrieve(
        &self,
        query: &Term,
        relation: IndexRelation,
        mut visit: impl FnMut(T),
    ) -> Work {
        let ours = Fingerprint::of(query);
        let mut scanned = 0;
        let mut scan = |bucket: &Bucket<T>| {
            scanned += 1 + bucket.values.len();
            for (theirs, &value) in bucket.fingerprints.iter().zip(&bucket.values) {
                let compared = match relation {
                    IndexRelation::Unifiable => ours.filled & theirs.filled,
                    IndexRelation::Instance => ours.filled,
                };
                if (ours.hashes ^ theirs.hashes) & compared == 0 {
                    scanned += 4;
                    visit(value);
                }
            }
        };
        if query[0].head.is_variable() {
            self.buckets.iter().for_each(scan);
        } else {
            self.buckets.get(bucket_of(query)).map(&mut scan);
            self.buckets.first().filter(|_| relation == IndexRelation::Unifiable).map(scan);
        }
        (10 + scanned / 5) as Work
    }
}
