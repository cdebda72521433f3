//! Evaluates terms under a partial assignment of their variables.
//!
//! A value is [`Partial::Known`] only if every completion of the assignment gives it. A table is
//! asked only for the arguments that it tests, so a wildcard never binds a variable.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Halt;
use super::partial::{Cell, OPEN};
use super::presburger::Fuel;
use super::quantifier::Question;
use super::theory::{Arguments, Call};
use crate::answer::model::{Definition, Element, Model, Node, Values};
use crate::logic::{
    FreeVariables, Op, Problem, Signature, SortId, SymbolId, SymbolKind, TermId, Terms, descend,
};
use crate::stop::Stop;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Partial {
    Known(Element),
    /// Evaluation is stuck on this unbound variable.
    Needs(TermId),
}

use Partial::{Known, Needs};

/// The epoch of a value that no assignment can change.
const ALWAYS: u64 = u64::MAX;

/// An assignment to come back to.
pub struct Shadow {
    epoch: u64,
    hidden: Vec<(TermId, Option<Element>)>,
}

pub struct Evaluator<'a> {
    pub terms: &'a Terms,
    pub signature: &'a Signature,
    pub model: &'a Model,
    recursive: &'a BTreeMap<SymbolId, TermId>,
    /// The model's values, and those that evaluation has met since.
    pub universe: Values,
    pub calls: FxHashMap<(SymbolId, Arguments), Call>,
    pub open_calls: usize,
    /// A call has failed, and may have left values behind that were only assumed.
    pub is_spoiled: bool,
    /// The cells without a value that evaluation has met.
    pub open_cells: Vec<Cell>,
    /// What is left for deciding variables of the theories.
    pub fuel: Fuel<'a>,
    pub stop: &'a Stop,
    pub free: FreeVariables,
    pub answers: FxHashMap<Question, bool>,
    /// Indexed by the variable's term.
    pub assignment: IndexVec<TermId, Option<Element>>,
    /// Names the present assignment; no other assignment ever has the same epoch.
    epoch: u64,
    epochs_used: u64,
    /// Each term's last value, with the epoch in which it holds.
    values: IndexVec<TermId, (u64, Partial)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a Problem, model: &'a Model, stop: &'a Stop) -> Self {
        let Problem { terms, signature, recursive, .. } = problem;
        Evaluator {
            terms,
            signature,
            model,
            recursive,
            universe: model.values.clone(),
            calls: FxHashMap::default(),
            open_calls: 0,
            is_spoiled: false,
            open_cells: Vec::new(),
            fuel: Fuel { left: super::FUEL, stop },
            stop,
            free: FreeVariables::default(),
            answers: FxHashMap::default(),
            assignment: index_vec![None; terms.count()],
            epoch: 1,
            epochs_used: 1,
            values: index_vec![(0, Known(0)); terms.count()],
        }
    }

    pub fn holds(&mut self, sentence: TermId) -> Result<bool, Halt> {
        Ok(self.closed_value(sentence)? == 1)
    }

    /// The value of a term whose free variables are all bound.
    pub fn closed_value(&mut self, term: TermId) -> Result<Element, Halt> {
        match self.value(term)? {
            _ if self.is_spoiled => Err(Halt::Undecided),
            Known(element) => Ok(element),
            Needs(_) => unreachable!("no variable is unbound"),
        }
    }

    /// Runs `inner` with some variables set, and then restores the assignment.
    pub fn with_bindings<T>(
        &mut self,
        bindings: &[(TermId, Option<Element>)],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let shadow = self.shadow(bindings);
        let result = inner(self);
        self.restore(shadow);
        result
    }

    /// Sets some variables until [`Self::restore`] is called.
    pub fn shadow(&mut self, bindings: &[(TermId, Option<Element>)]) -> Shadow {
        let epoch = self.epoch;
        Shadow {
            epoch,
            hidden: bindings.iter().map(|&(v, value)| (v, self.assign(v, value))).collect(),
        }
    }

    pub fn restore(&mut self, shadow: Shadow) {
        for (variable, value) in shadow.hidden.into_iter().rev() {
            self.assign(variable, value);
        }
        self.epoch = shadow.epoch;
    }

    /// Sets a variable, and returns what it was before.
    pub fn assign(&mut self, variable: TermId, value: Option<Element>) -> Option<Element> {
        self.epochs_used += 1;
        self.epoch = self.epochs_used;
        std::mem::replace(&mut self.assignment[variable], value)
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

    /// Such an equation holds whatever its variables are. For a recursive function, that rests on
    /// the user's word that the recursion ends, which is taken only if the calls are infinitely many.
    #[inline]
    fn is_definition(&self, call: TermId, body: TermId) -> bool {
        let definitions = &self.model.definitions;
        let is_infinite = |&sort: &SortId| {
            self.signature.theory_sorts.contains_key(&sort) && self.universe.count(sort).is_none()
        };
        !definitions.is_empty()
            && self.terms.head(call).is_some_and(|head| {
                definitions.get(&head) == Some(&Definition { call, body })
                    && (!self.recursive.contains_key(&head)
                        || self.signature.symbols[head].arguments.iter().any(is_infinite))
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
