//! Which searches run on a problem, and the share of the work that each gets.

use std::rc::Rc;

use super::deferred::Deferred;
use crate::logic::Problem;
use crate::options::{Engine, Goal, Options};
use crate::prepare::prepare;
use crate::search::Search;
use crate::smt::{self, Aim, Plan, SmtOptions};
use crate::stop::{Stop, Stopped};
use crate::tables::TableSearch;

/// The share of the search for models modulo theories, where the provers have 100 together.
const THEORY_MODEL_SHARE: u64 = 30;

/// A search, with its share of the work relative to the others.
pub type Entry<'a> = (u64, Box<dyn Search + 'a>);

pub fn schedule<'a>(
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
) -> Result<Vec<Entry<'a>>, Stopped> {
    let engine = chosen_engine(options);
    let mut entries = Vec::new();
    if engine != Engine::Smt && !problem.has_theories() {
        let settings = &options.settings;
        let prepared = Rc::new(prepare(problem, *settings.sizes().start(), stop)?);
        let is_decidable = prepared.is_bounded();
        let memory = settings.memory_bytes() / if engine == Engine::Tables { 1 } else { 2 };
        for (share, strategy) in options.tables.strategies(&prepared, settings, memory) {
            let prepared = prepared.clone();
            let build = move || TableSearch::new(problem, &prepared, strategy, settings, stop);
            let share =
                options.goal.weigh(share, if is_decidable { Goal::Any } else { Goal::Model });
            entries.push((share, Box::new(Deferred::new(build)) as Box<dyn Search>));
        }
    }
    if engine != Engine::Tables && problem.has_theories() {
        let search = smt::ModelSearch::new(problem, &options.settings, options.proof, stop);
        entries.push((THEORY_MODEL_SHARE, Box::new(search)));
        // Without quantifiers, the other searches would only repeat its work.
        if problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body)) {
            return Ok(entries);
        }
    }
    if engine != Engine::Tables {
        let aim = if entries.is_empty() { Aim::Either } else { Aim::Refutation };
        entries.extend(smt_searches(options.smt.plans(problem, aim), problem, options, stop));
    }
    Ok(entries)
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
pub fn provers<'a>(problem: &'a Problem, options: &Options, stop: &'a Stop) -> Vec<Entry<'a>> {
    smt_searches(SmtOptions::default().plans(problem, Aim::Refutation), problem, options, stop)
}

fn smt_searches<'a>(
    plans: Vec<(u64, Plan)>,
    problem: &'a Problem,
    options: &Options,
    stop: &'a Stop,
) -> Vec<Entry<'a>> {
    let memory = options.settings.memory_bytes() / 2 / plans.len().max(1) as u64;
    let entry = |(share, plan)| -> Entry<'a> {
        let plan = Plan { seed: options.settings.seed, wants_proof: options.proof, ..plan };
        let share = options
            .goal
            .weigh(share, if plan.finite.is_some() { Goal::Model } else { Goal::Proof });
        (share, Box::new(smt::Engine::new(problem, plan, memory, stop)))
    };
    plans.into_iter().map(entry).collect()
}
