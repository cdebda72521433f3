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
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16, little end first", utf16(u16::to_le_bytes)),
        ("UTF-16, big end first", utf16(u16::to_be_bytes)),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", format!(" {text}").replace(' ', "\u{A0}").into()),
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
