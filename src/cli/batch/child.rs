//! Solves one problem in a child process, and reads its status.
//!
//! The child runs with `--status-only`. Its standard output then carries nothing but statuses, so no
//! name in a problem and no `--output` can be taken for one.

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::time::Instant;

use clap::Parser;

use super::journal::{Record, VERSION};
use crate::cli::arguments::Arguments;

#[derive(Parser)]
#[command(name = "finitary", args_override_self = true)]
struct ChildCommandLine {
    #[command(flatten)]
    arguments: Arguments,
}

fn arguments<'a>(problem: &'a str, options: &'a [String]) -> Vec<&'a str> {
    let mut arguments = vec!["--status-only", "--jobs", "1"];
    arguments.extend(options.iter().map(String::as_str));
    arguments.extend(["--", problem]);
    arguments
}

/// What a child makes of `options`. A mistake in them ends the process as bad usage.
pub fn parse_options(options: &[String]) -> Arguments {
    let words = std::iter::once("finitary").chain(arguments("problem", options));
    ChildCommandLine::parse_from(words).arguments
}

/// The result, or `None` if the child was told to end, which says nothing about its problem.
pub fn solve(problem: &str, options: &[String]) -> Result<Option<Record>, String> {
    let mut command = Command::new(own_program());
    command.args(arguments(problem, options)).stdin(Stdio::null());
    end_with_parent(&mut command);
    let started = Instant::now();
    let output = command
        .output()
        .map_err(|error| format!("cannot start a process for {problem}: {error}"))?;
    let seconds = started.elapsed().as_millis() as f64 / 1000.0;

    let (status, message) = status_and_message(&output);
    if status == "User" || status == "Forced" {
        return Ok(None);
    }
    Ok(Some(Record {
        version: VERSION,
        problem: problem.into(),
        status,
        seconds,
        options: options.to_vec(),
        message,
        checksum: None,
    }))
}

/// Linux tells the path of a program only through `/proc`.
fn own_program() -> PathBuf {
    let as_called = || std::env::args_os().next().unwrap_or_default().into();
    std::env::current_exe().unwrap_or_else(|_| as_called())
}

/// A script has a status for each `check-sat`, and the last one counts.
fn status_and_message(output: &Output) -> (String, Option<String>) {
    let stdout = String::from_utf8_lossy(&output.stdout);
    let stderr = String::from_utf8_lossy(&output.stderr);
    // The other lines are the numbers of `--count`.
    let last = stdout.lines().rfind(|line| line.starts_with(char::is_alphabetic));
    match (last, output.status.code()) {
        (None, Some(0)) => ("Unknown".into(), None),
        (Some(line), Some(0..=2)) if line != "Error" => match line.split_once(' ') {
            Some((status, message)) => (status.into(), Some(message.into())),
            None => {
                let fault = stderr.lines().find(|line| line.starts_with("internal error"));
                (line.into(), fault.map(String::from))
            }
        },
        _ => ("Error".into(), Some(format!("{}: {}", output.status, stderr.trim()))),
    }
}

/// A batch that is killed should leave no child running.
#[cfg(target_os = "linux")]
fn end_with_parent(command: &mut Command) {
    // SAFETY: the closure makes one system call, which is safe between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
fn end_with_parent(_: &mut Command) {}
