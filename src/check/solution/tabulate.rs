//! Turns a definition that only compares its parameters with values back into a table.
//!
//! A call of a definition needs all its arguments, and a table only those that it tests. That decides
//! whether a predicate of arity 40 can be checked.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::answer::model::{Definition, Element, Model, NodeId, TableBuilder};
use crate::check::model::Evaluator;
use crate::logic::{Op, Problem, TermId, descend};
use crate::stop::Stop;

/// Replaces each such definition of `model` by its table. The definitions must be proper.
pub fn tabulate(problem: &Problem, model: &mut Model, stop: &Stop) {
    let mut evaluator = Evaluator::new(problem, model, stop);
    let mut tables = Vec::new();
    for (&symbol, &Definition { call, body }) in &model.definitions {
        let mut reader = TreeReader {
            evaluator: &mut evaluator,
            parameters: problem.terms.args(call),
            builder: TableBuilder::default(),
            nodes: FxHashMap::default(),
        };
        if let Some(root) = reader.node(body) {
            tables.push((symbol, reader.builder.finish(root)));
        }
    }
    model.values = evaluator.universe;
    for (symbol, table) in tables {
        model.definitions.remove(&symbol);
        model.tables[symbol] = table;
    }
}

/// Reads nested terms `$ite(X = value, ..., ...)` with values at the leaves.
struct TreeReader<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    parameters: &'a [TermId],
    builder: TableBuilder,
    nodes: FxHashMap<TermId, NodeId>,
}

impl TreeReader<'_, '_> {
    fn node(&mut self, term: TermId) -> Option<NodeId> {
        if let Some(&known) = self.nodes.get(&term) {
            return Some(known);
        }
        let node = match self.test(term) {
            None => {
                let value = self.value(term)?;
                self.builder.leaf(value)
            }
            Some((position, _)) => {
                let (mut branches, mut rest) = (BTreeMap::new(), term);
                while let Some((_, element)) = self.test(rest).filter(|&(at, _)| at == position) {
                    let args = self.evaluator.terms.args(rest);
                    let child = descend(|| self.node(args[1]))?;
                    branches.entry(element).or_insert(child);
                    rest = args[2];
                }
                let otherwise = descend(|| self.node(rest))?;
                self.builder.split(position, branches.into_iter().collect(), otherwise)
            }
        };
        self.nodes.insert(term, node);
        Some(node)
    }

    /// The position of the parameter that `term` tests, and the value that it compares it with.
    fn test(&mut self, term: TermId) -> Option<(usize, Element)> {
        let terms = self.evaluator.terms;
        let (Op::Ite, &[condition, ..]) = (terms.op(term), terms.args(term)) else { return None };
        let (Op::Equal, &[left, right]) = (terms.op(condition), terms.args(condition)) else {
            return None;
        };
        let position = self.parameters.iter().position(|&parameter| parameter == left)?;
        Some((position, self.value(right)?))
    }

    fn value(&mut self, term: TermId) -> Option<Element> {
        let is_ground = self.evaluator.terms.is_ground(term);
        is_ground.then(|| self.evaluator.closed_value(term).ok())?
    }
}
