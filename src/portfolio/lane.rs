//! Interleaves some searches on one thread, and checks the winner's answer.
//!
//! A search is built when its first turn comes, which on easy problems is never.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::pace::Pace;
use super::schedule::{Entry, Recipe, Task, provers, work_for_evidence};
use super::{Event, Observer, SHORTEST_TURN};
use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer};
use crate::check::model::{Flaw, find_flaw};
use crate::search::{Counters, DeadEnd, Progress, Search, WORK_PER_STEP, Work};
use crate::stop::Stopped;

/// A turn is this fraction of the search's work so far, up to a limit.
const TURN_FRACTION: Work = 3;
const LONGEST_TURN: Work = 100_000_000;
/// With less work than this, a search has not shown how good it is.
const FAIR_CHANCE: Work = 1_000_000;

/// What searches leave behind, besides an answer.
#[derive(Default)]
pub struct Legacy {
    pub counters: Counters,
    /// A structure that was tried and is not known to be a model.
    pub candidate: Option<Model>,
}

struct Runner<'a> {
    pace: Pace,
    recipe: Recipe,
    search: Option<Box<dyn Search + 'a>>,
}

pub struct Lane<'a> {
    task: Task<'a>,
    runners: Vec<Runner<'a>>,
    /// Of the searches that have ended.
    legacy: Legacy,
    /// The work of all turns so far.
    spent: Work,
    limit: Work,
}

impl Legacy {
    pub fn merge(&mut self, other: Legacy) {
        other
            .counters
            .into_iter()
            .for_each(|(name, n)| *self.counters.entry(name).or_default() += n);
        self.candidate = self.candidate.take().or(other.candidate);
    }

    fn inherit(&mut self, search: &mut dyn Search) {
        search.count(&mut self.counters);
        self.candidate = search.take_candidate().or(self.candidate.take());
    }
}

impl Answer {
    /// Whether no other search could do better. A search calls the sizes exhausted only when it has
    /// refuted all that the user allows.
    pub(super) fn is_final(&self) -> bool {
        !matches!(self, Answer::None(reason) if *reason != NoAnswer::SizesExhausted)
    }
}

impl Runner<'_> {
    fn work(&self) -> Work {
        self.search.as_ref().map_or(0, |search| search.work())
    }
}

impl<'a> Lane<'a> {
    pub fn new(task: Task<'a>, entries: Vec<Entry>) -> Self {
        let runner = |(pace, recipe)| Runner { pace, recipe, search: None };
        let steps = task.options.settings.step_limit;
        Lane {
            limit: steps.map_or(Work::MAX, |steps| steps.saturating_mul(WORK_PER_STEP)),
            task,
            runners: entries.into_iter().map(runner).collect(),
            legacy: Legacy::default(),
            spent: 0,
        }
    }

    pub fn run(&mut self, observe: Observer) -> Answer {
        self.interleave(observe).unwrap_or(Answer::None(NoAnswer::Stopped))
    }

    pub fn legacy(&mut self) -> Legacy {
        let mut legacy = std::mem::take(&mut self.legacy);
        let searches =
            self.runners.iter_mut().rev().filter_map(|runner| runner.search.as_deref_mut());
        searches.for_each(|search| legacy.inherit(search));
        legacy.counters.insert("steps", self.spent / WORK_PER_STEP);
        legacy
    }

    fn interleave(&mut self, observe: Observer) -> Result<Answer, Stopped> {
        let mut reason = NoAnswer::Incomplete;
        let due = |runner: &Runner| runner.pace.due(runner.work());
        while let Some(turn) = (0..self.runners.len()).min_by_key(|&i| due(&self.runners[i])) {
            self.task.stop.check()?;
            if self.spent >= self.limit {
                return Ok(Answer::None(NoAnswer::Steps));
            }
            let runner = &mut self.runners[turn];
            let position = runner.search.as_ref().map_or("starting".into(), |s| s.position());
            observe(Event::Position(position.clone()));
            let (before, lower_bound) = (runner.work(), self.task.lower_bound.get());
            let length = (before / TURN_FRACTION).clamp(SHORTEST_TURN, LONGEST_TURN);
            let until = before.saturating_add(length.min(self.limit - self.spent));
            let progress = catch_unwind(AssertUnwindSafe(|| match &mut runner.search {
                Some(search) => search.advance(until),
                None => runner.search.insert(runner.recipe.build(&self.task)?).advance(until),
            }));
            self.spent = self.spent.saturating_add(runner.work().saturating_sub(before));
            runner.pace.charge(before, runner.work());
            if runner.pace.is_rival && self.task.lower_bound.get() > lower_bound {
                self.reward(turn);
            }
            let verdict = match progress {
                Ok(Ok(Progress::Paused)) => continue,
                Ok(progress) => self.judge(turn, progress?, observe)?,
                Err(_) => Err("crashed".into()),
            };
            match verdict {
                Ok(Answer::None(ending)) if ending != NoAnswer::SizesExhausted => {
                    reason = reason.max(ending)
                }
                Ok(answer) => return Ok(answer),
                Err(fault) => {
                    observe(Event::Fault(format!("the search ({position}) {fault}")));
                    reason = NoAnswer::InternalError;
                }
            }
            if let Some(mut search) = self.runners.remove(turn).search {
                self.legacy.inherit(&mut *search);
            }
        }
        Ok(Answer::None(reason))
    }

