//! Tells the language of an input, and reads a whole problem in either.

use std::io::Cursor;
use std::path::PathBuf;

use super::smtlib::{Context, Script};
use super::{InputError, Source, tptp};
use crate::logic::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Tptp,
    Smtlib,
}

impl Syntax {
    /// A script opens with a command or a comment, and no TPTP problem opens like either.
    pub fn of_content(text: &str) -> Option<Syntax> {
        Some(if matches!(text.trim_start().chars().next()?, '(' | ';') {
            Syntax::Smtlib
        } else {
            Syntax::Tptp
        })
    }
}

impl Source {
    pub fn script(&self) -> Script<Cursor<&str>> {
        Script::new(Cursor::new(&self.text), self.name())
    }
}

/// The problem, and the warnings about it. Of a script, it is what the first `check-sat` asks.
pub fn load(
    source: &Source,
    include_dirs: &[PathBuf],
) -> Result<(Problem, Vec<InputError>), InputError> {
    match Syntax::of_content(&source.text) {
        Some(Syntax::Smtlib) => Ok((Context::at_first_check(source.script())?.problem, Vec::new())),
        _ => tptp::read(source, include_dirs),
    }
}

/// Where includes are looked for: in `given`, and then in `$TPTP`.
pub fn include_path(given: &[PathBuf]) -> Vec<PathBuf> {
    let library = std::env::var_os("TPTP").filter(|path| !path.is_empty());
    given.iter().cloned().chain(library.map(PathBuf::from)).collect()
}
