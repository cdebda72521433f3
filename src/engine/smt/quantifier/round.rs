//! One round of instantiation: what the strategies see, and the three checks for redundancy.
//!
//! A tuple is redundant if its terms were used before, if the e-graph already makes its instance
//! true, or if its instance simplifies to one made before. The e-graph stands still during a round.

use std::ops::ControlFlow;

use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::compiled::{Mask, PartKind, Quantifier, QuantifierId};
use super::term_index::TermIndex;
use crate::answer::model::Model;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Numbers};
use crate::logic::TermId;
use crate::logic::rewrite::{junction, rebuild};
use crate::preprocess::{DomainId, InferredSorts};
use crate::search::Work;

pub type Tuple = SmallVec<[NodeId; 4]>;

pub struct Instance {
    pub quantifier: QuantifierId,
    pub formula: TermId,
    pub generation: u32,
}

/// The instances of all rounds so far.
#[derive(Default)]
pub struct InstanceHistory {
    tuples: FxHashSet<(QuantifierId, Tuple)>,
    formulas: FxHashSet<TermId>,
}

pub struct Round<'a> {
    pub context: &'a mut Context,
    pub term_index: &'a TermIndex,
    pub sorts: &'a InferredSorts,
    pub quantifiers: &'a IndexSlice<QuantifierId, [Quantifier]>,
    /// The quantifiers that the assignment needs to be true.
    pub active: &'a [QuantifierId],
    /// A term of each domain that has variables.
    pub distinguished: &'a IndexVec<DomainId, Option<NodeId>>,
    /// In a search modulo theories, the values that those give to classes.
    pub numbers: &'a Numbers,
    /// The work that a strategy may spend on one quantifier.
    pub effort: Work,
    /// Whether the checker has rejected a candidate, so that more values are worth trying.
    pub is_thorough: bool,
    pub found: Vec<Instance>,
    /// Some strategy has run out of effort.
    pub is_cut_short: bool,
    /// Some strategy wants the assignment undone before the instances are asserted.
    pub wants_restart: bool,
    /// A structure in which a strategy has found every formula true.
    pub model: Option<Model>,
    /// A structure with theories that a strategy has tried.
    pub candidate: Option<Model>,
    /// Variants of that with piecewise linear functions, which only the checker can evaluate.
    pub guesses: Vec<Model>,
    pub history: &'a mut InstanceHistory,
    /// The classes of the parts, as [`Round::true_literal`] left them.
    pub classes: Vec<Option<NodeId>>,
}

