//! For each class, one of its members that a theory cares about, kept up as classes merge.
//!
//! Nothing is undone on backtracking. A member that has left its class is ignored. So each pair that
//! is reported is in one class, but a pair may be missed: the theory's final check must look again.

use rustc_hash::FxHashMap;

use crate::engine::smt::ground::egraph::{Egraph, Merge, NodeId};

/// A root that the theory cares about is its own representative.
#[derive(Default)]
pub struct Representatives {
    by_root: FxHashMap<NodeId, NodeId>,
}

impl Representatives {
    /// Takes note of a merge, and returns the representatives of the two classes if both have one.
    pub fn merge(
        &mut self,
        Merge { root, absorbed }: Merge,
        egraph: &Egraph,
        matters: impl Fn(NodeId) -> bool,
    ) -> Option<[NodeId; 2]> {
        let representative = |old_root| {
            let member = if matters(old_root) { old_root } else { *self.by_root.get(&old_root)? };
            (egraph.root(member) == egraph.root(root)).then_some(member)
        };
        let arriving = representative(absorbed)?;
        let resident = representative(root);
        if resident.is_none() {
            self.by_root.insert(root, arriving);
        }
        Some([resident?, arriving])
    }
}
