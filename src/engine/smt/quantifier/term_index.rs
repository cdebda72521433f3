//! The term index: the relevant part of the e-graph at one round, as tables over its classes.
//!
//! Each label has a table with a row for each application, up to congruence: the classes of the
//! arguments, then that of the result. Of equations only the false ones are listed, both ways round.
//! Rows are sorted by the round since which they have stood unchanged, so the new ones are a suffix.
//!
//! The cells of all tables lie in one array. For each class, an inverted index lists the cells that
//! hold it.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHasher;

use crate::answer::model::Element;
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::{Egraph, Label, NodeId};
use crate::preprocess::{DomainId, InferredSorts};
use crate::search::Work;

#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    /// The lowest generation among the nodes that it stands for.
    pub generation: u32,
    /// The round since which it has stood unchanged.
    pub since: u32,
    /// The node that the e-graph finds for it.
    canonical: NodeId,
    /// Whether it is an equation with its sides exchanged.
    is_mirrored: bool,
}

#[derive(Clone, Default)]
pub struct Relation {
    pub rows: Vec<Row>,
    /// Its cells lie in [`TermIndex::cells`] from here on, column after column.
    first_cell: u32,
}

/// Some rows of one table, in ascending order.
#[derive(Clone, Copy)]
pub enum Rows<'a> {
    Consecutive {
        first: u32,
        count: usize,
    },
    /// Given by their cells in one column, whose cell in row 0 is `top_cell`.
    OfCells {
        cells: &'a [u32],
        top_cell: u32,
    },
}

impl Rows<'_> {
    pub const NONE: Rows<'static> = Rows::Consecutive { first: 0, count: 0 };

    pub fn consecutive(range: &Range<u32>) -> Self {
        Rows::Consecutive { first: range.start, count: range.len() }
    }

    #[inline]
    pub fn count(self) -> usize {
        match self {
            Rows::Consecutive { count, .. } => count,
            Rows::OfCells { cells, .. } => cells.len(),
        }
    }

    #[inline]
    pub fn get(self, place: usize) -> usize {
        match self {
            Rows::Consecutive { first, .. } => first as usize + place,
            Rows::OfCells { cells, top_cell } => (cells[place] - top_cell) as usize,
        }
    }
}

/// A node's row in earlier rounds.
#[derive(Clone, Copy, Default)]
struct History {
    /// A hash of the representatives in its cells.
    content: u64,
    /// It had that content from the round `since` up to the round before `until`.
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
    /// For one class after another, the numbers of the cells that hold it, ascending.
    occurrences: Vec<u32>,
    /// Where the list of each class ends.
    occurrences_end: IndexVec<NodeId, u32>,
}

impl TermIndex {
    /// Reads the current assignment, which is total.
    pub fn update(&mut self, context: &mut Context, domains: &InferredSorts) {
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
        self.fill_cells(egraph);
        self.index_occurrences(egraph.node_count());
        let variables = context.sat.variable_count();
        context.charge((14 * nodes.len() + 3 * self.cells.len() + 3 * variables) as Work);
    }

    fn list_classes(&mut self, nodes: &[NodeId], egraph: &Egraph, domains: &InferredSorts) {
        self.classes = index_vec![Vec::new(); domains.sorts.len()];
        self.at_root = index_vec![None; egraph.node_count()];
        for &node in nodes {
            let root = egraph.root(node);
            if self.at_root[root].is_none() {
                let classes = &mut self.classes[self.domains[node]];
                let element = classes.len() as Element;
                classes.push(root);
                self.at_root[root] = Some(Class { representative: node, element });
            }
        }
    }

