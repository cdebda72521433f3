//! Homogeneous linear equations over a small prime field, by Gauss-Jordan elimination.
//!
//! The equations are kept in reduced row echelon form: each is solved for one unknown, its pivot, which
//! has the factor 1 there and 0 in all others. So a sparse new equation takes few steps to reduce.

use fastrand::Rng;

use crate::search::Work;

pub struct PrimeFieldSystem {
    /// Below 128, so that the sum of two residues fits in a byte.
    prime: u8,
    /// For each unknown, the factors of the equation whose pivot it is.
    rows: Vec<Option<Vec<u8>>>,
}

fn multiply(x: u8, y: u8, prime: u8) -> u8 {
    (u16::from(x) * u16::from(y) % u16::from(prime)) as u8
}

/// Takes `factor` times `other` from `row`.
fn subtract_multiple(row: &mut [u8], other: &[u8], factor: u8, prime: u8) {
    let negated_multiples: Vec<u8> =
        (0..prime).map(|x| multiply(x, prime - factor, prime)).collect();
    for (entry, &x) in row.iter_mut().zip(other) {
        let sum = *entry + negated_multiples[usize::from(x)];
        // `sum % prime` without a division: below the prime, the difference wraps to something larger.
        *entry = sum.min(sum.wrapping_sub(prime));
    }
}

impl PrimeFieldSystem {
    pub fn new(prime: u8, unknowns: usize) -> PrimeFieldSystem {
        debug_assert!(prime < 128 && (2..prime).all(|divisor| !prime.is_multiple_of(divisor)));
        PrimeFieldSystem { prime, rows: vec![None; unknowns] }
    }

    /// Adds the equation `Σ factor · unknown = 0`. Returns the work done.
    pub fn add(&mut self, summands: &[(usize, u8)]) -> Work {
        let prime = self.prime;
        let mut row_operations = 1;
        let mut row = vec![0; self.rows.len()];
        for &(unknown, factor) in summands {
            row[unknown] = (row[unknown] + factor) % prime;
        }
        // No equation has another's pivot, so eliminating one pivot brings in no other.
        for &(unknown, _) in summands {
            if let (Some(known), factor @ 1..) = (&self.rows[unknown], row[unknown]) {
                subtract_multiple(&mut row, known, factor, prime);
                row_operations += 1;
            }
        }
        if let Some(pivot) = row.iter().position(|&entry| entry != 0) {
            debug_assert!(self.rows[pivot].is_none());
            let inverse = (1..prime).find(|&x| multiply(x, row[pivot], prime) == 1);
            let inverse = inverse.expect("it is a field");
            for entry in &mut row {
                *entry = multiply(*entry, inverse, prime);
            }
            for other in self.rows.iter_mut().flatten().filter(|other| other[pivot] != 0) {
                let factor = other[pivot];
                subtract_multiple(other, &row, factor, prime);
                row_operations += 1;
            }
            self.rows[pivot] = Some(row);
        }
        row_operations * (4 + self.rows.len() as Work / 10)
    }

    /// Gives the free unknowns random values, and solves for the pivots.
    pub fn random_solution(&self, random: &mut Rng) -> Vec<u8> {
        let free_value = |row: &Option<_>| if row.is_none() { random.u8(..self.prime) } else { 0 };
        let free_values: Vec<u8> = self.rows.iter().map(free_value).collect();
        let prime = u32::from(self.prime);
        let mut solution = free_values.clone();
        for (value, row) in solution.iter_mut().zip(&self.rows) {
            if let Some(row) = row {
                let products =
                    row.iter().zip(&free_values).map(|(&x, &y)| u32::from(x) * u32::from(y));
                *value = ((prime - products.sum::<u32>() % prime) % prime) as u8;
            }
        }
        solution
    }
}
