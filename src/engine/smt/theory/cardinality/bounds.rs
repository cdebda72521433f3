//! The literals `|S| ≤ k`, and the order in which fixed-cardinality DPLL(T) decides them.
//!
//! Each sort gets the least bound that is not refuted. For fairness, a bound on the sum of the sizes
//! is decided first, so that no sort grows for ever while another stays small.

use index_vec::{IndexVec, define_index_type};

use crate::engine::smt::ground::Context;
use crate::sat::cdcl::Lit;
use crate::search::Work;
use crate::tunables::tunables;

define_index_type! {
    /// An inferred sort whose size is bounded.
    pub struct BoundedSort = u32;
}

#[derive(Default)]
struct SortBounds {
    /// The literals `|S| ≤ 1`, `|S| ≤ 2` and so on. Each implies the next.
    at_most: Vec<Lit>,
    /// The least `k` for which `|S| ≤ k` is not false.
    size: usize,
}

/// How far the decisions have got on the current branch.
#[derive(Clone, Copy, Default)]
struct DecisionCursor {
    /// The number of sorts whose bounds are true.
    decided: usize,
    is_settled: bool,
}

pub struct SizeBounds {
    sorts: IndexVec<BoundedSort, SortBounds>,
    /// Says that all sorts together have at most `spare_elements` beyond one for each.
    total: Lit,
    spare_elements: usize,
    position: DecisionCursor,
    /// The position at the start of each decision level.
    saved: Vec<DecisionCursor>,
}

impl SizeBounds {
    pub fn new(context: &mut Context) -> SizeBounds {
        SizeBounds {
            sorts: IndexVec::new(),
            total: context.fresh(None),
            spare_elements: 0,
            position: DecisionCursor::default(),
            saved: Vec::new(),
        }
    }

    pub fn add_sort(&mut self) -> BoundedSort {
        self.sorts.push(SortBounds::default())
    }

    pub fn sort_count(&self) -> usize {
        self.sorts.len()
    }

    /// The bound on `sort`, once it is decided.
    pub fn size(&self, sort: BoundedSort) -> usize {
        debug_assert!(sort.index() < self.position.decided);
        self.sorts[sort].size
    }

    /// The true literal that states [`SizeBounds::size`].
    pub fn literal(&self, sort: BoundedSort) -> Lit {
        self.sorts[sort].at_most[self.size(sort) - 1]
    }

    /// The next bound to decide: that on the sum, and then the least possible one of each sort.
    pub fn next_decision(&mut self, context: &mut Context) -> Option<Lit> {
        if context.value(self.total) == Some(false) {
            self.total = context.fresh(None);
            self.spare_elements = tunables().total_bound_growth * self.spare_elements + 1;
        }
        if context.value(self.total).is_none() {
            return Some(self.total);
        }
        while let Some(sort) = self.sorts.raw.get_mut(self.position.decided) {
            let bound = sort.least_bound(context);
            if context.value(bound).is_none() {
                return Some(bound);
            }
            self.position.decided += 1;
        }
        None
    }

    /// Whether the bounds on the sorts keep to the bound on their sum. If not, a lemma says so.
    pub fn check_total(&self, context: &mut Context) -> bool {
        context.charge(self.sorts.len() as Work);
        let needed: usize = self.sorts.iter().map(|sort| sort.size - 1).sum();
        if needed <= self.spare_elements {
            return true;
        }
        // Some sort is smaller than it is now, or else the sum exceeds its bound.
        let grown = self.sorts.iter().filter(|sort| sort.size > 1);
        let mut lemma: Vec<Lit> = grown.map(|sort| sort.at_most[sort.size - 2]).collect();
        lemma.push(!self.total);
        context.lemma(&lemma);
        false
    }

    /// Notes that the bounds need no more checks on this branch.
    pub fn settle(&mut self) {
        debug_assert_eq!(self.position.decided, self.sorts.len());
        self.position.is_settled = true;
    }

    pub fn are_settled(&self) -> bool {
        self.position.is_settled
    }

    pub fn push_level(&mut self) {
        self.saved.push(self.position);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.position = self.saved[level];
        self.saved.truncate(level);
    }
}

impl SortBounds {
    /// The least bound that is not false. It is a new literal if all so far are.
    fn least_bound(&mut self, context: &mut Context) -> Lit {
        let refuted = self.at_most.iter().take_while(|&&lit| context.value(lit) == Some(false));
        self.size = refuted.count() + 1;
        if self.size > self.at_most.len() {
            let looser = context.fresh(None);
            if let Some(&tighter) = self.at_most.last() {
                context.lemma(&[!tighter, looser]);
            }
            self.at_most.push(looser);
        }
        self.at_most[self.size - 1]
    }
}
