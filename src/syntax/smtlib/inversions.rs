//! Whether a model makes a client's inductive predicates the least fixed points of their rules.
//!
//! The client sends the rules, and an inversion axiom `∀xs. p(xs) → some rule applies`. Those say
//! only that `p` is a fixed point. It is the least if the rules are not recursive, if they make a
//! recursion that the checker has seen to terminate, or if `p` is empty.

use std::collections::{BTreeMap, BTreeSet};

use super::Context;
use crate::answer::model::{Model, Node};
use crate::logic::rewrite::{atom_of, flatten};
use crate::logic::{FormulaId, Op, Problem, SymbolId, TermId, Terms};

/// For a symbol, those in terms of which it is given.
type Dependencies = BTreeMap<SymbolId, Vec<SymbolId>>;

impl Context {
    /// The inversion axioms of the inductive predicates that `model` may not make the least ones.
    pub fn doubtful_inversions(&self, model: &Model) -> Vec<FormulaId> {
        if self.realized.is_empty() {
            return Vec::new();
        }
        let (problem, model) = model.attached(&self.problem);
        let Problem { terms, formulas, .. } = &*problem;
        let mut doubtful = BTreeSet::new();
        let mut inverted = Vec::new();
        let mut by_rules = Dependencies::new();
        for (id, formula) in formulas.iter_enumerated().filter(|it| self.is_inversion(&it.1.name)) {
            // Either a realization has replaced the axiom, or the client has simplified it until it
            // no longer shows its predicate.
            if formula.body == TermId::TRUE {
                if !self.realized.iter().any(|theory| theory.axioms.contains(&formula.name)) {
                    doubtful.insert(id);
                }
                continue;
            }
            for axiom in flatten(terms, Op::And, formula.body) {
                match inversion(terms, axiom) {
                    Some((predicate, cases)) => {
                        by_rules.entry(predicate).or_default().extend(heads(terms, cases));
                        inverted.push((id, predicate));
                    }
                    None => drop(doubtful.insert(id)),
                }
            }
        }
        let mut by_model = Dependencies::new();
        for (&symbol, definition) in &model.definitions {
            by_model.insert(symbol, heads(terms, vec![definition.body]));
        }
        for (id, predicate) in inverted {
            let is_least = if !is_recursive(predicate, &by_rules) {
                true
            } else if by_model.contains_key(&predicate) {
                is_recursive(predicate, &by_model)
            } else {
                model.tables[predicate].nodes.iter().all(|node| *node != Node::Leaf(1))
            };
            if !is_least {
                doubtful.insert(id);
            }
        }
        doubtful.into_iter().collect()
    }

    fn is_inversion(&self, name: &str) -> bool {
        let mut suffixes = self.realized.iter().filter_map(|it| it.inversion_suffix.as_ref());
        suffixes.any(|suffix| name.ends_with(suffix))
    }
}

/// The predicate and the cases of `∀xs. ¬p(xs) ∨ cases`.
fn inversion(terms: &Terms, mut axiom: TermId) -> Option<(SymbolId, Vec<TermId>)> {
    while terms.op(axiom) == Op::Forall {
        axiom = terms.binder(axiom).1;
    }
    let disjuncts = flatten(terms, Op::Or, axiom);
    let (&premise, cases) = disjuncts.split_first()?;
    let (atom, false) = atom_of(terms, premise) else { return None };
    Some((terms.head(atom)?, cases.to_vec()))
}

fn heads(terms: &Terms, roots: Vec<TermId>) -> Vec<SymbolId> {
    terms.subterms(roots).into_iter().filter_map(|term| terms.head(term)).collect()
}

/// Whether `symbol` depends on itself, directly or through others.
fn is_recursive(symbol: SymbolId, dependencies: &Dependencies) -> bool {
    let (mut open, mut reached) = (vec![symbol], BTreeSet::new());
    while let Some(next) = open.pop() {
        for &other in dependencies.get(&next).into_iter().flatten() {
            if reached.insert(other) {
                open.push(other);
            }
        }
    }
    reached.contains(&symbol)
}
