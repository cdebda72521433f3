//! States the user's limits on the sizes of the uninterpreted sorts as cardinality literals.
//!
//! The models are then those of the input that have the allowed sizes. The trace counts the new
//! assertions as one more input formula, so a core tells whether a refutation rests on them.

use std::ops::RangeInclusive;

use crate::answer::proof::Rule;
use crate::logic::{FormulaId, SortId, TheoryOp};
use crate::preprocess::assertions::{Assertion, Assertions, Source};

/// Keeps each sort within `sizes`, as the input formula `id`. Says whether that excludes anything.
pub fn impose(assertions: &mut Assertions, sizes: &RangeInclusive<u32>, id: FormulaId) -> bool {
    let count_before = assertions.list.len();
    for sort in assertions.signature.uninterpreted_sorts() {
        for (bound, holds) in [(sizes.start() - 1, false), (*sizes.end(), true)] {
            if (1..u32::MAX).contains(&bound) {
                let witness = assertions.introduce("witness", &[], sort);
                let terms = &mut assertions.terms;
                let at_most = terms.theory(TheoryOp::AtMost(bound), &[witness], SortId::BOOL);
                let formula = if holds { at_most } else { terms.not(at_most) };
                let origin = assertions.trace.formula(formula, Rule::Input(id), &[]);
                let source = Source::Other;
                assertions.list.push(Assertion { formula, origin, source, is_goal: false });
            }
        }
    }
    assertions.list.len() > count_before
}
