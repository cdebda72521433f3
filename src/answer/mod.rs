//! What a run can end with: a model, a refutation, or the reason why it has neither.

pub mod model;
pub mod proof;
pub mod saturation;

use self::model::Model;
use self::proof::Refutation;

pub enum Answer {
    /// A model that has passed the checker.
    Model(Model),
    Refuted(Refutation),
    None(NoAnswer),
}

/// When searches end for different reasons, the latest in this list is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoAnswer {
    Incomplete,
    Memory,
    SizesExhausted,
    InternalError,
    Steps,
    /// The stop flag was raised, which in the command means that time is up.
    Stopped,
    Terminated,
    Interrupted,
}
