//! A fingerprint index (Schulz, 2012): a trie over what a term has at a few fixed positions.
//!
//! A query returns a superset of the entries that it asks for. For unification, soundness rests on
//! that: an entry that is missed is an inference that is not checked.

use rustc_hash::FxHashMap;

use crate::logic::{Op, TermId, Terms};

const POSITIONS: [&[usize]; 8] = [&[], &[0], &[1], &[2], &[0, 0], &[0, 1], &[1, 0], &[1, 1]];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Head(Op),
    Variable,
    /// The position may exist in an instance.
    BelowVariable,
    /// The position exists in no instance.
    Absent,
}

fn feature(terms: &Terms, mut term: TermId, position: &[usize]) -> Feature {
    for &step in position {
        match terms.args(term).get(step) {
            Some(&arg) => term = arg,
            None if terms.is_variable(term) => return Feature::BelowVariable,
            None => return Feature::Absent,
        }
    }
    if terms.is_variable(term) { Feature::Variable } else { Feature::Head(terms.op(term)) }
}

struct IndexNode<T> {
    children: FxHashMap<Feature, usize>,
    entries: Vec<T>,
}

impl<T> Default for IndexNode<T> {
    fn default() -> Self {
        IndexNode { children: FxHashMap::default(), entries: Vec::new() }
    }
}

pub struct Index<T> {
    /// The root comes first.
    nodes: Vec<IndexNode<T>>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Index { nodes: vec![IndexNode::default()] }
    }
}

impl<T> Index<T> {
    pub fn insert(&mut self, terms: &Terms, key: TermId, entry: T) {
        let mut node = 0;
        for position in POSITIONS {
            let next = self.nodes.len();
            node = *self.nodes[node].children.entry(feature(terms, key, position)).or_insert(next);
            if node == next {
                self.nodes.push(IndexNode::default());
            }
        }
        self.nodes[node].entries.push(entry);
    }

    /// The entries whose keys may match `term`.
    pub fn generalisations(&self, terms: &Terms, term: TermId) -> Vec<&T> {
        self.retrieve(terms, term, false)
    }

    /// The entries whose keys may unify with `term`.
    pub fn unifiable(&self, terms: &Terms, term: TermId) -> Vec<&T> {
        self.retrieve(terms, term, true)
    }

    fn retrieve(&self, terms: &Terms, term: TermId, may_bind_term: bool) -> Vec<&T> {
        use Feature::{Absent, BelowVariable, Head, Variable};
        let (mut found, mut pending) = (Vec::new(), vec![(0, 0)]);
        while let Some((node, depth)) = pending.pop() {
            let IndexNode { children, entries } = &self.nodes[node];
            let Some(position) = POSITIONS.get(depth) else {
                found.extend(entries);
                continue;
            };
            let own = feature(terms, term, position);
            let fitting: &[Feature] = match own {
                Variable | BelowVariable if may_bind_term => {
                    let fits = |&(&other, _): &(&Feature, _)| own != Variable || other != Absent;
                    pending.extend(children.iter().filter(fits).map(|(_, &it)| (it, depth + 1)));
                    continue;
                }
                Head(_) => &[own, Variable, BelowVariable],
                Variable => &[Variable, BelowVariable],
                BelowVariable => &[BelowVariable],
                Absent => &[Absent, BelowVariable],
            };
            pending.extend(fitting.iter().filter_map(|it| Some((*children.get(it)?, depth + 1))));
        }
        found
    }
}
