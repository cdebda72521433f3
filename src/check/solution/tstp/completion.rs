//! A bounded case split over the open cells of a partial structure.
//!
//! It evaluates, and where evaluation halts on an open cell, tries each value there. It learns
//! nothing and uses no symmetry, so that it is easy to trust.

use super::tables::finite_size;
use crate::answer::model::{Element, Model, Node, Table};
use crate::check::model::{Cell, Evaluator, Halt, OPEN, SignedFormula};
use crate::logic::{Problem, SymbolId, descend};
use crate::stop::Stop;

/// The most cases that are tried for one solution.
const MAX_CASES: u32 = 100_000;

pub enum GaveUp {
    /// Time ran out, or a formula is beyond the evaluator.
    Evaluation,
    /// Not all values of the open cells of this symbol were tried.
    TooManyCases(SymbolId),
}

pub struct CaseSplit<'a> {
    problem: &'a Problem,
    stop: &'a Stop,
    cases_left: u32,
}

/// The goals whose values are not known, and an open cell on which the first of them depends.
#[derive(Default)]
struct UnsettledGoals {
    goals: Vec<SignedFormula>,
    cell: Option<Cell>,
}

/// Drops the goals that every completion meets. Gives `None` if no completion meets one of them.
fn remainder(evaluator: &mut Evaluator, goals: &[SignedFormula]) -> Option<UnsettledGoals> {
    let mut rest = UnsettledGoals::default();
    for &goal @ (sentence, wanted) in goals {
        match evaluator.holds(sentence) {
            Ok(truth) if truth == wanted => continue,
            Ok(_) => return None,
            Err(Halt::OpenCell(position)) if rest.cell.is_none() => {
                rest.cell = Some(evaluator.open_cells[position as usize].clone());
            }
            Err(_) => {}
        }
        rest.goals.push(goal);
    }
    Some(rest)
}

impl<'a> CaseSplit<'a> {
    pub fn new(problem: &'a Problem, stop: &'a Stop) -> Self {
        CaseSplit { problem, stop, cases_left: MAX_CASES }
    }

    /// Those `goals` that some completion may miss, or `None` if every completion misses one.
    pub fn unsettled(&self, model: &Model, goals: &[SignedFormula]) -> Option<Vec<SignedFormula>> {
        self.possible(model, vec![goals.to_vec()]).pop()
    }

    /// [`Self::unsettled`] of each list of goals, without those for which that is `None`.
    pub fn possible(
        &self,
        model: &Model,
        lists: Vec<Vec<SignedFormula>>,
    ) -> Vec<Vec<SignedFormula>> {
        let mut evaluator = Evaluator::new(self.problem, model, self.stop);
        let remainders = lists.iter().filter_map(|goals| remainder(&mut evaluator, goals));
        remainders.map(|rest| rest.goals).collect()
    }

    /// A completion of `model` that meets all `goals`, if there is one. The tables stay as they are.
    pub fn find(
        &mut self,
        model: &mut Model,
        goals: &[SignedFormula],
    ) -> Result<Option<Model>, GaveUp> {
        let mut evaluator = Evaluator::new(self.problem, model, self.stop);
        let rest = remainder(&mut evaluator, goals);
        // The arguments of the cell may be numbers that evaluation has just met.
        model.values = evaluator.universe;
        match rest {
            None => Ok(None),
            Some(rest) if rest.goals.is_empty() => Ok(Some(completed(model.clone()))),
            Some(UnsettledGoals { goals, cell: Some(cell) }) if !self.stop.is_raised() => {
                descend(|| self.try_values(model, &cell, &goals))
            }
            Some(_) => Err(GaveUp::Evaluation),
        }
    }

    fn try_values(
        &mut self,
        model: &mut Model,
        cell: &Cell,
        goals: &[SignedFormula],
    ) -> Result<Option<Model>, GaveUp> {
        let sort = self.problem.signature.symbols[cell.symbol].result;
        let size = finite_size(model, sort);
        // Of the numbers, only those at hand are tried, which can find a completion but not exclude one.
        let count = size.unwrap_or_else(|| {
            for number in [1_i64, -1] {
                model.values.of_number(sort, number.into());
            }
            model.values.listed(sort).len() as u32
        });
        let mut doubt = size.is_none().then_some(GaveUp::TooManyCases(cell.symbol));
        let (root, length) =
            (model.tables[cell.symbol].root, model.tables[cell.symbol].nodes.len());
        for value in 0..count {
            if self.cases_left == 0 {
                return Err(GaveUp::TooManyCases(cell.symbol));
            }
            self.cases_left -= 1;
            fill(&mut model.tables[cell.symbol], &cell.arguments, value);
            let outcome = self.find(model, goals);
            model.tables[cell.symbol].root = root;
            model.tables[cell.symbol].nodes.truncate(length);
            match outcome {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(gave_up) => doubt = doubt.or(Some(gave_up)),
            }
        }
        doubt.map_or(Ok(None), Err)
    }
}

/// Gives one cell a value, by new nodes in front of the old diagram.
fn fill(table: &mut Table, arguments: &[Element], value: Element) {
    let mut node = table.nodes.push(Node::Leaf(value));
    for (position, &element) in arguments.iter().enumerate().rev() {
        let branches = [(element, node)].into();
        node = table.nodes.push(Node::Split { position, branches, otherwise: table.root });
    }
    table.root = node;
}

/// The completion with the first element of its sort in each open cell.
fn completed(mut model: Model) -> Model {
    for node in model.tables.iter_mut().flat_map(|table| &mut table.nodes) {
        if *node == Node::Leaf(OPEN) {
            *node = Node::Leaf(0);
        }
    }
    model
}
