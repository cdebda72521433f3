//! A perfect discrimination tree: a trie over the cells of terms, which finds exactly those that
//! generalise a query, with the matching substitutions (McCune 1992).
//!
//! A key is no variable, and its variables are numbered by first occurrence. Every node lies on the
//! path of some value.

use smallvec::SmallVec;

use crate::engine::saturation::term::{Head, Term, subterm};

type NodeId = u32;

/// It has no edges and no values, and stands for a missing root.
const EMPTY: NodeId = 0;

/// With more edges than this, a node is searched by bisection.
const FEW_EDGES: usize = 8;

#[derive(Clone, Copy)]
struct Edge {
    head: Head,
    child: NodeId,
}

pub struct DiscriminationTree<T> {
    /// By head.
    roots: Vec<NodeId>,
    /// By node, in the order of their heads.
    edges: Vec<SmallVec<[Edge; 3]>>,
    /// By node.
    values: Vec<Vec<T>>,
    unused: Vec<NodeId>,
}

/// The state of a query, which is kept from one to the next for its memory.
#[derive(Default)]
pub struct Retrieval {
    /// For each variable of the key, the offset in the query of the term that it matches.
    pub bindings: Vec<u32>,
    pub nodes_visited: u64,
}

impl<T> Default for DiscriminationTree<T> {
    fn default() -> Self {
        let (roots, unused) = Default::default();
        DiscriminationTree { roots, edges: vec![SmallVec::new()], values: vec![Vec::new()], unused }
    }
}

impl<T> DiscriminationTree<T> {
    pub fn bytes(&self) -> usize {
        self.edges.capacity() * (size_of::<SmallVec<[Edge; 3]>>() + size_of::<Vec<T>>())
    }

    #[inline]
    fn root(&self, head: Head) -> NodeId {
        debug_assert!(!head.is_variable());
        self.roots.get(head.index()).copied().unwrap_or(EMPTY)
    }

    #[inline]
    pub fn has_keys_with(&self, head: Head) -> bool {
        self.root(head) != EMPTY
    }

    fn new_node(&mut self) -> NodeId {
        self.unused.pop().unwrap_or_else(|| {
            self.edges.push(SmallVec::new());
            self.values.push(Vec::new());
            (self.edges.len() - 1) as NodeId
        })
    }

    fn find_edge(&self, node: NodeId, head: Head) -> Result<usize, usize> {
        self.edges[node as usize].binary_search_by_key(&head, |edge| edge.head)
    }

    pub fn insert(&mut self, key: &Term, value: T) {
        let top = key[0].head;
        if self.root(top) == EMPTY {
            self.roots.resize(self.roots.len().max(top.index() + 1), EMPTY);
            self.roots[top.index()] = self.new_node();
        }
        let mut node = self.root(top);
        for cell in &key[1..] {
            node = match self.find_edge(node, cell.head) {
                Ok(place) => self.edges[node as usize][place].child,
                Err(place) => {
                    let child = self.new_node();
                    self.edges[node as usize].insert(place, Edge { head: cell.head, child });
                    child
                }
            };
        }
        let values = &mut self.values[node as usize];
        // Most keys have one value.
        values.reserve_exact(usize::from(values.is_empty()));
        values.push(value);
    }

    /// Removes a value of `key` that `is_it`, and the nodes that only it needed.
    pub fn remove(&mut self, key: &Term, is_it: impl Fn(&T) -> bool) {
        let mut node = self.root(key[0].head);
        let mut path = Vec::with_capacity(key.len());
        for cell in &key[1..] {
            let place = self.find_edge(node, cell.head).expect("the key was inserted");
            path.push((node, place));
            node = self.edges[node as usize][place].child;
        }
        let values = &mut self.values[node as usize];
        values.remove(values.iter().position(is_it).expect("the value was inserted"));
        while self.values[node as usize].is_empty() && self.edges[node as usize].is_empty() {
            self.values[node as usize] = Vec::new();
            self.unused.push(node);
            let Some((parent, place)) = path.pop() else {
                self.roots[key[0].head.index()] = EMPTY;
                break;
            };
            self.edges[parent as usize].remove(place);
            node = parent;
        }
    }

    /// The first value whose key generalises `query` and that is accepted, given the bindings.
    /// These are then left in `retrieval`.
    #[inline]
    pub fn find<'t>(
        &'t self,
        query: &Term,
        retrieval: &mut Retrieval,
        mut accepts: impl FnMut(&T, &[u32]) -> bool,
    ) -> Option<&'t T> {
        let root = self.root(query[0].head);
        if root == EMPTY {
            return None;
        }
        retrieval.bindings.clear();
        self.find_below(root, query, 1, retrieval, &mut accepts)
    }

    fn find_below<'t>(
        &'t self,
        node: NodeId,
        query: &Term,
        offset: usize,
        retrieval: &mut Retrieval,
        accepts: &mut impl FnMut(&T, &[u32]) -> bool,
    ) -> Option<&'t T> {
        retrieval.nodes_visited += 1;
        let Some(cell) = query.get(offset) else {
            let values = &self.values[node as usize];
            retrieval.nodes_visited += values.len() as u64 / 4;
            return values.iter().find(|value| accepts(value, &retrieval.bindings));
        };
        let mut edges = &self.edges[node as usize][..];
        let after = offset + cell.size as usize;
        while let Some((edge, rest)) = edges.split_last()
            && edge.head.is_variable()
        {
            edges = rest;
            let found = match retrieval.bindings.get(edge.head.index()) {
                Some(&bound) if query[bound as usize] != *cell => continue,
                Some(&bound) if *subterm(query, bound as usize) != query[offset..after] => continue,
                Some(_) => self.find_below(edge.child, query, after, retrieval, accepts),
                None => {
                    retrieval.bindings.push(offset as u32);
                    let found = self.find_below(edge.child, query, after, retrieval, accepts);
                    if found.is_none() {
                        retrieval.bindings.pop();
                    }
                    found
                }
            };
            if found.is_some() {
                return found;
            }
        }
        let edge = if edges.len() <= FEW_EDGES {
            edges.iter().find(|edge| edge.head == cell.head)?
        } else {
            &edges[edges.binary_search_by_key(&cell.head, |edge| edge.head).ok()?]
        };
        self.find_below(edge.child, query, offset + 1, retrieval, accepts)
    }
}
