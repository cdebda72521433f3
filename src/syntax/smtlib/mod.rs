//! The SMT-LIB reader. `grammars/smtlib.ebnf` states what it accepts.
//!
//! A [`Script`] cuts its input into the texts of single commands, without reading ahead, so that it
//! can hold a dialogue. A [`Reader`] parses each text into an s-expression. It carries out
//! declarations, assertions and scopes itself, in its [`Context`], and hands on the other commands.

mod bitvectors;
mod call;
mod command;
mod context;
mod cycles;
mod datatypes;
mod declarations;
mod definitions;
mod inversions;
mod lambdas;
mod model_datatypes;
mod operators;
mod overloading;
mod polymorphism;
pub mod print;
mod question;
mod rationals;
mod realization;
mod script;
mod sexp;
mod solution;
mod sorts;
mod spelling;
mod stack;
mod status;
mod terms;
mod unsupported;

pub use command::{Command, Reader};
pub use context::Context;
pub use declarations::Cycle;
pub use question::{Query, Question};
pub use script::{Passage, Script};
pub use sexp::is_simple_symbol;
pub use spelling::{Spelling, without_bars};
pub use status::stated_status;

use super::ErrorKind;

/// An error at `text`, which is a slice of the command's text.
struct Fault<'a> {
    kind: ErrorKind,
    text: &'a str,
    message: String,
}

type Read<'a, T> = Result<T, Fault<'a>>;
