//! Finds models modulo theories.
//!
//! The ground solver proposes an assignment, within bounds on the uninterpreted sorts, on the ranges
//! of bounded integers, and on the depth of recursion. That is completed to a structure with values
//! in the theory sorts, and instances that the structure falsifies go back to the solver.
//!
//! The hunt for such instances cannot be exhaustive over an infinite sort, which is never cut down
//! to a finite one. So a structure that survives it is a model only once the checker says so.

mod eliminate;
mod evaluate;
mod falsify;
mod limit;
mod macros;
mod ranges;
mod structure;
mod unfold;
mod valuation;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use self::evaluate::Evaluator;
use self::falsify::{Falsifier, Quantifier};
use self::limit::Limit;
use self::structure::Structure;
use self::unfold::Unfolder;
use super::ground::{Context, Outcome, Solver};
use super::theory;
use super::theory::{Cardinality, CardinalityMethod, Needs};
use crate::answer::model::{Definition, Model};
use crate::answer::proof::{Refutation, Rule};
use crate::check;
use crate::logic::rewrite::fresh_constant;
use crate::logic::{
    Formula, FormulaId, Problem, Role, SortId, SortKind, SymbolId, TermId, TheoryOp,
};
use crate::preprocess::domains::{DomainId, Domains};
use crate::preprocess::normal;
use crate::preprocess::normal::{Nesting, NormalForm};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, Work};
use crate::stop::{Stop, Stopped};

/// The work that the hunt for false instances may spend on one quantifier, at first.
const FIRST_EFFORT: Work = 100_000;
/// The steps that the checker may spend on variables of the theories, at first, and their cost.
const FIRST_FUEL: u64 = 10_000;
const WORK_PER_FUEL: Work = 30;

pub struct ModelSearch<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    wants_proof: bool,
    stop: &'a Stop,
    /// Set up by the first turn.
    state: Option<State>,
}

struct State {
    solver: Solver,
    quantifiers: Vec<Quantifier>,
    /// A term of each sort that variables range over. What holds at it is the default elsewhere.
    typical: BTreeMap<SortId, TermId>,
    limit: Limit,
    unfolder: Unfolder,
    definitions: BTreeMap<SymbolId, Definition>,
    /// The problem's formulas, followed by those that impose the user's sizes.
    formulas: Vec<FormulaId>,
    /// The formulas that were used up in rewriting the others.
    absorbed: Vec<FormulaId>,
    instances: FxHashSet<TermId>,
    effort: Work,
    fuel: u64,
    /// The checker's refusals since the solver last gained a variable, and how many it then had.
    refusals: (u32, usize),
    candidate: Option<Model>,
}

impl<'a> ModelSearch<'a> {
    pub fn new(
        problem: &'a Problem,
        settings: &'a Settings,
        wants_proof: bool,
        stop: &'a Stop,
    ) -> Self {
        ModelSearch { problem, settings, wants_proof, stop, state: None }
    }
}

/// Adds a formula for each uninterpreted sort that keeps it within `sizes`.
fn impose_sizes(problem: &mut Problem, sizes: RangeInclusive<u32>) {
    for sort in problem.signature.uninterpreted_sorts() {
        for (bound, holds) in [(sizes.start() - 1, false), (*sizes.end(), true)] {
            if (1..u32::MAX).contains(&bound) {
                let witness =
                    fresh_constant(&mut problem.signature, &mut problem.terms, "witness", sort);
                let atom = problem.terms.theory(TheoryOp::AtMost(bound), &[witness], SortId::BOOL);
                let body = if holds { atom } else { problem.terms.not(atom) };
                problem.formulas.push(Formula { name: "size".into(), role: Role::Implicit, body });
            }
        }
    }
}

/// A new constant for each sort that a variable has and each sort within those. Wherever there are
/// variables, every uninterpreted sort gets one, and is thus kept small.
fn typical_terms(normal: &mut NormalForm) -> BTreeMap<SortId, TermId> {
    let NormalForm { signature, terms, universals, .. } = normal;
    let variables = universals.iter().flat_map(|universal| &universal.variables);
    let mut open: Vec<SortId> = variables.map(|&variable| terms.sort(variable)).collect();
    if !open.is_empty() {
        open.extend(signature.uninterpreted_sorts());
    }
    let mut typical = BTreeMap::from([(SortId::BOOL, TermId::FALSE)]);
    while let Some(sort) = open.pop() {
        typical.entry(sort).or_insert_with(|| {
            open.extend(signature.parts(sort));
            fresh_constant(signature, terms, "typical", sort)
        });
    }
    typical
}

