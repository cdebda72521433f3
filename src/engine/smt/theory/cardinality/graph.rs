//! The disequality graph of one sort, with a partition of its vertices into regions.
//!
//! A vertex is a class of terms, and an edge says that two classes differ. An edge is external if
//! its ends lie in different regions. Each change is recorded on a trail, and can be undone. A
//! vertex stays for good: without the changes, it is alone in a region of its own and has no edges.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::search::Work;

define_index_type! {
    /// A term of the sort. The oldest term of a class stands for it, as a vertex of the graph.
    pub struct VertexId = u32;
}

define_index_type! {
    pub struct RegionId = u32;
}

pub type VertexSet = IndexSet<VertexId, FxBuildHasher>;

const WORK_PER_EDGE: Work = 4;
/// For a vertex to enter a region, or to leave it.
const WORK_PER_MEMBERSHIP: Work = 8;

struct Vertex {
    region: RegionId,
    neighbours: VertexSet,
    external_degree: usize,
    /// Set once an older vertex stands for its class. It then has no edges, and is in no region.
    merged_into: Option<VertexId>,
}

#[derive(Default)]
struct Region {
    members: VertexSet,
    external_edges: usize,
}

#[derive(Clone, Copy)]
enum Change {
    AddedEdge(VertexId, VertexId),
    RemovedEdge(VertexId, VertexId),
    Moved { vertex: VertexId, from: RegionId },
    Merged(VertexId),
}

#[derive(Default)]
pub struct Graph {
    /// The work done since the owner last took it.
    pub work: Work,
    vertices: IndexVec<VertexId, Vertex>,
    regions: IndexVec<RegionId, Region>,
    /// The regions that have members, the largest first, and among equals the oldest.
    by_size: BTreeSet<(Reverse<usize>, RegionId)>,
    class_count: usize,
    trail: Vec<Change>,
}

impl Graph {
    pub fn add_vertex(&mut self) -> VertexId {
        let vertex = self.vertices.push(Vertex {
            region: self.regions.push(Region::default()),
            neighbours: VertexSet::default(),
            external_degree: 0,
            merged_into: None,
        });
        self.enter_region(vertex);
        self.class_count += 1;
        vertex
    }

    pub fn class_count(&self) -> usize {
        self.class_count
    }

    /// The vertex that stands for the class of `term`.
    pub fn find(&mut self, mut term: VertexId) -> VertexId {
        while let Some(older) = self.vertices[term].merged_into {
            self.work += 1;
            term = older;
        }
        term
    }

    pub fn are_adjacent(&self, one: VertexId, other: VertexId) -> bool {
        self.vertices[one].neighbours.contains(&other)
    }

    pub fn neighbours(&self, vertex: VertexId) -> &VertexSet {
        &self.vertices[vertex].neighbours
    }

    pub fn external_degree(&self, vertex: VertexId) -> usize {
        self.vertices[vertex].external_degree
    }

    pub fn internal_degree(&self, vertex: VertexId) -> usize {
        self.neighbours(vertex).len() - self.external_degree(vertex)
    }

    pub fn region(&self, vertex: VertexId) -> RegionId {
        self.vertices[vertex].region
    }

    pub fn members(&self, region: RegionId) -> &VertexSet {
        &self.regions[region].members
    }

    pub fn external_edges(&self, region: RegionId) -> usize {
        self.regions[region].external_edges
    }

