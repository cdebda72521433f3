//! Keeps the ranges of bounded integers and the depth of recursion as small as they can be.
//!
//! One literal, decided early, says that none of them is above a number. When it turns out false,
//! the number doubles and a new literal takes its place. It occurs only negated in clauses, so it
//! takes no part in a refutation.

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
    is_exceeded: bool,
    /// The lengths of ranges, as ground terms. The first `restricted` are under the limit already.
    ranges: IndexSet<TermId, FxBuildHasher>,
    restricted: usize,
    /// The recursive calls that are deeper than the limit.
    forbidden_calls: Vec<DeepCall>,
}

struct DeepCall {
    depth: Rational,
    is_reached: Lit,
}

/// Decides the current literal.
struct Decider(Rc<Cell<Lit>>);

impl Theory for Decider {
    fn decide(&mut self, _: Turn, context: &mut Context) -> Option<Lit> {
        Some(self.0.get()).filter(|&lit| context.value(lit).is_none())
    }
}

impl Limit {
    pub fn new(context: &mut Context) -> Limit {
        Limit {
            number: Rational::ONE,
            literal: Rc::new(Cell::new(context.fresh(None))),
            is_exceeded: false,
            ranges: IndexSet::default(),
            restricted: 0,
            forbidden_calls: Vec::new(),
        }
    }

    pub fn decider(&self) -> Box<dyn Theory> {
        Box::new(Decider(self.literal.clone()))
    }

    /// Whether the assignment denies the limit, which must then be raised.
    pub fn note_if_exceeded(&mut self, context: &Context) -> bool {
        self.is_exceeded = context.value(self.literal.get()) == Some(false);
        self.is_exceeded
    }

    /// Whether the limit would shorten a range that has this `length` now. If so, it will.
    pub fn shortens(&mut self, range: TermId, length: &Rational) -> bool {
        if *length <= self.number {
            return false;
        }
        let (place, _) = self.ranges.insert_full(range);
        place >= self.restricted
    }

    pub fn has_news(&self) -> bool {
        self.restricted < self.ranges.len()
    }

    /// Raises the limit if it was exceeded, and puts the new ranges under it.
    pub fn assert_news(&mut self, context: &mut Context) {
        for &range in &self.ranges[self.restricted..] {
            context.keep_relevant(range);
        }
        if std::mem::take(&mut self.is_exceeded) {
            let retired = self.literal.replace(context.fresh(None));
            context.lemma(&[!retired]);
            self.number = &self.number + &self.number;
            self.restricted = 0;
            self.forbidden_calls.retain(|call| call.depth > self.number);
            for call in &self.forbidden_calls {
                context.lemma(&[!self.literal.get(), !call.is_reached]);
            }
        }
        for &range in &self.ranges[self.restricted..] {
            let number = context.terms.numeral(self.number.clone(), context.terms.sort(range));
            let is_within = context.terms.less_equal(range, number);
            let is_within = context.literal(is_within);
            context.lemma(&[!self.literal.get(), is_within]);
        }
        self.restricted = self.ranges.len();
    }

    pub fn add_call(&mut self, depth: u32, is_reached: Lit, context: &mut Context) {
        let depth = Rational::from(i64::from(depth));
        if depth > self.number {
            context.lemma(&[!self.literal.get(), !is_reached]);
            self.forbidden_calls.push(DeepCall { depth, is_reached });
        }
    }
}
