//! The SZS status line, and the delimited block after it.

use super::{Format, proof, tstp};
use crate::logic::Problem;
use crate::portfolio::{Answer, NoAnswer};
use crate::syntax::{ErrorKind, InputError};

pub fn status_line(status: &str, name: &str) -> String {
    format!("% SZS status {status} for {name}\n")
}

fn remarked_line(status: &str, name: &str, remark: &str) -> String {
    format!("% SZS status {status} for {name} : {}\n", remark.replace(char::is_control, " "))
}

pub fn answer(problem: &Problem, answer: &Answer, name: &str, format: Format) -> String {
    let pick = |with, without| if problem.has_conjecture() { with } else { without };
    match answer {
        Answer::Model(model) => format!(
            "{}% SZS output start FiniteModel for {name}\n{}% SZS output end FiniteModel for {name}\n",
            status_line(pick("CounterSatisfiable", "Satisfiable"), name),
            tstp::model(problem, model, format),
        ),
        Answer::Refuted(refutation) => {
            status_line(pick("Theorem", "Unsatisfiable"), name)
                + &proof::block(problem, refutation, name)
        }
        Answer::None(reason) => no_answer(*reason, name),
    }
}

pub fn no_answer(reason: NoAnswer, name: &str) -> String {
    match reason {
        NoAnswer::Stopped => status_line("Timeout", name),
        NoAnswer::Steps => status_line("ResourceOut", name),
        NoAnswer::Terminated => status_line("Forced", name),
        NoAnswer::Interrupted => status_line("User", name),
        NoAnswer::Memory => status_line("MemoryOut", name),
        NoAnswer::Incomplete => status_line("GaveUp", name),
        NoAnswer::SizesExhausted => remarked_line("GaveUp", name, "no model has the allowed sizes"),
        NoAnswer::InternalError => status_line("Error", name),
    }
}

pub fn refusal(error: &InputError, name: &str) -> String {
    match error.kind {
        ErrorKind::Syntax => status_line("SyntaxError", name),
        ErrorKind::Type => status_line("TypeError", name),
        ErrorKind::Input => status_line("InputError", name),
        ErrorKind::Inappropriate => remarked_line("Inappropriate", name, &error.message),
    }
}
