//! `finitary batch`: results, resuming, shards and expectations.

mod support;

use std::path::Path;

use support::{Run, finitary, fixture, run, write};

fn problems() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "in/a.p", "% Status : Theorem\nfof(c,conjecture,p | ~p).");
    write(folder.path(), "in/b.smt2", "(set-info :status sat)(declare-const p Bool)(check-sat)");
    write(folder.path(), "in/deep/c.p", "fof(a,axiom,p &).");
    write(folder.path(), "in/notes.txt", "not a problem");
    folder
}

fn batch(folder: &Path, arguments: &str) -> Run {
    run(finitary().current_dir(folder).arg("batch").args(arguments.split_whitespace()))
}

fn statuses(lines: &str) -> Vec<String> {
    let status = |line: &str| {
        let record: serde_json::Value = serde_json::from_str(line).unwrap();
        assert_eq!(record["version"], 1);
        format!("{} {}", record["problem"].as_str().unwrap(), record["status"].as_str().unwrap())
    };
    let mut statuses: Vec<String> = lines.lines().map(status).collect();
    statuses.sort();
    statuses
}

const ALL: [&str; 3] = ["in/a.p Theorem", "in/b.smt2 Satisfiable", "in/deep/c.p SyntaxError"];

#[test]
fn folders_lists_and_shards_cover_each_problem_once() {
    let folder = problems();
    write(folder.path(), "in/list", "# some of them\na.p\r\ndeep\n");
    for arguments in ["in", "in/a.p in/b.smt2 --list in/list"] {
        assert_eq!(statuses(&batch(folder.path(), arguments).stdout), ALL);
    }
    let shards = (1..=4).map(|i| batch(folder.path(), &format!("in --shard {i}/4")).stdout);
    assert_eq!(statuses(&shards.collect::<String>()), ALL);
}

#[test]
fn a_batch_resumes_from_any_point_of_its_results() {
    let folder = problems();
    let results = folder.path().join("out.jsonl");
    batch(folder.path(), "in --results out.jsonl");
    let whole = std::fs::read_to_string(&results).unwrap();
    let first = whole.find('\n').unwrap() + 1;
    for length in [0, 5, first - 1, first, first + 30, whole.len()] {
        std::fs::write(&results, &whole[..length]).unwrap();
        assert_eq!(batch(folder.path(), "in --results out.jsonl").exit, 0);
        let resumed = std::fs::read_to_string(&results).unwrap();
        assert_eq!(statuses(&resumed), ALL);
        assert!(length < first || resumed.starts_with(&whole[..first]));
    }
    assert!(batch(folder.path(), "in --results out.jsonl -t 7").stderr.contains("were made with"));
}

#[test]
fn a_file_that_holds_no_results_is_left_alone() {
    let folder = problems();
    assert_eq!(batch(folder.path(), "in --results in/notes.txt").exit, 2);
    assert_eq!(std::fs::read(folder.path().join("in/notes.txt")).unwrap(), b"not a problem");
}

#[test]
fn one_problems_blow_up_costs_only_that_problem() {
    let folder = problems();
    write(folder.path(), "in/wide.p", fixture("necklace.p"));
    let run = batch(folder.path(), "in -- --grounding eager");
    assert_eq!(statuses(&run.stdout), [&ALL[..], &["in/wide.p MemoryOut"]].concat());
}

#[test]
fn an_expected_answer_that_changes_or_is_lost_fails_the_batch() {
    let folder = problems();
    write(folder.path(), "before.jsonl", batch(folder.path(), "in").stdout);
    for (problem, complaint) in [("p | ~p", ""), ("p", "wrong: in/a.p"), ("p |", "lost: in/a.p")] {
        write(folder.path(), "in/a.p", format!("% Status : Theorem\nfof(c,conjecture,{problem})."));
        for flag in ["--expect", "--expect=before.jsonl"] {
            let run = batch(folder.path(), &format!("in {flag}"));
            assert_eq!(run.exit, i32::from(!complaint.is_empty()), "{}", run.stderr);
            assert!(run.stderr.contains(complaint));
        }
    }
}

