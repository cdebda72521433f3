//! Proves that a problem has no finite model (after Claessen and Lillieström, Automated inference of
//! finite unsatisfiability, 2011).
//!
//! Each of these principles holds in every finite structure, for any term `t`, any relation `R`, and
//! any set of elements that `t` maps into itself:
//!
//! ```text
//! x ↦ t is injective   →  it is surjective
//! x ↦ t is surjective  →  it is injective
//! R is irreflexive and transitive  →  it is not serial
//! ```
//!
//! A few instances at a time join the problem as axioms, and a prover tries to refute the whole. The
//! core of a refutation names the principles of which each model breaks one.
//!
//! Each round tries twice as many instances as the last, for twice as long.

mod candidates;
mod principles;
#[cfg(test)]
mod tests;

use self::candidates::{InfinityCandidate, candidates};
use self::principles::Principle;
use crate::answer::proof::Refutation;
use crate::logic::{Formula, Problem, Role};
use crate::search::{Counters, DeadEnd, Progress, Search, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// What it costs for each term of the problem to seek candidates, or to copy the problem.
const WORK_PER_TERM: Work = 10;

/// What the provers have made of one problem.
pub struct Attempt {
    pub refutation: Option<Refutation>,
    pub work: Work,
}

/// Tries to refute a problem, with about this much work for each prover.
pub type Prove<'a> = Box<dyn Fn(&Problem, Work) -> Result<Attempt, Stopped> + 'a>;

pub struct InfinoxSearch<'a> {
    /// The user's problem, with the terms of the candidates.
    problem: Problem,
    candidates: Vec<InfinityCandidate>,
    prove: Prove<'a>,
    round: u32,
    /// The first candidate that this round has not tried.
    next: usize,
    attempts: u64,
    work: Work,
    stop: &'a Stop,
}

impl<'a> InfinoxSearch<'a> {
    /// For a problem without theories.
    pub fn new(problem: &Problem, prove: Prove<'a>, stop: &'a Stop) -> Result<Self, Stopped> {
        let mut problem = problem.clone();
        let candidates = candidates(&mut problem, stop)?;
        let work = WORK_PER_TERM * problem.terms.count() as Work;
        Ok(InfinoxSearch { problem, candidates, prove, round: 0, next: 0, attempts: 0, work, stop })
    }

    fn attempt(&mut self) -> Result<Progress, Stopped> {
        let mut problem = self.problem.clone();
        let batch = self.candidates[self.next..].iter().take(tunables().infinox_batch);
        let principles: Vec<Principle> = batch.flat_map(Principle::all_about).collect();
        for principle in &principles {
            let body = principle.formula(&mut problem.terms);
            problem.formulas.push(Formula { name: "finiteness".into(), role: Role::Axiom, body });
        }
        let Attempt { refutation, work } =
            (self.prove)(&problem, tunables().infinox_work << self.round)?;
        self.work += work + WORK_PER_TERM * problem.terms.count() as Work;
        self.attempts += 1;
        let Some(Refutation { core, .. }) = refutation else { return Ok(Progress::Paused) };

        let used = core.iter().filter_map(|id| id.index().checked_sub(self.problem.formulas.len()));
        let breaches: Vec<String> = used.map(|it| principles[it].breach(&self.problem)).collect();
        if breaches.is_empty() {
            // There is no model at all, which is for the provers to report.
            return Ok(Progress::Ended(DeadEnd::Incomplete));
        }
        Ok(Progress::NoFiniteModel(format!("in every model, {}", breaches.join(", or "))))
    }
}

impl Search for InfinoxSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work < until {
            self.stop.check()?;
            if self.candidates.is_empty() || self.round >= tunables().infinox_rounds {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            }
            match self.attempt()? {
                Progress::Paused => self.next += tunables().infinox_batch,
                news => return Ok(news),
            }
            if self.next >= self.candidates.len().min(tunables().infinox_breadth << self.round) {
                (self.round, self.next) = (self.round + 1, 0);
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work
    }

    fn position(&self) -> String {
        "ruling out finite models".into()
    }

    fn count(&self, counters: &mut Counters) {
        *counters.entry("attempts to rule out finite models").or_default() += self.attempts;
    }
}
