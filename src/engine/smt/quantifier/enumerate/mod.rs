//! Enumerative instantiation (`u`): the first tuples whose instances are not redundant.
//!
//! Each variable ranges over classes of its inferred sort, one term for each, the older first. So
//! the order of terms follows the assignment, and a term joins it only while it differs from all
//! before. Relevant domains come first: the classes that occur where the variable does.

mod masks;
mod orders;

use std::ops::ControlFlow;

use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashMap;

use self::masks::FailMasks;
pub use self::orders::TupleOrder;
use super::Strategy;
use super::quantifier::{PartKind, Quantifier, QuantifierId};
use super::round::{Round, Tuple};
use crate::engine::smt::ground::egraph::{Label, NodeId};
use crate::engine::smt::plan::Plan;
use crate::preprocess::domains::DomainId;
use crate::search::Work;
use crate::stop::Stopped;

/// A round costs as much as the e-graph is large, so it brings one instance for this many nodes.
const NODES_PER_INSTANCE: usize = 100;
/// Relevant domains can miss a term for ever, so one round in this many takes the whole domains.
const ROUNDS_PER_WHOLE: u32 = 3;
/// Enumerated instances count as this far from the input, so that E-matching feeds on them last.
const BLIND_GENERATION: u32 = 3;

/// Where a variable occurs, and the ground terms that it is compared with.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Occurrences {
    domain: DomainId,
    columns: Vec<(Label, usize)>,
    neighbours: Vec<NodeId>,
}

pub struct Enumeration {
    order: TupleOrder,
    uses_fail_masks: bool,
    uses_relevant_domains: bool,
    random: fastrand::Rng,
    occurrences: Vec<Occurrences>,
    /// For each variable, its entry in `occurrences`. Variables that occur alike share one.
    of_variables: IndexVec<QuantifierId, Vec<usize>>,
}

impl Occurrences {
    fn of_variables(quantifier: &Quantifier) -> Vec<Occurrences> {
        let empty = |&domain| Occurrences { domain, columns: Vec::new(), neighbours: Vec::new() };
        let mut all: Vec<Occurrences> = quantifier.domains.iter().map(empty).collect();
        for part in quantifier.body() {
            let (PartKind::Apply(label, _) | PartKind::Equation(label)) = part.kind else {
                continue;
            };
            let shapes = part.args.iter().map(|&arg| quantifier.parts[arg].kind);
            for (column, kind) in shapes.clone().enumerate() {
                let PartKind::Variable(variable) = kind else { continue };
                all[variable].columns.push((label, column));
                if !matches!(part.kind, PartKind::Apply(_, Some(_))) {
                    let ground =
                        |kind| if let PartKind::Ground(node) = kind { Some(node) } else { None };
                    all[variable].neighbours.extend(shapes.clone().filter_map(ground));
                }
            }
        }
        for Occurrences { columns, .. } in &mut all {
            columns.sort_unstable();
            columns.dedup();
        }
        all
    }

    /// Never empty: a variable whose places hold nothing yet takes the first class of its domain.
    fn relevant_domain(&self, round: &mut Round) -> Vec<NodeId> {
        let term_index = round.term_index;
        let all = &term_index.classes[self.domain];
        let mut occurs = vec![false; all.len()];
        let cells =
            self.columns.iter().flat_map(|&(label, column)| term_index.column(label, column));
        let mut count = all.len();
        for class in
            cells.copied().chain(self.neighbours.iter().map(|&n| round.context.egraph.root(n)))
        {
            count += 1;
            if let Some(element) =
                term_index.element(class).filter(|_| term_index.domain(class) == self.domain)
            {
                occurs[element as usize] = true;
            }
        }
        round.context.charge(10 + count as Work / 3);
        occurs[0] |= !occurs.contains(&true);
        all.iter().zip(occurs).filter_map(|(&class, occurs)| occurs.then_some(class)).collect()
    }
}

impl Enumeration {
    pub fn new(quantifiers: &IndexSlice<QuantifierId, [Quantifier]>, plan: &Plan) -> Enumeration {
        let (mut occurrences, mut known) = (Vec::new(), FxHashMap::default());
        let mut share = |entry: Occurrences| {
            *known.entry(entry).or_insert_with_key(|entry: &Occurrences| {
                occurrences.push(entry.clone());
                occurrences.len() - 1
            })
        };
        let of_quantifier = |q| Occurrences::of_variables(q).into_iter().map(&mut share).collect();
        let of_variables = quantifiers.iter().map(of_quantifier).collect();
        Enumeration {
            order: plan.tuple_order,
            uses_fail_masks: plan.fail_masks,
            uses_relevant_domains: plan.relevant_domains,
            random: fastrand::Rng::with_seed(plan.seed),
            occurrences,
            of_variables,
        }
    }

    /// Adds up to `quota` instances whose terms come from `ranges`.
    fn enumerate(
        &mut self,
        round: &mut Round,
        id: QuantifierId,
        ranges: &[&[NodeId]],
        order: TupleOrder,
        quota: usize,
    ) {
        let sizes: Vec<u32> = ranges.iter().map(|range| range.len() as u32).collect();
        let (enough, deadline) = (round.found.len() + quota, round.context.work() + round.effort);
        let mut masks = FailMasks::default();
        let _ = order.traverse(&sizes, &mut self.random, &mut |digits| {
            round.spend(3 + std::mem::take(&mut masks.work), deadline)?;
            let is_open = !masks.rule_out(digits);
            if is_open && digits.len() == sizes.len() {
                let tuple: Tuple =
                    digits.iter().zip(ranges).map(|(&d, range)| range[d as usize]).collect();
                let outcome = match round.true_literal(id, &tuple) {
                    Some(literal) => Err(round.quantifiers[id].parts[literal].variables),
                    None => round.add(id, &tuple, BLIND_GENERATION),
                };
                match outcome {
                    Ok(()) if round.found.len() >= enough => return ControlFlow::Break(()),
                    Err(mask)
                        if self.uses_fail_masks
                            && mask != round.quantifiers[id].all_variables() =>
                    {
                        masks.insert(digits, mask);
                    }
                    _ => {}
                }
            }
            ControlFlow::Continue(is_open)
        });
    }
}

impl Strategy for Enumeration {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let (term_index, before) = (round.term_index, round.found.len());
        let order = self.order.for_round(&mut self.random);
        let nodes_each = round.context.egraph.node_count() / round.active.len().max(1);
        let quota = 1 + nodes_each / NODES_PER_INSTANCE;
        if self.uses_relevant_domains && term_index.round % ROUNDS_PER_WHOLE != 0 {
            let mut relevant: Vec<Vec<NodeId>> = vec![Vec::new(); self.occurrences.len()];
            for &id in round.active {
                for &entry in &self.of_variables[id] {
                    if relevant[entry].is_empty() {
                        relevant[entry] = self.occurrences[entry].relevant_domain(round);
                    }
                }
                let ranges: Vec<_> =
                    self.of_variables[id].iter().map(|&entry| &relevant[entry][..]).collect();
                self.enumerate(round, id, &ranges, order, quota);
            }
        }
        if round.found.len() == before {
            for &id in round.active {
                let ranges: Vec<_> = round.quantifiers[id]
                    .domains
                    .iter()
                    .map(|&d| &term_index.classes[d][..])
                    .collect();
                self.enumerate(round, id, &ranges, order, quota);
            }
        }
        round.context.stop.check()
    }
}
