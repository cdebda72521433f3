//! Quantifier instantiation (Reynolds, Barbosa and Fontaine, 2018).
//!
//! Whenever the ground solver has a consistent assignment, a round of strategies looks at it and at
//! the quantifiers that it needs. Each instance follows from its quantifier, whoever proposed it.

mod conflict;
mod ematch;
mod enumerate;
mod facts;
mod model;
mod quantifier;
mod query;
mod round;
mod triggers;

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

pub use enumerate::TupleOrder;
pub use model::ModelCheck;
pub use triggers::TriggerChoice;

use super::domains::{DomainId, Domains};
use super::egraph::NodeId;
use super::ground::{Context, Solver};
use super::knob;
use super::normal::Universal;
use super::plan::{Method, Plan};
use crate::logic::TermId;
use crate::model::Model;
use crate::proof::Rule;
use crate::search::Work;
use crate::stop::Stopped;
use facts::Facts;
use quantifier::{Quantifier, QuantifierId};
use round::{Instance, Ledger, Round};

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
    /// Whether the last stage, a model check, adds its instances or only judges.
    is_persistent: bool,
    /// Whether the first round must bring the instances at the distinguished terms.
    needs_selection: bool,
    uses_relevancy: bool,
    facts: Facts,
    ledger: Ledger,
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
            quantifiers.push(Quantifier::new(universal, domains.clone(), context));
        }
        context.charge(quantifiers.iter().map(|q: &Quantifier| 100 * q.parts.len() as Work).sum());
        let check = plan.finite.unwrap_or(ModelCheck::Evaluate);
        let strategy = |method: &Method| -> Box<dyn Strategy> {
            match method {
                Method::Conflict => Box::new(conflict::Conflicts::new(&quantifiers)),
                Method::Matching => Box::new(ematch::Matching::new(
                    &quantifiers,
                    &context.signature,
                    plan.triggers,
                    plan.finite.is_some(),
                )),
                Method::ModelBased => Box::new(check),
                Method::Enumeration => Box::new(enumerate::Enumeration::new(
                    &quantifiers,
                    plan.tuple_order,
                    plan.fail_masks,
                    plan.seed,
                )),
            }
        };
        let mut stages: Vec<Vec<_>> =
            plan.methods.stages().map(|stage| stage.iter().map(strategy).collect()).collect();
        let is_model_based = plan.methods.uses(Method::ModelBased);
        if !is_model_based {
            stages.push(vec![Box::new(check)]);
        }
        let needs_selection = is_model_based || plan.finite.is_some();
        Ok(Instantiator {
            quantifiers,
            domains,
            distinguished,
            stages,
            is_persistent: needs_selection || plan.methods.uses(Method::Enumeration),
            needs_selection,
            uses_relevancy: plan.relevancy,
            facts: Facts::default(),
            ledger: Ledger::default(),
            effort: knob!("EFFORT", 100_000) as Work,
            instances: 0,
        })
    }

    pub fn rounds(&self) -> u64 {
        self.facts.round.into()
    }

    /// The number of classes in the largest domain with variables, at the last round.
    pub fn largest_domain(&self) -> usize {
        let domains = self.facts.classes.iter().zip(&self.distinguished);
        domains
            .filter(|(_, term)| term.is_some())
            .map(|(classes, _)| classes.len())
            .max()
            .unwrap_or(0)
    }

    /// Runs a round on the consistent assignment of `solver`.
    pub fn round(&mut self, solver: &mut Solver) -> Result<Verdict, Stopped> {
        let context = &mut solver.context;
        let relevant = match self.uses_relevancy {
            true => context.relevant_nodes(),
            false => index_vec![true; context.egraph.node_count()],
        };
        context.charge(
            2 * context.sat.variable_count() as Work + 50 * self.quantifiers.len() as Work / 10,
        );
        self.facts.update(context, &self.domains, relevant);
        let holds =
            |guard| self.facts.is_relevant(guard) && context.egraph.root(guard) == NodeId::TRUE;
        let is_active = |&id: &QuantifierId| self.quantifiers[id].guard.is_none_or(holds);
        let active: Vec<QuantifierId> = self.quantifiers.indices().filter(is_active).collect();
        let mut round = Round {
            context,
            facts: &self.facts,
            domains: &self.domains,
            quantifiers: &self.quantifiers,
            active: &active,
            distinguished: &self.distinguished,
            effort: self.effort,
            found: Vec::new(),
            is_cut_short: false,
            model: None,
            ledger: &mut self.ledger,
            classes: Vec::new(),
        };
        if std::mem::take(&mut self.needs_selection) {
            for id in self.quantifiers.indices() {
                let _ = round.add(id, &round.distinguished_tuple(id), 0);
            }
        }
        let last = self.stages.len() - 1;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if !round.found.is_empty() || round.model.is_some() {
                break;
            }
            let only_judges = index == last && !self.is_persistent;
            if only_judges && round.is_cut_short {
                break;
            }
            stage.iter_mut().try_for_each(|strategy| strategy.instantiate(&mut round))?;
            if only_judges && !round.found.is_empty() {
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
        self.assert(found, solver)?;
        Ok(Verdict::Continue)
    }

    fn assert(&mut self, instances: Vec<Instance>, solver: &mut Solver) -> Result<(), Stopped> {
        if knob!("RESTART", 1) == 1 {
            solver.backtrack(0);
        }
        self.instances += instances.len() as u64;
        let context = &mut solver.context;
        for Instance { quantifier, formula, generation } in instances {
            context.stop.check()?;
            context.generation = generation;
            context.assert(formula, Rule::Instantiate, self.quantifiers[quantifier].origin);
        }
        Ok(())
    }
}
