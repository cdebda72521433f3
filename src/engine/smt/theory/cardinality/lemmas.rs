//! The clique lemma: under `|S| ≤ k`, two of any `k + 1` terms are equal.
//!
//! It is stated in two parts, so that all terms share the `k²` equations within a clique:
//!
//! ```text
//! all(c₁ … cₖ)  ↔  |S| ≤ k  ∧  ⋀ cᵢ ≠ cⱼ
//! all(c₁ … cₖ)  →  t = c₁ ∨ … ∨ t = cₖ          (totality)
//! ```

use rustc_hash::FxHashMap;

use super::bounds::BoundedSort;
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::NodeId;
use crate::sat::cdcl::Lit;

/// What a method of colouring asks for next.
pub enum ColouringStep {
    /// To decide that two classes, which are not known to differ, are equal.
    Split(NodeId, NodeId),
    /// To state that `node` equals a member of `clique`, which is as large as `sort` may be.
    Totality { sort: BoundedSort, clique: Vec<NodeId>, node: NodeId },
}

#[derive(Default)]
pub struct Lemmas {
    /// For a clique, the literal which says that its members are all the elements of their sort.
    exhaustive: FxHashMap<Vec<NodeId>, Lit>,
}

pub fn equation(one: NodeId, other: NodeId, context: &mut Context) -> Lit {
    context.equation(context.egraph.term(one), context.egraph.term(other))
}

impl Lemmas {
    /// `bound` says that the sort has at most as many elements as `clique`.
    pub fn add_totality(
        &mut self,
        bound: Lit,
        clique: &[NodeId],
        node: NodeId,
        context: &mut Context,
    ) {
        let exhaustive = self.exhaustive_literal(bound, clique, context);
        let mut lemma: Vec<Lit> =
            clique.iter().map(|&member| equation(node, member, context)).collect();
        lemma.push(!exhaustive);
        context.lemma(&lemma);
    }

    fn exhaustive_literal(&mut self, bound: Lit, clique: &[NodeId], context: &mut Context) -> Lit {
        if clique.len() == 1 {
            return bound;
        }
        if let Some(&known) = self.exhaustive.get(clique) {
            return known;
        }
        // The ways in which the clique can fail to be exhaustive.
        let mut failures = vec![!bound];
        for (index, &one) in clique.iter().enumerate() {
            for &other in &clique[..index] {
                failures.push(equation(one, other, context));
            }
        }
        let exhaustive = context.fresh(None);
        for &failure in &failures {
            context.lemma(&[!exhaustive, !failure]);
        }
        failures.push(exhaustive);
        context.lemma(&failures);
        self.exhaustive.insert(clique.to_vec(), exhaustive);
        exhaustive
    }
}
