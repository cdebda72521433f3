//! A search that is built only when its first turn comes, which on easy problems is never.

use crate::search::{Counters, Progress, Search, Work};
use crate::stop::Stopped;

pub struct Deferred<Build, S> {
    build: Build,
    search: Option<S>,
}

impl<Build: Fn() -> Result<S, Stopped>, S> Deferred<Build, S> {
    pub fn new(build: Build) -> Self {
        Deferred { build, search: None }
    }
}

impl<Build: Fn() -> Result<S, Stopped>, S: Search> Search for Deferred<Build, S> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        match &mut self.search {
            Some(search) => search.advance(until),
            None => self.search.insert((self.build)()?).advance(until),
        }
    }

    fn work(&self) -> Work {
        self.search.as_ref().map_or(0, S::work)
    }

    fn position(&self) -> String {
        self.search.as_ref().map_or("starting".into(), S::position)
    }

    fn count(&self, counters: &mut Counters) {
        self.search.iter().for_each(|search| search.count(counters));
    }
}
