//! For each class, one of its members that a theory cares about, kept up as classes merge.
//!
//! Nothing is undone on backtracking. A member that has left its class is ignored, so a meeting that
//! is reported is real, but one may be missed: the theory's final check must look again.

use rustc_hash::FxHashMap;

use crate::engine::smt::ground::egraph::{Egraph, Merge, NodeId};

/// By root. A root that the theory cares about is its own delegate.
#[derive(Default)]
pub struct Delegates(FxHashMap<NodeId, NodeId>);

impl Delegates {
    /// Takes note of a merge, and returns the delegates that meet if both classes have one.
    pub fn merge(
        &mut self,
        Merge { root, absorbed }: Merge,
        egraph: &Egraph,
        matters: impl Fn(NodeId) -> bool,
    ) -> Option<[NodeId; 2]> {
        let delegate = |old_root| {
            let member = if matters(old_root) { old_root } else { *self.0.get(&old_root)? };
            (egraph.root(member) == egraph.root(root)).then_some(member)
        };
        let arriving = delegate(absorbed)?;
        let resident = delegate(root);
        if resident.is_none() {
            self.0.insert(root, arriving);
        }
        Some([resident?, arriving])
    }
}
