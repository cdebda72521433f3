//! Table search for deep equations: propagation over unflattened ground terms, with clause learning.
//!
//! The only propositional variables are those of the table cells. No instance of a clause becomes a
//! SAT clause: `propagate` evaluates the instances as cells get values, and gives a reason only when conflict
//! analysis asks for one. Every sort has the same size, which goes up as each is refuted.

mod cells;
pub mod enumerate;
mod graph;
mod propagate;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::cells::Cells;
use self::graph::Graph;
use self::propagate::State;
use crate::answer::model::tuple_count;
use crate::logic::Program;
use crate::preprocess::Prepared;
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::sat::cdcl::{Analysis, ClauseRef, Sat};
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// Past these, flattening with lazy grounding does better.
const MAX_TERMS: u64 = 8_000_000;
const MAX_SIZE: u32 = 64;
const MAX_CLAUSES: usize = 200;
const BYTES_PER_TERM: u64 = 100;
const WORK_PER_TERM: Work = 6;

pub struct SemSearch<'a> {
    prepared: Arc<Prepared>,
    programs: Vec<Program>,
    size: u32,
    solver: Option<Solver>,
    memory_bytes: u64,
    /// Of the sizes that are done with, and of building the present one.
    work: Work,
    conflicts: u64,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

/// The search at one size.
struct Solver {
    graph: Graph,
    state: State,
    conflict: Option<ClauseRef>,
}

impl<'a> SemSearch<'a> {
    /// Whether the problem is a few clauses with an equational law among them.
    pub fn suits(prepared: &Prepared) -> bool {
        prepared.has_law() && prepared.set.clauses.len() <= MAX_CLAUSES
    }

    pub fn new(
        prepared: &Arc<Prepared>,
        memory_bytes: u64,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Self {
        let set = &prepared.set;
        let programs = set.clauses.iter().map(|clause| Program::new(&set.terms, clause)).collect();
        SemSearch {
            prepared: prepared.clone(),
            programs,
            size: 0,
            solver: None,
            memory_bytes,
            work: 0,
            conflicts: 0,
            lower_bound,
            stop,
        }
    }

    /// How many terms and variables there are at the present size, at most.
    fn volume(&self) -> u64 {
        let power = |exponent: usize| tuple_count(std::iter::repeat_n(self.size, exponent.min(64)));
        let terms = self
            .programs
            .iter()
            .map(|p| power(p.variables).saturating_mul(p.applications.len() as u64 / 2 + 1));
        let variables = self
            .prepared
            .set
            .signature
            .symbols
            .iter()
            .map(|s| power(s.arity() + 1).saturating_mul(5));
        terms.chain(variables).fold(0, u64::saturating_add)
    }

    fn leave_size(&mut self) {
        if let Some(solver) = self.solver.take() {
            self.work += solver.state.sat.work;
            self.conflicts += solver.state.sat.conflicts;
        }
        self.size = self.lower_bound.get().max(self.size + 1);
        // Charged ahead, so that the other searches have their turns before a large one is built.
        if self.volume() <= MAX_TERMS {
            self.work += WORK_PER_TERM * self.volume();
        }
    }
}

impl Search for SemSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work() < until {
            if self.size < self.lower_bound.get().max(1) {
                self.leave_size();
                continue;
            }
            let bytes = self
                .volume()
                .saturating_mul(BYTES_PER_TERM)
                .saturating_add(self.solver.as_ref().map_or(0, |it| it.state.sat.bytes()));
            if self.size > MAX_SIZE || self.volume() > MAX_TERMS || bytes > self.memory_bytes {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            }
            let solver = match &mut self.solver {
                Some(solver) => solver,
                None => self.solver.insert(Solver::new(
                    &self.prepared,
                    &self.programs,
                    self.size,
                    self.stop,
                )?),
            };
            match solver.solve(until - self.work, self.stop)? {
                None => break,
                Some(true) => {
                    let model = solver.state.cells.model(&self.prepared.set.signature);
                    return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
                }
                Some(false) => {
                    // Sound: the graph holds every instance at this size, and the symmetry clauses
                    // keep a copy of each model. Sorts that were split from a single one can all be
                    // given its size, so the problem has no model of this size either. The lower_bound
                    // may pass it only if it has ruled out all smaller ones.
                    if self.prepared.has_one_sort() && self.lower_bound.get().max(1) >= self.size {
                        self.lower_bound.raise(self.size + 1);
                    }
                    self.leave_size();
                }
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work + self.solver.as_ref().map_or(0, |solver| solver.state.sat.work)
    }

    fn position(&self) -> String {
        format!("ground terms of size {}", self.size)
    }

    fn count(&self, counters: &mut Counters) {
        counters.insert(
            "deep: conflicts",
            self.conflicts + self.solver.as_ref().map_or(0, |it| it.state.sat.conflicts),
        );
        counters.insert("deep: size", self.size.into());
        counters.insert("deep: work", self.work());
    }
}

impl Solver {
    fn new(
        prepared: &Prepared,
        programs: &[Program],
        size: u32,
        stop: &Stop,
    ) -> Result<Solver, Stopped> {
        let mut sat = Sat::new(Trace::new(false));
        let (cells, conflict) = Cells::new(&prepared.set.signature, size, &mut sat);
        let graph = Graph::new(programs, &cells, stop)?;
        let mut state = State::new(&graph, cells, sat);
        let conflict = conflict.or_else(|| state.start(&graph).err());
        Ok(Solver { graph, state, conflict })
    }

    /// Whether there is a model, if that is known before the work reaches `until`.
    fn solve(&mut self, until: Work, stop: &Stop) -> Result<Option<bool>, Stopped> {
        let Solver { graph, state, .. } = self;
        while state.sat.work < until {
            stop.check()?;
            if let Some(conflict) = self.conflict.take().or_else(|| state.propagate(graph).err()) {
                let Analysis::Learned { mut clause, glue, level, .. } =
                    state.analyze(graph, conflict)
                else {
                    return Ok(Some(false));
                };
                state.backtrack(level);
                self.conflict = state.sat.add(&mut clause, Origin::VALID, glue);
            } else if !state.sat.is_reduction_due() {
                let Some(lit) = state.cells.choose(&mut state.sat) else { return Ok(Some(true)) };
                state.decide(lit);
            } else if state.sat.level() > 0 {
                state.backtrack(0);
            } else {
                state.sat.reduce();
            }
        }
        Ok(None)
    }
}
