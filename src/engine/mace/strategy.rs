//! The ways to run the engine.

use super::options::{Complete, Grounding, RefineWith, TablesOptions};
use crate::sat::SolverKind;

/// One way to run the engine.
#[derive(Clone, Copy, Debug)]
pub struct MaceStrategy {
    pub sat: SolverKind,
    pub grounding: Grounding,
    pub complete: Complete,
    /// Whether a counterexample uses the problem's constants in place of the elements that they name.
    pub own_constants: bool,
    pub schedule: SizeSchedule,
    pub memory_bytes: u64,
}

/// How a search goes through the sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizeSchedule {
    /// From the least up, refuting each.
    Ascending,
    /// From the least up, leaving a size undecided once it proves hard. A larger one is often easier.
    Skipping,
    /// With all separable constants different from the start, as in a Herbrand model.
    Herbrand,
}

impl TablesOptions {
    /// Whether the user has chosen any of the engine's methods.
    pub fn is_steered(&self) -> bool {
        *self != TablesOptions::default()
    }

    pub fn strategy(&self, schedule: SizeSchedule, memory_bytes: u64) -> MaceStrategy {
        // Learning generalises, and so finds some models sooner and loses its way to others. The
        // other courses keep to least models, from which a refutation also follows soonest.
        let complete = match (self.complete, schedule) {
            (Complete::Auto, SizeSchedule::Skipping | SizeSchedule::Herbrand) => Complete::Default,
            (chosen, _) => chosen,
        };
        let own_constants = self.refine_with == RefineWith::Constants;
        MaceStrategy {
            sat: self.sat,
            grounding: self.grounding,
            complete,
            own_constants,
            schedule,
            memory_bytes,
        }
    }
}
