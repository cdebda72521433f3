//! Which searches run on a problem, and the share of the work that each gets.

use crate::logic::Problem;
use crate::options::Options;
use crate::search::Search;
use crate::smt::{self, Plan, SmtOptions};
use crate::stop::{Stop, Stopped};

/// A search, with its share of the work relative to the others.
pub type Entry<'a> = (u64, Box<dyn Search + 'a>);

pub fn schedule<'a>(
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
) -> Result<Vec<Entry<'a>>, Stopped> {
    Ok(smt_searches(options.smt.plans(problem), problem, options, stop))
}

/// The searches that can give evidence for a refutation, whatever engine the user has chosen.
pub fn provers<'a>(problem: &'a Problem, options: &Options, stop: &'a Stop) -> Vec<Entry<'a>> {
    smt_searches(SmtOptions::default().plans(problem), problem, options, stop)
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
        (share, Box::new(smt::Engine::new(problem, plan, memory, stop)))
    };
    plans.into_iter().map(entry).collect()
}