    /// Shifts work to a search that has refuted a size, from a rival that has had its chance.
    fn reward(&mut self, winner: usize) {
        let is_beaten = |runner: &Runner| runner.pace.is_rival && runner.work() >= FAIR_CHANCE;
        let loser = (0..self.runners.len()).find(|&i| i != winner && is_beaten(&self.runners[i]));
        if let Some(Ok([winner, loser])) = loser.map(|i| self.runners.get_disjoint_mut([winner, i]))
        {
            winner.pace.overtake(&mut loser.pace);
        }
    }

    /// What the last news of a search amounts to, or else what the search did wrong.
    fn judge(
        &self,
        turn: usize,
        news: Progress,
        observe: Observer,
    ) -> Result<Result<Answer, String>, Stopped> {
        let Task { problem, options, stop, .. } = self.task;
        let has_allowed_sizes = |model: &Model| {
            let mut sorts = problem.signature.uninterpreted_sorts();
            sorts.all(|sort| options.settings.sizes().contains(&model.sizes[sort]))
        };
        let nothing = Answer::None(NoAnswer::Incomplete);
        Ok(Ok(match news {
            Progress::Model(_) if problem.is_weakened => nothing,
            Progress::Model(model) => match find_flaw(problem, &model, stop)? {
                None if has_allowed_sizes(&model) => Answer::Model(model),
                None | Some(Flaw::Undecided) => nothing,
                Some(flaw) => return Ok(Err(format!("found a wrong model: {flaw}"))),
            },
            Progress::Refuted(_) if problem.has_doubtful_axiom => nothing,
            Progress::Refuted(found) => {
                Answer::Refuted(self.evidence(&self.runners[turn], found, observe))
            }
            Progress::Paused | Progress::Ended(DeadEnd::Incomplete) => nothing,
            Progress::Ended(DeadEnd::Memory) => Answer::None(NoAnswer::Memory),
            Progress::Ended(DeadEnd::SizesExhausted) => Answer::None(NoAnswer::SizesExhausted),
        }))
    }

    /// Announces the refutation by `winner`, and then seeks the core or the proof that it lacks.
    fn evidence(
        &self,
        winner: &Runner,
        found: Option<Refutation>,
        observe: Observer,
    ) -> Refutation {
        let Task { problem, options, seeks_evidence, .. } = self.task;
        // Which core a search finds is as much a matter of chance as which model.
        let found = found.filter(|_| !options.canonical);
        let has_core = found.is_some();
        let known = found.unwrap_or_else(|| Refutation::of_whole(problem));
        if seeks_evidence || options.is_probe {
            return known;
        }
        observe(Event::Refuted(known.clone()));
        if options.canonical || (has_core && !options.proof) {
            return known;
        }
        if has_core {
            // It takes the same path again, unless a proof cannot express one of its shortcuts.
            let entry = (Pace { share: 1, ..Pace::default() }, winner.recipe.clone());
            let again = self.refute_again(vec![entry], 2 * winner.work() + SHORTEST_TURN, observe);
            if let Some(proved) = again.filter(|again| again.proof.is_some()) {
                return proved;
            }
        }
        let limit = work_for_evidence(problem, options, self.spent)
            .min(self.limit.saturating_sub(self.spent));
        let again = self.refute_again(provers(problem, options), limit, observe);
        again.filter(|again| again.proof.is_some() || !has_core).unwrap_or(known)
    }

    fn refute_again(
        &self,
        entries: Vec<Entry>,
        limit: Work,
        observe: Observer,
    ) -> Option<Refutation> {
        let mut lane = Lane::new(Task { seeks_evidence: true, ..self.task.clone() }, entries);
        lane.limit = limit;
        let answer = lane.run(observe);
        if self.task.stop.is_raised() {
            // Freeing the searches could take longer than is left to print the answer.
            std::mem::forget(lane);
        }
        match answer {
            Answer::Refuted(refutation) => Some(refutation),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::portfolio::schedule::schedule;
    use crate::search::SizeLowerBound;
    use crate::stop::Stop;
    use crate::testing::{is_model, options, read_tptp};

    /// Offers this model, or else crashes.
    struct Faulty(Option<Model>);

    impl Search for Faulty {
        fn advance(&mut self, _: Work) -> Result<Progress, Stopped> {
            Ok(Progress::Model(self.0.take().expect("a planted crash")))
        }

        fn work(&self) -> Work {
            0
        }

        fn position(&self) -> String {
            "planted".into()
        }

        fn count(&self, _: &mut Counters) {}
    }

    #[test]
    fn a_search_that_crashes_or_lies_is_reported_and_the_others_carry_on() {
        let (problem, options) = (read_tptp("fof(a,axiom,![X]: f(X) != X)."), options(""));
        let stop = Stop::default();
        let task = Task {
            problem: &problem,
            options: &options,
            stop: &stop,
            lower_bound: SizeLowerBound::default(),
            seeks_evidence: false,
        };
        let mut lane = Lane::new(task, schedule(&problem, &options, &stop).unwrap());
        for model in [None, Some(Model::trivial(&problem.signature))] {
            let search: Option<Box<dyn Search>> = Some(Box::new(Faulty(model)));
            let pace = Pace { share: u64::MAX, ..Pace::default() };
            lane.runners.push(Runner { pace, recipe: Recipe::ModuloTheories, search });
        }
        let mut faults = Vec::new();
        let answer = lane.run(&mut |event| {
            if let Event::Fault(fault) = event {
                faults.push(fault);
            }
        });
        assert!(matches!(answer, Answer::Model(model) if is_model(&problem, &model)));
        assert!(faults[0].contains("crashed") && faults[1].contains("falsifies `a`"), "{faults:?}");
    }
}
