//! Linear conditions on numbers, and the elimination of their quantifiers.
//!
//! The least solution of a condition, if there is one, lies at or shortly after the root of one of
//! its tests (Cooper, 1972). Otherwise it has solutions below all roots.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Halt;
use crate::logic::{Rational, descend};
use crate::stop::Stop;

/// A variable, which ranges over the integers, the rationals or the reals, in that order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unknown {
    pub domain: NumberDomain,
    pub number: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NumberDomain {
    Integers,
    Rationals,
    Reals,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sum {
    /// None is zero.
    pub slopes: BTreeMap<Unknown, Rational>,
    pub constant: Rational,
}

impl Sum {
    pub fn constant(constant: Rational) -> Sum {
        Sum { slopes: BTreeMap::new(), constant }
    }

    pub fn unknown(unknown: Unknown) -> Sum {
        Sum { slopes: [(unknown, Rational::ONE)].into(), constant: Rational::ZERO }
    }

    pub fn value(&self) -> Option<&Rational> {
        self.slopes.is_empty().then_some(&self.constant)
    }

    /// This sum plus `factor` times `other`.
    pub fn plus(&self, factor: &Rational, other: &Sum) -> Sum {
        let mut sum = self.clone();
        for (&unknown, slope) in &other.slopes {
            *sum.slopes.entry(unknown).or_default() += &(factor * slope);
        }
        sum.slopes.retain(|_, slope| !slope.is_zero());
        sum.constant += &(factor * &other.constant);
        sum
    }

    pub fn minus(&self, other: &Sum) -> Sum {
        self.plus(&Rational::MINUS_ONE, other)
    }

    pub fn times(&self, factor: &Rational) -> Sum {
        Sum::default().plus(factor, self)
    }

    /// The value of `x`, which occurs, at which the sum is zero.
    pub fn root(&self, x: Unknown) -> Sum {
        Sum::unknown(x).plus(&(&Rational::MINUS_ONE / &self.slopes[&x]), self)
    }

    /// The sums that are the first `count` integers from this one on, each under some condition.
    /// For given values of the unknowns, they are those that [`Test::Integer`] lets through.
    pub fn integers_from(
        &self,
        count: &Rational,
    ) -> Result<impl Iterator<Item = Sum> + use<>, Halt> {
        if self.slopes.keys().any(|unknown| unknown.domain != NumberDomain::Integers) {
            return Err(Halt::Undecided);
        }
        let step = self.slopes.values().fold(Rational::ONE, |step, slope| step.gcd(slope));
        let first = Sum { constant: &(&self.constant / &step).ceil() * &step, ..self.clone() };
        let steps = (count / &step).to_i64().ok_or(Halt::Undecided)?;
        Ok((0..steps).map(move |index| first.plus(&step, &Sum::constant(index.into()))))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Zero,
    Positive,
    Integer,
}

#[derive(Clone)]
pub enum Condition {
    Truth(bool),
    /// The test of the sum has this outcome.
    Test(Test, Rc<Sum>, bool),
    /// A disjunction if the flag is true, and otherwise a conjunction.
    Junction(bool, Rc<[Condition]>),
}

use Condition::{Junction, Truth};

impl Condition {
    pub fn test(test: Test, sum: Sum, outcome: bool) -> Condition {
        match (test, sum.value()) {
            (_, None) => Condition::Test(test, Rc::new(sum), outcome),
            (Test::Zero, Some(value)) => Truth(value.is_zero() == outcome),
            (Test::Positive, Some(value)) => Truth(value.is_positive() == outcome),
            (Test::Integer, Some(value)) => Truth(value.is_integer() == outcome),
        }
    }

    pub fn junction(is_any: bool, parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Truth(truth) if truth == is_any => return part,
                Truth(_) => {}
                Junction(inner, parts) if inner == is_any => kept.extend_from_slice(&parts),
                _ => kept.push(part),
            }
        }
        match &kept[..] {
            [] => Truth(!is_any),
            [only] => only.clone(),
            _ => Junction(is_any, kept.into()),
        }
    }

    pub fn and(&self, other: &Condition) -> Condition {
        Condition::junction(false, [self.clone(), other.clone()])
    }
}

/// The steps that are left before the checker gives up.
pub struct Fuel<'a> {
    pub left: u64,
    pub stop: &'a Stop,
}

