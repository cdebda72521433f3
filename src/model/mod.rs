//! Finite models: a size for each sort and a total table for each symbol.

mod builder;
mod entries;
mod table;

use index_vec::IndexVec;

pub use builder::TableBuilder;
pub use entries::Entry;
pub use table::{Node, NodeId, Table};

use crate::logic::{Signature, SortId, SymbolId};

/// An element of a sort, counted from 0. Among the truth values, 0 is false and 1 is true.
pub type Element = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// At least 1 for each sort, and 2 for the truth values.
    pub sizes: IndexVec<SortId, u32>,
    pub tables: IndexVec<SymbolId, Table>,
}

impl Model {
    /// The model with one element in each sort, where every predicate is false.
    pub fn trivial(signature: &Signature) -> Model {
        let size = |sort| if sort == SortId::BOOL { 2 } else { 1 };
        Model {
            sizes: signature.sorts.indices().map(size).collect(),
            tables: signature.symbols.iter().map(|_| Table::constant(0)).collect(),
        }
    }

    pub fn sizes_of(&self, sorts: &[SortId]) -> Vec<u32> {
        sorts.iter().map(|&sort| self.sizes[sort]).collect()
    }
}

/// The number of tuples over domains of these sizes, saturating.
pub fn tuple_count(sizes: impl IntoIterator<Item = u32>) -> u64 {
    sizes.into_iter().fold(1, |count: u64, size| count.saturating_mul(size.into()))
}

/// Calls `visit` on every tuple over non-empty domains of these sizes, in lexicographic order.
pub fn for_each_tuple(sizes: &[u32], mut visit: impl FnMut(&[Element])) {
    let mut tuple = vec![0; sizes.len()];
    loop {
        visit(&tuple);
        let Some(position) = (0..sizes.len()).rfind(|&i| tuple[i] + 1 < sizes[i]) else { return };
        tuple[position] += 1;
        tuple[position + 1..].fill(0);
    }
}
