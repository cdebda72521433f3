//! Skolemization, after each binder has been given variables of its own.
//!
//! ```text
//! ∃y. F  ⇒  F[y := sk(xs)]    where xs are the universal variables on which ∃y. F depends
//! ```
//!
//! It takes negation normal form. In the result no existential is left, and no two binders of a
//! formula share a variable. Every model of the input has values for the Skolem functions, and one
//! comes back by forgetting them.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::answer::proof::Rule;
use crate::logic::rewrite::{rebuild, substitute};
use crate::logic::{Op, TermId, descend};
use crate::preprocess::assertions::{Assertion, Assertions};
use crate::stop::Stopped;

/// What a Skolem function is applied to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SkolemArguments {
    /// Universal variables, as the rule of a proof demands.
    Variables,
    /// Those, or else the outer Skolem terms if that makes fewer arguments, and so a smaller table.
    Fewest,
}

type Images = FxHashMap<TermId, TermId>;

pub fn skolemize(assertions: &mut Assertions, arguments: SkolemArguments) -> Result<(), Stopped> {
    assertions.rewrite(|assertions, assertion| {
        let apart = rename_apart(assertions, assertion.formula, &mut Images::default());
        let mut witnesses = Witnesses { arguments, list: Vec::new(), known: FxHashMap::default() };
        witnesses.choose(assertions, apart);
        if witnesses.list.is_empty() {
            return Ok(Assertion { formula: apart, ..assertion });
        }
        let mut origin = assertions.trace.formula(apart, Rule::Normalize, &[assertion.origin]);
        for &(variable, witness) in &witnesses.list {
            origin = assertions.trace.skolemized(variable, witness, origin);
        }
        let formula = eliminate(assertions, apart, &mut witnesses.list.into_iter().collect());
        let origin = assertions.trace.formula(formula, Rule::Normalize, &[origin]);
        Ok(Assertion { formula, origin, ..assertion })
    })
}

/// Gives each binder new variables. `scope` maps each free variable of `formula` to its new name.
fn rename_apart(assertions: &mut Assertions, formula: TermId, scope: &mut Images) -> TermId {
    if !assertions.has_quantifier(formula) {
        let variables = assertions.free.of(&assertions.terms, formula);
        let mut images = variables.iter().map(|variable| (*variable, scope[variable])).collect();
        return substitute(&mut assertions.terms, formula, &mut images);
    }
    let op = assertions.terms.op(formula);
    let mut args = assertions.terms.owned_args(formula);
    if matches!(op, Op::And | Op::Or) {
        for arg in &mut args {
            *arg = descend(|| rename_apart(assertions, *arg, scope));
        }
        return rebuild(&mut assertions.terms, formula, &args);
    }
    debug_assert!(matches!(op, Op::Forall | Op::Exists), "it is not in negation normal form");
    let body = args.pop().expect("a binder has a body");
    let mut shadowed = Vec::new();
    for variable in &mut args {
        let fresh = assertions.terms.fresh_variable(assertions.terms.sort(*variable));
        shadowed.extend(scope.insert(*variable, fresh).map(|outer| (*variable, outer)));
        *variable = fresh;
    }
    let body = descend(|| rename_apart(assertions, body, scope));
    let renamed = assertions.terms.quantify(op, &args, body);
    if assertions.patterns.contains_key(&formula) {
        carry_patterns(assertions, formula, renamed, &mut scope.clone());
    }
    scope.extend(shadowed.into_iter().rev());
    renamed
}

fn carry_patterns(assertions: &mut Assertions, from: TermId, to: TermId, images: &mut Images) {
    if let Some(patterns) = assertions.patterns.get(&from) {
        let mut patterns = patterns.to_vec();
        for term in patterns.iter_mut().flatten() {
            *term = substitute(&mut assertions.terms, *term, images);
        }
        assertions.patterns.insert(to, Arc::new(patterns));
    }
}

/// The Skolem terms of one formula.
struct Witnesses {
    arguments: SkolemArguments,
    /// Each existential variable with its term, outermost first.
    list: Vec<(TermId, TermId)>,
    known: FxHashMap<TermId, SkolemTerm>,
}

struct SkolemTerm {
    term: TermId,
    universals: Rc<[TermId]>,
}

impl Witnesses {
    fn choose(&mut self, assertions: &mut Assertions, formula: TermId) {
        if !assertions.has_quantifier(formula) {
            return;
        }
        if assertions.terms.op(formula) == Op::Exists {
            self.choose_for_binder(assertions, formula);
        }
        for arg in assertions.terms.owned_args(formula) {
            descend(|| self.choose(assertions, arg));
        }
    }

    fn choose_for_binder(&mut self, assertions: &mut Assertions, existential: TermId) {
        // What the free variables stand for, and the universal variables in that.
        let (mut images, mut universals) = (Vec::new(), Vec::new());
        for &variable in assertions.free.of(&assertions.terms, existential).iter() {
            if let Some(outer) = self.known.get(&variable) {
                images.push(outer.term);
                universals.extend_from_slice(&outer.universals);
            } else {
                images.push(variable);
                universals.push(variable);
            }
        }
        universals.sort_unstable();
        universals.dedup();
        let universals: Rc<[TermId]> = universals.into();
        let nests = self.arguments == SkolemArguments::Fewest && images.len() < universals.len();
        let args = if nests { &images[..] } else { &universals[..] };
        let variables = assertions.terms.binder(existential).0.to_vec();
        for variable in variables {
            let term = assertions.introduce("sk", args, assertions.terms.sort(variable));
            self.known.insert(variable, SkolemTerm { term, universals: universals.clone() });
            self.list.push((variable, term));
        }
    }
}

/// Puts their Skolem terms in place of the variables that are keys of `images`, and unbinds them.
fn eliminate(assertions: &mut Assertions, formula: TermId, images: &mut Images) -> TermId {
    if !assertions.has_quantifier(formula) {
        return substitute(&mut assertions.terms, formula, images);
    }
    let op = assertions.terms.op(formula);
    let mut args = assertions.terms.owned_args(formula);
    if matches!(op, Op::And | Op::Or) {
        for arg in &mut args {
            *arg = descend(|| eliminate(assertions, *arg, images));
        }
        return rebuild(&mut assertions.terms, formula, &args);
    }
    let body = args.pop().expect("a binder has a body");
    let body = descend(|| eliminate(assertions, body, images));
    if op == Op::Exists {
        return body;
    }
    let universal = assertions.terms.quantify(op, &args, body);
    carry_patterns(assertions, formula, universal, images);
    universal
}
