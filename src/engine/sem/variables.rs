//! The SAT variables of the cells at one size, and symmetry breaking by the least number heuristic.
//!
//! A predicate's cell has one variable, and a function's cell `c` has `[c = d]` for each element `d`.
//! Take the functions' cells in concentric order `c1, c2, …`, and let `m(i)` be the least element above
//! all arguments of `c1, …, ci`. For each sort, the clauses are:
//!
//! ```text
//! [ci = 0] ∨ … ∨ [ci = n − 1]                        totality
//! [f(a, 0) = d] ∨ … ∨ [f(a, n − 1) = d]              surjectivity, if f(a, ·) is a permutation
//! [ci = d] → [c1 = d − 1] ∨ … ∨ [c(i−1) = d − 1]     for each d > m(i)
//! ```
//!
//! `mace/symmetry.rs` says why these keep a copy of each model. Functionality and injectivity need no
//! clauses, since the propagator enforces them.

use index_vec::{IndexVec, index_vec};

use super::permutations::Permutations;
use crate::engine::cells::{Cell, UNASSIGNED, concentric_order};
use crate::logic::{Signature, SortId};
use crate::sat::cdcl::trace::Origin;
use crate::sat::cdcl::{ClauseRef, Lit, Sat, Var};
use crate::search::Work;

const NO_CELL: u32 = u32::MAX;

pub struct CellVariables {
    pub size: u32,
    /// The value of each cell, once the propagator has taken note of it.
    pub values: Vec<u8>,
    cells: Vec<Cell>,
    /// By cell.
    blocks: Vec<VariableBlock>,
    /// The cell of each variable, or [`NO_CELL`]. The variables of symmetry breaking lie past its end.
    owners: Vec<u32>,
    /// All cells, in concentric order.
    order: Vec<RankedCell>,
    permutations: Permutations,
}

/// The consecutive variables of one cell.
#[derive(Clone, Copy)]
struct VariableBlock {
    first: Var,
    is_predicate: bool,
}

#[derive(Clone, Copy)]
struct RankedCell {
    cell: u32,
    largest_argument: Option<u8>,
}

/// The cells of a table that differ in just one argument, such as a row.
#[derive(Clone, Copy)]
pub struct TableLine {
    first: u32,
    stride: u32,
    length: u32,
}

impl TableLine {
    pub fn cells(self) -> impl Iterator<Item = u32> {
        (0..self.length).map(move |element| self.first + element * self.stride)
    }
}

/// What a literal says about a cell.
pub enum CellFact {
    Has { cell: u32, value: u8 },
    Lacks { cell: u32, value: u8 },
}

impl CellVariables {
    /// Adds the variables of `cells` to `sat`.
    pub fn new(
        cells: Vec<Cell>,
        permutations: Permutations,
        size: u32,
        sat: &mut Sat,
    ) -> CellVariables {
        let mut blocks =
            vec![VariableBlock { first: Var::new(0), is_predicate: false }; cells.len()];
        let mut owners = vec![NO_CELL; sat.variable_count()];
        let mut order = Vec::with_capacity(cells.len());
        for cell in concentric_order(&cells) {
            let is_predicate = cells[cell].result == SortId::BOOL;
            blocks[cell] = VariableBlock { first: Var::new(sat.variable_count()), is_predicate };
            for _ in 0..if is_predicate { 1 } else { size } {
                sat.fresh();
                owners.push(cell as u32);
            }
            let largest_argument = cells[cell].largest_argument();
            order.push(RankedCell { cell: cell as u32, largest_argument });
        }
        CellVariables {
            size,
            values: vec![UNASSIGNED; cells.len()],
            cells,
            blocks,
            owners,
            order,
            permutations,
        }
    }

