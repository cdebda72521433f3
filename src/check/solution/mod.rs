//! Judges a solution from any tool against its problem.

pub mod refutation;

pub const TIMEOUT: &str = "Time ran out.\n";

/// Each with what there is to tell about it, in whole lines.
pub enum Verdict {
    Verified(String),
    Refused(String),
    Undecided(String),
}
