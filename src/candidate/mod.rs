//! Candidate models: the two steps of a CEGAR loop that lie between its calls to the ground solver.
//!
//! `complete` extends the cells that the solver has decided to total tables, with a default value or
//! by a decision tree from `learn`. `falsify` finds the counterexamples: the instances of a clause
//! that those tables make false.

mod complete;
mod falsify;
mod learn;
mod reorder;
mod rows;
#[cfg(test)]
mod tests;

pub use complete::{ANY, Completion, Fallback, Samples};
pub use falsify::{Falsifier, Quota};
pub use reorder::reorder;
