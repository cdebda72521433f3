//! The `tables` engine: fixed domain sizes, with function tables as SAT variables.
//!
//! One solver lasts through all sizes. Each clause is grounded eagerly or refined lazily, as the
//! `plan` says. When the solver refutes the current sizes, its core says which sorts must grow; the
//! smallest of those do, which is fair. A core with no size in it refutes the problem.

mod cegar;
mod eager;
mod encoding;
mod instance;
mod invariant;
mod options;
mod plan;
mod reading;
mod sizes;
mod strategy;
mod symmetry;
#[cfg(test)]
mod tests;
mod uncurried;

use std::sync::Arc;

use index_vec::IndexVec;

use self::cegar::{Refiner, Round};
use self::encoding::{Encoding, GroundId};
pub use self::invariant::InvariantSearch;
pub use self::options::TablesOptions;
use self::options::{Complete, Grounding};
use self::plan::Plan;
use self::sizes::Sizes;
pub use self::strategy::{MaceStrategy, SizeSchedule};
use self::symmetry::Symmetry;
pub use self::uncurried::UncurriedSearch;
use crate::logic::SortId;
use crate::preprocess::{Pins, Prepared};
use crate::sat::{Lit, Outcome, Solver};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// An impatient course gives each size this much search, and twice what its encoding has cost.
const PATIENCE: Work = 1_000_000;
/// It then grows each sort by one element, and one more for each this many that it has.
const LEAP_FRACTION: u32 = 8;

pub struct MaceSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
    encoding: Encoding,
    symmetry: Symmetry,
    plan: Plan,
    refiner: Refiner,
    /// Whether symmetry breaking has yet to catch up with the current sizes.
    is_resized: bool,
    /// The work of an expansion that has been charged for, but not yet made.
    announced: Work,
    /// The work done by the end of the last round or change of sizes.
    round_start: Work,
    /// The solver's work of search when the sizes last changed.
    size_start: Work,
}

impl<'a> MaceSearch<'a> {
    pub fn new(
        prepared: &Arc<Prepared>,
        strategy: MaceStrategy,
        settings: &Settings,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let mut pins = Pins::default();
        let mut least = IndexVec::new();
        for domain in &prepared.domains {
            let separate = strategy.schedule == SizeSchedule::Herbrand
                && domain.separable.len() > domain.clique.len();
            let pinned = if separate { &domain.separable } else { &domain.clique };
            pins.extend(pinned.iter().copied().zip(0..));
            least.push(pinned.len().max(1) as u32);
            lower_bound.raise(if domain.is_users { domain.clique.len() as u32 } else { 1 });
        }
        let mut solver = Solver::new(strategy.sat, settings.seed, stop);
        let sizes = Sizes::new(&prepared.domains, &least, settings.sizes(), &mut solver);
        let mut signature = prepared.set.signature.clone();
        let mut plan = Plan::new(&prepared.set, &pins, &mut signature, strategy.grounding, stop)?;
        let encoding = Encoding::new(solver, sizes, signature, pins);
        plan.resize(&encoding);
        Ok(MaceSearch {
            prepared: prepared.clone(),
            strategy,
            lower_bound,
            stop,
            symmetry: Symmetry::new(&encoding),
            encoding,
            plan,
            refiner: Refiner::new(prepared, strategy),
            is_resized: true,
            announced: 0,
            round_start: 0,
            size_start: 0,
        })
    }

    fn work_done(&self) -> Work {
        self.encoding.solver.work() + self.refiner.work
    }

    /// Expands what is due, unless the work that this takes would go past `until`.
    fn ground(&mut self, until: Work) -> Result<Option<Progress>, Stopped> {
        let Some(room) = self.strategy.memory_bytes.checked_sub(self.encoding.solver.bytes())
        else {
            return Ok(Some(Progress::Ended(DeadEnd::Memory)));
        };
        let (due, estimate) = self.plan.due(room / 2);
        if estimate.bytes() > room {
            return Ok(Some(Progress::Ended(DeadEnd::Memory)));
        }
        if self.announced == 0 && self.work_done() + estimate.work() > until {
            self.announced = estimate.work();
            return Ok(Some(Progress::Paused));
        }
        self.announced = 0;
        if !due.is_empty() {
            self.plan.expand(&due, &mut self.encoding, self.stop)?;
            self.round_start = self.work_done();
        }
        if std::mem::take(&mut self.is_resized) {
            self.symmetry.extend(&mut self.encoding);
        }
        Ok(None)
    }

    fn refine(&mut self) -> Result<Option<Progress>, Stopped> {
        let faults = match self.refiner.round(&mut self.encoding, &self.plan.lazy, self.stop)? {
            Round::Faulted(faults) => faults,
            Round::Model(model) => {
                return Ok(Some(Progress::Model(self.prepared.restore(&model, self.stop)?)));
            }
        };
        let now = self.work_done();
        self.plan.blame(&faults, now - std::mem::replace(&mut self.round_start, now));
        Ok(None)
    }

