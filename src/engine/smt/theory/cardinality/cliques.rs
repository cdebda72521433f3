//! Looks for a clique of a given size in a whole disequality graph.
//!
//! A vertex of low degree is in no large clique. Removing those, again and again, leaves the core of
//! the graph, and each connected component of the core is searched greedily. A clique may be missed.

use std::cmp::Reverse;

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use crate::engine::smt::ground::egraph::NodeId;
use crate::tunables::tunables;

pub fn find_clique(edges: impl Iterator<Item = [NodeId; 2]>, size: usize) -> Option<Vec<NodeId>> {
    let mut nodes = IndexSet::<NodeId, FxBuildHasher>::default();
    let mut neighbours: Vec<Vec<usize>> = Vec::new();
    for edge in edges {
        let [one, other] = edge.map(|node| nodes.insert_full(node).0);
        neighbours.resize(nodes.len(), Vec::new());
        neighbours[one].push(other);
        neighbours[other].push(one);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    for component in core_components(&neighbours, size) {
        for &start in component.iter().take(tunables().clique_search_starts) {
            if let Some(clique) = grow(&neighbours, &component, start, size) {
                return Some(clique.into_iter().map(|vertex| nodes[vertex]).collect());
            }
        }
    }
    None
}

/// The connected parts of the graph that can hold a clique of `size`, each by falling degree.
fn core_components(neighbours: &[Vec<usize>], size: usize) -> Vec<Vec<usize>> {
    let least_degree = size - 1;
    let vertices = 0..neighbours.len();
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut to_remove: Vec<usize> =
        vertices.clone().filter(|&vertex| degrees[vertex] < least_degree).collect();
    while let Some(vertex) = to_remove.pop() {
        for &other in &neighbours[vertex] {
            if degrees[other] == least_degree {
                to_remove.push(other);
            }
            degrees[other] -= 1;
        }
    }

    let is_in_core = |vertex: &usize| degrees[*vertex] >= least_degree;
    let mut core: Vec<usize> = vertices.filter(is_in_core).collect();
    let mut connected = UnionFind::<usize>::new(degrees.len());
    for &vertex in &core {
        for other in neighbours[vertex].iter().copied().filter(is_in_core) {
            connected.union(vertex, other);
        }
    }
    let component = connected.into_labeling();
    core.sort_by_key(|&vertex| (component[vertex], Reverse(degrees[vertex])));
    core.chunk_by(|&one, &other| component[one] == component[other]).map(Vec::from).collect()
}

/// Adds to `start` each vertex of `component` that is adjacent to all so far, up to `size`.
fn grow(
    neighbours: &[Vec<usize>],
    component: &[usize],
    start: usize,
    size: usize,
) -> Option<Vec<usize>> {
    let mut clique = vec![start];
    for &vertex in component {
        if clique.iter().all(|member| neighbours[vertex].binary_search(member).is_ok()) {
            clique.push(vertex);
            if clique.len() == size {
                return Some(clique);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_clique_beside_a_denser_component_that_has_none() {
        let bipartite = (0..6).flat_map(|left| (6..12).map(move |right| [left, right]));
        let complete = (20..24).flat_map(|one| (20..one).map(move |other| [one, other]));
        let edges =
            bipartite.chain(complete).chain([[0, 30], [30, 20]]).map(|e| e.map(NodeId::new));
        let mut clique = find_clique(edges.clone(), 4).expect("the complete part");
        clique.sort_unstable();
        assert_eq!(clique, [20, 21, 22, 23].map(NodeId::new));
        assert_eq!(find_clique(edges, 5), None);
    }
}
