//! The `smt` engine: a CDCL(T) solver that finds models and proves by instantiation.
//!
//! One loop serves all configurations. The ground solver proposes an assignment, and a round of
//! instantiation answers with instances of the quantifiers or with a model. To find finite models,
//! the cardinality solver joins the theories and keeps the assignments small.

mod ground;
mod options;
mod quantifier;
#[cfg(test)]
mod tests;
mod theory;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use self::ground::{Context, Outcome, Solver};
pub use self::options::{Configuration, SmtOptions};
pub use self::quantifier::{
    ArgumentOrder, InstantiationOptions, Methods, ModelCheck, TriggerChoice, TupleOrder,
};
use self::quantifier::{Instantiator, RoundResult, first_generation};
use self::theory::Cardinality;
pub use self::theory::CardinalityMethod;
use crate::answer::model::Model;
use crate::answer::proof::{Refutation, Rule};
use crate::check::model::{FUEL, Flaw, examine, undecided_assertions};
use crate::logic::{FormulaId, Problem, SortId, SortKind, Terms};
use crate::preprocess::{DomainId, GroundFormula, Reconstruction, SharedForm, UniversalForm};
use crate::sat::cdcl::trace::Origin;
use crate::search::{Counters, DeadEnd, Progress, Search, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

/// What preprocessing and encoding cost, at the least and for each term.
const WORK_TO_START: Work = 20_000;
const WORK_PER_TERM: Work = 60;
/// What the checker costs for each term of the problem, and for each unit of its fuel.
const WORK_PER_CHECKED_TERM: Work = 50;
const WORK_PER_FUEL: Work = 30;

/// About what a search of the engine costs before its first round.
pub fn work_to_start(terms: &Terms) -> Work {
    WORK_TO_START + WORK_PER_TERM * terms.count() as Work
}

/// One search by instantiation, as a [`Configuration`] describes it.
pub struct SmtSearch<'a> {
    problem: &'a Problem,
    configuration: Configuration,
    memory_bytes: u64,
    stop: &'a Stop,
    /// The first turn takes the form and starts the loop, so a search without a turn costs nothing.
    form: SharedForm,
    running: Option<InstantiationLoop>,
}

impl<'a> SmtSearch<'a> {
    /// `form` may be shared with the searches whose configurations have equal form options.
    pub fn new(
        problem: &'a Problem,
        configuration: Configuration,
        form: SharedForm,
        memory_bytes: u64,
        stop: &'a Stop,
    ) -> SmtSearch<'a> {
        SmtSearch { problem, configuration, memory_bytes, stop, form, running: None }
    }
}

struct InstantiationLoop {
    solver: Solver,
    instantiator: Instantiator,
    inputs: Vec<FormulaId>,
    reconstruction: Reconstruction,
    /// What the checker may spend on the variables of the theories.
    fuel: u64,
    /// If the checker has rejected a candidate, how many variables the solver had at the last one.
    rejected_with: Option<usize>,
    /// Whether it has reported a candidate that only lacks the verdict on some formulas.
    has_reported_undecided: bool,
}

impl InstantiationLoop {
    fn new(
        form: UniversalForm,
        configuration: &Configuration,
        stop: &Stop,
    ) -> Result<InstantiationLoop, Stopped> {
        let UniversalForm { signature, terms, trace, ground, distinguished, .. } = form;
        let sorts = Rc::new(form.sorts);
        let mut theories = theory::background(&signature);
        let mut context = Context::new(signature, terms, trace, stop);
        context.charge(work_to_start(&context.terms));

        // Only the sorts that variables range over need to be kept small.
        let mut bounded: FxHashSet<SortId> = FxHashSet::default();
        for (&sort, term) in sorts.sorts.iter().zip(&distinguished) {
            if term.is_some() && *context.signature.kind(sort) == SortKind::Uninterpreted {
                bounded.insert(sort);
            }
        }
        if configuration.instantiation.finite.is_some() && !bounded.is_empty() {
            let is_bounded = |domain: DomainId| bounded.contains(&sorts.sorts[domain]);
            let method = configuration.cardinality;
            theories.push(Box::new(Cardinality::new(
                sorts.clone(),
                is_bounded,
                method,
                &mut context,
            )));
        }

        for GroundFormula { formula, origin, is_goal } in ground {
            stop.check()?;
            context.generation = first_generation(is_goal);
            context.assert(formula, Rule::Clausify, origin);
        }
        let options = &configuration.instantiation;
        let mut instantiator =
            Instantiator::new(&form.universals, sorts, &distinguished, options, &mut context)?;
        if let Some(check) = options.finite.filter(|_| configuration.form.model_sizes.is_some()) {
            let bound = instantiator.check_modulo_theories(check, form.recursive, &mut context);
            theories.push(bound);
        }
        Ok(InstantiationLoop {
            solver: Solver::new(context, theories),
            instantiator,
            inputs: form.inputs,
            reconstruction: form.reconstruction,
            fuel: tunables().first_checker_fuel,
            rejected_with: None,
            has_reported_undecided: false,
        })
    }

