//! The MACE-style search on the uncurried problem.
//!
//! Its sizes say nothing about those of the original, so it shares no lower bound with other searches.

use std::sync::Arc;

use super::search::MaceSearch;
use super::strategy::MaceStrategy;
use crate::logic::Problem;
use crate::preprocess::{Uncurried, prepare};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

pub struct UncurriedSearch<'a> {
    uncurried: Uncurried,
    search: MaceSearch<'a>,
    stop: &'a Stop,
}

impl<'a> UncurriedSearch<'a> {
    pub fn new(
        problem: &Problem,
        strategy: MaceStrategy,
        settings: &Settings,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let uncurried = Uncurried::new(problem, stop)?;
        let prepared = Arc::new(prepare(&uncurried.problem, settings.sizes(), stop)?);
        let search =
            MaceSearch::new(&prepared, strategy, settings, SizeLowerBound::default(), stop)?;
        Ok(UncurriedSearch { uncurried, search, stop })
    }
}

impl Search for UncurriedSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        Ok(match self.search.advance(until)? {
            Progress::Model(found) => match self.uncurried.restore(&found, self.stop)? {
                Some(model) => Progress::Model(model),
                None => Progress::Ended(DeadEnd::Incomplete),
            },
            Progress::Ended(DeadEnd::SizesExhausted) => Progress::Ended(DeadEnd::Incomplete),
            // A refutation stands, since any model of the original gives one of the uncurried problem.
            other => other,
        })
    }

    fn work(&self) -> Work {
        self.search.work()
    }

    fn position(&self) -> String {
        format!("uncurried {}", self.search.position())
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("uncurried: work", self.work());
    }
}
