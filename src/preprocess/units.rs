//! Simplifies the clauses by those that are one literal with variables.
//!
//! An instance of such a unit is true, and so is any other clause that has one. The complement of an
//! instance is false, and leaves its clause. The models stay the same. Ground units are left to the
//! SAT solver, which does the same for them.

use rustc_hash::FxHashMap;

use crate::logic::{Clause, ClauseSet, Literal, SymbolId, TermId, Terms};
use crate::stop::{Stop, Stopped};

/// These keep the pass linear: the units of one predicate, and the sweeps over all clauses.
const MAX_UNITS: usize = 16;
const MAX_SWEEPS: usize = 64;

pub fn propagate(set: &mut ClauseSet, stop: &Stop) -> Result<(), Stopped> {
    let ClauseSet { terms, clauses, .. } = set;
    let mut units = FxHashMap::<SymbolId, Vec<Literal>>::default();
    let mut is_unit = vec![false; clauses.len()];
    let mut is_true = vec![false; clauses.len()];
    for _ in 0..MAX_SWEEPS {
        let mut has_news = false;
        for (index, clause) in clauses.iter_mut().enumerate() {
            stop.check()?;
            if is_unit[index] || is_true[index] {
                continue;
            }
            let truth = |literal: &Literal| {
                let known = units.get(&terms.head(literal.atom)?)?;
                let unit = known.iter().find(|unit| is_instance(terms, unit.atom, literal.atom))?;
                Some(unit.positive == literal.positive)
            };
            let mut open = Vec::new();
            for literal in &clause.literals {
                match truth(literal) {
                    None => open.push(*literal),
                    Some(truth) => is_true[index] |= truth,
                }
            }
            if is_true[index] {
                continue;
            }
            if open.len() < clause.literals.len() {
                *clause = Clause::new(terms, open);
            }
            if let ([only], [_, ..]) = (&clause.literals[..], &clause.variables[..])
                && let Some(predicate) = terms.head(only.atom)
                && let known = units.entry(predicate).or_default()
                && known.len() < MAX_UNITS
            {
                known.push(*only);
                (is_unit[index], has_news) = (true, true);
            }
        }
        if !has_news {
            break;
        }
    }
    let mut is_true = is_true.into_iter();
    clauses.retain(|_| is_true.next() == Some(false));
    Ok(())
}

/// Whether some values for the variables of `pattern` turn it into `target`.
fn is_instance(terms: &Terms, pattern: TermId, target: TermId) -> bool {
    let (mut images, mut open) = (FxHashMap::default(), vec![(pattern, target)]);
    while let Some((from, to)) = open.pop() {
        match images.insert(from, to) {
            Some(earlier) if earlier == to => {}
            None if terms.is_variable(from) => {}
            None if terms.op(from) == terms.op(to) => {
                open.extend(terms.args(from).iter().copied().zip(terms.args(to).iter().copied()));
            }
            _ => return false,
        }
    }
    true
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
