//! Solves one problem in a child process, and reads its status.

use std::process::{Command, Stdio};
use std::time::Instant;

use super::journal::{Record, VERSION};

/// The program's name and arguments. SZS statuses tell more than SMT-LIB's three answers.
pub fn command_line<'a>(problem: &'a str, options: &'a [String]) -> impl Iterator<Item = &'a str> {
    let options = options.iter().map(String::as_str);
    ["finitary", "--output", "tstp", "--jobs", "1"]
        .into_iter()
        .chain(options)
        .chain(["--", problem])
}

/// The result, or `None` if the child was told to end, which says nothing about its problem.
pub fn solve(problem: &str, options: &[String]) -> Result<Option<Record>, String> {
    let failed = |error| format!("cannot start a process for {problem}: {error}");
    let mut command = Command::new(std::env::current_exe().map_err(failed)?);
    command.args(command_line(problem, options).skip(1)).stdin(Stdio::null());
    end_with_parent(&mut command);
    let started = Instant::now();
    let output = command.output().map_err(failed)?;
    let seconds = started.elapsed().as_millis() as f64 / 1000.0;

    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let last =
        stdout.lines().rev().find_map(|line| line.strip_prefix("% SZS status ")?.split(' ').next());
    let mut message = stderr.lines().find(|line| line.contains("error")).map(String::from);
    let status = match (last, output.status.code()) {
        (Some("User" | "Forced"), _) => return Ok(None),
        (Some(status), Some(0..=2)) => status,
        (None, Some(0)) => "Unknown",
        _ => {
            message = Some(format!("{}: {}", output.status, stderr.trim()));
            "Error"
        }
    };
    let (problem, status, options) = (problem.into(), status.into(), options.to_vec());
    Ok(Some(Record { version: VERSION, problem, status, seconds, options, message }))
}

/// A batch that is killed should leave no child running.
fn end_with_parent(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call, which is safe between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}
