//! The cells of all tables at fixed sizes, numbered in one range, for the searches that keep a
//! structure as one array of bytes.
//!
//! The tables follow each other in the order of their symbols, each in row-major order:
//!
//! ```text
//! cell(f, d1, …, dk) = first(f) + stride(f, 1)·d1 + … + stride(f, k)·dk
//! ```

use std::ops::Range;

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use crate::answer::model::{Element, Model, Table, for_each_tuple};
use crate::logic::{Signature, SortId, SymbolId};

/// The value of a cell or a term that has none yet. No element is this large.
pub const UNASSIGNED: u8 = u8::MAX;

#[derive(Clone)]
pub struct CellLayout {
    pub sizes: IndexVec<SortId, u32>,
    tables: IndexVec<SymbolId, TableLayout>,
}

#[derive(Clone)]
pub struct TableLayout {
    pub cells: Range<usize>,
    /// For each argument, how much the number of the cell grows with it.
    pub strides: SmallVec<[usize; 2]>,
}

/// What a cell's number stands for.
pub struct Cell {
    pub symbol: SymbolId,
    pub result: SortId,
    /// The number of the first cell of the same table.
    pub first: usize,
    pub args: SmallVec<[CellArgument; 2]>,
}

#[derive(Clone, Copy)]
pub struct CellArgument {
    pub sort: SortId,
    pub element: u8,
    pub stride: usize,
}

impl Cell {
    pub fn largest_argument(&self) -> Option<u8> {
        self.args.iter().map(|arg| arg.element).max()
    }
}

/// The numbers of `cells` in concentric order: constants first, then by the largest argument. The
/// least number heuristic needs new elements to come up as arguments as late as possible.
pub fn concentric_order(cells: &[Cell]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by_cached_key(|&cell| cells[cell].largest_argument());
    order
}

impl CellLayout {
    pub fn new(signature: &Signature, sizes: IndexVec<SortId, u32>) -> CellLayout {
        debug_assert!(sizes.iter().all(|size| (1..=UNASSIGNED.into()).contains(size)));
        let mut tables = IndexVec::with_capacity(signature.symbols.len());
        let mut first = 0;
        for symbol in &signature.symbols {
            let mut strides = smallvec![0; symbol.arity()];
            let mut length = 1;
            for (position, &sort) in symbol.arguments.iter().enumerate().rev() {
                strides[position] = length;
                length *= sizes[sort] as usize;
            }
            tables.push(TableLayout { cells: first..first + length, strides });
            first += length;
        }
        CellLayout { sizes, tables }
    }

    /// With `size` elements in every sort but that of the truth values.
    pub fn uniform(signature: &Signature, size: u32) -> CellLayout {
        let size_of = |sort| if sort == SortId::BOOL { 2 } else { size };
        CellLayout::new(signature, signature.sorts.indices().map(size_of).collect())
    }

    pub fn cell_count(&self) -> usize {
        self.tables.last().map_or(0, |table| table.cells.end)
    }

    #[inline]
    pub fn table(&self, symbol: SymbolId) -> &TableLayout {
        &self.tables[symbol]
    }

    #[inline]
    pub fn first_cell(&self, symbol: SymbolId) -> usize {
        self.tables[symbol].cells.start
    }

    #[inline]
    pub fn cell(&self, symbol: SymbolId, args: impl IntoIterator<Item = u8>) -> usize {
        let table = &self.tables[symbol];
        let mut cell = table.cells.start;
        for (stride, arg) in table.strides.iter().zip(args) {
            cell += stride * usize::from(arg);
        }
        debug_assert!(table.cells.contains(&cell));
        cell
    }

    /// Each cell, by its number. `signature` is the one that the layout was made for.
    pub fn describe_cells(&self, signature: &Signature) -> Vec<Cell> {
        let mut cells = Vec::with_capacity(self.cell_count());
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let table = &self.tables[symbol];
            let sizes: Vec<u32> = declared.arguments.iter().map(|&sort| self.sizes[sort]).collect();
            for_each_tuple(&sizes, |tuple| {
                debug_assert_eq!(self.cell(symbol, tuple.iter().map(|&it| it as u8)), cells.len());
                let argument = |position: usize| CellArgument {
                    sort: declared.arguments[position],
                    element: tuple[position] as u8,
                    stride: table.strides[position],
                };
                let args = (0..tuple.len()).map(argument).collect();
                cells.push(Cell {
                    symbol,
                    result: declared.result,
                    first: table.cells.start,
                    args,
                });
            });
        }
        cells
    }

    /// The structure whose cells have `values`, over the layout's signature or a first part of it.
    pub fn model(&self, signature: &Signature, values: &[u8]) -> Model {
        let mut model = Model::trivial(signature);
        model.sizes = self.sizes.iter().copied().take(signature.sorts.len()).collect();
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let values = &values[self.tables[symbol].cells.clone()];
            debug_assert!(values.iter().all(|&it| u32::from(it) < self.sizes[declared.result]));
            let mut values = values.iter();
            let next =
                |_: &[Element]| Element::from(*values.next().expect("a value for each cell"));
            model.tables[symbol] = Table::tabulate(&model.sizes_of(&declared.arguments), next);
        }
        model
    }
}
