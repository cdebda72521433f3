//! ID3 (Janota and Suda, section 3.2): a decision tree that fits the samples and generalises them.
//!
//! Each node takes the test that leaves the least entropy in the values. A test always separates some
//! rows, and rows with equal arguments have equal values, so every branch ends in agreement.

use super::complete::{Row, commonest, value};
use crate::answer::model::{Element, NodeId, TableBuilder};
use crate::logic::descend;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    EveryValue,
    Threshold,
}

pub fn tree(builder: &mut TableBuilder, rows: &mut [Row], test: Test) -> NodeId {
    if rows.iter().all(|row| value(row) == value(rows[0])) {
        return builder.leaf(rows.first().map_or(0, |row| value(row)));
    }
    let scored = (0..rows[0].len() - 1).filter_map(|position| {
        rows.sort_unstable_by_key(|row| row[position]);
        best_cut(rows, position, test).map(|(entropy, threshold)| (entropy, position, threshold))
    });
    let (_, position, threshold) = scored
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("rows that disagree differ in an argument");
    rows.sort_unstable_by_key(|row| row[position]);

    if test == Test::Threshold {
        let (low, high) = rows.split_at_mut(rows.partition_point(|row| row[position] <= threshold));
        let [low, high] = [low, high].map(|side| descend(|| tree(builder, side, test)));
        return builder.split(
            position,
            (0..=threshold).map(|element| (element, low)).collect(),
            high,
        );
    }
    let unseen = builder.leaf(commonest(rows.iter().copied()));
    let branch = |group: &mut [Row]| (group[0][position], descend(|| tree(builder, group, test)));
    let branches = rows.chunk_by_mut(|a, b| a[position] == b[position]).map(branch).collect();
    builder.split(position, branches, unseen)
}

/// The least entropy after a test of `position`, by which the rows are sorted, and its threshold.
fn best_cut(rows: &[Row], position: usize, test: Test) -> Option<(f64, Element)> {
    let last = rows[rows.len() - 1][position];
    if rows[0][position] == last {
        return None;
    }
    let groups = rows.chunk_by(|a, b| a[position] == b[position]);
    if test == Test::EveryValue {
        return Some((groups.map(|group| Tally::of(group).entropy()).sum(), last));
    }
    let (mut low, mut high) = (Tally::default(), Tally::of(rows));
    let cuts = groups.filter(|group| group[0][position] != last).map(|group| {
        for row in group {
            low.add(row, 1.0);
            high.add(row, -1.0);
        }
        (low.entropy() + high.entropy(), group[0][position])
    });
    cuts.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// How many rows have each value.
#[derive(Default)]
struct Tally(Vec<f64>);

impl Tally {
    fn of(rows: &[Row]) -> Tally {
        let mut tally = Tally::default();
        rows.iter().for_each(|row| tally.add(row, 1.0));
        tally
    }

    fn add(&mut self, row: Row, count: f64) {
        let value = value(row) as usize;
        self.0.resize(self.0.len().max(value + 1), 0.0);
        self.0[value] += count;
    }

    /// The entropy of the values, times the number of rows.
    fn entropy(&self) -> f64 {
        let weighted = |count: f64| if count > 1.0 { count * count.ln() } else { 0.0 };
        weighted(self.0.iter().sum()) - self.0.iter().copied().map(weighted).sum::<f64>()
    }
}
