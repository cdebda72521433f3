//! Conflict-based instantiation (`c`): instances that the assignment makes false.
//!
//! Finding a conflicting instance is E-matching with all literals of the clause as the trigger, each
//! required to be false. Such an instance brings no new term, and refutes the assignment at once.

use index_vec::{IndexSlice, IndexVec};

use super::Strategy;
use super::compiled::{Quantifier, QuantifierId};
use super::query::{Demand, Query};
use super::round::Round;
use crate::engine::smt::ground::egraph::NodeId;
use crate::stop::Stopped;
use crate::tunables::tunables;

pub struct ConflictBased {
    /// A quantifier has none if a variable occurs under no function or predicate.
    queries: IndexVec<QuantifierId, Option<Query>>,
}

impl ConflictBased {
    pub fn new(quantifiers: &IndexSlice<QuantifierId, [Quantifier]>) -> ConflictBased {
        let mut queries = IndexVec::new();
        for quantifier in quantifiers {
            let demands: Vec<_> = quantifier.literals.iter().copied().map(Demand::False).collect();
            queries.push(Query::new(quantifier, &demands));
        }
        ConflictBased { queries }
    }
}

impl Strategy for ConflictBased {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        for &id in round.active {
            round.context.stop.check()?;
            let Some(query) = &mut self.queries[id] else { continue };
            let enough = round.found.len() + tunables().conflicting_instances;
            let effort = round.effort / tunables().conflict_effort_divisor;
            let mut on_match = |round: &mut Round, tuple: &[NodeId], generation| {
                if is_conflicting(round, id, tuple) {
                    let _ = round.add(id, tuple, generation);
                }
                round.wants_more(enough)
            };
            if query.run(round, effort, &mut on_match).is_continue() {
                query.mark_seen(round);
            }
        }
        Ok(())
    }
}

/// Whether every literal of the instance is false. A match does not show that by itself, since a
/// query does not look below connectives.
fn is_conflicting(round: &mut Round, id: QuantifierId, tuple: &[NodeId]) -> bool {
    if round.true_literal(id, tuple).is_some() {
        return false;
    }
    let literals = &round.quantifiers[id].literals;
    literals.iter().all(|&literal| round.classes[literal].is_some())
}
