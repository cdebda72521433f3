//! What a run can end with: a model, a refutation, or the reason why it has neither.

pub mod model;
pub mod proof;
pub mod saturation;

use self::model::Model;
use self::proof::Refutation;
use crate::logic::FormulaId;

pub enum Answer {
    /// A model that has passed the checker.
    Model(Model),
    Refuted(Refutation),
    None(NoAnswer),
}

/// A structure that a search has tried, and that is not known to be a model.
#[derive(Clone)]
pub struct UncheckedModel {
    pub model: Model,
    /// If the checker has found all formulas true but some that it cannot decide, those.
    pub undecided: Option<Vec<FormulaId>>,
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
