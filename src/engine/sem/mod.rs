//! The SEM-style model finder: assigns table cells, and propagates over unflattened ground terms, as SEM
//! and Mace4 do. Unlike them it learns clauses. It suits deep equations, which flattening blows up.
//!
//! | File | Its job |
//! |---|---|
//! | `variables` | the SAT variables of the cells, the least number heuristic, the choice of a decision |
//! | `graph` | all ground instances, as one graph of shared terms |
//! | `propagate` | positive and negative propagation over that graph, with lazy explanations |
//! | `permutations` | the rows and columns that are permutations in every finite model |
//! | `solver` | the CDCL loop at one size |
//! | `enumerate/` | all models up to isomorphism, by orderly generation |
//!
//! This file has the loop over the sizes. All sorts have one size, which goes up as each is refuted.

pub mod enumerate;
mod graph;
mod permutations;
mod propagate;
mod solver;
#[cfg(test)]
mod tests;
mod variables;

use std::sync::Arc;

use self::permutations::{Permutations, find_permutations};
use self::solver::SemSolver;
use crate::answer::model::tuple_count;
use crate::logic::CompiledClause;
use crate::preprocess::Prepared;
use crate::sat::Outcome;
use crate::search::{Counters, DeadEnd, Progress, Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

const BYTES_PER_TERM: u64 = 100;
const WORK_PER_TERM: Work = 6;
/// A SAT variable costs as much memory and work as this many terms.
const TERMS_PER_VARIABLE: u64 = 5;

pub struct SemSearch<'a> {
    prepared: Arc<Prepared>,
    clauses: Vec<CompiledClause>,
    permutations: Permutations,
    /// 0 before the search has started.
    size: u32,
    /// For `size`, once it is built.
    solver: Option<SemSolver>,
    memory_bytes: u64,
    /// Of the earlier sizes, and of building the present solver.
    work: Work,
    /// Of the earlier sizes.
    conflicts: u64,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
}

impl<'a> SemSearch<'a> {
    /// Whether the problem is a few clauses with an equational law among them.
    pub fn suits(prepared: &Prepared) -> bool {
        prepared.has_law() && prepared.set.clauses.len() <= tunables().sem_max_clauses
    }

    pub fn new(
        prepared: &Arc<Prepared>,
        memory_bytes: u64,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Self {
        let set = &prepared.set;
        SemSearch {
            prepared: prepared.clone(),
            clauses: set.clauses.iter().map(|it| CompiledClause::new(&set.terms, it)).collect(),
            permutations: find_permutations(set),
            size: 0,
            solver: None,
            memory_bytes,
            work: 0,
            conflicts: 0,
            lower_bound,
            stop,
        }
    }

    fn least_open_size(&self) -> u32 {
        self.prepared.least_open_size(&self.lower_bound)
    }

    /// About how large the solver is at the present size, counted in ground terms.
    fn estimated_terms(&self) -> u64 {
        let power = |exponent: usize| tuple_count(std::iter::repeat_n(self.size, exponent.min(64)));
        let mut terms: u64 = 0;
        for clause in &self.clauses {
            // About half of the subterms of an instance are shared with other instances.
            let per_instance = clause.applications.len() as u64 / 2 + 1;
            terms =
                terms.saturating_add(power(clause.variables.len()).saturating_mul(per_instance));
        }
        for symbol in &self.prepared.set.signature.symbols {
            let variables = power(symbol.arity() + 1);
            terms = terms.saturating_add(variables.saturating_mul(TERMS_PER_VARIABLE));
        }
        terms
    }

    fn is_too_large(&self) -> bool {
        let terms = self.estimated_terms();
        let clause_bytes = self.solver.as_ref().map_or(0, |solver| solver.sat().bytes());
        let bytes = terms.saturating_mul(BYTES_PER_TERM).saturating_add(clause_bytes);
        self.size > tunables().sem_max_size
            || terms > tunables().sem_max_terms
            || bytes > self.memory_bytes
    }

    /// Moves to the next size that no search has refuted.
    fn next_size(&mut self) {
        if let Some(solver) = self.solver.take() {
            self.work += solver.sat().work;
            self.conflicts += solver.sat().conflicts;
        }
        self.size = self.least_open_size().max(self.size + 1);
        // Charged ahead, so that the other searches have their turns before a large solver is built.
        let terms = self.estimated_terms();
        if terms <= tunables().sem_max_terms && self.prepared.sizes.contains(&self.size) {
            self.work += WORK_PER_TERM * terms;
        }
    }

    /// Tells the other searches that the present size is refuted.
    ///
    /// The graph holds every instance, and symmetry breaking keeps a copy of each model. Sorts that
    /// were split from a single one can all be given its size, so such a problem has no model of this
    /// size either. The bound may pass it only if all smaller allowed sizes are refuted too.
    fn share_lower_bound(&self) {
        if self.prepared.has_one_sort() && self.least_open_size() >= self.size {
            self.lower_bound.raise(self.size + 1);
        }
    }
}

impl Search for SemSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        while self.work() < until {
            if self.size < self.least_open_size() {
                self.next_size();
                continue;
            }
            if self.is_too_large() || !self.prepared.sizes.contains(&self.size) {
                return Ok(Progress::Ended(DeadEnd::Incomplete));
            }
            let signature = &self.prepared.set.signature;
            let solver = match &mut self.solver {
                Some(solver) => solver,
                None => {
                    let solver = SemSolver::new(
                        signature,
                        &self.clauses,
                        &self.permutations,
                        self.size,
                        self.stop,
                    )?;
                    self.solver.insert(solver)
                }
            };
            match solver.solve(until - self.work, self.stop)? {
                Outcome::Undecided => break,
                Outcome::Satisfiable => {
                    let model = solver.model(signature);
                    return Ok(Progress::Model(self.prepared.restore(&model, self.stop)?));
                }
                Outcome::Unsatisfiable => {
                    self.share_lower_bound();
                    if self.least_open_size() > *self.prepared.sizes.end() {
                        return Ok(Progress::Ended(DeadEnd::SizesExhausted));
                    }
                    self.next_size();
                }
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work + self.solver.as_ref().map_or(0, |solver| solver.sat().work)
    }

    fn position(&self) -> String {
        format!("ground terms of size {}", self.size)
    }

    fn count(&self, counters: &mut Counters) {
        let at_this_size = self.solver.as_ref().map_or(0, |solver| solver.sat().conflicts);
        counters.insert("deep: conflicts", self.conflicts + at_this_size);
        counters.insert("deep: size", self.size.into());
        counters.insert("deep: work", self.work());
    }
}
