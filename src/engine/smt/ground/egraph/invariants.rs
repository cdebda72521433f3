//! The invariants of a closed e-graph, for tests to check.

use super::{Egraph, HUGE_DISTINCT, NodeId};

impl Egraph {
    /// Panics unless they hold.
    pub fn check_invariants(&self) {
        assert!(self.is_closed());
        assert_eq!(
            [self.root(NodeId::FALSE), self.root(NodeId::TRUE)],
            [NodeId::FALSE, NodeId::TRUE]
        );
        assert_eq!(self.table.len(), self.nodes.iter().filter(|node| node.in_table).count());
        let mut members = 0;
        for node in self.nodes.indices() {
            if self.root(node) == node {
                members += self.check_class(node);
            }
            if (1..=HUGE_DISTINCT).contains(&self.args(node).len()) {
                self.check_congruence(node);
            }
        }
        assert_eq!(members, self.nodes.len());
    }

    /// The ring of a class holds its members, and the proof forest has one tree for them.
    fn check_class(&self, root: NodeId) -> usize {
        let members: Vec<NodeId> = self.class(root).collect();
        assert_eq!(members.len(), self.nodes[root].size as usize);
        let above: Vec<NodeId> = members.iter().filter_map(|&it| self.forest.above(it)).collect();
        assert_eq!(above.len() + 1, members.len());
        assert!(members.iter().chain(&above).all(|&member| self.root(member) == root));
        members.len()
    }

    /// An application is in the class of the node that has its signature in the table.
    fn check_congruence(&self, node: NodeId) {
        if self.is_equation(node) && self.sides(node)[0] == self.sides(node)[1] {
            return assert_eq!(self.root(node), NodeId::TRUE);
        }
        let hash = self.hash(node);
        let congruent = self.find_congruent(node, hash).expect("its signature is in the table");
        assert_eq!(self.root(congruent), self.root(node));
        assert_eq!(congruent == node, self.nodes[node].in_table);
        if congruent == node {
            assert_eq!(self.nodes[node].hash, hash);
            assert!(
                self.args(node).iter().all(|&arg| self.parents[self.root(arg)].contains(&node))
            );
        }
    }
}
