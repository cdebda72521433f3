//! Unit subsumption and unit resolution, by the unit clauses that have variables.
//!
//! ```text
//! given the unit L:    Lσ ∨ C is deleted,    ¬Lσ ∨ C becomes C
//! ```
//!
//! The models stay the same. Ground units are left to the SAT solver, which does the same for them.

use rustc_hash::FxHashMap;

use crate::logic::{Clause, ClauseSet, Literal, SymbolId, Terms, match_term};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ClauseFate {
    Open,
    /// It is in the index, where it would subsume itself.
    Indexed,
    Subsumed,
}

pub fn propagate(set: &mut ClauseSet, stop: &Stop) -> Result<(), Stopped> {
    let ClauseSet { terms, clauses, .. } = set;
    let mut units = UnitIndex::default();
    let mut fates = vec![ClauseFate::Open; clauses.len()];
    for _ in 0..tunables().unit_passes {
        let mut has_new_unit = false;
        for (clause, fate) in clauses.iter_mut().zip(&mut fates) {
            stop.check()?;
            if *fate == ClauseFate::Open {
                *fate = units.simplify(terms, clause);
                has_new_unit |= *fate == ClauseFate::Indexed;
            }
        }
        if !has_new_unit {
            break;
        }
    }
    let mut fates = fates.into_iter();
    clauses.retain(|_| fates.next() != Some(ClauseFate::Subsumed));
    Ok(())
}

#[derive(Default)]
struct UnitIndex {
    by_predicate: FxHashMap<SymbolId, Vec<Literal>>,
}

impl UnitIndex {
    /// Applies both rules to `clause`, and adds it to the index if a unit is left.
    fn simplify(&mut self, terms: &mut Terms, clause: &mut Clause) -> ClauseFate {
        let mut undecided = Vec::new();
        for &literal in &clause.literals {
            match self.truth(terms, literal) {
                Some(true) => return ClauseFate::Subsumed,
                Some(false) => {}
                None => undecided.push(literal),
            }
        }
        if undecided.len() < clause.literals.len() {
            *clause = Clause::new(terms, undecided);
        }
        if let [unit] = clause.literals[..]
            && !clause.variables.is_empty()
            && let Some(predicate) = terms.head(unit.atom)
        {
            let units = self.by_predicate.entry(predicate).or_default();
            if units.len() < tunables().units_per_predicate {
                units.push(unit);
                return ClauseFate::Indexed;
            }
        }
        ClauseFate::Open
    }

    /// The truth of `literal`, if its atom is an instance of a unit's.
    fn truth(&self, terms: &Terms, literal: Literal) -> Option<bool> {
        let units = self.by_predicate.get(&terms.head(literal.atom)?)?;
        let unit =
            units.iter().find(|unit| match_term(terms, unit.atom, literal.atom).is_some())?;
        Some(unit.positive == literal.positive)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preprocess::plain_clauses;
    use crate::testing::read_tptp;

    fn lengths(clauses: &[&str]) -> Vec<usize> {
        let text: String = clauses.iter().map(|clause| format!("cnf(a,axiom,{clause}).")).collect();
        let (mut set, _) = plain_clauses(&read_tptp(&text), &Stop::default()).unwrap();
        propagate(&mut set, &Stop::default()).unwrap();
        let mut lengths: Vec<_> = set.clauses.iter().map(|clause| clause.literals.len()).collect();
        lengths.sort_unstable();
        lengths
    }

    #[test]
    fn a_chain_of_guards_dissolves_in_any_order() {
        let chain = ["~r(X,Y) | s(X) | t(Y)", "~p(X) | r(X,Y)", "p(X)", "p(a) | s(b)"];
        assert_eq!(lengths(&chain), [1, 1, 2]);
    }

    #[test]
    fn only_instances_of_a_unit_are_decided() {
        assert_eq!(lengths(&["r(X,X)", "~r(X,Y) | s(X)", "~r(a,b) | s(c)"]), [1, 2, 2]);
        assert_eq!(lengths(&["r(X,f(X))", "~r(X,Y) | s(Y)", "~r(f(Y),f(f(Y)))"]), [0, 1, 2]);
    }
}
