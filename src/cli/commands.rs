//! The top of the command line: solving a problem, or one of the subcommands.

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::arguments::Arguments;
use super::batch::Batch;
use super::console::{self, Exit};
use super::inspect::{Check, Sorts};

const EXIT_STATUS: &str = "Exit status: 0 for an answer, 1 for none, 2 for bad input or usage.";

/// Finds a checked finite model of a first-order problem, or refutes it.
#[derive(Parser)]
#[command(name = "finitary", version, after_help = EXIT_STATUS)]
#[command(
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    disable_help_subcommand = true
)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub arguments: Arguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Verify a model from any tool, or one of our proofs or saturations
    Check(Check),
    /// Show the inferred sorts, with their monotonicity and size bounds
    Sorts(Sorts),
    /// Solve many problems, each in a process of its own
    Batch(Batch),
    /// Print completions for a shell
    Completions { shell: Shell },
    /// Print the manual page
    Man,
}

impl Command {
    pub fn run(self) -> ! {
        let mut text = Vec::new();
        match self {
            Command::Check(check) => check.run(),
            Command::Sorts(sorts) => sorts.run(),
            Command::Batch(batch) => batch.run(),
            Command::Completions { shell } => {
                clap_complete::generate(shell, &mut CommandLine::command(), "finitary", &mut text);
            }
            Command::Man => {
                clap_mangen::Man::new(CommandLine::command())
                    .render(&mut text)
                    .expect("it writes to memory");
            }
        }
        console::conclude(&String::from_utf8_lossy(&text), Exit::Answer)
    }
}

/// Ends the process as clap does for bad usage.
pub fn usage_error(message: &str) -> ! {
    CommandLine::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit()
}
