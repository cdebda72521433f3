//! What a run can end with: a model, a saturation, a refutation, or the reason why it has none.

pub mod model;
pub mod proof;
pub mod saturation;

use std::sync::Arc;

use self::model::Model;
use self::proof::Refutation;
use self::saturation::Saturation;
use crate::logic::FormulaId;
use crate::stop::Stopped;

pub enum Answer {
    /// A model that has passed the checker.
    Model(Model),
    /// A saturation that has passed the checker. There is a model, which may be infinite.
    Saturated(Arc<Saturation>),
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
    /// It is proved that no finite model exists, and nothing else would do or was found.
    NoFiniteModel,
    InternalError,
    Steps,
    /// The stop flag was raised, which in the command means that time is up.
    Stopped,
    Terminated,
    Interrupted,
}

impl From<Stopped> for NoAnswer {
    fn from(_: Stopped) -> NoAnswer {
        NoAnswer::Stopped
    }
}
