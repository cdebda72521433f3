//! Enumerative instantiation (`u`), from Reynolds, Barbosa and Fontaine, *Revisiting Enumerative
//! Instantiation* (2018): the first tuples of terms whose instances are not redundant.
//!
//! Each variable ranges over the classes of its inferred sort, with one term for each, the older
//! first. So the term order follows the assignment, and a term is in it only while it differs from
//! all before. [`tuple_orders`] extends it to tuples, [`relevant_domains`] narrows the ranges for a
//! first try, and [`fail_masks`] skips the tuples that are redundant for a known reason.

mod fail_masks;
mod relevant_domains;
mod tuple_orders;

use std::ops::ControlFlow;

use fastrand::Rng;
use index_vec::IndexSlice;

use self::fail_masks::FailMasks;
use self::relevant_domains::RelevantDomains;
pub use self::tuple_orders::TupleOrder;
use super::compiled::{Mask, Quantifier, QuantifierId};
use super::round::{Round, Tuple};
use super::{InstantiationOptions, Strategy};
use crate::engine::smt::ground::egraph::NodeId;
use crate::stop::Stopped;
use crate::tunables::tunables;

pub struct Enumeration {
    order: TupleOrder,
    uses_fail_masks: bool,
    relevant_domains: Option<RelevantDomains>,
    random: Rng,
}

/// How one round goes through the tuples of each quantifier.
struct Traversal<'a> {
    order: TupleOrder,
    uses_fail_masks: bool,
    /// The most instances of one quantifier.
    quota: usize,
    random: &'a mut Rng,
}

impl Enumeration {
    pub fn new(
        quantifiers: &IndexSlice<QuantifierId, [Quantifier]>,
        options: &InstantiationOptions,
    ) -> Enumeration {
        Enumeration {
            order: options.tuple_order,
            uses_fail_masks: options.fail_masks,
            relevant_domains: options.relevant_domains.then(|| RelevantDomains::new(quantifiers)),
            random: Rng::with_seed(options.seed),
        }
    }
}

impl Strategy for Enumeration {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let term_index = round.term_index;
        let nodes_each = round.context.egraph.node_count() / round.active.len().max(1);
        let mut traversal = Traversal {
            order: self.order.for_round(&mut self.random),
            uses_fail_masks: self.uses_fail_masks,
            quota: 1 + nodes_each / tunables().nodes_per_enumerated_instance,
            random: &mut self.random,
        };
        let found_before = round.found.len();
        if let Some(relevant_domains) = &mut self.relevant_domains
            && !term_index.round.is_multiple_of(tunables().full_enumeration_period)
        {
            relevant_domains.start_round();
            for &id in round.active {
                let ranges = relevant_domains.of(round, id);
                traversal.add_instances(round, id, &ranges);
            }
        }
        if round.found.len() == found_before {
            for &id in round.active {
                let sorts = round.quantifiers[id].domains.iter();
                let ranges: Vec<_> = sorts.map(|&sort| &term_index.classes[sort][..]).collect();
                traversal.add_instances(round, id, &ranges);
            }
        }
        round.context.stop.check()
    }
}

impl Traversal<'_> {
    /// Adds the first instances that are not redundant, with a class from each of `ranges`.
    fn add_instances(&mut self, round: &mut Round, id: QuantifierId, ranges: &[&[NodeId]]) {
        let sizes: Vec<u32> = ranges.iter().map(|range| range.len() as u32).collect();
        let enough = round.found.len() + self.quota;
        let deadline = round.context.work() + round.effort;
        let all_variables = round.quantifiers[id].all_variables();
        let mut fail_masks = FailMasks::default();
        let _ = self.order.traverse(&sizes, self.random, &mut |digits| {
            round.spend(3 + std::mem::take(&mut fail_masks.work), deadline)?;
            if fail_masks.excludes(digits) {
                return ControlFlow::Continue(false);
            }
            if digits.len() == sizes.len() {
                let tuple: Tuple = digits
                    .iter()
                    .zip(ranges)
                    .map(|(&digit, range)| range[digit as usize])
                    .collect();
                match add_unless_redundant(round, id, &tuple) {
                    Ok(()) => round.wants_more(enough)?,
                    // A full mask would rule out only this tuple, which does not come again.
                    Err(mask) if self.uses_fail_masks && mask != all_variables => {
                        fail_masks.insert(digits, mask);
                    }
                    Err(_) => {}
                }
            }
            ControlFlow::Continue(true)
        });
    }
}

/// Adds the instance of `tuple`, or else returns its fail mask: the variables that make it redundant.
fn add_unless_redundant(round: &mut Round, id: QuantifierId, tuple: &[NodeId]) -> Result<(), Mask> {
    match round.true_literal(id, tuple) {
        Some(literal) => Err(round.quantifiers[id].parts[literal].variables),
        None => round.add(id, tuple, tunables().enumerated_generation),
    }
}