    fn list_rows(&mut self, nodes: &[NodeId], context: &Context) {
        let Context { egraph, terms, generations, .. } = context;
        self.relations.resize(egraph.label_count(), Relation::default());
        for relation in &mut self.relations {
            relation.rows.clear();
        }
        let mut is_listed: IndexVec<NodeId, bool> = index_vec![false; egraph.node_count()];
        for &node in nodes {
            let is_opaque = egraph.args(node).is_empty() && terms.head(egraph.term(node)).is_none();
            let is_equation = egraph.is_equation(node);
            if is_opaque || (is_equation && egraph.root(node) == NodeId::TRUE) {
                continue;
            }
            let canonical = egraph.canonical(node);
            if is_listed[canonical] {
                continue;
            }
            is_listed[canonical] = true;
            let since = self.update_history(node, egraph);
            let generation = generations[node];
            let row = Row { node, generation, since, canonical, is_mirrored: false };
            let rows = &mut self.relations[egraph.label(node)].rows;
            rows.push(row);
            if is_equation {
                rows.push(Row { is_mirrored: true, ..row });
            }
        }
        for relation in &mut self.relations {
            relation.rows.sort_by_key(|row| row.since);
        }
    }

    /// Notes that `node` has a row in this round, and returns the round since which it is unchanged.
    fn update_history(&mut self, node: NodeId, egraph: &Egraph) -> u32 {
        let mut hasher = FxHasher::default();
        for &cell in egraph.args(node).iter().chain([&node]) {
            self.representative(egraph.root(cell)).hash(&mut hasher);
        }
        let content = hasher.finish();
        let history = &mut self.history[node];
        let was_in_last_round = history.until == self.round;
        if !was_in_last_round || history.content != content {
            history.content = content;
            history.since = self.round;
        }
        history.until = self.round + 1;
        history.since
    }

    fn fill_cells(&mut self, egraph: &Egraph) {
        self.cells.clear();
        self.places = index_vec![None; egraph.node_count()];
        for Relation { rows, first_cell } in &mut self.relations {
            debug_assert!(rows.is_sorted_by_key(|row| row.since));
            for (place, row) in rows.iter().enumerate() {
                self.places[row.canonical] = Some(place as u32);
            }
            *first_cell = self.cells.len() as u32;
            let arity = rows.first().map_or(0, |row| egraph.args(row.node).len());
            for column in 0..arity {
                self.cells.extend(rows.iter().map(|row| {
                    let argument = if row.is_mirrored { 1 - column } else { column };
                    egraph.root(egraph.args(row.node)[argument])
                }));
            }
            self.cells.extend(rows.iter().map(|row| egraph.root(row.node)));
        }
    }

    /// Sorts the numbers of the cells by their classes, by counting.
    fn index_occurrences(&mut self, node_count: usize) {
        let mut next_place: IndexVec<NodeId, u32> = index_vec![0; node_count];
        for &class in &self.cells {
            next_place[class] += 1;
        }
        // Each count becomes the start of its list.
        let mut start = 0;
        for entry in &mut next_place {
            let count = *entry;
            *entry = start;
            start += count;
        }
        self.occurrences.resize(self.cells.len(), 0);
        for (cell, &class) in self.cells.iter().enumerate() {
            self.occurrences[next_place[class] as usize] = cell as u32;
            next_place[class] += 1;
        }
        self.occurrences_end = next_place;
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
    pub fn occurrences(&self, class: NodeId) -> &[u32] {
        let start = if class.index() == 0 { 0 } else { self.occurrences_end[class - 1] };
        &self.occurrences[start as usize..self.occurrences_end[class] as usize]
    }

    /// Those of `rows` that have `class` in `column`.
    #[inline]
    pub fn rows_with(
        &self,
        label: Label,
        column: usize,
        class: NodeId,
        rows: &Range<u32>,
    ) -> Rows<'_> {
        let top_cell = self.top_cell(label, column);
        let cells = self.occurrences(class);
        let cells = &cells[cells.partition_point(|&cell| cell < top_cell + rows.start)..];
        let is_within = |&cell: &u32| cell < top_cell + rows.end;
        // Most lists are short, and then end sooner than a binary search would.
        let count = match cells.iter().take(4).position(|cell| !is_within(cell)) {
            Some(count) => count,
            None => cells[..cells.len().min(rows.len())].partition_point(is_within),
        };
        Rows::OfCells { cells: &cells[..count], top_cell }
    }
}
