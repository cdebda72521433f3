//! All models of given sizes, one from each isomorphism class, by orderly generation.
//!
//! The search fills the cells of the user's symbols in a fixed order. Clauses only prune it, and the
//! checker decides whether a full structure is a model, so the symbols that clausification introduces
//! are never branched on and cannot multiply models. A branch is cut as soon as none of its
//! completions can be the leader of its class.

mod cells;
mod leader;
mod propagate;
#[cfg(test)]
mod tests;

use index_vec::IndexVec;

use self::cells::{Cells, OPEN};
use self::leader::LeaderTest;
use self::propagate::Propagator;
use crate::answer::model::{Model, tuple_count};
use crate::check::model::find_flaw;
use crate::logic::{ClauseSet, Problem, SortId, SymbolId, descend};
use crate::preprocess::plain_clauses;
use crate::shard::Shard;
use crate::stop::{Stop, Stopped};

/// The values that a cell may have are the bits of one word.
pub const MAX_SIZE: u32 = 64;

/// What a cell takes, and a ground instance for each of its subterms.
const BYTES_PER_CELL: u64 = 160;
const BYTES_PER_SUBTERM: u64 = 48;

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
    truths: Option<[SymbolId; 2]>,
    shard: Shard,
    /// The branches dealt out to the shards so far.
    dealt: u64,
    memory_bytes: u64,
    stop: &'a Stop,
}

type Emit<'a> = &'a mut dyn FnMut(Model) -> Result<(), Interruption>;

impl<'a> Enumerator<'a> {
    /// For a problem without theories.
    pub fn new(
        problem: &'a Problem,
        shard: Shard,
        memory_bytes: u64,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let (set, truths) = plain_clauses(problem, stop)?;
        Ok(Enumerator { problem, set, truths, shard, dealt: 0, memory_bytes, stop })
    }

    /// Emits the models whose largest sort has `largest` elements, and whose smallest `least` or more.
    pub fn models(&mut self, least: u32, largest: u32, emit: Emit) -> Result<(), Interruption> {
        let sorts: Vec<SortId> = self.problem.signature.uninterpreted_sorts().collect();
        let mut sizes: IndexVec<SortId, u32> = self.set.signature.sorts.iter().map(|_| 2).collect();
        sorts.iter().for_each(|&sort| sizes[sort] = least);
        loop {
            if sorts.iter().map(|&sort| sizes[sort]).fold(least, u32::max) == largest {
                self.models_of_sizes(sizes.clone(), emit)?;
            }
            self.stop.check()?;
            let Some(last) = sorts.iter().rposition(|&sort| sizes[sort] < largest) else {
                return Ok(());
            };
            sizes[sorts[last]] += 1;
            sorts[last + 1..].iter().for_each(|&sort| sizes[sort] = least);
        }
    }

    fn bytes(&self, sizes: &IndexVec<SortId, u32>) -> u64 {
        let tuples = |sorts: &[SortId]| tuple_count(sorts.iter().map(|&sort| sizes[sort]));
        let ClauseSet { signature, terms, clauses } = &self.set;
        let tables = signature.symbols.iter().map(|s| (tuples(&s.arguments), BYTES_PER_CELL));
        let instances = clauses.iter().map(|clause| {
            (
                tuples(&clause.variables),
                BYTES_PER_SUBTERM * terms.subterms(clause.atoms()).len() as u64,
            )
        });
        tables.chain(instances).fold(0, |sum, (n, each)| sum.saturating_add(n.saturating_mul(each)))
    }

    fn models_of_sizes(
        &mut self,
        sizes: IndexVec<SortId, u32>,
        emit: Emit,
    ) -> Result<(), Interruption> {
        // The second limit lets cells and instances be numbered in 32 bits.
        if self.bytes(&sizes) > self.memory_bytes.min(1 << 36) {
            return Err(Interruption::Memory);
        }
        let signature = &self.problem.signature;
        let cells = Cells::new(&self.set.signature, signature.symbols.len(), sizes);
        let is_free = |sort: SortId| sort != SortId::BOOL && sort.index() < signature.sorts.len();
        let leader = LeaderTest::new(&cells, is_free, self.stop);
        let Some(mut state) = Propagator::new(&self.set, cells, self.stop)? else { return Ok(()) };
        for (value, &constant) in (0..).zip(self.truths.iter().flatten()) {
            if state.decide(state.cells.first[constant], value).is_err() {
                return Ok(());
            }
        }
        Walk { enumerator: self, state, leader, emit }.extend(0, false)
    }
}

struct Walk<'a, 'b> {
    enumerator: &'b mut Enumerator<'a>,
    state: Propagator,
    leader: LeaderTest<'a>,
    emit: Emit<'b>,
}

impl Walk<'_, '_> {
    /// Emits the leaders among the completions. The cells before `start` have values.
    fn extend(&mut self, start: usize, mut is_dealt: bool) -> Result<(), Interruption> {
        let cells = &self.state.cells;
        let length = cells.order.len();
        let next = (start..length).find(|&position| cells.values[cells.order[position]] == OPEN);
        if !self.leader.may_lead(cells, next.is_none())? {
            return Ok(());
        }
        // Every shard walks the same tree down to here, and so numbers its branches alike.
        if !is_dealt && next.is_none_or(|position| 3 * position >= length) {
            self.enumerator.dealt += 1;
            is_dealt = self.enumerator.shard.contains(self.enumerator.dealt);
            if !is_dealt {
                return Ok(());
            }
        }
        let Some(position) = next else {
            let Enumerator { problem, stop, .. } = *self.enumerator;
            let model = cells.model(&problem.signature);
            return if find_flaw(problem, &model, stop)?.is_none() {
                (self.emit)(model)
            } else {
                Ok(())
            };
        };
        let (cell, mark) = (cells.order[position], self.state.mark());
        let choices = self.state.choices[cell];
        for value in
            (0..=self.least_unseen(position).min(63)).filter(|value| choices >> value & 1 == 1)
        {
            if self.state.decide(cell, value).is_ok() {
                descend(|| self.extend(position + 1, is_dealt))?;
            }
            self.state.undo(mark);
        }
        Ok(())
    }

    /// The largest value that a leader can have in the cell at `position`.
    fn least_unseen(&self, position: usize) -> u8 {
        let cells = &self.state.cells;
        let sort = cells.all[cells.order[position]].result;
        let mut unseen = u8::from(sort == SortId::BOOL);
        for &index in &cells.order[..=position] {
            let (cell, value) = (&cells.all[index], cells.values[index]);
            let args = cell.args.iter().filter(|arg| arg.sort == sort).map(|arg| arg.element);
            let seen = args.chain((cell.result == sort && value != OPEN).then_some(value));
            unseen = seen.fold(unseen, |unseen, element| unseen.max(element + 1));
        }
        unseen
    }
}
