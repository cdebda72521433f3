//! The output formats, each a [`Format`] listed in [`FORMATS`]. They return text, and the caller
//! writes it whole.
//!
//! The printer of a language stands beside its reader, in `syntax`. Those for people are here.

pub mod readable;

use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer};
use crate::logic::Problem;
use crate::syntax::smtlib::print::{self as smtlib, Dialect};
use crate::syntax::tptp::print::model::Layout;
use crate::syntax::tptp::print::szs;
use crate::syntax::{InputError, json};

/// What `--output` offers.
pub const FORMATS: &[Format] = &[TSTP, TSTP_FI, SMTLIB, NUNCHAKU, TABLE, DOT, JSON];

const TSTP: Format = Format {
    name: "tstp",
    help: "One TPTP `interpretation` formula",
    answer: |problem, found, name| szs::answer(problem, found, name, Layout::Interpretation),
    further_answer: Some(|problem, found, name| {
        szs::evidence(problem, found, name, Layout::Interpretation)
    }),
    no_answer: szs::no_answer,
    refusal: szs::refusal,
};

const TSTP_FI: Format = Format {
    name: "tstp-fi",
    help: "The older TPTP format, with the roles `fi_domain`, `fi_functors` and `fi_predicates`",
    answer: |problem, found, name| szs::answer(problem, found, name, Layout::Roles),
    further_answer: Some(|problem, found, name| szs::evidence(problem, found, name, Layout::Roles)),
    ..TSTP
};

const SMTLIB: Format = Format {
    name: "smtlib",
    help: "SMT-LIB responses",
    answer: |problem, answer, _| match answer {
        Answer::Model(model) => {
            smtlib::verdict(answer).to_owned() + &smtlib::Printer::new(problem, model).model(None)
        }
        _ => smtlib::verdict(answer).into(),
    },
    further_answer: None,
    no_answer: |reason, _| smtlib::verdict(&Answer::None(reason)).into(),
    refusal: |refused, _| smtlib::error(refused),
};

const NUNCHAKU: Format = Format {
    name: "nunchaku",
    help: "SMT-LIB responses as Nunchaku expects them of cvc5",
    answer: |_, answer, _| smtlib::verdict(answer).into(),
    // Nunchaku crashes on any string. The cause of a refusal is on standard error.
    refusal: |_, _| String::new(),
    ..SMTLIB
};

const TABLE: Format = Format {
    name: "table",
    help: "Operation tables, and the reason why the conjecture fails",
    answer: readable::tables,
    further_answer: None,
    ..TSTP
};

const DOT: Format = Format {
    name: "dot",
    help: "A drawing for Graphviz",
    answer: readable::drawing,
    further_answer: None,
    no_answer: |reason, name| readable::empty_drawing(&szs::no_answer(reason, name)),
    refusal: |error, name| readable::empty_drawing(&szs::refusal(error, name)),
};

const JSON: Format = Format {
    name: "json",
    help: "One line of JSON",
    answer: json::answer,
    further_answer: None,
    no_answer: json::no_answer,
    refusal: json::refusal,
};

/// For `finitary batch`. Each outcome is one line: the SZS status, and the cause of a refusal.
const STATUS: Format = Format {
    name: "status",
    help: "",
    answer: |problem, answer, _| format!("{}\n", szs::status(problem, answer)),
    further_answer: None,
    no_answer: |reason, _| format!("{}\n", szs::open_status(reason).0),
    refusal: |error, _| format!("{} error: {}\n", szs::error_status(error), error.headline()),
};

type PrintAnswer = fn(&Problem, &Answer, &str) -> String;

/// How each outcome is printed. The last argument of each function is the name of the problem.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub name: &'static str,
    pub help: &'static str,
    answer: PrintAnswer,
    /// For the answers after the first, if they are printed differently.
    further_answer: Option<PrintAnswer>,
    no_answer: fn(NoAnswer, &str) -> String,
    refusal: fn(&InputError, &str) -> String,
}

impl Format {
    // The defaults of the two input languages.
    pub const TSTP: Format = TSTP;
    pub const SMTLIB: Format = SMTLIB;

    pub const STATUS: Format = STATUS;

    /// Whether its readers take `Satisfiable` or `sat` to promise a finite model.
    pub fn promises_finite_model(self) -> bool {
        [TSTP_FI, NUNCHAKU].contains(&self)
    }

    /// Whether it is an SZS status line, followed by text in which `%` starts a comment.
    pub fn has_status_line(self) -> bool {
        [TSTP, TSTP_FI, TABLE].contains(&self)
    }

    /// How it spells the replies of a session, if it gives any but the answers.
    pub fn dialect(self) -> Option<Dialect> {
        match self {
            _ if self == SMTLIB => Some(Dialect::Usual),
            _ if self == NUNCHAKU => Some(Dialect::Nunchaku),
            _ => None,
        }
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Format) -> bool {
        self.name == other.name
    }
}

/// The status, and the model or the refutation if there is one.
pub fn answer(problem: &Problem, answer: &Answer, name: &str, format: Format) -> String {
    if let Answer::Model(model) = answer
        && model.extension.is_some()
    {
        let (problem, model) = model.attached(problem);
        return (format.answer)(&problem, &Answer::Model(model.into_owned()), name);
    }
    (format.answer)(problem, answer, name)
}

/// One of several answers. `has_status` tells whether an earlier one was printed.
pub fn further_answer(
    problem: &Problem,
    found: &Answer,
    name: &str,
    format: Format,
    has_status: bool,
) -> String {
    format.further_answer.filter(|_| has_status).unwrap_or(format.answer)(problem, found, name)
}

/// The status of a refuted problem, with no evidence that takes time to print.
pub fn refuted(problem: &Problem, name: &str, format: Format) -> String {
    let whole = Answer::Refuted(Refutation::of_whole(problem));
    if format.has_status_line() {
        return szs::verdict(problem, &whole, name);
    }
    answer(problem, &whole, name, format)
}

/// How the answer starts, whether it will be a finite model or a saturation. It may be empty.
pub fn satisfiable(problem: &Problem, name: &str, format: Format) -> String {
    match format {
        _ if format.has_status_line() => szs::status_line(szs::model_status(problem), name, None),
        _ if format == SMTLIB => "sat\n".into(),
        _ => String::new(),
    }
}

pub fn no_answer(reason: NoAnswer, name: &str, format: Format) -> String {
    (format.no_answer)(reason, name)
}

pub fn refusal(error: &InputError, name: &str, format: Format) -> String {
    (format.refusal)(error, name)
}
