//! Numeric expressions as linear sums, and the refutation of their inequalities by the method of
//! Fourier and Motzkin.
//!
//! A leaf is any expression that is not a sum or a multiple. It counts as an unknown number, so a
//! refutation holds whatever the leaves mean. Over the integers, each inequality is rounded.

use std::collections::{BTreeMap, BTreeSet};

use super::expression::{Expr, Expressions, Head};
use crate::check::model::Halt;
use crate::check::model::presburger::{NumberDomain, Sum, Unknown};
use crate::logic::{Op, Rational, SortId, SortKind, TheoryOp};

/// The elimination gives up on more inequalities than this.
const MAX_INEQUALITIES: usize = 400;
/// The most monomials, and the highest degree, to which a product is multiplied out.
const MAX_MONOMIALS: usize = 36;
const MAX_DEGREE: usize = 6;
/// The most inequalities that are multiplied with each other.
const MAX_MULTIPLIED: usize = 5;

/// Says that `sum` is at most zero, or below it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Inequality {
    sum: Sum,
    is_strict: bool,
}

impl Inequality {
    /// With coprime integers for slopes.
    fn new(sum: Sum, is_strict: bool) -> Inequality {
        let content = sum.slopes.values().fold(Rational::ZERO, |gcd, slope| gcd.gcd(slope));
        if content.is_zero() {
            return Inequality { sum, is_strict };
        }
        let mut sum = sum.times(&(&Rational::ONE / &content));
        if sum.slopes.keys().any(|leaf| leaf.domain != NumberDomain::Integers) {
            return Inequality { sum, is_strict };
        }
        sum.constant =
            if is_strict { &sum.constant.floor() + &Rational::ONE } else { sum.constant.ceil() };
        Inequality { sum, is_strict: false }
    }

    fn is_absurd(&self) -> bool {
        self.sum.value().is_some_and(|it| it.is_positive() || self.is_strict && it.is_zero())
    }
}

pub fn leaves(sum: &Sum) -> impl DoubleEndedIterator<Item = (Expr, &Rational)> {
    sum.slopes.iter().map(|(leaf, slope)| (Expr::new(leaf.number), slope))
}

impl Expressions<'_, '_> {
    fn as_unknown(&self, leaf: Expr) -> Unknown {
        let is_integer = *self.signature.kind(self.sort(leaf)) == SortKind::Int;
        let domain = if is_integer { NumberDomain::Integers } else { NumberDomain::Reals };
        Unknown { domain, number: leaf.index() }
    }

    /// The sum that a numeric expression stands for. Normal forms keep this walk shallow.
    pub fn sum(&self, expr: Expr) -> Sum {
        match (self.head(expr), &self.operands(expr)[..], self.number(expr)) {
            (.., Some(number)) => Sum::constant(number.clone()),
            (Head::Apply(Op::Theory(TheoryOp::Add | TheoryOp::Widen)), parts, _) => parts
                .iter()
                .fold(Sum::default(), |sum, &it| sum.plus(&Rational::ONE, &self.sum(it))),
            (Head::Apply(Op::Theory(TheoryOp::Multiply)), &[factor, leaf], _)
                if self.element(factor).is_some() =>
            {
                self.sum(leaf).times(&self.sum(factor).constant)
            }
            _ => Sum::unknown(self.as_unknown(expr)),
        }
    }