impl Round<'_> {
    fn key(&self, id: QuantifierId, tuple: &[NodeId]) -> (QuantifierId, Tuple) {
        (id, tuple.iter().map(|&root| self.term_index.representative(root)).collect())
    }

    /// Whether the representatives of the classes `tuple` were used before.
    pub fn is_duplicate(&mut self, id: QuantifierId, tuple: &[NodeId]) -> bool {
        self.context.charge(6);
        self.history.tuples.contains(&self.key(id, tuple))
    }

    /// A literal by which the e-graph entails the instance.
    pub fn true_literal(&mut self, id: QuantifierId, tuple: &[NodeId]) -> Option<usize> {
        let literal =
            self.quantifiers[id].true_literal(&self.context.egraph, tuple, &mut self.classes);
        self.context.charge(2 + 2 * self.classes.len() as Work);
        literal
    }

    /// The classes of the distinguished terms for the variables of a quantifier.
    pub fn distinguished_tuple(&self, id: QuantifierId) -> Tuple {
        let terms =
            self.quantifiers[id].domains.iter().filter_map(|&domain| self.distinguished[domain]);
        terms.map(|node| self.context.egraph.root(node)).collect()
    }

    /// The literal that makes true the instance at the distinguished terms.
    pub fn selected_literal(&mut self, id: QuantifierId) -> Option<usize> {
        self.true_literal(id, &self.distinguished_tuple(id))
    }

    /// Charges `work`, and breaks off if that passes `deadline` or the search is stopped.
    #[inline]
    pub fn spend(&mut self, work: Work, deadline: Work) -> ControlFlow<()> {
        self.context.charge(work);
        if self.context.work() > deadline || self.context.stop.is_raised() {
            self.is_cut_short = true;
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Breaks off once the round has `enough` instances.
    pub fn wants_more(&self, enough: usize) -> ControlFlow<()> {
        if self.found.len() < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Adds an instance, whose generation is above `generation` and that of its terms.
    ///
    /// If it is a duplicate or trivial, returns the variables that make it so.
    pub fn add(&mut self, id: QuantifierId, tuple: &[NodeId], generation: u32) -> Result<(), Mask> {
        let quantifier = &self.quantifiers[id];
        let (_, nodes) = self.key(id, tuple);
        self.context.charge(8);
        let domains = nodes.iter().map(|&node| self.term_index.domain(node));
        let fits = domains.eq(quantifier.domains.iter().copied());
        if !fits || !self.history.tuples.insert((id, nodes.clone())) {
            return Err(quantifier.all_variables());
        }
        let terms: SmallVec<[TermId; 8]> =
            nodes.iter().map(|&node| self.context.egraph.term(node)).collect();
        let formula = self.history.new_instance(quantifier, &terms, self.context)?;
        let generations = nodes.iter().map(|&node| self.context.generations[node]);
        let generation = 1 + generations.fold(generation, u32::max);
        self.found.push(Instance { quantifier: id, formula, generation });
        Ok(())
    }

    /// Adds the instance at ground terms that need not be in the e-graph, unless it is redundant.
    pub fn add_terms(&mut self, id: QuantifierId, terms: &[TermId]) {
        if let Ok(formula) = self.history.new_instance(&self.quantifiers[id], terms, self.context) {
            let Context { egraph, generations, .. } = &*self.context;
            let known = terms.iter().filter_map(|&term| egraph.node_of(term));
            let generation = 1 + known.map(|node| generations[node]).max().unwrap_or(0);
            self.found.push(Instance { quantifier: id, formula, generation });
        }
    }
}

impl InstanceHistory {
    /// Notes and returns the simplified instance at `values`. If it is trivial or was made before,
    /// returns the variables that make it so.
    pub fn new_instance(
        &mut self,
        quantifier: &Quantifier,
        values: &[TermId],
        context: &mut Context,
    ) -> Result<TermId, Mask> {
        let formula = instance(quantifier, values, context)?;
        if self.formulas.insert(formula) { Ok(formula) } else { Err(quantifier.all_variables()) }
    }
}

/// The simplified instance, or else the variables of a literal that simplifies to true.
fn instance(
    quantifier: &Quantifier,
    values: &[TermId],
    context: &mut Context,
) -> Result<TermId, Mask> {
    debug_assert_eq!(values.len(), quantifier.variables.len());
    context.charge(20 + 8 * quantifier.body().len() as Work);
    let Context { terms, egraph, .. } = context;
    let mut images = SmallVec::<[TermId; 32]>::new();
    for part in quantifier.body() {
        images.push(match part.kind {
            PartKind::Variable(number) => values[number],
            PartKind::Ground(_) => part.term,
            _ => {
                let args: SmallVec<[TermId; 8]> =
                    part.args.iter().map(|&arg| images[arg]).collect();
                rebuild(terms, part.term, &args)
            }
        });
    }
    if let Some(&literal) =
        quantifier.literals.iter().find(|&&literal| images[literal] == TermId::TRUE)
    {
        return Err(quantifier.parts[literal].variables);
    }
    let mut literals: SmallVec<[TermId; 8]> =
        quantifier.literals.iter().map(|&l| images[l]).collect();
    literals.extend(quantifier.guard.map(|guard| terms.not(egraph.term(guard))));
    literals.sort_unstable();
    literals.dedup();
    Ok(junction(terms, true, &literals))
}
