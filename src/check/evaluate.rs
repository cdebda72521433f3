//! Evaluates terms under a partial assignment of their variables.
//!
//! A value is [`Partial::Known`] only if every completion of the assignment gives it. A table is
//! asked only for the arguments that it tests, so a wildcard never binds a variable.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::quantifier::Question;
use crate::logic::{FreeVariables, Op, TermId, Terms, descend};
use crate::model::{Element, Model, Node, Table};
use crate::stop::{Stop, Stopped};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Partial {
    Known(Element),
    /// Evaluation is stuck on this unbound variable.
    Needs(TermId),
}

use Partial::{Known, Needs};

/// The epoch of a value that no assignment can change.
const ALWAYS: u64 = u64::MAX;

pub struct Evaluator<'a> {
    pub terms: &'a Terms,
    pub model: &'a Model,
    pub stop: &'a Stop,
    pub free: FreeVariables,
    pub answers: FxHashMap<Question, bool>,
    /// Indexed by the variable's term.
    pub assignment: IndexVec<TermId, Option<Element>>,
    /// Names the present assignment; no other assignment ever has the same epoch.
    pub epoch: u64,
    epochs_used: u64,
    /// Each term's last value, with the epoch in which it holds.
    values: IndexVec<TermId, (u64, Partial)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model, stop: &'a Stop) -> Self {
        Evaluator {
            terms,
            model,
            stop,
            free: FreeVariables::default(),
            answers: FxHashMap::default(),
            assignment: index_vec![None; terms.count()],
            epoch: 1,
            epochs_used: 1,
            values: index_vec![(0, Known(0)); terms.count()],
        }
    }

    pub fn holds(&mut self, sentence: TermId) -> Result<bool, Stopped> {
        match self.value(sentence)? {
            Known(truth) => Ok(truth == 1),
            Needs(_) => unreachable!("the readers accept only closed formulas"),
        }
    }

    /// Sets a variable, and returns what it was before.
    pub fn assign(&mut self, variable: TermId, value: Option<Element>) -> Option<Element> {
        self.epochs_used += 1;
        self.epoch = self.epochs_used;
        std::mem::replace(&mut self.assignment[variable], value)
    }

    #[inline]
    pub fn value(&mut self, term: TermId) -> Result<Partial, Stopped> {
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

    fn compute(&mut self, term: TermId) -> Result<Partial, Stopped> {
        let args = self.terms.args(term);
        Ok(match self.terms.op(term) {
            Op::Var(_) => self.value(term)?,
            Op::Truth(truth) => Known(truth.into()),
            Op::App(symbol) => self.look_up(&self.model.tables[symbol], args)?,
            Op::Not => match self.value(args[0])? {
                Known(truth) => Known(1 - truth),
                stuck => stuck,
            },
            Op::And => self.junction(args, 0)?,
            Op::Or => self.junction(args, 1)?,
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

    fn look_up(&mut self, table: &Table, args: &[TermId]) -> Result<Partial, Stopped> {
        let mut node = table.root;
        loop {
            match &table.nodes[node] {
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
    fn junction(&mut self, args: &[TermId], decisive: Element) -> Result<Partial, Stopped> {
        let mut stuck = None;
        for &arg in args {
            match self.value(arg)? {
                Known(truth) if truth == decisive => return Ok(Known(decisive)),
                Known(_) => {}
                needs => stuck = stuck.or(Some(needs)),
            }
        }
        Ok(stuck.unwrap_or(Known(1 - decisive)))
    }

    fn distinct(&mut self, args: &[TermId]) -> Result<Partial, Stopped> {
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
