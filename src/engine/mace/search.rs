//! The loop over the sizes (Janota and Suda, algorithm 1), in one incremental SAT solver.
//!
//! Each step grounds the clauses that are due, and solves under the assumption of the current sizes.
//! A satisfying assignment goes to a round of CEGAR. After a refutation, the unsatisfiable core says
//! which sorts must grow, and the smallest of those do, which is fair.
//!
//! If the problem has a model of the allowed sizes, the solver's clauses have one: preprocessing,
//! bounds, pinned constants and symmetry breaking each keep some model. So a core without any size in
//! it refutes the problem, unless sizes were skipped.

use std::sync::Arc;

use index_vec::IndexVec;

use super::cegar::{Cegar, CegarOutcome};
use super::encoding::Encoding;
use super::grounding::HybridGrounding;
use super::sizes::DomainSizes;
use super::strategy::{MaceStrategy, SizeSchedule};
use super::symmetry::SymmetryBreaker;
use crate::logic::SortId;
use crate::preprocess::{Pins, Prepared};
use crate::sat::{Outcome, Solver};
use crate::search::{Counters, DeadEnd, Progress, Search, Settings, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

pub struct MaceSearch<'a> {
    prepared: Arc<Prepared>,
    strategy: MaceStrategy,
    lower_bound: SizeLowerBound,
    stop: &'a Stop,
    encoding: Encoding,
    symmetry: SymmetryBreaker,
    grounding: HybridGrounding,
    cegar: Cegar,
    /// Whether symmetry breaking has yet to catch up with the current sizes.
    is_symmetry_behind: bool,
    /// The work of an eager grounding that has been charged for, but not yet made. The other searches
    /// thus get their turns before a large one.
    prepaid_work: Work,
    /// The work done by the end of the last CEGAR round, eager grounding or change of sizes.
    round_start: Work,
    /// The solver's work of search when the sizes last changed.
    size_start: Work,
}

/// Pins constants that differ to the first elements of their sorts. Returns also each sort's least size.
fn pin_constants(prepared: &Prepared, schedule: SizeSchedule) -> (Pins, IndexVec<SortId, u32>) {
    let mut pins = Pins::default();
    let mut least_sizes = IndexVec::new();
    for domain in &prepared.domains {
        let separates =
            schedule == SizeSchedule::Herbrand && domain.separable.len() > domain.clique.len();
        let pinned = if separates { &domain.separable } else { &domain.clique };
        pins.extend(pinned.iter().copied().zip(0..));
        least_sizes.push(pinned.len().max(1) as u32);
    }
    (pins, least_sizes)
}

impl<'a> MaceSearch<'a> {
    pub fn new(
        prepared: &Arc<Prepared>,
        strategy: MaceStrategy,
        settings: &Settings,
        lower_bound: SizeLowerBound,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        for domain in &prepared.domains {
            lower_bound.raise(if domain.is_users { domain.clique.len() as u32 } else { 1 });
        }
        let (pins, least_sizes) = pin_constants(prepared, strategy.schedule);
        let mut solver = Solver::new(strategy.sat, settings.seed, stop);
        let sizes =
            DomainSizes::new(&prepared.domains, &least_sizes, prepared.sizes.clone(), &mut solver);
        let mut signature = prepared.set.signature.clone();
        let mut grounding =
            HybridGrounding::new(&prepared.set, &pins, &mut signature, strategy.grounding, stop)?;
        let encoding = Encoding::new(solver, sizes, signature, pins);
        grounding.resize(&encoding);
        Ok(MaceSearch {
            prepared: prepared.clone(),
            strategy,
            lower_bound,
            stop,
            symmetry: SymmetryBreaker::new(&encoding),
            encoding,
            grounding,
            cegar: Cegar::new(prepared, strategy),
            is_symmetry_behind: true,
            prepaid_work: 0,
            round_start: 0,
            size_start: 0,
        })
    }

    /// The current size of the largest sort.
    pub fn largest_size(&self) -> u32 {
        self.encoding.sizes.current.iter().copied().max().unwrap_or(1)
    }

    fn work_done(&self) -> Work {
        self.encoding.solver.work() + self.cegar.work
    }

