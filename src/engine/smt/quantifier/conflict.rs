//! Conflict-based instantiation (`c`): instances that the assignment makes false.
//!
//! Finding one is matching with all literals as the trigger, each required to be false. Such an
//! instance brings no new term, and refutes the assignment at once.

use index_vec::{IndexSlice, IndexVec};

use super::Strategy;
use super::quantifier::{Quantifier, QuantifierId};
use super::query::{Demand, Query};
use super::round::Round;
use crate::engine::smt::ground::egraph::NodeId;
use crate::stop::Stopped;

/// The most instances of one quantifier in one round.
const MOST_INSTANCES: usize = 16;

pub struct ConflictBased {
    queries: IndexVec<QuantifierId, Option<Query>>,
}

impl ConflictBased {
    pub fn new(quantifiers: &IndexSlice<QuantifierId, [Quantifier]>) -> ConflictBased {
        let query = |quantifier: &Quantifier| {
            let demands: Vec<_> = quantifier.literals.iter().map(|&l| Demand::False(l)).collect();
            Query::new(quantifier, &demands)
        };
        ConflictBased { queries: quantifiers.iter().map(query).collect() }
    }
}

impl Strategy for ConflictBased {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        for &id in round.active {
            round.context.stop.check()?;
            let Some(query) = &mut self.queries[id] else { continue };
            let literals = &round.quantifiers[id].literals;
            let enough = round.found.len() + MOST_INSTANCES;
            let mut on_match = |round: &mut Round, tuple: &[NodeId], generation| {
                // The query does not look below connectives.
                if round.true_literal(id, tuple).is_none()
                    && literals.iter().all(|&literal| round.classes[literal].is_some())
                {
                    let _ = round.add(id, tuple, generation);
                }
                round.wants_more(enough)
            };
            if query.run(round, round.effort / 4, &mut on_match).is_continue() {
                query.settle(round);
            }
        }
        Ok(())
    }
}
