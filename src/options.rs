//! Everything that steers the search, gathered from the modules that it steers.

use std::num::NonZeroUsize;

use crate::engine::mace::TablesOptions;
use crate::engine::smt::SmtOptions;
use crate::search::Settings;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub settings: Settings,
    pub engine: Engine,
    pub goal: Goal,
    /// The number of threads, if the user has chosen it.
    pub jobs: Option<NonZeroUsize>,
    /// Whether a model counts only once its size is proved minimal.
    pub minimal: bool,
    /// Whether the model must be the least one in the canonical order.
    pub canonical: bool,
    /// What counts as a model, unless the options above call for a finite one.
    pub accepts: ModelKind,
    /// Whether the caller wants only the verdict of a refutation, and no core.
    pub is_probe: bool,
    /// Whether someone will read the model, so that its integers should be small.
    pub wants_small_numbers: bool,
    /// Whether to give up at a structure that satisfies all formulas but some undecided ones.
    pub stops_at_candidate: bool,
    /// Whether the client can read no model that has sorts and definitions of its own.
    pub needs_plain_model: bool,
    /// Whether a refutation needs its steps, and not only its core.
    pub proof: bool,
    pub tables: TablesOptions,
    pub smt: SmtOptions,
}

impl Options {
    pub fn seeks_least_model(&self) -> bool {
        self.minimal || self.canonical
    }

    /// What counts as a model. Only a finite one has a size.
    pub fn model_kind(&self) -> ModelKind {
        let Settings { size, min_size, max_size, .. } = self.settings;
        let has_size = self.seeks_least_model() || size.or(min_size).or(max_size).is_some();
        if has_size { ModelKind::Finite } else { self.accepts }
    }

    /// By default one for each core, or one under a step limit, which promises the same path on each run.
    pub fn jobs(&self) -> usize {
        let cores = || {
            std::thread::available_parallelism().ok().filter(|_| self.settings.step_limit.is_none())
        };
        self.jobs.or_else(cores).map_or(1, NonZeroUsize::get)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// All engines take turns, looking for a model and for a refutation
    #[default]
    Auto,
    /// Fixed domain sizes, with function tables as SAT variables
    Tables,
    /// Quantifier instantiation in a CDCL(T) solver
    Smt,
    /// Superposition with splitting
    Saturation,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ModelKind {
    /// A saturation is no answer.
    #[default]
    Finite,
    /// A saturation is announced at once, and is the answer if the finders come to nothing.
    PreferablyFinite,
    /// The first finite model or saturation is the answer.
    Any,
}

/// What to spend most of the effort on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    Model,
    Proof,
    #[default]
    Any,
}

impl Goal {
    /// The share of the work for a search that is good at `aim`, given its share when any will do.
    pub fn weigh(self, share: u64, aim: Goal) -> u64 {
        if self != Goal::Any && [self, Goal::Any].contains(&aim) { 10 * share } else { share }
    }
}
