//! A table as a list of disjoint entries, which is how it is printed.

use std::collections::BTreeMap;

use super::{Element, Node, NodeId, Table};
use crate::logic::descend;

/// A box of argument tuples on which a table is constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// For each position, the elements that it may hold, ascending; `None` stands for all of them.
    pub arguments: Vec<Option<Vec<Element>>>,
    pub value: Element,
}

impl Table {
    /// Entries that cover each tuple over domains of these sizes exactly once.
    pub fn entries(&self, sizes: &[u32]) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.collect(self.root, sizes, &mut vec![None; sizes.len()], &mut entries);
        entries
    }

    fn collect(
        &self,
        node: NodeId,
        sizes: &[u32],
        path: &mut Vec<Option<Vec<Element>>>,
        entries: &mut Vec<Entry>,
    ) {
        let (position, branches, otherwise) = match &self.nodes[node] {
            Node::Leaf(value) => {
                return entries.push(Entry { arguments: path.clone(), value: *value });
            }
            Node::Split { position, branches, otherwise } => (*position, branches, *otherwise),
        };
        let allowed = path[position].take();
        let mut groups: BTreeMap<NodeId, Vec<Element>> = BTreeMap::new();
        for element in allowed.clone().unwrap_or_else(|| (0..sizes[position]).collect()) {
            groups.entry(Node::follow(branches, otherwise, element)).or_default().push(element);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, elements)| elements[0]);
        for (child, elements) in groups {
            path[position] = (elements.len() < sizes[position] as usize).then_some(elements);
            descend(|| self.collect(child, sizes, path, entries));
        }
        path[position] = allowed;
    }
}
