//! The ways to run the MACE-style finder.

use super::options::{Complete, Grounding, RefineWith, TablesOptions};
use crate::sat::SolverKind;

/// The user's choices of method, and the portfolio's for one search.
#[derive(Clone, Copy, Debug)]
pub struct MaceStrategy {
    pub sat: SolverKind,
    pub grounding: Grounding,
    pub complete: Complete,
    pub refine_with: RefineWith,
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
        // Model learning finds some models sooner and others later. So only the ascending search
        // learns. In the others an undecided atom is false, which also leads to a refutation soonest.
        let complete = match (self.complete, schedule) {
            (Complete::Auto, SizeSchedule::Skipping | SizeSchedule::Herbrand) => Complete::Default,
            (chosen, _) => chosen,
        };
        MaceStrategy {
            sat: self.sat,
            grounding: self.grounding,
            complete,
            refine_with: self.refine_with,
            schedule,
            memory_bytes,
        }
    }
}