    /// Grounds the clauses that are due. If that would go past `until`, first pays for it and pauses.
    fn ground_eagerly(&mut self, until: Work) -> Result<Option<Progress>, Stopped> {
        let Some(free_bytes) = self.strategy.memory_bytes.checked_sub(self.encoding.solver.bytes())
        else {
            return Ok(Some(Progress::Ended(DeadEnd::Memory)));
        };
        // Half of the memory is left for CEGAR and for learned clauses.
        let (due, cost) = self.grounding.due(free_bytes / 2);
        if cost.bytes() > free_bytes {
            return Ok(Some(Progress::Ended(DeadEnd::Memory)));
        }
        if self.prepaid_work == 0 && self.work_done() + cost.work() > until {
            self.prepaid_work = cost.work();
            return Ok(Some(Progress::Paused));
        }
        self.prepaid_work = 0;
        if !due.is_empty() {
            self.grounding.ground(&due, &mut self.encoding, self.stop)?;
            self.round_start = self.work_done();
        }
        if self.is_symmetry_behind {
            self.symmetry.extend(&mut self.encoding);
            self.is_symmetry_behind = false;
        }
        Ok(None)
    }

    /// Runs a CEGAR round on the solver's satisfying assignment.
    fn refine(&mut self) -> Result<Option<Progress>, Stopped> {
        match self.cegar.round(&mut self.encoding, &self.grounding.lazy, self.stop)? {
            CegarOutcome::Model(model) => {
                Ok(Some(Progress::Model(self.prepared.restore(&model, self.stop)?)))
            }
            CegarOutcome::Refined(failures) => {
                let now = self.work_done();
                self.grounding.charge(&failures, now - self.round_start);
                self.round_start = now;
                Ok(None)
            }
        }
    }

    /// Grows the sorts in the core of the solver's refutation, or concludes that nothing can help.
    fn handle_refutation(&mut self) -> Option<Progress> {
        let core = self.encoding.sizes.core(&mut self.encoding.solver);
        if self.encoding.can_stop_early(&core) {
            return Some(if !self.encoding.sizes.has_skipped_sizes {
                Progress::Refuted(None)
            } else {
                self.out_of_sizes()
            });
        }
        self.share_lower_bound(&core);

        let sizes = &self.encoding.sizes;
        let mut growing: Vec<SortId> =
            core.iter().copied().filter(|&leader| sizes.is_below_limit(leader)).collect();
        let Some(smallest) = growing.iter().map(|&leader| sizes.current[leader]).min() else {
            // The core refutes all sizes up to the user's limit.
            return Some(self.out_of_sizes());
        };
        growing.retain(|&leader| sizes.current[leader] == smallest);

        // A sort that is refuted whatever the other sizes are must use its new element.
        let all_cells = match core[..] {
            [only] if sizes.followers[only].len() == 1 => {
                self.symmetry.cells_naming_every_element(only, &self.encoding)
            }
            _ => None,
        };
        for leader in growing {
            self.encoding.sizes.grow(leader, core.len() == 1, &mut self.encoding.solver);
        }
        self.resize();
        if let Some(cells) = all_cells {
            let Encoding { solver, terms, .. } = &mut self.encoding;
            solver.add(cells.iter().map(|&cell| terms[cell].lits[smallest as usize]));
        }
        None
    }

    /// The end of a search that has no allowed size left. Only the ascending schedule has refuted
    /// them all, since the others leave models out.
    fn out_of_sizes(&self) -> Progress {
        Progress::Ended(match self.strategy.schedule {
            SizeSchedule::Ascending => DeadEnd::SizesExhausted,
            SizeSchedule::Skipping | SizeSchedule::Herbrand => DeadEnd::Incomplete,
        })
    }

    /// Tells the other searches that some sort of `core` is larger in every model. Only the ascending
    /// schedule knows that, since the others leave models out.
    fn share_lower_bound(&self, core: &[SortId]) {
        let is_about_user_sorts = core.iter().all(|&sort| self.prepared.domains[sort].is_users);
        if self.strategy.schedule == SizeSchedule::Ascending
            && is_about_user_sorts
            && let Some(refuted) = core.iter().map(|&sort| self.encoding.sizes.current[sort]).min()
        {
            self.lower_bound.raise(refuted + 1);
        }
    }

