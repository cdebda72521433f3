//! Interleaves some searches on one thread, and has the winner's answer checked.
//!
//! A search is built when its first turn comes, which on easy problems is never. One that crashes
//! or offers a wrong model is dropped, and the others carry on.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::certify::certify;
use super::findings::Findings;
use super::schedule::{Scheduled, SearchKind, provers};
use super::shrink::shrink;
use super::task::{Event, Observer, Task};
use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer, UncheckedModel};
use crate::check::model::{Flaw, find_flaw};
use crate::logic::FormulaId;
use crate::search::{Counters, DeadEnd, Progress, Search, WORK_PER_STEP, Work};
use crate::stop::Stopped;
use crate::tunables::tunables;

/// What searches leave behind, besides an answer.
#[derive(Default)]
pub struct Summary {
    pub counters: Counters,
    /// A structure that was tried and is not known to be a model.
    pub candidate: Option<UncheckedModel>,
}

impl Summary {
    pub fn merge(&mut self, other: Summary) {
        for (name, figure) in &other.counters {
            *self.counters.entry(name).or_default() += figure;
        }
        if self.candidate.is_none() || other.has_checked_candidate() {
            self.candidate = other.candidate;
        }
    }

    /// Whether the candidate satisfies all formulas but some undecided ones.
    pub fn has_checked_candidate(&self) -> bool {
        self.candidate.as_ref().is_some_and(|candidate| candidate.undecided.is_some())
    }

    fn add(&mut self, runner: &mut Runner, task: &Task) {
        let Some(search) = &mut runner.search else { return };
        search.count(&mut self.counters);
        if runner.can_give_models(task)
            && !self.has_checked_candidate()
            && let Some(model) = runner.search.as_mut().and_then(|search| search.take_candidate())
        {
            self.candidate = Some(UncheckedModel { model, undecided: None });
        }
    }
}

impl Answer {
    /// Whether no other search could do better. A search calls the sizes exhausted only when it has
    /// refuted all that the user allows.
    pub(super) fn is_final(&self) -> bool {
        match self {
            Answer::None(reason) => {
                matches!(reason, NoAnswer::SizesExhausted | NoAnswer::NoFiniteModel)
            }
            _ => true,
        }
    }
}

struct Runner<'a> {
    scheduled: Scheduled,
    search: Option<Box<dyn Search + 'a>>,
}

impl Runner<'_> {
    fn work(&self) -> Work {
        self.search.as_ref().map_or(0, |search| search.work())
    }

    fn can_give_models(&self, task: &Task) -> bool {
        self.scheduled.is_realized == task.realization.is_some()
    }

    fn position(&self) -> String {
        self.search.as_ref().map_or("starting".into(), |search| search.position())
    }
}

/// How a search has ended.
enum Ending {
    Answer(Answer),
    /// With a structure that satisfies all formulas but some undecided ones.
    Candidate(Model, Vec<FormulaId>),
    /// What it did wrong.
    Fault(String),
}

pub struct Interleaver<'a> {
    task: Task<'a>,
    runners: Vec<Runner<'a>>,
    /// Whether the problem is refuted already, and is searched again for a core or a proof.
    seeks_evidence: bool,
    /// Of the searches that have ended.
    summary: Summary,
    /// The work of all turns so far.
    spent: Work,
    limit: Work,
    /// When to give up, since the least model is asked for and no finite model exists.
    deadline: Option<Work>,
}

impl<'a> Interleaver<'a> {
    pub fn new(task: Task<'a>, searches: Vec<Scheduled>) -> Self {
        let steps = task.options.settings.step_limit;
        let runner = |scheduled| Runner { scheduled, search: None };
        Interleaver {
            limit: steps.map_or(Work::MAX, |steps| steps.saturating_mul(WORK_PER_STEP)),
            task,
            runners: searches.into_iter().map(runner).collect(),
            seeks_evidence: false,
            summary: Summary::default(),
            spent: 0,
            deadline: None,
        }
    }

    pub fn run(&mut self, observe: Observer) -> Answer {
        self.take_turns(observe).unwrap_or(Answer::None(NoAnswer::Stopped))
    }

    pub fn summary(&mut self) -> Summary {
        let mut summary = std::mem::take(&mut self.summary);
        for runner in self.runners.iter_mut().rev() {
            summary.add(runner, &self.task);
        }
        summary.counters.insert("steps", self.spent / WORK_PER_STEP);
        summary
    }

