//! E-matching (`e`): instances under which a trigger equals terms of the assignment.
//!
//! [`triggers`](super::triggers) chooses the triggers, and [`query`](super::query) matches them.
//!
//! A matching loop can feed on its own instances for ever. Each round therefore takes a bounded
//! number of matches from each quantifier, the cheapest first. The cost of a match grows with its
//! generation, which is the depth of instantiation behind its terms, and with the terms that its
//! instance would add. A match that is not taken is found again in a later round.

use std::ops::ControlFlow;

use index_vec::{IndexSlice, IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::compiled::{Quantifier, QuantifierId};
use super::round::{Round, Tuple};
use super::triggers::{Trigger, select_triggers};
use super::{InstantiationOptions, Strategy};
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::NodeId;
use crate::stop::Stopped;
use crate::tunables::tunables;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TriggerId {
    quantifier: QuantifierId,
    /// Its place among the triggers of the quantifier.
    index: usize,
}

struct Match {
    trigger: TriggerId,
    tuple: Tuple,
    generation: u32,
    cost: u32,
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
        options: &InstantiationOptions,
    ) -> EMatching {
        let triggers =
            quantifiers.iter().map(|q| select_triggers(q, context, options.triggers)).collect();
        EMatching {
            triggers,
            breadth: options.breadth,
            window: options.window,
            follows_selection: options.finite.is_some(),
        }
    }

    /// The places of the quantifier's triggers that this round matches.
    fn triggers_in_use(&self, round: &mut Round, id: QuantifierId) -> Vec<usize> {
        let all = 0..self.triggers[id].len();
        if self.follows_selection
            && let Some(literal) = round.selected_literal(id)
        {
            let subterms = round.quantifiers[id].below(literal);
            let is_selected = |&index: &usize| {
                subterms.binary_search(&self.triggers[id][index].first_term).is_ok()
            };
            let selected: Vec<usize> = all.clone().filter(is_selected).collect();
            if !selected.is_empty() {
                return selected;
            }
        }
        all.collect()
    }

    /// Appends the new matches of a trigger that are not redundant.
    ///
    /// Returns whether it has left out none that a later round may need.
    fn collect(&self, round: &mut Round, trigger: TriggerId, matches: &mut Vec<Match>) -> bool {
        let id = trigger.quantifier;
        let enough = matches.len() + tunables().match_lookahead * self.breadth;
        let mut has_entailed_match = false;
        let mut on_match = |round: &mut Round, tuple: &[NodeId], generation| {
            if round.is_duplicate(id, tuple) {
                return ControlFlow::Continue(());
            }
            if round.true_literal(id, tuple).is_some() {
                // Another assignment may need this instance.
                has_entailed_match = true;
                return ControlFlow::Continue(());
            }
            let new_terms = round.classes.iter().filter(|class| class.is_none()).count();
            let cost = tunables().generation_cost * generation + new_terms as u32;
            matches.push(Match { trigger, tuple: tuple.into(), generation, cost });
            if matches.len() < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let query = &self.triggers[id][trigger.index].query;
        let is_complete = query.run(round, round.effort, &mut on_match).is_continue();
        round.is_cut_short |= !is_complete;
        is_complete && !has_entailed_match
    }

    /// Adds the instances of as many matches as the round may take, the cheapest first.
    ///
    /// Returns the triggers of the matches that have to wait.
    fn take_cheapest(&self, round: &mut Round, mut matches: Vec<Match>) -> FxHashSet<TriggerId> {
        matches.sort_by_key(|found| found.cost);
        let window_end = matches.first().map_or(0, |first| first.cost.saturating_add(self.window));
        let most_within_window = tunables().breadths_per_round * self.breadth;
        let nodes = round.context.egraph.node_count();
        let most_at_any_cost = nodes.div_ceil(tunables().nodes_per_match).min(most_within_window);

        let found_before = round.found.len();
        let mut taken: IndexVec<QuantifierId, usize> = index_vec![0; self.triggers.len()];
        let mut postponed = FxHashSet::default();
        for Match { trigger, tuple, generation, cost } in matches {
            let id = trigger.quantifier;
            let most = if cost > window_end { most_at_any_cost } else { most_within_window };
            if taken[id] >= self.breadth || round.found.len() - found_before >= most {
                postponed.insert(trigger);
            } else if round.add(id, &tuple, generation).is_ok() {
                taken[id] += 1;
            }
        }
        postponed
    }
}

impl Strategy for EMatching {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let mut matches = Vec::new();
        let mut fully_matched = Vec::new();
        for &quantifier in round.active {
            round.context.stop.check()?;
            for index in self.triggers_in_use(round, quantifier) {
                let trigger = TriggerId { quantifier, index };
                if self.collect(round, trigger, &mut matches) {
                    fully_matched.push(trigger);
                }
            }
        }
        let postponed = self.take_cheapest(round, matches);
        for trigger in fully_matched {
            if !postponed.contains(&trigger) {
                self.triggers[trigger.quantifier][trigger.index].query.mark_seen(round);
            }
        }
        Ok(())
    }
}
