//! The printers. They return text, and the caller writes it whole.

mod proof;
pub mod smtlib;
pub mod szs;
pub mod tstp;

use crate::logic::Problem;
use crate::portfolio::{Answer, NoAnswer};
use crate::syntax::InputError;

/// How an answer is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One TPTP `interpretation` formula
    Tstp,
    /// The older TPTP format, with the roles `fi_domain`, `fi_functors` and `fi_predicates`
    TstpFi,
    /// SMT-LIB responses
    Smtlib,
}

/// The status, and the model if there is one.
pub fn answer(problem: &Problem, answer: &Answer, name: &str, format: Format) -> String {
    match (format, answer) {
        (Format::Smtlib, Answer::Model(model)) => {
            smtlib::verdict(answer).to_owned() + &smtlib::Printer::new(problem, model).model(None)
        }
        (Format::Smtlib, _) => smtlib::verdict(answer).into(),
        _ => szs::answer(problem, answer, name, format),
    }
}

pub fn no_answer(reason: NoAnswer, name: &str, format: Format) -> String {
    match format {
        Format::Smtlib => smtlib::verdict(&Answer::None(reason)).into(),
        _ => szs::no_answer(reason, name),
    }
}

pub fn refusal(error: &InputError, name: &str, format: Format) -> String {
    match format {
        Format::Smtlib => smtlib::error(error),
        _ => szs::refusal(error, name),
    }
}
