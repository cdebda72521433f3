//! Completes some cells of a table into a total one that agrees with them.

use super::learn::{self, Branching};
use super::rows::{SampleRow, commonest, value};
use crate::answer::model::{Element, NodeId, Table, TableBuilder};
use crate::logic::descend;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completion {
    /// All other cells get this one value.
    Default(Element),
    /// An ID3 decision tree that branches on every value of an argument.
    Tree,
    /// An ID3 decision tree that compares an argument with a threshold.
    ThresholdTree,
}

/// Decided cells of one table. No two have the same arguments and different values.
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

    pub fn complete(&self, completion: Completion) -> Table {
        let mut builder = TableBuilder::default();
        let mut rows: Vec<SampleRow> = self.rows().collect();
        let root = match completion {
            Completion::Default(default) => {
                rows.retain(|row| value(row) != default);
                rows.sort_unstable();
                let default = builder.leaf(default);
                exceptions(&mut builder, &rows, 0, default)
            }
            Completion::Tree => learn::tree(&mut builder, &mut rows, Branching::EveryValue),
            Completion::ThresholdTree => learn::tree(&mut builder, &mut rows, Branching::Threshold),
        };
        builder.finish(root)
    }
}

/// The trie of sorted `rows`, which agree before `position`.
fn exceptions(
    builder: &mut TableBuilder,
    rows: &[SampleRow],
    position: usize,
    default: NodeId,
) -> NodeId {
    match rows.first() {
        None => default,
        Some(row) if position + 1 == row.len() => builder.leaf(value(row)),
        Some(_) => {
            let branch = |group: &[SampleRow]| {
                (group[0][position], descend(|| exceptions(builder, group, position + 1, default)))
            };
            let branches = rows.chunk_by(|a, b| a[position] == b[position]).map(branch).collect();
            builder.split(position, branches, default)
        }
    }
}
