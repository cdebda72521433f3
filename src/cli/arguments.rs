//! The arguments for solving one problem.

use std::path::PathBuf;
use std::time::Duration;

use super::input::Syntax;
use crate::options::Options;
use crate::report::Format;

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The problem; standard input if absent or `-`
    file: Option<PathBuf>,
    /// Give up after this much wall-clock time; 0 is no limit
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Also look for included files here, before $TPTP
    #[arg(long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
    /// The language of the problem [default: told from its extension or content]
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    input: Option<Syntax>,
    /// How to print the answer [default: in the language of the problem]
    #[arg(long, value_enum, value_name = "FORMAT")]
    output: Option<Format>,
    /// Print statistics on standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub options: Options,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 5 or 0.5".into())
}

impl Arguments {
    pub fn file(&self) -> Option<&PathBuf> {
        self.file.as_ref().filter(|path| path.as_os_str() != "-")
    }

    /// The language of the input, if the arguments tell it.
    pub fn syntax(&self) -> Option<Syntax> {
        self.input.or_else(|| Syntax::of_name(self.file()?))
    }

    /// The format of the answer, given the language of the input if that has been seen.
    pub fn format(&self, seen: Option<Syntax>) -> Format {
        let is_smtlib = seen.or(self.syntax()) == Some(Syntax::Smtlib);
        self.output.unwrap_or(if is_smtlib { Format::Smtlib } else { Format::Tstp })
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit.filter(|limit| !limit.is_zero())
    }

    pub fn include_dirs(&self) -> Vec<PathBuf> {
        let library = std::env::var_os("TPTP").filter(|path| !path.is_empty());
        self.include_dir.iter().cloned().chain(library.map(PathBuf::from)).collect()
    }

    /// What the SZS lines call the problem.
    pub fn problem_name(&self) -> String {
        let stem = self.file().and_then(|path| path.file_stem());
        let is_blank = |c: char| c.is_whitespace() || c.is_control();
        stem.map_or("stdin".into(), |stem| stem.to_string_lossy().replace(is_blank, "_"))
    }
}