impl State {
    fn new(search: &ModelSearch) -> Result<State, Stopped> {
        let (original, stop) = (search.problem, search.stop);
        let mut problem = original.clone();
        let (mut definitions, absorbed) = macros::expand(&mut problem, stop)?;
        eliminate::eliminate(&mut problem, stop)?;
        let is_intact =
            problem.formulas.iter().map(|f| f.body).eq(original.formulas.iter().map(|f| f.body));
        let mut trace = Trace::new(search.wants_proof && is_intact);
        let (unfolder, unfolded) = Unfolder::new(original, &problem, &mut trace, &mut definitions);
        impose_sizes(&mut problem, search.settings.sizes());

        let chosen: Vec<FormulaId> =
            problem.formulas.indices().filter(|id| !unfolded.contains(id)).collect();
        let mut normal = normal::normalize(&problem, &chosen, Nesting::Pull, trace, stop)?;
        let typical = typical_terms(&mut normal);
        let domains = Rc::new(Domains::infer(&normal, false));
        let NormalForm { signature, terms, trace, ground, universals, .. } = normal;
        let mut theories = theory::background(&signature);
        let mut context = Context::new(signature, terms, trace, stop);
        context.charge(super::WORK_PER_TERM * context.terms.count() as Work);
        let bounded: FxHashSet<DomainId> = (typical.keys())
            .filter(|&&sort| *context.signature.kind(sort) == SortKind::Uninterpreted)
            .map(|&sort| DomainId::whole(sort))
            .collect();
        if !bounded.is_empty() {
            let is_bounded = |domain| bounded.contains(&domain);
            let method = CardinalityMethod::default();
            theories.push(Box::new(Cardinality::new(domains, is_bounded, method, &mut context)));
        }
        let limit = Limit::new(&mut theories, &mut context);
        for (formula, origin) in ground {
            stop.check()?;
            context.assert(formula, Rule::Clausify, origin);
        }
        typical.values().for_each(|&term| _ = context.keep_relevant(term));
        let quantifiers =
            universals.into_iter().map(|u| Quantifier::new(u, &mut context)).collect();
        let mut state = State {
            solver: Solver::new(context, theories),
            quantifiers,
            typical,
            limit,
            unfolder,
            definitions,
            formulas: problem.formulas.indices().collect(),
            absorbed,
            instances: FxHashSet::default(),
            effort: FIRST_EFFORT,
            fuel: FIRST_FUEL,
            refusals: (0, 0),
            candidate: None,
        };
        state.instantiate_typically()?;
        Ok(state)
    }

    fn instantiate_typically(&mut self) -> Result<(), Stopped> {
        let context = &mut self.solver.context;
        for quantifier in &self.quantifiers {
            context.stop.check()?;
            let variables = quantifier.universal.variables.iter();
            let tuple: Vec<TermId> =
                variables.map(|&v| self.typical[&context.terms.sort(v)]).collect();
            let instance = quantifier.instance(&tuple, &mut context.terms);
            self.instances.insert(instance);
            context.assert(instance, Rule::Instantiate, quantifier.universal.origin);
        }
        Ok(())
    }

    /// Answers a consistent assignment: with more for the solver to do, or else with news.
    fn respond(&mut self, problem: &Problem) -> Result<Option<Progress>, Stopped> {
        if self.limit.is_exceeded(&self.solver.context) {
            self.solver.backtrack(0);
            self.limit.raise(&mut self.solver.context);
            return Ok(None);
        }
        let (numbers, is_thorough) = (self.solver.numbers(), self.refusals.0 > 0);
        let context = &mut self.solver.context;
        let needs = Needs::of(context);
        let mut structure = Structure::new(&needs, numbers, &self.typical, context);
        let calls = self.unfolder.needed(&needs, is_thorough, context);
        let mut falsifier = Falsifier::new(
            Evaluator::new(&mut structure, &self.unfolder),
            &mut self.instances,
            &self.limit,
            is_thorough,
        );
        for quantifier in &self.quantifiers {
            context.stop.check()?;
            if quantifier.is_active(&needs, context) {
                falsifier.inspect(quantifier, self.effort, context);
            }
        }
        let findings = falsifier.findings;
        self.candidate = Some(structure.into_model(problem, &self.definitions));
        if calls.is_empty() && findings.instances.is_empty() && findings.ranges.is_empty() {
            if findings.is_cut_short {
                self.effort = self.effort.saturating_mul(4);
                return Ok(None);
            }
            return self.consult_checker(problem);
        }
        self.solver.backtrack(0);
        let context = &mut self.solver.context;
        for (instance, origin) in findings.instances {
            context.assert(instance, Rule::Instantiate, origin);
        }
        findings.ranges.into_iter().for_each(|range| self.limit.add_range(range, context));
        calls.into_iter().for_each(|call| self.unfolder.unfold(call, &mut self.limit, context));
        Ok(None)
    }

