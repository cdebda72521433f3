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
        match branches.binary_search_by_key(&element, |&(listed, _)| listed) {
            Ok(found) => {
                let (_, child) = branches[found];
                child
            }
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

#[cfg(test)]
impl Table {
    /// Panics unless the diagram is acyclic and reduced. Unit tests run this on each table they build.
    pub fn check_invariants(&self) {
        assert!(self.root.index() < self.nodes.len());
        let mut seen = rustc_hash::FxHashSet::default();
        for (id, node) in self.nodes.iter_enumerated() {
            assert!(seen.insert(node), "{node:?} is not shared");
            if let Node::Split { branches, otherwise, .. } = node {
                assert!(!branches.is_empty() && *otherwise < id);
                assert!(branches.is_sorted_by(|(one, _), (next, _)| one < next));
                assert!(branches.iter().all(|&(_, child)| child < id && child != *otherwise));
            }
        }
    }
}
