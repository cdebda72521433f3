//! Clauses, and the inferences that stand for their conclusions until those are needed.

use std::cmp::{Ordering, Reverse};

use index_vec::define_index_type;
use smallvec::SmallVec;

use super::ordering::ReductionOrdering;
use super::term::{Term, TermCell, literals, renumber, sides, turn_round, variables};
use crate::sat::cdcl::Lit;
use crate::sat::cdcl::trace::Origin;

define_index_type! {
    /// A clause that is or was active. No number is used twice.
    pub struct ClauseId = u32;
}

#[derive(Clone)]
pub struct Clause {
    pub cells: Box<[TermCell]>,
    pub lineage: Lineage,
    pub origin: Origin,
}

/// What a conclusion inherits from its premises.
#[derive(Clone, Default)]
pub struct Lineage {
    /// The components of split clauses under which it holds, in ascending order.
    pub assumptions: SmallVec<[Lit; 4]>,
    pub generation: u32,
    pub is_from_goal: bool,
}

impl Lineage {
    /// Takes on the assumptions of a further premise, and its descent from the goal.
    pub fn join(&mut self, other: &Lineage) {
        self.is_from_goal |= other.is_from_goal;
        for assumption in &other.assumptions {
            if let Err(place) = self.assumptions.binary_search(assumption) {
                self.assumptions.insert(place, *assumption);
            }
        }
    }
}

/// A literal or a subterm of an active clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClausePlace {
    pub clause: ClauseId,
    pub offset: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InferenceRule {
    /// From a side of an equation into a subterm.
    Superposition,
    /// From a positive literal into a negative one.
    Resolution,
    /// From a positive literal into another of its clause.
    Factoring,
    /// From a side of a negative equation into the other.
    EqualityResolution,
    /// From a side of a positive equation into a side of another of its clause.
    EqualityFactoring,
}

/// Two places that are to be unified.
#[derive(Clone, Copy)]
pub struct Inference {
    pub rule: InferenceRule,
    pub from: ClausePlace,
    pub into: ClausePlace,
}

/// A clause that is not active.
pub enum NewClause {
    /// It needs no memory of its own, and lapses with either premise.
    Conclusion(Inference),
    Stored(Box<Clause>),
}

impl NewClause {
    /// The memory that it points to.
    pub fn bytes(&self) -> usize {
        match self {
            NewClause::Conclusion(_) => 0,
            NewClause::Stored(clause) => size_of::<Clause>() + size_of_val(&*clause.cells),
        }
    }
}

/// The clause with the greater side of each equation on the left, its most specific literals first,
/// and its variables numbered by first occurrence. Most variants of a clause have the same.
pub fn canonical(cells: &[TermCell], ordering: &ReductionOrdering) -> Box<[TermCell]> {
    let mut oriented = cells.to_vec();
    let mut rest = &mut oriented[..];
    while let Some(&TermCell { head, size }) = rest.first() {
        let literal;
        (literal, rest) = rest.split_at_mut(size as usize);
        if head.is_equality() {
            let (left, right) = sides(literal);
            let order = ordering.compare(left, right);
            if order.unwrap_or_else(|| compare_shapes(right, left)) == Ordering::Less {
                turn_round(literal);
            }
        }
    }
    let mut sorted: Vec<&Term> = literals(&oriented).collect();
    sorted.sort_by(|one, other| compare_shapes(one, other));
    let mut cells = sorted.concat();
    renumber(&mut cells);
    cells.into()
}

/// Those with more symbols come first. The numbers of the variables make no difference.
fn compare_shapes(one: &Term, other: &Term) -> Ordering {
    let size = |term: &Term| Reverse((term.len() - variables(term).count(), term.len()));
    let shape = |cell: &TermCell| (!cell.head.is_variable()).then_some(cell.head);
    size(one).cmp(&size(other)).then_with(|| one.iter().map(shape).cmp(other.iter().map(shape)))
}
