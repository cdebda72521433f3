//! The free variables of terms, computed on demand and remembered.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Op, TermId, Terms, descend};

/// A cache for the terms of one arena.
#[derive(Default)]
pub struct FreeVariables {
    known: FxHashMap<TermId, Rc<[TermId]>>,
    none: Rc<[TermId]>,
}

impl FreeVariables {
    /// The variables free in `term`, in ascending order.
    pub fn of(&mut self, terms: &Terms, term: TermId) -> Rc<[TermId]> {
        if terms.is_ground(term) {
            return self.none.clone();
        }
        if let Some(variables) = self.known.get(&term) {
            return variables.clone();
        }
        let variables: Rc<[TermId]> = descend(|| match terms.op(term) {
            Op::Var(_) => Rc::from([term]),
            Op::Forall | Op::Exists => {
                let (bound, body) = terms.binder(term);
                self.of(terms, body).iter().copied().filter(|v| !bound.contains(v)).collect()
            }
            _ => self.of_all(terms, terms.args(term).iter().copied()).into(),
        });
        self.known.insert(term, variables.clone());
        variables
    }

    /// The variables free in any of `parts`, in ascending order.
    pub fn of_all(&mut self, terms: &Terms, parts: impl Iterator<Item = TermId>) -> Vec<TermId> {
        let mut variables = Vec::new();
        for part in parts {
            variables.extend_from_slice(&self.of(terms, part));
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub fn occurs(&mut self, terms: &Terms, variable: TermId, term: TermId) -> bool {
        self.of(terms, term).binary_search(&variable).is_ok()
    }
}
