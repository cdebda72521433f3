//! Quantifier instantiation (Reynolds, Barbosa and Fontaine, 2018).
//!
//! Whenever the ground solver has a consistent assignment, a round of strategies looks at it and at
//! the quantifiers that it needs. Each instance follows from its quantifier, whoever proposed it.

mod compiled;
mod conflict;
mod ematch;
mod enumerate;
mod methods;
mod model;
mod query;
mod round;
mod term_index;
mod triggers;

use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::IndexVec;

use self::compiled::{Quantifier, QuantifierId};
pub use self::enumerate::TupleOrder;
pub use self::methods::Methods;
use self::methods::{Completeness, Setup};
pub use self::model::{ArgumentOrder, ModelCheck};
use self::model::{ModelBased, ModuloTheories};
use self::round::{Instance, InstanceHistory, Round};
use self::term_index::TermIndex;
pub use self::triggers::TriggerChoice;
use super::ground::egraph::NodeId;
use super::ground::{Context, Numbers, Solver, Theory};
use crate::answer::model::Model;
use crate::answer::proof::Rule;
use crate::logic::{SymbolId, TermId};
use crate::preprocess::{DomainId, InferredSorts, RecursiveEquation, Universal};
use crate::search::Work;
use crate::stop::Stopped;
use crate::tunables::tunables;

const WORK_PER_PART: Work = 100;
const WORK_PER_QUANTIFIER_AND_ROUND: Work = 5;

/// The generation of the input's own terms. Those of the goal get a head start.
pub fn first_generation(is_goal: bool) -> u32 {
    if is_goal { 0 } else { tunables().axiom_generation }
}

#[derive(Clone, Debug)]
pub struct InstantiationOptions {
    /// Bound the sizes of the sorts, and end each round with this check.
    pub finite: Option<ModelCheck>,
    pub methods: Methods,
    /// Whether the problem has interpreted sorts or operators.
    pub has_theories: bool,
    pub argument_order: ArgumentOrder,
    pub triggers: TriggerChoice,
    /// The most instances that E-matching takes from one quantifier in one round.
    pub breadth: usize,
    /// How much more than the cheapest match of its round a match may cost.
    pub window: u32,
    pub tuple_order: TupleOrder,
    /// Enumerate first the classes that occur where a variable does.
    pub relevant_domains: bool,
    pub fail_masks: bool,
    pub seed: u64,
}

/// A way to choose instances. Those that the user can name have a row in the table of [`methods`].
trait Strategy {
    /// Adds instances to the round, or else perhaps a model.
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped>;

    /// Adds its other lemmas, after a round that has asked for a restart.
    fn after_restart(&mut self, _context: &mut Context) {}
}

/// The structures are over the solver's signature.
pub enum RoundResult {
    /// The solver has new lemmas, or the next round will try harder.
    Continue,
    /// A structure that satisfies everything.
    Model(Model),
    /// A structure with theories in which no instance that was tried is false.
    Unrefuted(Model),
    /// The strategies have nothing to add, and no model to show.
    Saturated,
}

pub struct Instantiator {
    quantifiers: IndexVec<QuantifierId, Quantifier>,
    sorts: Rc<InferredSorts>,
    distinguished: IndexVec<DomainId, Option<NodeId>>,
    /// A stage runs only if those before it found nothing. Its strategies all run.
    stages: Vec<Vec<Box<dyn Strategy>>>,
    /// Whether candidate models guide the search. If not, the last stage is still a model check,
    /// which waits until the others are saturated.
    is_model_based: bool,
    /// Whether the search goes on with the instances of that check.
    is_persistent: bool,
    is_modulo_theories: bool,
    argument_order: ArgumentOrder,
    term_index: TermIndex,
    history: InstanceHistory,
    /// The work that a strategy may spend on one quantifier.
    effort: Work,
    pub instances: u64,
    /// The last structure with theories that a round has tried.
    pub last_candidate: Option<Model>,
    /// Variants of that for the checker. Their definitions are among the solver's terms.
    pub guesses: Vec<Model>,
}

impl Instantiator {
    /// `distinguished` has a term for each inferred sort that has variables.
    pub fn new(
        universals: &[Universal],
        sorts: Rc<InferredSorts>,
        distinguished: &IndexVec<DomainId, Option<TermId>>,
        options: &InstantiationOptions,
        context: &mut Context,
    ) -> Result<Instantiator, Stopped> {
        let distinguished =
            distinguished.iter().map(|term| term.map(|it| context.keep_relevant(it))).collect();
        let mut quantifiers = IndexVec::new();
        for (universal, domains) in universals.iter().zip(&sorts.variables) {
            context.stop.check()?;
            context.generation = first_generation(universal.is_goal);
            let quantifier = Quantifier::new(universal, domains.clone(), context);
            context.charge(WORK_PER_PART * quantifier.parts.len() as Work);
            quantifiers.push(quantifier);
        }
        let methods = &options.methods;
        let mut stages = methods.build(&Setup { quantifiers: &quantifiers, context, options });
        if !methods.has(Completeness::ModelBased) {
            stages.push(vec![Box::new(ModelBased::new(options))]);
        }
        let is_model_based = methods.has(Completeness::ModelBased) || options.finite.is_some();
        let mut instantiator = Instantiator {
            effort: (tunables().first_round_effort / quantifiers.len().clamp(100, 1000) as Work)
                .max(1),
            quantifiers,
            sorts,
            distinguished,
            stages,
            is_persistent: is_model_based || methods.has(Completeness::Exhaustive),
            is_model_based,
            is_modulo_theories: false,
            argument_order: options.argument_order,
            term_index: TermIndex::default(),
            history: InstanceHistory::default(),
            instances: 0,
            last_candidate: None,
            guesses: Vec::new(),
        };
        if is_model_based {
            instantiator.instantiate_at_distinguished_terms(context)?;
        }
        Ok(instantiator)
    }

