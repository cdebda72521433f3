//! Table completion, for every engine: extends some cells of a table to a total one that agrees
//! with them.
//!
//! The cells form a defining map (Reynolds and others, 2013): an argument may be a wildcard, and the
//! most specific cell that fits decides. Where none fits, a [`Fallback`] does, or a learned tree.

use super::learn::{self, Branching};
use super::rows::{SampleRow, commonest, value};
use crate::answer::model::{Element, NodeId, Table, TableBuilder};
use crate::logic::descend;
use crate::search::Work;
use crate::tunables::tunables;

/// An argument that fits every element. It sorts after them all.
pub const ANY: Element = Element::MAX;

const WORK_PER_STEP: Work = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completion {
    /// All other cells get this one value.
    Default(Element),
    /// An ID3 decision tree that branches on every value of an argument.
    Tree,
    /// An ID3 decision tree that compares an argument with a threshold.
    ThresholdTree,
}

/// The value of a cell that no sample fits.
#[derive(Clone, Copy)]
pub enum Fallback<'a> {
    Value(Element),
    /// An argument that no sample has behaves as the element given for its position. Failing that, it
    /// behaves as most others do. The samples must have no wildcards.
    Projection(&'a [Option<Element>]),
}

/// Decided cells of one table. Of two that are equally specific and both fit, the first decides.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Samples {
    arity: usize,
    /// For each cell, its arguments and then its value.
    rows: Vec<Element>,
}

impl Samples {
    pub fn new(arity: usize) -> Samples {
        Samples { arity, rows: Vec::new() }
    }

    pub fn add(&mut self, args: &[Element], value: Element) {
        debug_assert_eq!(args.len(), self.arity);
        self.rows.extend_from_slice(args);
        self.rows.push(value);
    }

    /// How many elements the samples hold, which measures the work of completing them.
    pub fn volume(&self) -> usize {
        self.rows.len()
    }

    fn rows(&self) -> impl Iterator<Item = SampleRow<'_>> {
        self.rows.chunks_exact(self.arity + 1)
    }

    pub fn commonest_value(&self) -> Element {
        commonest(self.rows())
    }

    /// For samples without wildcards.
    pub fn complete(&self, completion: Completion) -> Table {
        debug_assert!(!self.rows.contains(&ANY));
        let branching = match completion {
            Completion::Default(default) => {
                let (table, _) = self.defining_map(Fallback::Value(default));
                return table;
            }
            Completion::Tree => Branching::EveryValue,
            Completion::ThresholdTree => Branching::Threshold,
        };
        let mut builder = TableBuilder::default();
        let root = learn::tree(&mut builder, &mut self.rows().collect::<Vec<_>>(), branching);
        builder.finish(root)
    }

    /// The table in which the most specific sample that fits decides, and the work that it took.
    ///
    /// Overlapping wildcards can make it exponentially large. Then they are dropped.
    pub fn defining_map(&self, fallback: Fallback) -> (Table, Work) {
        let has_wildcards = self.rows.contains(&ANY);
        let mut entries: Vec<RankedRow> = Vec::new();
        for (place, row) in self.rows().enumerate() {
            // A cell with the default value matters only as an exception to a wildcard.
            let is_default = matches!(fallback, Fallback::Value(default) if default == value(row));
            if has_wildcards || !is_default {
                let wildcards = row.iter().filter(|&&arg| arg == ANY).count();
                entries.push(RankedRow { row, rank: (wildcards, place) });
            }
        }
        let mut trie = TrieBuilder {
            builder: TableBuilder::default(),
            arity: self.arity,
            fallback,
            has_wildcards,
            steps: 0,
            most_steps: usize::MAX,
        };
        if has_wildcards {
            trie.most_steps = tunables().most_steps_per_cell * self.volume();
        }
        trie.sort(&mut entries, 0);
        let root = trie.build(&entries, 0).unwrap_or_else(|| {
            entries.retain(|entry| !entry.row.contains(&ANY));
            trie.most_steps = usize::MAX;
            trie.build(&entries, 0).expect("the second try has no limit")
        });
        let work = 10 + WORK_PER_STEP * (self.volume() + trie.steps) as Work;
        (trie.builder.finish(root), work)
    }
}

#[derive(Clone, Copy)]
struct RankedRow<'a> {
    row: SampleRow<'a>,
    /// The number of wildcards, and the place among the samples. The least rank decides.
    rank: (usize, usize),
}

struct TrieBuilder<'a> {
    builder: TableBuilder,
    arity: usize,
    fallback: Fallback<'a>,
    has_wildcards: bool,
    steps: usize,
    most_steps: usize,
}

