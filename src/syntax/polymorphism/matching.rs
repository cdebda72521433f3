//! Chooses copies of polymorphic axioms by matching.
//!
//! Each axiom is copied at the types at which the other formulas use its symbols, for a few rounds.
//! The copies may say less than the axioms.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::instances::{Polymorphism, Substitution, Use};
use crate::logic::{FormulaId, Problem, Signature, SortId, descend};

const ROUNDS: usize = 3;
/// The most new copies in one round: of one axiom, and of all axioms together.
const MOST_OF_ONE: usize = 16;
const MOST_OF_ALL: usize = 1000;
/// The most matches that are tried for one axiom in one round.
const MOST_STEPS: usize = 10_000;

/// The type arguments with which one scheme is used.
type TypeLists = IndexSet<Vec<SortId>, FxBuildHasher>;

impl Polymorphism {
    /// Each formula that the monomorphic problem has, with the types for its type variables.
    pub fn choose_copies(&mut self, problem: &mut Problem) -> BTreeSet<(FormulaId, Substitution)> {
        let uses: IndexVec<FormulaId, Vec<Use>> = problem
            .formulas
            .iter()
            .map(|formula| self.uses_in(&problem.terms, formula.body))
            .collect();
        let signature = &mut problem.signature;

        // The goal comes last by custom, and its types matter most, so both lists start at the end.
        let mut known = vec![TypeLists::default(); self.schemes.len()];
        for (scheme, types) in uses.iter().flatten().rev() {
            if types.iter().all(|sort| !self.open.contains(sort)) {
                known[*scheme].insert(types.clone());
            }
        }
        let monomorphic = uses.indices().rev().filter(|id| !self.axioms.contains_key(id));
        let mut fresh: Vec<_> = monomorphic.map(|id| (id, Substitution::new())).collect();

        let mut copies: BTreeSet<_> = fresh.iter().cloned().collect();
        for _ in 0..ROUNDS {
            for (id, images) in &fresh {
                for (scheme, types) in &uses[*id] {
                    let image = |&sort| self.substitute(signature, sort, images);
                    known[*scheme].insert(types.iter().map(image).collect());
                }
            }
            fresh = self.further_copies(signature, &uses, &known, &mut copies);
        }
        copies
    }

    /// One round: matches each axiom against the `known` uses. Returns what it has added to `copies`.
    fn further_copies(
        &mut self,
        signature: &Signature,
        uses: &IndexVec<FormulaId, Vec<Use>>,
        known: &[TypeLists],
        copies: &mut BTreeSet<(FormulaId, Substitution)>,
    ) -> Vec<(FormulaId, Substitution)> {
        self.catch_up(signature);
        let is_closed = |sort: &SortId| self.is_in_range(*sort) && !self.open.contains(sort);
        let closed: Vec<SortId> = signature.sorts.indices().filter(is_closed).collect();
        let most = (MOST_OF_ALL / self.axioms.len().max(1)).clamp(2, MOST_OF_ONE);
        let mut added = Vec::new();
        for (&id, variables) in &self.axioms {
            let found = IndexSet::default();
            // An SMT-LIB script brings whole libraries. An axiom about symbols that nothing uses
            // can only contradict its like, and mostly does so at any one type.
            let is_unused = self.is_smtlib && !uses[id].is_empty();
            let closed = &closed[..closed.len().min(if is_unused { 1 } else { MOST_OF_ONE })];
            let mut matcher =
                Matcher { signature, polymorphism: self, known, closed, steps: 0, found };
            matcher.extend(&uses[id], variables, Substitution::new());
            let enough = added.len() + most;
            for images in matcher.found {
                if added.len() < enough && copies.insert((id, images.clone())) {
                    added.push((id, images));
                }
            }
        }
        added
    }
}

/// Finds the types at which to copy one axiom.
struct Matcher<'a> {
    signature: &'a Signature,
    polymorphism: &'a Polymorphism,
    /// For each scheme, the types at which it is used.
    known: &'a [TypeLists],
    /// The types for a variable that no use binds.
    closed: &'a [SortId],
    steps: usize,
    found: IndexSet<Substitution, FxBuildHasher>,
}

impl Matcher<'_> {
    /// Binds more of `variables` by each of `uses` in turn. What none of them binds takes any type.
    fn extend(&mut self, uses: &[Use], variables: &[SortId], images: Substitution) {
        self.steps += 1;
        let Some(&unbound) = variables.iter().find(|variable| !images.contains_key(variable))
        else {
            self.found.insert(images);
            return;
        };
        let mut extensions = Vec::new();
        match uses.split_first() {
            _ if self.steps > MOST_STEPS => return,
            Some(((scheme, patterns), _)) => {
                for types in &self.known[*scheme] {
                    let mut more = images.clone();
                    let matches = |(&pattern, &sort)| {
                        self.polymorphism.matches(self.signature, pattern, sort, &mut more)
                    };
                    if patterns.iter().zip(types).all(matches) && more != images {
                        extensions.push(more);
                    }
                }
                self.steps += self.known[*scheme].len();
                extensions.push(images);
            }
            None if self.found.is_empty() => {
                let bind = |&sort| images.clone().into_iter().chain([(unbound, sort)]).collect();
                extensions.extend(self.closed.iter().map(bind));
            }
            None => {}
        }
        for images in extensions {
            descend(|| self.extend(uses.get(1..).unwrap_or_default(), variables, images));
        }
    }
}
