//! CEGAR: counterexample-guided abstraction refinement (Janota and Suda, algorithm 2).
//!
//! The abstraction `α` is the set of instances that the SAT solver has. One round starts from an
//! assignment `τ` that satisfies it:
//!
//! ```text
//! 1. if τ is not congruent, add the Ackermann constraints that it breaks, and end the round
//! 2. I := complete(τ)                                    the candidate model
//! 3. for each lazy clause C, find some μ with I ⊭ Cμ     the counterexamples
//! 4. if there are none, I is a model; otherwise α := α ∧ Cμ for each
//! ```
//!
//! A clause is *lazy* if the solver has only those of its instances. The others are fully grounded, so
//! every completion of `τ` satisfies them. A table is completed again only if the cells that `τ` decides
//! have changed, and a clause is checked again only if its tables have.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::assignment::{AssignmentReader, CongruenceViolation};
use super::encoding::{Encoding, GroundArg};
use super::instance::add_instance;
use super::options::{Complete, RefineWith};
use super::strategy::MaceStrategy;
use crate::answer::model::{Element, Model};
use crate::candidate::{Completion, Falsifier, Quota, Samples};
use crate::logic::{SortId, SymbolId};
use crate::preprocess::Prepared;
use crate::search::Work;
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

pub enum CegarOutcome {
    /// A model of all clauses.
    Model(Model),
    /// The round ended without a model, because of these clauses.
    Refined(Vec<FailedCheck>),
}

/// A lazy clause that the candidate was not shown to satisfy.
pub struct FailedCheck {
    pub clause: usize,
    /// What the search for its counterexamples took.
    pub work: Work,
}

struct FalsifiedInstance {
    clause: usize,
    elements: Vec<Element>,
}

/// What the rounds remember of a clause.
struct ClauseChecker {
    falsifier: Falsifier,
    /// The round of its last check, if it held then.
    held_in_round: Option<u64>,
    /// For the next check. Whichever part runs out grows.
    quota: Quota,
}

/// What the rounds remember of a table of the candidate.
#[derive(Clone, Default)]
struct TableHistory {
    /// What it was completed from.
    samples: Option<Samples>,
    changed_in_round: u64,
}

pub struct Cegar {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    checkers: Vec<ClauseChecker>,
    candidate: Model,
    histories: IndexVec<SymbolId, TableHistory>,
    pub rounds: u64,
    pub instances: u64,
    pub work: Work,
}

impl Cegar {
    pub fn new(prepared: &Arc<Prepared>, strategy: MaceStrategy) -> Self {
        let set = &prepared.set;
        let quota = Quota {
            instances: tunables().cegar_first_instances,
            work: tunables().cegar_first_work,
        };
        let checker = |clause| ClauseChecker {
            falsifier: Falsifier::new(&set.terms, clause),
            held_in_round: None,
            quota,
        };
        Cegar {
            prepared: prepared.clone(),
            strategy,
            checkers: set.clauses.iter().map(checker).collect(),
            candidate: Model::trivial(&set.signature),
            histories: index_vec![TableHistory::default(); set.signature.symbols.len()],
            rounds: 0,
            instances: 0,
            work: 0,
        }
    }

    /// Tests the solver's assignment against the clauses `lazy`, and refines the abstraction.
    pub fn round(
        &mut self,
        encoding: &mut Encoding,
        lazy: &[usize],
        stop: &Stop,
    ) -> Result<CegarOutcome, Stopped> {
        self.rounds += 1;
        self.work += 2 * lazy.len() as Work;
        let (lazy_symbols, other_symbols) = self.partition_symbols(lazy);

        let mut reader = AssignmentReader::new(encoding);
        self.set_sizes(&reader.sizes);
        let samples: Vec<Samples> =
            lazy_symbols.iter().map(|&symbol| reader.cells_and_nested_terms(symbol)).collect();
        self.work += reader.work;
        if !reader.violations.is_empty() {
            let violations = reader.violations;
            return Ok(CegarOutcome::Refined(self.restore_congruence(encoding, &violations, lazy)));
        }

        for (symbol, samples) in lazy_symbols.into_iter().zip(samples) {
            self.complete(symbol, samples);
        }
        let (failures, counterexamples) = self.check_candidate(lazy, stop)?;
        if failures.is_empty() {
            // Only fully grounded clauses mention the other symbols, and those speak of cells alone.
            for symbol in other_symbols {
                self.complete(symbol, reader.cells(symbol));
            }
            return Ok(CegarOutcome::Model(self.candidate.clone()));
        }
        self.add_instances(encoding, &counterexamples);
        Ok(CegarOutcome::Refined(failures))
    }

    /// The symbols that occur in the clauses `lazy`, and the others.
    fn partition_symbols(&self, lazy: &[usize]) -> (Vec<SymbolId>, Vec<SymbolId>) {
        let mut occurs: IndexVec<SymbolId, bool> = index_vec![false; self.histories.len()];
        for &clause in lazy {
            for symbol in self.checkers[clause].falsifier.symbols() {
                occurs[symbol] = true;
            }
        }
        occurs.indices().partition(|&symbol| occurs[symbol])
    }

    fn set_sizes(&mut self, sizes: &IndexVec<SortId, u32>) {
        if *sizes != self.candidate.sizes {
            self.candidate.sizes.clone_from(sizes);
            for checker in &mut self.checkers {
                checker.held_in_round = None;
            }
        }
    }

