//! Judges a solution from any tool against its problem.
//!
//! A model is read into tables or definitions, and then meets the same checker as our own do.

mod cycles;
mod json;
mod tstp;

use std::path::PathBuf;

use crate::answer::model::Model;
use crate::check::model::{Flaw, find_flaw};
use crate::check::solution::TIMEOUT;
pub use crate::check::solution::Verdict;
use crate::logic::{Problem, SymbolId};
use crate::report::readable::accounts;
use crate::stop::Stop;
use crate::syntax::smtlib::Context;
use crate::syntax::{InputError, Source, Syntax, tptp, visible};

const GAPS: &str = "The verdict depends on a division by zero or on a selector of another \
                    constructor, whose result the model does not give.\n";

pub fn verify(
    problem: &Source,
    solution: &Source,
    include_dirs: &[PathBuf],
    stop: &Stop,
) -> Result<Verdict, InputError> {
    let mut context = match Syntax::of_content(&problem.text) {
        Some(Syntax::Smtlib) => Context::at_first_check(problem.script())?,
        _ => Context::around(tptp::read_with_names(problem, include_dirs)?),
    };
    let text = solution.text.trim_start();
    if text.starts_with('{') {
        return match json::read(&context.problem, solution)? {
            json::Content::Tables(model) => Ok(judge(&context.problem, &model, stop)),
            json::Content::Smtlib(reply) => judge_reply(&mut context, &reply, stop),
        };
    }
    let is_reply = ["sat", "unknown", "(", ";"].iter().any(|start| text.starts_with(start));
    if is_reply {
        judge_reply(&mut context, solution, stop)
    } else {
        tstp::verify(&context.problem, solution, stop)
    }
}

fn judge_reply(context: &mut Context, reply: &Source, stop: &Stop) -> Result<Verdict, InputError> {
    let (mut model, left_out) = context.model(reply)?;
    if let Some(cycles @ [_, ..]) = context.cycles.as_deref()
        && cycles::tie(&context.problem, &mut model, cycles, stop).is_none()
    {
        return Err(reply.unusable("a `mu` term in it is no value of a codatatype".into()));
    }
    let symbols = &context.problem.signature.symbols;
    let note = |&id: &SymbolId| {
        format!(
            "The model leaves out `{}`, which takes the first value of its sort.\n",
            visible(&symbols[id].name)
        )
    };
    let mut notes: String = left_out.iter().map(note).collect();
    if model.definitions.keys().any(|symbol| context.problem.recursive.contains_key(symbol)) {
        notes += "Recursion over an infinite sort is taken to terminate.\n";
    }
    Ok(match judge(&context.problem, &model, stop) {
        Verdict::Verified(text) => Verdict::Verified(notes + &text),
        // Any filling of the gaps can show that this is a model, but not that it is none.
        Verdict::Refused(_) => {
            match judge(&context.problem, &Model { has_gaps: true, ..model }, stop) {
                Verdict::Refused(text) => Verdict::Refused(notes + &text),
                late if stop.is_raised() => late,
                _ => Verdict::Undecided(GAPS.into()),
            }
        }
        undecided => undecided,
    })
}

fn judge(problem: &Problem, model: &Model, stop: &Stop) -> Verdict {
    match find_flaw(problem, model, stop) {
        Ok(None) if problem.is_weakened => Verdict::Undecided(
            "Only some instances of the polymorphic formulas were checked.\n".into(),
        ),
        Ok(None) if problem.has_conjecture() => Verdict::Verified(
            "The model satisfies the axioms and falsifies the conjecture.\n".into(),
        ),
        Ok(None) => Verdict::Verified("The model satisfies every formula.\n".into()),
        Ok(Some(Flaw::Undecided)) => {
            Verdict::Undecided("The checker cannot evaluate some formula in this model.\n".into())
        }
        Ok(Some(flaw)) => {
            let instance = match &flaw {
                Flaw::Falsifies(name) => {
                    let suspects = problem.assertions().filter(|formula| formula.name == *name);
                    let claims: Vec<_> = suspects.map(|formula| (formula, false)).collect();
                    accounts(problem, model, &claims, stop).into_iter().next()
                }
                _ => None,
            };
            Verdict::Refused(format!("This is no model: {flaw}.\n{}", instance.unwrap_or_default()))
        }
        Err(_) => Verdict::Undecided(TIMEOUT.into()),
    }
}
