//! The searches that work on prepared clauses: when each runs, and how much.

use std::sync::Arc;

use super::pace::{Pace, Sprint};
use super::schedule::{Built, Task};
use crate::engine::algebraic::{AffineSearch, ProductSearch, TwistedSearch};
use crate::engine::mace::{
    InvariantSearch, MaceSearch, MaceStrategy, SizeSchedule, UncurriedSearch,
};
use crate::engine::sem::SemSearch;
use crate::options::{Engine, Options};
use crate::preprocess::Prepared;
use crate::search::Work;

pub struct Finder {
    /// Its share is of the memory too. The searches of the `smt` engine have 100 together.
    pub pace: Pace,
    scope: Scope,
    suits: fn(&Prepared) -> bool,
    pub build: for<'a> fn(Job<'a>) -> Built<'a>,
}

/// Under which options a finder runs.
#[derive(Clone, Copy)]
enum Scope {
    Always,
    /// With no upper limit on sizes.
    Open,
    /// With no limit on sizes, and no engine chosen.
    Free,
}

/// What a finder is built from.
pub struct Job<'a> {
    pub task: Task<'a>,
    pub prepared: Arc<Prepared>,
    pub memory_bytes: u64,
}

/// Each row starts with a share and a delay. Most problems fall to the first search within
/// milliseconds, and the rest would only be in its way. A family that has a model mostly yields it
/// at once, hence the sprints.
#[rustfmt::skip]
static FINDERS: [Finder; 9] = [
    row(130,      0, Scope::Always, |_| true,               |job| job.tables(SizeSchedule::Ascending)).rival(),
    row( 40, 25_000, Scope::Open,   |_| true,               |job| job.tables(SizeSchedule::Skipping)),
    row( 90,  3_000, Scope::Open,   Prepared::is_separable, |job| job.tables(SizeSchedule::Herbrand)),
    row( 80,  3_000, Scope::Free,   |it| it.is_curried,     uncurried),
    row(100,  1_000, Scope::Free,   SemSearch::suits,      deep).rival(),
    row( 20,  1_500, Scope::Free,   AffineSearch::suits,    affine).sprint(130, 100_000),
    row( 40, 25_000, Scope::Free,   InvariantSearch::suits, invariant),
    row( 15, 25_000, Scope::Free,   TwistedSearch::suits,   twisted).sprint(60, 2_000_000),
    row(  5, 25_000, Scope::Free,   ProductSearch::suits,   product),
];

const fn row(
    share: u64,
    delay: Work,
    scope: Scope,
    suits: fn(&Prepared) -> bool,
    build: for<'a> fn(Job<'a>) -> Built<'a>,
) -> Finder {
    let pace = Pace { share, clock: delay, sprint: Sprint { share, work: 0 }, is_rival: false };
    Finder { pace, scope, suits, build }
}

impl Finder {
    const fn rival(mut self) -> Finder {
        self.pace.is_rival = true;
        self
    }

    const fn sprint(mut self, share: u64, work: Work) -> Finder {
        self.pace.sprint = Sprint { share, work };
        self
    }
}

pub fn finders(prepared: &Prepared, options: &Options) -> Vec<&'static Finder> {
    let (least, most) = options.settings.sizes().into_inner();
    let is_unsteered = options.engine == Engine::Auto && !options.tables.is_steered();
    let is_in_scope = |scope| match scope {
        Scope::Always => true,
        Scope::Open => most == u32::MAX,
        Scope::Free => (least, most) == (1, u32::MAX) && is_unsteered,
    };
    FINDERS.iter().filter(|finder| is_in_scope(finder.scope) && (finder.suits)(prepared)).collect()
}

impl<'a> Job<'a> {
    fn strategy(&self, schedule: SizeSchedule) -> MaceStrategy {
        self.task.options.tables.strategy(schedule, self.memory_bytes)
    }

    fn tables(self, schedule: SizeSchedule) -> Built<'a> {
        let (strategy, Task { options, lower_bound, stop, .. }) =
            (self.strategy(schedule), self.task);
        Ok(Box::new(MaceSearch::new(
            &self.prepared,
            strategy,
            &options.settings,
            lower_bound,
            stop,
        )?))
    }
}

fn uncurried(job: Job) -> Built {
    let (strategy, task) = (job.strategy(SizeSchedule::Ascending), job.task);
    Ok(Box::new(UncurriedSearch::new(task.problem, strategy, &task.options.settings, task.stop)?))
}

fn deep(Job { task, prepared, memory_bytes }: Job) -> Built {
    Ok(Box::new(SemSearch::new(&prepared, memory_bytes, task.lower_bound, task.stop)))
}

fn affine(Job { task, prepared, .. }: Job) -> Built {
    Ok(Box::new(AffineSearch::new(&prepared, task.lower_bound, task.stop)))
}

fn invariant(job: Job) -> Built {
    let (strategy, task) = (job.strategy(SizeSchedule::Ascending), job.task);
    Ok(Box::new(InvariantSearch::new(&job.prepared, strategy, task.lower_bound, task.stop)))
}

fn twisted(Job { task, prepared, .. }: Job) -> Built {
    Ok(Box::new(TwistedSearch::new(&prepared, task.lower_bound, task.stop)))
}

fn product(job: Job) -> Built {
    let (strategy, task) = (job.strategy(SizeSchedule::Ascending), job.task);
    Ok(Box::new(ProductSearch::new(&job.prepared, strategy, &task.options.settings, task.stop)))
}
