//! Candidate models: completes the cells that a ground solver has decided into total tables, and
//! finds the instances of clauses that those tables falsify.

mod complete;
mod falsify;
mod lanes;
mod learn;
mod reorder;
mod rows;
#[cfg(test)]
mod tests;

pub use complete::{ANY, Completion, Fallback, Samples};
pub use falsify::{Falsifier, Quota};
pub use reorder::reorder;
