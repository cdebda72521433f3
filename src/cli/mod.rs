//! The `finitary` command.
//!
//! A worker thread reads and solves. The main thread watches the limits and does all the writing,
//! so a limit holds in every phase and an answer is printed whole or not at all.

mod arguments;
mod batch;
mod census;
mod commands;
mod input;
mod inspect;
mod memory;
mod signals;
mod streams;
mod watch;
mod worker;

use std::sync::mpsc;

use clap::Parser;

use self::arguments::Arguments;
use self::commands::CommandLine;
use crate::report::Format;
use crate::stop::Stop;

/// The worker waits once this many messages are unwritten.
const BACKLOG: usize = 64;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Answer = 0,
    NoAnswer = 1,
    BadInput = 2,
}

/// What the worker tells the main thread.
enum Message {
    /// For the progress line.
    Position(String),
    /// For standard error.
    Remark(String),
    /// An answer in this format is now owed, even if a limit cuts the worker off.
    Owes(Format),
    /// What to print for the answer that is owed, if a limit or a signal cuts the worker off.
    Provisional(String),
    /// The answer that was owed, for standard output.
    Answer(String),
    /// Anything else for standard output.
    Reply(String),
    Finished(Exit),
}

/// Runs the command with the arguments of this process, and ends the process.
pub fn main() -> ! {
    let CommandLine { command, arguments } = CommandLine::parse();
    match command {
        Some(command) => std::process::exit(command.run() as i32),
        None => solve(&arguments),
    }
}

fn solve(arguments: &Arguments) -> ! {
    if arguments.options.settings.sizes().is_empty() {
        commands::usage_error("--min-size exceeds --max-size");
    }
    let stop = Stop::default();
    let (sender, receiver) = mpsc::sync_channel(BACKLOG);
    let watch = watch::Watch::new(arguments, &stop);
    std::thread::scope(|scope| {
        scope.spawn(|| worker::work(arguments, &stop, sender));
        std::process::exit(watch.until_finished(&receiver) as i32)
    })
}
