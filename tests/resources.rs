//! Limits on memory and CPU time, failed allocations, and streams that block.

mod support;

use std::io::Read;
use std::process::{Child, Command, Stdio};

use support::{Run, finitary, run, write};

const ENDLESS: &str = "fixtures/endless.p";
const TOO_LARGE: &str = "fixtures/groups_commute.p -j 1 --engine tables --size 40";

/// Runs under the shell's `ulimit`, as harnesses do.
fn limited(ulimit: &str, arguments: &str, input: &str) -> Run {
    let mut shell = assert_cmd::Command::new("sh");
    shell.current_dir(env!("CARGO_MANIFEST_DIR")).timeout(std::time::Duration::from_secs(120));
    shell.arg("-c").arg(format!("ulimit {ulimit} && exec \"$0\" {arguments}"));
    run(shell.arg(env!("CARGO_BIN_EXE_finitary")).write_stdin(input))
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_memory_out_in_each_format() {
    for (format, answer) in [
        ("tstp", "% SZS status MemoryOut for groups_commute\n"),
        ("smtlib", "unknown\n"),
        ("json", "{\"version\":1,\"problem\":\"groups_commute\",\"status\":\"MemoryOut\"}\n"),
    ] {
        // The searches do not know of a limit on data, so they run into it.
        for ulimit in ["-v 100000", "-d 60000"] {
            let run = limited(ulimit, &format!("{TOO_LARGE} --output {format}"), "");
            assert_eq!((run.stdout.as_str(), run.exit), (answer, 1), "{}", run.stderr);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_reason_follows_its_unknown_as_why3_needs() {
    let run = limited("-d 60000", &format!("{TOO_LARGE} --output smtlib 2>&1"), "");
    assert_eq!(run.stdout, "unknown\n(:reason-unknown memout)\n");
}

#[test]
#[cfg(target_os = "linux")]
fn no_room_for_a_stack_is_memory_out() {
    let deep = format!("fof(a,axiom,{}p{}).", "(".repeat(190_000), ")".repeat(190_000));
    let run = limited("-d 40000", "-j 1", &deep);
    assert_eq!((run.status(), run.stderr.as_str()), ("MemoryOut", ""));

    for kibibytes in (4..40).step_by(3).map(|mebibytes| mebibytes << 10) {
        let run = limited(&format!("-d {kibibytes}"), "fixtures/seating.p -j 8", "");
        let is_early = run.stdout.is_empty() && run.stderr.contains("out of memory");
        let is_told = ["MemoryOut", "Satisfiable"].contains(&run.status());
        assert!(is_early || is_told, "{kibibytes}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_problem_needs_little_address_space() {
    let mut child = start("-j 2", Stdio::piped());
    let script = b"(declare-const p Bool) (assert p) (check-sat)\n";
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), script).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmPeak:")).unwrap();
    let kibibytes: u64 = line.trim_end_matches("kB").trim().parse().unwrap();
    assert!(kibibytes < 200 << 10, "{kibibytes}");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_cpu_limit_is_a_timeout_and_no_kill() {
    let by_the_system = limited("-t 1", &format!("{ENDLESS} -j 4"), "");
    let by_the_flag = run(finitary().args([ENDLESS, "-j", "4", "--cpu-limit", "0.3"]));
    for run in [by_the_system, by_the_flag] {
        assert_eq!((run.status(), run.exit), ("Timeout", 1));
    }
}

#[test]
fn check_keeps_to_its_memory_limit() {
    let folder = tempfile::tempdir().unwrap();
    let clauses: String = (0..300_000).map(|n| format!("cnf(a{n},axiom,p{n}).")).collect();
    let problem = write(folder.path(), "large.p", clauses);
    let model = write(folder.path(), "model", "fof(m,interpretation,$true).");
    let run = run(finitary().args(["check", "--memory-limit", "20"]).args([problem, model]));
    assert_eq!(run.stdout, "% SZS status NotVerified for large\nMemory ran out.\n");
    assert_eq!(run.exit, 1);
}

fn start(arguments: &str, stderr: Stdio) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_finitary"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr).spawn().unwrap()
}

/// A run whose one reply is far more than a pipe holds, and has begun to print it.
fn blocked_run(arguments: &str) -> Child {
    let mut child = start(arguments, Stdio::piped());
    let script = format!("(echo \"{}\")\n", "x".repeat(300_000));
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), script.as_bytes()).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

#[test]
fn the_time_limit_and_signals_hold_while_nobody_reads() {
    let mut children = vec![blocked_run("-t 3")];
    for signal in [libc::SIGTERM, libc::SIGINT, libc::SIGXCPU] {
        let child = blocked_run("");
        // SAFETY: it only sends a signal, to a child that has not been waited for.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
        children.push(child);
    }
    for mut child in children {
        assert_eq!(exit_of(&mut child), Some(1));
        let stderr = std::io::read_to_string(child.stderr.unwrap()).unwrap();
        assert!(stderr.contains("not being read"), "{stderr}");
    }
}

/// Waits with the child's streams left open. No test depends on the bound.
fn exit_of(child: &mut Child) -> Option<i32> {
    for _ in 0..6000 {
        if let Some(status) = child.try_wait().unwrap() {
            return status.code();
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    None
}
