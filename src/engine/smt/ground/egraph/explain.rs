//! Explanations by a proof forest (Nieuwenhuis and Oliveras, 2005): each class is a tree whose edges
//! are the merges that made it.
//!
//! Later merges never change the path between two nodes. An equality is therefore explained, at
//! any time, by literals that were assigned before it held.

use index_vec::IndexVec;

use super::{Egraph, NodeId};
use crate::sat::cdcl::Lit;

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Literal(Lit),
    /// Their arguments are equal in order, or crosswise in the case of two equations.
    Congruence {
        crossed: bool,
    },
    /// One is true, and the other is this equation.
    SidesEqual(NodeId),
}

#[derive(Clone, Copy, Default)]
struct ProofNode {
    edge: Option<(NodeId, Cause)>,
    /// The last search for a common ancestor that came through here.
    visited: u64,
    /// The last explanation that used its edge.
    explained: u64,
}

#[derive(Default)]
pub struct ProofForest {
    vertices: IndexVec<NodeId, ProofNode>,
    clock: u64,
    goals: Vec<(NodeId, NodeId)>,
}

impl ProofForest {
    pub fn add_node(&mut self) {
        self.vertices.push(ProofNode::default());
    }

    /// Makes `from` the root of its tree by reversing the path to it, and then a child of `into`.
    pub fn link(&mut self, from: NodeId, into: NodeId, cause: Cause) {
        let (mut node, mut edge) = (from, (into, cause));
        while let Some((above, cause)) = self.vertices[node].edge.replace(edge) {
            (node, edge) = (above, (node, cause));
        }
    }

    /// Removes an edge, whichever way it points by now.
    pub fn cut(&mut self, [one, other]: [NodeId; 2]) {
        let lower = if self.above(one) == Some(other) { one } else { other };
        self.vertices[lower].edge = None;
    }

    pub fn above(&self, node: NodeId) -> Option<NodeId> {
        self.vertices[node].edge.map(|(above, _)| above)
    }

    fn common_ancestor(&mut self, one: NodeId, mut other: NodeId) -> NodeId {
        self.clock += 1;
        let mut next = Some(one);
        while let Some(node) = next {
            self.vertices[node].visited = self.clock;
            next = self.above(node);
        }
        while self.vertices[other].visited != self.clock {
            other = self.above(other).expect("equal nodes share a tree");
        }
        other
    }
}

impl Egraph {
    /// Appends true literals that make two nodes of one class equal.
    pub fn explain_equal(&mut self, left: NodeId, right: NodeId, because: &mut Vec<Lit>) {
        debug_assert_eq!(self.roots[left], self.roots[right]);
        self.forest.goals.push((left, right));
        self.explain_goals(because);
    }

    /// Why `cause` should not have equated two nodes, of which one is true and the other false.
    pub(super) fn explain_conflict(
        &mut self,
        left: NodeId,
        right: NodeId,
        cause: Cause,
    ) -> Vec<Lit> {
        let mut because = Vec::new();
        self.forest.goals.extend([(left, self.roots[left]), (right, self.roots[right])]);
        self.explain_edge(left, right, cause, &mut because);
        self.explain_goals(&mut because);
        because
    }

    fn explain_goals(&mut self, because: &mut Vec<Lit>) {
        self.forest.clock += 1;
        let explanation = self.forest.clock;
        while let Some((left, right)) = self.forest.goals.pop() {
            if left == right {
                continue;
            }
            let ancestor = self.forest.common_ancestor(left, right);
            for mut node in [left, right] {
                while node != ancestor {
                    self.work += 4;
                    let vertex = &mut self.forest.vertices[node];
                    let (above, cause) = vertex.edge.expect("the ancestor lies above");
                    if std::mem::replace(&mut vertex.explained, explanation) != explanation {
                        self.explain_edge(node, above, cause, because);
                    }
                    node = above;
                }
            }
        }
    }

    fn explain_edge(&mut self, one: NodeId, other: NodeId, cause: Cause, because: &mut Vec<Lit>) {
        match cause {
            Cause::Literal(lit) => because.push(lit),
            Cause::SidesEqual(equation) => {
                self.forest.goals.push((self.args(equation)[0], self.args(equation)[1]));
            }
            Cause::Congruence { crossed } => {
                for index in 0..self.args(one).len() {
                    let partner = self.args(other)[index ^ usize::from(crossed)];
                    self.forest.goals.push((self.args(one)[index], partner));
                }
            }
        }
    }
}