    fn take_turns(&mut self, observe: Observer) -> Result<Answer, Stopped> {
        let mut reason = NoAnswer::Incomplete;
        loop {
            if let Some(answer) = self.heed_findings() {
                return Ok(answer);
            }
            let Some(index) = self.next_due() else { return Ok(Answer::None(reason)) };
            self.task.stop.check()?;
            if self.spent >= self.limit {
                return Ok(Answer::None(NoAnswer::Steps));
            }
            if self.task.options.stops_at_candidate && self.summary.has_checked_candidate() {
                return Ok(Answer::None(reason));
            }
            let position = self.runners[index].position();
            observe(Event::Position(position.clone()));
            let ending = match self.take_turn(index)? {
                Some(Progress::Paused) => continue,
                Some(Progress::Undecided(model, undecided)) => {
                    self.keep_candidate(index, model, undecided);
                    continue;
                }
                Some(Progress::Saturated(saturation))
                    if !self.runners[index].scheduled.is_realized =>
                {
                    let fault =
                        certify(&self.task, *saturation, &mut self.summary.counters, observe)?;
                    fault.map_or(Ending::Answer(Answer::None(NoAnswer::Incomplete)), Ending::Fault)
                }
                Some(progress) => self.judge(index, progress, observe)?,
                None => Ending::Fault("crashed".into()),
            };
            match ending {
                Ending::Answer(Answer::None(why)) if why != NoAnswer::SizesExhausted => {
                    reason = reason.max(why);
                }
                Ending::Answer(answer) => return Ok(answer),
                Ending::Candidate(model, undecided) => self.keep_candidate(index, model, undecided),
                Ending::Fault(fault) => {
                    observe(Event::Fault(format!("the search ({position}) {fault}")));
                    reason = NoAnswer::InternalError;
                }
            }
            self.retire(index);
        }
    }

    fn retire(&mut self, index: usize) {
        self.summary.add(&mut self.runners.remove(index), &self.task);
    }

    /// Ends the searches that the findings of any thread have made useless, so that the others have
    /// their share. Returns the answer if the findings settle it.
    fn heed_findings(&mut self) -> Option<Answer> {
        let Task { options, findings, .. } = self.task.clone();
        if let Some(answer) = findings.final_answer(options) {
            return Some(answer);
        }
        let mut freed_share = 0;
        while let Some(index) =
            self.runners.iter().position(|it| !it.scheduled.is_of_use(&findings))
        {
            freed_share += self.runners[index].scheduled.stride.share;
            self.retire(index);
        }
        // After a saturation, only a finite model or a proof that none exists can end the run.
        for Runner { scheduled, .. } in &mut self.runners {
            if let SearchKind::Infinox = scheduled.kind {
                scheduled.stride.share += freed_share;
            }
        }
        if findings.has_no_finite_model() && options.seeks_least_model() {
            // The problem may have no model at all, and then a refutation is the better answer.
            let deadline = self.spent + tunables().last_work_for_refutation;
            if self.spent >= *self.deadline.get_or_insert(deadline) {
                return Some(Answer::None(NoAnswer::NoFiniteModel));
            }
        }
        None
    }

    /// A formula of which the problem has only some instances is undecided too.
    fn keep_candidate(&mut self, index: usize, model: Model, mut undecided: Vec<FormulaId>) {
        let problem = self.task.realized().problem;
        undecided.extend(&problem.weakened_formulas);
        undecided.sort_unstable();
        undecided.dedup();
        let is_explained = !problem.is_weakened || !problem.weakened_formulas.is_empty();
        if is_explained && self.runners[index].can_give_models(&self.task) {
            let model = self.shrunk(model, &undecided);
            self.summary.candidate = Some(UncheckedModel { model, undecided: Some(undecided) });
        }
    }

    fn shrunk(&self, model: Model, undecided: &[FormulaId]) -> Model {
        let Task { problem, options, stop, .. } = self.task.realized();
        let is_wanted = options.wants_small_numbers && !options.seeks_least_model();
        if is_wanted { shrink(problem, model, undecided, stop) } else { model }
    }

    fn next_due(&self) -> Option<usize> {
        let due = |runner: &Runner| runner.scheduled.stride.due(runner.work());
        (0..self.runners.len()).min_by_key(|&index| due(&self.runners[index]))
    }