    /// Step 1. Returns the lazy clauses that mention a symbol whose congruence was broken.
    fn restore_congruence(
        &self,
        encoding: &mut Encoding,
        violations: &[CongruenceViolation],
        lazy: &[usize],
    ) -> Vec<FailedCheck> {
        let mut is_broken: IndexVec<SymbolId, bool> = index_vec![false; self.histories.len()];
        for violation in violations {
            encoding.add_ackermann_constraint(violation.nested, &violation.cell_args);
            is_broken[encoding.terms[violation.nested].symbol] = true;
        }
        let mut failures = Vec::new();
        for &clause in lazy {
            if self.checkers[clause].falsifier.symbols().any(|symbol| is_broken[symbol]) {
                failures.push(FailedCheck { clause, work: 0 });
            }
        }
        failures
    }

    /// Step 2, for one symbol.
    fn complete(&mut self, symbol: SymbolId, samples: Samples) {
        if self.histories[symbol].samples.as_ref() == Some(&samples) {
            return;
        }
        let completion = self.choose_completion(symbol, &samples);
        let work_per_element = if matches!(completion, Completion::Default(_)) { 2 } else { 10 };
        self.work += work_per_element * samples.volume() as Work + 30;
        let table = samples.complete(completion);
        if table != self.candidate.tables[symbol] {
            self.candidate.tables[symbol] = table;
            self.histories[symbol].changed_in_round = self.rounds;
        }
        self.histories[symbol].samples = Some(samples);
    }

    fn choose_completion(&self, symbol: SymbolId, samples: &Samples) -> Completion {
        let symbol = &self.prepared.set.signature.symbols[symbol];
        // The paper finds that learning helps with predicates, and harms with functions.
        let is_worth_learning =
            symbol.is_predicate() && symbol.arity() >= tunables().learned_min_arity;
        match self.strategy.complete {
            Complete::Tree => Completion::Tree,
            Complete::ThresholdTree => Completion::ThresholdTree,
            Complete::Auto if is_worth_learning => Completion::ThresholdTree,
            Complete::Auto | Complete::Default if symbol.is_predicate() => Completion::Default(0),
            Complete::Auto | Complete::Default => Completion::Default(samples.commonest_value()),
        }
    }

    /// Step 3. A check whose work runs out fails too, without a counterexample.
    fn check_candidate(
        &mut self,
        lazy: &[usize],
        stop: &Stop,
    ) -> Result<(Vec<FailedCheck>, Vec<FalsifiedInstance>), Stopped> {
        let (mut failures, mut counterexamples) = (Vec::new(), Vec::new());
        for &clause in lazy {
            let ClauseChecker { falsifier, held_in_round, quota } = &mut self.checkers[clause];
            let is_unchanged_since = |round: u64| {
                falsifier.symbols().all(|symbol| self.histories[symbol].changed_in_round <= round)
            };
            if held_in_round.is_some_and(is_unchanged_since) {
                continue;
            }
            stop.check()?;
            let found = falsifier.falsify(&self.candidate, *quota);
            self.work += found.work + 30;
            if found.is_complete && found.instances.is_empty() {
                *held_in_round = Some(self.rounds);
                continue;
            }
            *held_in_round = None;
            failures.push(FailedCheck { clause, work: found.work });
            if found.instances.len() >= quota.instances {
                let grown = quota.instances + quota.instances / 4 + 1;
                quota.instances = grown.min(tunables().cegar_max_instances);
            } else if found.instances.is_empty() {
                quota.work = (2 * quota.work).min(Work::MAX / 2);
            }
            for elements in found.instances {
                counterexamples.push(FalsifiedInstance { clause, elements });
            }
        }
        Ok((failures, counterexamples))
    }

    /// Step 4.
    fn add_instances(&mut self, encoding: &mut Encoding, counterexamples: &[FalsifiedInstance]) {
        let constants = match self.strategy.refine_with {
            RefineWith::Elements => FxHashMap::default(),
            RefineWith::Constants => self.constants_by_value(encoding),
        };
        for counterexample in counterexamples {
            let clause = self.checkers[counterexample.clause].falsifier.clause();
            let mut bindings = Vec::with_capacity(clause.register_count());
            for (&sort, &element) in clause.variables.iter().zip(&counterexample.elements) {
                let constant = constants.get(&(sort, element)).copied();
                bindings.push(constant.unwrap_or(GroundArg::Element(element)));
            }
            add_instance(encoding, clause, bindings);
            self.work += 15 * clause.literals.len() as Work;
        }
        self.instances += counterexamples.len() as u64;
    }

    /// For instantiation with original constants (section 3.5): a constant that has each element as
    /// its value in the candidate. A pinned one is preferred, and else the oldest in the encoding.
    fn constants_by_value(&self, encoding: &Encoding) -> FxHashMap<(SortId, Element), GroundArg> {
        let mut constants = FxHashMap::default();
        for (id, symbol) in self.prepared.set.signature.symbols.iter_enumerated() {
            if symbol.arity() > 0 || symbol.is_predicate() {
                continue;
            }
            let (element, constant) = if let Some(&element) = encoding.pins.get(&id) {
                (element, GroundArg::Element(element))
            } else if let Some(term) = encoding.find(id, &[]) {
                (self.candidate.tables[id].get(&[]), GroundArg::Term(term))
            } else {
                continue;
            };
            let best = constants.entry((symbol.result, element)).or_insert(constant);
            *best = constant.min(*best);
        }
        constants
    }
}