#[test]
fn results_of_format_version_1_still_open() {
    let folder = problems();
    let line =
        r#"{"version":1,"problem":"in/a.p","status":"Satisfiable","seconds":0.5,"options":[]}"#;
    write(folder.path(), "before.jsonl", line);
    let run = batch(folder.path(), "in/a.p --expect=before.jsonl");
    assert!(run.stderr.contains("wrong: in/a.p: expected Satisfiable, got Theorem"));
}

#[test]
fn a_name_is_never_taken_for_a_status() {
    let folder = tempfile::tempdir().unwrap();
    let name = "|a\n% SZS status Unsatisfiable for b\nTheorem\n% Status : Theorem\n(set-info :status unsat)|";
    let script =
        format!("(set-info :status sat)(declare-const {name} Bool)(assert {name})(check-sat)");
    write(folder.path(), "in/a.smt2", script);
    let channels = r#"(set-option :regular-output-channel "stderr")
        (set-option :diagnostic-output-channel "stdout") (echo "Theorem")"#;
    write(folder.path(), "in/b\nTheorem.smt2", format!("{channels} (assert {name})"));
    let run = batch(folder.path(), "in --expect");
    assert_eq!(statuses(&run.stdout), ["in/a.smt2 Satisfiable", "in/b\nTheorem.smt2 TypeError"]);
    assert_eq!(run.exit, 0, "{}", run.stderr);
}

#[test]
fn the_status_is_the_same_with_each_output_format() {
    let folder = problems();
    for format in ["tstp", "tstp-fi", "smtlib", "nunchaku", "table", "dot", "json"] {
        let run = batch(folder.path(), &format!("in -- --output {format}"));
        assert_eq!(statuses(&run.stdout), ALL, "{format}");
    }
}

#[test]
fn a_stored_result_is_outdated_by_an_edit_of_the_problem_or_an_include() {
    let problem = "% Status : Theorem\ninclude('outer.ax'). fof(c,conjecture,p).";
    for (file, edited) in
        [("a.p", problem.replace(",p)", ",q)")), ("library/inner.ax", "fof(a,axiom,q).".into())]
    {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), "a.p", problem);
        write(folder.path(), "outer.ax", "include('inner.ax').");
        write(folder.path(), "library/inner.ax", "fof(a,axiom,p).");
        let again = || batch(folder.path(), "a.p --results out --expect -- --include-dir library");
        assert_eq!(again().exit, 0);
        assert!(again().stderr.contains("1 of the results were stored, and not solved again"));
        write(folder.path(), file, edited);
        for run in [again(), again()] {
            assert!(run.exit == 1 && run.stderr.contains("wrong: a.p"), "{}", run.stderr);
        }
        assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap().lines().count(), 2);
    }
}

#[test]
fn a_result_without_a_checksum_resumes_but_meets_no_expectation() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "a.p", "% Status : Theorem\nfof(c,conjecture,p).");
    let line = r#"{"version":1,"problem":"a.p","status":"Theorem","seconds":0.5,"options":["--time-limit","60","--memory-limit","4096"]}"#;
    let results = write(folder.path(), "out", format!("{line}\n"));
    assert_eq!(batch(folder.path(), "a.p --results out").exit, 0);
    assert_eq!(std::fs::read_to_string(results).unwrap().lines().count(), 1);
    assert!(batch(folder.path(), "a.p --results out --expect").stderr.contains("wrong: a.p"));
}

#[test]
fn a_comparison_that_could_not_fail_is_refused() {
    let folder = problems();
    write(folder.path(), "before", batch(folder.path(), "in").stdout);
    for (arguments, exit, complaint) in [
        ("in --expect before", 2, "write --expect=before"),
        ("in --expect=before --results ./before", 2, "compared with itself"),
        ("in/deep --expect", 1, "nothing was compared"),
        ("in/deep --expect=before", 1, "nothing was compared"),
        ("in --expect", 0, "not compared: in/deep/c.p: it states no answer"),
        ("in/a.p --expect=before", 0, "not compared: 2 of the earlier results"),
    ] {
        let run = batch(folder.path(), arguments);
        assert!(run.exit == exit && run.stderr.contains(complaint), "{arguments}: {}", run.stderr);
    }
}
