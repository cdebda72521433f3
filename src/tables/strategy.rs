//! The ways to run the engine, and which of them suit a problem.

use super::knob;
use super::options::{Complete, Grounding, RefineWith, TablesOptions};
use crate::prepare::Prepared;
use crate::sat::SolverKind;
use crate::search::Settings;

/// One way to run the engine.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub sat: SolverKind,
    pub grounding: Grounding,
    pub complete: Complete,
    /// Whether a counterexample uses the problem's constants in place of the elements that they name.
    pub own_constants: bool,
    pub course: Course,
    pub memory_bytes: u64,
}

/// How a search goes through the sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// From the least up, refuting each.
    Ascending,
    /// From the least up, leaving a size undecided once it proves hard. A larger one is often easier.
    Impatient,
    /// With all separable constants different from the start, as in a Herbrand model.
    Herbrand,
}

impl TablesOptions {
    /// Whether the user has chosen any of the engine's methods.
    pub fn is_steered(&self) -> bool {
        *self != TablesOptions::default()
    }

    /// The strategies for a problem, each with its share of the work. They divide `memory_bytes`.
    pub fn strategies(
        &self,
        prepared: &Prepared,
        settings: &Settings,
        memory_bytes: u64,
    ) -> Vec<(u64, Strategy)> {
        let domains = &prepared.domains;

        let is_open_ended = *settings.sizes().end() == u32::MAX;
        let is_separable =
            is_open_ended && domains.iter().any(|d| d.separable.len() > d.clique.len().max(1));
        let mut courses = match (prepared.is_bounded(), is_separable) {
            (true, true) => vec![(100, Course::Ascending), (100, Course::Herbrand)],
            (true, false) => vec![(200, Course::Ascending)],
            (false, true) => {
                vec![(140, Course::Ascending), (40, Course::Impatient), (20, Course::Herbrand)]
            }
            (false, false) => vec![(150, Course::Ascending), (50, Course::Impatient)],
        };
        courses.retain(|&(_, course)| is_open_ended || course == Course::Ascending);
        if knob("ONLY", 9) < 9 {
            courses.retain(|c| c.1 as u64 == knob("ONLY", 9));
        }
        let strategy = |course| Strategy {
            sat: self.sat,
            grounding: self.grounding,
            // A Herbrand search builds least models, from which a refutation follows soonest.
            complete: match (self.complete, course) {
                (Complete::Auto, Course::Herbrand) => Complete::Default,
                (chosen, _) => chosen,
            },
            own_constants: self.refine_with == RefineWith::Constants,
            course,
            memory_bytes: memory_bytes / courses.len() as u64,
        };
        courses.iter().map(|&(share, course)| (share, strategy(course))).collect()
    }
}
