//! The values of terms, as lists of cases. A table is a case for each of its branches.

use super::{Cases, Translator, certain};
use crate::answer::model::{Element, Node, NodeId};
use crate::check::model::Halt;
use crate::check::model::evaluator::Partial::Known;
use crate::check::model::evaluator::{Arguments, OPEN};
use crate::check::model::presburger::Condition::Truth;
use crate::check::model::presburger::{Condition, Sum, Test};
use crate::logic::{Op, Rational, SortId, SortKind, SymbolId, TermId, TheoryOp, descend};

/// How deeply definitions may be unfolded on arguments that are not known.
const MAX_CALLS: usize = 64;

impl Translator<'_, '_> {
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
    pub(super) fn combinations(
        &mut self,
        terms: &[TermId],
    ) -> Result<Vec<(Condition, Vec<Sum>)>, Halt> {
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
            combinations.retain(|(guard, _)| !matches!(guard, Truth(false)));
        }
        Ok(combinations)
    }

    /// The cases of a term that is not a connective, a quantifier or a comparison.
    pub(super) fn operation(&mut self, term: TermId) -> Result<Cases, Halt> {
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
        let mut known = Vec::new();
        for &arg in args {
            known.push(if let Known(element) = self.evaluator.value(arg)? {
                Some(element)
            } else {
                None
            });
        }
        // A recursion that no known argument steers would go on for ever.
        let call = (symbol, known);
        if self.calls.len() == MAX_CALLS || self.calls.contains(&call) {
            return Err(Halt::Undecided);
        }
        let definition = self.evaluator.model.definitions[&symbol];
        let parameters = self.evaluator.terms.args(definition.call).iter().zip(args);
        let meanings = parameters
            .map(|(&parameter, &arg)| Ok((parameter, self.cases(arg)?)))
            .collect::<Result<_, Halt>>()?;
        self.calls.push(call);
        let cases = self.with_meanings(meanings, |this| this.cases(definition.body));
        self.calls.pop();
        cases
    }

    fn look_up(&mut self, symbol: SymbolId, node: NodeId, args: &[TermId]) -> Result<Cases, Halt> {
        let (declared, model) = (&self.evaluator.signature.symbols[symbol], self.evaluator.model);
        let (position, branches, otherwise) = match &model.tables[symbol].nodes[node] {
            Node::Leaf(OPEN) => return Err(Halt::Undecided),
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
        branches.retain(|(guard, _)| !matches!(guard, Truth(false)));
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
