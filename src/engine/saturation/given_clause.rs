//! The given-clause loop, in the DISCOUNT variant: only active clauses simplify others.
//!
//! Between two steps, each inference among the active clauses is redundant, or waits as a candidate.
//! A conclusion is simplified once to be weighed and then forgotten. If it is ever chosen, it is
//! derived again from its premises, and only then enters the trace.

use std::collections::VecDeque;

use super::active::{ActiveClause, ActiveSet};
use super::clause::{Clause, ClauseId, InferenceRule, Lineage, NewClause, canonical};
use super::derivation::Recorder;
use super::generate::{InferenceGenerator, propose};
use super::input::InputClauses;
use super::passive::PassiveSet;
use super::selection::Eligible;
use super::simplify::Simplifier;
use super::splitting::{Solved, Splitter, components};
use super::strategy::{LiteralSelection, Splitting, Strategy};
use super::subsume::Matcher;
use super::term::{TermCell, is_unit};
use super::{backward, precedence};
use crate::answer::proof::Rule;
use crate::sat::cdcl::trace::Origin;
use crate::search::Work;

/// What it costs to take up a candidate, and to make a clause of one, besides the counted steps.
const WORK_PER_CANDIDATE: Work = 15;
const WORK_PER_CLAUSE: Work = 200;

const BYTES_PER_TRACED_STEP: usize = 64;

pub enum Outcome {
    Refuted(Origin),
    /// No candidate is left.
    Saturated,
}

pub struct GivenClauseLoop {
    strategy: Strategy,
    memory_bytes: usize,
    pub active: ActiveSet,
    passive: PassiveSet,
    /// The candidates that have yet to be weighed.
    unweighed: VecDeque<NewClause>,
    /// The candidates that go before all passive ones.
    urgent: VecDeque<NewClause>,
    pub splitter: Splitter,
    pub recorder: Recorder,
    generator: InferenceGenerator,
    simplifier: Simplifier,
    matcher: Matcher,
    /// What a brief trace takes. A detailed one counts the same, or it would change the search.
    traced_bytes: usize,
    has_lost_clauses: bool,
    has_active_goal: bool,
    pub given_count: u64,
    pub derived_count: u64,
    work: Work,
}

impl GivenClauseLoop {
    pub fn new(input: InputClauses, strategy: Strategy, memory_bytes: usize) -> GivenClauseLoop {
        let InputClauses { mut clauses, definitions, recorder, trace, .. } = input;
        let signature = &recorder.translator.signature;
        let urgent_count = definitions.len();
        clauses.splice(..0, definitions);
        let usage = precedence::usage(signature, &clauses);
        let ordering = precedence::ordering(&strategy, signature, &usage, input.first_name);
        let sorts = signature.symbols.iter().map(|symbol| symbol.result).collect();
        let cells: usize = clauses.iter().map(|clause| clause.cells.len()).sum();
        let (mut urgent, mut unweighed) = (VecDeque::new(), VecDeque::new());
        for (index, clause) in clauses.into_iter().enumerate() {
            let is_unsupported = strategy.has_set_of_support && !clause.lineage.is_from_goal;
            let queue =
                if index < urgent_count || is_unsupported { &mut urgent } else { &mut unweighed };
            queue.push_back(NewClause::Stored(Box::new(clause)));
        }
        GivenClauseLoop {
            strategy,
            memory_bytes,
            traced_bytes: 0,
            active: ActiveSet::new(ordering, sorts, input.has_equations),
            passive: PassiveSet::new(
                strategy.queues,
                usage.iter().map(|it| it.distance == 0).collect(),
            ),
            unweighed,
            urgent,
            simplifier: Simplifier::new(strategy.solves_for_variables, trace.is_detailed()),
            splitter: Splitter::new(trace),
            generator: InferenceGenerator::default(),
            matcher: Matcher::default(),
            has_lost_clauses: !input.is_complete,
            has_active_goal: false,
            given_count: 0,
            derived_count: 0,
            work: (4 * cells + 30 * signature.symbols.len()) as Work,
            recorder,
        }
    }

    pub fn work(&self) -> Work {
        let inferences = self.generator.unifier.work() + self.simplifier.work() + self.matcher.work;
        self.work + inferences + self.active.work() + self.passive.work + self.splitter.sat.work
    }

    /// Whether every inference of the calculus is made, and no needed clause has been dropped.
    pub fn is_complete(&self) -> bool {
        !self.has_lost_clauses
            && !self.simplifier.has_solved_for_variable
            && !self.strategy.has_set_of_support
            && self.strategy.literal_selection != LiteralSelection::Specific
    }

    pub fn bytes(&self) -> usize {
        let waiting = self.unweighed.capacity() * size_of::<NewClause>();
        let clauses = self.active.bytes() + self.passive.bytes() + self.splitter.bytes();
        clauses + waiting + self.traced_bytes
    }

