//! The integer solutions of linear equations, by Euclid's algorithm on their coefficients.
//!
//! Each step replaces a coordinate by itself plus integer multiples of others. So the coordinates
//! are all integers exactly when the variables are, and in the end each equation determines one.

use std::collections::{BTreeMap, BTreeSet};

use super::simplex::Unknown;
use crate::logic::linear::{Sparse, coefficient, scale};
use crate::logic::{Rational, gather};
use crate::search::Work;

/// The work and the size of a coefficient, in words, at which the attempt is abandoned.
const MAX_WORK: Work = 2_000_000;
const MAX_WORDS: usize = 8;

/// A coordinate keeps the name of the variable that it started as.
#[derive(Default)]
pub struct Lattice {
    /// The coordinates that have changed, as sums of the variables.
    coordinates: BTreeMap<Unknown, Sparse<Unknown>>,
    /// The coordinates that the equations determine, in order.
    pub determined: Vec<Unknown>,
    /// Further sums, which each step rewrites in terms of the new coordinates.
    pub rewritten: Vec<Sparse<Unknown>>,
    pub work: Work,
}

impl Lattice {
    /// Solves equations with these integer left sides. Says whether it got through them all.
    pub fn solve(&mut self, mut equations: Vec<Sparse<Unknown>>) -> bool {
        let mut determined = BTreeSet::new();
        equations.sort_by_key(|equation| std::cmp::Reverse(equation.len()));
        while let Some(mut equation) = equations.pop() {
            equation.retain(|(name, _)| !determined.contains(name));
            while let Some((pivot, least)) =
                equation.iter().min_by_key(|(_, factor)| factor.abs()).cloned()
            {
                if equation.len() == 1 {
                    determined.insert(pivot);
                    self.determined.push(pivot);
                    break;
                }
                let others = equation.iter().filter(|(name, _)| *name != pivot);
                let quotients = gather(
                    others.map(|(other, factor)| (*other, round(&(factor / &least)))).collect(),
                );
                if self.work > MAX_WORK
                    || quotients.iter().any(|(_, quotient)| quotient.words() > MAX_WORDS)
                {
                    return false;
                }
                self.shear(pivot, &quotients, equations.iter_mut().chain([&mut equation]));
            }
        }
        true
    }

    /// Adds these multiples of other coordinates to `pivot`, and rewrites all sums to match.
    fn shear<'a>(
        &'a mut self,
        pivot: Unknown,
        multiples: &[(Unknown, Rational)],
        equations: impl Iterator<Item = &'a mut Sparse<Unknown>>,
    ) {
        let mut sheared = self.coordinate(pivot);
        for (other, factor) in multiples {
            sheared.extend(scale(&self.coordinate(*other), factor));
        }
        self.work += 8 * sheared.len() as Work;
        self.coordinates.insert(pivot, gather(sheared));
        for sum in equations.chain(&mut self.rewritten) {
            self.work += 1;
            if let Some(factor) = coefficient(sum, pivot).map(|factor| -factor) {
                sum.extend(scale(multiples, &factor));
                self.work += 8 * (sum.len() * factor.words()) as Work;
                *sum = gather(std::mem::take(sum));
            }
        }
    }

    /// A coordinate as a sum of the variables.
    pub fn coordinate(&self, name: Unknown) -> Sparse<Unknown> {
        self.coordinates.get(&name).cloned().unwrap_or_else(|| vec![(name, Rational::ONE)])
    }
}

/// The nearest integer.
pub fn round(number: &Rational) -> Rational {
    (number + &(&Rational::ONE / &2.into())).floor()
}
