//! Rebuilds a table so that it tests its arguments in another order.
//!
//! A look-up in the result stops as soon as the first arguments of that order decide the value. This
//! is the index of Reynolds and others (2013, section 2.2).

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::answer::model::{Element, Node, NodeId, Table, TableBuilder};
use crate::logic::descend;
use crate::search::Work;
use crate::tunables::tunables;

const WORK_PER_NODE: Work = 8;

/// An equal table that tests the positions in this `order`, and the work that it took. A change of
/// order can make a diagram exponentially larger. Then the table is returned as it is.
pub fn reorder(table: &Table, order: &[usize]) -> (Table, Work) {
    let mut builder = TableBuilder::default();
    let mut size = 0;
    let mut copies: IndexVec<NodeId, NodeId> = IndexVec::new();
    for node in &table.nodes {
        copies.push(match node {
            Node::Leaf(value) => builder.leaf(*value),
            Node::Split { position, branches, otherwise } => {
                size += branches.len();
                let branches = branches.iter().map(|&(element, child)| (element, copies[child]));
                builder.split(*position, branches.collect(), copies[*otherwise])
            }
        });
    }
    let most_steps = tunables().most_steps_per_cell * (1 + size);
    let mut reorderer =
        Reorderer { builder, order, done: FxHashMap::default(), steps: 0, most_steps };
    let root = reorderer.reorder(copies[table.root], 0).unwrap_or(copies[table.root]);
    let work = WORK_PER_NODE * (size + reorderer.steps) as Work;
    (reorderer.builder.finish(root), work)
}

struct Reorderer<'a> {
    builder: TableBuilder,
    order: &'a [usize],
    done: FxHashMap<NodeId, NodeId>,
    steps: usize,
    most_steps: usize,
}

impl Reorderer<'_> {
    /// The diagram for `node`, which tests none of the first `level` positions of the order.
    fn reorder(&mut self, node: NodeId, level: usize) -> Option<NodeId> {
        if matches!(self.builder.node(node), Node::Leaf(_)) {
            return Some(node);
        }
        if let Some(&known) = self.done.get(&node) {
            return Some(known);
        }
        if self.steps > self.most_steps {
            return None;
        }
        let position = self.order[level];
        let mut branches = Vec::new();
        for element in self.listed_elements(node, position) {
            let cofactor = self.cofactor(node, position, element, &mut FxHashMap::default());
            branches.push((element, descend(|| self.reorder(cofactor, level + 1))?));
        }
        let cofactor = self.cofactor(node, position, Element::MAX, &mut FxHashMap::default());
        let otherwise = descend(|| self.reorder(cofactor, level + 1))?;
        let reordered = self.builder.split(position, branches, otherwise);
        self.done.insert(node, reordered);
        Some(reordered)
    }

    /// The elements that some test of `position` below `root` has a branch for.
    fn listed_elements(&mut self, root: NodeId, position: usize) -> BTreeSet<Element> {
        let mut elements = BTreeSet::new();
        let mut open = BTreeSet::from([root]);
        while let Some(node) = open.pop_last() {
            let Node::Split { position: tested, branches, otherwise } = self.builder.node(node)
            else {
                continue;
            };
            self.steps += branches.len();
            if *tested == position {
                elements.extend(branches.iter().map(|&(element, _)| element));
            } else {
                open.extend(branches.iter().map(|&(_, child)| child).chain([*otherwise]));
            }
        }
        elements
    }

    /// The diagram for `node` where the argument at `position` is `element`.
    fn cofactor(
        &mut self,
        node: NodeId,
        position: usize,
        element: Element,
        known: &mut FxHashMap<NodeId, NodeId>,
    ) -> NodeId {
        self.steps += 1;
        let (tested, mut branches, otherwise) = match self.builder.node(node) {
            Node::Leaf(_) => return node,
            Node::Split { position: tested, branches, otherwise } if *tested == position => {
                return Node::follow(branches, *otherwise, element);
            }
            Node::Split { .. } if known.contains_key(&node) => return known[&node],
            Node::Split { position, branches, otherwise } => {
                (*position, branches.to_vec(), *otherwise)
            }
        };
        for (_, child) in &mut branches {
            *child = descend(|| self.cofactor(*child, position, element, known));
        }
        let otherwise = descend(|| self.cofactor(otherwise, position, element, known));
        let cofactor = self.builder.split(tested, branches, otherwise);
        known.insert(node, cofactor);
        cofactor
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::model::for_each_tuple;

    #[test]
    fn a_reordered_table_has_the_same_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let sizes: Vec<u32> = (0..rng.usize(1..=4)).map(|_| rng.u32(1..=4)).collect();
            let table = Table::tabulate(&sizes, |_| rng.u32(..6).saturating_sub(3));
            let mut order: Vec<usize> = (0..sizes.len()).collect();
            rng.shuffle(&mut order);
            let (reordered, _) = reorder(&table, &order);
            for_each_tuple(&sizes, |args| assert_eq!(reordered.get(args), table.get(args)));
        }
    }

    #[test]
    fn the_second_argument_alone_decides_in_the_papers_example() {
        // g(x, b) = a, and g(x, a) depends on x.
        let (a, b) = (0, 1);
        let g = Table::tabulate(&[2, 2], |args| if args[1] == b { a } else { b - args[0] });
        let (index, _) = reorder(&g, &[1, 0]);
        let Node::Split { position: 1, branches, otherwise } = &index.nodes[index.root] else {
            panic!("the second argument is not tested first")
        };
        assert_eq!(index.nodes[Node::follow(branches, *otherwise, b)], Node::Leaf(a));
    }
}