impl TrieBuilder<'_> {
    /// Sorts by the arguments from `position` on. Of the rows that agree on those, keeps the best.
    fn sort(&self, entries: &mut Vec<RankedRow>, position: usize) {
        let arity = self.arity;
        entries.sort_unstable_by_key(|entry| (&entry.row[position..arity], entry.rank));
        entries.dedup_by_key(|entry| &entry.row[position..arity]);
    }

    /// The diagram for sorted rows that all fit the arguments before `position`.
    fn build(&mut self, entries: &[RankedRow], position: usize) -> Option<NodeId> {
        if let Some(value) = self.constant_value(entries, position) {
            return Some(self.builder.leaf(value));
        }
        self.steps += entries.len();
        if self.steps > self.most_steps {
            return None;
        }
        let (specific, wild) =
            entries.split_at(entries.partition_point(|entry| entry.row[position] != ANY));
        let mut branches = Vec::new();
        for group in specific.chunk_by(|one, other| one.row[position] == other.row[position]) {
            let child = if wild.is_empty() {
                descend(|| self.build(group, position + 1))?
            } else {
                let mut fitting = [group, wild].concat();
                self.sort(&mut fitting, position + 1);
                descend(|| self.build(&fitting, position + 1))?
            };
            branches.push((group[0].row[position], child));
        }
        let otherwise = match self.fallback {
            Fallback::Value(_) => descend(|| self.build(wild, position + 1))?,
            Fallback::Projection(elements) => projected(&branches, elements[position]),
        };
        Some(self.builder.split(position, branches, otherwise))
    }

    /// The value of all cells that are left, where it is plain that they have one.
    fn constant_value(&self, entries: &[RankedRow], position: usize) -> Option<Element> {
        let default = match self.fallback {
            Fallback::Value(default) => default,
            Fallback::Projection(_) => 0,
        };
        let Some(last) = entries.last() else { return Some(default) };
        if position == self.arity {
            return Some(value(last.row));
        }
        if !self.has_wildcards {
            return None;
        }
        // A row that fits everything sorts last, and hides the rows of greater rank.
        let fits_all = last.row[position..self.arity].iter().all(|&arg| arg == ANY);
        let rest = if fits_all { value(last.row) } else { default };
        let is_hidden = |entry: &RankedRow| fits_all && entry.rank > last.rank;
        entries.iter().all(|entry| value(entry.row) == rest || is_hidden(entry)).then_some(rest)
    }
}

/// The child for `element`, or else the commonest child; among equals the least.
fn projected(branches: &[(Element, NodeId)], element: Option<Element>) -> NodeId {
    if let Some(&(_, child)) = branches.iter().find(|&&(listed, _)| Some(listed) == element) {
        return child;
    }
    let mut children: Vec<NodeId> = branches.iter().map(|&(_, child)| child).collect();
    children.sort_unstable();
    let runs = children.chunk_by(|one, other| one == other);
    runs.rev().max_by_key(|run| run.len()).expect("there is a row")[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::model::for_each_tuple;

    #[test]
    fn the_most_specific_sample_that_fits_decides() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let arity = rng.usize(..=3);
            let mut samples = Samples::new(arity);
            for _ in 0..rng.usize(..8) {
                let args: Vec<Element> =
                    (0..arity).map(|_| [0, 1, 2, ANY][rng.usize(..4)]).collect();
                if args.contains(&ANY) || !samples.rows().any(|row| row[..arity] == args) {
                    samples.add(&args, rng.u32(..3));
                }
            }
            let (table, _) = samples.defining_map(Fallback::Value(1));
            for_each_tuple(&vec![4; arity], |args| {
                let fits =
                    |row: &SampleRow| args.iter().zip(*row).all(|(a, b)| a == b || *b == ANY);
                let wildcards = |row: &SampleRow| row.iter().filter(|&&arg| arg == ANY).count();
                let best = samples.rows().filter(fits).min_by_key(wildcards);
                assert_eq!(table.get(args), best.map_or(1, value), "{samples:?} at {args:?}");
            });
        }
    }

    #[test]
    fn an_unlisted_argument_behaves_as_the_distinguished_element() {
        let mut samples = Samples::new(1);
        for (arg, value) in [(0, 5), (1, 7), (2, 5)] {
            samples.add(&[arg], value);
        }
        let at_nine = |element| samples.defining_map(Fallback::Projection(&[element])).0.get(&[9]);
        assert_eq!([at_nine(Some(1)), at_nine(Some(4)), at_nine(None)], [7, 5, 5]);
    }
}
