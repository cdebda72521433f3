//! Fail masks: tuples with wildcards, all of whose completions are redundant, in a trie.

use rustc_hash::FxHashMap;

use crate::engine::smt::quantifier::quantifier::{Mask, bit};
use crate::search::Work;

const WILDCARD: u32 = u32::MAX;
const ROOT: u32 = 0;
/// Where every mask ends, after its last digit that matters.
const END: u32 = u32::MAX;

pub struct FailMasks {
    pub work: Work,
    edges: FxHashMap<(u32, u32), u32>,
    /// The digits of the last question, as far as no mask rules them out.
    path: Vec<u32>,
    /// The nodes that each prefix of the path leads to, and where those of each prefix start.
    reached: Vec<u32>,
    starts: Vec<usize>,
}

impl Default for FailMasks {
    fn default() -> FailMasks {
        let (edges, path) = Default::default();
        FailMasks { work: 0, edges, path, reached: vec![ROOT], starts: vec![0, 1] }
    }
}

impl FailMasks {
    /// Rules out the tuples that agree with `digits` on the variables in `mask`.
    pub fn insert(&mut self, digits: &[u32], mask: Mask) {
        let matters = |position: &usize| mask & bit(*position) != 0;
        let Some(last) = (0..digits.len()).rfind(matters) else { return };
        let mut node = ROOT;
        for (position, &digit) in digits[..=last].iter().enumerate() {
            self.work += 2;
            let digit = if matters(&position) { digit } else { WILDCARD };
            node = match self.edges.get(&(node, digit)) {
                Some(&END) => return,
                Some(&child) if position < last => child,
                _ => {
                    let child = if position < last { self.edges.len() as u32 + 1 } else { END };
                    self.edges.insert((node, digit), child);
                    self.path.truncate(position);
                    child
                }
            };
        }
    }

    /// Whether some mask rules out every tuple that begins with `prefix`.
    pub fn rule_out(&mut self, prefix: &[u32]) -> bool {
        let shared = self.path.iter().zip(prefix).take_while(|(old, new)| old == new).count();
        self.path.truncate(shared);
        self.starts.truncate(shared + 2);
        self.reached.truncate(self.starts[shared + 1]);
        for (position, &digit) in prefix.iter().enumerate().skip(shared) {
            for place in self.starts[position]..self.starts[position + 1] {
                self.work += 2;
                for label in [digit, WILDCARD] {
                    match self.edges.get(&(self.reached[place], label)) {
                        Some(&END) => return true,
                        child => self.reached.extend(child),
                    }
                }
            }
            self.path.push(digit);
            self.starts.push(self.reached.len());
        }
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
                masks.rule_out(&digits);
                masks.insert(&digits, mask);
                assert!(masks.rule_out(&digits));
                listed.push((digits, mask));
            }
            for_each_tuple(&[3; 4], |tuple| {
                let matches = |(digits, mask): &([u32; 4], Mask)| {
                    (0..4).all(|i| mask & bit(i) == 0 || digits[i] == tuple[i])
                };
                assert_eq!(masks.rule_out(tuple), listed.iter().any(matches));
            });
        }
    }
}
