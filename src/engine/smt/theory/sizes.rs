//! The cardinality literals of the input: a sort has at most so many elements.
//!
//! A false one has witnesses, which are new constants that all differ. A true one is enforced by
//! the pigeonhole principle, on classes that a greedy search for a clique of disequalities picks.
//!
//! All bounds on a sort share its witnesses. A model can make as many of the first ones differ as
//! the sort has elements, and thereby satisfies the lemmas of all the bounds at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Needs, state};
use crate::engine::smt::ground::egraph::NodeId;
use crate::engine::smt::ground::{Context, Theory};
use crate::logic::rewrite::fresh_constant;
use crate::logic::{Op, SortId, TermId, TheoryOp};
use crate::sat::cdcl::Lit;
use crate::search::Work;

#[derive(Default)]
pub struct SizeLiterals {
    /// Each atom with its sort and its bound.
    atoms: Vec<(TermId, SortId, usize)>,
    has_witnesses: FxHashSet<TermId>,
    witnesses: FxHashMap<SortId, Vec<TermId>>,
}

fn all_differ(terms: &[TermId], context: &mut Context) -> TermId {
    context.terms.make(Op::Distinct, terms, SortId::BOOL)
}

/// `count` terms of different classes among `nodes`, if there are so many, and whether they are
/// all known to differ.
fn greedy_clique(
    nodes: impl Iterator<Item = NodeId>,
    count: usize,
    context: &mut Context,
) -> Option<(Vec<TermId>, bool)> {
    let (egraph, mut classes) = (&context.egraph, FxHashSet::default());
    let (mut clique, mut others) = (Vec::new(), Vec::new());
    for node in nodes.filter(|&node| classes.insert(egraph.root(node))) {
        let fits = clique.iter().all(|&member| egraph.are_distinct(member, node));
        if fits { clique.push(node) } else { others.push(node) }
    }
    let terms: Vec<TermId> =
        clique.iter().chain(&others).take(count).map(|&node| egraph.term(node)).collect();
    context.charge((classes.len() * clique.len()) as Work);
    (terms.len() == count).then_some((terms, clique.len() >= count))
}

impl Theory for SizeLiterals {
    fn register(&mut self, term: TermId, context: &mut Context) {
        if let Op::Theory(TheoryOp::AtMost(bound)) = context.terms.op(term) {
            self.atoms.push((
                term,
                context.terms.sort(context.terms.args(term)[0]),
                bound as usize,
            ));
        }
    }

    fn final_check(&mut self, context: &mut Context) {
        if self.atoms.is_empty() {
            return;
        }
        let needs = Needs::of(context);
        for (atom, sort, bound) in self.atoms.clone() {
            let lit = context.literal(atom);
            if context.value(lit) == Some(true) {
                pigeonhole(lit, sort, bound, &needs, context);
            } else if self.has_witnesses.insert(atom) {
                let witnesses = self.witnesses.entry(sort).or_default();
                while witnesses.len() <= bound {
                    let Context { signature, terms, .. } = context;
                    witnesses.push(fresh_constant(signature, terms, "witness", sort));
                }
                state(&[atom, all_differ(&witnesses[..=bound], context)], context);
            }
        }
    }
}

/// If `sort` has more than `bound` classes, states that `lit` makes two of `bound + 1` terms equal.
fn pigeonhole(lit: Lit, sort: SortId, bound: usize, needs: &Needs, context: &mut Context) {
    let mut nodes = needs.nodes.clone();
    nodes.retain(|&node| context.terms.sort(context.egraph.term(node)) == sort);
    context.charge(needs.nodes.len() as Work);
    // The newest terms of a clique may differ for simpler reasons than the oldest.
    let newest = greedy_clique(nodes.iter().rev().copied(), bound + 1, context);
    let newest = newest.filter(|&(_, is_clique)| is_clique);
    let oldest = greedy_clique(nodes.into_iter(), bound + 1, context);
    for (terms, _) in oldest.into_iter().chain(newest) {
        let differ = all_differ(&terms, context);
        let differ = context.literal(differ);
        context.lemma(&[!lit, !differ]);
    }
}