    /// Frees memory if need be, and says whether what is left fits with room to grow.
    pub fn fits_in_memory(&mut self) -> bool {
        let bytes = self.memory_bytes;
        // The passive set doubles when it grows, and is copied when it is swept.
        let fits = |this: &Self| this.bytes() + this.passive.bytes() <= bytes;
        if self.passive.is_sweep_due() || !fits(self) {
            let (active, splitter) = (&self.active, &self.splitter);
            self.passive.sweep(|candidate| is_current(candidate, active, splitter));
            self.splitter.sweep(|candidate| has_premises(candidate, active));
            if self.bytes() + 3 * self.passive.bytes() > bytes {
                self.has_lost_clauses = true;
                self.passive.discard_the_worst();
                return self.bytes() <= bytes / 4 * 3 && fits(self);
            }
        }
        true
    }

    /// Deals with one candidate, or lets the SAT solver do at most about `budget` work.
    pub fn step(&mut self, budget: Work) -> Option<Outcome> {
        if self.splitter.needs_model {
            return self.change_branch(budget);
        }
        if let Some(candidate) = self.urgent.pop_front() {
            self.give(candidate);
        } else if let Some(candidate) = self.unweighed.pop_front() {
            self.weigh(candidate);
        } else if self.splitter.has_open_splits() {
            return self.change_branch(budget);
        } else if let Some(candidate) = self.passive.pop() {
            if self.give(candidate) {
                self.passive.count_pick();
            }
        } else {
            return Some(Outcome::Saturated);
        }
        None
    }

    fn change_branch(&mut self, budget: Work) -> Option<Outcome> {
        match self.splitter.solve(budget) {
            Solved::Paused => {}
            Solved::Refuted(origin) => return Some(Outcome::Refuted(origin)),
            Solved::Model(change) => {
                for id in change.retracted {
                    self.active.remove(id);
                }
                self.unweighed.extend(change.added);
            }
        }
        None
    }

    /// Hands the clause of a candidate to the simplifier, unless it has lapsed or never had one.
    fn load(&mut self, candidate: &NewClause) -> Option<Lineage> {
        self.work += WORK_PER_CANDIDATE;
        if !is_current(candidate, &self.active, &self.splitter) {
            return None;
        }
        let cells = &mut self.simplifier.cells;
        match *candidate {
            NewClause::Stored(ref clause) => {
                cells.clear();
                cells.extend_from_slice(&clause.cells);
                Some(clause.lineage.clone())
            }
            NewClause::Conclusion(inference) => {
                let holds = self.generator.conclude(&self.active, inference, cells);
                self.has_lost_clauses |= holds.is_err();
                holds.ok().filter(|&holds| holds)?;
                self.derived_count += 1;
                let [from, into] = [inference.from, inference.into]
                    .map(|it| &self.active[it.clause].clause.lineage);
                let mut lineage = from.clone();
                lineage.join(into);
                lineage.generation = 1 + from.generation.max(into.generation);
                Some(lineage)
            }
        }
    }

    /// `lineage`, joined with those of the clauses that the simplifier has used.
    fn after_simplification(&self, lineage: &Lineage) -> Lineage {
        let mut joint = lineage.clone();
        for by in self.simplifier.steps.iter().filter_map(|step| step.by) {
            joint.join(&self.active[by].clause.lineage);
        }
        joint
    }

    /// Makes a candidate passive, unless it is redundant or should not wait.
    fn weigh(&mut self, candidate: NewClause) {
        let Some(own) = self.load(&candidate) else { return };
        let is_kept = self.simplifier.simplify_cheaply(&self.active).is_ok();
        let lineage = self.after_simplification(&own);
        if !is_kept {
            return self.splitter.suspend(candidate, &own, &lineage);
        }
        let cells = &mut self.simplifier.cells;
        if cells.is_empty() {
            return self.urgent.push_front(candidate);
        }
        if is_unit(cells) {
            if self.generator.is_in_unit_conflict(&self.active, cells, &mut self.work) {
                return self.urgent.push_back(candidate);
            }
        } else if self.strategy.splitting == Splitting::WhenDerived && components(cells).is_some() {
            if let Some(clause) = self.simplified(candidate).and_then(|it| self.unless_split(it)) {
                let (cells, lineage) = (clause.cells.clone(), clause.lineage.clone());
                self.passive.push(NewClause::Stored(Box::new(clause)), &cells, &lineage);
            }
            return;
        }
        self.passive.push(candidate, cells, &lineage);
    }

    /// Makes a candidate the given clause. Says whether it has become active.
    fn give(&mut self, candidate: NewClause) -> bool {
        let clause = self.simplified(candidate).and_then(|clause| self.unless_split(clause));
        clause.map(|clause| self.activate(clause)).is_some()
    }

