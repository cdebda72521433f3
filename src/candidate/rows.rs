//! The cells of a table that are decided, as the rows of a training sample.

use crate::answer::model::Element;

/// The arguments of a cell, and then its value.
pub type SampleRow<'a> = &'a [Element];

pub fn value(row: SampleRow) -> Element {
    row[row.len() - 1]
}

/// The commonest value of the rows; among equals the least, and 0 if there are none.
pub fn commonest<'a>(rows: impl Iterator<Item = SampleRow<'a>>) -> Element {
    let mut counts = Vec::new();
    for value in rows.map(|row| value(row) as usize) {
        counts.resize(counts.len().max(value + 1), 0u32);
        counts[value] += 1;
    }
    // `max_by_key` returns the last of several maxima.
    (0..counts.len()).rev().max_by_key(|&value| counts[value]).unwrap_or(0) as Element
}
