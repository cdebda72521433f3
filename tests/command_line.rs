//! Flags, exit statuses and limits.

mod support;

use support::{fixture, solve};

fn domain_size(arguments: &str) -> usize {
    solve(arguments, "").block().lines().nth(1).unwrap().matches("X = ").count()
}

#[test]
fn each_fixture_gives_the_answer_on_its_first_line() {
    for folder in ["", "cases"] {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder);
        let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        for path in files.filter(|path| path.is_file()) {
            let text = std::fs::read_to_string(&path).unwrap();
            let expected = text.lines().next().unwrap().split_once("Expect: ").unwrap().1;
            let limit = if expected.contains("Timeout") { "-t 0.3" } else { "" };
            let run = solve(limit, text.as_str());
            assert!(
                expected.split(" or ").any(|it| it == run.status()),
                "{path:?}: {}",
                run.stdout
            );
        }
    }
}

#[test]
fn the_exit_status_tells_answers_from_none_and_from_bad_input() {
    for (arguments, status, exit) in [
        ("fixtures/seating.p", "Satisfiable", 0),
        ("fixtures/pigeons.p", "Unsatisfiable", 0),
        ("fixtures/endless.p -t 0.1", "Timeout", 1),
        ("fixtures/groups_commute.p --max-size 5", "GaveUp", 1),
        ("fixtures/necklace.p --grounding eager", "MemoryOut", 1),
        ("fixtures/absent.p", "InputError", 2),
        ("--no-such-flag", "", 2),
        ("--size 0", "", 2),
        ("--time-limit soon", "", 2),
        ("--min-size 3 --max-size 2", "", 2),
    ] {
        let run = solve(arguments, "");
        assert_eq!((run.status(), run.exit), (status, exit), "{arguments}");
    }
}

#[test]
fn size_flags_set_the_size_of_the_model() {
    assert_eq!(domain_size("fixtures/groups_commute.p --max-size 7"), 6);
    assert_eq!(domain_size("fixtures/groups_commute.p --size 8"), 8);
    assert_eq!(domain_size("fixtures/everyone_is_loved.p --min-size 5"), 5);
}

#[test]
fn exhausting_the_allowed_sizes_is_no_refutation() {
    let exactly_two = "fof(a,axiom,a != b & ![X]: (X = a | X = b)).";
    assert_eq!(solve("--size 3", exactly_two).status(), "GaveUp");
    assert_eq!(solve("--size 1", exactly_two).status(), "GaveUp");
    assert_eq!(solve("--size 2", exactly_two).status(), "Satisfiable");
}

#[test]
fn standard_input_is_read_when_there_is_no_file() {
    for arguments in ["", "-"] {
        let run = solve(arguments, fixture("seating.p"));
        assert!(run.stdout.starts_with("% SZS status Satisfiable for stdin\n"));
    }
}

#[test]
fn a_pipe_gets_no_progress_and_statistics_stay_off_standard_output() {
    assert_eq!(solve("fixtures/endless.p -t 0.4", "").stderr, "");
    let (plain, with_stats) =
        (solve("fixtures/seating.p -j 1", ""), solve("fixtures/seating.p -j 1 --stats", ""));
    assert_eq!(plain.stdout, with_stats.stdout);
    assert!(with_stats.stderr.contains("% formulas: "));
}

#[test]
fn a_step_limit_ends_the_search_at_the_same_point_every_time() {
    let steps = || {
        let run = solve("fixtures/endless.p --step-limit 3000 --stats", "");
        assert_eq!((run.status(), run.exit), ("ResourceOut", 1));
        run.stderr.lines().find(|line| line.starts_with("% steps: ")).unwrap().to_owned()
    };
    assert_eq!(steps(), steps());
}

#[test]
fn completions_and_the_manual_page_know_the_flags() {
    assert!(solve("completions bash", "").stdout.contains("--time-limit"));
    assert!(solve("man", "").stdout.contains(r"\-\-time\-limit"));
}
