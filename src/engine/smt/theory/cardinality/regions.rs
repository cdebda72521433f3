//! The region-based approach: regions that are kept incrementally, detect cliques and suggest merges.
//!
//! The vertices of the disequality graph are partitioned into regions. Under the bound `k`:
//!
//! > **Region invariant.** No clique of `k + 1` vertices has vertices in two regions.
//!
//! A clique with `j` vertices in a region, `0 < j ≤ k`, gives each of them a degree of at least `k`
//! and at least `k + 1 - j` external edges. So the invariant holds if no region has, for any `j`, so
//! many such vertices. A region that has is combined with the neighbour to which its edges are
//! densest.
//!
//! Only a region of more than `k` vertices can then hold a clique. It watches `k + 1` of them, its
//! candidate clique. If they are all adjacent they refute the bound, and otherwise two that are not
//! are the next split. Where no region is so large and yet the sort is, regions are combined.

use std::cmp::Reverse;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::bounds::{BoundedSort, SizeBounds};
use super::graph::{Graph, RegionId, VertexId};
use super::lemmas::ColouringStep;
use crate::engine::smt::ground::egraph::{Merge, NodeId};
use crate::engine::smt::ground::{Context, Turn};
use crate::sat::cdcl::Lit;
use crate::search::Work;

/// What a candidate clique shows.
#[derive(Debug)]
pub enum Finding {
    /// One more vertex than the bound allows, all adjacent.
    Clique(Vec<VertexId>),
    /// Two vertices that are not adjacent, and should be merged.
    Merge(VertexId, VertexId),
}

/// A state of a [`Partition`], to backtrack to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    trail_len: usize,
    checked: usize,
}

/// The regions of one sort. The bound changes only after backtracking to before its first use.
#[derive(Default)]
pub struct Partition {
    pub graph: Graph,
    /// The length of the graph's trail when the region invariant was last restored.
    checked: usize,
    /// The candidate cliques. Backtracking leaves them as they are, and they are mended when used.
    candidates: FxHashMap<RegionId, Vec<VertexId>>,
}

impl Partition {
    /// Restores the region invariant, and looks for a clique in each region that has changed.
    pub fn find_clique(&mut self, bound: usize) -> Option<Vec<VertexId>> {
        let mut changed = self.graph.changed_regions(self.checked);
        for region in &mut changed {
            while self.may_share_a_clique(*region, bound) {
                let neighbour = self.densest_neighbour(*region);
                *region = self.graph.combine(*region, neighbour);
            }
        }
        // Combining two regions changes no external degree in a third.
        self.checked = self.graph.trail_len();
        changed.sort_unstable();
        changed.dedup();
        for region in changed {
            if self.graph.members(region).len() > bound
                && let Finding::Clique(clique) = self.inspect_candidate(region, bound)
            {
                return Some(clique);
            }
        }
        None
    }

    /// A clique or a merge, unless the classes are within the bound.
    pub fn suggest(&mut self, bound: usize) -> Option<Finding> {
        while self.graph.class_count() > bound {
            if let Some(clique) = self.find_clique(bound) {
                return Some(Finding::Clique(clique));
            }
            let largest = self.graph.regions_by_size().next().expect("there are classes");
            if self.graph.members(largest).len() > bound {
                return Some(self.inspect_candidate(largest, bound));
            }
            let second = self.graph.regions_by_size().nth(1).expect("there are more classes");
            self.graph.combine(largest, second);
        }
        None
    }

    /// Whether the degrees allow a clique of `bound + 1` vertices to lie partly in `region`.
    fn may_share_a_clique(&mut self, region: RegionId, bound: usize) -> bool {
        let graph = &mut self.graph;
        // Any cut through such a clique has at least `bound` edges.
        if graph.external_edges(region) < bound {
            return false;
        }
        graph.work += 4 + graph.members(region).len() as Work / 2;
        let mut external_degrees = Vec::new();
        for &vertex in graph.members(region) {
            if graph.external_degree(vertex) > 0 && graph.neighbours(vertex).len() >= bound {
                external_degrees.push(graph.external_degree(vertex));
            }
        }
        external_degrees.sort_unstable_by_key(|&degree| Reverse(degree));
        (1..=bound).zip(external_degrees).any(|(inside, outside)| inside + outside > bound)
    }

    /// The region that has the most edges to `region` for each of its vertices.
    fn densest_neighbour(&mut self, region: RegionId) -> RegionId {
        let graph = &self.graph;
        let mut edges_to: FxHashMap<RegionId, usize> = FxHashMap::default();
        let mut work = 10 + graph.members(region).len() / 2;
        for &vertex in graph.members(region) {
            if graph.external_degree(vertex) == 0 {
                continue;
            }
            work += graph.neighbours(vertex).len() / 2 + graph.external_degree(vertex);
            for &neighbour in graph.neighbours(vertex) {
                if graph.region(neighbour) != region {
                    *edges_to.entry(graph.region(neighbour)).or_default() += 1;
                }
            }
        }
        let density = |other: RegionId| edges_to[&other] as f64 / graph.members(other).len() as f64;
        let densest = edges_to.keys().copied().max_by(|&one, &other| {
            let older_wins = other.cmp(&one);
            density(one).total_cmp(&density(other)).then(older_wins)
        });
        self.graph.work += work as Work;
        densest.expect("the region has external edges")
    }

