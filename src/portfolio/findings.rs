//! What the searches of one run have shown, short of a finite model or a refutation.

use std::sync::{Arc, OnceLock};

use crate::answer::saturation::Saturation;
use crate::answer::{Answer, NoAnswer};
use crate::options::{ModelKind, Options};

/// All clones share what is recorded. The first of each kind stays.
#[derive(Clone, Default)]
pub struct Findings {
    /// It has passed the checker.
    pub saturation: Arc<OnceLock<Arc<Saturation>>>,
    /// Why no finite model exists.
    pub infinity: Arc<OnceLock<String>>,
}

impl Findings {
    pub fn is_satisfiable(&self) -> bool {
        self.saturation.get().is_some()
    }

    pub fn has_no_finite_model(&self) -> bool {
        self.infinity.get().is_some()
    }

    /// The answer, if no search can improve on these findings.
    pub fn final_answer(&self, options: &Options) -> Option<Answer> {
        let is_settled = options.model_kind() == ModelKind::Any || self.has_no_finite_model();
        (self.is_satisfiable() && is_settled).then(|| self.answer(options, NoAnswer::NoFiniteModel))
    }

    /// The best that can be said of a run that has ended for `reason`.
    pub fn answer(&self, options: &Options, reason: NoAnswer) -> Answer {
        match self.saturation.get() {
            Some(saturation) if options.model_kind() != ModelKind::Finite => {
                Answer::Saturated(saturation.clone())
            }
            _ if self.has_no_finite_model() && options.seeks_least_model() => {
                Answer::None(NoAnswer::NoFiniteModel)
            }
            _ if self.has_no_finite_model() => Answer::None(reason.max(NoAnswer::NoFiniteModel)),
            _ => Answer::None(reason),
        }
    }
}
