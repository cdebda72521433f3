//! Builds tables from the leaves up, sharing equal nodes and dropping tests that decide nothing.

use std::convert::Infallible;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;

use super::{Element, Node, NodeId, Table};
use crate::logic::descend;

#[derive(Default)]
pub struct TableBuilder {
    nodes: IndexVec<NodeId, Node>,
    index: HashTable<NodeId>,
}

impl TableBuilder {
    pub fn leaf(&mut self, value: Element) -> NodeId {
        self.share(Node::Leaf(value))
    }

    /// A test of the argument at `position`. `branches` is sorted by element.
    pub fn split(
        &mut self,
        position: usize,
        mut branches: Vec<(Element, NodeId)>,
        otherwise: NodeId,
    ) -> NodeId {
        debug_assert!(branches.is_sorted_by(|(one, _), (next, _)| one < next));
        branches.retain(|&(_, child)| child != otherwise);
        if branches.is_empty() {
            return otherwise;
        }
        self.share(Node::Split { position, branches: branches.into(), otherwise })
    }

    /// A test with one child for each element. The commonest child becomes the wildcard.
    pub fn full_split(&mut self, position: usize, children: &[NodeId]) -> NodeId {
        let mut sorted = children.to_vec();
        sorted.sort_unstable();
        let commonest = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        let otherwise = commonest.expect("no sort is empty")[0];
        self.split(position, (0..).zip(children.iter().copied()).collect(), otherwise)
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub fn finish(self, root: NodeId) -> Table {
        let table = Table { nodes: self.nodes, root };
        #[cfg(test)]
        table.check_invariants();
        table
    }

    fn share(&mut self, node: Node) -> NodeId {
        let TableBuilder { nodes, index } = self;
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(&id) = index.find(hash, |&id| nodes[id] == node) {
            return id;
        }
        let id = nodes.push(node);
        index.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&nodes[id]));
        id
    }

    fn tabulate<E>(
        &mut self,
        sizes: &[u32],
        args: &mut Vec<Element>,
        value: &mut impl FnMut(&[Element]) -> Result<Element, E>,
    ) -> Result<NodeId, E> {
        let position = args.len();
        let Some(&size) = sizes.get(position) else { return Ok(self.leaf(value(args)?)) };
        let mut children = Vec::with_capacity(size as usize);
        for element in 0..size {
            args.push(element);
            children.push(descend(|| self.tabulate(sizes, args, value))?);
            args.pop();
        }
        Ok(self.full_split(position, &children))
    }
}

impl Table {
    /// The table of `value`, which is asked about every tuple over domains of these sizes, in order.
    pub fn tabulate(sizes: &[u32], mut value: impl FnMut(&[Element]) -> Element) -> Table {
        let Ok(table) = Table::try_tabulate(sizes, |args| Ok::<_, Infallible>(value(args)));
        table
    }

    pub fn try_tabulate<E>(
        sizes: &[u32],
        mut value: impl FnMut(&[Element]) -> Result<Element, E>,
    ) -> Result<Table, E> {
        let mut builder = TableBuilder::default();
        let root = builder.tabulate(sizes, &mut Vec::new(), &mut value)?;
        Ok(builder.finish(root))
    }

    /// This table with each argument and the result renamed.
    ///
    /// `source(position, element)` is the old element that a new one behaves as.
    pub fn renamed(
        &self,
        sizes: &[u32],
        source: impl Fn(usize, Element) -> Element,
        result: impl Fn(Element) -> Element,
    ) -> Table {
        let mut builder = TableBuilder::default();
        let mut images: IndexVec<NodeId, NodeId> = IndexVec::new();
        for node in &self.nodes {
            let image = match node {
                Node::Leaf(value) => builder.leaf(result(*value)),
                Node::Split { position, branches, otherwise } => {
                    let child =
                        |e| images[Node::follow(branches, *otherwise, source(*position, e))];
                    let children: Vec<NodeId> = (0..sizes[*position]).map(child).collect();
                    builder.full_split(*position, &children)
                }
            };
            images.push(image);
        }
        builder.finish(images[self.root])
    }
}
