//! Evaluation in a structure whose tables leave cells open, by Kleene's three-valued logic.
//!
//! A value that evaluation finds is the value in every completion of the tables. Otherwise it halts
//! on an open cell, which the caller may fill in to go on.

use super::Halt;
use super::evaluator::Partial::Known;
use super::evaluator::{Cell, Evaluator, OPEN, Partial};
use crate::answer::model::{Node, Table};
use crate::logic::{SymbolId, TermId};

/// After meeting this many open cells, an evaluation halts on the next one at once. Going on would
/// visit every tuple of a wide table.
const MAX_POSTPONED: usize = 10_000;

pub fn has_open_cell(table: &Table) -> bool {
    table.nodes.iter().any(|node| *node == Node::Leaf(OPEN))
}

impl Evaluator<'_> {
    /// Halts on the open cell of `symbol` at `args`, once all of them have values.
    pub fn reach_open_cell(&mut self, symbol: SymbolId, args: &[TermId]) -> Result<Partial, Halt> {
        let mut arguments = Vec::new();
        for &arg in args {
            match self.value(arg)? {
                Known(element) => arguments.push(element),
                stuck => return Ok(stuck),
            }
        }
        // No halt from beyond the limit is postponed, so only the newest of those is still needed.
        self.open_cells.truncate(MAX_POSTPONED);
        self.open_cells.push(Cell { symbol, arguments });
        Err(Halt::OpenCell(self.open_cells.len() as u32 - 1))
    }

    /// Keeps the first halt on an open cell for later, since another operand may settle the matter
    /// without that cell. Passes every other halt on.
    pub fn postpone(&self, halt: Halt, postponed: &mut Option<Halt>) -> Result<(), Halt> {
        match halt {
            Halt::OpenCell(position)
                if (position as usize) < MAX_POSTPONED && !self.has_failed_call =>
            {
                postponed.get_or_insert(halt);
                Ok(())
            }
            _ => Err(halt),
        }
    }
}