    /// The clause of a candidate, fully simplified and entered into the trace, unless it is redundant.
    fn simplified(&mut self, candidate: NewClause) -> Option<Clause> {
        let own = self.load(&candidate)?;
        let is_detailed = self.splitter.sat.trace.is_detailed();
        let unsimplified = if is_detailed { self.simplifier.cells.clone() } else { Vec::new() };
        let is_kept = self.simplifier.simplify_fully(&self.active).is_ok();
        let lineage = self.after_simplification(&own);
        let origin = is_kept.then(|| self.record(&candidate, &unsimplified, own.clone()));
        self.splitter.suspend(candidate, &own, &lineage);
        let origin = origin?;
        self.work += WORK_PER_CLAUSE;
        Some(Clause {
            cells: canonical(&self.simplifier.cells, &self.active.ordering),
            lineage,
            origin,
        })
    }

    fn record(
        &mut self,
        candidate: &NewClause,
        cells: &[TermCell],
        mut lineage: Lineage,
    ) -> Origin {
        self.traced_bytes += BYTES_PER_TRACED_STEP * (1 + self.simplifier.steps.len());
        let trace = &mut self.splitter.sat.trace;
        let mut origin = match candidate {
            NewClause::Stored(clause) => clause.origin,
            NewClause::Conclusion(inference) => {
                let rule = match inference.rule {
                    InferenceRule::Superposition => Rule::Superposition,
                    InferenceRule::Resolution => Rule::Resolution,
                    InferenceRule::Factoring => Rule::Factoring,
                    InferenceRule::EqualityResolution => Rule::EqualityResolution,
                    InferenceRule::EqualityFactoring => Rule::EqualityFactoring,
                };
                let premises =
                    [inference.from, inference.into].map(|it| self.active[it.clause].clause.origin);
                self.recorder.derive(trace, cells, &lineage, rule, &premises)
            }
        };
        for step in &self.simplifier.steps {
            let mut premises = [origin, Origin::VALID];
            if let Some(by) = step.by {
                lineage.join(&self.active[by].clause.lineage);
                premises[1] = self.active[by].clause.origin;
            }
            origin = self.recorder.derive(trace, &step.result, &lineage, step.rule, &premises);
        }
        origin
    }

    /// Hands the clause to the SAT solver if it is empty or splits, and otherwise back.
    fn unless_split(&mut self, clause: Clause) -> Option<Clause> {
        if clause.cells.is_empty() {
            self.splitter.contradict(&clause);
        } else if self.strategy.splitting != Splitting::Never
            && !self.is_unsupported(&clause)
            && let Some(components) = components(&clause.cells)
        {
            self.splitter.split(clause, &components, &self.active.ordering, &mut self.recorder);
        } else {
            return Some(clause);
        }
        None
    }

    /// Whether it is outside the set of support, and so no premise without one that is inside.
    fn is_unsupported(&self, clause: &Clause) -> bool {
        self.strategy.has_set_of_support && !clause.lineage.is_from_goal
    }

    fn activate(&mut self, clause: Clause) {
        self.given_count += 1;
        self.work += WORK_PER_CLAUSE;
        self.has_active_goal |= clause.lineage.is_from_goal;
        let (ordering, is_unsupported) = (&self.active.ordering, self.is_unsupported(&clause));
        let eligible = match is_unsupported {
            true => Eligible::All,
            false => Eligible::new(&clause.cells, self.strategy.literal_selection, ordering),
        };
        let lineage = clause.lineage.clone();
        let given = self.active.insert(ActiveClause::new(clause, eligible, ordering));
        self.splitter.note_active(given, &lineage);
        self.simplify_backward(given, &lineage);
        if is_unsupported && !self.has_active_goal {
            return;
        }
        let is_from_goal = |id| self.active[id].clause.lineage.is_from_goal;
        let most_unweighed = self.memory_bytes / 8 / size_of::<NewClause>();
        self.work += propose(&self.active, given, |it| {
            if self.unweighed.len() >= most_unweighed {
                self.has_lost_clauses = true;
            } else if !is_unsupported
                || is_from_goal(it.from.clause)
                || is_from_goal(it.into.clause)
            {
                self.unweighed.push_back(NewClause::Conclusion(it));
            }
        });
    }

    fn simplify_backward(&mut self, given: ClauseId, lineage: &Lineage) {
        let affected = backward::affected(&self.active, given, &mut self.matcher);
        for clause in affected.subsumed.into_iter().filter_map(|id| self.active.remove(id)) {
            let own = clause.lineage.clone();
            self.splitter.suspend(NewClause::Stored(Box::new(clause)), &own, lineage);
        }
        for clause in affected.reducible.into_iter().filter_map(|id| self.active.remove(id)) {
            self.unweighed.push_back(NewClause::Stored(Box::new(clause)));
        }
    }
}

/// An inference from a clause that has become redundant is redundant too.
fn has_premises(candidate: &NewClause, active: &ActiveSet) -> bool {
    match candidate {
        NewClause::Conclusion(it) => {
            active.contains(it.from.clause) && active.contains(it.into.clause)
        }
        NewClause::Stored(_) => true,
    }
}

fn is_current(candidate: &NewClause, active: &ActiveSet, splitter: &Splitter) -> bool {
    match candidate {
        NewClause::Stored(clause) => splitter.stands(&clause.lineage),
        conclusion => has_premises(conclusion, active),
    }
}
