//! The SZS status line, and the delimited block after it.

use std::borrow::Cow;

use super::model::Layout;
use super::{model as tstp, proof, saturation, spelling};
use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer};
use crate::logic::Problem;
use crate::syntax::{ErrorKind, InputError};

pub fn status(problem: &Problem, answer: &Answer) -> &'static str {
    match (answer, problem.has_conjecture()) {
        (Answer::Model(_) | Answer::Saturated(_), _) => model_status(problem),
        (Answer::Refuted(_), true) => "Theorem",
        (Answer::Refuted(_), false) => "Unsatisfiable",
        (Answer::None(reason), _) => open_status(*reason).0,
    }
}

pub fn model_status(problem: &Problem) -> &'static str {
    if problem.has_conjecture() { "CounterSatisfiable" } else { "Satisfiable" }
}

/// The status, and what there is to add to it.
pub fn open_status(reason: NoAnswer) -> (&'static str, Option<&'static str>) {
    match reason {
        NoAnswer::Stopped => ("Timeout", None),
        NoAnswer::Steps => ("ResourceOut", None),
        NoAnswer::Terminated => ("Forced", None),
        NoAnswer::Interrupted => ("User", None),
        NoAnswer::Memory => ("MemoryOut", None),
        NoAnswer::Incomplete => ("GaveUp", None),
        NoAnswer::SizesExhausted => ("GaveUp", Some("no model has the allowed sizes")),
        NoAnswer::NoFiniteModel => ("GaveUp", Some("no finite model exists")),
        NoAnswer::InternalError => ("Error", None),
    }
}

pub fn error_status(error: &InputError) -> &'static str {
    match error.kind {
        ErrorKind::Syntax => "SyntaxError",
        ErrorKind::Type => "TypeError",
        ErrorKind::Input => "InputError",
        ErrorKind::Inappropriate => "Inappropriate",
    }
}

pub fn status_line(status: &str, name: &str, remark: Option<&str>) -> String {
    let remark = remark.map(|remark| format!(" : {}", remark.replace(char::is_control, " ")));
    format!("% SZS status {status} for {name}{}\n", remark.unwrap_or_default())
}

/// The status line, and the model or the refutation.
pub fn answer(problem: &Problem, answer: &Answer, name: &str, layout: Layout) -> String {
    verdict(problem, answer, name) + &evidence(problem, answer, name, layout)
}

/// The status line of an answer.
pub fn verdict(problem: &Problem, answer: &Answer, name: &str) -> String {
    match answer {
        Answer::None(reason) => no_answer(*reason, name),
        _ => status_line(status(problem, answer), name, None),
    }
}

/// What follows the status line.
pub fn evidence(problem: &Problem, answer: &Answer, name: &str, layout: Layout) -> String {
    let respelled = spelling::respelled(problem);
    let problem = &*respelled;
    match answer {
        Answer::Model(model) => {
            delimited(model_form(problem, model), name, &tstp::model(problem, model, layout))
                + &minimality(problem, model, "% ")
        }
        Answer::Saturated(found) => {
            delimited("Saturation", name, &saturation::saturation(problem, found))
        }
        Answer::Refuted(refutation) if matches!(respelled, Cow::Owned(_)) => {
            let mut refutation = refutation.clone();
            if let Some(proof) = &mut refutation.proof {
                spelling::respell(&mut proof.signature);
            }
            derivation(problem, &refutation, name)
        }
        Answer::Refuted(refutation) => derivation(problem, refutation, name),
        Answer::None(_) => String::new(),
    }
}

/// The block of the finest derivation that can be printed.
fn derivation(problem: &Problem, refutation: &Refutation, name: &str) -> String {
    if let Some(steps) = proof::steps(problem, refutation, name) {
        return delimited("Refutation", name, &steps);
    }
    match proof::core(problem, refutation, name) {
        Some(core) => {
            "% This is a core, not a proof in small steps.\n".to_owned()
                + &delimited("Proof", name, &core)
        }
        None => "% The formulas of the core are too large to print.\n".into(),
    }
}

/// A model is finite only if all its sorts are, those of the theories included.
fn model_form(problem: &Problem, model: &Model) -> &'static str {
    let counts = problem.signature.cardinalities(|sort| Some(model.sizes[sort].into()));
    if counts.iter().all(Option::is_some) { "FiniteModel" } else { "InfiniteModel" }
}

fn delimited(form: &str, name: &str, text: &str) -> String {
    format!("% SZS output start {form} for {name}\n{text}% SZS output end {form} for {name}\n")
}

/// A line that says whether the size of the model is proved minimal, where that was asked.
pub fn minimality(problem: &Problem, model: &Model, prefix: &str) -> String {
    let known = model.size(&problem.signature).zip(model.is_minimal);
    let line = |(size, is_minimal)| {
        format!("{prefix}Size {size} is {}proved minimal.\n", if is_minimal { "" } else { "not " })
    };
    known.map(line).unwrap_or_default()
}

pub fn no_answer(reason: NoAnswer, name: &str) -> String {
    let (status, remark) = open_status(reason);
    status_line(status, name, remark)
}

pub fn refusal(error: &InputError, name: &str) -> String {
    let remark = (error.kind == ErrorKind::Inappropriate).then_some(error.message.as_str());
    status_line(error_status(error), name, remark)
}
