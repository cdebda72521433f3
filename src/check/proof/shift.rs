//! Settles the steps that only move quantifiers within a negation normal form.
//!
//! Such a formula says that Skolem functions exist which make its matrix true everywhere. In the
//! premise, a function needs only the universals on which its subformula depends. In the conclusion,
//! it may use all those in scope. So if the matrices are the same, and the conclusion offers each
//! existential what it needs in the premise, the premise's functions serve the conclusion too.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::doubt::Checked;
use super::normal::{Images, Logic};
use crate::logic::{Op, SortId, TermId, descend};

/// The existential variables of a formula whose variables have been renamed apart.
type Existentials = FxHashMap<TermId, Dependence>;

#[derive(Clone)]
struct Dependence {
    /// The universals on which its subformula depends, directly or through outer existentials.
    needed: Rc<[TermId]>,
    in_scope: Rc<[TermId]>,
}

impl Logic<'_> {
    /// Whether `conclusion` follows from `premise` by moving its quantifiers.
    pub fn shifts(&mut self, premise: TermId, conclusion: TermId) -> Checked<bool> {
        let (mut before, mut after) = (Existentials::default(), Existentials::default());
        let one = self.matrix_of(premise, &Images::default(), &[], &mut before)?;
        let other = self.matrix_of(conclusion, &Images::default(), &[], &mut after)?;
        let mut renaming = Renaming::default();
        let (Some(one), Some(other)) = (one, other) else { return Ok(false) };
        if !self.is_variant(one, other, &mut renaming)? {
            return Ok(false);
        }
        let is_offered = |needed: &TermId, offer: &Dependence| {
            renaming.forth.get(needed).is_some_and(|image| offer.in_scope.contains(image))
        };
        Ok(renaming.forth.iter().all(|(old, new)| match (before.get(old), after.get(new)) {
            (None, None) => true,
            (Some(need), Some(offer)) => need.needed.iter().all(|x| is_offered(x, offer)),
            _ => false,
        }))
    }

    /// `formula` without its quantifiers, and with a new variable for each that they bind. `None`
    /// if a quantifier stands inside a literal.
    fn matrix_of(
        &mut self,
        formula: TermId,
        images: &Images,
        universals: &[TermId],
        existentials: &mut Existentials,
    ) -> Checked<Option<TermId>> {
        self.spend(10)?;
        let (op, mut args) = (self.terms.op(formula), self.terms.owned_args(formula));
        match op {
            _ if self.terms.is_ground(formula) => Ok(Some(formula)),
            Op::And | Op::Or => {
                for arg in &mut args {
                    match descend(|| self.matrix_of(*arg, images, universals, existentials))? {
                        Some(part) => *arg = part,
                        None => return Ok(None),
                    }
                }
                Ok(Some(self.terms.make(op, &args, SortId::BOOL)))
            }
            Op::Forall | Op::Exists => {
                self.spend(images.len() + args.len())?;
                let body = args.pop().expect("a binder has a body");
                let needed = self.universals_behind(formula, images, existentials);
                let dependence = Dependence { needed, in_scope: universals.into() };
                let (mut images, mut universals) = (images.clone(), universals.to_vec());
                for variable in args {
                    let fresh = self.terms.fresh_variable(self.terms.sort(variable));
                    images.insert(variable, fresh);
                    if op == Op::Forall {
                        universals.push(fresh);
                    } else {
                        existentials.insert(fresh, dependence.clone());
                    }
                }
                descend(|| self.matrix_of(body, &images, &universals, existentials))
            }
            _ if self.has_binder(formula) => Ok(None),
            _ => {
                let variables = self.free.of(&self.terms, formula);
                let mut images = variables.iter().map(|x| (*x, images[x])).collect();
                Ok(Some(self.terms.replace(formula, &mut images)))
            }
        }
    }

    fn universals_behind(
        &mut self,
        formula: TermId,
        images: &Images,
        existentials: &Existentials,
    ) -> Rc<[TermId]> {
        let mut universals = Vec::new();
        for variable in self.free.of(&self.terms, formula).iter().map(|x| images[x]) {
            match existentials.get(&variable) {
                Some(outer) => universals.extend_from_slice(&outer.needed),
                None => universals.push(variable),
            }
        }
        universals.sort_unstable();
        universals.dedup();
        universals.into()
    }

    /// Whether some extension of `renaming` turns `one` into `other`.
    fn is_variant(&mut self, one: TermId, other: TermId, renaming: &mut Renaming) -> Checked<bool> {
        let mut pairs = vec![(one, other)];
        while let Some((one, other)) = pairs.pop() {
            self.spend(1)?;
            let terms = &self.terms;
            let is_alike = match (terms.op(one), terms.op(other)) {
                _ if terms.is_ground(one) => one == other,
                (Op::Var(_), Op::Var(_)) => renaming.pair(one, other),
                (left, right) => {
                    let (ones, others) = (terms.args(one), terms.args(other));
                    pairs.extend(ones.iter().copied().zip(others.iter().copied()));
                    left == right && ones.len() == others.len()
                }
            };
            if !is_alike || terms.sort(one) != terms.sort(other) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A bijection between variables.
#[derive(Default)]
struct Renaming {
    forth: Images,
    back: Images,
}

impl Renaming {
    fn pair(&mut self, one: TermId, other: TermId) -> bool {
        *self.forth.entry(one).or_insert(other) == other
            && *self.back.entry(other).or_insert(one) == one
    }
}
