//! Fail masks: tuples with wildcards, all of whose completions are redundant, in a trie.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::smt::instantiate::quantifier::{Mask, bit};

const WILDCARD: u32 = u32::MAX;
const ROOT: u32 = 0;
/// Where every mask ends, after its last digit that matters.
const END: u32 = u32::MAX;

#[derive(Default)]
pub struct FailMasks {
    edges: FxHashMap<(u32, u32), u32>,
}

impl FailMasks {
    /// Rules out the tuples that agree with `digits` on the variables in `mask`, which is not empty.
    pub fn insert(&mut self, digits: &[u32], mask: Mask) {
        let matters = |position: &usize| mask & bit(*position) != 0;
        let Some(last) = (0..digits.len()).rfind(matters) else { return };
        let mut node = ROOT;
        for (position, &digit) in digits[..last].iter().enumerate() {
            let fresh = self.edges.len() as u32 + 1;
            let digit = if matters(&position) { digit } else { WILDCARD };
            node = *self.edges.entry((node, digit)).or_insert(fresh);
            if node == END {
                return;
            }
        }
        self.edges.insert((node, digits[last]), END);
    }

    /// Whether some mask rules out every tuple that begins with `prefix`.
    pub fn rule_out(&self, prefix: &[u32]) -> bool {
        let mut open = SmallVec::<[(u32, usize); 16]>::from_slice(&[(ROOT, 0)]);
        while let Some((node, position)) = open.pop() {
            if node == END {
                return true;
            }
            for digit in prefix.get(position).into_iter().flat_map(|&digit| [digit, WILDCARD]) {
                open.extend(self.edges.get(&(node, digit)).map(|&child| (child, position + 1)));
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::for_each_tuple;

    #[test]
    fn rules_out_exactly_the_tuples_that_match_a_mask() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (mut masks, mut listed) = (FailMasks::default(), Vec::new());
            for _ in 0..6 {
                let (digits, mask) = ([(); 4].map(|()| random.u32(0..3)), random.u64(1..16));
                masks.insert(&digits, mask);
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
