//! Rewrites a single clause to an equivalent simpler one.

use rustc_hash::FxHashMap;

use crate::logic::{Clause, Literal, Op, TermId, Terms};

/// The clause without variable disequations, repeats and false literals; `None` if it is valid.
pub fn simplify(terms: &mut Terms, mut literals: Vec<Literal>) -> Option<Clause> {
    for index in 0..literals.len() {
        if let Some(binding) = binding(terms, literals[index]) {
            let mut images = FxHashMap::from_iter([binding]);
            for literal in &mut literals {
                literal.atom = terms.replace(literal.atom, &mut images);
            }
        }
    }
    let mut signs = FxHashMap::default();
    let mut kept = Vec::with_capacity(literals.len());
    for literal in literals {
        let is_trivial = sides(terms, literal.atom).is_some_and(|(left, right)| left == right);
        match if is_trivial { Some(false) } else { signs.insert(literal.atom, literal.positive) } {
            None => kept.push(literal),
            Some(sign) if sign == literal.positive => {}
            Some(_) => return None,
        }
    }
    Some(Clause::new(terms, kept))
}

pub fn sides(terms: &Terms, atom: TermId) -> Option<(TermId, TermId)> {
    (terms.op(atom) == Op::Equal).then(|| (terms.args(atom)[0], terms.args(atom)[1]))
}

/// The variable and term of a literal `x != t`, where `x` does not occur in `t`.
fn binding(terms: &Terms, literal: Literal) -> Option<(TermId, TermId)> {
    let (left, right) = sides(terms, literal.atom).filter(|_| !literal.positive)?;
    let binds =
        |&(x, t): &(TermId, TermId)| terms.is_variable(x) && !terms.subterms([t]).contains(&x);
    [(left, right), (right, left)].into_iter().find(binds)
}
