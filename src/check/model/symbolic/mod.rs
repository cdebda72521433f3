//! Decides goals whose variables have too many values to try, by making them linear conditions.
//!
//! A term becomes a list of cases, each a condition with a linear value. A value that is not a
//! number is coded by its element, and a variable of its sort by an integer, which is exact as long
//! as it is only compared. Anything more is left undecided.

mod cases;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Halt;
use super::evaluator::Evaluator;
use super::evaluator::Partial::Known;
use super::presburger::Condition::Truth;
use super::presburger::{Condition, NumberDomain, Sum, Test, Unknown};
use crate::answer::model::Element;
use crate::logic::{Op, Rational, SortKind, SymbolId, TermId, TheoryOp, descend};

/// Exactly one of the conditions holds.
type Cases = Vec<(Condition, Sum)>;

pub struct Translator<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    /// The meanings of the variables that the evaluator has unbound.
    variables: FxHashMap<TermId, Rc<Cases>>,
    unknowns: usize,
    /// The calls that are being unfolded, each with those of its arguments that are known.
    calls: Vec<(SymbolId, Vec<Option<Element>>)>,
}

fn certain(sum: Sum) -> Cases {
    vec![(Truth(true), sum)]
}

impl<'e, 'a> Translator<'e, 'a> {
    pub fn new(evaluator: &'e mut Evaluator<'a>) -> Self {
        Translator { evaluator, variables: FxHashMap::default(), unknowns: 0, calls: Vec::new() }
    }

    /// Whether some values of `variables`, which are all that is unbound, meet all the goals.
    pub fn can_meet(
        &mut self,
        variables: &[TermId],
        goals: &[(TermId, bool)],
    ) -> Result<bool, Halt> {
        match self.exists(variables, goals)? {
            Truth(truth) => Ok(truth),
            _ => unreachable!("no unknown is left"),
        }
    }

    /// The integers that `goal` allows to `x`, its only unbound variable, if they lie on one side of
    /// a number: that number, and whether they lie above.
    pub fn bound(&mut self, x: TermId, (goal, wanted): (TermId, bool)) -> Option<(Rational, bool)> {
        let unknown = Unknown { domain: NumberDomain::Integers, number: 0 };
        self.variables.insert(x, Rc::new(certain(Sum::unknown(unknown))));
        let terms = self.evaluator.terms;
        if terms.op(goal) != Op::Theory(TheoryOp::LessEqual) {
            return None;
        }
        let Ok(Condition::Test(Test::Positive, sum, outcome)) = self.condition(goal, wanted) else {
            return None;
        };
        let root = sum.root(unknown).constant;
        Some(if sum.slopes[&unknown].is_positive() == outcome {
            (root.ceil(), true)
        } else {
            (root.floor(), false)
        })
    }

    fn exists(
        &mut self,
        variables: &[TermId],
        goals: &[(TermId, bool)],
    ) -> Result<Condition, Halt> {
        let Some((&variable, rest)) = variables.split_first() else {
            let parts: Result<Vec<_>, _> =
                goals.iter().map(|&(goal, wanted)| self.condition(goal, wanted)).collect();
            return Ok(Condition::junction(false, parts?));
        };
        let sort = self.evaluator.terms.sort(variable);
        if let Some(count) = self.evaluator.small_count(sort) {
            let mut cases = Vec::new();
            for position in 0..count {
                let element = self.evaluator.nth(sort, position);
                cases.push(self.with(&[(variable, Some(element))], |this| {
                    descend(|| this.exists(rest, goals))
                })?);
            }
            return Ok(Condition::junction(true, cases));
        }
        let domain = match self.evaluator.signature.kind(sort) {
            SortKind::Real => NumberDomain::Reals,
            SortKind::Rational => NumberDomain::Rationals,
            _ => NumberDomain::Integers,
        };
        self.unknowns += 1;
        let x = Unknown { domain, number: self.unknowns };
        let meaning = [(variable, certain(Sum::unknown(x)))];
        let mut body =
            self.with_meanings(meaning.into(), |this| descend(|| this.exists(rest, goals)))?;
        if let Some(count) = self.evaluator.universe.count(sort) {
            let count = Sum::constant(i64::try_from(count).unwrap_or(i64::MAX).into());
            let negative = Sum::unknown(x).times(&Rational::MINUS_ONE);
            body = body.and(&Condition::test(Test::Positive, count.minus(&Sum::unknown(x)), true));
            body = body.and(&Condition::test(Test::Positive, negative, false));
        }
        self.evaluator.fuel.eliminate(x, &body)
    }

