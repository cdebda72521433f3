//! The model checker: evaluates a problem, exactly as it was read, in a model.
//!
//! It shares no code with preparation or search, so that a fault there cannot vouch for itself.

mod evaluate;
mod quantifier;

use std::fmt;

use self::evaluate::Evaluator;
use crate::logic::{Problem, SortId};
use crate::model::{Model, Node};
use crate::stop::{Stop, Stopped};

/// Why a structure is not a model of a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A sort is empty, a table is missing, or a table leaves its sort.
    Malformed,
    /// This assertion is false.
    Falsifies(String),
    /// All conjectures are true.
    NoCounterexample,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Malformed => write!(f, "it does not fit the signature"),
            Flaw::Falsifies(name) => write!(f, "it falsifies `{name}`"),
            Flaw::NoCounterexample => write!(f, "it satisfies the conjecture"),
        }
    }
}

/// The first reason why `model` is not a model of `problem`, if there is one.
pub fn find_flaw(problem: &Problem, model: &Model, stop: &Stop) -> Result<Option<Flaw>, Stopped> {
    if !fits(problem, model) {
        return Ok(Some(Flaw::Malformed));
    }
    let mut evaluator = Evaluator::new(&problem.terms, model, stop);
    for assertion in problem.assertions() {
        if !evaluator.holds(assertion.body)? {
            return Ok(Some(Flaw::Falsifies(assertion.name.clone())));
        }
    }
    for conjecture in problem.conjectures() {
        if !evaluator.holds(conjecture.body)? {
            return Ok(None);
        }
    }
    Ok(problem.has_conjecture().then_some(Flaw::NoCounterexample))
}

fn fits(problem: &Problem, model: &Model) -> bool {
    let signature = &problem.signature;
    model.sizes.len() == signature.sorts.len()
        && model.tables.len() == signature.symbols.len()
        && model.sizes[SortId::BOOL] == 2
        && model.sizes.iter().all(|&size| size > 0)
        && signature.symbols.iter().zip(&model.tables).all(|(symbol, table)| {
            table.nodes.iter().all(|node| match *node {
                Node::Leaf(value) => value < model.sizes[symbol.result],
                Node::Split { position, .. } => position < symbol.arity(),
            })
        })
}
