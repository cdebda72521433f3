//! Polymorphic axioms that define a symbol, and when their copies are enough for a model.
//!
//! An axiom *defines* `f` if it reads `forall x1 .. xn. f(x1, .., xn) = t`, where the `xi` are
//! distinct and `f` is taken at distinct type variables, which are all those of the axiom. Each of
//! its copies then speaks of one instance of `f` on its left, and each instance has just one copy.
//! Some of the `xi` may index the result, as in `f(x1)[x2] = t`, which is how a lambda term is sent.
//!
//! Suppose that
//! 1. each polymorphic axiom defines a symbol, and no two define the same;
//! 2. symbols are defined through themselves only by `define-fun-rec`, over an infinite sort;
//! 3. each instance of a defined symbol that the monomorphic formulas or the copies mention has its
//!    copy.
//!
//! Then a model of those formulas and copies extends to all instances. Give each missing
//! uninterpreted sort one element, and each missing instance of an undefined symbol any value. Give
//! each missing instance of a defined symbol the value of its right side, callees first, which 2
//! allows, since recursion over an infinite sort is taken to terminate here as everywhere. This makes
//! the missing copies true. By 3 it changes no symbol that the formulas and copies mention, so they
//! stay true.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::instances::{Polymorphism, Substitution, sort_arguments};
use crate::logic::{FormulaId, Op, Problem, Signature, SortId, SymbolId, TermId, TheoryOp};

/// Recursion at ever larger types needs infinitely many copies. These two bounds end it.
const MOST_COPIES: usize = 10_000;
const LARGEST_TYPES: usize = 100;

struct Definition {
    axiom: FormulaId,
    /// The instance on the left side.
    symbol: SymbolId,
}

pub struct Definitions {
    /// For each scheme that has one, the first definition.
    of_scheme: BTreeMap<usize, Definition>,
}

impl Definitions {
    pub fn among_axioms(polymorphism: &Polymorphism, problem: &Problem) -> Definitions {
        let mut of_scheme = BTreeMap::new();
        for (&axiom, variables) in &polymorphism.axioms {
            if let Some(symbol) = Self::left_symbol(problem, problem.formulas[axiom].body)
                && let Some((scheme, types)) = polymorphism.uses.get(&symbol)
                && is_permutation(types, variables)
            {
                of_scheme.entry(*scheme).or_insert(Definition { axiom, symbol });
            }
        }
        Definitions { of_scheme }
    }

    /// The `f` of a formula `forall x1 .. xn. f(x1, .., xn) = t`.
    pub fn left_symbol(problem: &Problem, formula: TermId) -> Option<SymbolId> {
        let terms = &problem.terms;
        let (variables, equation) = if terms.op(formula) == Op::Forall {
            terms.binder(formula)
        } else {
            (&[][..], formula)
        };
        if terms.op(equation) != Op::Equal {
            return None;
        }
        let mut left = terms.args(equation)[0];
        if let (Op::Equal, &[formula, TermId::TRUE]) = (terms.op(left), terms.args(left)) {
            left = formula;
        }
        let mut arguments = Vec::new();
        while let (Op::Theory(TheoryOp::Select), &[array, index]) =
            (terms.op(left), terms.args(left))
        {
            arguments.push(index);
            left = array;
        }
        arguments.extend(terms.args(left));
        terms.head(left).filter(|_| is_permutation(&arguments, variables))
    }

    /// Whether the axiom is the definition of some symbol.
    pub fn include(&self, axiom: FormulaId) -> bool {
        self.of_scheme.values().any(|definition| definition.axiom == axiom)
    }

    pub fn defines(&self, scheme: usize) -> bool {
        self.of_scheme.contains_key(&scheme)
    }

    /// Whether conditions 1 and 2 hold. The `recursive` equations are those of `define-fun-rec`.
    pub fn are_all_axioms_and_well_founded(
        &self,
        polymorphism: &Polymorphism,
        problem: &Problem,
        recursive: &FxHashSet<TermId>,
    ) -> bool {
        if self.of_scheme.len() < polymorphism.axioms.len() {
            return false;
        }
        let terms = &problem.terms;
        let mut calls = Vec::new();
        for (&scheme, definition) in &self.of_scheme {
            let formula = problem.formulas[definition.axiom].body;
            let equation =
                if terms.op(formula) == Op::Forall { terms.binder(formula).1 } else { formula };
            for (callee, _) in polymorphism.uses_in(terms, terms.args(equation)[1]) {
                calls.push((scheme as u32, callee as u32));
            }
        }
        let calls = DiGraph::<(), ()>::from_edges(calls);
        // A sort that is infinite when each type variable has one element is so at all types.
        let least_sizes = problem.signature.cardinalities(|_| Some(1));
        let is_taken_to_terminate = |scheme: &NodeIndex| {
            let Definition { axiom, symbol } = self.of_scheme[&scheme.index()];
            let arguments = &problem.signature.symbols[symbol].arguments;
            recursive.contains(&problem.formulas[axiom].body)
                && arguments.iter().any(|&sort| least_sizes[sort].is_none())
        };
        tarjan_scc(&calls).iter().all(|group| {
            let is_cycle = group.len() > 1 || calls.contains_edge(group[0], group[0]);
            !is_cycle || group.iter().all(is_taken_to_terminate)
        })
    }

    /// Adds the copies that condition 3 asks for, and returns whether it has added them all.
    pub fn close(
        &self,
        polymorphism: &mut Polymorphism,
        problem: &mut Problem,
        copies: &mut BTreeSet<(FormulaId, Substitution)>,
    ) -> bool {
        let (signature, most) = (&mut problem.signature, copies.len() + MOST_COPIES);
        let mut pending: Vec<_> = copies.iter().cloned().collect();
        let mut is_closed = true;
        while let Some((id, images)) = pending.pop() {
            for (scheme, types) in polymorphism.uses_in(&problem.terms, problem.formulas[id].body) {
                let Some(definition) = self.of_scheme.get(&scheme) else { continue };
                let types = polymorphism.substitute_all(signature, &types, &images);
                if copies.len() >= most || is_too_large(signature, types.clone()) {
                    is_closed = false;
                    continue;
                }
                let (_, variables) = &polymorphism.uses[&definition.symbol];
                let copy = (definition.axiom, variables.iter().copied().zip(types).collect());
                if !copies.contains(&copy) {
                    pending.push(copy.clone());
                    copies.insert(copy);
                }
            }
        }
        is_closed
    }
}

/// Whether `list` has each member of `set` just once, and nothing else.
fn is_permutation<T: Ord>(list: &[T], set: &[T]) -> bool {
    let members = BTreeSet::from_iter(list);
    members.len() == list.len() && members == BTreeSet::from_iter(set)
}

/// Whether these types, written out, have more than [`LARGEST_TYPES`] names.
fn is_too_large(signature: &Signature, mut pending: Vec<SortId>) -> bool {
    for _ in 0..LARGEST_TYPES {
        let Some(sort) = pending.pop() else { break };
        pending.extend(sort_arguments(signature, sort));
    }
    !pending.is_empty()
}
