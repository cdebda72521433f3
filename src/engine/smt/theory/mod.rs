//! The theory solvers. Each implements [`Theory`], and is listed in [`THEORIES`].

pub mod arithmetic;
pub mod arrays;
mod bits;
mod cardinality;
mod codatatypes;
pub mod datatypes;
mod distinct;
mod needs;
mod representatives;
mod sizes;

pub use self::cardinality::{Cardinality, CardinalityMethod};
pub use self::needs::Needs;
use super::ground::{Context, Theory};
use crate::answer::proof::Rule;
use crate::logic::{Signature, SortKind, TermId};
use crate::sat::cdcl::trace::Origin;

/// A theory that gives a meaning to some sorts or operators.
struct Background {
    is_needed: fn(&Signature) -> bool,
    build: fn(&Signature) -> Box<dyn Theory>,
}

/// In the order in which they are asked.
const THEORIES: &[Background] = &[
    Background { is_needed: |_| true, build: |_| Box::<distinct::WideDistinct>::default() },
    Background { is_needed: |_| true, build: |_| Box::<sizes::SizeLiterals>::default() },
    Background {
        is_needed: |signature| has_sort(signature, |kind| matches!(kind, SortKind::Datatype(_))),
        build: |signature| Box::new(datatypes::Datatypes::new(signature)),
    },
    Background {
        is_needed: |signature| !signature.codatatypes.is_empty(),
        build: |signature| Box::new(codatatypes::Codatatypes::new(signature)),
    },
    Background {
        is_needed: |signature| has_sort(signature, |kind| matches!(kind, SortKind::Array { .. })),
        build: |signature| Box::new(arrays::Arrays::new(signature)),
    },
    Background {
        is_needed: |signature| has_sort(signature, |kind| matches!(kind, SortKind::BitVector(_))),
        build: |_| Box::<bits::BitVectors>::default(),
    },
    Background {
        is_needed: |signature| has_sort(signature, SortKind::is_number),
        build: |_| Box::<arithmetic::Arithmetic>::default(),
    },
];

fn has_sort(signature: &Signature, test: fn(&SortKind) -> bool) -> bool {
    signature.theory_sorts.values().any(test)
}

/// The theories that a problem over `signature` needs.
pub fn background(signature: &Signature) -> Vec<Box<dyn Theory>> {
    let needed = THEORIES.iter().filter(|theory| (theory.is_needed)(signature));
    needed.map(|theory| (theory.build)(signature)).collect()
}

/// Adds a lemma whose terms must take part in the model, as those of an assertion do.
fn state(disjuncts: &[TermId], context: &mut Context) {
    let clause = context.terms.or(disjuncts);
    context.assert(clause, Rule::TheoryLemma, Origin::VALID);
}