    /// Adds the clauses for totality, surjectivity and symmetry breaking. Returns one that is false already.
    pub fn add_clauses(&self, signature: &Signature, sat: &mut Sat) -> Option<ClauseRef> {
        let (size, sort_count) = (self.size as u8, signature.sorts.len());
        let mut clauses: Vec<Vec<Lit>> = Vec::new();
        // For each sort, `m(i)`; and for each of its elements, whether an earlier cell has that value.
        let mut least_unused: IndexVec<SortId, u8> = index_vec![0; sort_count];
        let mut is_taken: IndexVec<SortId, Vec<Lit>> =
            index_vec![vec![Lit::FALSE; size.into()]; sort_count];
        for &RankedCell { cell, .. } in &self.order {
            if self.is_predicate(cell) {
                continue;
            }
            let Cell { result, args, .. } = &self.cells[cell as usize];
            for arg in args {
                least_unused[arg.sort] = least_unused[arg.sort].max(arg.element + 1);
            }
            clauses.push((0..size).map(|value| self.lit(cell, value)).collect());
            for line in self.permuted_lines(cell).filter(|line| line.first == cell) {
                for value in 0..size {
                    clauses.push(line.cells().map(|cell| self.lit(cell, value)).collect());
                }
            }
            for value in (least_unused[*result] + 1..size).rev() {
                let is_previous_taken = &mut is_taken[*result][usize::from(value - 1)];
                let (earlier, here) = (*is_previous_taken, self.lit(cell, value - 1));
                clauses.push(vec![!self.lit(cell, value), earlier]);
                // so_far ↔ earlier ∨ here
                let so_far = sat.fresh();
                clauses.push(vec![!so_far, earlier, here]);
                clauses.push(vec![so_far, !earlier]);
                clauses.push(vec![so_far, !here]);
                *is_previous_taken = so_far;
            }
        }
        clauses.iter_mut().find_map(|clause| sat.add(clause, Origin::VALID, 0))
    }

    /// The lines through `cell` whose values are a permutation.
    #[inline]
    pub fn permuted_lines(&self, cell: u32) -> impl Iterator<Item = TableLine> {
        let Cell { symbol, args, .. } = self.describe(cell);
        self.permutations[*symbol].iter().map(move |&position| {
            let stride = args[position].stride as u32;
            let first = cell - stride * u32::from(args[position].element);
            TableLine { first, stride, length: self.size }
        })
    }

    #[inline]
    pub fn describe(&self, cell: u32) -> &Cell {
        &self.cells[cell as usize]
    }

    #[inline]
    pub fn is_predicate(&self, cell: u32) -> bool {
        self.blocks[cell as usize].is_predicate
    }

    /// The literal that says that `cell` has `value`.
    #[inline]
    pub fn lit(&self, cell: u32, value: u8) -> Lit {
        let VariableBlock { first, is_predicate } = self.blocks[cell as usize];
        if is_predicate {
            Lit::positive(first).signed(value == 1)
        } else {
            Lit::positive(first + usize::from(value))
        }
    }

    /// What `lit` says, if it is about a cell. Either literal of a predicate's cell gives it a value.
    #[inline]
    pub fn fact(&self, lit: Lit) -> Option<CellFact> {
        let cell = self.owners.get(lit.var().index()).copied().filter(|&cell| cell != NO_CELL)?;
        let VariableBlock { first, is_predicate } = self.blocks[cell as usize];
        let value = (lit.var().index() - first.index()) as u8;
        Some(if is_predicate {
            CellFact::Has { cell, value: lit.is_positive().into() }
        } else if lit.is_positive() {
            CellFact::Has { cell, value }
        } else {
            CellFact::Lacks { cell, value }
        })
    }

    /// The next decision, unless all cells have values: the least value that is left for the first
    /// constant, or else for the most constrained cell whose arguments are elements in use.
    ///
    /// On lattice problems this is three times as fast as an order by activity in conflicts.
    pub fn choose_decision(&self, sat: &mut Sat) -> Option<Lit> {
        let is_unassigned = |it: &&RankedCell| self.values[it.cell as usize] == UNASSIGNED;
        let start = self.order.iter().position(|it| is_unassigned(&it))?;
        let first = self.order[start];
        let mut best = first.cell;
        let mut work = self.values.len() as Work / 4;
        if let Some(argument) = first.largest_argument {
            let largest_in_use = Some(argument.max(self.largest_assigned_element()));
            let mut fewest = usize::MAX;
            for candidate in self.order[start..].iter().filter(is_unassigned) {
                if candidate.largest_argument > largest_in_use {
                    break;
                }
                work += Work::from(self.size) / 6;
                let count = self.values_left(candidate.cell, sat).count();
                if count < fewest {
                    (best, fewest) = (candidate.cell, count);
                }
            }
        }
        sat.work += work;
        let decision = self.values_left(best, sat).next();
        debug_assert!(decision.is_some(), "totality would have been a conflict");
        decision
    }

    /// The largest value of a function's cell, or 0.
    fn largest_assigned_element(&self) -> u8 {
        let mut largest = 0;
        for (&value, block) in self.values.iter().zip(&self.blocks) {
            if value != UNASSIGNED && !block.is_predicate {
                largest = largest.max(value);
            }
        }
        largest
    }

    /// The unassigned literals that give `cell` a value.
    #[inline]
    fn values_left(&self, cell: u32, sat: &Sat) -> impl Iterator<Item = Lit> {
        let values = 0..if self.is_predicate(cell) { 2 } else { self.size as u8 };
        values.map(move |value| self.lit(cell, value)).filter(|&lit| sat.value(lit).is_none())
    }
}
