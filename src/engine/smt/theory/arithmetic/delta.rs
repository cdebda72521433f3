//! Numbers with an infinitesimal part, which make a strict bound a weak one.

use std::ops::{Add, Mul, Sub};

use crate::logic::Rational;

/// `real + epsilon · ε`, for a positive ε that is smaller than anything that matters.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delta {
    pub real: Rational,
    pub epsilon: Rational,
}

impl From<Rational> for Delta {
    fn from(real: Rational) -> Delta {
        Delta { real, epsilon: Rational::ZERO }
    }
}

impl Delta {
    pub fn is_integer(&self) -> bool {
        self.epsilon.is_zero() && self.real.is_integer()
    }

    pub fn floor(&self) -> Rational {
        if self.epsilon.is_negative() {
            &self.real.ceil() - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub fn ceil(&self) -> Rational {
        if self.epsilon.is_positive() {
            &self.real.floor() + &Rational::ONE
        } else {
            self.real.ceil()
        }
    }

    /// Adds `factor` times `other`.
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rational, other: &Delta) {
        self.real += &(factor * &other.real);
        if !other.epsilon.is_zero() {
            self.epsilon += &(factor * &other.epsilon);
        }
    }

    pub fn at(&self, epsilon: &Rational) -> Rational {
        &self.real + &(&self.epsilon * epsilon)
    }

    /// The ε at which this number catches up with `above`, which is not less than it.
    pub fn meets(&self, above: &Delta) -> Option<Rational> {
        (self.epsilon > above.epsilon)
            .then(|| &(&above.real - &self.real) / &(&self.epsilon - &above.epsilon))
    }
}

impl Add for &Delta {
    type Output = Delta;

    fn add(self, other: &Delta) -> Delta {
        Delta { real: &self.real + &other.real, epsilon: &self.epsilon + &other.epsilon }
    }
}

impl Sub for &Delta {
    type Output = Delta;

    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, epsilon: &self.epsilon - &other.epsilon }
    }
}

impl Mul<&Rational> for &Delta {
    type Output = Delta;

    fn mul(self, factor: &Rational) -> Delta {
        Delta { real: &self.real * factor, epsilon: &self.epsilon * factor }
    }
}
