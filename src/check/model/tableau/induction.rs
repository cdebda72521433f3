//! Refutes a goal by well-founded induction.
//!
//! If the goal can be met, it has a solution that is least by a measure. The tableau may thus assume
//! that the goal fails under any substitution that makes the measure smaller. The measure is an
//! unknown of a datatype, ordered by subterms, or an integer, or its distance from a lower bound.
//! The substitutions take one step down, or follow the recursion of the functions in the goal.

use super::expression::{Expr, Expressions, Head, Images};
use super::linear::leaves;
use crate::check::model::Halt;
use crate::logic::{Op, Rational, SortId, SortKind, TheoryOp};

/// The most recursive calls in one body that give a substitution.
const MAX_STEPS: usize = 3;

impl Expressions<'_, '_> {
    /// Tries induction on each of the `unknowns`. The `lemmas` are known to be true.
    pub fn refutes_by_induction(
        &mut self,
        goal: Expr,
        unknowns: &[Expr],
        lemmas: &[Expr],
    ) -> Result<bool, Halt> {
        let parts = self.subexpressions(&[goal])?;
        let is_call =
            |&it: &Expr| self.symbol(it).is_some_and(|it| self.evaluator.is_recursive(it));
        let calls: Vec<Expr> = parts.iter().copied().filter(is_call).collect();
        let has_universal = parts.iter().any(|&part| matches!(self.head(part), Head::Forall(_)));
        let recursive_steps = self.recursive_steps(&calls)?;
        for &x in unknowns.iter().rev() {
            let is_argument = calls.iter().any(|&call| self.operands(call).contains(&x));
            let is_integer = *self.signature.kind(self.sort(x)) == SortKind::Int;
            let mut measures = Vec::new();
            if is_integer && (is_argument || has_universal) {
                measures.extend(self.distance_from_bound(goal, x)?);
            }
            if is_argument && (is_integer || self.is_inductive(self.sort(x))) {
                measures.push(x);
            }
            measures.dedup();
            if let Some(&measure) = measures.first()
                && self.refutes_stepwise(goal, x, measure, lemmas)?
            {
                return Ok(true);
            }
            if let Some(&measure) = measures.last()
                && recursive_steps.iter().any(|step| step.contains_key(&x))
                && self.refutes_least(goal, measure, &recursive_steps, lemmas)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// With the hypothesis for `x - 1`, or for the fields of each constructor of `x`.
    fn refutes_stepwise(
        &mut self,
        goal: Expr,
        x: Expr,
        measure: Expr,
        lemmas: &[Expr],
    ) -> Result<bool, Halt> {
        let (sort, step_to) = (self.sort(x), |smaller| Images::from_iter([(x, smaller)]));
        if !self.is_inductive(sort) {
            let summands = [x, self.numeral(sort, Rational::MINUS_ONE)];
            let predecessor = self.apply(Op::Theory(TheoryOp::Add), sort, &summands)?;
            return self.refutes_least(goal, measure, &[step_to(predecessor)], lemmas);
        }
        for &constructor in self.signature.constructors(sort) {
            let pattern = self.most_general(constructor)?;
            let fields = self.operands(pattern).into_iter().filter(|&it| self.sort(it) == sort);
            let steps: Vec<Images> = fields.map(step_to).collect();
            let facts = [&[self.equal(x, pattern)?], lemmas].concat();
            if !self.refutes_least(goal, measure, &steps, &facts)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether no solution of `goal` and `facts` fails at each of the `steps` that lowers `measure`.
    /// All integers up to zero count as equally low.
    fn refutes_least(
        &mut self,
        goal: Expr,
        measure: Expr,
        steps: &[Images],
        facts: &[Expr],
    ) -> Result<bool, Halt> {
        let mut conjuncts = [facts, &[goal]].concat();
        for step in steps {
            let (lower, sort) = (self.substitute(measure, step)?, self.sort(measure));
            let is_lower = if self.is_inductive(sort) {
                self.make(Head::Below, SortId::BOOL, &[lower, measure])?
            } else {
                let zero = self.numeral(sort, Rational::ZERO);
                let obstacles = [self.less_equal(measure, zero)?, self.less_equal(measure, lower)?];
                let is_not_lower = self.junction(Op::Or, &obstacles);
                self.not(is_not_lower)
            };
            let smaller_solution = [is_lower, self.substitute(goal, step)?];
            let smaller_solution = self.junction(Op::And, &smaller_solution);
            conjuncts.push(self.not(smaller_solution));
        }
        self.refutes(conjuncts)
    }

    /// How far `x` is above the last of the lower bounds that `goal` gives it.
    fn distance_from_bound(&mut self, goal: Expr, x: Expr) -> Result<Option<Expr>, Halt> {
        let (mut open, mut distance) = (vec![goal], None);
        while let Some(conjunct) = open.pop() {
            self.evaluator.fuel.burn(1)?;
            let (atom, holds) = self.atom(conjunct);
            match (self.head(atom), holds) {
                (Head::Apply(Op::And), true) | (Head::Apply(Op::Or), false) => {
                    open.extend(self.operands(atom).iter().rev().map(|&it| self.signed(it, holds)));
                }
                (Head::Apply(Op::Theory(TheoryOp::LessEqual)), _) => {
                    let compared = self.operands(atom)[0];
                    let sign = if holds { Rational::MINUS_ONE } else { Rational::ONE };
                    let sum = self.sum(compared).times(&sign);
                    let is_plain = leaves(&sum).all(|(leaf, _)| self.is_unknown(leaf));
                    if is_plain
                        && self.sort(compared) == self.sort(x)
                        && leaves(&sum).any(|(leaf, slope)| leaf == x && slope.is_positive())
                    {
                        distance = Some(self.of_sum(&sum, self.sort(x)));
                    }
                }
                _ => {}
            }
        }
        Ok(distance)
    }

    /// The first substitution takes the unknown arguments of all `calls` to those of the first
    /// recursive call in their bodies, the second to those of the second, and so on.
    fn recursive_steps(&mut self, calls: &[Expr]) -> Result<Vec<Images>, Halt> {
        let mut steps = vec![Images::default(); MAX_STEPS];
        for &call in calls {
            let symbol = self.symbol(call).expect("it is a call");
            if !self.is_closed(call) || !self.evaluator.has_solution(symbol)? {
                continue;
            }
            let body = self.unfold(call)?;
            let mut inner = self.subexpressions(&[body])?;
            inner.retain(|&it| self.symbol(it) == Some(symbol) && self.is_closed(it));
            for (step, inner) in steps.iter_mut().zip(inner) {
                for (before, after) in self.operands(call).into_iter().zip(self.operands(inner)) {
                    if self.is_unknown(before) && before != after {
                        step.entry(before).or_insert(after);
                    }
                }
            }
        }
        steps.retain(|step| !step.is_empty());
        Ok(steps)
    }
}
