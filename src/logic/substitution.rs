//! Substitutions, first-order matching and unification, on terms without binders.
//!
//! ```text
//! match_term(p, t) = σ   with pσ = t
//! unify(s, t)      = σ   with sσ = tσ, most general, and idempotent: σσ = σ
//! ```
//!
//! Both respect sorts. Both visit each pair of subterms once, so they take polynomial time even on
//! shared terms whose trees are exponentially large.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{TermId, Terms, descend};

/// A map from variables to terms, which are put in their places all at once.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    /// The bindings, and the images of the compound terms that have been computed so far.
    images: FxHashMap<TermId, TermId>,
}

impl Substitution {
    pub fn binds(&self, variable: TermId) -> bool {
        self.images.contains_key(&variable)
    }

    pub fn apply(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        terms.replace(term, &mut self.images)
    }
}

/// From pairs of a variable and its term. Of several for one variable, the last counts.
impl FromIterator<(TermId, TermId)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (TermId, TermId)>>(bindings: I) -> Substitution {
        Substitution { images: bindings.into_iter().collect() }
    }
}

/// The substitution that turns `pattern` into `target`, whose variables count as constants.
pub fn match_term(terms: &Terms, pattern: TermId, target: TermId) -> Option<Substitution> {
    let mut images = FxHashMap::default();
    let mut pending = vec![(pattern, target)];
    while let Some((pattern, target)) = pending.pop() {
        if let Some(earlier) = images.insert(pattern, target) {
            if earlier != target {
                return None;
            }
        } else if terms.is_variable(pattern) {
            if terms.sort(pattern) != terms.sort(target) {
                return None;
            }
        } else {
            pending.extend(decompose(terms, pattern, target)?);
        }
    }
    Some(Substitution { images })
}

/// The most general unifier. Of two variables it binds the one from `left`.
///
/// A variable that occurs on both sides is one variable: the caller renames clauses apart.
pub fn unify(terms: &mut Terms, left: TermId, right: TermId) -> Option<Substitution> {
    let mut solved = TriangularForm::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (solved.dereference(left), solved.dereference(right));
        if left == right || !seen.insert((left, right)) {
            continue;
        }
        if terms.is_variable(left) {
            solved.bind(terms, left, right)?;
        } else if terms.is_variable(right) {
            solved.bind(terms, right, left)?;
        } else {
            pending.extend(decompose(terms, left, right)?);
        }
    }
    let mut images = FxHashMap::default();
    for &variable in solved.bindings.keys() {
        solved.resolve(terms, variable, &mut images);
    }
    Some(Substitution { images })
}

/// The pairs of corresponding arguments, unless the two terms clash at the top.
fn decompose(
    terms: &Terms,
    left: TermId,
    right: TermId,
) -> Option<impl Iterator<Item = (TermId, TermId)>> {
    let (left_args, right_args) = (terms.args(left), terms.args(right));
    let agrees = terms.op(left) == terms.op(right)
        && terms.sort(left) == terms.sort(right)
        && left_args.len() == right_args.len();
    agrees.then(|| left_args.iter().copied().zip(right_args.iter().copied()))
}

/// Bindings whose terms may mention other bound variables, but never in a cycle.
#[derive(Default)]
struct TriangularForm {
    bindings: FxHashMap<TermId, TermId>,
}

impl TriangularForm {
    fn dereference(&self, mut term: TermId) -> TermId {
        while let Some(&bound) = self.bindings.get(&term) {
            term = bound;
        }
        term
    }

    /// Fails if the sorts differ, or at the occurs check.
    fn bind(&mut self, terms: &Terms, variable: TermId, term: TermId) -> Option<()> {
        debug_assert!(terms.is_variable(variable) && !self.bindings.contains_key(&variable));
        if terms.sort(variable) != terms.sort(term) || self.occurs(terms, variable, term) {
            return None;
        }
        self.bindings.insert(variable, term);
        Some(())
    }

