//! The printers. They return text, and the caller writes it whole.

pub mod json;
mod proof;
pub mod readable;
pub mod smtlib;
pub mod szs;
pub mod tstp;

use crate::logic::Problem;
use crate::portfolio::{Answer, NoAnswer};
use crate::stop::Stop;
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
    /// Operation tables, and the reason why the conjecture fails
    Table,
    /// A drawing for Graphviz
    Dot,
    /// One line of JSON
    Json,
}

/// The status, and the model or the refutation if there is one.
pub fn answer(problem: &Problem, answer: &Answer, name: &str, format: Format) -> String {
    let status = szs::status_line(szs::status(problem, answer), name, None);
    match (format, answer) {
        (_, Answer::None(reason)) => no_answer(*reason, name, format),
        (Format::Smtlib, Answer::Model(model)) => {
            smtlib::verdict(answer).to_owned() + &smtlib::Printer::new(problem, model).model(None)
        }
        (Format::Smtlib, _) => smtlib::verdict(answer).into(),
        (Format::Json, _) => json::answer(problem, answer, name),
        (Format::Table, Answer::Model(model)) => {
            status
                + &szs::minimality(problem, model, "% ")
                + &readable::tables(problem, model, &Stop::default())
        }
        (Format::Dot, Answer::Model(model)) => {
            format!(
                "// {status}{}{}",
                szs::minimality(problem, model, "// "),
                readable::drawing(problem, model)
            )
        }
        (Format::Dot, _) => empty_drawing(&status),
        (Format::Tstp | Format::TstpFi | Format::Table, _) => {
            status + &szs::evidence(problem, answer, name, format)
        }
    }
}

/// One of several answers. In TSTP only the first has a status line.
pub fn further_answer(
    problem: &Problem,
    found: &Answer,
    name: &str,
    format: Format,
    has_status: bool,
) -> String {
    match format {
        Format::Tstp | Format::TstpFi if has_status => szs::evidence(problem, found, name, format),
        _ => answer(problem, found, name, format),
    }
}

pub fn no_answer(reason: NoAnswer, name: &str, format: Format) -> String {
    match format {
        Format::Smtlib => smtlib::verdict(&Answer::None(reason)).into(),
        Format::Json => json::no_answer(reason, name),
        Format::Dot => empty_drawing(&szs::no_answer(reason, name)),
        _ => szs::no_answer(reason, name),
    }
}

pub fn refusal(error: &InputError, name: &str, format: Format) -> String {
    match format {
        Format::Smtlib => smtlib::error(error),
        Format::Json => json::refusal(error, name),
        Format::Dot => empty_drawing(&szs::refusal(error, name)),
        _ => szs::refusal(error, name),
    }
}

fn empty_drawing(status: &str) -> String {
    format!("// {status}digraph model {{}}\n")
}