    /// Skips the sizes that other searches have refuted, if there is only one sort that they can mean.
    /// Under `--min-size` the bound may pass over small models, but only those that all searches do.
    fn catch_up_with_lower_bound(&mut self) {
        // The first sort is that of the truth values.
        if self.prepared.domains.len() != 2 || !self.prepared.has_one_sort() {
            return;
        }
        let (sizes, only) = (&mut self.encoding.sizes, SortId::new(1));
        let old_size = sizes.current[only];
        while sizes.current[only] < self.lower_bound.get()
            && sizes.is_below_limit(only)
            && !sizes.is_at_bound(only)
        {
            sizes.grow(only, true, &mut self.encoding.solver);
        }
        if sizes.current[only] > old_size {
            self.prepaid_work = 0;
            self.resize();
        }
    }

    /// Leaves the current sizes undecided, and grows every sort that is below its bound and its limit.
    fn skip_sizes(&mut self) {
        let sizes = &mut self.encoding.sizes;
        for leader in sizes.leaders().collect::<Vec<_>>() {
            let new_elements = 1 + sizes.current[leader] / tunables().skipping_growth_divisor;
            for _ in 0..new_elements {
                if !sizes.is_at_bound(leader) && sizes.is_below_limit(leader) {
                    // A skipped model of a monotone sort is still there, padded.
                    sizes.has_skipped_sizes |= !self.prepared.domains[leader].is_monotone();
                    sizes.grow(leader, true, &mut self.encoding.solver);
                }
            }
        }
        self.resize();
    }

    /// How much more search the schedule allows at the current sizes.
    fn budget_for_sizes(&self) -> Work {
        let solver = &self.encoding.solver;
        let end = match self.strategy.schedule {
            SizeSchedule::Skipping => {
                let encoding_work = solver.work() - solver.search_work();
                self.size_start + tunables().skipping_budget + 2 * encoding_work
            }
            SizeSchedule::Ascending | SizeSchedule::Herbrand => Work::MAX,
        };
        end.saturating_sub(solver.search_work())
    }

    /// Brings everything up to the sizes that have just grown.
    fn resize(&mut self) {
        self.encoding.extend();
        self.grounding.resize(&self.encoding);
        self.is_symmetry_behind = true;
        self.size_start = self.encoding.solver.search_work();
        self.round_start = self.work_done();
    }
}

impl Search for MaceSearch<'_> {
    fn advance(&mut self, until: Work) -> Result<Progress, Stopped> {
        if self.encoding.sizes.exceeds_limit() {
            return Ok(self.out_of_sizes());
        }
        while self.work_done() < until {
            self.catch_up_with_lower_bound();
            if let Some(progress) = self.ground_eagerly(until)? {
                return Ok(progress);
            }
            let budget_for_sizes = self.budget_for_sizes();
            let budget = until.saturating_sub(self.work_done()).min(budget_for_sizes);
            let outcome = self.encoding.solver.solve(&self.encoding.sizes.assumptions(), budget);
            self.stop.check()?;
            let progress = match outcome {
                Outcome::Satisfiable => self.refine()?,
                Outcome::Unsatisfiable => self.handle_refutation(),
                Outcome::Undecided if budget == budget_for_sizes => {
                    self.skip_sizes();
                    None
                }
                Outcome::Undecided => break,
            };
            if let Some(progress) = progress {
                return Ok(progress);
            }
        }
        Ok(Progress::Paused)
    }

    fn work(&self) -> Work {
        self.work_done() + self.prepaid_work
    }

    fn position(&self) -> String {
        format!(
            "tables of size {}, {} lazy clauses",
            self.largest_size(),
            self.grounding.lazy.len()
        )
    }

    fn count(&self, counters: &mut Counters) {
        // Several of these searches run side by side, so their figures add up.
        for (name, figure) in [
            ("tables: ground terms", self.encoding.terms.len() as u64),
            ("tables: lazy instances", self.cegar.instances),
            ("tables: refinement rounds", self.cegar.rounds),
            ("tables: SAT clauses", self.encoding.solver.clauses()),
            ("tables: SAT variables", self.encoding.solver.variables()),
            ("tables: work", self.work_done()),
        ] {
            *counters.entry(name).or_default() += figure;
        }
        counters.insert("clauses", self.prepared.set.clauses.len() as u64);
        counters.insert("inferred sorts", self.prepared.domains.len() as u64 - 1);
    }
}