    /// Lets one search work for a while, and charges it. Returns its news, unless it has crashed.
    fn take_turn(&mut self, index: usize) -> Result<Option<Progress>, Stopped> {
        let runner = &mut self.runners[index];
        let work_before = runner.work();
        let bound_before = self.task.lower_bound.get();
        // Turns grow with the work so far, since a long search loses more by a pause.
        let length = (work_before / tunables().turn_divisor).min(tunables().longest_turn);
        let length = length.max(tunables().shortest_turn).min(self.limit - self.spent);
        let progress = catch_unwind(AssertUnwindSafe(|| {
            let search = match &mut runner.search {
                Some(search) => search,
                unbuilt => unbuilt.insert(runner.scheduled.build(&self.task)?),
            };
            search.advance(work_before.saturating_add(length))
        }));
        let work_after = runner.work();
        self.spent = self.spent.saturating_add(work_after.saturating_sub(work_before));
        runner.scheduled.stride.charge(work_before, work_after);
        if runner.scheduled.stride.refutes_sizes && self.task.lower_bound.get() > bound_before {
            self.reward(index);
        }
        progress.ok().transpose()
    }

    /// Shifts work to a search that has refuted a size, from another that has had its chance to.
    fn reward(&mut self, winner: usize) {
        let is_beaten = |runner: &Runner| {
            runner.scheduled.stride.refutes_sizes && runner.work() >= tunables().work_to_be_beaten
        };
        let mut others = (0..self.runners.len()).filter(|&index| index != winner);
        if let Some(loser) = others.find(|&index| is_beaten(&self.runners[index]))
            && let Ok([winner, loser]) = self.runners.get_disjoint_mut([winner, loser])
        {
            winner.scheduled.stride.overtake(&mut loser.scheduled.stride);
        }
    }

    /// What the last news of a search amounts to.
    fn judge(&self, index: usize, news: Progress, observe: Observer) -> Result<Ending, Stopped> {
        let runner = &self.runners[index];
        let task = if runner.scheduled.is_realized { &self.task.realized() } else { &self.task };
        let Task { problem, options, stop, .. } = *task;
        let has_allowed_sizes = |model: &Model| {
            let mut sorts = problem.signature.uninterpreted_sorts();
            sorts.all(|sort| options.settings.sizes().contains(&model.sizes[sort]))
        };
        let nothing = Answer::None(NoAnswer::Incomplete);
        Ok(Ending::Answer(match news {
            Progress::Model(_) if !runner.can_give_models(&self.task) => nothing,
            Progress::Model(_) if problem.is_weakened && problem.weakened_formulas.is_empty() => {
                nothing
            }
            Progress::Model(model) => match find_flaw(problem, &model, stop)? {
                None if problem.is_weakened => return Ok(Ending::Candidate(model, Vec::new())),
                None if has_allowed_sizes(&model) => Answer::Model(self.shrunk(model, &[])),
                None | Some(Flaw::Undecided) => nothing,
                Some(flaw) => return Ok(Ending::Fault(format!("found a wrong model: {flaw}"))),
            },
            Progress::Refuted(_) | Progress::Ended(DeadEnd::SizesExhausted)
                if runner.scheduled.is_realized =>
            {
                nothing
            }
            Progress::Refuted(_) if problem.has_doubtful_axiom => nothing,
            Progress::Refuted(_) if self.task.findings.is_satisfiable() => {
                return Ok(Ending::Fault("refuted a problem with a checked saturation".into()));
            }
            Progress::Refuted(found) => {
                Answer::Refuted(self.with_evidence(&self.runners[index], found, observe))
            }
            Progress::NoFiniteModel(why) => {
                if self.task.findings.infinity.set(why.clone()).is_ok() {
                    observe(Event::NoFiniteModel(why));
                }
                nothing
            }
            Progress::Paused
            | Progress::Undecided(..)
            | Progress::Saturated(_)
            | Progress::Ended(DeadEnd::Incomplete) => nothing,
            Progress::Ended(DeadEnd::Memory) => Answer::None(NoAnswer::Memory),
            Progress::Ended(DeadEnd::SizesExhausted) => Answer::None(NoAnswer::SizesExhausted),
        }))
    }

    /// Announces the refutation by `winner`, and then seeks the core or the proof that it lacks.
    fn with_evidence(
        &self,
        winner: &Runner,
        found: Option<Refutation>,
        observe: Observer,
    ) -> Refutation {
        let Task { problem, options, .. } = self.task;
        // Which core a search finds is as much a matter of chance as which model.
        let found = found.filter(|_| !options.canonical);
        let has_core = found.is_some();
        let known = found.unwrap_or_else(|| Refutation::of_whole(problem));
        if self.seeks_evidence || options.is_probe {
            return known;
        }
        observe(Event::Refuted(known.clone()));
        if options.canonical || (has_core && !options.proof) {
            return known;
        }
        // The winner takes the same path again, unless a proof cannot express one of its passes.
        if let Some(again) = winner.scheduled.with_proof()
            && let limit = 2 * winner.work() + tunables().shortest_turn
            && let Some(proved) = self.refute_again(vec![again], limit, observe)
            && proved.proof.is_some()
        {
            return proved;
        }
        let again = self.refute_again(provers(problem, options), self.work_for_evidence(), observe);
        again.filter(|again| again.proof.is_some() || !has_core).unwrap_or(known)
    }

