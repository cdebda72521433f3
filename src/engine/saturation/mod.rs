//! The `saturation` engine: superposition with splitting, which refutes a problem or saturates it.
//!
//! [`generate`] states the calculus, and [`given_clause`] runs it. On unit equations it is unfailing
//! completion. A saturation is offered only if the strategy is complete and the clauses say all
//! that the problem does.

mod ac;
mod active;
mod backward;
mod clause;
mod derivation;
mod generate;
mod given_clause;
mod index;
mod input;
mod ordering;
mod passive;
mod precedence;
mod rewrite;
mod selection;
mod simplify;
mod splitting;
mod strategy;
mod subsume;
mod term;
#[cfg(test)]
mod tests;
mod translate;
mod unify;

use self::given_clause::{GivenClauseLoop, Outcome};
use self::input::InputClauses;
use self::selection::Eligible;
pub use self::strategy::{
    Levels, LiteralSelection, NamedTerms, Precedence, Queue, Splitting, Strategy, SymbolWeights,
};
use self::term::MAX_CELLS;
use crate::answer::proof::Refutation;
use crate::answer::saturation::{SaturatedClause, Saturation, TermOrdering};
use crate::logic::{Clause, FormulaId, Problem};
use crate::preprocess::SharedClauses;
use crate::sat::cdcl::trace::Origin;
use crate::search::{Counters, DeadEnd, Progress, Search, Work};
use crate::stop::{Stop, Stopped};

/// What preprocessing costs, at the least and for each term of the problem.
const WORK_TO_START: Work = 10_000;
const WORK_PER_TERM: Work = 60;

/// The most work that the SAT solver does without a look at the stop flag.
const LONGEST_STEP: Work = 1_000_000;

/// Enough stack for any recursion over two terms, so that none has to look at it on the way.
const STACK_BYTES: usize = 2048 * MAX_CELLS;

/// One search by saturation, as a [`Strategy`] describes it.
pub struct SaturationSearch<'a> {
    problem: &'a Problem,
    strategy: Strategy,
    wants_proof: bool,
    memory_bytes: u64,
    stop: &'a Stop,
    /// The first turn takes the clauses and starts the loop, so a search without a turn costs nothing.
    clauses: SharedClauses,
    running: Option<Running>,
}

struct Running {
    state: GivenClauseLoop,
    /// The formulas that the clauses were made from.
    inputs: Vec<FormulaId>,
}

impl<'a> SaturationSearch<'a> {
    /// `clauses` may be shared with the searches that select the same axioms and agree on `wants_proof`.
    pub fn new(
        problem: &'a Problem,
        strategy: Strategy,
        clauses: SharedClauses,
        wants_proof: bool,
        memory_bytes: u64,
        stop: &'a Stop,
    ) -> SaturationSearch<'a> {
        SaturationSearch {
            problem,
            strategy,
            wants_proof,
            memory_bytes,
            stop,
            clauses,
            running: None,
        }
    }

    fn work_to_start(&self) -> Work {
        WORK_TO_START + WORK_PER_TERM * self.problem.terms.count() as Work
    }

    fn start(&mut self) -> Result<Running, Stopped> {
        let SaturationSearch { problem, strategy, wants_proof, stop, .. } = *self;
        let shared = std::mem::take(&mut self.clauses);
        let form = shared.get(problem, strategy.axiom_selection, wants_proof, stop)?;
        let memory_bytes = usize::try_from(self.memory_bytes).unwrap_or(usize::MAX);
        let state = GivenClauseLoop::new(
            InputClauses::new(&form, &strategy, stop)?,
            strategy,
            memory_bytes,
        );
        Ok(Running { state, inputs: form.inputs.clone() })
    }

    /// `until` leaves out the work to start.
    fn run(&self, running: &mut Running, until: Work) -> Result<Progress, Stopped> {
        while let budget @ 1.. = until.saturating_sub(running.state.work()) {
            self.stop.check()?;
            if !running.state.fits_in_memory() {
                return Ok(Progress::Ended(DeadEnd::Memory));
            }
            match running.state.step(budget.min(LONGEST_STEP)) {
                None => {}
                Some(Outcome::Refuted(conclusion)) => return Ok(running.refutation(conclusion)),
                Some(Outcome::Saturated) if self.may_offer_saturation(running) => {
                    return Ok(Progress::Saturated(Box::new(running.saturation(&self.strategy))));
                }
                Some(Outcome::Saturated) => return Ok(Progress::Ended(DeadEnd::Incomplete)),
            }
        }
        Ok(Progress::Paused)
    }

    fn may_offer_saturation(&self, running: &Running) -> bool {
        running.state.is_complete()
            && running.inputs.len() == self.problem.formulas.len()
            && !self.problem.has_theories()
            && !self.wants_proof
    }
}

impl Running {
    /// Sound: each clause follows from some of the formulas, from definitions and from its
    /// assumptions, and each propositional clause from the same, with components for their names.
    fn refutation(&self, conclusion: Origin) -> Progress {
        let trace = &self.state.splitter.sat.trace;
        let core = trace.core(conclusion).unwrap_or_else(|| self.inputs.clone());
        let proof = self.state.recorder.proof(trace, conclusion).map(Box::new);
        Progress::Refuted(Some(Refutation { core, proof }))
    }

    /// The active clauses, without their assumptions.
    fn saturation(&mut self, strategy: &Strategy) -> Saturation {
        let GivenClauseLoop { active, recorder, .. } = &mut self.state;
        let translator = &mut recorder.translator;
        let mut clauses = Vec::new();
        for clause in active.iter() {
            let literals = translator.export(clause.cells());
            let selected =
                if let Eligible::Selected(it) = clause.eligible { Some(it) } else { None };
            let clause = Clause::new(&mut translator.terms, literals);
            clauses.push(SaturatedClause { clause, selected });
        }
        Saturation {
            signature: translator.signature.clone(),
            terms: std::mem::take(&mut translator.terms),
            clauses,
            ordering: TermOrdering {
                kind: strategy.ordering,
                is_right_to_left: strategy.is_right_to_left,
                symbols: active.ordering.symbols.clone(),
            },
        }
    }
}

impl Search for SaturationSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let until = until.saturating_sub(self.work_to_start());
        if until == 0 {
            return Ok(Progress::Paused);
        }
        stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || {
            let mut running = match self.running.take() {
                Some(running) => running,
                None => self.start()?,
            };
            let progress = self.run(&mut running, until);
            self.running = Some(running);
            progress
        })
    }

    /// Counting the preparation in advance lets a search with a small share start late.
    fn work(&self) -> Work {
        self.work_to_start() + self.running.as_ref().map_or(0, |running| running.state.work())
    }

    fn position(&self) -> String {
        match &self.running {
            Some(running) => format!("saturation, {} clauses", running.state.active.count()),
            None => "saturation, preparing".into(),
        }
    }

    fn count(&self, counters: &mut Counters) {
        let Some(Running { state, .. }) = &self.running else { return };
        let figures = [
            ("saturation conflicts", state.splitter.sat.conflicts),
            ("saturation derived", state.derived_count),
            ("saturation given", state.given_count),
            ("saturation work", self.work()),
        ];
        for (name, figure) in figures {
            *counters.entry(name).or_default() += figure;
        }
    }
}
