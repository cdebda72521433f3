//! The `smt` engine: a CDCL(T) solver that finds finite models and proves by instantiation.
//!
//! The ground solver proposes an assignment, and the instantiator answers with instances of the
//! quantifiers or with a model. To find finite models, the theory of cardinality joins the others
//! and keeps the assignments small.

mod ground;
mod modulo;
mod plan;
mod quantifier;
#[cfg(test)]
mod tests;
mod theory;

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use self::ground::{Context, Outcome, Solver};
pub use self::modulo::ModelSearch;
pub use self::plan::{Aim, Plan, SmtOptions};
use self::quantifier::{Instantiator, Verdict, first_generation};
use self::theory::Cardinality;
use crate::answer::proof::{Refutation, Rule};
use crate::logic::rewrite::fresh_constant;
use crate::logic::{FormulaId, Problem, SortId, TermId, Terms};
use crate::preprocess::domains::{DomainId, Domains};
use crate::preprocess::normal;
use crate::preprocess::normal::NormalForm;
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::search::{Counters, DeadEnd, Progress, Search, Work};
use crate::stop::{Stop, Stopped};

/// What normalising costs for each term that it makes.
const WORK_PER_TERM: Work = 60;
const WORK_TO_START: Work = 20_000;

/// About what a search of the engine costs before its first round.
pub fn work_to_start(terms: &Terms) -> Work {
    WORK_TO_START + WORK_PER_TERM * terms.count() as Work
}

/// The item that occurs most often, and among equals the least. It makes a table's best default.
fn commonest<T: Copy + Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}

/// One search by instantiation, as a [`Plan`] describes it.
pub struct Engine<'a> {
    problem: &'a Problem,
    plan: Plan,
    memory: u64,
    stop: &'a Stop,
    /// Set up by the first turn, so that a search that never gets one costs nothing.
    state: Option<State>,
}

struct State {
    chosen: Vec<FormulaId>,
    solver: Solver,
    instantiator: Instantiator,
}

impl<'a> Engine<'a> {
    /// A search that stays within about `memory` bytes.
    pub fn new(problem: &'a Problem, plan: Plan, memory: u64, stop: &'a Stop) -> Engine<'a> {
        Engine { problem, plan, memory, stop, state: None }
    }
}

impl State {
    fn new(problem: &Problem, plan: &Plan, stop: &Stop) -> Result<State, Stopped> {
        let chosen = match plan.selection {
            Some(selection) => selection.apply(problem),
            None => problem.formulas.indices().collect(),
        };
        let mut normal =
            normal::normalize(problem, &chosen, plan.nesting, Trace::new(plan.wants_proof), stop)?;
        normal.break_symmetry();
        let mut domains = Domains::infer(&normal, true);
        let distinguished = distinguish(&mut normal, &mut domains);
        let domains = Rc::new(domains);
        let NormalForm { signature, terms, trace, ground, universals, ground_of_goal } = normal;
        let mut theories = theory::background(&signature);
        let mut context = Context::new(signature, terms, trace, stop);
        context.charge(work_to_start(&context.terms));
        if plan.finite.is_some() {
            let mut has_variables = vec![false; context.signature.sorts.len()];
            for &domain in domains.variables.iter().flatten() {
                has_variables[domains.sorts[domain].index()] = domains.is_enumerable(domain);
            }
            has_variables[SortId::BOOL.index()] = false;
            let is_bounded = |domain: DomainId| has_variables[domains.sorts[domain].index()];
            let cardinality =
                Cardinality::new(domains.clone(), is_bounded, plan.cardinality, &mut context);
            theories.push(Box::new(cardinality));
        }
        for (index, (formula, origin)) in ground.into_iter().enumerate() {
            stop.check()?;
            context.generation = first_generation(index < ground_of_goal);
            context.assert(formula, Rule::Clausify, origin);
        }
        let instantiator =
            Instantiator::new(&universals, domains, &distinguished, plan, &mut context)?;
        Ok(State { chosen, solver: Solver::new(context, theories), instantiator })
    }

