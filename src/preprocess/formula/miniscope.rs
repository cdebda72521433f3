//! Miniscoping: binds each variable in as small a subformula as possible, so that Skolem functions
//! have few arguments.
//!
//! ```text
//! Qx. A ∘ B  ⇒  (Qx. A) ∘ B          if x is not free in B
//! ∀x. A ∧ B  ⇒  (∀x. A) ∧ (∀x. B)
//! ∃x. A ∨ B  ⇒  (∃x. A) ∨ (∃x. B)    if both get fewer free variables
//! ```
//!
//! It takes and gives negation normal form, and each formula stays equivalent. A quantifier with
//! the user's patterns is left as it is.

use rustc_hash::FxHashMap;

use crate::logic::rewrite::{junction, rebuild};
use crate::logic::{Op, TermId, descend};
use crate::preprocess::assertions::{Assertions, Source};
use crate::stop::Stopped;

pub fn miniscope(assertions: &mut Assertions) -> Result<(), Stopped> {
    let mut images = FxHashMap::default();
    assertions.rewrite(|assertions, assertion| {
        let terms = &assertions.terms;
        // The variables of a name stay where they are, so that its definition keeps its form.
        let (variables, body) = match (assertion.source, terms.op(assertion.formula)) {
            (Source::Naming, Op::Forall) => terms.binder(assertion.formula),
            _ => (&[][..], assertion.formula),
        };
        let variables = variables.to_vec();
        let body = rewrite(assertions, body, &mut images)?;
        let formula = assertions.terms.quantify(Op::Forall, &variables, body);
        Ok(assertions.restate(assertion, formula))
    })
}

fn rewrite(
    assertions: &mut Assertions,
    formula: TermId,
    images: &mut FxHashMap<TermId, TermId>,
) -> Result<TermId, Stopped> {
    if !assertions.has_quantifier(formula) || assertions.patterns.contains_key(&formula) {
        return Ok(formula);
    }
    if let Some(&image) = images.get(&formula) {
        return Ok(image);
    }
    assertions.stop.check()?;
    let mut args = assertions.terms.owned_args(formula);
    let image = match assertions.terms.op(formula) {
        quantifier @ (Op::Forall | Op::Exists) => {
            let body = args.pop().expect("a binder has a body");
            let mut scope = descend(|| rewrite(assertions, body, images))?;
            for &variable in args.iter().rev() {
                scope = bind(assertions, quantifier, variable, scope);
            }
            scope
        }
        op => {
            debug_assert!(matches!(op, Op::And | Op::Or), "it is not in negation normal form");
            for arg in &mut args {
                *arg = descend(|| rewrite(assertions, *arg, images))?;
            }
            rebuild(&mut assertions.terms, formula, &args)
        }
    };
    images.insert(formula, image);
    Ok(image)
}

/// Binds `variable` in as little of `scope` as possible.
fn bind(assertions: &mut Assertions, quantifier: Op, variable: TermId, scope: TermId) -> TermId {
    let Assertions { terms, free, .. } = assertions;
    if !free.occurs(terms, variable, scope) {
        return scope;
    }
    let op @ (Op::And | Op::Or) = terms.op(scope) else {
        return terms.quantify(quantifier, &[variable], scope);
    };
    let (inside, mut parts): (Vec<TermId>, Vec<TermId>) =
        terms.args(scope).iter().partition(|&&part| free.occurs(terms, variable, part));
    let joined = junction(terms, op == Op::Or, &inside);
    let distributes = match (quantifier, op) {
        (Op::Forall, Op::And) => true,
        // Splitting an existential costs a Skolem function for each case, so it must narrow them all.
        (Op::Exists, Op::Or) => {
            let width = free.of(terms, joined).len();
            inside.iter().all(|&part| free.of(terms, part).len() < width)
        }
        _ => false,
    };
    if distributes || inside.len() == 1 {
        for part in inside {
            parts.push(descend(|| bind(assertions, quantifier, variable, part)));
        }
    } else {
        parts.push(terms.quantify(quantifier, &[variable], joined));
    }
    junction(&mut assertions.terms, op == Op::Or, &parts)
}
