//! Which searches run on a problem, and the share of the work that each gets.

use std::sync::Arc;

use super::finders::{Finder, Job, finders};
use super::pace::{Pace, Sprint};
use crate::engine::smt;
use crate::engine::smt::{Aim, Plan, SmtOptions};
use crate::logic::Problem;
use crate::options::{Engine, Goal, Options};
use crate::preprocess::{Prepared, prepare};
use crate::search::{Search, SizeLowerBound, Work};
use crate::stop::{Stop, Stopped};

/// The share of the search for models modulo theories, where the provers have 100 together.
const THEORY_MODEL_SHARE: u64 = 30;
/// The [`Pace::clock`] at which the searches of the `smt` engine start.
const SMT_DELAY: Work = 5_000;
/// The foremost of them solves most of what any does, and soon. So it has all their share for this
/// much work beyond its preparation, and the others wait for this fraction of that time.
const SPRINT: Work = 4_000_000;
const WAITING_FRACTION: Work = 4;
/// The finders weigh this much more where finitely many sizes decide the problem.
const DECIDING_FACTOR: u64 = 3;
/// A core may cost as much as the refutation did, or else this for each formula that it could leave
/// out, up to a limit.
const CORE_PER_FORMULA: Work = 100_000;
const MOST_FOR_CHEAP_CORE: Work = 10_000_000;
/// A proof may take the time that is left, up to this much work.
const MOST_FOR_PROOF: Work = 6_000_000_000;

/// What all the searches of one run have in common.
#[derive(Clone)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub lower_bound: SizeLowerBound,
    /// Whether the problem is refuted already, and is searched again for a core or a proof. Only
    /// then is a proof recorded, so that `--proof` cannot change the search for the answer.
    pub seeks_evidence: bool,
}

/// A search that is not built yet, and so can still be sent to any thread.
#[derive(Clone)]
pub enum Recipe {
    /// With this many bytes of memory.
    Finder(&'static Finder, Arc<Prepared>, u64),
    ModuloTheories,
    /// With this many bytes of memory.
    Smt(Plan, u64),
}

pub type Entry = (Pace, Recipe);

pub type Built<'a> = Result<Box<dyn Search + 'a>, Stopped>;

impl Recipe {
    pub fn build<'a>(&self, task: &Task<'a>) -> Built<'a> {
        let Task { problem, options, stop, .. } = *task;
        let settings = &options.settings;
        let wants_proof = options.proof && task.seeks_evidence;
        Ok(match self {
            &Recipe::Finder(finder, ref prepared, memory_bytes) => (finder.build)(Job {
                task: task.clone(),
                prepared: prepared.clone(),
                memory_bytes,
            })?,
            Recipe::ModuloTheories => {
                Box::new(smt::ModelSearch::new(problem, settings, wants_proof, stop))
            }
            Recipe::Smt(plan, memory) => {
                let plan = Plan { wants_proof, ..plan.clone() };
                Box::new(smt::Engine::new(problem, plan, *memory, stop))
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
        let (aim, factor) =
            if prepared.is_bounded() { (Goal::Any, DECIDING_FACTOR) } else { (Goal::Model, 1) };
        let memory = settings.memory_bytes() / if engine == Engine::Tables { 1 } else { 2 };
        let finders = finders(&prepared, options);
        let total: u64 = finders.iter().map(|finder| finder.pace.share).sum();
        for finder in finders {
            let mut pace = finder.pace;
            let recipe = Recipe::Finder(finder, prepared.clone(), memory / total * pace.share);
            for share in [&mut pace.share, &mut pace.sprint.share] {
                *share = options.goal.weigh(factor * *share, aim);
            }
            pace.clock /= factor;
            entries.push((pace, recipe));
        }
    }
    if engine != Engine::Tables && problem.has_theories() {
        let share = options.goal.weigh(THEORY_MODEL_SHARE, Goal::Model);
        entries.push((Pace { share, ..Pace::default() }, Recipe::ModuloTheories));
        // Without quantifiers, the other searches would only repeat its work.
        if problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body)) {
            return Ok(entries);
        }
    }
    if engine != Engine::Tables {
        let aim = if entries.is_empty() { Aim::Either } else { Aim::Refutation };
        entries.extend(smt_entries(problem, options.smt.plans(problem, aim), options));
    }
    Ok(entries)
}

fn let_foremost_sprint(entries: &mut [Entry], work: Work) {
    let share = entries.iter().map(|(pace, _)| pace.share).sum();
    entries
        .iter_mut()
        .for_each(|(pace, _)| pace.clock = SMT_DELAY + work / share / WAITING_FRACTION);
    if let Some((pace, _)) = entries.iter_mut().rev().max_by_key(|(pace, _)| pace.share) {
        (pace.clock, pace.sprint) = (SMT_DELAY, Sprint { share, work });
    }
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
pub fn provers(problem: &Problem, options: &Options) -> Vec<Entry> {
    smt_entries(problem, SmtOptions::default().plans(problem, Aim::Refutation), options)
}

/// What those may spend, once a refutation without evidence has taken `spent`.
pub fn work_for_evidence(problem: &Problem, options: &Options, spent: Work) -> Work {
    match problem.formulas.len() as Work {
        _ if options.proof => MOST_FOR_PROOF,
        0 | 1 => 0,
        formulas => spent.max((CORE_PER_FORMULA * formulas).min(MOST_FOR_CHEAP_CORE)),
    }
}

fn smt_entries(problem: &Problem, plans: Vec<(u64, Plan)>, options: &Options) -> Vec<Entry> {
    let memory = options.settings.memory_bytes() / 2 / plans.len().max(1) as u64;
    let entry = |(share, plan)| {
        let plan = Plan { seed: options.settings.seed, ..plan };
        let aim = if plan.finite.is_some() { Goal::Model } else { Goal::Proof };
        let share = options.goal.weigh(share, aim);
        (Pace { share, ..Pace::default() }, Recipe::Smt(plan, memory))
    };
    let mut entries: Vec<Entry> = plans.into_iter().map(entry).collect();
    let_foremost_sprint(&mut entries, smt::work_to_start(&problem.terms) + SPRINT);
    entries
}
