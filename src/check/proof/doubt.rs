//! The outcome of checking one step.

/// Why a step was not verified.
pub enum Doubt {
    /// With the rest of a sentence that starts with the step.
    Wrong(&'static str),
    /// The replay cannot tell, so the step is taken on trust.
    Unsettled,
}

pub type Checked<T = ()> = Result<T, Doubt>;

pub fn require(holds: bool, reason: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Doubt::Wrong(reason)) }
}
