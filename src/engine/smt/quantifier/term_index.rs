//! The relevant part of the e-graph at one round, as indexed tables over its classes.
//!
//! Each label has a table with a row for each application, up to congruence: the classes of the
//! arguments, then that of the result. Of equations only the false ones are listed, both ways round.
//! Rows are sorted by the round since which they have stood unchanged, so the new ones are a suffix.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHasher;

use crate::answer::model::Element;
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::{Egraph, Label, NodeId};
use crate::preprocess::domains::{DomainId, Domains};
use crate::search::Work;

#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    /// The lowest generation among the nodes that it stands for.
    pub generation: u32,
    pub since: u32,
    /// The node that the e-graph finds for it.
    canonical: NodeId,
    is_mirrored: bool,
}

#[derive(Clone, Default)]
pub struct Relation {
    pub rows: Vec<Row>,
    /// Its cells lie in [`TermIndex::cells`] from here on, column after column.
    first_cell: u32,
}

/// What a node's row said, from which round until which.
#[derive(Clone, Copy, Default)]
struct History {
    content: u64,
    since: u32,
    until: u32,
}

#[derive(Clone, Copy)]
struct Class {
    /// Its relevant member of the lowest generation, and among those the oldest.
    representative: NodeId,
    /// Its place in the list of its domain.
    element: Element,
}

#[derive(Default)]
pub struct TermIndex {
    /// Counted from 1.
    pub round: u32,
    pub relations: IndexVec<Label, Relation>,
    /// The roots of the relevant classes, in the order of their representatives.
    pub classes: IndexVec<DomainId, Vec<NodeId>>,
    is_relevant: IndexVec<NodeId, bool>,
    at_root: IndexVec<NodeId, Option<Class>>,
    domains: IndexVec<NodeId, DomainId>,
    history: IndexVec<NodeId, History>,
    /// By canonical node, its place among the rows of its label.
    places: IndexVec<NodeId, Option<u32>>,
    cells: Vec<NodeId>,
    /// The numbers of the cells that hold each class, ascending, and where each class's list ends.
    uses: Vec<u32>,
    uses_end: IndexVec<NodeId, u32>,
}

impl TermIndex {
    /// Reads the current assignment, which is total.
    pub fn update(&mut self, context: &mut Context, domains: &Domains) {
        let Context { egraph, terms, .. } = &*context;
        self.round += 1;
        self.is_relevant = context.relevant_nodes();
        let new_nodes = (self.domains.len()..egraph.node_count()).map(NodeId::new);
        self.domains.extend(new_nodes.map(|node| domains.of(terms, egraph.term(node))));
        self.history.resize(egraph.node_count(), History::default());
        let mut nodes: Vec<NodeId> =
            self.is_relevant.indices().filter(|&n| self.is_relevant[n]).collect();
        nodes.sort_by_key(|&node| context.generations[node]);
        self.list_classes(&nodes, egraph, domains);
        self.list_rows(&nodes, context);
        self.index_cells(egraph);
        let variables = context.sat.variable_count();
        context.charge((14 * nodes.len() + 3 * self.cells.len() + 3 * variables) as Work);
    }

    fn list_classes(&mut self, nodes: &[NodeId], egraph: &Egraph, domains: &Domains) {
        self.classes = index_vec![Vec::new(); domains.sorts.len()];
        self.at_root = index_vec![None; egraph.node_count()];
        for &node in nodes {
            self.at_root[egraph.root(node)].get_or_insert_with(|| {
                let classes = &mut self.classes[self.domains[node]];
                classes.push(egraph.root(node));
                Class { representative: node, element: classes.len() as Element - 1 }
            });
        }
    }

    fn list_rows(&mut self, nodes: &[NodeId], context: &Context) {
        let Context { egraph, terms, generations, .. } = context;
        self.relations.resize(egraph.label_count(), Relation::default());
        self.relations.iter_mut().for_each(|relation| relation.rows.clear());
        let mut is_listed: IndexVec<NodeId, bool> = index_vec![false; egraph.node_count()];
        for &node in nodes {
            let is_opaque = egraph.args(node).is_empty() && terms.head(egraph.term(node)).is_none();
            let is_equation = egraph.is_equation(node);
            if is_opaque || (is_equation && egraph.root(node) == NodeId::TRUE) {
                continue;
            }
            let canonical = egraph.canonical(node);
            if std::mem::replace(&mut is_listed[canonical], true) {
                continue;
            }
            let mut content = FxHasher::default();
            for &cell in egraph.args(node).iter().chain([&node]) {
                self.representative(egraph.root(cell)).hash(&mut content);
            }
            let history = &mut self.history[node];
            if history.content != content.finish() || history.until != self.round {
                (history.content, history.since) = (content.finish(), self.round);
            }
            history.until = self.round + 1;
            let row = Row {
                node,
                generation: generations[node],
                since: history.since,
                canonical,
                is_mirrored: false,
            };
            let rows = &mut self.relations[egraph.label(node)].rows;
            rows.push(row);
            if is_equation {
                rows.push(Row { is_mirrored: true, ..row });
            }
        }
    }

