//! The values that a variable of a theory sort runs through, and the terms that spell them.
//!
//! A bounded integer runs through its range, and a variable of a small finite sort through all of
//! it. Any other tries the values of the relevant terms and a few more. Such a sample can reveal a
//! false instance, but cannot show that there is none.

use rustc_hash::FxHashSet;

use super::theory_values::TheoryValues;
use crate::answer::model::{Element, Value, Values};
use crate::engine::smt::ground::Context;
use crate::logic::fold::fold;
use crate::logic::{Op, Rational, SortId, SortKind, TermId, Terms, TheoryOp};
use crate::search::Work;
use crate::tunables::tunables;

const WORK_PER_SAMPLE: Work = 20;
/// How many values that no term has are tried in a sort that is too large for all.
const UNNAMED_SAMPLES: u64 = 2;

#[derive(Clone, Copy)]
pub struct Sample {
    pub element: Element,
    /// The term for an instance, if it is to be another than the plain one for the value.
    pub term: Option<TermId>,
}

/// The values to try in a theory sort. A thorough sample also has the numbers next to those of the
/// relevant terms, and between them.
pub fn sample(
    sort: SortId,
    candidate: &TheoryValues,
    is_thorough: bool,
    context: &mut Context,
) -> Vec<Sample> {
    let named = &candidate.named[&sort];
    let mut elements: Vec<Element> = named.keys().copied().collect();
    let mut values = candidate.values.borrow_mut();
    let count = values.count(sort);
    let wanted = count.filter(|&count| count <= tunables().most_enumerated_values);
    let wanted = named.len() + wanted.unwrap_or(UNNAMED_SAMPLES) as usize;
    for position in 0..count.unwrap_or(u64::MAX) {
        if elements.len() >= wanted {
            break;
        }
        let element = values.nth(&context.signature, sort, position);
        if !named.contains_key(&element) {
            elements.push(element);
        }
    }
    context.charge(WORK_PER_SAMPLE * elements.len() as Work);
    let mut samples: Vec<Sample> =
        elements.into_iter().map(|element| Sample { element, term: None }).collect();

    if is_thorough && context.signature.kind(sort).is_number() {
        let number = |(&element, &term)| (values.number(sort, element).clone(), term);
        let mut ascending: Vec<(Rational, TermId)> = named.iter().map(number).collect();
        ascending.sort();
        let mut seen: FxHashSet<Element> = samples.iter().map(|sample| sample.element).collect();
        for (number, term) in neighbours(&ascending, sort, context) {
            let element = values.of_number(sort, number);
            if seen.insert(element) {
                samples.push(Sample { element, term: Some(term) });
            }
        }
    }
    if count.is_none_or(|count| count > tunables().most_enumerated_values) {
        let mut seen: FxHashSet<Element> = samples.iter().map(|sample| sample.element).collect();
        let mut more = extreme_words(sort, &mut values, context);
        if is_thorough {
            more.extend(fields(sort, candidate, &values, context));
        }
        more.retain(|sample| seen.insert(sample.element));
        samples.splice(..0, more);
    }
    samples
}

/// The greatest bit-vector, and the two on either side of the change of sign.
fn extreme_words(sort: SortId, values: &mut Values, context: &Context) -> Vec<Sample> {
    let &SortKind::BitVector(width) = context.signature.kind(sort) else { return Vec::new() };
    let half = Rational::power(2, width as usize - 1);
    let below_half = &half - &Rational::ONE;
    let sample = |number| Sample { element: values.of_number(sort, number), term: None };
    [&half + &below_half, below_half, half].map(sample).into()
}

/// The fields of this sort in the values of the relevant terms. Each is spelled with a selector, so
/// that an instance holds whatever the field is.
fn fields(
    sort: SortId,
    candidate: &TheoryValues,
    values: &Values,
    context: &mut Context,
) -> Vec<Sample> {
    let (signature, mut found) = (&context.signature, Vec::new());
    for (&datatype, named) in &candidate.named {
        for (&element, &term) in named.iter().filter(|_| signature.parts(datatype).contains(&sort))
        {
            let Value::Constructed(constructor, fields) = values.get(datatype, element) else {
                continue;
            };
            for (selector, &element) in signature.selectors(*constructor).zip(fields) {
                if signature.symbols[selector].result == sort {
                    let term = Some(context.terms.make(Op::App(selector), &[term], sort));
                    found.push(Sample { element, term });
                }
            }
        }
    }
    found
}

/// The numbers next to `ascending`, and between them in a dense sort. Their terms are built from the
/// given ones, so that an instance moves along with those.
fn neighbours(
    ascending: &[(Rational, TermId)],
    sort: SortId,
    context: &mut Context,
) -> Vec<(Rational, TermId)> {
    let terms = &mut context.terms;
    let mut found = Vec::new();
    for (number, term) in ascending {
        for step in [-1, 1] {
            found.push((number + &step.into(), shifted(*term, step, terms)));
        }
    }
    if *context.signature.kind(sort) != SortKind::Int {
        let half = &Rational::ONE / &2.into();
        for ((low, low_term), (high, high_term)) in ascending.iter().zip(&ascending[1..]) {
            let sum = terms.sum(&[*low_term, *high_term], sort);
            found.push((&(low + high) * &half, terms.scaled(&half, sum)));
        }
    }
    found
}

/// The term `term + offset`.
pub fn shifted(term: TermId, offset: i64, terms: &mut Terms) -> TermId {
    let offset = terms.numeral(offset.into(), terms.sort(term));
    sum(&[term, offset], terms)
}

/// The sum of some terms, simplified.
pub fn sum(summands: &[TermId], terms: &mut Terms) -> TermId {
    let sort = terms.sort(summands[0]);
    fold(terms, TheoryOp::Add, summands, sort).unwrap_or_else(|| terms.sum(summands, sort))
}
