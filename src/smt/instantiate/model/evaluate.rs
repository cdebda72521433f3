//! Checks a quantifier by evaluating it, and generalising each result (Reynolds and others, 2013).
//!
//! Every value comes with its depth: it holds for all tuples that agree on that many first
//! variables. The search skips those tuples, and keeps each value until one of them changes.

use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::{Falsified, Inspection};
use crate::logic::descend;
use crate::model::Element;
use crate::search::Work;
use crate::smt::instantiate::quantifier::{Quantifier, Shape};
use crate::smt::instantiate::round::Round;

#[derive(Clone, Copy, Default)]
struct Value {
    element: Element,
    depth: usize,
    computed: u64,
}

struct Evaluator<'a> {
    candidate: &'a Candidate,
    quantifier: &'a Quantifier,
    tuple: Vec<Element>,
    values: Vec<Value>,
    /// By depth, when one of that many first variables last changed.
    changed: Vec<u64>,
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
        changed: vec![1; sizes.len() + 1],
        clock: 1,
        work: 0,
    };
    let mut stepped = 0;
    loop {
        let (is_true, depth) = evaluator.clause(round, stepped);
        inspection.spend(round, std::mem::take(&mut evaluator.work))?;
        if !is_true {
            report(round, &evaluator.tuple)?;
        }
        let Some(place) = inspection.step(&mut evaluator.tuple, depth) else {
            return ControlFlow::Continue(());
        };
        stepped = place + 1;
        evaluator.clock += 1;
        evaluator.changed[stepped..].fill(evaluator.clock);
    }
}

impl Evaluator<'_> {
    /// Whether some literal is true, and to what depth. One within `shallow` is good enough.
    fn clause(&mut self, round: &Round, shallow: usize) -> (bool, usize) {
        let (mut true_depth, mut false_depth) = (usize::MAX, 0);
        for &literal in &self.quantifier.literals {
            self.work += 1;
            match self.value(round, literal) {
                Value { element: 1, depth, .. } if depth <= shallow => return (true, depth),
                Value { element: 1, depth, .. } => true_depth = true_depth.min(depth),
                Value { depth, .. } => false_depth = false_depth.max(depth),
            }
        }
        if true_depth == usize::MAX { (false, false_depth) } else { (true, true_depth) }
    }

    #[inline]
    fn value(&mut self, round: &Round, part: usize) -> Value {
        let known = self.values[part];
        if known.computed < self.changed[known.depth] {
            self.values[part] = match self.quantifier.parts[part].shape {
                Shape::Variable(number) => {
                    Value { element: self.tuple[number], depth: number + 1, computed: self.clock }
                }
                _ => descend(|| self.compute(round, part)),
            };
        }
        self.values[part]
    }

    fn compute(&mut self, round: &Round, part: usize) -> Value {
        self.work += 2;
        let (candidate, part) = (self.candidate, &self.quantifier.parts[part]);
        let (mut depth, mut last_depth) = (0, 0);
        let arg = |index: usize| {
            let value = self.value(round, part.args[index]);
            (depth, last_depth) = (value.depth.max(depth), value.depth);
            Some(value.element)
        };
        let element = candidate.apply(round, part, arg).expect("every argument is known");
        let is_decided_by_last =
            matches!(part.shape, Shape::Junction(by) if element == Element::from(by));
        Value {
            element,
            depth: if is_decided_by_last { last_depth } else { depth },
            computed: self.clock,
        }
    }
}