    /// Has the last stage `check` candidates that have values in the theory sorts. Returns what the
    /// ground solver must have among its theories for that.
    pub fn check_modulo_theories(
        &mut self,
        check: ModelCheck,
        recursive: BTreeMap<SymbolId, RecursiveEquation>,
        context: &mut Context,
    ) -> Box<dyn Theory> {
        let strategy = ModuloTheories::new(check, self.argument_order, recursive, context);
        let bound = strategy.bound_decider();
        self.stages.pop();
        self.stages.push(vec![Box::new(strategy)]);
        self.is_modulo_theories = true;
        bound
    }

    /// A candidate takes its defaults from these instances.
    fn instantiate_at_distinguished_terms(&mut self, context: &mut Context) -> Result<(), Stopped> {
        let mut found = Vec::new();
        for (id, quantifier) in self.quantifiers.iter_enumerated() {
            context.stop.check()?;
            let nodes = quantifier.domains.iter().filter_map(|&domain| self.distinguished[domain]);
            let terms: Vec<TermId> = nodes.map(|node| context.egraph.term(node)).collect();
            if let Ok(formula) = self.history.new_instance(quantifier, &terms, context) {
                let generation = first_generation(false) + 1;
                found.push(Instance { quantifier: id, formula, generation });
            }
        }
        self.assert(found, context)
    }

    pub fn rounds(&self) -> u64 {
        self.term_index.round.into()
    }

    /// The number of classes in the largest inferred sort with variables, at the last round.
    pub fn largest_domain(&self) -> usize {
        let domains = self.term_index.classes.iter().zip(&self.distinguished);
        let with_variables = domains.filter(|(_, term)| term.is_some());
        with_variables.map(|(classes, _)| classes.len()).max().unwrap_or(0)
    }

    /// Runs a round on a consistent assignment, and asserts its instances. A thorough round looks at
    /// more values of the theories.
    pub fn round(
        &mut self,
        solver: &mut Solver,
        is_thorough: bool,
    ) -> Result<RoundResult, Stopped> {
        let numbers = if self.is_modulo_theories { solver.numbers() } else { Numbers::default() };
        let context = &mut solver.context;
        self.term_index.update(context, &self.sorts);
        context.charge(WORK_PER_QUANTIFIER_AND_ROUND * self.quantifiers.len() as Work);
        self.effort = self.effort.max(context.work() / tunables().efforts_in_total_work);
        let active = self.active_quantifiers(context);
        let mut round = Round {
            context,
            term_index: &self.term_index,
            sorts: &self.sorts,
            quantifiers: &self.quantifiers,
            active: &active,
            distinguished: &self.distinguished,
            numbers: &numbers,
            effort: self.effort,
            is_thorough,
            history: &mut self.history,
            classes: Vec::new(),
            found: Vec::new(),
            is_cut_short: false,
            wants_restart: false,
            model: None,
            candidate: None,
            guesses: Vec::new(),
        };
        let last = self.stages.len() - 1;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            let is_premature = index == last && !self.is_model_based && round.is_cut_short;
            if !round.found.is_empty() || round.model.is_some() || is_premature {
                break;
            }
            for strategy in stage {
                strategy.instantiate(&mut round)?;
            }
            if index == last && !self.is_persistent && !round.found.is_empty() {
                return Ok(RoundResult::Saturated);
            }
        }

        let Round { found, is_cut_short, wants_restart, model, candidate, guesses, .. } = round;
        self.guesses = guesses;
        if let Some(model) = model {
            return Ok(RoundResult::Model(model));
        }
        let has_candidate = candidate.is_some();
        self.last_candidate = candidate.or(self.last_candidate.take());
        if wants_restart {
            solver.backtrack(0);
            self.assert(found, &mut solver.context)?;
            for strategy in self.stages.iter_mut().flatten() {
                strategy.after_restart(&mut solver.context);
            }
        } else if !found.is_empty() {
            self.assert(found, &mut solver.context)?;
        } else if is_cut_short {
            self.effort = self.effort.saturating_mul(2);
        } else {
            let candidate = self.last_candidate.clone().filter(|_| has_candidate);
            return Ok(candidate.map_or(RoundResult::Saturated, RoundResult::Unrefuted));
        }
        Ok(RoundResult::Continue)
    }

    /// The quantifiers that the assignment needs to be true.
    fn active_quantifiers(&self, context: &Context) -> Vec<QuantifierId> {
        let holds = |guard| {
            self.term_index.is_relevant(guard) && context.egraph.root(guard) == NodeId::TRUE
        };
        let is_active = |&id: &QuantifierId| self.quantifiers[id].guard.is_none_or(holds);
        self.quantifiers.indices().filter(is_active).collect()
    }

    fn assert(&mut self, instances: Vec<Instance>, context: &mut Context) -> Result<(), Stopped> {
        self.instances += instances.len() as u64;
        for Instance { quantifier, formula, generation } in instances {
            context.stop.check()?;
            debug_assert!(context.terms.is_ground(formula));
            context.generation = generation;
            context.assert(formula, Rule::Instantiate, self.quantifiers[quantifier].origin);
        }
        Ok(())
    }
}
