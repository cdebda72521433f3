//! Greedy colouring of the disequality graph, which needs no copy of the graph.
//!
//! A sweep over the terms, oldest first, keeps for each sort a clique of at most as many classes as
//! its bound allows. It tries to merge each other class into a member of the clique. Where none will
//! do, the class joins the clique, or else refutes the bound. So each term behind the sweep shares a
//! class with a member.
//!
//! A large clique among young terms would be found late in this way. Whenever the bounds have been
//! decided anew, [`cliques`] therefore searches the whole graph once.

use index_vec::{IndexVec, index_vec};

use super::bounds::{BoundedSort, SizeBounds};
use super::cliques;
use super::lemmas::ColouringStep;
use crate::engine::smt::ground::egraph::{Egraph, NodeId};
use crate::engine::smt::ground::{Context, Turn};
use crate::search::Work;

#[derive(Clone, Default)]
struct SortClique {
    clique: Vec<NodeId>,
    equations: Vec<NodeId>,
    /// The number of equations and the bound when the whole graph was last searched.
    searched_equations: usize,
    searched_size: usize,
}

struct SweptTerm {
    node: NodeId,
    sort: BoundedSort,
    /// The member of the clique with which it last shared a class. As with saved phases, the next
    /// split tries that one first.
    partner: NodeId,
}

/// How far the sweeps have got on the current branch.
#[derive(Clone, Copy, Default)]
struct SweepCursor {
    /// The number of terms swept in each [`Turn`]. The first takes only sorts of one element, whose
    /// terms need no choice.
    swept: [usize; 2],
    /// The length of [`Greedy::grown`].
    grown: usize,
}

pub struct Greedy {
    sorts: IndexVec<BoundedSort, SortClique>,
    terms: Vec<SweptTerm>,
    /// The sorts whose cliques have gained a member, in order, for backtracking.
    grown: Vec<BoundedSort>,
    position: SweepCursor,
    /// The position at the start of each decision level.
    saved: Vec<SweepCursor>,
}

impl Greedy {
    pub fn new(sort_count: usize) -> Greedy {
        Greedy {
            sorts: index_vec![SortClique::default(); sort_count],
            terms: Vec::new(),
            grown: Vec::new(),
            position: SweepCursor::default(),
            saved: Vec::new(),
        }
    }

    pub fn add_term(&mut self, sort: BoundedSort, node: NodeId) {
        self.terms.push(SweptTerm { node, sort, partner: node });
    }

    pub fn add_equation(&mut self, sort: BoundedSort, equation: NodeId) {
        self.sorts[sort].equations.push(equation);
    }

    /// Looks for a clique that exceeds its bound, in each sort with new equations or a new bound.
    pub fn find_large_clique(
        &mut self,
        bounds: &SizeBounds,
        context: &mut Context,
    ) -> Option<ColouringStep> {
        for (sort, state) in self.sorts.iter_mut_enumerated() {
            let size = bounds.size(sort);
            let is_unchanged =
                state.searched_equations == state.equations.len() && state.searched_size == size;
            if size == 1 || is_unchanged {
                continue;
            }
            state.searched_equations = state.equations.len();
            state.searched_size = size;
            context.charge(4 * state.equations.len() as Work);

            let egraph = &context.egraph;
            let false_equations =
                state.equations.iter().filter(|&&equation| egraph.root(equation) == NodeId::FALSE);
            let edges = false_equations.map(|&equation| egraph.sides(equation));
            let Some(roots) = cliques::find_clique(edges, size + 1) else { continue };
            // The oldest terms of the classes make a lemma that applies on more branches.
            let mut clique: Vec<NodeId> =
                roots.into_iter().map(|root| egraph.class(root).min().unwrap_or(root)).collect();
            clique.sort_unstable();
            let node = clique.pop().expect("the clique exceeds the bound");
            return Some(ColouringStep::Totality { sort, clique, node });
        }
        None
    }

    /// Sweeps on, until a term needs a split or a lemma.
    pub fn next_step(
        &mut self,
        turn: Turn,
        bounds: &SizeBounds,
        context: &mut Context,
    ) -> Option<ColouringStep> {
        while let Some(term) = self.terms.get_mut(self.position.swept[turn as usize]) {
            let clique = &mut self.sorts[term.sort].clique;
            let size = bounds.size(term.sort);
            context.charge(1 + clique.len() as Work / 2);
            let class = context.egraph.root(term.node);
            if let Some(&member) = clique.iter().find(|&&it| context.egraph.root(it) == class) {
                term.partner = member;
            } else if turn == Turn::Calm || size == 1 {
                if let Some(step) = term.step_into(clique, size, &context.egraph) {
                    if matches!(step, ColouringStep::Split(..)) {
                        context.charge(4 * clique.len() as Work);
                    }
                    return Some(step);
                }
                debug_assert!(clique.len() < size);
                clique.push(term.node);
                self.grown.push(term.sort);
                self.position.grown += 1;
            }
            self.position.swept[turn as usize] += 1;
        }
        None
    }

    pub fn push_level(&mut self) {
        self.saved.push(self.position);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.position = self.saved[level];
        self.saved.truncate(level);
        for sort in self.grown.drain(self.position.grown..) {
            self.sorts[sort].clique.pop();
        }
    }
}

impl SweptTerm {
    /// The step that merges this term into `clique`. There is none if the term differs from all
    /// members, and the bound `size` leaves room for one more.
    fn step_into(&self, clique: &[NodeId], size: usize, egraph: &Egraph) -> Option<ColouringStep> {
        let SweptTerm { node, sort, partner } = *self;
        let mut possible =
            clique.iter().copied().filter(|&member| !egraph.are_distinct(member, node));
        let has_no_choice = clique.len() == size && possible.clone().nth(1).is_none();
        if has_no_choice {
            // The lemma propagates the one equation that is left, or is a conflict.
            return Some(ColouringStep::Totality { sort, clique: clique.to_vec(), node });
        }
        let previous = possible.clone().find(|&member| egraph.root(member) == egraph.root(partner));
        let member = previous.or_else(|| possible.next())?;
        Some(ColouringStep::Split(node, member))
    }
}
