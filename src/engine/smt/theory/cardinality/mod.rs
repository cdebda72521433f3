//! The cardinality solver: the theory EFCC of Reynolds, *Finite Model Finding in Satisfiability
//! Modulo Theories* (2013). Under the literal `|S| ≤ k`, the sort `S` has at most `k` classes.
//!
//! [`bounds`] decides these literals, before all others. The classes of a sort and the disequalities
//! between them form its disequality graph, which then has to be coloured with `k` colours. The
//! solver splits on equations to merge classes, and refutes a bound by a clique of `k + 1` classes,
//! for which [`lemmas`] has the clauses. Two methods choose the splits and find the cliques:
//! [`regions`] is that of the thesis, and [`greedy`], which is ours, is the default.
//!
//! The bounds are no part of the problem, and a refutation never rests on them: making all the
//! literals that this theory introduces false satisfies each of its lemmas.

mod bounds;
mod cliques;
mod graph;
mod greedy;
mod lemmas;
mod regions;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use index_vec::IndexVec;

use self::bounds::{BoundedSort, SizeBounds};
use self::greedy::Greedy;
use self::lemmas::{ColouringStep, Lemmas};
use self::regions::Regions;
use crate::engine::smt::ground::egraph::Merge;
use crate::engine::smt::ground::{Context, Theory, Turn};
use crate::logic::TermId;
use crate::preprocess::{DomainId, InferredSorts};
use crate::sat::cdcl::Lit;

/// How the cardinality solver finds cliques, and chooses the classes to merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CardinalityMethod {
    /// Merge each term, oldest first, into a clique of older terms
    #[default]
    Greedy,
    /// Keep dense regions of the disequality graph, and merge within them
    Regions,
}

/// The state of the method in use.
enum Colouring {
    Greedy(Greedy),
    Regions(Regions),
}

pub struct Cardinality {
    inferred: Rc<InferredSorts>,
    /// The number of each inferred sort among those that are bounded.
    bounded: IndexVec<DomainId, Option<BoundedSort>>,
    bounds: SizeBounds,
    colouring: Colouring,
    lemmas: Lemmas,
}

impl Cardinality {
    pub fn new(
        inferred: Rc<InferredSorts>,
        is_bounded: impl Fn(DomainId) -> bool,
        method: CardinalityMethod,
        context: &mut Context,
    ) -> Self {
        let mut bounds = SizeBounds::new(context);
        let mut bounded = IndexVec::new();
        for sort in inferred.sorts.indices() {
            bounded.push(is_bounded(sort).then(|| bounds.add_sort()));
        }
        let colouring = match method {
            CardinalityMethod::Greedy => Colouring::Greedy(Greedy::new(bounds.sort_count())),
            CardinalityMethod::Regions => Colouring::Regions(Regions::new(bounds.sort_count())),
        };
        Cardinality { inferred, bounded, bounds, colouring, lemmas: Lemmas::default() }
    }

    /// Returns the literal of a split, or else adds a lemma.
    fn carry_out(&mut self, step: ColouringStep, context: &mut Context) -> Option<Lit> {
        match step {
            ColouringStep::Split(one, other) => Some(lemmas::equation(one, other, context)),
            ColouringStep::Totality { sort, clique, node } => {
                debug_assert_eq!(clique.len(), self.bounds.size(sort));
                self.lemmas.add_totality(self.bounds.literal(sort), &clique, node, context);
                None
            }
        }
    }
}

impl Theory for Cardinality {
    fn register(&mut self, term: TermId, context: &mut Context) {
        let node = context.node(term);
        let is_equation = context.egraph.is_equation(node);
        let subject = if is_equation { context.terms.args(term)[0] } else { term };
        let Some(sort) = self.bounded[self.inferred.of(&context.terms, subject)] else { return };
        match &mut self.colouring {
            Colouring::Greedy(greedy) if is_equation => greedy.add_equation(sort, node),
            Colouring::Greedy(greedy) => greedy.add_term(sort, node),
            Colouring::Regions(regions) if is_equation => regions.add_equation(node, context),
            Colouring::Regions(regions) => regions.add_term(sort, node, context),
        }
    }

    fn assign(&mut self, lit: Lit, context: &mut Context) {
        if let Colouring::Regions(regions) = &mut self.colouring {
            regions.assign(lit, context);
        }
    }

    fn merge(&mut self, merge: Merge, context: &mut Context) {
        if let Colouring::Regions(regions) = &mut self.colouring {
            regions.merge(merge, context);
        }
    }

    fn decide(&mut self, turn: Turn, context: &mut Context) -> Option<Lit> {
        if !self.bounds.are_settled() {
            if let Some(bound) = self.bounds.next_decision(context) {
                return Some(bound);
            }
            if !self.bounds.check_total(context) {
                return None;
            }
            if let Colouring::Greedy(greedy) = &mut self.colouring
                && let Some(step) = greedy.find_large_clique(&self.bounds, context)
            {
                return self.carry_out(step, context);
            }
            self.bounds.settle();
        }
        let step = match &mut self.colouring {
            Colouring::Greedy(greedy) => greedy.next_step(turn, &self.bounds, context),
            Colouring::Regions(regions) => regions.next_step(turn, &self.bounds, context),
        };
        self.carry_out(step?, context)
    }

    fn push_level(&mut self) {
        self.bounds.push_level();
        match &mut self.colouring {
            Colouring::Greedy(greedy) => greedy.push_level(),
            Colouring::Regions(regions) => regions.push_level(),
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.bounds.backtrack(level);
        match &mut self.colouring {
            Colouring::Greedy(greedy) => greedy.backtrack(level),
            Colouring::Regions(regions) => regions.backtrack(level),
        }
    }
}
