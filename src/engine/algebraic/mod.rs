//! Searches within families of highly regular structures, which reach sizes that a search cell by cell
//! cannot.
//!
//! | File | Its family or job |
//! |---|---|
//! | `affine` | affine maps over an abelian `group`, found by a search for their `coefficients` |
//! | `product` | direct products of small models, for Horn clauses |
//! | `twisted` | extensions of an affine model by a cocycle, which solves a `linear` system |
//!
//! Tables that a permutation leaves invariant need the SAT encoding, and are in `mace/invariant.rs`.
//!
//! The families are defined for any signature. None of these searches can refute a problem, and what
//! they find goes through the checker like any model.

mod affine;
mod coefficients;
mod group;
mod linear;
mod product;
#[cfg(test)]
mod tests;
mod twisted;

pub use self::affine::AffineSearch;
pub use self::product::ProductSearch;
pub use self::twisted::TwistedSearch;
use crate::answer::model::tuple_count;
use crate::preprocess::Prepared;
use crate::tunables::tunables;

/// The largest allowed size at which the tables and the instances are few enough to write down and check.
fn largest_size(prepared: &Prepared) -> u32 {
    let (set, limit) = (&prepared.set, tunables().algebraic_max_size.min(*prepared.sizes.end()));
    let power =
        |size: u32, exponent: usize| tuple_count(std::iter::repeat_n(size, exponent.min(64)));
    let arity = set.signature.symbols.iter().map(|symbol| symbol.arity()).max().unwrap_or(0);
    let variables = set.clauses.iter().map(|clause| clause.variables.len()).max().unwrap_or(0);
    let fits = |&size: &u32| {
        power(size, arity) <= tunables().algebraic_max_cells
            && power(size, variables) <= tunables().algebraic_max_instances
    };
    (1..=limit).take_while(fits).last().unwrap_or(1)
}
