//! Fail masks, from *Fair and Adventurous Enumeration of Quantifier Instantiations*, section IV.
//!
//! When an instance is redundant, its fail mask says which variables make it so. [`Round::add`] finds
//! the mask: it is the variables of the literal to blame, where the paper drops variables one by one.
//!
//! A tuple is written as digits, each the place of a term among the candidates for its variable. With
//! wildcards outside the mask, as in `(5, ?, 3)`, it stands for tuples that are all redundant. A trie
//! holds these patterns. Successive look-ups share long prefixes, so each goes on with the last walk.
//!
//! [`Round::add`]: crate::engine::smt::quantifier::round::Round::add

use rustc_hash::FxHashMap;

use crate::engine::smt::quantifier::compiled::{Mask, bit};
use crate::search::Work;

type TrieNode = u32;

const WILDCARD: u32 = u32::MAX;
const ROOT: TrieNode = 0;
/// Where every pattern ends, after its last digit that is no wildcard.
const END: TrieNode = TrieNode::MAX;

pub struct FailMasks {
    /// The work done since the owner last took it.
    pub work: Work,
    /// The child of a node under a digit or [`WILDCARD`].
    children: FxHashMap<(TrieNode, u32), TrieNode>,
    /// The digits of the last look-up, as far as no pattern excludes them.
    path: Vec<u32>,
    /// The first `n` digits of the path lead to the nodes `reached[starts[n]..starts[n + 1]]`.
    reached: Vec<TrieNode>,
    starts: Vec<usize>,
}

impl Default for FailMasks {
    fn default() -> FailMasks {
        FailMasks {
            work: 0,
            children: FxHashMap::default(),
            path: Vec::new(),
            reached: vec![ROOT],
            starts: vec![0, 1],
        }
    }
}

impl FailMasks {
    /// Excludes the tuples that agree with `digits` on the variables in `mask`.
    pub fn insert(&mut self, digits: &[u32], mask: Mask) {
        let is_in_mask = |position: usize| mask & bit(position) != 0;
        let Some(last) = (0..digits.len()).rfind(|&position| is_in_mask(position)) else { return };
        let mut node = ROOT;
        for (position, &digit) in digits[..=last].iter().enumerate() {
            self.work += 2;
            let label = if is_in_mask(position) { digit } else { WILDCARD };
            node = match self.children.get(&(node, label)) {
                // A shorter pattern subsumes this one.
                Some(&END) => return,
                Some(&child) if position < last => child,
                _ => {
                    let new_node = self.children.len() as TrieNode + 1;
                    let child = if position < last { new_node } else { END };
                    self.children.insert((node, label), child);
                    // From here on, the kept walk has missed the new edge.
                    self.path.truncate(position);
                    child
                }
            };
        }
    }

    /// Whether some pattern excludes every tuple that begins with `prefix`.
    pub fn excludes(&mut self, prefix: &[u32]) -> bool {
        let shared = self.path.iter().zip(prefix).take_while(|(old, new)| old == new).count();
        self.path.truncate(shared);
        self.starts.truncate(shared + 2);
        self.reached.truncate(self.starts[shared + 1]);
        for (position, &digit) in prefix.iter().enumerate().skip(shared) {
            for place in self.starts[position]..self.starts[position + 1] {
                self.work += 2;
                for label in [digit, WILDCARD] {
                    match self.children.get(&(self.reached[place], label)) {
                        Some(&END) => return true,
                        Some(&child) => self.reached.push(child),
                        None => {}
                    }
                }
            }
            self.path.push(digit);
            self.starts.push(self.reached.len());
        }
        debug_assert_eq!(self.starts.len(), self.path.len() + 2);
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::model::for_each_tuple;

    #[test]
    fn rules_out_exactly_the_tuples_that_match_a_mask() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (mut masks, mut listed) = (FailMasks::default(), Vec::new());
            for _ in 0..6 {
                let (digits, mask) = ([(); 4].map(|()| random.u32(0..3)), random.u64(1..16));
                masks.excludes(&digits);
                masks.insert(&digits, mask);
                assert!(masks.excludes(&digits));
                listed.push((digits, mask));
            }
            for_each_tuple(&[3; 4], |tuple| {
                let matches = |(digits, mask): &([u32; 4], Mask)| {
                    (0..4).all(|i| mask & bit(i) == 0 || digits[i] == tuple[i])
                };
                assert_eq!(masks.excludes(tuple), listed.iter().any(matches));
            });
        }
    }
}
