//! Has a saturation checked, and shares it with the other searches if it is accepted.

use std::sync::Arc;

use super::task::{Event, Observer, Task};
use crate::answer::saturation::Saturation;
use crate::check::saturation::{Rejection, is_applicable, verify};
use crate::options::ModelKind;
use crate::preprocess::clauses_to_saturate;
use crate::search::Counters;
use crate::stop::Stopped;

/// Returns what the search has done wrong, if anything.
pub fn certify(
    task: &Task,
    saturation: Saturation,
    counters: &mut Counters,
    observe: Observer,
) -> Result<Option<String>, Stopped> {
    if !is_applicable(task.problem) {
        return Ok(None);
    }
    let input = clauses_to_saturate(task.problem, task.stop)?;
    match verify(&input, &saturation, task.stop) {
        Ok(tally) => {
            *counters.entry("inferences checked").or_default() += tally.inferences as u64;
            let saturation = Arc::new(saturation);
            let is_first = task.findings.saturation.set(saturation.clone()).is_ok();
            if is_first && task.options.model_kind() == ModelKind::PreferablyFinite {
                observe(Event::Saturated(saturation));
            }
        }
        Err(Rejection::Stopped) => return Err(Stopped),
        Err(Rejection::Malformed(why)) => {
            return Ok(Some(format!("found a wrong saturation: {why}")));
        }
        // Redundancy is undecidable, so the search need not be at fault.
        Err(_) => *counters.entry("saturations rejected").or_default() += 1,
    }
    Ok(None)
}
