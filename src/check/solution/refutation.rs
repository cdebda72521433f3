//! Judges a TSTP refutation, by replaying it.

use super::{TIMEOUT, Verdict};
use crate::check::proof::{Rejection, replay};
use crate::logic::Problem;
use crate::stop::Stop;
use crate::syntax::{InputError, Source};

pub fn judge(problem: &Problem, proof: &Source, stop: &Stop) -> Result<Verdict, InputError> {
    Ok(match replay(problem, proof, stop) {
        Ok(replay) => {
            let trusted: String = replay.trusted.iter().map(|step| format!("  {step}\n")).collect();
            let tally = format!(
                "{} steps are verified, and {} are taken on trust.\n{trusted}",
                replay.verified,
                replay.trusted.len()
            );
            if trusted.is_empty() { Verdict::Verified(tally) } else { Verdict::Undecided(tally) }
        }
        Err(Rejection::Unreadable(error)) => return Err(error),
        Err(Rejection::Stopped) => Verdict::Undecided(TIMEOUT.into()),
        Err(rejection) => Verdict::Refused(format!("This is no refutation: {rejection}.\n")),
    })
}
