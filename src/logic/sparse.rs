//! Sparse vectors of rationals.

use super::Rational;

/// Sorts the entries by key, adds up those with one key, and drops the zeros.
pub fn gather<K: Ord + Copy>(mut parts: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
    parts.sort_by_key(|&(key, _)| key);
    parts.dedup_by(|(later_key, later), (key, sum)| {
        let is_same = later_key == key;
        if is_same {
            *sum += later;
        }
        is_same
    });
    parts.retain(|(_, sum)| !sum.is_zero());
    parts
}
