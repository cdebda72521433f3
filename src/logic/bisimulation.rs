//! Which states of a deterministic system unfold to the same infinite tree.
//!
//! Two values of a codatatype are equal exactly if they are bisimilar. The classes are found by
//! Moore's partition refinement, which is quadratic at worst.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A node of a tree, whose children are the states at the places `successors`.
pub struct State<Label> {
    pub label: Label,
    pub successors: Vec<usize>,
}

/// For each state, the place of the first state that is bisimilar to it.
pub fn representatives<Label: Eq + Hash>(states: &[State<Label>]) -> Vec<usize> {
    let mut classes = first_with_same_key(states.iter().map(|state| &state.label));
    loop {
        let refined = first_with_same_key(states.iter().zip(&classes).map(|(state, &class)| {
            (class, state.successors.iter().map(|&next| classes[next]).collect::<Vec<_>>())
        }));
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}

fn first_with_same_key<Key: Eq + Hash>(keys: impl Iterator<Item = Key>) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    keys.enumerate().map(|(place, key)| *firsts.entry(key).or_insert(place)).collect()
}
