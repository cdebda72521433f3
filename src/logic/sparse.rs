//! Sparse vectors of rationals.

use super::Rational;

/// Sorts the entries by key, adds up those with one key, and drops the zeros.
pub fn gather<K: Ord + Copy>(mut parts: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
    parts.sort_by_key(|part| part.0);
    parts.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += &later.1;
        }
        is_same
    });
    parts.retain(|part| !part.1.is_zero());
    parts
}
