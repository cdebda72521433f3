//! Interleaves the scheduled searches on one core, and checks the winner's answer.
//!
//! The search that is furthest behind its share of the counted work runs next. No model leaves this
//! module unchecked.

mod deferred;
mod evidence;
mod schedule;

use std::panic::{AssertUnwindSafe, catch_unwind};

use self::schedule::{Entry, schedule};
use crate::check;
use crate::logic::Problem;
use crate::model::Model;
use crate::options::Options;
use crate::proof::Refutation;
use crate::search::{Counters, DeadEnd, Progress, WORK_PER_STEP, Work};
use crate::stop::{Stop, Stopped};

/// A turn is this fraction of the search's work so far, within these bounds.
const TURN_FRACTION: Work = 3;
const SHORTEST_TURN: Work = 200_000;
const LONGEST_TURN: Work = 100_000_000;

pub enum Answer {
    /// A model that has passed the checker.
    Model(Model),
    Refuted(Refutation),
    None(NoAnswer),
}

/// When searches end for different reasons, the latest in this list is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoAnswer {
    Incomplete,
    Memory,
    SizesExhausted,
    InternalError,
    Steps,
    /// The stop flag was raised, which in the command means that time is up.
    Stopped,
    Terminated,
    Interrupted,
}

pub enum Event {
    /// A search is about to take a turn from this position.
    Position(String),
    /// A search went wrong and was dropped. The others carry on.
    Fault(String),
}

/// Holds the searches after the run, so that a caller that is about to exit need not free them.
pub struct Portfolio<'a> {
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
    live: Vec<Entry<'a>>,
    ended: Counters,
    /// The last candidate of a search that has ended.
    candidate: Option<Model>,
    /// The work of all turns so far.
    spent: Work,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, stop: &'a Stop) -> Self {
        Portfolio {
            problem,
            options,
            stop,
            live: Vec::new(),
            ended: Counters::new(),
            candidate: None,
            spent: 0,
        }
    }

    pub fn run(&mut self, observe: &mut dyn FnMut(Event)) -> Answer {
        self.interleave(observe).unwrap_or(Answer::None(NoAnswer::Stopped))
    }

    pub fn counters(&self) -> Counters {
        let mut counters = self.ended.clone();
        counters.insert("steps", self.spent / WORK_PER_STEP);
        self.live.iter().for_each(|(_, search)| search.count(&mut counters));
        counters
    }

    /// After a run without an answer, a structure that was tried and is not known to be a model.
    pub fn take_candidate(&mut self) -> Option<Model> {
        self.live
            .iter_mut()
            .find_map(|(_, search)| search.take_candidate())
            .or(self.candidate.take())
    }

    fn interleave(&mut self, observe: &mut dyn FnMut(Event)) -> Result<Answer, Stopped> {
        self.live = schedule(self.problem, self.options, self.stop)?;
        let mut reason = NoAnswer::Incomplete;
        let lag = |(share, search): &Entry| search.work() / share;
        while let Some(turn) = (0..self.live.len()).min_by_key(|&i| lag(&self.live[i])) {
            self.stop.check()?;
            let limit = self
                .options
                .settings
                .step_limit
                .map_or(Work::MAX, |steps| steps.saturating_mul(WORK_PER_STEP));
            if self.spent >= limit {
                return Ok(Answer::None(NoAnswer::Steps));
            }
            let search = &mut self.live[turn].1;
            let position = search.position();
            observe(Event::Position(position.clone()));
            let length = (search.work() / TURN_FRACTION).clamp(SHORTEST_TURN, LONGEST_TURN);
            let before = search.work();
            let until = before.saturating_add(length.min(limit - self.spent));
            let progress = catch_unwind(AssertUnwindSafe(|| search.advance(until)));
            self.spent += search.work().saturating_sub(before);
            let mut fault = |what: String| {
                observe(Event::Fault(format!("the search ({position}) {what}")));
                NoAnswer::InternalError
            };
            let ending = match progress {
                Err(_) => fault("crashed".into()),
                Ok(progress) => match progress? {
                    Progress::Paused => continue,
                    Progress::Model(_) if self.problem.is_weakened => NoAnswer::Incomplete,
                    Progress::Model(model) => {
                        match check::find_flaw(self.problem, &model, self.stop)? {
                            Some(check::Flaw::Undecided) => NoAnswer::Incomplete,
                            Some(flaw) => fault(format!("found a wrong model: {flaw}")),
                            None if self.allows(&model) => return Ok(Answer::Model(model)),
                            None => NoAnswer::Incomplete,
                        }
                    }
                    Progress::Refuted(_) if self.problem.has_doubtful_axiom => {
                        return Ok(Answer::None(NoAnswer::Incomplete));
                    }
                    Progress::Refuted(Some(refutation)) => return Ok(Answer::Refuted(refutation)),
                    Progress::Refuted(None) => {
                        return Ok(Answer::Refuted(evidence::seek(
                            self.problem,
                            self.options,
                            self.stop,
                            self.spent,
                        )));
                    }
                    Progress::Ended(DeadEnd::Incomplete) => NoAnswer::Incomplete,
                    Progress::Ended(DeadEnd::Memory) => NoAnswer::Memory,
                    Progress::Ended(DeadEnd::SizesExhausted) => {
                        return Ok(Answer::None(NoAnswer::SizesExhausted));
                    }
                },
            };
            reason = reason.max(ending);
            let (_, mut search) = self.live.remove(turn);
            search.count(&mut self.ended);
            self.candidate = search.take_candidate().or(self.candidate.take());
        }
        Ok(Answer::None(reason))
    }

    /// Whether the model has the sizes that the user asked for.
    fn allows(&self, model: &Model) -> bool {
        let sizes = self.options.settings.sizes();
        self.problem.signature.uninterpreted_sorts().all(|sort| sizes.contains(&model.sizes[sort]))
    }
}
