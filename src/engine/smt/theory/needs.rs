//! What a model of the current assignment must get right.
//!
//! It must interpret the relevant nodes. Two relevant classes may share a value, unless a false
//! equation parts them, or both are arguments at which functions or arrays are looked up.

use std::hash::Hash;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::{Egraph, NodeId};
use crate::logic::{Op, TheoryOp};
use crate::search::Work;

pub struct Needs {
    is_relevant: IndexVec<NodeId, bool>,
    /// The relevant nodes, oldest first.
    pub nodes: Vec<NodeId>,
    /// The sides of the relevant false equations.
    pub apart: Vec<[NodeId; 2]>,
    /// The arguments at which something is looked up, each with the node that does so.
    pub lookups: Vec<(NodeId, NodeId)>,
}

impl Needs {
    pub fn of(context: &mut Context) -> Needs {
        let is_relevant = context.relevant_nodes();
        let nodes: Vec<NodeId> = is_relevant.indices().filter(|&node| is_relevant[node]).collect();
        context.charge((context.sat.variable_count() + 4 * nodes.len()) as Work);
        let (egraph, mut apart, mut lookups) = (&context.egraph, Vec::new(), Vec::new());
        for &node in &nodes {
            match (context.terms.op(egraph.term(node)), egraph.args(node)) {
                (Op::Equal, &[left, right]) if egraph.root(node) == NodeId::FALSE => {
                    apart.push([left, right])
                }
                (Op::App(_) | Op::Distinct, args) => {
                    lookups.extend(args.iter().map(|&arg| (arg, node)))
                }
                (Op::Theory(TheoryOp::Select | TheoryOp::Store), args) => {
                    lookups.push((args[1], node))
                }
                _ => {}
            }
        }
        Needs { is_relevant, nodes, apart, lookups }
    }

    pub fn is_relevant(&self, node: NodeId) -> bool {
        self.is_relevant.get(node) == Some(&true)
    }

    /// Pairs from classes that must not share a value, to which `value` gives the same one.
    pub fn coincidences<V: Eq + Hash>(
        &self,
        egraph: &Egraph,
        value: impl Fn(NodeId) -> Option<V>,
    ) -> Vec<[NodeId; 2]> {
        let coincide =
            |&[one, other]: &[NodeId; 2]| value(one).is_some_and(|v| Some(v) == value(other));
        let mut pairs: Vec<[NodeId; 2]> = self.apart.iter().copied().filter(coincide).collect();
        let (mut seen, mut holders) = (FxHashSet::default(), FxHashMap::default());
        for &(node, _) in &self.lookups {
            if !seen.insert(egraph.root(node)) {
                continue;
            }
            if let Some(value) = value(node) {
                let holder = *holders.entry(value).or_insert(node);
                if holder != node {
                    pairs.push([holder, node]);
                }
            }
        }
        pairs
    }
}
