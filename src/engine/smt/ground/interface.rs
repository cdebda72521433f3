//! What a theory must do to take part in the ground search.
//!
//! The theories share their equalities through the e-graph. Every ground term has a node there, and
//! so has every atom. A theory is notified of the merges of classes, and propagates an equality by
//! implying or deciding the literal of an equation. It acts on the search through the [`Context`].

use rustc_hash::FxHashMap;

use super::Context;
use super::egraph::{Egraph, Merge, NodeId};
use crate::logic::{Rational, TermId};
use crate::sat::cdcl::{Lit, Var};

/// The values of some classes of numbers and bit-vectors, by their roots.
pub type Numbers = FxHashMap<NodeId, Rational>;

/// When a theory is asked for a decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Before any other decision: the time to choose the bounds under which to search.
    First,
    /// When no variable of a recent conflict is open: the time to split.
    Calm,
}

#[allow(unused_variables, reason = "the default methods do nothing")]
pub trait Theory {
    /// Called once for each term and atom of any theory, after its arguments, at any level.
    ///
    /// Backtracking does not remove the term. The theory calls [`Context::listen`] for the literals that it wants.
    fn register(&mut self, term: TermId, context: &mut Context) {}

    /// Called when a variable that the theory listens to is assigned. `lit` is the true literal.
    fn assign(&mut self, lit: Lit, context: &mut Context) {}

    /// Called when two classes of terms merge, of any sort but that of the truth values.
    fn merge(&mut self, merge: Merge, context: &mut Context) {}

    /// Draws consequences, once clauses and congruence have none left.
    fn propagate(&mut self, context: &mut Context) {}

    /// Appends the literals from which it implied `lit`. All were true before that.
    fn explain(&mut self, lit: Lit, egraph: &mut Egraph, because: &mut Vec<Lit>) {
        unreachable!("a theory that implies literals explains them")
    }

    /// An open literal to decide. If it also makes atoms or lemmas, it is asked again after them.
    fn decide(&mut self, turn: Turn, context: &mut Context) -> Option<Lit> {
        None
    }

    /// The value that it would like for a variable that it listens to, which is about to be decided.
    fn phase(&self, var: Var) -> Option<Lit> {
        None
    }

    /// Judges a total assignment. It accepts by adding no conflict, lemma or atom.
    ///
    /// A theory is asked only when those before it have accepted.
    fn final_check(&mut self, context: &mut Context) {}

    /// Adds the values that it gives to classes, under an assignment that it has accepted.
    fn evaluate(&self, context: &Context, numbers: &mut Numbers) {}

    /// A decision opens a new level.
    fn push_level(&mut self) {}

    /// The levels above `level` are undone. There is at least one.
    fn backtrack(&mut self, level: usize) {}

    /// Panics unless its invariants hold, once propagation has ended without a conflict.
    #[cfg(test)]
    fn check_invariants(&self) {}
}
