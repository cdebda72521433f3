//! The passive clauses, which wait in several priority queues to become the given clause.
//!
//! Every entry that has not been taken is in every queue. Most are inferences, not clauses.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::clause::{Lineage, NewClause};
use super::strategy::Queue;
use super::term::{TermCell, literals, sides};
use crate::logic::SymbolId;
use crate::search::Work;
use crate::tunables::tunables;

/// A weight in the upper half, and the number of an entry in the lower.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket(Reverse<u64>);

impl Ticket {
    fn new(weight: u64, entry: usize) -> Ticket {
        Ticket(Reverse(weight.min(u32::MAX.into()) << 32 | entry as u64))
    }

    fn weight(self) -> u64 {
        self.0.0 >> 32
    }

    fn entry(self) -> usize {
        self.0.0 as u32 as usize
    }
}

/// The cells of a term, by kind.
#[derive(Clone, Copy, Default)]
struct Counts {
    variables: u64,
    symbols: u64,
    goal_symbols: u64,
}

impl Counts {
    fn weigh(self, queue: &Queue) -> u64 {
        self.variables * u64::from(queue.variable)
            + self.symbols * u64::from(queue.symbol)
            + self.goal_symbols * u64::from(queue.goal_symbol)
    }
}

pub struct PassiveSet {
    queues: &'static [Queue],
    is_in_goal: IndexVec<SymbolId, bool>,
    entries: Vec<Option<NewClause>>,
    heaps: Vec<BinaryHeap<Ticket>>,
    /// Whose turn it is, and how many clauses it has given in this turn.
    turn: usize,
    picked: u32,
    entries_after_sweep: usize,
    stored_bytes: usize,
    pub work: Work,
}

impl PassiveSet {
    pub fn new(queues: &'static [Queue], is_in_goal: IndexVec<SymbolId, bool>) -> PassiveSet {
        PassiveSet {
            queues,
            is_in_goal,
            entries: Vec::new(),
            heaps: vec![BinaryHeap::new(); queues.len()],
            turn: 0,
            picked: 0,
            entries_after_sweep: 0,
            stored_bytes: 0,
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let entry = size_of::<Option<NewClause>>() + self.heaps.len() * size_of::<Ticket>();
        self.entries.capacity() * entry + self.stored_bytes
    }

    /// Adds a candidate that simplifies to `cells`.
    pub fn push(&mut self, candidate: NewClause, cells: &[TermCell], lineage: &Lineage) {
        let mut weights = SmallVec::<[u64; 4]>::from_elem(0, self.queues.len());
        for literal in literals(cells) {
            let head = literal[0].head;
            let parts = if head.is_equality() { sides(literal) } else { (literal, &[][..]) };
            let (left, right) = (self.count(parts.0), self.count(parts.1));
            for (weight, queue) in weights.iter_mut().zip(self.queues) {
                let (left, right) = (left.weigh(queue), right.weigh(queue));
                let lighter = u64::from(queue.lighter_side_percent) * left.min(right);
                let percent = if head.is_positive() { queue.positive_percent } else { 100 };
                *weight += (100 * left.max(right) + lighter) * u64::from(percent) / 100;
            }
        }
        for ((heap, queue), weight) in self.heaps.iter_mut().zip(self.queues).zip(weights) {
            let percent = if lineage.is_from_goal { 100 } else { queue.axiom_percent };
            let age = 100 * u64::from(queue.generation) * u64::from(lineage.generation);
            heap.push(Ticket::new(weight * u64::from(percent) / 100 + age, self.entries.len()));
        }
        self.work += 4 * self.heaps.len() as Work + cells.len() as Work / 4;
        self.stored_bytes += candidate.bytes();
        self.entries.push(Some(candidate));
    }

    fn count(&self, term: &[TermCell]) -> Counts {
        let mut counts = Counts::default();
        for cell in term {
            if cell.head.is_variable() {
                counts.variables += 1;
            } else if self.is_in_goal[cell.head.symbol()] {
                counts.goal_symbols += 1;
            } else {
                counts.symbols += 1;
            }
        }
        counts
    }

    /// The best candidate of the queue whose turn it is.
    pub fn pop(&mut self) -> Option<NewClause> {
        loop {
            self.work += 20;
            let ticket = self.heaps[self.turn].pop()?;
            if let Some(candidate) = self.entries[ticket.entry()].take() {
                self.stored_bytes -= candidate.bytes();
                return Some(candidate);
            }
        }
    }

    /// Counts a pick. Redundant clauses do not count, or the queues that give many would starve.
    pub fn count_pick(&mut self) {
        self.picked += 1;
        if self.picked >= self.queues[self.turn].picks {
            (self.turn, self.picked) = ((self.turn + 1) % self.queues.len(), 0);
        }
    }

    pub fn is_sweep_due(&self) -> bool {
        self.entries.len() > 4 * self.entries_after_sweep + tunables().passive_sweep_interval
    }

    /// Frees the entries that have been taken, and those that are not `is_current`.
    pub fn sweep(&mut self, is_current: impl Fn(&NewClause) -> bool) {
        self.work += (2 * self.entries.len() * (1 + self.heaps.len())) as Work;
        let mut numbers = Vec::with_capacity(self.entries.len());
        let mut kept = 0_u32;
        self.entries.retain(|entry| {
            let stays = entry.as_ref().is_some_and(&is_current);
            numbers.push(stays.then_some(kept));
            kept += u32::from(stays);
            stays
        });
        self.entries.shrink_to_fit();
        for heap in &mut self.heaps {
            let renumber =
                |it: &Ticket| Some(Ticket::new(it.weight(), numbers[it.entry()]? as usize));
            *heap = heap.iter().filter_map(renumber).collect();
        }
        self.entries_after_sweep = self.entries.len();
        self.stored_bytes = self.entries.iter().flatten().map(NewClause::bytes).sum();
    }

    /// Keeps only the candidates that are among the best of some queue, a third of all at most.
    pub fn discard_the_worst(&mut self) {
        let mut is_kept = vec![false; self.entries.len()];
        let picks: usize = self.queues.iter().map(|queue| queue.picks as usize).sum();
        for (heap, queue) in self.heaps.iter().zip(self.queues) {
            let mut tickets: Vec<Ticket> = heap.iter().copied().collect();
            let worse = tickets.len() - tickets.len() * queue.picks as usize / picks / 3;
            if worse < tickets.len() {
                tickets.select_nth_unstable(worse);
            }
            tickets[worse..].iter().for_each(|ticket| is_kept[ticket.entry()] = true);
        }
        for (entry, is_kept) in self.entries.iter_mut().zip(is_kept) {
            entry.take_if(|_| !is_kept);
        }
        self.sweep(|_| true);
    }
}
