//! Evaluates calls of recursive functions in a candidate, by their equations.
//!
//! The assignment knows only the calls that were unfolded. Without this, each instance of a lemma
//! about a recursive function would count as false, and would bring more calls to unfold.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::operators;
use super::theory_values::{Arguments, TheoryValues};
use crate::answer::model::{Element, Table};
use crate::engine::smt::ground::Context;
use crate::logic::{Op, SymbolId, SymbolKind, TermId, descend};
use crate::preprocess::RecursiveEquation;
use crate::search::Work;
use crate::tunables::tunables;

const WORK_PER_STEP: Work = 8;
/// A call that meets a longer number is given up, as the next ones could be far longer.
const MAX_WORDS: usize = 16;

pub type Equations = Rc<BTreeMap<SymbolId, RecursiveEquation>>;

pub struct Calls {
    equations: Equations,
    /// `None` for a call that is open, or was given up.
    results: RefCell<FxHashMap<(SymbolId, Arguments), Option<Element>>>,
    steps: Cell<u64>,
}

/// What one call from outside is evaluated in.
struct Evaluation<'a> {
    calls: &'a Calls,
    values: &'a TheoryValues,
    tables: &'a IndexVec<SymbolId, Table>,
    context: &'a Context,
    last_step: u64,
}

impl Calls {
    pub fn new(equations: Equations) -> Calls {
        Calls { equations, results: RefCell::default(), steps: Cell::new(0) }
    }

    /// The work since this was last asked.
    pub fn take_work(&self) -> Work {
        WORK_PER_STEP * self.steps.take()
    }

    /// The value of a recursive function, unless that needs a quantifier or too many steps.
    pub fn value(
        &self,
        symbol: SymbolId,
        args: &Arguments,
        values: &TheoryValues,
        tables: &IndexVec<SymbolId, Table>,
        context: &Context,
    ) -> Option<Element> {
        let last_step = self.steps.get() + tunables().steps_per_call;
        Evaluation { calls: self, values, tables, context, last_step }.call(symbol, args.clone())
    }
}

impl Evaluation<'_> {
    fn call(&self, symbol: SymbolId, args: Arguments) -> Option<Element> {
        let equation = self.calls.equations.get(&symbol).filter(|it| it.demand.is_none())?;
        let parameters = self.context.terms.args(equation.definition.call).iter().copied();
        let mut known = parameters.zip(args.iter().copied()).collect();
        let key = (symbol, args);
        if let Some(&result) = self.calls.results.borrow().get(&key) {
            return result;
        }
        self.calls.results.borrow_mut().insert(key.clone(), None);
        let result = self.value(equation.definition.body, &mut known);
        self.calls.results.borrow_mut().insert(key, result);
        result
    }

    fn value(&self, term: TermId, known: &mut FxHashMap<TermId, Element>) -> Option<Element> {
        if let Some(&element) = known.get(&term) {
            return Some(element);
        }
        if self.calls.steps.replace(self.calls.steps.get() + 1) >= self.last_step {
            return None;
        }
        let element = descend(|| self.compute(term, known))?;
        known.insert(term, element);
        Some(element)
    }

    fn compute(&self, term: TermId, known: &mut FxHashMap<TermId, Element>) -> Option<Element> {
        let Context { terms, signature, .. } = self.context;
        let (op, operands, sort) = (terms.op(term), terms.args(term), terms.sort(term));
        if let Some(number) = terms.number(term) {
            return Some(self.values.values.borrow_mut().of_number(sort, number.clone()));
        }
        let mut args = Arguments::new();
        for &operand in operands {
            match (op, self.value(operand, known)?) {
                (Op::Ite, truth) => return self.value(operands[2 - truth as usize], known),
                (Op::And, 0) => return Some(0),
                (Op::Or, 1) => return Some(1),
                (_, element) => args.push(element),
            }
        }
        let element = match op {
            Op::Truth(truth) => truth.into(),
            Op::And => 1,
            Op::Or => 0,
            Op::Not => 1 - args[0],
            Op::Equal => (args[0] == args[1]).into(),
            Op::Distinct => (1..args.len()).all(|i| !args[..i].contains(&args[i])).into(),
            Op::App(symbol) if self.calls.equations.contains_key(&symbol) => {
                self.call(symbol, args)?
            }
            Op::App(symbol) if !self.values.is_computed[symbol] => self.tables[symbol].get(&args),
            Op::App(symbol) if signature.symbols[symbol].kind == SymbolKind::Constructor => {
                self.values.values.borrow_mut().construct(sort, symbol, &args)
            }
            _ => operators::apply(term, &args, self.values, self.tables, self.context)?,
        };
        let is_long = signature.kind(sort).is_number()
            && self.values.values.borrow().number(sort, element).words() > MAX_WORDS;
        (!is_long).then_some(element)
    }
}
