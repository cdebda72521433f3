//! What an engine offers to the portfolio: a search that can be paused and resumed.
//!
//! Budgets are counted work, never time, so the same input takes the same path on every run.

use std::collections::BTreeMap;

use crate::model::Model;
use crate::stop::Stopped;

/// Counted work. Engines weigh their steps so that a unit takes about 10 ns.
pub type Work = u64;

/// Named counters for `--stats`.
pub type Counters = BTreeMap<&'static str, u64>;

pub enum Progress {
    /// The budget is spent, and the search can go on.
    Paused,
    /// A model over the problem's own signature, not yet checked.
    Model(Model),
    /// The problem has no model, finite or infinite.
    Refuted,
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
}
