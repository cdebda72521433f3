//! The state of an evaluation: the partial assignment of the variables, and what is remembered.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::definitions::{RecursiveDefinition, recursive_definitions};
use super::presburger::Fuel;
use crate::answer::model::{Element, Model, Values};
use crate::logic::{FreeVariables, Problem, Signature, SymbolId, TermId, Terms};
use crate::stop::Stop;

pub type Arguments = SmallVec<[Element; 4]>;

/// A formula, and the truth value that it is to have.
pub type SignedFormula = (TermId, bool);
pub type Goals = SmallVec<[SignedFormula; 4]>;

/// All that the answer for some goals depends on.
#[derive(PartialEq, Eq, Hash)]
pub struct MemoKey {
    pub goals: Goals,
    /// For each free variable of each goal, its value if it has one.
    pub values: SmallVec<[Option<Element>; 4]>,
}

/// What a table holds in a cell that has no value.
pub const OPEN: Element = Element::MAX;

#[derive(Clone)]
pub struct Cell {
    pub symbol: SymbolId,
    pub arguments: Vec<Element>,
}

/// How far the call of a defined function has got.
#[derive(Clone, Copy)]
pub enum CallState {
    /// Being evaluated. If it has led back to itself, the table's value was assumed for it.
    Open {
        is_assumed: bool,
    },
    Closed(Element),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Partial {
    Known(Element),
    /// Evaluation is stuck on this unbound variable.
    Needs(TermId),
}

/// The bindings that [`Evaluator::shadow`] has replaced.
pub struct SavedBindings {
    epoch: u64,
    hidden: Vec<(TermId, Option<Element>)>,
}

pub struct Evaluator<'a> {
    pub terms: &'a Terms,
    pub signature: &'a Signature,
    pub model: &'a Model,
    /// Those of the model's definitions that lead back to themselves.
    pub recursive_definitions: FxHashMap<SymbolId, RecursiveDefinition>,
    /// The model's values, and those that evaluation has met since.
    pub universe: Values,
    pub calls: FxHashMap<(SymbolId, Arguments), CallState>,
    pub open_calls: usize,
    /// Those that are assumed false within themselves, which their equations may contradict.
    pub open_inductive_calls: usize,
    /// A call has failed, and may have left values behind that were only assumed.
    pub has_failed_call: bool,
    /// The cells without a value that evaluation has met.
    pub open_cells: Vec<Cell>,
    /// The variables for which the model's values are being tried, as all else has failed.
    pub guessed: Vec<TermId>,
    /// Goals that induction has shown no values to meet.
    pub lemmas: Vec<Goals>,
    /// What is left for deciding variables of the theories.
    pub fuel: Fuel<'a>,
    pub stop: &'a Stop,
    pub free: FreeVariables,
    /// Whether some values of the unbound variables meet the goals.
    pub answers: FxHashMap<MemoKey, bool>,
    /// Indexed by the variable's term.
    pub assignment: IndexVec<TermId, Option<Element>>,
    /// Names the present assignment; no other assignment ever has the same epoch.
    pub epoch: u64,
    epochs_used: u64,
    /// Each term's last value, with the epoch in which it holds.
    pub values: IndexVec<TermId, (u64, Partial)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a Problem, model: &'a Model, stop: &'a Stop) -> Self {
        debug_assert!(model.extension.is_none(), "the model is not attached to the problem");
        let Problem { terms, signature, .. } = problem;
        Evaluator {
            terms,
            signature,
            model,
            recursive_definitions: recursive_definitions(problem, model),
            guessed: Vec::new(),
            lemmas: Vec::new(),
            universe: model.values.clone(),
            calls: FxHashMap::default(),
            open_calls: 0,
            open_inductive_calls: 0,
            has_failed_call: false,
            open_cells: Vec::new(),
            fuel: Fuel { left: super::FUEL, stop },
            stop,
            free: FreeVariables::default(),
            answers: FxHashMap::default(),
            assignment: index_vec![None; terms.count()],
            epoch: 1,
            epochs_used: 1,
            values: index_vec![(0, Partial::Known(0)); terms.count()],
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
    pub fn shadow(&mut self, bindings: &[(TermId, Option<Element>)]) -> SavedBindings {
        let epoch = self.epoch;
        SavedBindings {
            epoch,
            hidden: bindings.iter().map(|&(v, value)| (v, self.assign(v, value))).collect(),
        }
    }

    pub fn restore(&mut self, shadow: SavedBindings) {
        for (variable, value) in shadow.hidden.into_iter().rev() {
            self.assign(variable, value);
        }
        self.epoch = shadow.epoch;
    }

    /// Forgets all results, apart from which calls are open.
    pub fn forget(&mut self) {
        self.calls.retain(|_, state| matches!(state, CallState::Open { .. }));
        self.answers.clear();
        self.values.raw.fill((0, Partial::Known(0)));
    }

    /// Sets a variable, and returns what it was before.
    pub fn assign(&mut self, variable: TermId, value: Option<Element>) -> Option<Element> {
        self.epochs_used += 1;
        self.epoch = self.epochs_used;
        std::mem::replace(&mut self.assignment[variable], value)
    }
}
