//! Quantifier instantiation (Reynolds, Barbosa and Fontaine, 2018).
//!
//! Whenever the ground solver has a consistent assignment, a round of strategies looks at it and at
//! the quantifiers that it needs. Each instance follows from its quantifier, whoever proposed it.

mod conflict;
mod ematch;
mod enumerate;
mod methods;
mod model;
mod quantifier;
mod query;
mod round;
mod term_index;
mod triggers;

use std::rc::Rc;

use index_vec::IndexVec;

pub use self::enumerate::TupleOrder;
pub use self::methods::Methods;
use self::methods::{Kind, Setup};
pub use self::model::ModelCheck;
use self::quantifier::{Quantifier, QuantifierId};
use self::round::{Instance, InstanceHistory, Round};
use self::term_index::TermIndex;
pub use self::triggers::TriggerChoice;
use super::ground::Context;
use super::ground::egraph::NodeId;
use super::plan::Plan;
use crate::answer::model::Model;
use crate::answer::proof::Rule;
use crate::logic::TermId;
use crate::preprocess::domains::{DomainId, Domains};
use crate::preprocess::normal::Universal;
use crate::search::Work;
use crate::stop::Stopped;

/// What a strategy may spend on all quantifiers in an early round, if there are some hundreds.
const FIRST_EFFORT: Work = 10_000_000;
/// Later it may spend on each this fraction of all work so far.
const EFFORTS_IN_TOTAL: Work = 500;

/// The generation of the input's own terms. Those of the goal get a head start.
pub fn first_generation(is_goal: bool) -> u32 {
    if is_goal { 0 } else { 2 }
}

/// A way to choose instances. Each has a row in the table of [`methods`].
trait Strategy {
    /// Adds instances to the round, or else perhaps a model.
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped>;
}

pub enum Verdict {
    /// The solver has new instances, or the next round will try harder.
    Continue,
    /// A structure over the solver's signature that satisfies everything.
    Model(Model),
    /// The strategies have nothing to add, and no model to show.
    Saturated,
}

pub struct Instantiator {
    quantifiers: IndexVec<QuantifierId, Quantifier>,
    domains: Rc<Domains>,
    distinguished: IndexVec<DomainId, Option<NodeId>>,
    /// A stage runs only if those before it found nothing. Its strategies all run.
    stages: Vec<Vec<Box<dyn Strategy>>>,
    /// Whether candidate models guide the search. If not, the last stage is still a model check,
    /// which waits until the others are saturated.
    is_model_based: bool,
    /// Whether the search goes on with the instances of that check.
    is_persistent: bool,
    term_index: TermIndex,
    history: InstanceHistory,
    effort: Work,
    pub instances: u64,
}

impl Instantiator {
    /// `distinguished` has a term for each domain that has variables.
    pub fn new(
        universals: &[Universal],
        domains: Rc<Domains>,
        distinguished: &IndexVec<DomainId, Option<TermId>>,
        plan: &Plan,
        context: &mut Context,
    ) -> Result<Instantiator, Stopped> {
        let distinguished =
            distinguished.iter().map(|term| term.map(|t| context.keep_relevant(t))).collect();
        let mut quantifiers = IndexVec::new();
        for (universal, domains) in universals.iter().zip(&domains.variables) {
            context.stop.check()?;
            context.generation = first_generation(universal.is_goal);
            quantifiers.push(Quantifier::new(universal, domains.clone(), context));
        }
        context.charge(quantifiers.iter().map(|q: &Quantifier| 100 * q.parts.len() as Work).sum());
        let mut stages = plan.methods.build(&Setup { quantifiers: &quantifiers, context, plan });
        if !plan.methods.has(Kind::ModelBased) {
            stages.push(vec![Box::new(plan.model_check())]);
        }
        let is_model_based = plan.methods.has(Kind::ModelBased) || plan.finite.is_some();
        Ok(Instantiator {
            effort: FIRST_EFFORT / quantifiers.len().clamp(100, 1000) as Work,
            quantifiers,
            domains,
            distinguished,
            stages,
            is_persistent: is_model_based || plan.methods.has(Kind::Exhaustive),
            is_model_based,
            term_index: TermIndex::default(),
            history: InstanceHistory::default(),
            instances: 0,
        })
    }

    pub fn rounds(&self) -> u64 {
        self.term_index.round.into()
    }

    /// The number of classes in the largest domain with variables, at the last round.
    pub fn largest_domain(&self) -> usize {
        let domains = self.term_index.classes.iter().zip(&self.distinguished);
        domains
            .filter(|(_, term)| term.is_some())
            .map(|(classes, _)| classes.len())
            .max()
            .unwrap_or(0)
    }

    /// Runs a round on a consistent assignment, and asserts its instances without undoing that.
    pub fn round(&mut self, context: &mut Context) -> Result<Verdict, Stopped> {
        self.term_index.update(context, &self.domains);
        context.charge(5 * self.quantifiers.len() as Work);
        self.effort = self.effort.max(context.work() / EFFORTS_IN_TOTAL);
        let holds = |guard| {
            self.term_index.is_relevant(guard) && context.egraph.root(guard) == NodeId::TRUE
        };
        let is_active = |&id: &QuantifierId| self.quantifiers[id].guard.is_none_or(holds);
        let active: Vec<QuantifierId> = self.quantifiers.indices().filter(is_active).collect();
        let mut round = Round {
            context,
            term_index: &self.term_index,
            domains: &self.domains,
            quantifiers: &self.quantifiers,
            active: &active,
            distinguished: &self.distinguished,
            effort: self.effort,
            found: Vec::new(),
            is_cut_short: false,
            model: None,
            history: &mut self.history,
            classes: Vec::new(),
        };
        if self.is_model_based && self.term_index.round == 1 {
            for id in self.quantifiers.indices() {
                let _ = round.add(id, &round.distinguished_tuple(id), 0);
            }
        }
        let last = self.stages.len() - 1;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if !round.found.is_empty() || round.model.is_some() {
                break;
            }
            if index == last && !self.is_model_based && round.is_cut_short {
                break;
            }
            stage.iter_mut().try_for_each(|strategy| strategy.instantiate(&mut round))?;
            if index == last && !self.is_persistent && !round.found.is_empty() {
                return Ok(Verdict::Saturated);
            }
        }
        let Round { found, is_cut_short, model, .. } = round;
        if let Some(model) = model {
            return Ok(Verdict::Model(model));
        }
        if found.is_empty() {
            self.effort = self.effort.saturating_mul(2);
            return Ok(if is_cut_short { Verdict::Continue } else { Verdict::Saturated });
        }
        self.assert(found, context)?;
        Ok(Verdict::Continue)
    }

    fn assert(&mut self, instances: Vec<Instance>, context: &mut Context) -> Result<(), Stopped> {
        self.instances += instances.len() as u64;
        for Instance { quantifier, formula, generation } in instances {
            context.stop.check()?;
            context.generation = generation;
            context.assert(formula, Rule::Instantiate, self.quantifiers[quantifier].origin);
        }
        Ok(())
    }
}
