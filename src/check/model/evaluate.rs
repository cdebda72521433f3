//! Evaluates terms under a partial assignment of their variables.
//!
//! A value is [`Partial::Known`] only if every completion of the assignment gives it. A table is
//! asked only for the arguments that it tests, so a wildcard never binds a variable.

use rustc_hash::FxHashSet;

use super::Halt;
use super::definitions::Recursion;
use super::evaluator::Partial::{Known, Needs};
use super::evaluator::{Evaluator, OPEN, Partial};
use crate::answer::model::{Definition, Element, Node};
use crate::logic::{Op, SortId, SymbolId, SymbolKind, TermId, descend};

/// The epoch of a value that no assignment can change.
const ALWAYS: u64 = u64::MAX;

impl Evaluator<'_> {
    pub fn holds(&mut self, sentence: TermId) -> Result<bool, Halt> {
        Ok(self.closed_value(sentence)? == 1)
    }

    /// The value of a term whose free variables are all bound.
    pub fn closed_value(&mut self, term: TermId) -> Result<Element, Halt> {
        match self.value(term)? {
            _ if self.has_failed_call => Err(Halt::Undecided),
            Known(element) => Ok(element),
            Needs(_) => unreachable!("no variable is unbound"),
        }
    }

    #[inline]
    pub fn value(&mut self, term: TermId) -> Result<Partial, Halt> {
        if self.terms.is_variable(term) {
            return Ok(self.assignment[term].map_or(Needs(term), Known));
        }
        let (epoch, value) = self.values[term];
        if epoch == self.epoch || epoch == ALWAYS {
            return Ok(value);
        }
        let value = descend(|| self.compute(term))?;
        self.values[term] = (if self.terms.is_ground(term) { ALWAYS } else { self.epoch }, value);
        Ok(value)
    }

    fn compute(&mut self, term: TermId) -> Result<Partial, Halt> {
        let args = self.terms.args(term);
        Ok(match self.terms.op(term) {
            Op::Var(_) => self.value(term)?,
            Op::Truth(truth) => Known(truth.into()),
            Op::App(symbol) if self.is_interpreted(symbol) => self.operation(term)?,
            Op::App(symbol)
                if self.model.has_gaps
                    && self.signature.symbols[symbol].kind == SymbolKind::Auxiliary =>
            {
                return Err(Halt::Undecided);
            }
            Op::App(symbol) => self.look_up(symbol, args)?,
            Op::Theory(op) => self.theory(op, term)?,
            Op::Not => match self.value(args[0])? {
                Known(truth) => Known(1 - truth),
                stuck => stuck,
            },
            Op::And => self.junction(args, 0)?,
            Op::Or => self.junction(args, 1)?,
            Op::Equal
                if self.is_definition(args[0], args[1]) || self.is_definition(args[1], args[0]) =>
            {
                Known(1)
            }
            Op::Equal => match (self.value(args[0])?, self.value(args[1])?) {
                (Known(left), Known(right)) => Known((left == right).into()),
                (Known(_), stuck) | (stuck, _) => stuck,
            },
            Op::Distinct => self.distinct(args)?,
            Op::Ite => match self.value(args[0])? {
                Known(condition) => self.value(args[if condition == 1 { 1 } else { 2 }])?,
                stuck => stuck,
            },
            Op::Forall | Op::Exists => self.quantified(term)?,
        })
    }

    /// Whether `call = body` is the model's definition of a function, and so holds for all arguments.
    ///
    /// For the user's recursive functions this assumes termination. That is done only where an argument has an
    /// infinite sort, since otherwise every call can be evaluated.
    #[inline]
    fn is_definition(&self, call: TermId, body: TermId) -> bool {
        let definitions = &self.model.definitions;
        let is_infinite = |&sort: &SortId| {
            self.signature.theory_sorts.contains_key(&sort) && self.universe.count(sort).is_none()
        };
        !definitions.is_empty()
            && self.terms.head(call).is_some_and(|head| {
                definitions.get(&head) == Some(&Definition { call, body })
                    && self.recursive_definitions.get(&head).is_none_or(|it| match it.is_users {
                        true => self.signature.symbols[head].arguments.iter().any(is_infinite),
                        false => {
                            matches!(it.recursion, Recursion::Inductive | Recursion::Terminating)
                        }
                    })
            })
    }

    pub fn is_interpreted(&self, symbol: SymbolId) -> bool {
        matches!(
            self.signature.symbols[symbol].kind,
            SymbolKind::Constructor | SymbolKind::Selector(_)
        ) || self.model.definitions.contains_key(&symbol)
    }

    fn look_up(&mut self, symbol: SymbolId, args: &[TermId]) -> Result<Partial, Halt> {
        let table = &self.model.tables[symbol];
        let mut node = table.root;
        loop {
            match &table.nodes[node] {
                Node::Leaf(OPEN) => return self.reach_open_cell(symbol, args),
                Node::Leaf(value) => return Ok(Known(*value)),
                Node::Split { position, branches, otherwise } => {
                    match self.value(args[*position])? {
                        Known(element) => node = Node::follow(branches, *otherwise, element),
                        stuck => return Ok(stuck),
                    }
                }
            }
        }
    }

    /// A conjunction or disjunction, which one argument with the `decisive` value settles.
    fn junction(&mut self, args: &[TermId], decisive: Element) -> Result<Partial, Halt> {
        let (mut stuck, mut postponed) = (None, None);
        for &arg in args {
            match self.value(arg) {
                Ok(Known(truth)) if truth == decisive => return Ok(Known(decisive)),
                Ok(Known(_)) => {}
                Ok(needs) => stuck = stuck.or(Some(needs)),
                Err(halt) => self.postpone(halt, &mut postponed)?,
            }
        }
        match (stuck, postponed) {
            (Some(needs), _) => Ok(needs),
            (None, Some(halt)) => Err(halt),
            (None, None) => Ok(Known(1 - decisive)),
        }
    }

    fn distinct(&mut self, args: &[TermId]) -> Result<Partial, Halt> {
        let (mut seen, mut stuck) = (FxHashSet::default(), None);
        for &arg in args {
            match self.value(arg)? {
                Known(element) if !seen.insert(element) => return Ok(Known(0)),
                Known(_) => {}
                needs => stuck = stuck.or(Some(needs)),
            }
        }
        Ok(stuck.unwrap_or(Known(1)))
    }
}
