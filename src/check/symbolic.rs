//! Decides goals whose variables have too many values to try, by making them linear conditions.
//!
//! A term becomes a list of cases, each a condition with a linear value. A table is a case for each
//! of its branches. A value that is not a number is coded by its element, and a variable of its sort
//! by an integer, which is exact as long as it is only compared. Anything more is left undecided.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Halt;
use super::evaluate::Evaluator;
use super::evaluate::Partial::Known;
use super::presburger::Condition::{self, Truth};
use super::presburger::{Domain, Sum, Test, Unknown};
use super::theory::Arguments;
use crate::logic::{Op, Rational, SortId, SortKind, SymbolId, TermId, TheoryOp, descend};
use crate::model::{Element, Node, NodeId};

/// How deeply definitions may be unfolded on arguments that are not known.
const MAX_CALLS: u32 = 64;

/// Exactly one of the conditions holds.
type Cases = Vec<(Condition, Sum)>;

pub struct Translator<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    /// The meanings of the variables that the evaluator has unbound.
    variables: FxHashMap<TermId, Rc<Cases>>,
    unknowns: usize,
    calls: u32,
}

fn certain(sum: Sum) -> Cases {
    vec![(Truth(true), sum)]
}

impl<'e, 'a> Translator<'e, 'a> {
    pub fn new(evaluator: &'e mut Evaluator<'a>) -> Self {
        Translator { evaluator, variables: FxHashMap::default(), unknowns: 0, calls: 0 }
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
        let unknown = Unknown { domain: Domain::Integers, number: 0 };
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
            SortKind::Real => Domain::Reals,
            SortKind::Rational => Domain::Rationals,
            _ => Domain::Integers,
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
        let unbound: Vec<_> = meanings.iter().map(|meaning| (meaning.0, None)).collect();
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
                    cases.filter(|case| case.1.constant.is_zero() != wanted).map(|case| case.0),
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

    fn code(&self, sort: SortId, element: Element) -> Sum {
        Sum::constant(match self.evaluator.signature.kind(sort).is_number() {
            true => self.evaluator.universe.number(sort, element).clone(),
            false => i64::from(element).into(),
        })
    }

    fn element(&mut self, sort: SortId, code: &Sum) -> Result<Element, Halt> {
        let code = code.value().ok_or(Halt::Undecided)?;
        Ok(match self.evaluator.signature.kind(sort).is_number() {
            true => self.evaluator.universe.of_number(sort, code.clone()),
            false => code.to_i64().expect("it codes an element") as Element,
        })
    }

    fn cases(&mut self, term: TermId) -> Result<Cases, Halt> {
        self.evaluator.fuel.burn(4)?;
        let sort = self.evaluator.terms.sort(term);
        match self.evaluator.value(term)? {
            Known(element) => Ok(certain(self.code(sort, element))),
            _ if sort == SortId::BOOL => {
                let holds = self.condition(term, true)?;
                Ok(vec![
                    (self.evaluator.fuel.negate(&holds)?, self.code(sort, 0)),
                    (holds, self.code(sort, 1)),
                ])
            }
            _ => descend(|| self.operation(term)),
        }
    }

    /// Each way to take one case of each term.
    fn combinations(&mut self, terms: &[TermId]) -> Result<Vec<(Condition, Vec<Sum>)>, Halt> {
        let mut combinations = vec![(Truth(true), Vec::new())];
        for &term in terms {
            let cases = self.cases(term)?;
            self.evaluator.fuel.burn(combinations.len() * cases.len() * terms.len())?;
            let extend = |(guard, sums): &(Condition, Vec<Sum>),
                          (other, sum): &(Condition, Sum)| {
                (guard.and(other), sums.iter().chain([sum]).cloned().collect())
            };
            combinations = combinations
                .iter()
                .flat_map(|so_far| cases.iter().map(move |case| extend(so_far, case)))
                .collect();
            combinations.retain(|combination| !matches!(combination.0, Truth(false)));
        }
        Ok(combinations)
    }

    /// The cases of a term that is not a connective, a quantifier or a comparison.
    fn operation(&mut self, term: TermId) -> Result<Cases, Halt> {
        let (terms, model) = (self.evaluator.terms, self.evaluator.model);
        let args = terms.args(term);
        let mut cases = Cases::new();
        let mut add = |guard: &Condition, more: Cases| {
            cases.extend(more.into_iter().map(|(c, sum)| (guard.and(&c), sum)))
        };
        match terms.op(term) {
            Op::Var(_) => return Ok(self.variables[&term].to_vec()),
            Op::Ite => {
                for (wanted, branch) in [(true, args[1]), (false, args[2])] {
                    add(&self.condition(args[0], wanted)?, self.cases(branch)?);
                }
            }
            Op::App(symbol) if model.definitions.contains_key(&symbol) => {
                return self.call(symbol, args);
            }
            Op::App(symbol) if !self.evaluator.is_interpreted(symbol) => {
                return self.look_up(symbol, model.tables[symbol].root, args);
            }
            _ => {
                for (guard, sums) in self.combinations(args)? {
                    add(&guard, self.apply(term, &sums)?);
                }
            }
        }
        self.evaluator.fuel.burn(cases.len())?;
        Ok(cases)
    }

    fn call(&mut self, symbol: SymbolId, args: &[TermId]) -> Result<Cases, Halt> {
        if self.calls == MAX_CALLS {
            return Err(Halt::Undecided);
        }
        let definition = self.evaluator.model.definitions[&symbol];
        let parameters = self.evaluator.terms.args(definition.call).iter().zip(args);
        let meanings = parameters
            .map(|(&parameter, &arg)| Ok((parameter, self.cases(arg)?)))
            .collect::<Result<_, Halt>>()?;
        self.calls += 1;
        let cases = self.with_meanings(meanings, |this| this.cases(definition.body));
        self.calls -= 1;
        cases
    }

    fn look_up(&mut self, symbol: SymbolId, node: NodeId, args: &[TermId]) -> Result<Cases, Halt> {
        let (declared, model) = (&self.evaluator.signature.symbols[symbol], self.evaluator.model);
        let (position, branches, otherwise) = match &model.tables[symbol].nodes[node] {
            Node::Leaf(value) => return Ok(certain(self.code(declared.result, *value))),
            Node::Split { position, branches, otherwise } => (*position, branches, *otherwise),
        };
        let mut cases = Cases::new();
        for (guard, key) in self.cases(args[position])? {
            for (taken, child) in self.branches(
                &key,
                declared.arguments[position],
                branches.iter().copied(),
                otherwise,
            )? {
                let guard = guard.and(&taken);
                let below = descend(|| self.look_up(symbol, child, args))?;
                cases
                    .extend(below.into_iter().map(|(condition, sum)| (guard.and(&condition), sum)));
            }
        }
        self.evaluator.fuel.burn(cases.len())?;
        Ok(cases)
    }

    /// The condition under which `key` leads to each of the targets that it can lead to.
    fn branches<T>(
        &mut self,
        key: &Sum,
        sort: SortId,
        listed: impl Iterator<Item = (Element, T)>,
        otherwise: T,
    ) -> Result<Vec<(Condition, T)>, Halt> {
        let (mut branches, mut misses) = (Vec::new(), Vec::new());
        for (element, target) in listed {
            self.evaluator.fuel.burn(2)?;
            let distance = key.minus(&self.code(sort, element));
            branches.push((Condition::test(Test::Zero, distance.clone(), true), target));
            misses.push(Condition::test(Test::Zero, distance, false));
        }
        branches.push((Condition::junction(false, misses), otherwise));
        branches.retain(|branch| !matches!(branch.0, Truth(false)));
        Ok(branches)
    }

    /// The operator at the top of `term`, applied to these values.
    fn apply(&mut self, term: TermId, args: &[Sum]) -> Result<Cases, Halt> {
        let (terms, sort) = (self.evaluator.terms, self.evaluator.terms.sort(term));
        let operand = |position: usize| terms.sort(terms.args(term)[position]);
        let multiply = |product: Sum, factor: &Sum| match (product.value(), factor.value()) {
            (Some(value), _) => Ok(factor.times(value)),
            (_, Some(value)) => Ok(product.times(value)),
            _ => Err(Halt::Undecided),
        };
        Ok(certain(match terms.op(term) {
            Op::Theory(TheoryOp::Add) => {
                args.iter().fold(Sum::default(), |sum, arg| sum.plus(&Rational::ONE, arg))
            }
            Op::Theory(TheoryOp::Multiply) => {
                args.iter().try_fold(Sum::constant(Rational::ONE), multiply)?
            }
            Op::Theory(TheoryOp::Widen) => args[0].clone(),
            Op::Theory(TheoryOp::Floor) => return self.floor(&args[0], &Rational::ONE),
            Op::Theory(TheoryOp::Divide) => match args[1].value().ok_or(Halt::Undecided)? {
                divisor if divisor.is_zero() => Sum::default(),
                divisor if *self.evaluator.signature.kind(sort) == SortKind::Int => {
                    let size = divisor.abs();
                    return self
                        .floor(&args[0].times(&(&Rational::ONE / &size)), &(divisor / &size));
                }
                divisor => args[0].times(&(&Rational::ONE / divisor)),
            },
            Op::Theory(TheoryOp::Select) => {
                let array = self.element(operand(0), &args[0])?;
                let (usual, exceptions) = self.evaluator.universe.contents(operand(0), array);
                let branches =
                    self.branches(&args[1], operand(1), exceptions.clone().into_iter(), usual)?;
                return Ok(branches
                    .into_iter()
                    .map(|(taken, content)| (taken, self.code(sort, content)))
                    .collect());
            }
            _ => {
                let elements = args
                    .iter()
                    .enumerate()
                    .map(|(position, arg)| self.element(operand(position), arg));
                let elements: Arguments = elements.collect::<Result<_, _>>()?;
                let element = self.evaluator.apply(term, elements)?;
                self.code(sort, element)
            }
        }))
    }

    /// The cases of `sign` times the floor of `sum`, which is minus the ceiling of minus `sum`.
    fn floor(&mut self, sum: &Sum, sign: &Rational) -> Result<Cases, Halt> {
        let ceilings = sum.times(&Rational::MINUS_ONE).integers_from(&Rational::ONE)?;
        let case = |ceiling: Sum| {
            self.evaluator.fuel.burn(4)?;
            Ok((Condition::test(Test::Integer, ceiling.clone(), true), ceiling.times(&-sign)))
        };
        ceilings.map(case).collect()
    }
}
