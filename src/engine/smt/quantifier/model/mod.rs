//! Model-based quantifier instantiation (MBQI): instances that a candidate model makes false.
//!
//! The candidate satisfies all ground assertions, so a false instance is always a new one. Without
//! theories, a candidate that has no false instance is a model. [`theories`] has the other case.
//!
//! With bounds on the cardinalities, the three [`ModelCheck`]s are the configurations `f`, `fm` and
//! `fM` of Reynolds (2013).

mod calls;
mod candidate;
mod evaluate;
mod inspection;
mod interpret;
mod limit;
mod operators;
mod piecewise;
mod theories;
mod theory_values;
mod unfold;
mod valuation;
mod variables;

use std::ops::ControlFlow;

use self::candidate::Candidate;
use self::inspection::Inspection;
pub use self::theories::ModuloTheories;
use super::round::Round;
use super::{InstantiationOptions, Strategy};
use crate::answer::model::for_each_tuple_until;
use crate::stop::Stopped;
use crate::tunables::tunables;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelCheck {
    /// Add every instance over the candidate's elements
    Exhaustive,
    /// Evaluate instances, and skip those that must have the same value
    Evaluate,
    /// Compute the interpretation of the whole formula
    Interpret,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ArgumentOrder {
    /// From left to right
    #[default]
    Written,
    /// Those with the best sets of critical variables first
    Critical,
}

impl ModelCheck {
    /// Reports the instances of a quantifier that may be false. Breaks off at the inspection's limits.
    fn falsify(self, inspection: &mut Inspection, round: &mut Round) -> ControlFlow<()> {
        match self {
            // The other two checks go through all the values of each variable.
            _ if !inspection.is_enumerable(round) => evaluate::falsify(inspection, round),
            ModelCheck::Evaluate => evaluate::falsify(inspection, round),
            ModelCheck::Interpret => interpret::falsify(inspection, round),
            ModelCheck::Exhaustive => for_each_tuple_until(&inspection.sizes, |tuple| {
                round.spend(2, inspection.deadline)?;
                inspection.report(round, tuple)
            }),
        }
    }
}

/// The strategy `m`. Its candidates have the classes of the assignment as their only elements.
pub struct ModelBased {
    check: ModelCheck,
    argument_order: ArgumentOrder,
    may_claim_model: bool,
}

impl ModelBased {
    pub fn new(options: &InstantiationOptions) -> ModelBased {
        let check = options.finite.unwrap_or(ModelCheck::Evaluate);
        // The classes of a theory's sort are only some of its elements, and have no values.
        let may_claim_model = !options.has_theories;
        ModelBased { check, argument_order: options.argument_order, may_claim_model }
    }
}

impl Strategy for ModelBased {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        let candidate = Candidate::over_classes(round, self.argument_order);
        let mut is_exhaustive = true;
        for &id in round.active {
            round.context.stop.check()?;
            let mut inspection =
                Inspection::new(&candidate, id, tunables().most_model_instances, None, round);
            is_exhaustive &= self.check.falsify(&mut inspection, round).is_continue();
        }
        if is_exhaustive && round.found.is_empty() && self.may_claim_model {
            round.model = Some(candidate.into_model(round));
        }
        Ok(())
    }
}
