//! Homogeneous linear equations over a small prime field, by Gaussian elimination.

use fastrand::Rng;

use crate::search::Work;

/// Kept in reduced row echelon form, so that a sparse equation takes few steps to reduce.
pub struct System {
    prime: u8,
    /// For each unknown, the equation that is solved for it, if there is one.
    rows: Vec<Option<Vec<u8>>>,
}

/// Takes `factor` times `other` from `row`. The prime is below 128.
fn subtract(row: &mut [u8], other: &[u8], factor: u8, prime: u8) {
    let multiples: Vec<u8> = (0..u16::from(prime))
        .map(|x| (x * u16::from(prime - factor) % u16::from(prime)) as u8)
        .collect();
    for (entry, &x) in row.iter_mut().zip(other) {
        let sum = *entry + multiples[usize::from(x)];
        *entry = sum.min(sum.wrapping_sub(prime));
    }
}

impl System {
    pub fn new(prime: u8, unknowns: usize) -> System {
        System { prime, rows: vec![None; unknowns] }
    }

    /// Adds the equation that the sum of these multiples of unknowns is zero. Returns the work done.
    pub fn add(&mut self, terms: &[(usize, u8)]) -> Work {
        let (prime, mut steps) = (self.prime, 1);
        let mut row = vec![0; self.rows.len()];
        terms.iter().for_each(|&(unknown, factor)| row[unknown] = (row[unknown] + factor) % prime);
        for &(unknown, _) in terms {
            if let (Some(known), factor @ 1..) = (&self.rows[unknown], row[unknown]) {
                subtract(&mut row, known, factor, prime);
                steps += 1;
            }
        }
        if let Some(pivot) = row.iter().position(|&entry| entry != 0) {
            let times = |x: u8, y: u8| (u16::from(x) * u16::from(y) % u16::from(prime)) as u8;
            let inverse = (1..prime).find(|&x| times(x, row[pivot]) == 1).expect("it is a field");
            row.iter_mut().for_each(|entry| *entry = times(*entry, inverse));
            for other in self.rows.iter_mut().flatten().filter(|other| other[pivot] != 0) {
                let factor = other[pivot];
                subtract(other, &row, factor, prime);
                steps += 1;
            }
            self.rows[pivot] = Some(row);
        }
        steps * (4 + self.rows.len() as Work / 10)
    }

    pub fn random_solution(&self, random: &mut Rng) -> Vec<u8> {
        let prime = u32::from(self.prime);
        let free: Vec<u8> = self
            .rows
            .iter()
            .map(|row| if row.is_none() { random.u8(..self.prime) } else { 0 })
            .collect();
        let solved = |row: &Vec<u8>| {
            let sum: u32 = row.iter().zip(&free).map(|(&x, &y)| u32::from(x) * u32::from(y)).sum();
            ((prime - sum % prime) % prime) as u8
        };
        self.rows
            .iter()
            .zip(&free)
            .map(|(row, &value)| row.as_ref().map_or(value, solved))
            .collect()
    }
}
