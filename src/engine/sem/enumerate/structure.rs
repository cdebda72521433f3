//! A partial structure: the cells of all tables at fixed sizes, some of which have values.

use index_vec::IndexVec;

use crate::engine::cells::{Cell, CellLayout, UNASSIGNED, concentric_order};
use crate::logic::{Signature, SortId};

/// The largest size of a sort, so that a set of its elements fits in an [`ElementSet`].
pub const MAX_SIZE: u32 = 64;

/// Bit n stands for the element n.
pub type ElementSet = u64;

pub struct PartialStructure {
    pub layout: CellLayout,
    pub cells: Vec<Cell>,
    /// The cells of the user's symbols, in the order in which they are filled and compared.
    pub order: Vec<usize>,
    /// By cell.
    pub values: Vec<u8>,
}

impl PartialStructure {
    /// The first `user_symbols` symbols of `signature` are the user's.
    pub fn new(
        signature: &Signature,
        user_symbols: usize,
        sizes: IndexVec<SortId, u32>,
    ) -> PartialStructure {
        debug_assert!(sizes.iter().all(|&size| size <= MAX_SIZE));
        let layout = CellLayout::new(signature, sizes);
        let cells = layout.describe_cells(signature);
        let mut order = concentric_order(&cells);
        order.retain(|&cell| cells[cell].symbol.index() < user_symbols);
        PartialStructure { layout, values: vec![UNASSIGNED; cells.len()], cells, order }
    }

    /// The first position of the order, from `start` on, whose cell has no value.
    pub fn first_unassigned(&self, start: usize) -> Option<usize> {
        (start..self.order.len()).find(|&position| self.values[self.order[position]] == UNASSIGNED)
    }

    /// The least number heuristic: the largest value that a lex-leader can have in the cell at
    /// `position`. That is the first element above all that the order has shown up to there.
    pub fn least_unused(&self, position: usize) -> u8 {
        let sort = self.cells[self.order[position]].result;
        // The two truth values are not interchangeable.
        let mut unused = u8::from(sort == SortId::BOOL);
        for &index in &self.order[..=position] {
            let (cell, value) = (&self.cells[index], self.values[index]);
            for arg in cell.args.iter().filter(|arg| arg.sort == sort) {
                unused = unused.max(arg.element + 1);
            }
            if cell.result == sort && value != UNASSIGNED {
                unused = unused.max(value + 1);
            }
        }
        unused
    }
}
