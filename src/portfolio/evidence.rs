//! Finds a core, and a proof if one is wanted, for a problem that was refuted without either.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::SHORTEST_TURN;
use super::schedule::provers;
use crate::logic::Problem;
use crate::options::Options;
use crate::proof::Refutation;
use crate::search::{DeadEnd, Progress, WORK_PER_STEP, Work};
use crate::stop::Stop;

/// A core may cost as much as the refutation did, or else this for each formula that it could leave
/// out, up to a limit.
const CORE_PER_FORMULA: Work = 100_000;
const MOST_FOR_CHEAP_CORE: Work = 10_000_000;
/// A proof may take the time that is left, up to this much work.
const MOST_FOR_PROOF: Work = 6_000_000_000;

/// Lets the instantiation provers refute the problem again. Failing that, the core is all of it.
pub fn seek(problem: &Problem, options: &Options, stop: &Stop, spent: Work) -> Refutation {
    let budget = match problem.formulas.len() as Work {
        _ if options.proof => MOST_FOR_PROOF,
        0 | 1 => 0,
        formulas => spent.max((CORE_PER_FORMULA * formulas).min(MOST_FOR_CHEAP_CORE)),
    };
    let limit = options.settings.step_limit.map_or(Work::MAX, |n| n.saturating_mul(WORK_PER_STEP));
    let mut budget = budget.min(limit.saturating_sub(spent));
    let mut live = provers(problem, options, stop);
    while budget > 0
        && let Some(turn) = (0..live.len()).min_by_key(|&i| live[i].1.work() / live[i].0)
    {
        let search = &mut live[turn].1;
        let before = search.work();
        // A search that crashes here must not take the answer with it.
        let progress = catch_unwind(AssertUnwindSafe(|| search.advance(before + SHORTEST_TURN)));
        budget = budget.saturating_sub(search.work().saturating_sub(before));
        match progress.unwrap_or(Ok(Progress::Ended(DeadEnd::Incomplete))) {
            Ok(Progress::Paused) => {}
            Ok(Progress::Refuted(Some(refutation))) => return refutation,
            Ok(_) => drop(live.remove(turn)),
            Err(_) => {
                // Freeing the searches could take longer than is left to print the answer.
                std::mem::forget(live);
                break;
            }
        }
    }
    Refutation::of_whole(problem)
}
