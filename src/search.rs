//! What an engine offers to the portfolio: a search that can be paused and resumed.
//!
//! Budgets are counted work, never time, so the same input takes the same path on every run.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::answer::saturation::Saturation;
use crate::logic::FormulaId;
use crate::stop::Stopped;

/// Counted work. Engines weigh their steps so that a unit takes about 10 ns.
pub type Work = u64;

/// The work in one of the steps that users count in.
pub const WORK_PER_STEP: Work = 1000;

/// Named counters for `--stats`.
pub type Counters = BTreeMap<&'static str, u64>;

/// What the searches of one run have proved together: each model of the allowed sizes has a sort of at
/// least this size.
#[derive(Clone, Debug, Default)]
pub struct SizeLowerBound(Arc<AtomicU32>);

impl SizeLowerBound {
    pub fn get(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn raise(&self, size: u32) {
        self.0.fetch_max(size, Ordering::Relaxed);
    }
}

/// What the user asks of every search.
#[derive(Clone, Debug)]
pub struct Settings {
    /// In MiB.
    pub memory_limit: u64,
    pub step_limit: Option<u64>,
    /// The number of elements in each sort. It overrides the least and the most.
    pub size: Option<u32>,
    pub min_size: Option<u32>,
    pub max_size: Option<u32>,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            memory_limit: 4096,
            step_limit: None,
            size: None,
            min_size: None,
            max_size: None,
            seed: 0,
        }
    }
}

impl Settings {
    /// The sizes that a sort of the model may have.
    pub fn sizes(&self) -> RangeInclusive<u32> {
        self.size.or(self.min_size).unwrap_or(1)..=self.size.or(self.max_size).unwrap_or(u32::MAX)
    }

    pub fn memory_bytes(&self) -> u64 {
        self.memory_limit << 20
    }
}

pub enum Progress {
    /// The budget is spent, and the search can go on.
    Paused,
    /// A model over the problem's own signature, not yet checked.
    Model(Model),
    /// Clauses that imply those of the problem and are saturated, not yet checked.
    Saturated(Box<Saturation>),
    /// A structure that satisfies all formulas but these, which the checker cannot decide. The search
    /// can go on.
    Undecided(Model, Vec<FormulaId>),
    /// The problem has no model, finite or infinite. Not every method has evidence to show.
    Refuted(Option<Refutation>),
    /// Any model of the problem is infinite, for this reason.
    NoFiniteModel(String),
    /// The search has ended without an answer.
    Ended(DeadEnd),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DeadEnd {
    /// The method has nothing more to try.
    Incomplete,
    /// The next step would not fit in memory.
    Memory,
    /// No model has the sizes that the user allows.
    SizesExhausted,
}

pub trait Search {
    /// Goes on until there is news, or until [`Search::work`] has reached `until`.
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped>;

    /// The work charged so far.
    fn work(&self) -> Work;

    /// A few words on where the search stands, for the progress line.
    fn position(&self) -> String;

    /// Adds this search's figures to `counters`.
    fn count(&self, counters: &mut Counters);

    /// The last structure that it has tried, which is not known to be a model.
    fn take_candidate(&mut self) -> Option<Model> {
        None
    }
}
