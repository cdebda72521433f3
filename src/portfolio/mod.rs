//! Runs the scheduled searches, on one thread or on several, and returns the first answer.
//!
//! No model leaves this module unchecked.

mod finders;
mod lane;
mod least;
mod pace;
mod schedule;
mod threads;

use self::lane::{Lane, Legacy};
use self::schedule::{Task, schedule};
use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer};
use crate::logic::Problem;
use crate::options::Options;
use crate::search::{Counters, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// No search is given less work than this at a time.
const SHORTEST_TURN: Work = 200_000;

pub enum Event {
    /// A search is about to take a turn from this position.
    Position(String),
    /// A search went wrong and was dropped. The others carry on.
    Fault(String),
    /// The problem is refuted, with this core. A smaller core or a proof may still be sought.
    Refuted(Refutation),
    /// Why a model that was found is not the answer.
    Withheld(&'static str),
}

type Observer<'a> = &'a mut dyn FnMut(Event);

/// Holds the searches after the run, so that a caller that is about to exit need not free them.
pub struct Portfolio<'a> {
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
    lane: Option<Lane<'a>>,
    legacy: Legacy,
    lower_bound: SizeLowerBound,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, stop: &'a Stop) -> Self {
        Portfolio {
            problem,
            options,
            stop,
            lane: None,
            legacy: Legacy::default(),
            lower_bound: SizeLowerBound::default(),
        }
    }

    pub fn run(&mut self, observe: Observer) -> Answer {
        let Portfolio { problem, options, stop, .. } = *self;
        match self.race(observe).unwrap_or(Answer::None(NoAnswer::Stopped)) {
            Answer::Model(model) if options.minimal || options.canonical => {
                least::improve(problem, model, options, stop, observe)
            }
            answer => answer,
        }
    }

    pub fn counters(&self) -> Counters {
        self.legacy.counters.clone()
    }

    /// What the searches have proved together: each model has a sort of at least this size.
    #[cfg(test)]
    pub fn size_lower_bound(&self) -> u32 {
        self.lower_bound.get()
    }

    /// After a run without an answer, a structure that was tried and is not known to be a model.
    pub fn take_candidate(&mut self) -> Option<Model> {
        self.legacy.candidate.take()
    }

    fn race(&mut self, observe: Observer) -> Result<Answer, Stopped> {
        let Portfolio { problem, options, stop, .. } = *self;
        let (entries, lower_bound) = (schedule(problem, options, stop)?, self.lower_bound.clone());
        let task = Task {
            problem,
            options,
            stop,
            lower_bound: lower_bound.clone(),
            seeks_evidence: false,
        };
        let mut answer;
        if options.jobs().min(entries.len()) > 1 {
            answer = threads::race(&task, entries, observe, &mut self.legacy);
        } else {
            let lane = self.lane.insert(Lane::new(task, entries));
            answer = lane.run(observe);
            self.legacy = lane.legacy();
        }
        if let Answer::Model(model) = &mut answer {
            let is_free_to_shrink = *options.settings.sizes().start() == 1;
            let size = model.size(&problem.signature).filter(|_| is_free_to_shrink);
            model.is_minimal = size.map(|size| size <= lower_bound.get().max(1));
        }
        Ok(answer)
    }
}
