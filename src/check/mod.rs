//! Judges an answer against the problem as it was read.
//!
//! It shares no code with the passes or the engines, so that a fault there cannot vouch for itself.

pub mod account;
pub mod model;
pub mod proof;
pub mod saturation;
pub mod solution;