impl Fuel<'_> {
    pub fn burn(&mut self, steps: usize) -> Result<(), Halt> {
        self.stop.check()?;
        self.left = self.left.saturating_sub(steps as u64);
        if self.left == 0 { Err(Halt::Undecided) } else { Ok(()) }
    }

    /// The condition with each test replaced, and with its connectives swapped if it `is_dual`.
    fn map(
        &mut self,
        condition: &Condition,
        is_dual: bool,
        image: &mut impl FnMut(Test, &Rc<Sum>, bool) -> Condition,
    ) -> Result<Condition, Halt> {
        self.burn(1)?;
        Ok(match condition {
            Truth(truth) => Truth(*truth != is_dual),
            Condition::Test(test, sum, outcome) => image(*test, sum, *outcome),
            Junction(is_any, parts) => {
                let mut images = Vec::new();
                for part in parts.iter() {
                    images.push(descend(|| self.map(part, is_dual, image))?);
                    if matches!(images.last(), Some(&Truth(truth)) if truth == (*is_any != is_dual))
                    {
                        break;
                    }
                }
                Condition::junction(*is_any != is_dual, images)
            }
        })
    }

    pub fn negate(&mut self, condition: &Condition) -> Result<Condition, Halt> {
        self.map(condition, true, &mut |test, sum, outcome| {
            Condition::Test(test, sum.clone(), !outcome)
        })
    }

    /// The tests in which `x` occurs.
    fn tests(&mut self, x: Unknown, condition: &Condition) -> Result<Vec<SignedTest>, Halt> {
        let (mut tests, mut open) = (Vec::new(), vec![condition]);
        while let Some(condition) = open.pop() {
            self.burn(1)?;
            match condition {
                Condition::Test(test, sum, outcome) if sum.slopes.contains_key(&x) => {
                    tests.push((*test, sum.clone(), *outcome));
                }
                Junction(_, parts) => open.extend(parts.iter()),
                _ => {}
            }
        }
        Ok(tests)
    }

    /// The condition under which some `x` meets `condition`.
    pub fn eliminate(&mut self, x: Unknown, condition: &Condition) -> Result<Condition, Halt> {
        if let Junction(true, parts) = condition {
            let parts: Result<Vec<_>, _> =
                parts.iter().map(|part| descend(|| self.eliminate(x, part))).collect();
            return Ok(Condition::junction(true, parts?));
        }
        let tests = self.tests(x, condition)?;
        let mut cases = Vec::new();
        for (point, offset) in test_points(x, &tests)? {
            let mut case = self.map(condition, false, &mut |test, sum, outcome| {
                offset.apply(x, &point, test, sum, outcome)
            })?;
            if x.domain == NumberDomain::Integers {
                case = case.and(&Condition::test(Test::Integer, point, true));
            }
            if matches!(case, Truth(true)) {
                return Ok(case);
            }
            cases.push(case);
        }
        Ok(Condition::junction(true, cases))
    }
}

/// A test of a sum, with the outcome that a condition asks of it.
type SignedTest = (Test, Rc<Sum>, bool);

/// Values for `x` of which one meets a condition with these tests, if any value does.
fn test_points(
    x: Unknown,
    tests: &[SignedTest],
) -> Result<impl Iterator<Item = (Sum, Offset)>, Halt> {
    let is_integer = x.domain == NumberDomain::Integers;
    // The tests for integers repeat with this period. The others change only at their roots.
    let mut period = Rational::ONE;
    let mut roots = BTreeSet::new();
    for (test, sum, outcome) in tests {
        let has_wider_unknown = sum.slopes.keys().any(|other| other.domain > x.domain);
        if has_wider_unknown || *test == Test::Integer && !is_integer {
            return Err(Halt::Undecided);
        }
        let slope = &sum.slopes[&x];
        match test {
            Test::Integer => period = period.lcm(&slope.denominator()),
            // An upper bound cannot become true as `x` grows.
            Test::Positive if slope.is_positive() != *outcome => {}
            Test::Positive | Test::Zero => _ = roots.insert(sum.root(x)),
        }
    }

    let at_roots = roots.into_iter().map(|root| (root, Offset::At));
    let mut runs: Vec<Box<dyn Iterator<Item = (Sum, Offset)>>> = Vec::new();
    for (start, offset) in at_roots.chain([(Sum::default(), Offset::FarBelow)]) {
        runs.push(if is_integer {
            let integers = start.integers_from(&(&period + &Rational::ONE))?;
            Box::new(integers.map(move |point| (point, offset)))
        } else if offset == Offset::At {
            Box::new([(start.clone(), Offset::At), (start, Offset::JustAbove)].into_iter())
        } else {
            Box::new([(start, offset)].into_iter())
        });
    }
    Ok(runs.into_iter().flatten())
}

/// Where a variable lies in relation to a point.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Offset {
    At,
    JustAbove,
    /// Below every root, by a multiple of the period of the tests for integers.
    FarBelow,
}

impl Offset {
    fn apply(self, x: Unknown, point: &Sum, test: Test, sum: &Rc<Sum>, outcome: bool) -> Condition {
        let Some(slope) = sum.slopes.get(&x) else {
            return Condition::Test(test, sum.clone(), outcome);
        };
        let at_point = sum.plus(slope, &point.minus(&Sum::unknown(x)));
        match (self, test) {
            (Offset::JustAbove | Offset::FarBelow, Test::Zero) => Truth(!outcome),
            (Offset::FarBelow, Test::Positive) => Truth(slope.is_negative() == outcome),
            (Offset::JustAbove, Test::Positive) if slope.is_positive() => {
                Condition::test(test, at_point.times(&Rational::MINUS_ONE), !outcome)
            }
            _ => Condition::test(test, at_point, outcome),
        }
    }
}
