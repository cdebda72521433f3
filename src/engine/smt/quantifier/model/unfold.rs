//! Recursive functions over infinite sorts, unfolded at the calls that a model needs.
//!
//! A call within a body is needed only if evaluation from left to right reaches it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Equations;
use super::limit::Limit;
use crate::answer::proof::Rule;
use crate::engine::smt::ground::Context;
use crate::engine::smt::theory::Needs;
use crate::logic::rewrite::{junction, substitute};
use crate::logic::{Op, SortId, SymbolId, TermId};
use crate::preprocess::RecursiveEquation;
use crate::search::Work;

pub struct Unfolder {
    pub equations: Equations,
    unfolded: FxHashSet<TermId>,
    /// The calls that unfolding has brought.
    inner: FxHashMap<TermId, InnerCall>,
}

#[derive(Clone, Copy)]
struct InnerCall {
    depth: u32,
    /// Under which evaluation reaches it.
    condition: TermId,
}

impl Unfolder {
    pub fn new(equations: BTreeMap<SymbolId, RecursiveEquation>) -> Unfolder {
        let equations = Equations::new(equations);
        Unfolder { equations, unfolded: FxHashSet::default(), inner: FxHashMap::default() }
    }

    pub fn defines(&self, symbol: SymbolId) -> bool {
        self.equations.contains_key(&symbol)
    }

    /// The relevant calls that are still folded: those that are reached, or else `all` of them.
    pub fn needed(&self, needs: &Needs, all: bool, context: &Context) -> Vec<TermId> {
        let is_reached = |&InnerCall { condition, .. }: &InnerCall| {
            context.known_literal(condition).and_then(|lit| context.value(lit)) == Some(true)
        };
        let terms = needs.nodes.iter().map(|&node| context.egraph.term(node));
        let calls =
            terms.filter(|&term| context.terms.head(term).is_some_and(|head| self.defines(head)));
        let folded = calls.filter(|call| !self.unfolded.contains(call));
        folded.filter(|call| all || self.inner.get(call).is_none_or(is_reached)).collect()
    }

    pub fn unfold(&mut self, call: TermId, limit: &mut Limit, context: &mut Context) {
        let terms = &mut context.terms;
        let RecursiveEquation { definition, origin, demand } =
            self.equations[&terms.head(call).expect("a call has a head")];
        let arguments = terms.owned_args(call);
        let mut images = terms.owned_args(definition.call).into_iter().zip(arguments).collect();
        let body = substitute(terms, definition.body, &mut images);
        let outermost = InnerCall { depth: 0, condition: TermId::TRUE };
        let InnerCall { depth, condition } = self.inner.get(&call).copied().unwrap_or(outermost);
        self.unfolded.insert(call);
        for (inner, condition) in self.new_calls(body, condition, context) {
            self.inner.insert(inner, InnerCall { depth: depth + 1, condition });
            limit.add_call(depth + 1, context.literal(condition), context);
        }
        let equation = context.terms.equal(call, body);
        context.assert(equation, Rule::Instantiate, origin);
        if let Some(demand) = demand {
            let terms = &mut context.terms;
            let is_demanded = terms.make(Op::App(demand), &terms.owned_args(call), SortId::BOOL);
            context.assert(is_demanded, Rule::Instantiate, origin);
        }
    }

    /// The calls in `body` that the solver has not met, each with the condition for reaching it.
    fn new_calls(
        &self,
        body: TermId,
        condition: TermId,
        context: &mut Context,
    ) -> Vec<(TermId, TermId)> {
        // A term has a greater id than its arguments, so all the ways to it are known by its turn.
        let (mut ways, mut calls) = (BTreeMap::from([(body, vec![condition])]), Vec::new());
        while let Some((term, conditions)) = ways.pop_last() {
            context.charge(10 * conditions.len() as Work);
            if context.egraph.node_of(term).is_some() {
                continue;
            }
            let terms = &mut context.terms;
            let (reached, args) = (junction(terms, true, &conditions), terms.owned_args(term));
            if terms.head(term).is_some_and(|head| self.defines(head)) {
                calls.push((term, reached));
            }
            let mut so_far = reached;
            for (position, &arg) in args.iter().enumerate() {
                let (base, step) = match (terms.op(term), position) {
                    (Op::Ite, 1) => (reached, args[0]),
                    (Op::Ite, 2) => (reached, terms.not(args[0])),
                    (Op::And, 1..) => (so_far, args[position - 1]),
                    (Op::Or, 1..) => (so_far, terms.not(args[position - 1])),
                    _ => (reached, TermId::TRUE),
                };
                so_far = junction(terms, false, &[base, step]);
                ways.entry(arg).or_default().push(so_far);
            }
        }
        calls
    }
}