    fn refutation(&self, conclusion: Origin) -> Refutation {
        let core = self.solver.context.sat.trace.core(conclusion);
        let proof = self.solver.proof(conclusion).map(Box::new);
        Refutation { core: core.unwrap_or_else(|| self.chosen.clone()), proof }
    }
}

/// A term for each domain that has variables: its first constant, or else a new one.
fn distinguish(
    normal: &mut NormalForm,
    domains: &mut Domains,
) -> IndexVec<DomainId, Option<TermId>> {
    let NormalForm { signature, terms, ground, universals, .. } = normal;
    let mut first_constant = index_vec![None; domains.sorts.len()];
    let literals = universals.iter().flat_map(|universal| &universal.literals);
    for term in terms.subterms(ground.iter().map(|(formula, _)| formula).chain(literals).copied()) {
        if terms.is_ground(term) && terms.args(term).is_empty() {
            first_constant[domains.of(terms, term)].get_or_insert(term);
        }
    }
    first_constant[DomainId::whole(SortId::BOOL)] = Some(TermId::FALSE);
    let mut distinguished = index_vec![None; domains.sorts.len()];
    for domain in domains.variables.concat() {
        distinguished[domain] = Some(*first_constant[domain].get_or_insert_with(|| {
            domains.add_constant(domain);
            fresh_constant(signature, terms, "some", domains.sorts[domain])
        }));
    }
    distinguished
}

impl Search for Engine<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        let state = match &mut self.state {
            Some(state) => state,
            None if until <= work_to_start(&self.problem.terms) => return Ok(Progress::Paused),
            unset => unset.insert(State::new(self.problem, &self.plan, self.stop)?),
        };
        loop {
            if state.solver.context.bytes() > self.memory {
                return Ok(Progress::Ended(DeadEnd::Memory));
            }
            match state.solver.solve(until)? {
                Outcome::Paused => return Ok(Progress::Paused),
                // Sound: the solver was given only the normal form of some of the formulas, which
                // even with its symmetry broken has a model if the problem has one, instances of
                // it, and lemmas that hold in the theories. Those of cardinality cannot take part
                // in deriving the empty clause.
                Outcome::Refuted(conclusion) => {
                    return Ok(Progress::Refuted(Some(state.refutation(conclusion))));
                }
                Outcome::Consistent => {}
            }
            let is_whole = state.chosen.len() == self.problem.formulas.len();
            match state.instantiator.round(&mut state.solver.context)? {
                Verdict::Continue => {}
                Verdict::Model(mut model) if is_whole && !self.problem.has_theories() => {
                    model.tables.truncate(self.problem.signature.symbols.len());
                    return Ok(Progress::Model(model));
                }
                Verdict::Model(_) | Verdict::Saturated => {
                    return Ok(Progress::Ended(DeadEnd::Incomplete));
                }
            }
        }
    }

    fn work(&self) -> Work {
        // Counting the preparation in advance lets a search with a small share start late.
        let preparation = || work_to_start(&self.problem.terms);
        self.state.as_ref().map_or_else(preparation, |state| state.solver.context.work())
    }

    fn position(&self) -> String {
        let Some(State { instantiator, .. }) = &self.state else { return "smt, preparing".into() };
        match self.plan.finite {
            Some(_) => format!("smt, size {}", instantiator.largest_domain()),
            None => format!("smt {}, {} instances", self.plan.methods, instantiator.instances),
        }
    }

    fn count(&self, counters: &mut Counters) {
        let Some(State { solver, instantiator, .. }) = &self.state else { return };
        let figures = [
            ("smt conflicts", solver.context.sat.conflicts),
            ("smt instances", instantiator.instances),
            ("smt rounds", instantiator.rounds()),
            ("smt terms", solver.context.egraph.node_count() as u64),
            ("smt work", solver.context.work()),
        ];
        figures.into_iter().for_each(|(name, figure)| *counters.entry(name).or_default() += figure);
    }
}