    /// The normal form of `sum` in a sort that holds its leaves and slopes.
    pub fn of_sum(&mut self, sum: &Sum, sort: SortId) -> Expr {
        let theory = |op| Head::Apply(Op::Theory(op));
        let mut summands = Vec::new();
        for (mut summand, slope) in leaves(sum) {
            if self.sort(summand) != sort {
                summand = self.intern(theory(TheoryOp::Widen), sort, &[summand]);
            }
            if *slope != Rational::ONE {
                let factor = self.numeral(sort, slope.clone());
                summand = self.intern(theory(TheoryOp::Multiply), sort, &[factor, summand]);
            }
            summands.push(summand);
        }
        if summands.is_empty() || !sum.constant.is_zero() {
            summands.push(self.numeral(sort, sum.constant.clone()));
        }
        if let [only] = summands[..] {
            only
        } else {
            self.intern(theory(TheoryOp::Add), sort, &summands)
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: TheoryOp,
        sort: SortId,
        operands: &[Expr],
    ) -> Option<Expr> {
        let sum = match op {
            TheoryOp::Multiply => self.product(sort, operands),
            TheoryOp::Divide => {
                let divisor = self.number(operands[1])?;
                if divisor.is_zero() || *self.signature.kind(sort) == SortKind::Int {
                    return None;
                }
                self.sum(operands[0]).times(&(&Rational::ONE / divisor))
            }
            _ => operands
                .iter()
                .fold(Sum::default(), |sum, &it| sum.plus(&Rational::ONE, &self.sum(it))),
        };
        Some(self.of_sum(&sum, sort))
    }

    /// Multiplied out, with each monomial as one leaf. A product that is too large stays one leaf.
    fn product(&mut self, sort: SortId, factors: &[Expr]) -> Sum {
        let mut product = Some(Sum::constant(Rational::ONE));
        for &factor in factors {
            product = product.and_then(|product| self.multiply(sort, &product, &self.sum(factor)));
        }
        product.unwrap_or_else(|| {
            let whole = self.intern(Head::Apply(Op::Theory(TheoryOp::Multiply)), sort, factors);
            self.sum(whole)
        })
    }

    fn multiply(&mut self, sort: SortId, left: &Sum, right: &Sum) -> Option<Sum> {
        if left.slopes.len() * right.slopes.len() > MAX_MONOMIALS {
            return None;
        }
        let rest = right.minus(&Sum::constant(right.constant.clone()));
        let mut product = left.times(&right.constant).plus(&left.constant, &rest);
        for (one, a) in leaves(left) {
            for (other, b) in leaves(right) {
                let mut factors = [self.factors(one), self.factors(other)].concat();
                if factors.len() > MAX_DEGREE {
                    return None;
                }
                factors.sort_unstable();
                let monomial =
                    self.intern(Head::Apply(Op::Theory(TheoryOp::Multiply)), sort, &factors);
                product = product.plus(&(a * b), &Sum::unknown(self.as_unknown(monomial)));
            }
        }
        Some(product)
    }

    fn factors(&self, leaf: Expr) -> Vec<Expr> {
        let is_product = self.head(leaf) == Head::Apply(Op::Theory(TheoryOp::Multiply));
        if is_product { self.operands(leaf).to_vec() } else { vec![leaf] }
    }

    /// The products of pairs of those inequalities that bound only factors of monomials.
    fn products(&mut self, system: &BTreeSet<Inequality>) -> Vec<Inequality> {
        let all_leaves = system.iter().flat_map(|it| leaves(&it.sum)).map(|(leaf, _)| leaf);
        let monomials = all_leaves.map(|leaf| self.factors(leaf)).filter(|it| it.len() > 1);
        let factors: BTreeSet<Expr> = monomials.flatten().collect();
        let Some(sort) = factors.first().map(|&factor| self.sort(factor)) else {
            return Vec::new();
        };
        let is_factor = |(leaf, _)| factors.contains(&leaf) && self.sort(leaf) == sort;
        let bounds = system.iter().filter(|it| leaves(&it.sum).all(is_factor));
        let bounds: Vec<&Inequality> = bounds.take(MAX_MULTIPLIED).collect();
        let mut products = Vec::new();
        for (position, one) in bounds.iter().enumerate() {
            for other in &bounds[..=position] {
                let product = self.multiply(sort, &one.sum, &other.sum.times(&Rational::MINUS_ONE));
                products.extend(product.map(|product| Inequality::new(product, false)));
            }
        }
        products
    }

    /// `left = right` or `left ≤ right`, as the comparison of a sum with zero.
    pub(super) fn comparison(&mut self, op: Op, left: Expr, right: Expr) -> Expr {
        let (mut sum, sort) = (self.sum(left).minus(&self.sum(right)), self.sort(left));
        if let Some(value) = sum.value() {
            return Expr::truth(value.is_zero() || op != Op::Equal && value.is_negative());
        }
        if op == Op::Equal && sum.slopes.values().next().is_some_and(Rational::is_negative) {
            sum = sum.times(&Rational::MINUS_ONE);
        }
        let operands = [self.of_sum(&sum, sort), self.numeral(sort, Rational::ZERO)];
        self.intern(Head::Apply(op), SortId::BOOL, &operands)
    }

    /// The expression that `atom` compares with zero, if it is a comparison of numbers.
    pub fn compared(&self, atom: Expr) -> Option<Expr> {
        let Head::Apply(Op::Equal | Op::Theory(TheoryOp::LessEqual)) = self.head(atom) else {
            return None;
        };
        Some(self.operands(atom)[0]).filter(|&it| self.signature.kind(self.sort(it)).is_number())
    }

    /// The value of `leaf` at which `compared` is zero, if that is always one of the leaf's sort.
    pub fn solved_for(&mut self, compared: Expr, leaf: Expr) -> Option<Expr> {
        let (sum, sort, x) = (self.sum(compared), self.sort(compared), self.as_unknown(leaf));
        let is_exact = x.domain != NumberDomain::Integers || sum.slopes[&x].abs() == Rational::ONE;
        (is_exact && self.sort(leaf) == sort).then(|| self.of_sum(&sum.root(x), sort))
    }

    /// Whether the comparisons among `literals` are found to have no solution.
    pub fn refutes_comparisons(&mut self, literals: &[Expr]) -> Result<bool, Halt> {
        let system = self.inequalities(literals);
        if self.eliminates(system.clone())? {
            return Ok(true);
        }
        let products = self.products(&system);
        Ok(!products.is_empty() && self.eliminates(system.into_iter().chain(products).collect())?)
    }

    /// The equations that say that an inequality between integer unknowns has no slack, as far as
    /// the comparisons among `literals` imply them. Only an equation makes two calls the same.
    pub fn implied_equations(&mut self, literals: &[Expr]) -> Result<Vec<Expr>, Halt> {
        let (system, mut equations) = (self.inequalities(literals), Vec::new());
        for Inequality { sum, .. } in &system {
            let Some(sort) = leaves(sum).next().map(|(leaf, _)| self.sort(leaf)) else { continue };
            let is_integer = |leaf| *self.signature.kind(self.sort(leaf)) == SortKind::Int;
            if !leaves(sum).all(|(leaf, _)| self.is_unknown(leaf) && is_integer(leaf)) {
                continue;
            }
            let slack = Inequality::new(sum.clone(), true);
            if self.eliminates(system.iter().cloned().chain([slack]).collect())? {
                let sides = [self.of_sum(sum, sort), self.numeral(sort, Rational::ZERO)];
                equations.push(self.equal(sides[0], sides[1])?);
            }
        }
        Ok(equations)
    }

    /// Whether eliminating the leaves one by one leads to a contradiction.
    fn eliminates(&mut self, mut system: BTreeSet<Inequality>) -> Result<bool, Halt> {
        while system.len() <= MAX_INEQUALITIES {
            self.evaluator.fuel.burn(1 + 2 * system.len())?;
            if system.iter().any(Inequality::is_absurd) {
                return Ok(true);
            }
            let Some(x) = cheapest_leaf(&system) else { break };
            let (bounds, others): (BTreeSet<_>, _) =
                system.into_iter().partition(|it| it.sum.slopes.contains_key(&x));
            let (upper, lower): (Vec<_>, Vec<_>) =
                bounds.iter().partition(|it| it.sum.slopes[&x].is_positive());
            system = others;
            self.evaluator.fuel.burn(4 * upper.len() * lower.len())?;
            for above in &upper {
                for below in &lower {
                    let factor = -&(&above.sum.slopes[&x] / &below.sum.slopes[&x]);
                    let is_strict = above.is_strict || below.is_strict;
                    system.insert(Inequality::new(above.sum.plus(&factor, &below.sum), is_strict));
                }
            }
        }
        Ok(false)
    }

    fn inequalities(&self, literals: &[Expr]) -> BTreeSet<Inequality> {
        let (mut system, mut open) = (BTreeSet::new(), Vec::new());
        for &literal in literals {
            let (atom, holds) = self.atom(literal);
            let Some(sum) = self.compared(atom).map(|it| self.sum(it)) else { continue };
            let opposite = sum.times(&Rational::MINUS_ONE);
            match (self.head(atom) == Head::Apply(Op::Equal), holds) {
                (true, true) => open.extend([sum, opposite].map(|it| Inequality::new(it, false))),
                (true, false) => {}
                (false, true) => open.push(Inequality::new(sum, false)),
                (false, false) => open.push(Inequality::new(opposite, true)),
            }
        }
        let mut seen = BTreeSet::new();
        while let Some(inequality) = open.pop() {
            for (leaf, _) in leaves(&inequality.sum).filter(|&(leaf, _)| seen.insert(leaf)) {
                open.extend(self.laws(leaf));
            }
            system.insert(inequality);
        }
        system
    }

    /// Linear bounds on a product or a quotient of two unknown integers, by cases on their signs.
    pub fn nonlinear_cases(&mut self, expr: Expr) -> Result<Option<Vec<Expr>>, Halt> {
        let (Head::Apply(Op::Theory(op @ (TheoryOp::Multiply | TheoryOp::Divide))), &[x, y]) =
            (self.head(expr), &self.operands(expr)[..])
        else {
            return Ok(None);
        };
        let sort = self.sort(expr);
        let factor = if op == TheoryOp::Multiply { x } else { y };
        if *self.signature.kind(sort) != SortKind::Int
            || !self.is_closed(expr)
            || self.element(factor).is_some()
        {
            return Ok(None);
        }
        let (zero, one) = (self.numeral(sort, Rational::ZERO), Sum::constant(Rational::ONE));
        // Each is a list of sums that are not negative.
        let mut bounds: Vec<Vec<Sum>> = Vec::new();
        for y_sign in [Rational::ONE, Rational::MINUS_ONE] {
            let y_excess = self.sum(y).times(&y_sign).minus(&one);
            if op == TheoryOp::Divide {
                let remainder = self.sum(x).minus(&self.product(sort, &[y, expr]));
                bounds.push(vec![y_excess.minus(&remainder), remainder]);
                continue;
            }
            for x_sign in [Rational::ONE, Rational::MINUS_ONE] {
                let x_excess = self.sum(x).times(&x_sign).minus(&one);
                let excess = self.sum(expr).times(&(&x_sign * &y_sign)).minus(&one);
                bounds.push(vec![
                    excess.minus(&x_excess).minus(&y_excess),
                    x_excess,
                    y_excess.clone(),
                ]);
            }
        }
        let mut cases = Vec::new();
        for operand in if op == TheoryOp::Multiply { vec![x, y] } else { vec![y] } {
            let vanish = [self.equal(operand, zero)?, self.equal(expr, zero)?];
            cases.push(self.junction(Op::And, &vanish));
        }
        for sums in bounds {
            let mut parts = Vec::new();
            for sum in sums {
                let sum = self.of_sum(&sum, sort);
                parts.push(self.less_equal(zero, sum)?);
            }
            cases.push(self.junction(Op::And, &parts));
        }
        Ok(Some(cases))
    }

    /// What holds of a leaf that is a square, a floor, or a quotient by a number.
    fn laws(&self, leaf: Expr) -> Vec<Inequality> {
        let own = self.sum(leaf);
        let (dividend, divisor) = match (self.head(leaf), &self.operands(leaf)[..]) {
            (Head::Apply(Op::Theory(TheoryOp::Multiply)), &[one, other]) if one == other => {
                return vec![Inequality::new(own.times(&Rational::MINUS_ONE), false)];
            }
            (Head::Apply(Op::Theory(TheoryOp::Floor)), &[number]) => (number, &Rational::ONE),
            (Head::Apply(Op::Theory(TheoryOp::Divide)), &[dividend, divisor]) => {
                match self.number(divisor) {
                    Some(divisor) if !divisor.is_zero() => (dividend, divisor),
                    _ => return Vec::new(),
                }
            }
            _ => return Vec::new(),
        };
        let remainder = self.sum(dividend).plus(&-divisor, &own);
        vec![
            Inequality::new(remainder.times(&Rational::MINUS_ONE), false),
            Inequality::new(remainder.minus(&Sum::constant(divisor.abs())), true),
        ]
    }
}

/// The leaf whose elimination makes the fewest inequalities.
fn cheapest_leaf(system: &BTreeSet<Inequality>) -> Option<Unknown> {
    let mut counts: BTreeMap<Unknown, [usize; 2]> = BTreeMap::new();
    for (&leaf, slope) in system.iter().flat_map(|inequality| &inequality.sum.slopes) {
        counts.entry(leaf).or_default()[usize::from(slope.is_positive())] += 1;
    }
    counts.into_iter().min_by_key(|&(_, [lower, upper])| lower * upper).map(|(leaf, _)| leaf)
}
