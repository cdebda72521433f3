//! Keeps the ranges of bounded integers and the depth of recursion as small as they can be.
//!
//! One literal, decided early, says that none of them is above a number. When it turns out false,
//! the number doubles and a new literal takes its place. It occurs only negated in clauses.

use std::cell::Cell;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::engine::smt::ground::{Context, Theory, Turn};
use crate::logic::{Rational, TermId};
use crate::sat::cdcl::Lit;

pub struct Limit {
    number: Rational,
    literal: Rc<Cell<Lit>>,
    ranges: IndexSet<TermId, FxBuildHasher>,
    /// For each recursive call, its depth and the literal that it is reached.
    calls: Vec<(Rational, Lit)>,
}

/// Decides the current literal.
struct Assumption(Rc<Cell<Lit>>);

impl Theory for Assumption {
    fn decide(&mut self, _: Turn, context: &mut Context) -> Option<Lit> {
        Some(self.0.get()).filter(|&lit| context.value(lit).is_none())
    }
}

impl Limit {
    pub fn new(theories: &mut Vec<Box<dyn Theory>>, context: &mut Context) -> Limit {
        let literal = Rc::new(Cell::new(context.fresh(None)));
        theories.push(Box::new(Assumption(literal.clone())));
        Limit { number: Rational::ONE, literal, ranges: IndexSet::default(), calls: Vec::new() }
    }

    pub fn is_exceeded(&self, context: &Context) -> bool {
        context.value(self.literal.get()) == Some(false)
    }

    /// Whether a range should be put under the limit, before its present `length` is gone through.
    pub fn would_shrink(&self, range: TermId, length: &Rational) -> bool {
        *length > self.number && !self.ranges.contains(&range)
    }

    pub fn raise(&mut self, context: &mut Context) {
        let retired = self.literal.replace(context.fresh(None));
        context.lemma(&[!retired]);
        self.number = &self.number + &self.number;
        self.ranges.iter().for_each(|&range| self.restrict_range(range, context));
        self.calls.retain(|(depth, _)| *depth > self.number);
        self.calls
            .iter()
            .for_each(|&(_, is_reached)| context.lemma(&[!self.literal.get(), !is_reached]));
    }

    pub fn add_range(&mut self, range: TermId, context: &mut Context) {
        if self.ranges.insert(range) {
            context.keep_relevant(range);
            self.restrict_range(range, context);
        }
    }

    fn restrict_range(&self, range: TermId, context: &mut Context) {
        let number = context.terms.numeral(self.number.clone(), context.terms.sort(range));
        let is_within = context.terms.less_equal(range, number);
        let is_within = context.literal(is_within);
        context.lemma(&[!self.literal.get(), is_within]);
    }

    pub fn add_call(&mut self, depth: u32, is_reached: Lit, context: &mut Context) {
        let depth = Rational::from(i64::from(depth));
        if depth > self.number {
            context.lemma(&[!self.literal.get(), !is_reached]);
            self.calls.push((depth, is_reached));
        }
    }
}
