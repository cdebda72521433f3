//! Exact rational numbers of any size, computed in machine words while they fit.
//!
//! A number has one representation: it is in lowest terms, and it is big only if it must be.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Representation);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Representation {
    /// A numerator above `i64::MIN` and a positive denominator.
    Small(i64, i64),
    Big(Box<RBig>),
}

use Representation::{Big, Small};

impl Rational {
    pub const ZERO: Rational = Rational(Small(0, 1));
    pub const ONE: Rational = Rational(Small(1, 1));
    pub const MINUS_ONE: Rational = Rational(Small(-1, 1));

    /// The natural number with these digits.
    pub fn from_digits(digits: &str, radix: u32) -> Option<Rational> {
        UBig::from_str_radix(digits, radix).ok().map(Rational::from)
    }

    /// The value of decimal digits with an optional point.
    pub fn from_decimal(text: &str) -> Option<Rational> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let scaled = Rational::from_digits(&[whole, fraction].concat(), 10)?;
        Some(&scaled / &Rational::power(10, fraction.len()))
    }

    pub fn power(base: u32, exponent: usize) -> Rational {
        UBig::from(base).pow(exponent).into()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, denominator) => *denominator == 1,
            Big(big) => big.is_int(),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(numerator, _) => *numerator < 0,
            Big(big) => *big.numerator() < IBig::ZERO,
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The number of machine words that it takes, roughly.
    pub fn words(&self) -> usize {
        match &self.0 {
            Small(..) => 1,
            Big(big) => {
                big.numerator().as_sign_words().1.len() + big.denominator().as_words().len()
            }
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(integer, 1) => Some(integer),
            _ => None,
        }
    }

    pub fn to_natural(&self) -> Option<UBig> {
        self.is_integer().then(|| self.big().numerator().clone().try_into().ok())?
    }

    pub fn numerator(&self) -> Rational {
        match &self.0 {
            Small(numerator, _) => Rational(Small(*numerator, 1)),
            Big(big) => big.numerator().clone().into(),
        }
    }

    pub fn denominator(&self) -> Rational {
        match &self.0 {
            Small(_, denominator) => Rational(Small(*denominator, 1)),
            Big(big) => big.denominator().clone().into(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Rational {
        match &self.0 {
            Small(numerator, denominator) => numerator.div_euclid(*denominator).into(),
            Big(big) => big.floor().into(),
        }
    }

    pub fn ceil(&self) -> Rational {
        -&(-self).floor()
    }

    /// The integer quotient that leaves a non-negative remainder. The divisor is not zero.
    pub fn div_euclid(&self, divisor: &Rational) -> Rational {
        let quotient = self / divisor;
        if divisor.is_negative() { quotient.ceil() } else { quotient.floor() }
    }

    pub fn rem_euclid(&self, divisor: &Rational) -> Rational {
        self - &(divisor * &self.div_euclid(divisor))
    }

    /// The greatest rational of which both are integer multiples, or zero if both are zero.
    pub fn gcd(&self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(0, _), _) => other.abs(),
            (_, Small(0, _)) => self.abs(),
            (&Small(a, 1), &Small(b, 1)) => gcd(a, b).into(),
            _ => {
                let (a, b) = (self.big(), other.big());
                let common = (a.numerator() * b.denominator()).gcd(b.numerator() * a.denominator());
                RBig::from_parts(common.into(), a.denominator() * b.denominator()).into()
            }
        }
    }

    /// The least positive common multiple of two numbers other than zero.
    pub fn lcm(&self, other: &Rational) -> Rational {
        (&(self / &self.gcd(other)) * other).abs()
    }

    fn big(&self) -> Cow<'_, RBig> {
        match &self.0 {
            &Small(n, d) => Cow::Owned(RBig::from_parts(n.into(), d.unsigned_abs().into())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    /// The fraction of two coprime numbers, of which the second is positive.
    #[inline]
    fn coprime(numerator: i128, denominator: i128) -> Rational {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(d)) if n != i64::MIN => Rational(Small(n, d)),
            _ => Rational::overflowed(numerator, denominator),
        }
    }

    #[cold]
    fn overflowed(numerator: i128, denominator: i128) -> Rational {
        RBig::from_parts_signed(numerator.into(), denominator.into()).into()
    }

    fn add_fractions(&self, other: &Rational) -> Rational {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return (&*self.big() + &*other.big()).into();
        };
        let common = gcd(b, d);
        let numerator = wide(a, d / common) + wide(c, b / common);
        let shared = if common == 1 { 1 } else { gcd((numerator % common as i128) as i64, common) };
        let numerator = if shared == 1 { numerator } else { numerator / shared as i128 };
        Rational::coprime(numerator, wide(b / common, d / shared))
    }

    fn multiply_fractions(&self, other: &Rational) -> Rational {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return (&*self.big() * &*other.big()).into();
        };
        let (ad, cb) = (gcd(a, d), gcd(c, b));
        Rational::coprime(wide(a / ad, c / cb), wide(b / cb, d / ad))
    }
}

fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Of two numbers that are not both zero.
fn gcd(a: i64, b: i64) -> i64 {
    if a == 1 || b == 1 { 1 } else { a.unsigned_abs().gcd(b.unsigned_abs()) as i64 }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Rational {
        Rational::coprime(integer.into(), 1)
    }
}

impl From<RBig> for Rational {
    fn from(big: RBig) -> Rational {
        match (i64::try_from(big.numerator()), i64::try_from(big.denominator())) {
            (Ok(n), Ok(d)) if n != i64::MIN => Rational(Small(n, d)),
            _ => Rational(Big(Box::new(big))),
        }
    }
}

impl From<IBig> for Rational {
    fn from(integer: IBig) -> Rational {
        RBig::from(integer).into()
    }
}

impl From<UBig> for Rational {
    fn from(natural: UBig) -> Rational {
        RBig::from(natural).into()
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, 1), &Small(b, 1)) => Rational::coprime(i128::from(a) + i128::from(b), 1),
            _ => self.add_fractions(other),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (&Small(a, 1), &Small(b, 1)) => Rational::coprime(wide(a, b), 1),
            _ => self.multiply_fractions(other),
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        Rational(match &self.0 {
            &Small(numerator, denominator) => Small(-numerator, denominator),
            Big(big) => Big(Box::new(-&**big)),
        })
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        self.add(&-other)
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, divisor: &Rational) -> Rational {
        match divisor.0 {
            Small(n, d) if n != 0 => self.mul(&Rational(Small(d * n.signum(), n.abs()))),
            _ => (&*self.big() / &*divisor.big()).into(),
        }
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl SubAssign<&Rational> for Rational {
    #[inline]
    fn sub_assign(&mut self, other: &Rational) {
        *self = &*self - other;
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => wide(a, d).cmp(&wide(c, b)),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.big(), f)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn machine_words_agree_with_big_numbers_around_the_overflow() {
        let magnitudes = [1, 2, 6, 1 << 32, (1 << 62) + 1, i64::MAX as i128, 1 << 63, 3 << 70];
        let mut numbers = vec![RBig::ZERO];
        for (n, d) in magnitudes.iter().flat_map(|&n| magnitudes.map(|d| (n, d))) {
            numbers.extend([n, -n].map(|n| RBig::from_parts_signed(n.into(), d.into())));
        }
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (&Rational::from(a.clone()), &Rational::from(b.clone()));
            assert_eq!(x + y, (a + b).into());
            assert_eq!(x - y, (a - b).into());
            assert_eq!(x * y, (a * b).into());
            assert_eq!(x.cmp(y), a.cmp(b));
            assert_eq!((x.floor(), x.ceil()), (a.floor().into(), a.ceil().into()));
            if !b.is_zero() {
                assert_eq!(x / y, (a / b).into());
                assert_eq!((x / &x.gcd(y)).gcd(&(y / &x.gcd(y))), Rational::ONE);
            }
        }
    }
}
