//! Term definitions: each compound ground term becomes a new constant, defined by a unit equation.
//!
//! ```text
//! C[f(g(a))]   ⇒   C[t2],   g(a) = t1,   f(t1) = t2
//! ```
//!
//! A deep term then costs one shallow clause for each distinct subterm, however often it occurs, and
//! its value takes part in symmetry breaking. A model comes back by forgetting the new constants.
//!
//! The definitions come last, each after those that it builds on, with the constant on the right. The
//! algebraic finders rely on that.

use rustc_hash::FxHashMap;

use crate::logic::rewrite::fresh_constant;
use crate::logic::{Clause, ClauseSet, Literal, SortId};
use crate::stop::{Stop, Stopped};

pub fn name(set: &mut ClauseSet, stop: &Stop) -> Result<(), Stopped> {
    let ClauseSet { signature, terms, clauses } = set;
    let mut images = FxHashMap::default();
    let mut definitions = Vec::new();
    for term in terms.subterms(clauses.iter().flat_map(|clause| clause.atoms())) {
        stop.check()?;
        // The arguments came earlier, and have their names.
        let shallow = terms.replace(term, &mut images);
        let sort = terms.sort(term);
        if sort != SortId::BOOL && terms.is_ground(term) && !terms.args(term).is_empty() {
            debug_assert!(terms.args(shallow).iter().all(|&arg| terms.args(arg).is_empty()));
            let constant = fresh_constant(signature, terms, "term", sort);
            images.insert(term, constant);
            let literal = Literal { atom: terms.equal(shallow, constant), positive: true };
            definitions.push(Clause { literals: vec![literal], variables: Vec::new() });
        }
    }
    for literal in clauses.iter_mut().flat_map(|clause| &mut clause.literals) {
        literal.atom = terms.replace(literal.atom, &mut images);
    }
    clauses.extend(definitions);
    Ok(())
}