    fn occurs(&self, terms: &Terms, variable: TermId, term: TermId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let term = self.dereference(term);
            if term == variable {
                return true;
            }
            if !terms.is_ground(term) && seen.insert(term) {
                pending.extend(terms.args(term));
            }
        }
        false
    }

    /// `term` with all bindings followed to their ends. `images` remembers the results.
    fn resolve(
        &self,
        terms: &mut Terms,
        term: TermId,
        images: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&image) = images.get(&term) {
            return image;
        }
        let image = if let Some(&bound) = self.bindings.get(&term) {
            descend(|| self.resolve(terms, bound, images))
        } else if terms.is_ground(term) || terms.is_variable(term) {
            return term;
        } else {
            let mut args = terms.owned_args(term);
            for arg in &mut args {
                *arg = descend(|| self.resolve(terms, *arg, images));
            }
            terms.make(terms.op(term), &args, terms.sort(term))
        };
        images.insert(term, image);
        image
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Op, SortId, SymbolId};

    fn apply(terms: &mut Terms, symbol: usize, args: &[TermId]) -> TermId {
        terms.make(Op::App(SymbolId::new(symbol)), args, SortId::new(1))
    }

    /// A term over two variables, a constant, and a unary and a binary function.
    fn random_term(terms: &mut Terms, rng: &mut fastrand::Rng, depth: u32) -> TermId {
        if depth == 0 || rng.u32(..3) == 0 {
            return match rng.u32(..3) {
                2 => apply(terms, 0, &[]),
                number => terms.variable(number, SortId::new(1)),
            };
        }
        let arity = rng.usize(1..=2);
        let args: Vec<TermId> = (0..arity).map(|_| random_term(terms, rng, depth - 1)).collect();
        apply(terms, arity, &args)
    }

    fn random_substitution(terms: &mut Terms, rng: &mut fastrand::Rng) -> Substitution {
        (0..2).map(|n| (terms.variable(n, SortId::new(1)), random_term(terms, rng, 1))).collect()
    }

    #[test]
    fn matching_finds_every_instance_and_nothing_else() {
        let (terms, rng) = (&mut Terms::default(), &mut fastrand::Rng::with_seed(0));
        let mut failures = 0;
        for _ in 0..2000 {
            let (pattern, other) = (random_term(terms, rng, 3), random_term(terms, rng, 3));
            let instance = random_substitution(terms, rng).apply(terms, pattern);
            let mut found = match_term(terms, pattern, instance).unwrap();
            assert_eq!(found.apply(terms, pattern), instance);
            match match_term(terms, pattern, other) {
                Some(mut found) => assert_eq!(found.apply(terms, pattern), other),
                None => failures += 1,
            }
        }
        assert!(failures > 500, "{failures}");
    }

    #[test]
    fn a_unifier_unifies_and_is_more_general_than_any_other() {
        let (terms, rng) = (&mut Terms::default(), &mut fastrand::Rng::with_seed(0));
        let mut compared = 0;
        for _ in 0..2000 {
            let (left, right) = (random_term(terms, rng, 2), random_term(terms, rng, 2));
            let mut unifier = unify(terms, left, right);
            if let Some(unifier) = &mut unifier {
                let common = unifier.apply(terms, left);
                assert_eq!(unifier.apply(terms, right), common);
                assert_eq!(unifier.apply(terms, common), common);
            }
            for _ in 0..20 {
                let mut other = random_substitution(terms, rng);
                let instance = other.apply(terms, left);
                if instance == other.apply(terms, right) {
                    let common = unifier.as_mut().expect("they unify").apply(terms, left);
                    assert_eq!(other.apply(terms, common), instance);
                    compared += 1;
                }
            }
        }
        assert!(compared > 1000, "{compared}");
    }

    #[test]
    fn sorts_and_the_occurs_check_prevent_unification() {
        let terms = &mut Terms::default();
        let [x, y] = [0, 1].map(|number| terms.variable(number, SortId::new(1)));
        let f_of_x = apply(terms, 1, &[x]);
        let (left, right) = (apply(terms, 2, &[x, y]), apply(terms, 2, &[y, f_of_x]));
        assert!(unify(terms, left, right).is_none());
        let of_other_sort = terms.variable(2, SortId::new(2));
        assert!(unify(terms, of_other_sort, f_of_x).is_none());
        assert!(match_term(terms, of_other_sort, f_of_x).is_none());
    }

    #[test]
    fn shared_terms_are_not_unfolded() {
        let terms = &mut Terms::default();
        let (mut open, mut ground) = (terms.variable(0, SortId::new(1)), apply(terms, 0, &[]));
        for _ in 0..100 {
            open = apply(terms, 2, &[open, open]);
            ground = apply(terms, 2, &[ground, ground]);
        }
        assert_eq!(unify(terms, open, ground).unwrap().apply(terms, open), ground);
        assert!(match_term(terms, open, ground).is_some());
    }
}
