//! Opens the input, and tells its language.

use std::io::{self, BufRead, Cursor, Read};

use super::arguments::Arguments;
use crate::syntax::smtlib::Script;
use crate::syntax::{InputError, Source, Syntax};

pub enum Input {
    Tptp(Source),
    Smtlib(Script<Box<dyn BufRead>>),
}

impl Input {
    /// SMT-LIB on standard input is read only as far as it is needed, and all else is read whole.
    pub fn open(arguments: &Arguments) -> Result<Input, InputError> {
        let source = match arguments.file() {
            Some(path) => Source::from_file(path)?,
            None => {
                let start = start_of_stdin();
                let is_script = matches!(start.last(), Some(b'(' | b';'))
                    && arguments.input != Some(Syntax::Tptp);
                let stream = Cursor::new(start).chain(io::stdin().lock());
                if is_script {
                    return Ok(Input::Smtlib(Script::new(Box::new(stream), "<stdin>".into())));
                }
                Source::from_stream(stream)?
            }
        };
        let name = source.name();
        Ok(match arguments.input.or(Syntax::of_content(&source.text)).or(arguments.syntax()) {
            Some(Syntax::Smtlib) => {
                Input::Smtlib(Script::new(Box::new(Cursor::new(source.text)), name))
            }
            _ => Input::Tptp(source),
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
