//! Infers bounds on the integer variables of a universal formula (Reynolds, 2013).
//!
//! Outside its bounds some literal is true, so only the values within need a look. A bound may
//! mention other variables, provided that they are not integers or were bounded before.

use crate::engine::smt::ground::Context;
use crate::engine::smt::theory::arithmetic::linear::{Linear, Linearizer, coefficient};
use crate::logic::rewrite::atom_of;
use crate::logic::{FreeVariables, Op, Rational, SortKind, TermId, TheoryOp};
use crate::preprocess::normal::Universal;

/// Terms that a variable is at least, and terms that it is at most. Neither list is empty.
pub type Range = [Vec<TermId>; 2];

/// For each variable, its range if it has one.
pub fn infer(universal: &Universal, context: &mut Context) -> Vec<Option<Range>> {
    let is_integer = |term| *context.signature.kind(context.terms.sort(term)) == SortKind::Int;
    let mut unbounded: Vec<TermId> =
        universal.variables.iter().copied().filter(|&v| is_integer(v)).collect();
    let mut ranges = vec![None; universal.variables.len()];
    if unbounded.is_empty() {
        return ranges;
    }
    let (premises, mut free) = (premises(universal, context), FreeVariables::default());
    loop {
        let found = unbounded.iter().enumerate().find_map(|(place, &variable)| {
            let mut range = Range::default();
            for (side, bound) in premises
                .iter()
                .filter_map(|form| bound(form, variable, context))
                .collect::<Vec<_>>()
            {
                if !free.of(&context.terms, bound).iter().any(|other| unbounded.contains(other)) {
                    range[side].push(bound);
                }
            }
            range.iter().all(|bounds| !bounds.is_empty()).then_some((place, range))
        });
        let Some((place, range)) = found else { return ranges };
        let variable = unbounded.remove(place);
        ranges[universal.variables.iter().position(|&v| v == variable).expect("it is bound")] =
            Some(range);
    }
}

/// Integer forms that are at most zero wherever all the literals are false.
fn premises(universal: &Universal, context: &mut Context) -> Vec<Linear> {
    let (terms, mut forms, mut premises) = (&mut context.terms, Linearizer::default(), Vec::new());
    for &literal in &universal.literals {
        let (atom, is_positive) = atom_of(terms, literal);
        let operand = terms.args(atom).first().map(|&arg| context.signature.kind(terms.sort(arg)));
        match (terms.op(atom), is_positive) {
            _ if operand != Some(&SortKind::Int) => {}
            (Op::Theory(TheoryOp::LessEqual), false) => {
                premises.push(forms.difference(terms, atom))
            }
            (Op::Theory(TheoryOp::LessEqual), true) => {
                premises.push(Linear::from(Rational::ONE).minus(&forms.difference(terms, atom)));
            }
            (Op::Equal, false) => {
                let difference = forms.difference(terms, atom);
                premises.extend([difference.times(&Rational::MINUS_ONE), difference]);
            }
            _ => {}
        }
    }
    premises
}

/// The bound that `form ≤ 0` puts on `variable`, with its place in a [`Range`].
fn bound(form: &Linear, variable: TermId, context: &mut Context) -> Option<(usize, TermId)> {
    let (slope, terms) = (coefficient(&form.leaves, variable)?, &mut context.terms);
    let (sort, divisor) = (terms.sort(variable), slope.abs());
    let rest = form.plus(&-slope, &Linear::leaf(variable));
    let dividend = match slope.is_positive() {
        true => rest.times(&Rational::MINUS_ONE),
        false => rest.minus(&(&Rational::ONE - &divisor).into()),
    };
    let mut bound = dividend.to_term(terms, sort);
    if divisor != Rational::ONE {
        let divisor = terms.numeral(divisor, sort);
        bound = terms.theory(TheoryOp::Divide, &[bound, divisor], sort);
    }
    Some((slope.is_positive().into(), bound))
}
