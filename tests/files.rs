//! Files as people save them, and streams that fail.

mod support;

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use flate2::Compression;
use flate2::write::GzEncoder;
use support::{finitary, run, solve, write};

const PROBLEMS: [(&str, &str); 2] = [
    ("% caf\u{e9}\nfof(a, axiom, p(c)).\nfof(b, conjecture, ?[X]: p(X)).\n", "Theorem"),
    ("; caf\u{e9}\n(declare-const p Bool)\n(assert (and p (not p)))\n(check-sat)\n", "unsat"),
];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let latin1 = text.chars().map(|c| c as u8);
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16, little end first", utf16(u16::to_le_bytes)),
        ("UTF-16, big end first", utf16(u16::to_be_bytes)),
        ("Latin-1", latin1.clone().collect()),
        ("a byte-order mark before Latin-1", "\u{FEFF}".bytes().chain(latin1.clone()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", format!(" {text}").replace(' ', "\u{A0}").into()),
        ("narrow no-break spaces", text.replace(' ', "\u{202F}").into()),
        ("no final newline", text.trim_end().into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzipped UTF-16", gzip(&utf16(u16::to_le_bytes))),
    ]
}

#[test]
fn each_way_of_saving_gives_the_same_answer() {
    let folder = tempfile::tempdir().unwrap();
    for (text, status) in PROBLEMS {
        for (way, bytes) in savings(text) {
            let path = write(folder.path(), "problem", &bytes);
            assert_eq!(run(finitary().arg(path)).status(), status, "{way}");
            assert_eq!(solve("", bytes).status(), status, "{way}, piped");
        }
        for name in ["a.p", "a.smt2", "A.P", "A.SMT2", "a.txt", "my problems/a b.p.gz"] {
            assert_eq!(
                run(finitary().arg(write(folder.path(), name, text))).status(),
                status,
                "{name}"
            );
        }
    }
}

#[test]
fn a_file_in_utf16_needs_no_mark() {
    let folder = tempfile::tempdir().unwrap();
    for (text, status) in PROBLEMS {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(
                run(finitary().arg(write(folder.path(), "problem", bytes))).status(),
                status
            );
        }
    }
}

#[test]
fn an_included_file_may_be_saved_in_each_way() {
    let folder = tempfile::tempdir().unwrap();
    let problem = write(folder.path(), "problem", "include('my axioms.ax').");
    let (text, status) = PROBLEMS[0];
    for (way, bytes) in savings(text) {
        write(folder.path(), "my axioms.ax", bytes);
        assert_eq!(run(finitary().arg(&problem)).status(), status, "{way}");
    }
}

#[test]
fn a_near_miss_is_told_with_its_file_line_cause_and_fix() {
    let folder = tempfile::tempdir().unwrap();
    let tried = format!("(tried {})", folder.path().join("absent.ax").display());
    for (name, line, cause, fix) in [
        ("a.p", "fof(a,axiom,p(‘b’)).", "typographic quote", "write ' or"),
        ("a.p", "fof(a,axiom,p)", "found the end of the file", "a full stop after the `)`"),
        ("a.p", "fof(a,axiom,p(X)).", "`X` is free", "bind it"),
        ("a.p", "fof(a,axiom,p & q | r).", "no precedence", "add brackets"),
        ("a.p", "tff(p,type,p: $i > $o). tff(a,axiom,p).", "arity 1, but 0", "use another name"),
        ("a.p", "include('absent.ax').", &tried, "give --include-dir"),
        ("a.smt2", "(echo “a”)", "typographic quote", "or | instead"),
        ("a.smt2", "(assert (not true)", "never closed", "add a `)`"),
        ("a.smt2", "(assert true))", "closes nothing", "remove it"),
        ("a.smt2", "(assert x)", "unknown symbol `x`", "declare or bind it"),
        ("a.smt2", "(declare-const p Bool) (assert (p p))", "is 0, not 1", "add or remove"),
        ("a.smt2", "(declare-const p Bool) (declare-fun p () Bool)", "already", "another name"),
    ] {
        let run = run(finitary().arg(write(folder.path(), name, format!("\n{line}"))));
        let told = run.stdout + &run.stderr;
        let parts = [&format!("{name}:2:"), cause, fix];
        assert!(run.exit == 2 && parts.iter().all(|part| told.contains(part)), "{told}");
    }
    for (name, message) in [("a.p", "no formula: write one"), ("a.smt2", "no command: write some")]
    {
        let run = run(finitary().arg(write(folder.path(), name, "")));
        let told = run.stdout + &run.stderr;
        assert!(run.exit == 2 && told.contains(&format!("{name}: it holds {message}")), "{told}");
    }
}

#[test]
fn a_leniency_is_warned_of_once() {
    for problem in ["fof(a,unknown,p). fof(b,unknown,q).", "fof(a,axiom,p(a) & ~p(a,a) & q(a(b)))."]
    {
        let run = solve("", problem);
        let warnings = run.stderr.matches("warning: <stdin>:1:").count();
        assert_eq!((run.status(), warnings), ("Satisfiable", 1), "{problem}");
    }
}

#[test]
fn a_damaged_archive_is_refused() {
    let packed = gzip(PROBLEMS[0].0.as_bytes());
    let run = solve("", &packed[..packed.len() - 12]);
    assert_eq!((run.status(), run.exit), ("InputError", 2));
}

fn endless_output() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_finitary"));
    command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["--all", "fixtures/algebras/semigroups.p"]);
    command.stderr(Stdio::piped());
    command
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = endless_output().stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code().is_some() && output.stderr.is_empty(), "{output:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let output =
        endless_output().stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("No space left"));
}
