//! Model-based instantiation (`m`): instances that a candidate model makes false.
//!
//! The candidate satisfies all ground assertions, so a false instance is always a new one. When
//! there is none, the candidate is a model.

mod candidate;
mod evaluate;
mod interpret;

use std::ops::ControlFlow;

use self::candidate::Candidate;
use super::Strategy;
use super::quantifier::{Mask, Quantifier, QuantifierId, bit};
use super::round::{Round, Tuple};
use crate::answer::model::Element;
use crate::search::Work;
use crate::stop::Stopped;

/// The most instances of one quantifier in one round.
const MOST_INSTANCES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ModelCheck {
    /// Add every instance over the candidate's elements
    Exhaustive,
    /// Evaluate instances, and skip those that must have the same value
    Evaluate,
    /// Compute the interpretation of the whole formula
    Interpret,
}

/// Takes a tuple of elements at which the quantifier may be false.
trait Falsified: FnMut(&mut Round, &[Element]) -> ControlFlow<()> {}

impl<F: FnMut(&mut Round, &[Element]) -> ControlFlow<()>> Falsified for F {}

/// The check of one quantifier against a candidate.
struct Inspection<'a> {
    candidate: &'a Candidate,
    quantifier: &'a Quantifier,
    /// The number of elements for each variable.
    sizes: Vec<u32>,
    deadline: Work,
}

impl Inspection<'_> {
    /// Moves past the tuples that agree with this one on the `critical` variables, and returns the
    /// first place that has changed. Where a variable runs out, its `reasons` say whose turn it is.
    #[inline]
    fn step(
        &self,
        tuple: &mut [Element],
        mut critical: Mask,
        reasons: &mut [Mask],
    ) -> Option<usize> {
        for place in (0..tuple.len()).rev() {
            if critical & bit(place) != 0 {
                critical |= reasons[place];
                if tuple[place] + 1 < self.sizes[place] {
                    (tuple[place], reasons[place]) = (tuple[place] + 1, critical);
                    return Some(place);
                }
            }
            (tuple[place], reasons[place]) = (0, 0);
        }
        None
    }

    /// Reports every tuple.
    fn exhaust(&self, round: &mut Round, report: &mut impl Falsified) -> ControlFlow<()> {
        let (mut tuple, mut reasons) = (vec![0; self.sizes.len()], vec![0; self.sizes.len()]);
        loop {
            round.spend(2, self.deadline)?;
            report(round, &tuple)?;
            if self.step(&mut tuple, Mask::MAX, &mut reasons).is_none() {
                return ControlFlow::Continue(());
            }
        }
    }
}

impl ModelCheck {
    /// Adds false instances of a quantifier, and says whether it has none over the elements.
    fn inspect(self, round: &mut Round, candidate: &Candidate, id: QuantifierId) -> bool {
        let (quantifier, term_index) = (&round.quantifiers[id], round.term_index);
        let sizes = quantifier
            .domains
            .iter()
            .map(|&domain| term_index.classes[domain].len() as u32)
            .collect();
        let inspection = Inspection {
            candidate,
            quantifier,
            sizes,
            deadline: round.context.work() + round.effort,
        };
        let (before, mut is_true) = (round.found.len(), true);
        let mut report = |round: &mut Round, elements: &[Element]| {
            let domains = quantifier.domains.iter();
            let tuple: Tuple =
                domains.zip(elements).map(|(&d, &e)| term_index.classes[d][e as usize]).collect();
            // An instance that was asserted before is true, whether or not the candidate can tell.
            is_true &= round.add(id, &tuple, 0).is_err();
            round.wants_more(before + MOST_INSTANCES)
        };
        let search = match self {
            ModelCheck::Evaluate => evaluate::falsify(&inspection, round, &mut report),
            ModelCheck::Interpret => interpret::falsify(&inspection, round, &mut report),
            ModelCheck::Exhaustive => inspection.exhaust(round, &mut report),
        };
        search.is_continue() && is_true
    }
}

impl Strategy for ModelCheck {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let candidate = Candidate::new(round);
        let mut is_model = round.found.is_empty();
        for &id in round.active {
            round.context.stop.check()?;
            is_model &= self.inspect(round, &candidate, id);
            // The classes of a theory's sort are only some of its elements.
            let is_enumerable = |&domain| round.domains.is_enumerable(domain);
            is_model &= round.quantifiers[id].domains.iter().all(is_enumerable);
        }
        if is_model {
            round.model = Some(candidate.into_model(round));
        }
        Ok(())
    }
}
