//! The leaves that arithmetic interprets: quotients, floors and products.
//!
//! A quotient or a floor is defined by lemmas when it is registered. A product is handled by
//! incremental linearisation (Cimatti and others, 2018): it is a free variable, and where its value
//! is wrong, lemmas bound it by its tangent plane at that point. That need not end, so every so often
//! a final check accepts a wrong product. No answer rests on that, since every model is checked.

use rustc_hash::FxHashSet;

use super::{Arithmetic, state_bound};
use crate::engine::smt::ground::Context;
use crate::engine::smt::theory::Needs;
use crate::logic::linear::Linear;
use crate::logic::{Op, Rational, SortKind, TermId, TheoryOp, descend};
use crate::sat::cdcl::Lit;

/// How many final checks in a row may refine products, before one accepts them as they are.
const PATIENCE: u32 = 8;
/// A point with longer numbers than this, in words, is not worth a tangent.
const MAX_WORDS: usize = 4;

#[derive(Default)]
pub struct Products {
    /// Each product with its two factors.
    known: Vec<[TermId; 3]>,
    /// The products, and the points, that have their tangent.
    refined: FxHashSet<(TermId, [Rational; 2])>,
    refinements_in_a_row: u32,
    /// Literals that hold a factor at its last value, where the tangent makes its product exact.
    fixing_literals: Vec<Lit>,
}

impl Products {
    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    /// An open literal that is worth deciding, once.
    pub fn next_fixing_literal(&mut self, context: &Context) -> Option<Lit> {
        std::iter::from_fn(|| self.fixing_literals.pop()).find(|&lit| context.value(lit).is_none())
    }
}

/// The literals that `form` is at most zero, and that it is at least zero.
fn signs(form: &Linear, context: &mut Context) -> [Lit; 2] {
    [form.clone(), form.times(&Rational::MINUS_ONE)].map(|form| {
        let atom = form.at_most_zero(&context.signature, &mut context.terms);
        context.literal(atom)
    })
}

impl Arithmetic {
    pub(super) fn define_leaf(&mut self, leaf: TermId, context: &mut Context) {
        let (args, sort) = (context.terms.owned_args(leaf), context.terms.sort(leaf));
        match context.terms.op(leaf) {
            Op::Theory(TheoryOp::Floor) => {
                let excess = Linear::leaf(leaf).minus(&self.form(args[0], context));
                state_bound(&[], &excess, context);
                let next = excess.plus(&Rational::ONE, &Rational::ONE.into());
                let too_low = next.at_most_zero(&context.signature, &mut context.terms);
                let too_low = context.literal(too_low);
                context.lemma(&[!too_low]);
            }
            Op::Theory(TheoryOp::Divide) => self.define_quotient(leaf, args[0], args[1], context),
            Op::Theory(TheoryOp::Multiply) => {
                let rest = match args[1..] {
                    [only] => only,
                    ref more => context.terms.theory(TheoryOp::Multiply, more, sort),
                };
                self.products.known.push([leaf, args[0], rest]);
                for factor in [args[0], rest] {
                    descend(|| self.share(factor, context));
                }
            }
            _ => {}
        }
    }

    fn define_quotient(
        &mut self,
        quotient: TermId,
        dividend: TermId,
        divisor: TermId,
        context: &mut Context,
    ) {
        let sort = context.terms.sort(quotient);
        let multiple = context.terms.theory(TheoryOp::Multiply, &[divisor, quotient], sort);
        let remainder = self.form(dividend, context).minus(&self.form(multiple, context));
        let (divisor, quotient) = (self.form(divisor, context), Linear::leaf(quotient));
        let [not_positive, not_negative] = signs(&divisor, context);
        for (case, sign) in [(!not_positive, Rational::ONE), (!not_negative, Rational::MINUS_ONE)] {
            state_bound(&[not_positive, not_negative], &quotient.times(&sign), context);
            state_bound(&[case], &remainder.times(&Rational::MINUS_ONE), context);
            let ceiling = match context.signature.kind(sort) {
                SortKind::Int => divisor.times(&sign).minus(&Rational::ONE.into()),
                _ => Linear::default(),
            };
            state_bound(&[case], &remainder.minus(&ceiling), context);
        }
    }

    pub(super) fn refine_products(&mut self, needs: &Needs, context: &mut Context) {
        if self.products.is_empty() {
            return;
        }
        self.products.refinements_in_a_row =
            (self.products.refinements_in_a_row + 1) % (PATIENCE + 1);
        let epsilon = self.epsilon();
        let mut has_refined = false;
        for terms @ [product, ..] in self.products.known.clone() {
            context.charge(20);
            let nodes = terms.map(|term| context.node(term));
            let [value, a, b] = nodes.map(|node| self.node_value(node).at(&epsilon));
            let is_relevant = |&term: &TermId| {
                context.egraph.node_of(term).is_some_and(|node| needs.is_relevant(node))
            };
            let matters =
                is_relevant(&product) || context.terms.args(product).iter().any(is_relevant);
            if value != &a * &b && self.products.refinements_in_a_row > 0 && matters {
                has_refined |= self.refine_product(terms, [a, b], context);
            }
        }
        if !has_refined {
            self.products.refinements_in_a_row = 0;
        }
    }

    /// Adds lemmas against a wrong product of factors with the values `a` and `b`. Says whether any is new.
    fn refine_product(
        &mut self,
        terms @ [product, x, y]: [TermId; 3],
        [a, b]: [Rational; 2],
        context: &mut Context,
    ) -> bool {
        let is_short = |[a, b]: [&Rational; 2]| a.words() + b.words() <= MAX_WORDS;
        // The factors take turns in being held at their value, which makes the product linear.
        if is_short([&a, &b]) {
            let holds_first = self.products.refinements_in_a_row.is_multiple_of(2);
            let (factor, value) = if holds_first { (x, &a) } else { (y, &b) };
            let offset = self.form(factor, context).minus(&value.clone().into());
            self.products.fixing_literals.extend(signs(&offset, context));
        }
        // The tangent at the origin gives the sign of the product.
        let mut is_new = false;
        for point in [[Rational::ZERO, Rational::ZERO], [a.floor(), b.floor()], [a, b]] {
            if is_short(point.each_ref()) && self.products.refined.insert((product, point.clone()))
            {
                self.state_tangent(terms, point, context);
                is_new = true;
            }
        }
        is_new
    }

    /// States that `(x - a) · (y - b)`, which is linear in the product, has the sign of its factors.
    fn state_tangent(
        &mut self,
        [product, x, y]: [TermId; 3],
        [a, b]: [Rational; 2],
        context: &mut Context,
    ) {
        let (x, y) = (self.form(x, context), self.form(y, context));
        let gap = Linear::leaf(product).plus(&-&b, &x).plus(&-&a, &y).plus(&a, &b.clone().into());
        let [x, y] = [x.minus(&a.into()), y.minus(&b.into())].map(|offset| signs(&offset, context));
        let gap = signs(&gap, context);
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let same = usize::from(i == j);
            context.lemma(&[!x[i], !y[j], gap[same]]);
            context.lemma(&[x[i], y[j], !gap[1 - same]]);
        }
    }
}