    /// Lets the ground solver search, and answers its assignment. Returns the news, if there is any.
    fn step(&mut self, problem: &Problem, until: Work) -> Result<Option<Progress>, Stopped> {
        match self.solver.solve(until)? {
            Outcome::Paused => return Ok(Some(Progress::Paused)),
            Outcome::Refuted(conclusion) => return Ok(Some(self.refutation(conclusion, problem))),
            Outcome::Consistent => {}
        }
        let is_thorough = self.rejected_with.is_some();
        Ok(match self.instantiator.round(&mut self.solver, is_thorough)? {
            RoundResult::Continue => self.accepted_guess(problem)?.map(Progress::Model),
            RoundResult::Unrefuted(candidate) => self.consult_checker(candidate, problem)?,
            // A model of some of the formulas is no answer.
            RoundResult::Model(model) if self.has_all_formulas(problem) => {
                Some(Progress::Model(self.restore(model)?))
            }
            RoundResult::Model(_) | RoundResult::Saturated => {
                Some(Progress::Ended(DeadEnd::Incomplete))
            }
        })
    }

    fn has_all_formulas(&self, problem: &Problem) -> bool {
        problem.formulas.indices().all(|formula| self.inputs.binary_search(&formula).is_ok())
    }

    fn restore(&self, model: Model) -> Result<Model, Stopped> {
        let Context { signature, terms, stop, .. } = &self.solver.context;
        self.reconstruction.apply(model, signature, terms, stop)
    }

    /// The first of the last round's guesses that the checker finds to be a model.
    fn accepted_guess(&mut self, problem: &Problem) -> Result<Option<Model>, Stopped> {
        for guess in std::mem::take(&mut self.instantiator.guesses) {
            let mut guess = self.restore(guess)?;
            let context = &mut self.solver.context;
            if guess.extension.is_none() {
                guess = guess.detached(&problem.signature, &context.signature, &context.terms);
            }
            let mut fuel = tunables().piecewise_checker_fuel;
            if examine(problem, &guess, &mut fuel, &context.stop)?.is_none() {
                return Ok(Some(guess));
            }
            context.charge(WORK_PER_CHECKED_TERM * problem.terms.count() as Work);
            context.charge(WORK_PER_FUEL * (tunables().piecewise_checker_fuel - fuel));
        }
        Ok(None)
    }

