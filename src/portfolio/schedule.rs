//! Which searches run on a problem, and the share of the work that each gets.

use std::sync::Arc;

use crate::logic::Problem;
use crate::options::{Engine, Goal, Options};
use crate::prepare::{Prepared, prepare};
use crate::search::{Floor, Search, Work};
use crate::smt::{self, Aim, DeepSearch, Plan, SmtOptions};
use crate::stop::{Stop, Stopped};
use crate::structured::{AffineSearch, ProductSearch, TwistedSearch};
use crate::tables::{Course, InvariantSearch, TableSearch};

/// The share of the search for models modulo theories, where the provers have 100 together.
const THEORY_MODEL_SHARE: u64 = 30;

/// What all the searches of one run have in common.
#[derive(Clone)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub floor: Floor,
}

/// The searches that work on prepared clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finder {
    Tables(Course),
    Affine,
    Invariant,
    Product,
    Twisted,
    Deep,
}

type Condition = fn(&Prepared) -> bool;

/// When each finder runs, and its share. The searches of the `smt` engine have 100 together.
const FINDERS: [(Finder, Condition, u64); 8] = [
    (Finder::Tables(Course::Ascending), |_| true, 130),
    (Finder::Tables(Course::Impatient), |_| true, 40),
    (Finder::Tables(Course::Herbrand), Prepared::is_separable, 30),
    (Finder::Affine, AffineSearch::suits, 20),
    (Finder::Invariant, InvariantSearch::suits, 40),
    (Finder::Product, ProductSearch::suits, 5),
    (Finder::Twisted, TwistedSearch::suits, 15),
    (Finder::Deep, DeepSearch::suits, 100),
];

/// A search that is not built yet, and so can still be sent to any thread.
pub enum Recipe {
    /// With this many bytes of memory.
    Finder(Finder, Arc<Prepared>, u64),
    ModuloTheories,
    /// With this many bytes of memory.
    Smt(Plan, u64),
}

/// A search, with its share of the work relative to the others.
pub type Entry = (u64, Recipe);

impl Recipe {
    /// How long it lets the others go first, as work for each unit of their shares. Most problems
    /// fall to the first search within milliseconds, and the rest would only be in its way.
    pub fn delay(&self) -> Work {
        match self {
            Recipe::Finder(Finder::Tables(Course::Ascending), ..) | Recipe::ModuloTheories => 0,
            Recipe::Finder(
                Finder::Affine | Finder::Deep | Finder::Tables(Course::Herbrand),
                ..,
            ) => knob("D1", 3_000),
            Recipe::Smt(..) => knob("D2", 10_000),
            Recipe::Finder(..) => knob("D3", 25_000),
        }
    }

    pub fn build<'a>(&self, task: &Task<'a>) -> Result<Box<dyn Search + 'a>, Stopped> {
        let Task { problem, options, stop, .. } = *task;
        let settings = &options.settings;
        Ok(match self {
            Recipe::Finder(finder, prepared, memory) => {
                let (floor, strategy) =
                    (task.floor.clone(), |course| options.tables.strategy(course, *memory));
                match *finder {
                    Finder::Tables(course) => Box::new(TableSearch::new(
                        prepared,
                        strategy(course),
                        settings,
                        floor,
                        stop,
                    )?),
                    Finder::Deep => Box::new(DeepSearch::new(prepared, *memory, floor, stop)),
                    Finder::Twisted => Box::new(TwistedSearch::new(prepared, floor, stop)),
                    Finder::Affine => Box::new(AffineSearch::new(prepared, floor, stop)),
                    Finder::Invariant => Box::new(InvariantSearch::new(
                        prepared,
                        strategy(Course::Ascending),
                        floor,
                        stop,
                    )),
                    Finder::Product => Box::new(ProductSearch::new(
                        prepared,
                        strategy(Course::Ascending),
                        settings,
                        stop,
                    )),
                }
            }
            Recipe::ModuloTheories => {
                Box::new(smt::ModelSearch::new(problem, settings, options.proof, stop))
            }
            Recipe::Smt(plan, memory) => {
                Box::new(smt::Engine::new(problem, plan.clone(), *memory, stop))
            }
        })
    }
}

