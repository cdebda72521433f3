//! A symbol's interpretation as a decision diagram: a defining map with its wildcards indexed.
//!
//! Each inner node tests one argument, lists the elements that need a branch of their own, and
//! sends all others one way. Arguments that no node on a path tests are wildcards, so a predicate
//! of arity 40 costs only what its exceptions do.

use index_vec::{IndexVec, define_index_type};

use super::Element;

define_index_type! {
    /// A node of one [`Table`].
    pub struct NodeId = u32;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Leaf(Element),
    Split {
        position: usize,
        /// Sorted by element, never empty, and never leading to `otherwise`.
        branches: Box<[(Element, NodeId)]>,
        otherwise: NodeId,
    },
}

impl Node {
    /// The child of a split that the argument `element` leads to.
    #[inline]
    pub fn follow(branches: &[(Element, NodeId)], otherwise: NodeId, element: Element) -> NodeId {
        match branches.binary_search_by_key(&element, |branch| branch.0) {
            Ok(found) => branches[found].1,
            Err(_) => otherwise,
        }
    }
}

/// Children come before their parents in `nodes`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub nodes: IndexVec<NodeId, Node>,
    pub root: NodeId,
}

impl Table {
    pub fn constant(value: Element) -> Table {
        Table { nodes: IndexVec::from_vec(vec![Node::Leaf(value)]), root: NodeId::new(0) }
    }

    pub fn get(&self, args: &[Element]) -> Element {
        let mut node = self.root;
        loop {
            match &self.nodes[node] {
                Node::Leaf(value) => return *value,
                Node::Split { position, branches, otherwise } => {
                    node = Node::follow(branches, *otherwise, args[*position]);
                }
            }
        }
    }
}
