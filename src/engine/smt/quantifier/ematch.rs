//! E-matching (`e`): instances under which a trigger equals terms of the assignment.
//!
//! A matching loop can feed on its own instances for ever. Each round therefore takes a bounded
//! number of matches from each quantifier, the cheapest first: those of low generations that
//! bring few new terms.

use std::ops::ControlFlow;

use index_vec::{IndexSlice, IndexVec};

use super::Strategy;
use super::quantifier::{Quantifier, QuantifierId};
use super::round::{Round, Tuple};
use super::triggers::{Trigger, triggers};
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::plan::Plan;
use crate::stop::Stopped;

/// A trigger's matches are collected up to this many times the breadth, to choose among them.
const LOOKAHEAD: usize = 8;
/// All quantifiers together take at most this many times the breadth in one round.
const ROUND_BREADTHS: usize = 32;
/// What a generation adds to the cost of a match, where a new term adds 1.
const GENERATION_COST: u32 = 4;
/// A round costs as much as the e-graph is large, so it takes a match for this many nodes at any cost.
const NODES_PER_MATCH: usize = 100;

struct Match {
    cost: u32,
    generation: u32,
    quantifier: QuantifierId,
    trigger: usize,
    tuple: Tuple,
}

pub struct EMatching {
    triggers: IndexVec<QuantifierId, Vec<Trigger>>,
    /// The most instances of one quantifier in one round.
    breadth: usize,
    /// How much more than the cheapest match of its round a match may cost.
    window: u32,
    /// Use only the triggers in the selected literal, where it has some.
    follows_selection: bool,
}

impl EMatching {
    pub fn new(
        quantifiers: &IndexSlice<QuantifierId, [Quantifier]>,
        context: &Context,
        plan: &Plan,
    ) -> EMatching {
        let triggers = quantifiers.iter().map(|q| triggers(q, context, plan.triggers)).collect();
        EMatching {
            triggers,
            breadth: plan.breadth,
            window: plan.window,
            follows_selection: plan.finite.is_some(),
        }
    }

    fn triggers_in_use(&self, round: &mut Round, id: QuantifierId) -> Vec<usize> {
        let all = 0..self.triggers[id].len();
        if self.follows_selection
            && let Some(literal) = round.selected_literal(id)
        {
            let selected = round.quantifiers[id].below(literal);
            let is_selected =
                |&index: &usize| selected.binary_search(&self.triggers[id][index].lead).is_ok();
            if all.clone().any(|index| is_selected(&index)) {
                return all.filter(is_selected).collect();
            }
        }
        all.collect()
    }

    /// Appends the matches that are not redundant. Says whether those are all that will ever count.
    fn collect(
        &self,
        round: &mut Round,
        id: QuantifierId,
        trigger: usize,
        matches: &mut Vec<Match>,
    ) -> bool {
        let enough = matches.len() + LOOKAHEAD * self.breadth;
        let mut is_final = true;
        let mut on_match = |round: &mut Round, tuple: &[NodeId], generation| {
            if !round.is_duplicate(id, tuple) {
                match round.true_literal(id, tuple) {
                    // Another assignment may need this instance.
                    Some(_) => is_final = false,
                    None => {
                        let new_terms =
                            round.classes.iter().filter(|class| class.is_none()).count();
                        let cost = GENERATION_COST * generation + new_terms as u32;
                        let tuple = tuple.into();
                        matches.push(Match { cost, generation, quantifier: id, trigger, tuple });
                    }
                }
            }
            if matches.len() < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let is_complete =
            self.triggers[id][trigger].query.run(round, round.effort, &mut on_match).is_continue();
        round.is_cut_short |= !is_complete;
        is_complete && is_final
    }
}

impl Strategy for EMatching {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let (mut matches, mut exhausted) = (Vec::new(), Vec::new());
        for &id in round.active {
            round.context.stop.check()?;
            for trigger in self.triggers_in_use(round, id) {
                if self.collect(round, id, trigger, &mut matches) {
                    exhausted.push((id, trigger));
                }
            }
        }
        matches.sort_by_key(|found| found.cost);
        let dearest = matches.first().map_or(0, |first| first.cost.saturating_add(self.window));
        let few = round.found.len() + round.context.egraph.node_count().div_ceil(NODES_PER_MATCH);
        let mut taken: IndexVec<QuantifierId, usize> = self.triggers.iter().map(|_| 0).collect();
        let mut postponed = rustc_hash::FxHashSet::default();
        let enough = round.found.len() + ROUND_BREADTHS * self.breadth;
        for Match { cost, generation, quantifier, trigger, tuple } in matches {
            let most = if cost > dearest { few.min(enough) } else { enough };
            if taken[quantifier] >= self.breadth || round.found.len() >= most {
                postponed.insert((quantifier, trigger));
            } else if round.add(quantifier, &tuple, generation).is_ok() {
                taken[quantifier] += 1;
            }
        }
        for (id, trigger) in exhausted.into_iter().filter(|key| !postponed.contains(key)) {
            self.triggers[id][trigger].query.settle(round);
        }
        Ok(())
    }
}
