//! All models of given sizes, one from each isomorphism class, by orderly generation.
//!
//! Read a structure as the word of its cells' values, in a fixed order of the cells. Its class is
//! represented by the *lex-leader*, the structure `M` with
//!
//! ```text
//! word(M) ≤ word(πM)     for every permutation π of each sort's elements
//! ```
//!
//! The search fills the cells in that order, so it emits the leaders in ascending order. It cuts a
//! branch as soon as none of its completions can be a leader.
//!
//! Only the user's symbols are branched on and compared, so those that clausification introduces cannot
//! multiply models. The clauses therefore only prune, and the checker decides what is a model.

mod lex_leader;
mod propagate;
mod structure;
#[cfg(test)]
mod tests;

use index_vec::{IndexVec, index_vec};

use self::lex_leader::LexLeaderTest;
use self::propagate::ForwardChecker;
pub use self::structure::MAX_SIZE;
use self::structure::PartialStructure;
use crate::answer::model::{Model, tuple_count};
use crate::check::model::find_flaw;
use crate::logic::{ClauseSet, Problem, SortId, SymbolId, descend};
use crate::preprocess::plain_clauses;
use crate::shard::Shard;
use crate::stop::{Stop, Stopped};

const BYTES_PER_CELL: u64 = 160;
/// What a ground instance takes for each of its subterms.
const BYTES_PER_SUBTERM: u64 = 48;
/// Within this much, cells and instances can be numbered in 32 bits.
const MAX_BYTES: u64 = 1 << 36;

/// Why an enumeration ended before its last model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    Stopped,
    Memory,
    /// The caller has enough.
    LimitReached,
}

impl From<Stopped> for Interruption {
    fn from(_: Stopped) -> Interruption {
        Interruption::Stopped
    }
}

pub struct Enumerator<'a> {
    problem: &'a Problem,
    set: ClauseSet,
    /// The constants for false and true, if truth values occur as terms.
    truth_constants: Option<[SymbolId; 2]>,
    shard: Shard,
    /// How many subtrees have been distributed among the shards.
    subtrees: u64,
    memory_bytes: u64,
    stop: &'a Stop,
}

type ModelSink<'a> = &'a mut dyn FnMut(Model) -> Result<(), Interruption>;

impl<'a> Enumerator<'a> {
    /// For a problem without theories.
    pub fn new(
        problem: &'a Problem,
        shard: Shard,
        memory_bytes: u64,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let (set, truth_constants) = plain_clauses(problem, stop)?;
        Ok(Enumerator { problem, set, truth_constants, shard, subtrees: 0, memory_bytes, stop })
    }

    /// Emits the models whose largest sort has `largest` elements, and whose smallest `least` or more.
    pub fn models(
        &mut self,
        least: u32,
        largest: u32,
        emit: ModelSink,
    ) -> Result<(), Interruption> {
        let sorts: Vec<SortId> = self.problem.signature.uninterpreted_sorts().collect();
        // The other sorts are those of truth values.
        let mut sizes: IndexVec<SortId, u32> = index_vec![2; self.set.signature.sorts.len()];
        for &sort in &sorts {
            sizes[sort] = least;
        }
        // All vectors of sizes, in lexicographic order.
        loop {
            if sorts.iter().map(|&sort| sizes[sort]).max().unwrap_or(least) == largest {
                self.models_of_sizes(sizes.clone(), emit)?;
            }
            self.stop.check()?;
            let Some(last) = sorts.iter().rposition(|&sort| sizes[sort] < largest) else {
                return Ok(());
            };
            sizes[sorts[last]] += 1;
            for &sort in &sorts[last + 1..] {
                sizes[sort] = least;
            }
        }
    }

    fn estimated_bytes(&self, sizes: &IndexVec<SortId, u32>) -> u64 {
        let mut total: u64 = 0;
        let mut add_for_each_tuple = |sorts: &[SortId], bytes: u64| {
            let tuples = tuple_count(sorts.iter().map(|&sort| sizes[sort]));
            total = total.saturating_add(tuples.saturating_mul(bytes));
        };
        for symbol in &self.set.signature.symbols {
            add_for_each_tuple(&symbol.arguments, BYTES_PER_CELL);
        }
        for clause in &self.set.clauses {
            let subterms = self.set.terms.subterms(clause.atoms()).len() as u64;
            add_for_each_tuple(&clause.variables, BYTES_PER_SUBTERM * subterms);
        }
        total
    }

    fn models_of_sizes(
        &mut self,
        sizes: IndexVec<SortId, u32>,
        emit: ModelSink,
    ) -> Result<(), Interruption> {
        if self.estimated_bytes(&sizes) > self.memory_bytes.min(MAX_BYTES) {
            return Err(Interruption::Memory);
        }
        let signature = &self.problem.signature;
        let structure = PartialStructure::new(&self.set.signature, signature.symbols.len(), sizes);
        let is_permuted =
            |sort: SortId| sort != SortId::BOOL && sort.index() < signature.sorts.len();
        let lex_leader = LexLeaderTest::new(&structure, is_permuted, self.stop);
        let Some(mut checker) = ForwardChecker::new(&self.set, structure, self.stop)? else {
            return Ok(());
        };
        for (value, &constant) in (0..).zip(self.truth_constants.iter().flatten()) {
            if checker.decide(checker.structure.layout.first_cell(constant), value).is_err() {
                return Ok(());
            }
        }
        OrderlyGeneration { enumerator: self, checker, lex_leader, emit }.extend(0, false)
    }
}

/// The depth-first search at one vector of sizes.
struct OrderlyGeneration<'a, 'b> {
    enumerator: &'b mut Enumerator<'a>,
    checker: ForwardChecker,
    lex_leader: LexLeaderTest<'a>,
    emit: ModelSink<'b>,
}

impl OrderlyGeneration<'_, '_> {
    /// Emits the leaders among the completions. The cells before the position `start` have values.
    /// `is_ours` says that the branch lies in a subtree that this shard has been given.
    fn extend(&mut self, start: usize, mut is_ours: bool) -> Result<(), Interruption> {
        let structure = &self.checker.structure;
        let next = structure.first_unassigned(start);
        if !self.lex_leader.may_be_leader(structure, next.is_none())? {
            return Ok(());
        }
        // The shards part once a third of the cells is filled. Up to there they all walk the same
        // tree, and so number the subtrees alike.
        if !is_ours && next.is_none_or(|position| 3 * position >= structure.order.len()) {
            self.enumerator.subtrees += 1;
            is_ours = self.enumerator.shard.contains(self.enumerator.subtrees);
            if !is_ours {
                return Ok(());
            }
        }
        let Some(position) = next else { return self.emit_if_model() };
        let (cell, largest) = (structure.order[position], structure.least_unused(position));
        let (possible, mark) = (self.checker.possible_values[cell], self.checker.mark());
        for value in 0..=largest.min(MAX_SIZE as u8 - 1) {
            if possible & (1 << value) == 0 {
                continue;
            }
            if self.checker.decide(cell, value).is_ok() {
                descend(|| self.extend(position + 1, is_ours))?;
            }
            self.checker.undo(mark);
        }
        Ok(())
    }

    fn emit_if_model(&mut self) -> Result<(), Interruption> {
        if cfg!(debug_assertions) {
            self.checker.check_invariants();
        }
        let Enumerator { problem, stop, .. } = *self.enumerator;
        let structure = &self.checker.structure;
        let model = structure.layout.model(&problem.signature, &structure.values);
        match find_flaw(problem, &model, stop)? {
            None => (self.emit)(model),
            Some(_) => Ok(()),
        }
    }
}
