//! Model reconstruction: the way back from a model of preprocessed formulas to one of the input.
//!
//! A pass that does more than add symbols pushes a [`Step`]. The steps are undone last first, and
//! then the new sorts and symbols are forgotten.

use std::sync::Arc;

use super::redefine::{self, Redefinition};
use crate::answer::model::{Definition, Model};
use crate::logic::{Signature, SortId, SymbolId, Terms};
use crate::stop::{Stop, Stopped};

#[derive(Clone)]
pub struct Reconstruction {
    pub input_sorts: usize,
    pub input_symbols: usize,
    /// If the input is a restatement, the signature of the problem itself.
    pub before_restatement: Option<Arc<Signature>>,
    steps: Vec<Step>,
}

#[derive(Clone)]
pub enum Step {
    /// These symbols get new tables, the last one first.
    Redefine(Vec<Redefinition>),
    /// This symbol is given by a term of the input, and not by a table.
    Define(SymbolId, Definition),
    /// The elements of this sort are read as the truth values.
    ReadTruthValues(TruthSort),
}

/// The ordinary sort that stands for the truth values in term positions.
#[derive(Clone, Copy)]
pub struct TruthSort {
    pub sort: SortId,
    /// False, then true.
    pub constants: [SymbolId; 2],
}

impl Reconstruction {
    pub fn new(input: &Signature) -> Reconstruction {
        Reconstruction {
            input_sorts: input.sorts.len(),
            input_symbols: input.symbols.len(),
            before_restatement: None,
            steps: Vec::new(),
        }
    }

    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// Makes a model of the input from a `model` over the signature and terms of the last pass.
    pub fn apply(
        &self,
        mut model: Model,
        signature: &Signature,
        terms: &Terms,
        stop: &Stop,
    ) -> Result<Model, Stopped> {
        debug_assert!(model.tables.len() >= self.input_symbols);
        for step in self.steps.iter().rev() {
            match step {
                Step::Redefine(redefinitions) => {
                    redefine::undo(redefinitions, terms, &mut model, self.input_symbols, stop)?;
                }
                Step::Define(symbol, definition) => {
                    model.definitions.insert(*symbol, *definition);
                }
                Step::ReadTruthValues(truth) => truth.renumber(signature, &mut model),
            }
        }
        model.sizes.truncate(self.input_sorts);
        model.tables.truncate(self.input_symbols);
        Ok(match &self.before_restatement {
            Some(input) => model.detached(input, signature, terms),
            None => model,
        })
    }
}

impl TruthSort {
    /// Renumbers the arguments of this sort so that 0 is false and 1 is true.
    fn renumber(&self, signature: &Signature, model: &mut Model) {
        let elements = self.constants.map(|constant| model.tables[constant].get(&[]));
        for (id, symbol) in signature.symbols.iter_enumerated() {
            if symbol.arguments.contains(&self.sort) {
                let source = |position: usize, element| {
                    let is_truth_value = symbol.arguments[position] == self.sort;
                    if is_truth_value { elements[element as usize] } else { element }
                };
                let sizes = model.sizes_of(&symbol.arguments);
                model.tables[id] = model.tables[id].renamed(&sizes, source, |value| value);
            }
        }
    }
}
