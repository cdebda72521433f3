//! Conflict-based instantiation (`c`): instances that the assignment makes false.
//!
//! Where there is none, it looks for instances that propagate: all literals are false but one,
//! and that one is about terms that exist. Neither kind brings a new term.

use std::ops::ControlFlow;

use index_vec::{IndexSlice, IndexVec};

use super::Strategy;
use super::quantifier::{Quantifier, QuantifierId, Shape};
use super::query::{Demand, Query};
use super::round::Round;
use crate::smt::egraph::NodeId;
use crate::smt::knob;
use crate::stop::Stopped;

/// Longer clauses are searched for conflicts only.
const LONGEST_PROPAGATING: usize = 12;

pub struct Conflicts {
    /// By the number of literals that they leave open, and by quantifier.
    queries: [IndexVec<QuantifierId, Vec<Query>>; 2],
}

impl Conflicts {
    pub fn new(quantifiers: &IndexSlice<QuantifierId, [Quantifier]>) -> Conflicts {
        let conflicting = |quantifier: &Quantifier| {
            let demands: Vec<_> = quantifier.literals.iter().map(|&l| Demand::False(l)).collect();
            Query::new(quantifier, &demands).into_iter().collect()
        };
        let propagating = |quantifier: &Quantifier| {
            let literals = quantifier.literals.iter();
            let open = literals.filter(|_| quantifier.literals.len() <= LONGEST_PROPAGATING);
            open.filter_map(|&literal| propagation(quantifier, literal)).collect()
        };
        let queries = [
            quantifiers.iter().map(conflicting).collect(),
            quantifiers.iter().map(propagating).collect(),
        ];
        Conflicts { queries }
    }
}

/// The query for the instances that propagate `open`.
fn propagation(quantifier: &Quantifier, open: usize) -> Option<Query> {
    let (atom, positive) = quantifier.atom(open);
    let atom = &quantifier.parts[atom];
    let wanted = match knob!("PROP", 1) {
        0 => false,
        1 => positive && matches!(atom.shape, Shape::Equation(_)),
        2 => positive && matches!(atom.shape, Shape::Equation(_) | Shape::Apply(..)),
        _ => matches!(atom.shape, Shape::Equation(_) | Shape::Apply(..)),
    };
    if !wanted {
        return None;
    }
    let others = quantifier.literals.iter().filter(|&&literal| literal != open);
    let sides = atom.args.iter().map(|&side| Demand::Exists(side));
    Query::new(
        quantifier,
        &others.map(|&literal| Demand::False(literal)).chain(sides).collect::<Vec<_>>(),
    )
}

impl Strategy for Conflicts {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let before = round.found.len();
        for (open, queries) in self.queries.iter_mut().enumerate() {
            for &id in round.active {
                round.context.stop.check()?;
                let literals = &round.quantifiers[id].literals;
                let enough = round.found.len() + knob!("CQ", 16);
                for query in &mut queries[id] {
                    let mut on_match = |round: &mut Round, tuple: &[NodeId], generation| {
                        if round.true_literal(id, tuple).is_none()
                            && literals.iter().filter(|&&l| round.classes[l].is_none()).count()
                                <= open
                        {
                            let _ = round.add(id, tuple, generation);
                        }
                        if round.found.len() < enough {
                            ControlFlow::Continue(())
                        } else {
                            ControlFlow::Break(())
                        }
                    };
                    if query
                        .run(round, round.effort / knob!("CEFF", 4) as u64, &mut on_match)
                        .is_continue()
                    {
                        query.settle(round);
                    }
                }
            }
            if round.found.len() > before {
                break;
            }
        }
        Ok(())
    }
}
