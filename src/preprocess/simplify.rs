//! Rewrites a single clause to an equivalent simpler one.
//!
//! ```text
//! x ≠ t ∨ C   ⇒  C[x ↦ t]   if x does not occur in t (destructive equality resolution)
//! t ≠ t ∨ C   ⇒  C
//! L ∨ L ∨ C   ⇒  L ∨ C
//! t = t ∨ C  and  L ∨ ¬L ∨ C  are tautologies
//! ```

use rustc_hash::FxHashMap;

use crate::logic::rewrite::atom_of;
use crate::logic::{Clause, Literal, Op, Substitution, TermId, Terms, unify};

/// The simplified clause of the `parts` of a disjunction, or `None` if it is a tautology.
pub fn clause_of(terms: &mut Terms, parts: &[TermId]) -> Option<Clause> {
    let mut literals = Vec::with_capacity(parts.len());
    for &part in parts {
        let (atom, positive) = atom_of(terms, part);
        match terms.op(atom) {
            Op::Truth(true) => return None,
            Op::Truth(false) => {}
            op => {
                debug_assert!(matches!(op, Op::App(_) | Op::Equal | Op::Theory(_)), "{op:?}");
                literals.push(Literal { atom, positive });
            }
        }
    }
    simplify(terms, literals)
}

/// The simplified clause of `literals`, or `None` if it is a tautology.
pub fn simplify(terms: &mut Terms, mut literals: Vec<Literal>) -> Option<Clause> {
    for index in 0..literals.len() {
        if let Some(mut substitution) = solve_for_variable(terms, literals[index]) {
            for literal in &mut literals {
                literal.atom = substitution.apply(terms, literal.atom);
            }
        }
    }
    let mut signs = FxHashMap::default();
    let mut kept = Vec::with_capacity(literals.len());
    for literal in literals {
        if is_reflexive(terms, literal.atom) {
            if literal.positive {
                return None;
            }
            continue;
        }
        match signs.insert(literal.atom, literal.positive) {
            None => kept.push(literal),
            Some(earlier) if earlier == literal.positive => {}
            Some(_) => return None,
        }
    }
    Some(Clause::new(terms, kept))
}

/// The two sides of `atom`, if it is an equation.
pub fn sides(terms: &Terms, atom: TermId) -> Option<(TermId, TermId)> {
    (terms.op(atom) == Op::Equal).then(|| (terms.args(atom)[0], terms.args(atom)[1]))
}

/// Whether `atom` is `t = t`.
pub fn is_reflexive(terms: &Terms, atom: TermId) -> bool {
    sides(terms, atom).is_some_and(|(left, right)| left == right)
}

/// `x ↦ t` for a literal `x ≠ t`.
///
/// Unifying two compound sides would weaken the clause, since a function need not be injective.
fn solve_for_variable(terms: &mut Terms, literal: Literal) -> Option<Substitution> {
    let (left, right) = sides(terms, literal.atom)?;
    if literal.positive || !(terms.is_variable(left) || terms.is_variable(right)) {
        return None;
    }
    unify(terms, left, right)
}
