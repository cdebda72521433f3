//! Model learning by ID3 (Janota and Suda, section 3.2): a decision tree that fits the decided cells
//! of a table, and generalises them to the others.
//!
//! Each node tests the argument that leaves the least entropy in the values:
//!
//! ```text
//! minimise  Σ over branches b:  |b|·ln |b| − Σ over values v: |b_v|·ln |b_v|
//! ```
//!
//! Every test separates some rows, and rows with equal arguments have equal values. So the recursion
//! ends, and the tree agrees with every row.

use super::rows::{SampleRow, commonest, value};
use crate::answer::model::{Element, NodeId, TableBuilder};
use crate::logic::descend;

/// The two forms of decision tree in the paper.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branching {
    /// A node has one child for each value of an argument.
    EveryValue,
    /// A node asks whether an argument is at most some element.
    Threshold,
}

/// A test that a node could make.
struct ArgumentTest {
    position: usize,
    /// Unused under [`Branching::EveryValue`].
    threshold: Element,
    /// The entropy that is left after it.
    entropy: f64,
}

/// Learns a tree from `rows`, which it reorders, and returns its root.
pub fn tree(builder: &mut TableBuilder, rows: &mut [SampleRow], branching: Branching) -> NodeId {
    if rows.iter().all(|row| value(row) == value(rows[0])) {
        return builder.leaf(rows.first().map_or(0, |row| value(row)));
    }
    let ArgumentTest { position, threshold, .. } = best_test(rows, branching);
    rows.sort_unstable_by_key(|row| row[position]);
    match branching {
        Branching::Threshold => {
            let middle = rows.partition_point(|row| row[position] <= threshold);
            debug_assert!(0 < middle && middle < rows.len(), "a test separates some rows");
            let (low_rows, high_rows) = rows.split_at_mut(middle);
            let low = descend(|| tree(builder, low_rows, branching));
            let high = descend(|| tree(builder, high_rows, branching));
            builder.split(position, (0..=threshold).map(|element| (element, low)).collect(), high)
        }
        Branching::EveryValue => {
            let unseen = builder.leaf(commonest(rows.iter().copied()));
            let mut branches = Vec::new();
            for group in rows.chunk_by_mut(|a, b| a[position] == b[position]) {
                let element = group[0][position];
                branches.push((element, descend(|| tree(builder, group, branching))));
            }
            builder.split(position, branches, unseen)
        }
    }
}

/// The first of the tests that leave the least entropy.
fn best_test(rows: &mut [SampleRow], branching: Branching) -> ArgumentTest {
    let arity = rows[0].len() - 1;
    let mut tests = Vec::new();
    for position in 0..arity {
        rows.sort_unstable_by_key(|row| row[position]);
        list_tests(rows, position, branching, &mut tests);
    }
    let best = tests.into_iter().min_by(|a, b| a.entropy.total_cmp(&b.entropy));
    best.expect("rows that disagree differ in an argument")
}

/// Appends the tests of `position` that separate some rows. The rows are sorted by that argument.
fn list_tests(
    rows: &[SampleRow],
    position: usize,
    branching: Branching,
    tests: &mut Vec<ArgumentTest>,
) {
    let largest = rows[rows.len() - 1][position];
    if rows[0][position] == largest {
        return;
    }
    let groups = rows.chunk_by(|a, b| a[position] == b[position]);
    if branching == Branching::EveryValue {
        let entropy = groups.map(|group| Histogram::of(group).entropy()).sum();
        tests.push(ArgumentTest { position, threshold: largest, entropy });
        return;
    }
    // Raising the threshold moves one group of rows from the high side to the low side.
    let (mut low, mut high) = (Histogram::default(), Histogram::of(rows));
    for group in groups.filter(|group| group[0][position] != largest) {
        for row in group {
            low.add(row, 1.0);
            high.add(row, -1.0);
        }
        let entropy = low.entropy() + high.entropy();
        tests.push(ArgumentTest { position, threshold: group[0][position], entropy });
    }
}

/// How many rows have each value.
#[derive(Default)]
struct Histogram {
    counts: Vec<f64>,
}

impl Histogram {
    fn of(rows: &[SampleRow]) -> Histogram {
        let mut histogram = Histogram::default();
        for row in rows {
            histogram.add(row, 1.0);
        }
        histogram
    }

    fn add(&mut self, row: SampleRow, count: f64) {
        let value = value(row) as usize;
        if value >= self.counts.len() {
            self.counts.resize(value + 1, 0.0);
        }
        self.counts[value] += count;
    }

    /// The entropy of the values, times the number of rows.
    fn entropy(&self) -> f64 {
        let n_log_n = |count: f64| if count > 1.0 { count * count.ln() } else { 0.0 };
        n_log_n(self.counts.iter().sum()) - self.counts.iter().copied().map(n_log_n).sum::<f64>()
    }
}