pub fn schedule(problem: &Problem, options: &Options, stop: &Stop) -> Result<Vec<Entry>, Stopped> {
    let engine = chosen_engine(options);
    let mut entries = Vec::new();
    if engine != Engine::Smt
        && !problem.has_theories()
        && (!problem.is_weakened || engine == Engine::Tables)
    {
        let settings = &options.settings;
        let prepared = Arc::new(prepare(problem, *settings.sizes().start(), stop)?);
        let aim = if prepared.is_bounded() { Goal::Any } else { Goal::Model };
        let memory = settings.memory_bytes() / if engine == Engine::Tables { 1 } else { 2 };
        let finders = finders(&prepared, options);
        let total: u64 = finders.iter().map(|(_, share)| share).sum();
        for (finder, share) in finders {
            let recipe = Recipe::Finder(finder, prepared.clone(), memory / total * share);
            entries.push((options.goal.weigh(share, aim), recipe));
        }
    }
    if engine != Engine::Tables && problem.has_theories() {
        entries.push((options.goal.weigh(THEORY_MODEL_SHARE, Goal::Model), Recipe::ModuloTheories));
        // Without quantifiers, the other searches would only repeat its work.
        if problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body)) {
            return Ok(entries);
        }
    }
    if engine != Engine::Tables && knob("ONLY", 9) == 9 {
        let aim = if entries.is_empty() { Aim::Either } else { Aim::Refutation };
        entries.extend(smt_entries(options.smt.plans(problem, aim), options));
    }
    Ok(entries)
}

fn finders(prepared: &Prepared, options: &Options) -> Vec<(Finder, u64)> {
    let sizes = options.settings.sizes();
    let is_wanted = |finder| match finder {
        Finder::Tables(Course::Ascending) => true,
        _ if *sizes.end() < u32::MAX => false,
        Finder::Tables(_) => true,
        _ => *sizes.start() == 1 && options.engine == Engine::Auto && !options.tables.is_steered(),
    };
    let running = FINDERS.iter().filter(|(finder, suits, _)| is_wanted(*finder) && suits(prepared));
    let running = running.enumerate().map(|(_, &(finder, _, share))| (finder, share));
    let only = knob("ONLY", 9) as usize;
    running.filter(|it| only == 9 || it.0 == FINDERS[only].0).collect()
}

/// A user who steers just one engine wants that engine.
fn chosen_engine(options: &Options) -> Engine {
    let steers_smt = options.smt.model_check.is_some() || options.smt.instantiate.is_some();
    match (options.engine, options.tables.is_steered(), steers_smt) {
        (Engine::Auto, true, false) => Engine::Tables,
        (Engine::Auto, false, true) => Engine::Smt,
        (engine, ..) => engine,
    }
}

/// The searches that can give evidence for a refutation, whatever engine the user has chosen.
pub fn provers<'a>(
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
) -> Vec<(u64, Box<dyn Search + 'a>)> {
    let task = Task { problem, options, stop, floor: Floor::default() };
    let entries = smt_entries(SmtOptions::default().plans(problem, Aim::Refutation), options);
    entries
        .into_iter()
        .filter_map(|(share, recipe)| Some((share, recipe.build(&task).ok()?)))
        .collect()
}

fn smt_entries(plans: Vec<(u64, Plan)>, options: &Options) -> Vec<Entry> {
    let memory = options.settings.memory_bytes() / 2 / plans.len().max(1) as u64;
    let entry = |(share, plan)| {
        let plan = Plan { seed: options.settings.seed, wants_proof: options.proof, ..plan };
        let aim = if plan.finite.is_some() { Goal::Model } else { Goal::Proof };
        (options.goal.weigh(share, aim), Recipe::Smt(plan, memory))
    };
    plans.into_iter().map(entry).collect()
}
pub fn knob(name: &'static str, default: u64) -> u64 {
    thread_local!(static K: std::cell::RefCell<std::collections::HashMap<&'static str, u64>> = Default::default());
    K.with(|k| {
        *k.borrow_mut().entry(name).or_insert_with(|| {
            std::env::var(format!("K_{name}")).map_or(default, |v| v.parse().unwrap())
        })
    })
}
