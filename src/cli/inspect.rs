//! The subcommands that look at a problem without solving it: `check` and `sorts`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::{problem_name, seconds};
use super::console::{self, Exit, Fallback};
use super::watch::{self, Limits};
use crate::answer::NoAnswer;
use crate::check::solution::{Verdict, verify};
use crate::preprocess::{clauses_to_saturate, inferred_sorts};
use crate::report::readable;
use crate::stop::Stop;
use crate::syntax::tptp::print::szs;
use crate::syntax::{ErrorKind, InputError, Source, include_path, load};

#[derive(clap::Args)]
pub struct Subject {
    /// The problem, or `-` for standard input
    problem: PathBuf,
    /// Also look for included files here, before $TPTP
    #[arg(long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
}

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if it is verified, 1 if it is not, 2 for bad input or usage."
)]
pub struct Check {
    #[command(flatten)]
    subject: Subject,
    /// A model in TSTP, SMT-LIB or our JSON, or one of our proofs or saturations; `-` for standard input
    solution: PathBuf,
    /// Give up after this much wall-clock time; 0 is no limit
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    time_limit: Duration,
    /// Stay within this much memory
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    memory_limit: u64,
}

#[derive(clap::Args)]
pub struct Sorts {
    #[command(flatten)]
    subject: Subject,
    /// How to show them
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    output: View,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum View {
    #[default]
    Text,
    Dot,
}

fn open(path: &Path) -> Result<Source, InputError> {
    if path.as_os_str() == "-" {
        Source::from_stream(std::io::stdin())
    } else {
        Source::from_file(path)
    }
}

impl Subject {
    fn conclude(&self, outcome: Result<(String, Exit), InputError>) -> ! {
        let (text, exit) = outcome.unwrap_or_else(|error| {
            console::remark(&format!("error: {error}"));
            (szs::refusal(&error, &self.name()), Exit::BadInput)
        });
        console::conclude(&text, exit)
    }

    fn name(&self) -> String {
        problem_name(Some(&self.problem).filter(|path| path.as_os_str() != "-"))
    }
}

impl Check {
    pub fn run(&self) -> ! {
        console::owe(|reason| self.no_verdict(reason));
        let limits = Limits {
            wall_clock: Some(self.time_limit).filter(|limit| !limit.is_zero()),
            resident_bytes: Some(self.memory_limit << 20),
            ..Limits::default()
        };
        watch::run(&limits, |stop| self.subject.conclude(self.report(stop)))
    }

    fn no_verdict(&self, reason: NoAnswer) -> Fallback {
        let why = match reason {
            NoAnswer::Stopped => "Time ran out.\n",
            NoAnswer::Memory => "Memory ran out.\n",
            NoAnswer::InternalError => "The checker failed.\n",
            _ => "The check was interrupted.\n",
        };
        let stdout = szs::status_line("NotVerified", &self.subject.name(), None) + why;
        Fallback { stdout, stderr: String::new(), exit: Exit::NoAnswer }
    }

    fn report(&self, stop: &Stop) -> Result<(String, Exit), InputError> {
        watch::set_position("checking".into());
        let (problem, solution) = (open(&self.subject.problem)?, open(&self.solution)?);
        let include_dirs = include_path(&self.subject.include_dir);
        let (status, text, exit) =
            match verify(&problem, &solution, &include_dirs, clauses_to_saturate, stop)? {
                Verdict::Verified(text) => ("Verified", text, Exit::Answer),
                Verdict::Refused(text) => ("FailedVerified", text, Exit::NoAnswer),
                Verdict::Undecided(text) => ("NotVerified", text, Exit::NoAnswer),
            };
        Ok((szs::status_line(status, &self.subject.name(), None) + &text, exit))
    }
}

impl Sorts {
    pub fn run(&self) -> ! {
        console::owe(|reason| Fallback {
            stdout: szs::no_answer(reason, &self.subject.name()),
            stderr: String::new(),
            exit: Exit::NoAnswer,
        });
        self.subject.conclude(self.report().map(|text| (text, Exit::Answer)))
    }

    fn report(&self) -> Result<String, InputError> {
        let source = open(&self.subject.problem)?;
        let (problem, _) = load(&source, &include_path(&self.subject.include_dir))?;
        if problem.has_theories() {
            let error =
                source.unusable("sorts are inferred only for problems without theories".into());
            return Err(InputError { kind: ErrorKind::Inappropriate, ..error });
        }
        let (set, domains) = inferred_sorts(&problem, &Stop::default()).expect("nothing stops it");
        Ok(match self.output {
            View::Text => readable::sorts_as_text(&problem, &set, &domains),
            View::Dot => readable::sorts_as_dot(&problem, &set, &domains),
        })
    }
}
