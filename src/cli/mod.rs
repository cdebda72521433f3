//! The `finitary` command.
//!
//! A worker thread reads, solves and prints. The main thread watches the limits, and cuts the run
//! off when one is reached.

mod arguments;
mod batch;
mod choices;
mod commands;
mod console;
mod enumeration;
mod input;
mod inspect;
mod owed;
mod resources;
mod search_flags;
mod signals;
mod watch;
mod worker;

use clap::Parser;

use self::commands::CommandLine;
#[cfg(test)]
pub use self::search_flags::SearchFlags;
use crate::answer::NoAnswer;

/// Runs the command with the arguments of this process, and ends the process.
pub fn main() -> ! {
    let CommandLine { command, arguments } = CommandLine::parse();
    if let Some(command) = command {
        command.run();
    }
    if arguments.options().settings.sizes().is_empty() {
        commands::usage_error("--min-size exceeds --max-size");
    }
    worker::solve(arguments)
}

/// Ends the command after a failed allocation, on any thread and without allocating.
pub fn end_out_of_memory() -> ! {
    console::cut_off(NoAnswer::Memory)
}