    fn consult_checker(&mut self, problem: &Problem) -> Result<Option<Progress>, Stopped> {
        let context = &mut self.solver.context;
        context.charge(50 * problem.terms.count() as Work);
        let candidate = self.candidate.as_ref().expect("it has just been made");
        let mut fuel = self.fuel;
        let flaw = check::model::examine(problem, candidate, &mut fuel, &context.stop)?;
        context.charge(WORK_PER_FUEL * (self.fuel - fuel));
        if flaw.is_none() {
            return Ok(self.candidate.take().map(Progress::Model));
        }
        if fuel == 0 && self.fuel < check::model::FUEL {
            self.fuel = check::model::FUEL.min(2 * self.fuel);
            return Ok(None);
        }
        // A second look is more thorough, and lets arithmetic take up its products again.
        let variables = context.sat.variable_count();
        self.refusals =
            (if self.refusals.1 == variables { self.refusals.0 + 1 } else { 1 }, variables);
        Ok((self.refusals.0 > 1).then_some(Progress::Ended(DeadEnd::Incomplete)))
    }

    /// Sound: expanding macros and eliminating variables keep every model of the user's problem,
    /// and the normal form has a model if the result has one. The solver was given only that,
    /// instances of it and of the recursive equations, and lemmas of the theories. Making the
    /// literals of the bounds on sizes, ranges and depths false satisfies all of their clauses, so
    /// they restrict nothing. A core with a formula past the user's rests on the limits on sizes.
    fn conclude(&self, conclusion: Origin, problem: &Problem, wants_proof: bool) -> Progress {
        let whole = || self.formulas.clone();
        let mut core = self.solver.context.sat.trace.core(conclusion).unwrap_or_else(whole);
        if core.last().is_some_and(|&last| last >= problem.formulas.len_idx()) {
            return Progress::Ended(DeadEnd::SizesExhausted);
        }
        core.extend(&self.absorbed);
        core.sort_unstable();
        core.dedup();
        let proof = self.solver.proof(conclusion).map(Box::new);
        // Without evidence, the provers are asked for a proof from the formulas as they were written.
        let is_enough = proof.is_some() || !wants_proof;
        Progress::Refuted(is_enough.then_some(Refutation { core, proof }))
    }
}

impl Search for ModelSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        if self.state.is_none() {
            self.state = Some(State::new(self)?);
        }
        let state = self.state.as_mut().expect("it has been set up");
        loop {
            if state.solver.context.bytes() > self.settings.memory_bytes() / 4 {
                return Ok(Progress::Ended(DeadEnd::Memory));
            }
            let news = match state.solver.solve(until)? {
                Outcome::Paused => Some(Progress::Paused),
                Outcome::Refuted(conclusion) => {
                    Some(state.conclude(conclusion, self.problem, self.wants_proof))
                }
                Outcome::Consistent => state.respond(self.problem)?,
            };
            if let Some(news) = news {
                return Ok(news);
            }
        }
    }

    fn work(&self) -> Work {
        self.state.as_ref().map_or(0, |state| state.solver.context.work())
    }

    fn position(&self) -> String {
        let instances = self.state.as_ref().map_or(0, |state| state.instances.len());
        format!("smt modulo theories, {instances} instances")
    }

    fn count(&self, counters: &mut Counters) {
        let Some(State { solver, instances, .. }) = &self.state else { return };
        counters.insert("modulo conflicts", solver.context.sat.conflicts);
        counters.insert("modulo instances", instances.len() as u64);
        counters.insert("modulo terms", solver.context.egraph.node_count() as u64);
        counters.insert("modulo work", solver.context.work());
    }

    fn take_candidate(&mut self) -> Option<Model> {
        self.state.as_mut()?.candidate.take()
    }
}
