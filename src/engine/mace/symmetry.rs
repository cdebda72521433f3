//! Symmetry breaking by the least number heuristic, as clauses, for each inferred sort.
//!
//! Some function cells are put in a sequence `c1, c2, …`: constants first, then by their largest
//! argument. Let `m(i)` be the least element above all arguments of `c1, …, ci` and all pinned ones,
//! which are the values fixed in advance for constants that differ:
//!
//! ```text
//! [ci = d] → [c1 = d − 1] ∨ … ∨ [c(i−1) = d − 1]     for each d > m(i)
//! ```
//!
//! Any model satisfies this once its elements are numbered in the order in which the sequence first
//! shows them, as an argument or as a value. That holds for any sequence, so the sequence can be
//! extended as the sorts grow. On constants alone it is the constraint of Janota and Suda, section 3.3.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::encoding::{Encoding, GroundId};
use crate::answer::model::Element;
use crate::logic::SortId;
use crate::sat::Lit;
use crate::tunables::tunables;

struct OrderedCell {
    cell: GroundId,
    /// `m(i)`.
    least_unused: usize,
    /// The largest value that the constraints leave to this cell.
    max_value: usize,
    /// For each value so far, a literal that implies that this cell or an earlier one has it.
    is_taken: Vec<Lit>,
}

/// A cell that could join the sequence. The fields are in the order in which it is sorted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NewCell {
    largest_argument: Option<Element>,
    cell: GroundId,
    args: SmallVec<[Element; 4]>,
}

pub struct SymmetryBreaker {
    /// The sequence, by the sorts of the cells' values.
    sequences: IndexVec<SortId, Vec<OrderedCell>>,
    /// `m` at the end of the sequence.
    least_unused: IndexVec<SortId, usize>,
    members: FxHashSet<GroundId>,
}

impl SymmetryBreaker {
    /// For an encoding that has only its pinned constants so far.
    pub fn new(encoding: &Encoding) -> SymmetryBreaker {
        debug_assert!(encoding.terms.is_empty());
        let pinned = &encoding.mentioned_elements;
        SymmetryBreaker {
            sequences: pinned.iter().map(|_| Vec::new()).collect(),
            least_unused: pinned.iter().map(|&count| count as usize).collect(),
            members: FxHashSet::default(),
        }
    }

    /// Appends the cells that instances have mentioned, and constrains all values that are new.
    pub fn extend(&mut self, encoding: &mut Encoding) {
        let mut places_left: IndexVec<SortId, usize> =
            index_vec![tunables().symmetry_cells_per_size; self.sequences.len()];
        for NewCell { cell, args, .. } in self.new_cells(encoding) {
            let symbol = &encoding.signature.symbols[encoding.terms[cell].symbol];
            let sort = symbol.result;
            let has_no_symmetry_left = encoding.sizes.is_at_bound(sort)
                && self.least_unused[sort] >= encoding.sizes.current[sort] as usize;
            if has_no_symmetry_left || places_left[sort] == 0 {
                continue;
            }
            places_left[sort] -= 1;
            for (&arg_sort, &arg) in symbol.arguments.iter().zip(&args) {
                self.least_unused[arg_sort] = self.least_unused[arg_sort].max(arg as usize + 1);
            }
            let (sequence, least_unused) = (&mut self.sequences[sort], self.least_unused[sort]);
            let max_value = sequence.last().map_or(0, |last| last.max_value + 1).max(least_unused);
            sequence.push(OrderedCell { cell, least_unused, max_value, is_taken: Vec::new() });
            self.members.insert(cell);
        }
        for sequence in &mut self.sequences {
            constrain_new_values(sequence, encoding);
        }
    }

    fn new_cells(&self, encoding: &Encoding) -> Vec<NewCell> {
        let mut cells = Vec::new();
        for (cell, term) in encoding.terms.iter_enumerated() {
            if encoding.sort(cell) != SortId::BOOL
                && term.is_mentioned
                && !self.members.contains(&cell)
                && let Some(args) = term.cell_args()
            {
                cells.push(NewCell { largest_argument: args.iter().max().copied(), cell, args });
            }
        }
        cells.sort_unstable();
        cells
    }

    /// The cells of a sort, if every one of its terms is in the sequence.
    ///
    /// If the sort is then refuted at its size whatever the other sizes are, one of these cells has a
    /// new element as its value. By the heuristic, the first such cell has the least new element.
    /// For the constants of an EPR problem this is
    /// the constraint that they use up the domain (Janota and Suda, section 3.3).
    pub fn cells_naming_every_element(
        &self,
        sort: SortId,
        encoding: &Encoding,
    ) -> Option<Vec<GroundId>> {
        let terms = encoding.terms.indices().filter(|&term| encoding.sort(term) == sort).count();
        let sequence = &self.sequences[sort];
        (terms == sequence.len()).then(|| sequence.iter().map(|member| member.cell).collect())
    }
}

fn constrain_new_values(sequence: &mut [OrderedCell], encoding: &mut Encoding) {
    debug_assert!(sequence.is_sorted_by_key(|member| member.least_unused));
    let mut previous: &[Lit] = &[];
    for OrderedCell { cell, least_unused, max_value, is_taken } in sequence {
        let (has_value, solver) = (&encoding.terms[*cell].lits, &mut encoding.solver);
        let is_taken_earlier = |value: usize| previous.get(value).copied().unwrap_or(Lit::FALSE);
        for value in is_taken.len()..has_value.len() {
            if value > *least_unused {
                solver.add([!has_value[value], is_taken_earlier(value - 1)]);
            }
            if value == *max_value {
                // Unlike the totality clause, this one needs no assumption about the size.
                solver.add(has_value[..=value].iter().copied());
            }
            // Later cells ask about no smaller value, and no cell so far can have a larger one.
            let is_needed = (*least_unused..=*max_value).contains(&value);
            let lit = if is_needed { solver.fresh() } else { Lit::FALSE };
            solver.add([!lit, is_taken_earlier(value), has_value[value]]);
            is_taken.push(lit);
        }
        previous = is_taken;
    }
}