    fn index_cells(&mut self, egraph: &Egraph) {
        self.cells.clear();
        self.places = index_vec![None; egraph.node_count()];
        for Relation { rows, first_cell } in &mut self.relations {
            rows.sort_by_key(|row| row.since);
            (0..).zip(&*rows).for_each(|(place, row)| self.places[row.canonical] = Some(place));
            *first_cell = self.cells.len() as u32;
            for column in 0..rows.first().map_or(0, |row| egraph.args(row.node).len()) {
                let arg = |row: &Row| egraph.args(row.node)[column ^ usize::from(row.is_mirrored)];
                self.cells.extend(rows.iter().map(|row| egraph.root(arg(row))));
            }
            self.cells.extend(rows.iter().map(|row| egraph.root(row.node)));
        }
        // A counting sort, after which each start has moved on to the end of its list.
        self.uses_end = index_vec![0; egraph.node_count()];
        self.cells.iter().for_each(|&class| self.uses_end[class] += 1);
        self.uses_end.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        self.uses.resize(self.cells.len(), 0);
        for (cell, &class) in (0..).zip(&self.cells) {
            self.uses[self.uses_end[class] as usize] = cell;
            self.uses_end[class] += 1;
        }
    }

    pub fn is_relevant(&self, node: NodeId) -> bool {
        self.is_relevant[node]
    }

    pub fn domain(&self, node: NodeId) -> DomainId {
        self.domains[node]
    }

    /// The node that stands for a class in instances.
    pub fn representative(&self, root: NodeId) -> NodeId {
        self.at_root[root].map_or(root, |class| class.representative)
    }

    /// The place of a class in the list of its domain, if it is relevant.
    pub fn element(&self, root: NodeId) -> Option<Element> {
        self.at_root[root].map(|class| class.element)
    }

    /// The number of the cell in the first row of a column.
    #[inline]
    fn top_cell(&self, label: Label, column: usize) -> u32 {
        let relation = &self.relations[label];
        relation.first_cell + (column * relation.rows.len()) as u32
    }

    /// The cells from the first of `label` on.
    #[inline]
    pub fn cells_from(&self, label: Label) -> &[NodeId] {
        &self.cells[self.relations[label].first_cell as usize..]
    }

    #[inline]
    pub fn column(&self, label: Label, column: usize) -> &[NodeId] {
        &self.cells[self.top_cell(label, column) as usize..][..self.relations[label].rows.len()]
    }

    /// The row that applies `label`, which is not equality, to these classes.
    #[inline]
    pub fn row_at(&self, egraph: &Egraph, label: Label, classes: &[NodeId]) -> Option<u32> {
        self.places[egraph.find(label, classes)?]
    }

    /// The numbers of the cells that hold `class`, in ascending order.
    #[inline]
    pub fn uses(&self, class: NodeId) -> &[u32] {
        let start = if class == 0usize { 0 } else { self.uses_end[class - 1] };
        &self.uses[start as usize..self.uses_end[class] as usize]
    }

    /// Those of `rows` that have `class` in a column: numbers, and what to subtract from each.
    #[inline]
    pub fn rows_with(
        &self,
        label: Label,
        column: usize,
        class: NodeId,
        rows: &Range<u32>,
    ) -> (&[u32], u32) {
        let (uses, top) = (self.uses(class), self.top_cell(label, column));
        let uses = &uses[uses.partition_point(|&cell| cell < top + rows.start)..];
        let is_within = |&cell: &u32| cell < top + rows.end;
        // Most lists are short, and then end sooner than a binary search would.
        let short = uses.iter().take(4).position(|cell| !is_within(cell));
        let count =
            short.unwrap_or_else(|| uses[..uses.len().min(rows.len())].partition_point(is_within));
        (&uses[..count], top)
    }
}