    /// No search for false instances is exhaustive over an infinite sort. So a candidate that has
    /// survived one is a model only once the checker says so.
    fn consult_checker(
        &mut self,
        candidate: Model,
        problem: &Problem,
    ) -> Result<Option<Progress>, Stopped> {
        let candidate = self.restore(candidate)?;
        let context = &mut self.solver.context;
        let mut fuel = self.fuel;
        let flaw = examine(problem, &candidate, &mut fuel, &context.stop)?;
        context.charge(WORK_PER_CHECKED_TERM * problem.terms.count() as Work);
        context.charge(WORK_PER_FUEL * (self.fuel - fuel));
        if flaw.is_none() {
            return Ok(Some(Progress::Model(candidate)));
        }
        if flaw == Some(Flaw::Undecided) && !self.has_reported_undecided {
            let (undecided, spent) =
                undecided_assertions(problem, &candidate, self.fuel, &context.stop)?;
            context.charge(WORK_PER_FUEL * spent);
            if let Some(undecided) = undecided {
                self.has_reported_undecided = true;
                return Ok(Some(match undecided[..] {
                    [] => Progress::Model(candidate),
                    _ => Progress::Undecided(candidate, undecided),
                }));
            }
        }
        if fuel == 0 && self.fuel < FUEL {
            self.fuel = FUEL.min(2 * self.fuel);
            return Ok(None);
        }
        // Later rounds are more thorough, and let arithmetic take up its products again. If that
        // brings the solver no new variable, nothing will change any more.
        let variables = context.sat.variable_count();
        let is_stuck = self.rejected_with.replace(variables) == Some(variables);
        Ok(is_stuck.then_some(Progress::Ended(DeadEnd::Incomplete)))
    }

    /// Sound: the solver was given only the universal form of some of the formulas, which has a model
    /// if the problem has one of the allowed sizes, instances of it, and lemmas that hold in the
    /// theories. The literals that bound cardinalities, ranges and depths restrict nothing, since
    /// making them false satisfies all of their clauses.
    fn refutation(&self, conclusion: Origin, problem: &Problem) -> Progress {
        if self.reconstruction.before_restatement.is_some() {
            return Progress::Ended(DeadEnd::Incomplete);
        }
        let core = self.solver.context.sat.trace.core(conclusion);
        let core = core.unwrap_or_else(|| self.inputs.clone());
        let rests_on_sizes = core.last() == Some(&problem.formulas.next_idx());
        if rests_on_sizes {
            return Progress::Ended(DeadEnd::SizesExhausted);
        }
        let proof = self.solver.proof(conclusion).map(Box::new);
        Progress::Refuted(Some(Refutation { core, proof }))
    }
}

impl Search for SmtSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let running = match &mut self.running {
            Some(running) => running,
            None if until <= work_to_start(&self.problem.terms) => return Ok(Progress::Paused),
            unset => {
                let shared = std::mem::take(&mut self.form);
                let form = shared.take(self.problem, &self.configuration.form, self.stop)?;
                unset.insert(InstantiationLoop::new(form, &self.configuration, self.stop)?)
            }
        };
        while running.solver.context.bytes() <= self.memory_bytes {
            if let Some(news) = running.step(self.problem, until)? {
                return Ok(news);
            }
        }
        Ok(Progress::Ended(DeadEnd::Memory))
    }

    fn work(&self) -> Work {
        match &self.running {
            Some(running) => running.solver.context.work(),
            // Counting the preparation in advance lets a search with a small share start late.
            None => work_to_start(&self.problem.terms),
        }
    }

    fn position(&self) -> String {
        let Some(InstantiationLoop { instantiator, .. }) = &self.running else {
            return "smt, preparing".into();
        };
        let InstantiationOptions { finite, methods, .. } = &self.configuration.instantiation;
        if self.configuration.form.model_sizes.is_some() {
            format!("smt modulo theories, {} instances", instantiator.instances)
        } else if finite.is_some() {
            format!("smt, size {}", instantiator.largest_domain())
        } else {
            format!("smt {methods}, {} instances", instantiator.instances)
        }
    }

    fn count(&self, counters: &mut Counters) {
        let Some(InstantiationLoop { solver, instantiator, .. }) = &self.running else { return };
        let figures = [
            ("smt conflicts", solver.context.sat.conflicts),
            ("smt instances", instantiator.instances),
            ("smt rounds", instantiator.rounds()),
            ("smt terms", solver.context.egraph.node_count() as u64),
            ("smt work", solver.context.work()),
        ];
        for (name, figure) in figures {
            *counters.entry(name).or_default() += figure;
        }
    }

    fn take_candidate(&mut self) -> Option<Model> {
        let running = self.running.as_mut()?;
        let candidate = running.instantiator.last_candidate.take()?;
        running.restore(candidate).ok()
    }
}
