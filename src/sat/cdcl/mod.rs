//! The propositional half of CDCL(T): the trail, watched clauses, and learning.
//!
//! The ground SMT solver runs the search loop over these operations. Variables and clauses may be
//! added at any decision level, and every clause knows its [`Origin`].
//!
//! A clause is watched by its first two literals. Once propagation has ended without a conflict, no
//! clause is false or unit. Each implied literal follows on the trail the literals that imply it.

mod clauses;
#[cfg(test)]
mod invariants;
mod learn;
mod literal;
mod order;
pub mod trace;

use std::cmp::Reverse;

use index_vec::IndexVec;

pub use self::clauses::ClauseRef;
use self::clauses::Clauses;
pub use self::learn::Analysis;
pub use self::literal::{Lit, Var};
use self::order::Order;
use self::trace::{Origin, Trace};
use crate::search::Work;
use crate::tunables::tunables;

/// Who implied a literal, and will explain it on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Propagator {
    Congruence,
    Theory(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Antecedent {
    Decision,
    Clause(ClauseRef),
    Lazy(Propagator),
}

#[derive(Clone, Copy)]
struct VariableState {
    level: u32,
    reason: Antecedent,
    /// The origin of its literal as a unit clause, once level 0 has assigned it and someone asked.
    unit: Option<Origin>,
    phase: bool,
    seen: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseRef,
    /// Another literal of the clause. While it is true, the clause needs no visit.
    blocker: Lit,
}

/// Learned clauses with at most this glue (their number of decision levels) are never deleted.
const LASTING_GLUE: u32 = 2;

pub struct Sat {
    pub trace: Trace,
    pub work: Work,
    pub conflicts: u64,
    /// By literal.
    values: Vec<Option<bool>>,
    variables: IndexVec<Var, VariableState>,
    /// By literal: the clauses that have it among their first two.
    watches: Vec<Vec<Watch>>,
    clauses: Clauses,
    watched: Vec<ClauseRef>,
    /// Clauses whose first literal was assigned above the level at which they became unit. After
    /// backtracking they may be unit again, which their watches would not notice.
    missed_implications: Vec<ClauseRef>,
    has_backtracked: bool,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    order: Order,
    next_reduction: u64,
}

impl Sat {
    pub fn new(trace: Trace) -> Sat {
        let mut sat = Sat {
            trace,
            work: 0,
            conflicts: 0,
            values: Vec::new(),
            variables: IndexVec::new(),
            watches: Vec::new(),
            clauses: Clauses::default(),
            watched: Vec::new(),
            missed_implications: Vec::new(),
            has_backtracked: false,
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            order: Order::default(),
            next_reduction: tunables().reduction_interval,
        };
        let truth = sat.fresh();
        sat.assign(truth, Antecedent::Decision);
        sat.variables[truth.var()].unit = Some(Origin::VALID);
        sat
    }

    pub fn fresh(&mut self) -> Lit {
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.order.add_variable();
        let reason = Antecedent::Decision;
        let variable = VariableState { level: 0, reason, unit: None, phase: false, seen: false };
        Lit::positive(self.variables.push(variable))
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    /// The level at which an assigned literal got its value.
    pub fn level_of(&self, lit: Lit) -> usize {
        self.variables[lit.var()].level as usize
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn bytes(&self) -> u64 {
        2 * self.clauses.bytes() + 40 * self.watched.len() as u64 + 160 * self.values.len() as u64
    }

    /// Whether [`Sat::propagate`] has nothing to do.
    pub fn is_propagated(&self) -> bool {
        self.propagated == self.trail.len() && !self.has_backtracked
    }

    /// Makes the next decision on this variable choose `lit`.
    pub fn prefer(&mut self, lit: Lit) {
        self.variables[lit.var()].phase = lit.is_positive();
    }

    /// The best open literal to decide, and whether it took part in a recent conflict.
    pub fn suggestion(&mut self) -> Option<(Lit, bool)> {
        let var = self.order.best(|var| self.values[Lit::positive(var).index()].is_none())?;
        Some((
            Lit::positive(var).signed(self.variables[var].phase),
            self.order.is_recently_active(var),
        ))
    }

    pub fn decide(&mut self, lit: Lit) {
        debug_assert!(self.is_propagated());
        self.level_starts.push(self.trail.len());
        self.assign(lit, Antecedent::Decision);
    }

    /// Assigns an open literal that `propagator` has implied.
    pub fn imply(&mut self, lit: Lit, propagator: Propagator) {
        self.assign(lit, Antecedent::Lazy(propagator));
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Antecedent) {
        debug_assert!(self.value(lit).is_none());
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        let variable = &mut self.variables[lit.var()];
        (variable.level, variable.reason) = (self.level_starts.len() as u32, reason);
        self.trail.push(lit);
    }

    /// Undoes the levels above `level`, of which there is at least one.
    pub fn backtrack(&mut self, level: usize) {
        let start = self.level_starts[level];
        self.work += 4 * (self.trail.len() - start) as Work;
        for lit in self.trail.drain(start..) {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
            self.variables[lit.var()].phase = lit.is_positive();
            self.order.release(lit.var());
        }
        self.level_starts.truncate(level);
        self.propagated = self.propagated.min(start);
        self.missed_implications
            .retain(|&clause| self.values[self.clauses.literals(clause)[1].index()].is_some());
        self.has_backtracked = true;
    }

    /// Stores a clause that is false now, for [`Sat::analyze`] alone.
    pub fn conflict(&mut self, literals: &[Lit], origin: Origin) -> ClauseRef {
        debug_assert!(literals.iter().all(|&lit| self.value(lit) == Some(false)));
        self.clauses.add(literals, origin, 0)
    }

    /// Adds a clause at the current level, and returns it if it is false.
    ///
    /// It is kept for good if `glue` is 0.
    pub fn add(&mut self, literals: &mut Vec<Lit>, origin: Origin, glue: u32) -> Option<ClauseRef> {
        self.work += 10 + 4 * literals.len() as Work;
        literals.sort_unstable();
        literals.dedup();
        let is_fact = |&lit: &Lit| self.value(lit) == Some(true) && self.level_of(lit) == 0;
        if literals.iter().any(is_fact) || literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        // Padding gives every clause two literals to watch.
        literals.resize(literals.len().max(2), Lit::FALSE);
        // The best watches are true, then open, then false and the first to be unassigned.
        literals.sort_by_key(|&lit| match self.value(lit) {
            Some(true) => (0, Reverse(0)),
            None => (1, Reverse(0)),
            Some(false) => (2, Reverse(self.level_of(lit))),
        });
        let clause = self.clauses.add(literals, origin, glue);
        self.clauses.mark_used(clause, self.conflicts);
        self.watch(clause);
        self.enforce(clause)
    }

    fn watch(&mut self, clause: ClauseRef) {
        let literals = self.clauses.literals(clause);
        self.watches[literals[0].index()].push(Watch { clause, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause, blocker: literals[0] });
        self.watched.push(clause);
    }

    /// Does what the watches would have done, had they seen the second literal become false.
    fn enforce(&mut self, clause: ClauseRef) -> Option<ClauseRef> {
        let literals = self.clauses.literals(clause);
        let (first, second) = (literals[0], literals[1]);
        if self.value(second) != Some(false) {
            return None;
        }
        if self.value(first).is_none() {
            self.assign(first, Antecedent::Clause(clause));
        }
        if self.level_of(first) > self.level_of(second) {
            self.missed_implications.push(clause);
        }
        (self.value(first) == Some(false)).then_some(clause)
    }

    /// Unit propagation. Returns a false clause if it meets one.
    pub fn propagate(&mut self) -> Option<ClauseRef> {
        if std::mem::take(&mut self.has_backtracked) {
            self.work += self.missed_implications.len() as Work;
            let mut conflict = None;
            for clause in std::mem::take(&mut self.missed_implications) {
                conflict = self.enforce(clause).or(conflict);
            }
            if conflict.is_some() {
                return conflict;
            }
        }
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            self.work += 3 + watches.len() as Work / 2;
            let conflict = self.visit(!lit, &mut watches);
            self.watches[(!lit).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Finds other watches for the clauses that watch `falsified`, or else propagates them.
    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<ClauseRef> {
        let mut kept = 0;
        for next in 0..watches.len() {
            let Watch { clause, mut blocker } = watches[next];
            if self.values[blocker.index()] != Some(true) {
                self.work += 2;
                let literals = self.clauses.literals_mut(clause);
                if literals[0] == falsified {
                    literals.swap(0, 1);
                }
                blocker = literals[0];
                let value = self.values[blocker.index()];
                if value != Some(true) {
                    let is_free = |lit: &Lit| self.values[lit.index()] != Some(false);
                    if let Some(free) = literals[2..].iter().position(is_free) {
                        literals.swap(1, free + 2);
                        self.watches[literals[1].index()].push(Watch { clause, blocker });
                        continue;
                    }
                    if value == Some(false) {
                        watches.drain(kept..next);
                        return Some(clause);
                    }
                    self.assign(blocker, Antecedent::Clause(clause));
                }
            }
            watches[kept] = Watch { clause, blocker };
            kept += 1;
        }
        watches.truncate(kept);
        None
    }

    pub fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    /// At a propagated level 0, deletes the satisfied clauses and the less useful half of the learned.
    pub fn reduce(&mut self) {
        debug_assert!(
            self.level() == 0 && self.is_propagated() && self.missed_implications.is_empty()
        );
        self.next_reduction =
            self.conflicts + tunables().reduction_interval + 20 * self.conflicts.isqrt();
        let old = std::mem::take(&mut self.clauses);
        let watched = std::mem::take(&mut self.watched);
        self.work += 10 * watched.len() as Work + self.watches.len() as Work;
        let is_deletable = |clause: ClauseRef| old.glue(clause) > LASTING_GLUE;
        let score = |clause| i64::from(old.last_use(clause)) - 200 * i64::from(old.glue(clause));
        let mut scores: Vec<_> =
            watched.iter().copied().filter(|&c| is_deletable(c)).map(score).collect();
        scores.sort_unstable();
        let median = scores.get(scores.len() / 2).copied().unwrap_or(0);

        // The surviving clauses move to a new arena, and so do the antecedents on the trail.
        self.watches.iter_mut().for_each(Vec::clear);
        for clause in watched {
            let is_true = old.literals(clause).iter().any(|&lit| self.value(lit) == Some(true));
            if !is_true && (!is_deletable(clause) || score(clause) >= median) {
                let copy = self.clauses.copy_from(&old, clause);
                self.watch(copy);
            }
        }
        for lit in &self.trail {
            if let Antecedent::Clause(clause) = &mut self.variables[lit.var()].reason {
                *clause = self.clauses.copy_from(&old, *clause);
            }
        }
    }
}
