//! Opens the input, and tells its language.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use super::arguments::Arguments;
use crate::syntax::smtlib::Script;
use crate::syntax::{InputError, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Syntax {
    Tptp,
    Smtlib,
}

pub enum Input {
    Tptp(Source),
    Smtlib(Script<Box<dyn BufRead>>),
}

impl Syntax {
    pub fn of_name(path: &Path) -> Option<Syntax> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "smt2" | "smt" => Some(Syntax::Smtlib),
            "p" | "ax" | "tptp" => Some(Syntax::Tptp),
            _ => None,
        }
    }

    /// A script opens with a command or a comment, and no TPTP problem opens like either.
    fn of_content(start: &[u8]) -> Syntax {
        match start.trim_ascii_start().first() {
            Some(b'(' | b';') => Syntax::Smtlib,
            _ => Syntax::Tptp,
        }
    }
}

impl Input {
    /// SMT-LIB on standard input is read only as far as it is needed, and all else is read whole.
    pub fn open(arguments: &Arguments) -> Result<Input, InputError> {
        let source = match arguments.file() {
            Some(path) => Source::from_file(path)?,
            None => {
                let start = start_of_stdin();
                let syntax = arguments.syntax().unwrap_or(Syntax::of_content(&start));
                let is_marked = matches!(start.first(), Some(0xEF | 0xFE | 0xFF));
                let stream = Cursor::new(start).chain(io::stdin().lock());
                if syntax == Syntax::Smtlib && !is_marked {
                    return Ok(Input::Smtlib(Script::new(Box::new(stream), "<stdin>".into())));
                }
                Source::from_stream(stream)?
            }
        };
        let name = source.name();
        Ok(match arguments.syntax().unwrap_or(Syntax::of_content(source.text.as_bytes())) {
            Syntax::Tptp => Input::Tptp(source),
            Syntax::Smtlib => Input::Smtlib(Script::new(Box::new(Cursor::new(source.text)), name)),
        })
    }

    pub fn syntax(&self) -> Syntax {
        match self {
            Input::Tptp(_) => Syntax::Tptp,
            Input::Smtlib(_) => Syntax::Smtlib,
        }
    }
}

/// Standard input up to the first byte that is not blank. An error is left for the next read.
fn start_of_stdin() -> Vec<u8> {
    let mut start = Vec::new();
    for byte in io::stdin().lock().bytes().map_while(Result::ok) {
        start.push(byte);
        if !byte.is_ascii_whitespace() {
            break;
        }
    }
    start
}