    /// Grows the sorts that the last refutation blames, or concludes that nothing can help.
    fn grow(&mut self) -> Option<Progress> {
        let core = self.encoding.sizes.core(&mut self.encoding.solver);
        // The solver's clauses hold of some model if there is any (see `encoding`): preparation,
        // bounds, pins and symmetry breaking each keep one. So only the assumptions in the core stand
        // between this refutation and one of the problem, and a roomy sort's assumption costs nothing.
        if self.encoding.are_roomy(&core) {
            return Some(match (self.encoding.sizes.skips_small_models, self.strategy.schedule) {
                (false, _) => Progress::Refuted(None),
                (true, SizeSchedule::Skipping) => Progress::Ended(DeadEnd::Incomplete),
                (true, _) => Progress::Ended(DeadEnd::SizesExhausted),
            });
        }
        let sizes = &mut self.encoding.sizes;
        // Some sort of the core is larger in every model that this course has not left out.
        if self.strategy.schedule == SizeSchedule::Ascending
            && core.iter().all(|&s| self.prepared.domains[s].is_users)
        {
            self.lower_bound
                .raise(core.iter().map(|&sort| sizes.current[sort] + 1).min().unwrap_or(1));
        }
        let mut growing: Vec<SortId> =
            core.iter().copied().filter(|&s| sizes.may_grow(s)).collect();
        // If none may grow, the core refutes all sizes up to the user's limit.
        let Some(smallest) = growing.iter().map(|&leader| sizes.current[leader]).min() else {
            return Some(Progress::Ended(DeadEnd::SizesExhausted));
        };
        growing.retain(|&leader| sizes.current[leader] == smallest);

        let is_alone = core.len() == 1 && sizes.followers[core[0]].len() == 1;
        let reaching = self.symmetry.all_cells(core[0], &self.encoding).filter(|_| is_alone);
        for leader in growing {
            self.encoding.sizes.grow(leader, core.len() == 1, &mut self.encoding.solver);
        }
        self.resize();
        if let Some(cells) = reaching {
            let has_new_value =
                |&cell: &GroundId| self.encoding.grounds[cell].lits[smallest as usize];
            self.encoding.solver.add(cells.iter().map(has_new_value));
        }
        None
    }

    /// Skips the sizes that other searches have refuted, where there is only one sort to blame.
    /// Under `--min-size` the lower_bound may pass over small models, but only those that all searches do.
    fn rise_to_floor(&mut self) {
        let (sizes, only) = (&mut self.encoding.sizes, SortId::new(1));
        let is_behind = |sizes: &Sizes| {
            sizes.current[only] < self.lower_bound.get()
                && sizes.may_grow(only)
                && sizes.overflow(only) != Lit::FALSE
        };
        if self.prepared.domains.len() == 2 && self.prepared.has_one_sort() && is_behind(sizes) {
            while is_behind(sizes) {
                sizes.grow(only, true, &mut self.encoding.solver);
            }
            self.announced = 0;
            self.resize();
        }
    }

    /// Gives up on the current sizes, and grows every sort that can grow.
    fn leap(&mut self) {
        let sizes = &mut self.encoding.sizes;
        for leader in sizes
            .leaders()
            .filter(|&leader| sizes.overflow(leader) != Lit::FALSE)
            .collect::<Vec<_>>()
        {
            for _ in 0..=sizes.current[leader] / LEAP_FRACTION {
                if sizes.overflow(leader) != Lit::FALSE {
                    sizes.skips_small_models |= !self.prepared.domains[leader].is_monotone();
                    sizes.grow(leader, true, &mut self.encoding.solver);
                }
            }
        }
        self.resize();
    }

    /// The work of search after which an impatient course leaves the current sizes.
    fn patience(&self) -> Work {
        let solver = &self.encoding.solver;
        match self.strategy.schedule {
            SizeSchedule::Skipping => {
                self.size_start + PATIENCE + 2 * (solver.work() - solver.search_work())
            }
            _ => Work::MAX,
        }
    }

    fn resize(&mut self) {
        self.encoding.extend();
        self.plan.resize(&self.encoding);
        self.is_resized = true;
        self.size_start = self.encoding.solver.search_work();
        self.round_start = self.work_done();
    }
}

impl Search for MaceSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        // The first sizes are lower bounds, except in the Herbrand schedule, which has no limit.
        if self.encoding.sizes.exceeds_limit() {
            return Ok(Progress::Ended(DeadEnd::SizesExhausted));
        }
        while self.work_done() < until {
            self.rise_to_floor();
            if let Some(progress) = self.ground(until)? {
                return Ok(progress);
            }
            let patience = self.patience().saturating_sub(self.encoding.solver.search_work());
            let budget = until.saturating_sub(self.work_done()).min(patience);
            let outcome = self.encoding.solver.solve(&self.encoding.sizes.assumptions(), budget);
            self.stop.check()?;
            let progress = match outcome {
                Outcome::Undecided if budget == patience => {
                    self.leap();
                    None
                }
                Outcome::Undecided => break,
                Outcome::Satisfiable => self.refine()?,
                Outcome::Unsatisfiable => self.grow(),
            };
            if let Some(progress) = progress {
                return Ok(progress);
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work_done() + self.announced
    }

    fn position(&self) -> String {
        let size = self.encoding.sizes.current.iter().max().unwrap_or(&1);
        format!("tables of size {size}, {} lazy clauses", self.plan.lazy.len())
    }

    fn count(&self, counters: &mut Counters) {
        let figures = [
            ("tables: ground terms", self.encoding.grounds.len() as u64),
            ("tables: lazy instances", self.refiner.instances),
            ("tables: refinement rounds", self.refiner.rounds),
            ("tables: SAT clauses", self.encoding.solver.clauses()),
            ("tables: SAT variables", self.encoding.solver.variables()),
            ("tables: work", self.work_done()),
        ];
        figures.into_iter().for_each(|(name, figure)| *counters.entry(name).or_default() += figure);
        counters.insert("clauses", self.prepared.set.clauses.len() as u64);
        counters.insert("inferred sorts", self.prepared.domains.len() as u64 - 1);
    }
}