    /// Brings the candidate clique of a region to `bound + 1` members, and compares them in pairs.
    fn inspect_candidate(&mut self, region: RegionId, bound: usize) -> Finding {
        let graph = &mut self.graph;
        let candidate = self.candidates.entry(region).or_default();
        graph.work += 4 + candidate.len() as Work;
        candidate.retain(|vertex| graph.members(region).contains(vertex));
        candidate.truncate(bound + 1);
        while candidate.len() <= bound {
            graph.work += (graph.members(region).len() * (2 + candidate.len() / 8)) as Work / 2;
            let others = graph.members(region).iter().filter(|vertex| !candidate.contains(vertex));
            let densest = others.min_by_key(|&&it| (Reverse(graph.internal_degree(it)), it));
            candidate.push(*densest.expect("the region exceeds the bound"));
        }
        for (index, &vertex) in candidate.iter().enumerate() {
            graph.work += index as Work / 2;
            for &earlier in &candidate[..index] {
                if !graph.are_adjacent(earlier, vertex) {
                    return Finding::Merge(earlier, vertex);
                }
            }
        }
        Finding::Clique(candidate.clone())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail_len: self.graph.trail_len(), checked: self.checked }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.graph.undo_to(checkpoint.trail_len);
        self.checked = checkpoint.checked;
    }

    /// Panics unless the graph is in order, and, if it has not changed since
    /// [`Partition::find_clique`], no region can share a clique.
    #[cfg(test)]
    pub fn check_invariants(&mut self, bound: usize) {
        self.graph.check_invariants();
        if self.checked == self.graph.trail_len() {
            for region in self.graph.regions_by_size().collect::<Vec<_>>() {
                assert!(!self.may_share_a_clique(region, bound));
            }
        }
    }
}

#[derive(Default)]
struct SortRegions {
    partition: Partition,
    nodes: IndexVec<VertexId, NodeId>,
}

/// Keeps a [`Partition`] for each sort in step with the congruence closure.
pub struct Regions {
    sorts: IndexVec<BoundedSort, SortRegions>,
    vertices: FxHashMap<NodeId, (BoundedSort, VertexId)>,
    /// The two sides of each equation, by the literal that denies it.
    disequalities: FxHashMap<Lit, [NodeId; 2]>,
    /// For each decision level, the checkpoints of all sorts at its start.
    saved: Vec<Checkpoint>,
}

impl Regions {
    pub fn new(sort_count: usize) -> Regions {
        Regions {
            sorts: (0..sort_count).map(|_| SortRegions::default()).collect(),
            vertices: FxHashMap::default(),
            disequalities: FxHashMap::default(),
            saved: Vec::new(),
        }
    }

    pub fn add_term(&mut self, sort: BoundedSort, node: NodeId, context: &mut Context) {
        context.charge(10);
        let SortRegions { partition, nodes } = &mut self.sorts[sort];
        self.vertices.insert(node, (sort, partition.graph.add_vertex()));
        nodes.push(node);
    }

    pub fn add_equation(&mut self, equation: NodeId, context: &mut Context) {
        context.charge(4);
        let lit = context.egraph.literal(equation).expect("an equation is an atom");
        let sides = context.egraph.args(equation);
        self.disequalities.insert(!lit, [sides[0], sides[1]]);
        context.listen(lit);
    }

    pub fn assign(&mut self, lit: Lit, context: &mut Context) {
        context.charge(3);
        if let Some(&[left, right]) = self.disequalities.get(&lit)
            && let Some((graph, one, other)) = self.in_one_graph(left, right)
        {
            graph.separate(one, other);
        }
    }

    pub fn merge(&mut self, merge: Merge, context: &mut Context) {
        context.charge(2);
        if let Some((graph, one, other)) = self.in_one_graph(merge.root, merge.absorbed) {
            graph.merge(one, other);
        }
    }

    /// The graph and the vertices of two terms of one sort, if that is bounded.
    fn in_one_graph(
        &mut self,
        one: NodeId,
        other: NodeId,
    ) -> Option<(&mut Graph, VertexId, VertexId)> {
        let &(sort, one) = self.vertices.get(&one)?;
        let &(other_sort, other) = self.vertices.get(&other)?;
        debug_assert_eq!(sort, other_sort);
        Some((&mut self.sorts[sort].partition.graph, one, other))
    }

    /// Looks for cliques before each decision, and splits only when the search is calm.
    pub fn next_step(
        &mut self,
        turn: Turn,
        bounds: &SizeBounds,
        context: &mut Context,
    ) -> Option<ColouringStep> {
        for (sort, SortRegions { partition, nodes }) in self.sorts.iter_mut_enumerated() {
            let bound = bounds.size(sort);
            let finding = if turn == Turn::Calm || bound == 1 {
                partition.suggest(bound)
            } else {
                partition.find_clique(bound).map(Finding::Clique)
            };
            context.charge(1 + std::mem::take(&mut partition.graph.work));
            let vertices = match finding {
                None => continue,
                Some(Finding::Clique(clique)) => clique,
                // With one element there is no choice to make, and the lemma propagates.
                Some(Finding::Merge(one, other)) if bound == 1 => vec![one, other],
                Some(Finding::Merge(one, other)) => {
                    debug_assert!(!context.egraph.are_distinct(nodes[one], nodes[other]));
                    return Some(ColouringStep::Split(nodes[one], nodes[other]));
                }
            };
            let mut clique: Vec<NodeId> = vertices.into_iter().map(|it| nodes[it]).collect();
            clique.sort_unstable();
            let node = clique.pop().expect("the vertices exceed the bound");
            return Some(ColouringStep::Totality { sort, clique, node });
        }
        None
    }

    pub fn push_level(&mut self) {
        self.saved.extend(self.sorts.iter().map(|sort| sort.partition.checkpoint()));
    }

    pub fn backtrack(&mut self, level: usize) {
        let start = level * self.sorts.len();
        for (sort, checkpoint) in self.sorts.iter_mut().zip(self.saved.drain(start..)) {
            sort.partition.restore(checkpoint);
        }
    }
}
