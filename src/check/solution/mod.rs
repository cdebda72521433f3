//! `finitary check`: judges a solution from any tool against its problem.
//!
//! A model is read into tables or definitions, and then meets the same evaluator as our own do. A
//! refutation is replayed. No verdict rests on an engine, and only that on a saturation rests on
//! preprocessing: the caller says how a problem becomes clauses.

mod cycles;
mod diagram;
mod json;
mod refutation;
mod saturation;
mod tabulate;
mod tstp;

use std::path::PathBuf;

use super::account::accounts;
use super::model::{Flaw, find_flaw, has_proper_definitions};
use crate::answer::model::Model;
use crate::logic::{ClauseSet, Problem, SymbolId};
use crate::stop::{Stop, Stopped};
use crate::syntax::smtlib::Context;
use crate::syntax::tptp::print::model::SMTLIB_FOLLOWS;
use crate::syntax::tptp::print::spelling::respelled;
use crate::syntax::{InputError, Source, Syntax, tptp, visible};

const GAPS: &str = "The verdict depends on a division by zero or on a selector of another \
                    constructor, whose result the model does not give.\n";

const BEYOND_EVALUATION: &str = "The checker cannot evaluate some formula in this model.\n";

const TIMEOUT: &str = "Time ran out.\n";

/// Each with what there is to tell about it, in whole lines.
pub enum Verdict {
    Verified(String),
    Refused(String),
    Undecided(String),
}

/// Gives the clauses that a saturation must imply.
pub type Clausify = fn(&Problem, &Stop) -> Result<ClauseSet, Stopped>;

pub fn verify(
    problem: &Source,
    solution: &Source,
    include_dirs: &[PathBuf],
    clausify: Clausify,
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
            json::Content::Saturation(block) => {
                saturation::judge(&context.problem, &block, clausify, stop)
            }
            json::Content::Smtlib(reply) => judge_reply(&mut context, &reply, stop),
        };
    }
    let is_reply = ["sat", "unknown", "(", ";"].iter().any(|start| text.starts_with(start));
    if is_reply {
        judge_reply(&mut context, solution, stop)
    } else {
        judge_tstp(&mut context, solution, clausify, stop)
    }
}

fn judge_tstp(
    context: &mut Context,
    solution: &Source,
    clausify: Clausify,
    stop: &Stop,
) -> Result<Verdict, InputError> {
    let (form, block) = first_block(solution);
    let is_refutation = ["Refutation", "CNFRefutation", "Proof"].contains(&form);
    if !form.is_empty() && claims_refutation(solution) == Some(!is_refutation) {
        return Ok(Verdict::Refused(format!(
            "The status contradicts the {form} that follows it.\n"
        )));
    }
    if form == "Saturation" {
        return saturation::judge(&context.problem, &block, clausify, stop);
    }
    if is_refutation {
        return refutation::judge(&respelled(&context.problem), &block, stop);
    }
    match commented_reply(&block) {
        Some(reply) => judge_reply(context, &reply, stop),
        None => tstp::judge(&respelled(&context.problem), &block, form.ends_with("Model"), stop),
    }
}

/// Whether the first status says that there is no model, if it says either.
fn claims_refutation(solution: &Source) -> Option<bool> {
    let (_, rest) = split_at_delimiter(&solution.text, "SZS status ")?;
    match rest.split_whitespace().next()? {
        "Theorem" | "Unsatisfiable" | "ContradictoryAxioms" => Some(true),
        "Satisfiable" | "CounterSatisfiable" => Some(false),
        _ => None,
    }
}

/// The form and the text of the first SZS block, or else all the text. Lines keep their numbers.
fn first_block(solution: &Source) -> (&str, Source) {
    let (form, text) = match split_at_delimiter(&solution.text, "SZS output start ") {
        None => ("", solution.text.clone()),
        Some((before, rest)) => {
            let lines = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            let lines = split_at_delimiter(lines, "SZS output end")
                .map_or(lines, |(inside, _)| inside.trim_end_matches(['%', '#', ' ']));
            let form = rest.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
            (form, "\n".repeat(before.matches('\n').count()) + lines)
        }
    };
    (form, Source { path: solution.path.clone(), text })
}

/// The text before and after the first `delimiter` that cannot be part of a quoted name.
fn split_at_delimiter<'a>(text: &'a str, delimiter: &str) -> Option<(&'a str, &'a str)> {
    let mut splits =
        text.match_indices(delimiter).map(|(at, _)| (&text[..at], &text[at + delimiter.len()..]));
    splits.find(|(before, _)| {
        let mut line = before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r'));
        !line.any(|c| c == '\'' || c == '"')
    })
}

/// The SMT-LIB model in a block that is all comment, as we print what TPTP cannot express.
fn commented_reply(block: &Source) -> Option<Source> {
    let mut text = String::new();
    for line in block.text.lines() {
        let comment = if line.is_empty() { line } else { line.strip_prefix("% ")? };
        text += if comment == SMTLIB_FOLLOWS { "" } else { comment };
        text.push('\n');
    }
    block.text.contains(SMTLIB_FOLLOWS).then(|| Source { path: block.path.clone(), text })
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
    notes += recursion_note(&context.problem, &model);
    if has_proper_definitions(&context.problem, &model, stop) {
        // With the gaps marked, no table takes a value from one of them.
        model.has_gaps = true;
        tabulate::tabulate(&context.problem, &mut model, stop);
        model.has_gaps = false;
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
        Ok(None) => all_formulas_hold(problem),
        Ok(Some(Flaw::Undecided)) => Verdict::Undecided(BEYOND_EVALUATION.into()),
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

/// The verdict on a model in which no formula of `problem` fails.
fn all_formulas_hold(problem: &Problem) -> Verdict {
    if problem.is_weakened {
        Verdict::Undecided("Only some instances of the polymorphic formulas were checked.\n".into())
    } else if problem.has_conjecture() {
        Verdict::Verified("The model satisfies the axioms and falsifies the conjecture.\n".into())
    } else {
        Verdict::Verified("The model satisfies every formula.\n".into())
    }
}

fn recursion_note(problem: &Problem, model: &Model) -> &'static str {
    let is_used = model.definitions.keys().any(|symbol| problem.recursive.contains_key(symbol));
    if is_used { "Recursion over an infinite sort is taken to terminate.\n" } else { "" }
}
