//! Models: a size for each uninterpreted sort, and a total table or a definition for each symbol.

mod builder;
mod entries;
mod extension;
mod table;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use index_vec::IndexVec;

pub use self::builder::TableBuilder;
pub use self::entries::Entry;
use self::extension::Extension;
pub use self::table::{Node, NodeId, Table};
pub use self::values::{Equation, Field, Value, Values};
use crate::logic::{Signature, SortId, SymbolId, TermId};

/// An element of a sort, counted from 0. Among the truth values, 0 is false and 1 is true.
pub type Element = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// At least 1 for each sort, and 2 for the truth values. A theory sort has its size in `values`.
    pub sizes: IndexVec<SortId, u32>,
    pub tables: IndexVec<SymbolId, Table>,
    /// Needed only if the signature has theory sorts.
    pub values: Values,
    /// The functions that are given by a term instead of a table.
    pub definitions: BTreeMap<SymbolId, Definition>,
    /// The sorts that the problem leaves uninterpreted, and the model makes datatypes.
    pub datatypes: BTreeSet<SortId>,
    /// With one, the model has terms and symbols of its own: see [`Model::attached`].
    pub extension: Option<Arc<Extension>>,
    /// Whether it leaves open the results of a division by zero, and of a selector on another
    /// constructor, as a printed SMT-LIB model does.
    pub has_gaps: bool,
    /// Whether it is proved that no model has a smaller [`Model::size`]; `None` if that was not tried.
    pub is_minimal: Option<bool>,
}

/// `call` applies a function to distinct variables, and `body` is its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub call: TermId,
    pub body: TermId,
}

impl Model {
    /// The model with one element in each sort, where every predicate is false.
    pub fn trivial(signature: &Signature) -> Model {
        let mut model = Model::default();
        model.extend(signature);
        model
    }

    /// Interprets the sorts and symbols that `signature` has gained, as trivially as can be.
    pub fn extend(&mut self, signature: &Signature) {
        let new_sorts = signature.sorts.indices().skip(self.sizes.len());
        self.sizes.extend(new_sorts.map(|sort| if sort == SortId::BOOL { 2 } else { 1 }));
        self.tables.resize(signature.symbols.len(), Table::constant(0));
        if !signature.theory_sorts.is_empty() {
            self.values.extend(signature, &self.sizes);
        }
    }

    /// The size of the largest uninterpreted sort, if there is one, and none has become a datatype.
    pub fn size(&self, signature: &Signature) -> Option<u32> {
        let sizes = signature.uninterpreted_sorts().map(|sort| self.sizes[sort]);
        sizes.max().filter(|_| self.datatypes.is_empty())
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
    let _ = for_each_tuple_until(sizes, |tuple| {
        visit(tuple);
        ControlFlow::Continue(())
    });
}

/// The same, until `visit` breaks off.
pub fn for_each_tuple_until(
    sizes: &[u32],
    mut visit: impl FnMut(&[Element]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut tuple = vec![0; sizes.len()];
    loop {
        visit(&tuple)?;
        let Some(position) = (0..sizes.len()).rfind(|&i| tuple[i] + 1 < sizes[i]) else {
            return ControlFlow::Continue(());
        };
        tuple[position] += 1;
        tuple[position + 1..].fill(0);
    }
}
