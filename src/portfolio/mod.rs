//! Runs the scheduled searches, on one thread or on several, and returns the first answer.
//!
//! No model and no saturation leaves this module unchecked.

mod certify;
mod findings;
mod interleave;
mod minimize;
mod schedule;
mod shrink;
mod strategies;
mod stride;
mod table;
mod task;
mod threads;

use self::interleave::{Interleaver, Summary};
pub use self::schedule::infinox;
use self::schedule::{schedule, schedule_with_realization};
pub use self::task::Event;
use self::task::{Observer, Task};
use crate::answer::{Answer, NoAnswer, UncheckedModel};
use crate::logic::Problem;
use crate::options::Options;
use crate::search::{Counters, SizeLowerBound};
use crate::stop::{Stop, Stopped};

/// Holds the searches after the run, so that a caller that is about to exit need not free them.
pub struct Portfolio<'a> {
    problem: &'a Problem,
    realization: Option<&'a Problem>,
    options: &'a Options,
    stop: &'a Stop,
    interleaver: Option<Interleaver<'a>>,
    summary: Summary,
    lower_bound: SizeLowerBound,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, stop: &'a Stop) -> Self {
        Portfolio {
            problem,
            realization: None,
            options,
            stop,
            interleaver: None,
            summary: Summary::default(),
            lower_bound: SizeLowerBound::default(),
        }
    }

    /// Models and candidates are then of `realization`, each of whose models gives one of the problem.
    pub fn with_realization(self, realization: Option<&'a Problem>) -> Self {
        Portfolio { realization, ..self }
    }

    pub fn run(&mut self, observe: Observer) -> Answer {
        let Portfolio { options, stop, .. } = *self;
        let problem = self.realization.unwrap_or(self.problem);
        match self.race(observe).unwrap_or(Answer::None(NoAnswer::Stopped)) {
            Answer::Model(model) if options.seeks_least_model() => {
                minimize::improve(problem, model, options, stop, observe)
            }
            answer => answer,
        }
    }

    pub fn counters(&self) -> Counters {
        self.summary.counters.clone()
    }

    /// What the searches have proved together: each model has a sort of at least this size.
    #[cfg(test)]
    pub fn size_lower_bound(&self) -> u32 {
        self.lower_bound.get()
    }

    /// After a run without an answer, a structure that was tried and is not known to be a model.
    pub fn take_candidate(&mut self) -> Option<UncheckedModel> {
        self.summary.candidate.take()
    }

    fn race(&mut self, observe: Observer) -> Result<Answer, Stopped> {
        let Portfolio { problem, realization, options, stop, .. } = *self;
        let searches = match realization {
            Some(realization) => schedule_with_realization(problem, realization, options, stop)?,
            None => schedule(problem, options, stop)?,
        };
        let lower_bound = self.lower_bound.clone();
        let task = Task {
            realization,
            lower_bound: lower_bound.clone(),
            ..Task::new(problem, options, stop)
        };
        let mut answer;
        if options.jobs().min(searches.len()) > 1 {
            answer = threads::race(&task, searches, observe, &mut self.summary);
        } else {
            let interleaver = self.interleaver.insert(Interleaver::new(task.clone(), searches));
            answer = interleaver.run(observe);
            self.summary = interleaver.summary();
        }
        // One thread may have given the answer before another's news arrived.
        if let Some(why) = task.findings.infinity.get() {
            observe(Event::NoFiniteModel(why.clone()));
        }
        if let Answer::None(reason) = answer {
            answer = task.findings.answer(options, reason);
        }
        if let Answer::Model(model) = &mut answer {
            let is_free_to_shrink = *options.settings.sizes().start() == 1;
            let size =
                model.size(&realization.unwrap_or(problem).signature).filter(|_| is_free_to_shrink);
            model.is_minimal = size.map(|size| size <= lower_bound.get().max(1));
        }
        Ok(answer)
    }
}
