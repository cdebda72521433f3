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
    /// Whether separable constants all get different elements from the start, as in a Herbrand model.
    pub separate_constants: bool,
    pub memory_bytes: u64,
}

impl TablesOptions {
    /// Whether the user has chosen any of the engine's methods.
    pub fn is_steered(&self) -> bool {
        *self != TablesOptions::default()
    }

    /// The strategies for a problem, each with its share of the work.
    pub fn strategies(&self, prepared: &Prepared, settings: &Settings) -> Vec<(u64, Strategy)> {
        let ascending = Strategy {
            sat: self.sat,
            grounding: self.grounding,
            complete: self.complete,
            own_constants: self.refine_with == RefineWith::Constants,
            separate_constants: false,
            memory_bytes: settings.memory_bytes() / 2,
        };
        let mut strategies = vec![(120, ascending)];
        let is_separable =
            prepared.domains.iter().any(|d| d.separable.len() > d.clique.len().max(1));
        let is_bounded = prepared.domains.iter().all(|domain| domain.bound.is_some());
        if is_separable && *settings.sizes().end() == u32::MAX {
            let share = if is_bounded { 120 } else { 20 };
            strategies.push((share, Strategy { separate_constants: true, complete: if self.complete == Complete::Auto { Complete::Default } else { self.complete }, ..ascending }));
        }
        match knob("ONLY", 9) {
            9 => strategies,
            n => strategies.into_iter().skip(n as usize).take(1).collect(),
        }
    }
}
