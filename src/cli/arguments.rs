//! The arguments for solving one problem.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::enumeration::Enumeration;
use super::search_flags::SearchFlags;
use super::watch::Limits;
use crate::options::{ModelKind, Options};
use crate::report::Format;
use crate::syntax::{Syntax, include_path};

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The problem; standard input if absent or `-`
    file: Option<PathBuf>,
    /// Give up after this much wall-clock time; 0 is no limit
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up before all threads together have used this much CPU time; 0 is no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    cpu_limit: Option<Duration>,
    /// Also look for included files here, before $TPTP
    #[arg(long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
    /// The language of the problem [default: told from its content]
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    pub input: Option<Syntax>,
    /// How to print the answer [default: in the language of the problem]
    #[arg(long, value_enum, value_name = "FORMAT")]
    output: Option<Format>,
    /// For `finitary batch`: print only the status, whatever `--output` says
    #[arg(long, hide = true)]
    pub status_only: bool,
    /// Print statistics on standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub enumeration: Enumeration,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 5 or 0.5".into())
}

impl Arguments {
    pub fn file(&self) -> Option<&PathBuf> {
        self.file.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// The language of the input, if the arguments tell it.
    pub fn syntax(&self) -> Option<Syntax> {
        if self.input.is_some() {
            return self.input;
        }
        let extension = self.file()?.extension()?.to_ascii_lowercase();
        (extension == "smt2" || extension == "smt").then_some(Syntax::Smtlib)
    }

    /// The format of the answer, given the language of the input if that has been seen.
    pub fn format(&self, seen: Option<Syntax>) -> Format {
        if self.status_only {
            return Format::STATUS;
        }
        let is_smtlib = seen.or(self.syntax()) == Some(Syntax::Smtlib);
        self.output.unwrap_or(if is_smtlib { Format::SMTLIB } else { Format::TSTP })
    }

    pub fn options(&self) -> Options {
        let mut options = self.search.options();
        if self.status_only {
            options.accepts = ModelKind::Any;
        } else if options.accepts != ModelKind::Any
            && self.output.is_some_and(Format::promises_finite_model)
        {
            options.accepts = ModelKind::Finite;
        }
        options
    }

    pub fn limits(&self) -> Limits {
        let options = self.options();
        Limits {
            wall_clock: self.time_limit.filter(|limit| !limit.is_zero()),
            cpu: self.cpu_limit.filter(|limit| !limit.is_zero()),
            resident_bytes: Some(options.settings.memory_bytes()),
            threads: options.jobs(),
        }
    }

    pub fn include_dirs(&self) -> Vec<PathBuf> {
        include_path(&self.include_dir)
    }

    pub fn problem_name(&self) -> String {
        problem_name(self.file())
    }
}

/// What the SZS lines call the problem in this file: one word, whatever the file is called.
pub fn problem_name(file: Option<&PathBuf>) -> String {
    let Some(path) = file else { return "stdin".into() };
    let mut stem = path.file_stem().unwrap_or_default();
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        stem = Path::new(stem).file_stem().unwrap_or_default();
    }
    stem.to_string_lossy().replace(|c: char| c.is_whitespace() || c.is_control(), "_")
}