    pub fn regions_by_size(&self) -> impl Iterator<Item = RegionId> + '_ {
        self.by_size.iter().map(|&(_, region)| region)
    }

    /// Notes that the classes of two terms differ.
    pub fn separate(&mut self, one: VertexId, other: VertexId) {
        let (one, other) = (self.find(one), self.find(other));
        self.add_edge(one, other);
    }

    /// Makes one vertex of the classes of two terms, which are not known to differ.
    ///
    /// Of their two regions, it lies in the one where it has more neighbours.
    pub fn merge(&mut self, one: VertexId, other: VertexId) {
        let (one, other) = (self.find(one), self.find(other));
        debug_assert!(one != other && !self.are_adjacent(one, other));
        let (older, younger) = (one.min(other), one.max(other));
        while let Some(&neighbour) = self.neighbours(younger).last() {
            self.unlink(younger, neighbour);
            self.trail.push(Change::RemovedEdge(younger, neighbour));
            self.add_edge(older, neighbour);
        }
        self.leave_region(younger);
        self.vertices[younger].merged_into = Some(older);
        self.class_count -= 1;
        self.trail.push(Change::Merged(younger));

        let there = self.region(younger);
        if there != self.region(older) && self.members(there).len() > self.internal_degree(older) {
            self.work += self.members(there).len() as Work;
            let members = self.members(there).iter();
            let degree_there = members.filter(|&&member| self.are_adjacent(older, member)).count();
            if degree_there > self.internal_degree(older) {
                self.move_vertex(older, there);
            }
        }
    }

    /// Moves the members of the smaller region into the larger, which it returns.
    pub fn combine(&mut self, one: RegionId, other: RegionId) -> RegionId {
        debug_assert_ne!(one, other);
        let is_smaller = self.members(one).len() < self.members(other).len();
        let (from, into) = if is_smaller { (one, other) } else { (other, one) };
        while let Some(&vertex) = self.members(from).last() {
            self.move_vertex(vertex, into);
        }
        into
    }

    pub fn trail_len(&self) -> usize {
        self.trail.len()
    }

    /// The regions that have gained an edge or a member, or lost a member to another region, since
    /// the trail had this length.
    pub fn changed_regions(&mut self, since: usize) -> Vec<RegionId> {
        self.work += (self.trail.len() - since) as Work;
        let mut regions = Vec::new();
        for &change in &self.trail[since..] {
            match change {
                Change::AddedEdge(one, other) => {
                    regions.extend([self.region(one), self.region(other)]);
                }
                Change::Moved { vertex, from } => regions.extend([from, self.region(vertex)]),
                Change::RemovedEdge(..) | Change::Merged(_) => {}
            }
        }
        regions.sort_unstable();
        regions.dedup();
        regions
    }

    /// Undoes changes until the trail has this length.
    pub fn undo_to(&mut self, trail_len: usize) {
        for index in (trail_len..self.trail.len()).rev() {
            match self.trail[index] {
                Change::AddedEdge(one, other) => self.unlink(one, other),
                Change::RemovedEdge(one, other) => self.link(one, other),
                Change::Moved { vertex, from } => self.set_region(vertex, from),
                Change::Merged(vertex) => {
                    self.vertices[vertex].merged_into = None;
                    self.enter_region(vertex);
                    self.class_count += 1;
                }
            }
        }
        self.trail.truncate(trail_len);
    }

    fn add_edge(&mut self, one: VertexId, other: VertexId) {
        debug_assert_ne!(one, other);
        self.work += 1;
        if !self.are_adjacent(one, other) {
            self.link(one, other);
            self.trail.push(Change::AddedEdge(one, other));
        }
    }

    fn move_vertex(&mut self, vertex: VertexId, into: RegionId) {
        self.trail.push(Change::Moved { vertex, from: self.region(vertex) });
        self.set_region(vertex, into);
    }

    // The methods below keep the counters right, and leave the trail alone.

    fn link(&mut self, one: VertexId, other: VertexId) {
        self.work += WORK_PER_EDGE;
        self.vertices[one].neighbours.insert(other);
        self.vertices[other].neighbours.insert(one);
        self.count_edge(one, other);
    }

    fn unlink(&mut self, one: VertexId, other: VertexId) {
        self.work += WORK_PER_EDGE;
        self.vertices[one].neighbours.swap_remove(&other);
        self.vertices[other].neighbours.swap_remove(&one);
        self.uncount_edge(one, other);
    }

    fn count_edge(&mut self, one: VertexId, other: VertexId) {
        if self.region(one) != self.region(other) {
            for end in [one, other] {
                self.vertices[end].external_degree += 1;
                self.regions[self.vertices[end].region].external_edges += 1;
            }
        }
    }

    fn uncount_edge(&mut self, one: VertexId, other: VertexId) {
        if self.region(one) != self.region(other) {
            for end in [one, other] {
                self.vertices[end].external_degree -= 1;
                self.regions[self.vertices[end].region].external_edges -= 1;
            }
        }
    }

    fn set_region(&mut self, vertex: VertexId, region: RegionId) {
        let degree = self.neighbours(vertex).len();
        self.work += degree as Work;
        for index in 0..degree {
            self.uncount_edge(vertex, self.neighbours(vertex)[index]);
        }
        self.leave_region(vertex);
        self.vertices[vertex].region = region;
        self.enter_region(vertex);
        for index in 0..degree {
            self.count_edge(vertex, self.neighbours(vertex)[index]);
        }
    }

    fn enter_region(&mut self, vertex: VertexId) {
        self.work += WORK_PER_MEMBERSHIP;
        let region = self.region(vertex);
        let members = &mut self.regions[region].members;
        self.by_size.remove(&(Reverse(members.len()), region));
        members.insert(vertex);
        self.by_size.insert((Reverse(members.len()), region));
    }

    fn leave_region(&mut self, vertex: VertexId) {
        self.work += WORK_PER_MEMBERSHIP;
        let region = self.region(vertex);
        let members = &mut self.regions[region].members;
        self.by_size.remove(&(Reverse(members.len()), region));
        members.swap_remove(&vertex);
        if !members.is_empty() {
            self.by_size.insert((Reverse(members.len()), region));
        }
    }

    /// Panics unless the regions partition the classes, and every counter is right.
    #[cfg(test)]
    pub fn check_invariants(&self) {
        for (id, vertex) in self.vertices.iter_enumerated() {
            assert_eq!(self.members(vertex.region).contains(&id), vertex.merged_into.is_none());
            assert!(vertex.merged_into.is_none() || vertex.neighbours.is_empty());
            assert!(vertex.neighbours.iter().all(|&it| it != id && self.are_adjacent(it, id)));
            let external = vertex.neighbours.iter().filter(|&&it| self.region(it) != vertex.region);
            assert_eq!(vertex.external_degree, external.count());
        }
        let mut by_size = BTreeSet::new();
        for (id, Region { members, external_edges }) in self.regions.iter_enumerated() {
            assert!(members.iter().all(|&member| self.region(member) == id));
            let degrees = members.iter().map(|&member| self.external_degree(member));
            assert_eq!(*external_edges, degrees.sum::<usize>());
            if !members.is_empty() {
                by_size.insert((Reverse(members.len()), id));
            }
        }
        assert_eq!(self.by_size, by_size);
        let classes = self.vertices.iter().filter(|vertex| vertex.merged_into.is_none());
        assert_eq!(self.class_count, classes.count());
    }
}
