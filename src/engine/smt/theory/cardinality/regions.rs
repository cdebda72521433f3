//! Looks for a large clique in a disequality graph, region by region.
//!
//! A vertex of low degree is in no large clique. Peeling those off leaves dense regions with no
//! edge between them, and each is searched greedily. A clique may be missed: the sweep finds it.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::engine::smt::ground::egraph::NodeId;

/// From how many of its vertices a region is searched.
const STARTS: usize = 4;

pub fn find_clique(edges: impl Iterator<Item = [NodeId; 2]>, size: usize) -> Option<Vec<NodeId>> {
    let (mut nodes, mut neighbours) = (Vec::new(), Vec::<Vec<usize>>::new());
    let mut vertex_of = FxHashMap::default();
    for edge in edges {
        let [one, other] = edge.map(|node| {
            *vertex_of.entry(node).or_insert_with(|| {
                nodes.push(node);
                neighbours.push(Vec::new());
                nodes.len() - 1
            })
        });
        neighbours[one].push(other);
        neighbours[other].push(one);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let clique = regions(&neighbours, size).into_iter().find_map(|region| {
        (0..region.len().min(STARTS)).find_map(|start| grow(&neighbours, &region, start, size))
    })?;
    Some(clique.into_iter().map(|vertex| nodes[vertex]).collect())
}

/// The connected parts of the graph that can hold a clique of `size`, densest vertices first.
fn regions(neighbours: &[Vec<usize>], size: usize) -> Vec<Vec<usize>> {
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut peeled: Vec<usize> = (0..degrees.len()).filter(|&v| degrees[v] + 1 < size).collect();
    while let Some(vertex) = peeled.pop() {
        for &other in &neighbours[vertex] {
            degrees[other] -= 1;
            if degrees[other] + 2 == size {
                peeled.push(other);
            }
        }
    }
    let is_left = |vertex: &usize| degrees[*vertex] + 1 >= size;
    let mut left: Vec<usize> = (0..degrees.len()).filter(is_left).collect();
    let mut connected = UnionFind::<usize>::new(degrees.len());
    for &vertex in &left {
        for other in neighbours[vertex].iter().copied().filter(is_left) {
            connected.union(vertex, other);
        }
    }
    let region = connected.into_labeling();
    left.sort_by_key(|&vertex| (region[vertex], std::cmp::Reverse(degrees[vertex])));
    left.chunk_by(|&one, &other| region[one] == region[other]).map(<[usize]>::to_vec).collect()
}

fn grow(
    neighbours: &[Vec<usize>],
    region: &[usize],
    start: usize,
    size: usize,
) -> Option<Vec<usize>> {
    let mut clique = vec![region[start]];
    for &vertex in region {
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
    fn finds_a_clique_beside_a_denser_region_that_has_none() {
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
