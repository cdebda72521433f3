//! The table of signatures: one node for each label and classes of arguments.
//!
//! An equation has the same signature with its sides either way round.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::explain::Cause;
use super::{ENode, Egraph, Label, NodeId};
use crate::logic::spread;

fn signature_hash(label: Label, roots: impl Iterator<Item = NodeId>) -> u32 {
    let mut hasher = FxHasher::default();
    label.hash(&mut hasher);
    roots.for_each(|root| root.hash(&mut hasher));
    hasher.finish() as u32
}

/// The same for both orders of the sides.
fn equation_hash(left: NodeId, right: NodeId) -> u32 {
    signature_hash(Label::new(0), [left.min(right), left.max(right)].into_iter())
}

impl Egraph {
    /// In a closed e-graph, the one node that stands for all those congruent to `node`.
    pub fn canonical(&self, node: NodeId) -> NodeId {
        let ENode { in_table, arity, .. } = self.nodes[node];
        if in_table || arity == 0 {
            node
        } else {
            self.find_congruent(node, self.hash(node)).unwrap_or(node)
        }
    }

    /// The node in the table that has the signature of `node`, whose hash is `hash`.
    #[inline]
    pub(super) fn find_congruent(&self, node: NodeId, hash: u32) -> Option<NodeId> {
        if self.nodes[node].is_equation {
            let [left, right] = self.sides(node);
            return self.find_equation(left, right);
        }
        let roots = |node| self.args(node).iter().map(|&arg| self.roots[arg]);
        let label = self.nodes[node].label;
        let fits = |&congruent: &NodeId| {
            self.nodes[congruent].label == label && roots(congruent).eq(roots(node))
        };
        self.table.find(spread(hash), fits).copied()
    }

    /// A node that applies `label`, which is not equality, to members of the classes `roots`.
    #[inline]
    pub fn find(&self, label: Label, roots: &[NodeId]) -> Option<NodeId> {
        let hash = signature_hash(label, roots.iter().copied());
        let fits = |&node: &NodeId| {
            self.nodes[node].label == label
                && self.args(node).iter().map(|&arg| self.roots[arg]).eq(roots.iter().copied())
        };
        self.table.find(spread(hash), fits).copied()
    }

    /// An equation between members of two different classes, given by their roots.
    #[inline]
    pub fn find_equation(&self, left: NodeId, right: NodeId) -> Option<NodeId> {
        let fits = |&node: &NodeId| {
            self.nodes[node].is_equation && {
                let sides = self.sides(node);
                sides == [left, right] || sides == [right, left]
            }
        };
        self.table.find(spread(equation_hash(left, right)), fits).copied()
    }

    /// Whether some false equation separates the classes of two nodes.
    pub fn are_distinct(&self, left: NodeId, right: NodeId) -> bool {
        let equation = self.find_equation(self.roots[left], self.roots[right]);
        equation.is_some_and(|equation| self.roots[equation] == NodeId::FALSE)
    }

    #[inline]
    pub(super) fn hash(&self, node: NodeId) -> u32 {
        if self.nodes[node].is_equation {
            let [left, right] = self.sides(node);
            return equation_hash(left, right);
        }
        signature_hash(self.nodes[node].label, self.args(node).iter().map(|&arg| self.roots[arg]))
    }

    /// Puts `node` in the table, or else schedules the merge that makes it redundant there.
    pub(super) fn enter(&mut self, node: NodeId) -> bool {
        self.work += 8;
        let sides = self.nodes[node].is_equation.then(|| self.sides(node));
        if sides.is_some_and(|[left, right]| left == right) {
            self.schedule(node, NodeId::TRUE, Cause::SidesEqual(node));
            return false;
        }
        let hash = self.hash(node);
        let Some(congruent) = self.find_congruent(node, hash) else {
            self.insert(node, hash);
            return true;
        };
        let crossed = sides.is_some_and(|sides| sides != self.sides(congruent));
        self.schedule(node, congruent, Cause::Congruence { crossed });
        false
    }

    fn schedule(&mut self, left: NodeId, right: NodeId, cause: Cause) {
        if self.roots[left] != self.roots[right] {
            self.pending.push((left, right, cause));
        }
    }

    pub(super) fn insert(&mut self, node: NodeId, hash: u32) {
        (self.nodes[node].hash, self.nodes[node].in_table) = (hash, true);
        self.table.insert_unique(spread(hash), node, |&node| spread(self.nodes[node].hash));
    }

    /// Takes `node` out of the table, and says whether it was there.
    pub(super) fn leave(&mut self, node: NodeId) -> bool {
        if !std::mem::take(&mut self.nodes[node].in_table) {
            return false;
        }
        let entry = self.table.find_entry(spread(self.nodes[node].hash), |&other| other == node);
        entry.expect("the flag mirrors the table").remove();
        true
    }
}
