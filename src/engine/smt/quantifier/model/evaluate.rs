//! Checks a quantifier by evaluating it, and generalising each result (Reynolds and others, 2013).
//!
//! Every value comes with its critical variables: it holds for all tuples that agree on those. The
//! search skips such tuples, and keeps each value until it has moved on one of its variables.

use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::{Falsified, Inspection};
use crate::answer::model::Element;
use crate::engine::smt::quantifier::quantifier::{Mask, PartKind, Quantifier, bit};
use crate::engine::smt::quantifier::round::Round;
use crate::logic::descend;
use crate::search::Work;

#[derive(Clone, Copy, Default)]
struct Value {
    element: Element,
    critical: Mask,
    computed: u64,
}

struct Evaluator<'a> {
    candidate: &'a Candidate,
    quantifier: &'a Quantifier,
    tuple: Vec<Element>,
    values: Vec<Value>,
    /// For each `n`, when one of the first `n` variables last changed. The last stands for all.
    changed: [u64; 65],
    clock: u64,
    work: Work,
}

/// Reports a tuple from each block in which the quantifier is not true.
pub(super) fn falsify(
    inspection: &Inspection,
    round: &mut Round,
    report: &mut impl Falsified,
) -> ControlFlow<()> {
    let Inspection { candidate, quantifier, sizes, .. } = inspection;
    let mut evaluator = Evaluator {
        candidate,
        quantifier,
        tuple: vec![0; sizes.len()],
        values: vec![Value::default(); quantifier.parts.len()],
        changed: [1; 65],
        clock: 1,
        work: 0,
    };
    // For each variable, those on which the results for its earlier elements depended.
    let mut reasons: Vec<Mask> = vec![0; sizes.len()];
    let mut stepped = 0;
    loop {
        let (is_true, critical) = evaluator.clause(round, stepped);
        round.spend(std::mem::take(&mut evaluator.work), inspection.deadline)?;
        if !is_true {
            report(round, &evaluator.tuple)?;
        }
        let Some(place) = inspection.step(&mut evaluator.tuple, critical, &mut reasons) else {
            return ControlFlow::Continue(());
        };
        stepped = depth(bit(place));
        evaluator.clock += 1;
        evaluator.changed[stepped..=sizes.len().min(64)].fill(evaluator.clock);
    }
}

/// How many first variables it takes to cover `variables`.
fn depth(variables: Mask) -> usize {
    (Mask::BITS - variables.leading_zeros()) as usize
}

impl Evaluator<'_> {
    /// Whether some literal is true, and by which variables. The first `shallow` are good enough.
    fn clause(&mut self, round: &Round, shallow: usize) -> (bool, Mask) {
        let (mut truth, mut falsity) = (None, 0);
        for &literal in &self.quantifier.literals {
            match self.value(round, literal) {
                Value { element: 1, critical, .. } if depth(critical) <= shallow => {
                    return (true, critical);
                }
                Value { element: 1, critical, .. } => {
                    truth = Some(critical.min(truth.unwrap_or(critical)))
                }
                Value { critical, .. } => falsity |= critical,
            }
        }
        (truth.is_some(), truth.unwrap_or(falsity))
    }

    #[inline(always)]
    fn value(&mut self, round: &Round, part: usize) -> Value {
        self.work += 1;
        let known = self.values[part];
        if known.computed >= self.changed[depth(known.critical)] {
            return known;
        }
        self.values[part] = match self.quantifier.parts[part].kind {
            PartKind::Variable(number) => {
                Value { element: self.tuple[number], critical: bit(number), computed: self.clock }
            }
            _ => descend(|| self.compute(round, part)),
        };
        self.values[part]
    }

    fn compute(&mut self, round: &Round, part: usize) -> Value {
        self.work += 1;
        let (candidate, part) = (self.candidate, &self.quantifier.parts[part]);
        let (mut all, mut last) = (0, 0);
        let arg = |index: usize| {
            let value = self.value(round, part.args[index]);
            (all, last) = (all | value.critical, value.critical);
            Some(value.element)
        };
        let element = candidate.apply(round, part, arg).expect("every argument is known");
        let is_decided_by_last =
            matches!(part.kind, PartKind::Junction(by) if element == Element::from(by));
        Value {
            element,
            critical: if is_decided_by_last { last } else { all },
            computed: self.clock,
        }
    }
}