    /// A proof may take long. A core may cost as much as the refutation did, or a little for each
    /// formula that it could leave out.
    fn work_for_evidence(&self) -> Work {
        let formulas = self.task.problem.formulas.len() as Work;
        let wanted = if self.task.options.proof {
            tunables().most_work_for_proof
        } else if formulas <= 1 {
            0
        } else {
            let cheap = tunables().core_work_per_formula * formulas;
            self.spent.max(cheap.min(tunables().most_work_for_cheap_core))
        };
        wanted.min(self.limit.saturating_sub(self.spent))
    }

    fn refute_again(
        &self,
        searches: Vec<Scheduled>,
        limit: Work,
        observe: Observer,
    ) -> Option<Refutation> {
        let fresh =
            Interleaver::new(Task { findings: Findings::default(), ..self.task.clone() }, searches);
        let mut interleaver = Interleaver { seeks_evidence: true, limit, ..fresh };
        let answer = interleaver.run(observe);
        if self.task.stop.is_raised() {
            // Freeing the searches could take longer than is left to print the answer.
            std::mem::forget(interleaver);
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
    use crate::answer::saturation::{
        OrderingKind, SaturatedClause, Saturation, SymbolOrder, TermOrdering,
    };
    use crate::logic::ClauseSet;
    use crate::portfolio::schedule::schedule;
    use crate::portfolio::stride::Stride;
    use crate::preprocess::clauses_to_saturate;
    use crate::stop::Stop;
    use crate::testing::{is_model, options, read_tptp};

    /// Has this news, or else crashes.
    struct Faulty(Option<Progress>);

    impl Search for Faulty {
        fn advance(&mut self, _: Work) -> Result<Progress, Stopped> {
            Ok(self.0.take().expect("a planted crash"))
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
        let task = Task::new(&problem, &options, &stop);
        let mut interleaver = Interleaver::new(task, schedule(&problem, &options, &stop).unwrap());
        for news in [None, Some(Progress::Model(Model::trivial(&problem.signature)))] {
            let mut scheduled = provers(&problem, &options).remove(0);
            scheduled.stride = Stride::with_share(u64::MAX);
            interleaver.runners.push(Runner { scheduled, search: Some(Box::new(Faulty(news))) });
        }
        let mut faults = Vec::new();
        let answer = interleaver.run(&mut |event| {
            if let Event::Fault(fault) = event {
                faults.push(fault);
            }
        });
        assert!(matches!(answer, Answer::Model(model) if is_model(&problem, &model)));
        assert!(faults[0].contains("crashed") && faults[1].contains("falsifies `a`"), "{faults:?}");
    }

    #[test]
    fn a_saturation_that_the_checker_rejects_is_no_answer() {
        let problem = read_tptp("cnf(a,axiom,p(X)). cnf(b,axiom,~p(a)).");
        let (options, stop) = (options("--any-model"), Stop::default());
        let ClauseSet { signature, terms, clauses } = clauses_to_saturate(&problem, &stop).unwrap();
        let order = |precedence| SymbolOrder { precedence, weight: 1, level: 0 };
        let symbols = (0..signature.symbols.len() as u32).map(order).collect();
        let ordering = TermOrdering { kind: OrderingKind::Kbo, is_right_to_left: false, symbols };
        let clauses = clauses.into_iter().map(|clause| SaturatedClause { clause, selected: None });
        let claim = Saturation { signature, terms, clauses: clauses.collect(), ordering };

        let mut interleaver = Interleaver::new(Task::new(&problem, &options, &stop), Vec::new());
        let search = Box::new(Faulty(Some(Progress::Saturated(Box::new(claim)))));
        let scheduled = provers(&problem, &options).remove(0);
        interleaver.runners.push(Runner { scheduled, search: Some(search) });
        assert!(matches!(interleaver.run(&mut drop), Answer::None(NoAnswer::Incomplete)));
        assert_eq!(interleaver.summary().counters["saturations rejected"], 1);
    }
}