    fn with<T>(
        &mut self,
        bindings: &[(TermId, Option<Element>)],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let shadow = self.evaluator.shadow(bindings);
        let result = inner(self);
        self.evaluator.restore(shadow);
        result
    }

    fn with_meanings<T>(
        &mut self,
        meanings: Vec<(TermId, Cases)>,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let unbound: Vec<_> = meanings.iter().map(|&(variable, _)| (variable, None)).collect();
        let hidden: Vec<_> = meanings
            .into_iter()
            .map(|(v, cases)| Some((v, self.variables.insert(v, Rc::new(cases))?)))
            .collect();
        let result = self.with(&unbound, inner);
        self.variables.extend(hidden.into_iter().flatten());
        result
    }

    /// The condition under which `formula` has the `wanted` value.
    fn condition(&mut self, formula: TermId, wanted: bool) -> Result<Condition, Halt> {
        self.evaluator.fuel.burn(4)?;
        if let Known(truth) = self.evaluator.value(formula)? {
            return Ok(Truth((truth == 1) == wanted));
        }
        let terms = self.evaluator.terms;
        let args = terms.args(formula);
        descend(|| match terms.op(formula) {
            Op::Not => self.condition(args[0], !wanted),
            op @ (Op::And | Op::Or) => {
                let parts: Result<Vec<_>, _> =
                    args.iter().map(|&arg| self.condition(arg, wanted)).collect();
                Ok(Condition::junction((op == Op::Or) == wanted, parts?))
            }
            op @ (Op::Forall | Op::Exists) => {
                let ((variables, body), is_existential) = (terms.binder(formula), op == Op::Exists);
                let found =
                    self.exists(&self.evaluator.in_order(variables), &[(body, is_existential)])?;
                if is_existential == wanted {
                    Ok(found)
                } else {
                    self.evaluator.fuel.negate(&found)
                }
            }
            Op::Equal => self.compare(Test::Zero, args[0], args[1], wanted),
            Op::Theory(TheoryOp::LessEqual) => {
                self.compare(Test::Positive, args[0], args[1], !wanted)
            }
            Op::Distinct => {
                let pairs = (0..args.len()).flat_map(|i| (0..i).map(move |j| (args[i], args[j])));
                let parts: Result<Vec<_>, _> =
                    pairs.map(|(a, b)| self.compare(Test::Zero, a, b, !wanted)).collect();
                Ok(Condition::junction(!wanted, parts?))
            }
            _ => {
                let cases = self.operation(formula)?.into_iter();
                Ok(Condition::junction(
                    true,
                    cases
                        .filter(|(_, truth)| truth.constant.is_zero() != wanted)
                        .map(|(guard, _)| guard),
                ))
            }
        })
    }

    /// The condition under which the `test` of `left` minus `right` has this outcome.
    fn compare(
        &mut self,
        test: Test,
        left: TermId,
        right: TermId,
        outcome: bool,
    ) -> Result<Condition, Halt> {
        let combinations = self.combinations(&[left, right])?.into_iter();
        let tested = combinations.map(|(guard, sums)| {
            guard.and(&Condition::test(test, sums[0].minus(&sums[1]), outcome))
        });
        Ok(Condition::junction(true, tested))
    }
}
