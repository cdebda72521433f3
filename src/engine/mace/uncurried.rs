//! The table search on the uncurried problem. Its sizes say nothing about those of the original.

use std::sync::Arc;

use super::{MaceSearch, MaceStrategy};
use crate::logic::Problem;
use crate::preprocess::{Uncurried, prepare};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

pub struct UncurriedSearch<'a> {
    uncurried: Uncurried,
    tables: MaceSearch<'a>,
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
        let prepared = Arc::new(prepare(&uncurried.problem, 1, stop)?);
        let tables =
            MaceSearch::new(&prepared, strategy, settings, SizeLowerBound::default(), stop)?;
        Ok(UncurriedSearch { uncurried, tables, stop })
    }
}

impl Search for UncurriedSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        Ok(match self.tables.advance(until)? {
            Progress::Model(found) => (self.uncurried.restore(&found, self.stop)?)
                .map_or(Progress::Ended(DeadEnd::Incomplete), Progress::Model),
            // A refutation stands, since any model of the original gives one of the uncurried problem.
            other => other,
        })
    }

    fn work(&self) -> Work {
        self.tables.work()
    }

    fn position(&self) -> String {
        format!("uncurried {}", self.tables.position())
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert("uncurried: work", self.work());
    }
}
