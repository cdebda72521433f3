//! Searches within families of highly regular structures, which reach sizes that table search cannot.
//!
//! The families are defined for any signature. None of these searches can refute a problem, and what
//! they find goes through the checker like any model.

mod affine;
mod group;
mod linear;
mod odometer;
mod product;
#[cfg(test)]
mod tests;
mod twisted;

pub use self::affine::AffineSearch;
pub use self::product::ProductSearch;
pub use self::twisted::TwistedSearch;
use crate::answer::model::tuple_count;
use crate::logic::ClauseSet;

/// A structure is tried only if its tables and instances are few enough to write down and check.
const MAX_CELLS: u64 = 300_000;
const MAX_INSTANCES: u64 = 5_000_000;
const MAX_SIZE: u32 = 250;

/// The largest size at which every sort can be tried.
fn largest_size(set: &ClauseSet) -> u32 {
    let power =
        |size: u32, exponent: usize| tuple_count(std::iter::repeat_n(size, exponent.min(64)));
    let arity = set.signature.symbols.iter().map(|symbol| symbol.arity()).max().unwrap_or(0);
    let width = set.clauses.iter().map(|clause| clause.variables.len()).max().unwrap_or(0);
    let fits = |&size: &u32| power(size, arity) <= MAX_CELLS && power(size, width) <= MAX_INSTANCES;
    (1..=MAX_SIZE).take_while(fits).last().unwrap_or(1)
}
