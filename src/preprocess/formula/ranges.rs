//! Bounded integer quantification (Reynolds, 2013): infers a range for the integer variables of a
//! universal formula.
//!
//! Outside its range some literal is true, so only the values within need a look. A bound may
//! mention other variables, provided that they are no integers or are bounded themselves. The
//! variables are renumbered so that those come first. The formula stays the same otherwise.

use rustc_hash::FxHashMap;

use super::universals::{Range, Universal};
use crate::logic::linear::{Linear, Linearizer, coefficient};
use crate::logic::rewrite::atom_of;
use crate::logic::{
    FreeVariables, Op, Rational, Signature, SortKind, SymbolId, TermId, Terms, TheoryOp, descend,
};

/// The predicates in `demands` hold at finitely many points, so their arguments count as bounded.
pub fn infer(
    universal: &mut Universal,
    demands: &[SymbolId],
    signature: &Signature,
    terms: &mut Terms,
) {
    let is_integer = |&variable: &TermId| *signature.kind(terms.sort(variable)) == SortKind::Int;
    let mut unbounded: Vec<TermId> =
        universal.variables.iter().copied().filter(is_integer).collect();
    for &literal in &universal.literals {
        let (atom, _) = atom_of(terms, literal);
        if terms.head(atom).is_some_and(|head| demands.contains(&head)) {
            unbounded.retain(|variable| !terms.args(atom).contains(variable));
        }
    }
    if unbounded.is_empty() {
        return;
    }
    let premises = premises(universal, signature, terms);
    let mut free = FreeVariables::default();
    let mut ranges = FxHashMap::default();
    while let Some((variable, range)) = next_range(&premises, &unbounded, terms, &mut free) {
        unbounded.retain(|&other| other != variable);
        ranges.insert(variable, range);
    }
    if !ranges.is_empty() {
        let mut order = Vec::new();
        for &variable in &universal.variables {
            place(variable, &ranges, terms, &mut free, &mut order);
        }
        renumber(universal, &order, ranges, terms);
    }
}

/// Integer forms that are at most zero wherever all the literals are false.
fn premises(universal: &Universal, signature: &Signature, terms: &mut Terms) -> Vec<Linear> {
    let mut forms = Linearizer::default();
    let mut premises = Vec::new();
    for &literal in &universal.literals {
        let (atom, is_positive) = atom_of(terms, literal);
        let operand = terms.args(atom).first().map(|&arg| signature.kind(terms.sort(arg)));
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

/// The first of the `unbounded` variables that has bounds on both sides which mention none of them.
fn next_range(
    premises: &[Linear],
    unbounded: &[TermId],
    terms: &mut Terms,
    free: &mut FreeVariables,
) -> Option<(TermId, Range)> {
    for &variable in unbounded {
        let mut range = Range { lower: Vec::new(), upper: Vec::new() };
        for form in premises {
            let Some(slope) = coefficient(&form.leaves, variable) else { continue };
            let bound = bound(form, variable, slope, terms);
            if !free.of(terms, bound).iter().any(|other| unbounded.contains(other)) {
                let side = if slope.is_positive() { &mut range.upper } else { &mut range.lower };
                side.push(bound);
            }
        }
        if !range.lower.is_empty() && !range.upper.is_empty() {
            return Some((variable, range));
        }
    }
    None
}

/// The bound that `form ≤ 0` puts on `variable`, whose coefficient in it is `slope`.
fn bound(form: &Linear, variable: TermId, slope: &Rational, terms: &mut Terms) -> TermId {
    let (sort, divisor) = (terms.sort(variable), slope.abs());
    let rest = form.plus(&-slope, &Linear::leaf(variable));
    // Division rounds down, which is right for an upper bound. A lower one must round up.
    let dividend = if slope.is_positive() {
        rest.times(&Rational::MINUS_ONE)
    } else {
        rest.minus(&(&Rational::ONE - &divisor).into())
    };
    let dividend = dividend.to_term(terms, sort);
    if divisor == Rational::ONE {
        return dividend;
    }
    let divisor = terms.numeral(divisor, sort);
    terms.theory(TheoryOp::Divide, &[dividend, divisor], sort)
}

/// Appends `variable` to `order`, after the variables that its range mentions.
fn place(
    variable: TermId,
    ranges: &FxHashMap<TermId, Range>,
    terms: &Terms,
    free: &mut FreeVariables,
    order: &mut Vec<TermId>,
) {
    if order.contains(&variable) {
        return;
    }
    if let Some(Range { lower, upper }) = ranges.get(&variable) {
        for other in free.of_all(terms, lower.iter().chain(upper).copied()) {
            descend(|| place(other, ranges, terms, free, order));
        }
    }
    order.push(variable);
}

fn renumber(
    universal: &mut Universal,
    order: &[TermId],
    mut ranges: FxHashMap<TermId, Range>,
    terms: &mut Terms,
) {
    debug_assert_eq!(order.len(), universal.variables.len());
    let mut images = FxHashMap::default();
    for (number, &variable) in order.iter().enumerate() {
        universal.variables[number] = terms.variable(number as u32, terms.sort(variable));
        universal.ranges[number] = ranges.remove(&variable);
        images.insert(variable, universal.variables[number]);
    }
    let Universal { literals, head, patterns, ranges, .. } = universal;
    let bounds =
        ranges.iter_mut().flatten().flat_map(|it| it.lower.iter_mut().chain(&mut it.upper));
    for term in literals.iter_mut().chain(head).chain(patterns.iter_mut().flatten()).chain(bounds) {
        *term = terms.replace(*term, &mut images);
    }
}
