//! The cells of all tables at fixed sizes, numbered in one range, and a partial assignment to them.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::answer::model::{Element, Model, Table, for_each_tuple};
use crate::logic::{Signature, SortId, SymbolId};

/// The value of a cell that has none yet.
pub const OPEN: u8 = u8::MAX;

pub struct Cell {
    pub symbol: SymbolId,
    pub result: SortId,
    /// The number of the first cell of the same table.
    pub first: usize,
    pub args: SmallVec<[Argument; 2]>,
}

#[derive(Clone, Copy)]
pub struct Argument {
    pub sort: SortId,
    pub element: u8,
    /// How much the number of the cell grows with the element.
    pub stride: usize,
}

pub struct Cells {
    pub sizes: IndexVec<SortId, u32>,
    /// Table after table, each in row-major order.
    pub all: Vec<Cell>,
    pub first: IndexVec<SymbolId, usize>,
    /// The cells of the user's symbols in the order of search: constants, then by largest argument.
    pub order: Vec<usize>,
    pub values: Vec<u8>,
}

impl Cells {
    /// The first `user_symbols` symbols of `signature` are the user's.
    pub fn new(signature: &Signature, user_symbols: usize, sizes: IndexVec<SortId, u32>) -> Cells {
        let (mut all, mut firsts) = (Vec::new(), IndexVec::new());
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let first = all.len();
            firsts.push(first);
            let extents: Vec<u32> = declared.arguments.iter().map(|&sort| sizes[sort]).collect();
            for_each_tuple(&extents, |tuple| {
                let argument = |position: usize| Argument {
                    sort: declared.arguments[position],
                    element: tuple[position] as u8,
                    stride: extents[position + 1..].iter().product::<u32>() as usize,
                };
                let args = (0..tuple.len()).map(argument).collect();
                all.push(Cell { symbol, result: declared.result, first, args });
            });
        }
        let mut order: Vec<usize> =
            (0..all.len()).filter(|&cell| all[cell].symbol.index() < user_symbols).collect();
        order.sort_by_key(|&cell| all[cell].args.iter().map(|arg| arg.element).max());
        Cells { sizes, values: vec![OPEN; all.len()], all, first: firsts, order }
    }

    /// The structure over the user's `signature`, whose cells all have values.
    pub fn model(&self, signature: &Signature) -> Model {
        let mut model = Model::trivial(signature);
        model.sizes = self.sizes.iter().copied().take(signature.sorts.len()).collect();
        for (symbol, declared) in signature.symbols.iter_enumerated() {
            let mut values = self.values[self.first[symbol]..].iter().map(|&v| Element::from(v));
            let next = |_: &[Element]| values.next().expect("a value for each cell");
            model.tables[symbol] = Table::tabulate(&model.sizes_of(&declared.arguments), next);
        }
        model
    }
}
