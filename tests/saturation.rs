//! Saturations and proofs that no finite model exists, as a user meets them.

mod support;

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use support::{check, fixture, solve};

const WRAP: &str = "cases/infinite_only.p";

const WRAP_SCRIPT: &str = "(declare-sort U 0) (declare-fun s (U) U) (declare-const z U)
    (assert (forall ((x U) (y U)) (=> (= (s x) (s y)) (= x y))))
    (assert (forall ((x U)) (not (= (s x) z))))";

/// Two injections, of which one misses an element. No finite model exists, but no term of the
/// problem shows that, so the finders never end.
const TWO_SORTS: &str = "tff(a,type,a: $tType). tff(b,type,b: $tType).
    tff(f,type,f: a > b). tff(g,type,g: b > a). tff(z,type,z: a).
    tff(f_injective,axiom,![X: a, Y: a]: (f(X) = f(Y) => X = Y)).
    tff(g_injective,axiom,![X: b, Y: b]: (g(X) = g(Y) => X = Y)).
    tff(missed,axiom,![X: b]: g(X) != z).";

/// Saturated as it stands. A finite model has no cycle of 24 elements or fewer, and takes a while.
fn long_cycle() -> String {
    let image = |steps| format!("{}x{}", "(f ".repeat(steps), ")".repeat(steps));
    let axioms =
        (1..=24).map(|steps| format!("(assert (forall ((x U)) (not (= x {}))))", image(steps)));
    format!("(declare-sort U 0) (declare-fun f (U) U) {}", axioms.collect::<String>())
}

const NO_FINITE_MODEL: &str = "% No finite model exists: in every model, ";

#[test]
fn without_a_finite_model_the_run_ends_with_a_saturation_and_says_why() {
    for jobs in [1, 2, 8] {
        let run = solve(&format!("-j {jobs}"), fixture(WRAP));
        assert_eq!((run.status(), run.exit), ("CounterSatisfiable", 0));
        assert_eq!(run.stdout.matches("SZS status").count(), 1);
        assert!(run.stdout.contains("% SZS output start Saturation for stdin\n"));
        assert!(run.stdout.lines().last().unwrap().starts_with(NO_FINITE_MODEL), "{}", run.stdout);
        assert_eq!(check(&fixture(WRAP), &run.stdout).status(), "Verified");
    }
}

#[test]
fn a_saved_saturation_is_read_back_whatever_the_names_and_the_format() {
    let typed = "tff(s,type,'Truth': $tType). tff(f,type,'f g': 'Truth' > 'Truth').
        tff(o,type,\"o\": 'Truth'). tff(k,type,sk3: 'Truth').
        tff(a,axiom,![X: 'Truth']: ?[Y: 'Truth']: ('f g'(Y) = X & Y != \"o\" & Y != sk3)).";
    let objects = "fof(a,axiom,![X]: (p(X) => p(f(X,\"a\")))). fof(b,axiom,p(\"b\") & p).";
    let script =
        format!("{WRAP_SCRIPT} (declare-const |a\nb| U) (assert (= |a\nb| z)) (check-sat)");
    for problem in [typed, objects, &script, "fof(a,axiom,![X]: X = X)."] {
        for format in ["tstp", "json"] {
            let run = solve(
                &format!("--engine saturation --step-limit 10000 --output {format}"),
                problem,
            );
            let verdict = check(problem, &run.stdout);
            assert_eq!(
                verdict.status(),
                "Verified",
                "{}{}{}",
                run.stdout,
                verdict.stdout,
                verdict.stderr
            );
            assert!(verdict.stdout.contains("conversion to clauses is trusted"));
        }
    }
}

#[test]
fn a_table_shows_the_rules_and_the_normal_forms_that_break_the_conjecture() {
    let problem = "fof(a,axiom,![X,Y]: m(X,Y) = m(Y,X)). fof(b,axiom,![X]: f(f(X)) = X).
        fof(c,axiom,a != b). fof(g,conjecture,f(f(c)) = d).";
    let run = solve("-j 1 --engine saturation --step-limit 10000 --output table", problem);
    let (rules, rest) = run.stdout.split_once("The conjecture fails").unwrap();
    let (of_goal, of_axioms) = rest.split_once("As the axioms demand").unwrap();
    assert!(rules.contains("f(f(X0)) -> X0") && rules.contains(") <-> m("), "{rules}");
    assert!(of_goal.contains("f(f(c)) rewrites to ") && !of_goal.contains("  a is"), "{of_goal}");
    assert!(of_axioms.contains("  a is a normal form"), "{of_axioms}");
}

#[test]
fn a_saturation_of_another_problem_is_refused() {
    let saved = solve("--engine saturation", fixture(WRAP)).stdout;
    let theorem = fixture(WRAP).replace("wrap(unwrap(X)) = X", "wrap(unwrap(wrap(X))) = wrap(X)");
    let run = check(&theorem, &saved);
    assert_eq!((run.status(), run.exit), ("FailedVerified", 1));
}

#[test]
fn by_default_a_finite_model_is_printed_though_a_saturation_came_first() {
    let script = long_cycle() + "(check-sat)";
    let early = solve("-j 1 --output tstp --any-model", &*script);
    assert!(early.stdout.contains("start Saturation"), "{}", early.stdout);
    let run = solve("-j 1 --output tstp", script);
    assert_eq!((run.status(), run.exit), ("Satisfiable", 0));
    assert_eq!(run.stdout.matches("SZS status").count(), 1);
    assert!(run.stdout.contains("start FiniteModel") && !run.stdout.contains("Saturation"));
}

#[test]
fn the_status_comes_at_once_and_the_block_at_a_signal() {
    let folder = tempfile::tempdir().unwrap();
    let path = support::write(folder.path(), "sorts.p", TWO_SORTS);
    let mut command = Command::new(env!("CARGO_BIN_EXE_finitary"));
    let mut child = command.arg(path).args(["-t", "100"]).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    assert_eq!(text, "% SZS status Satisfiable for sorts\n");
    // SAFETY: it only sends a signal, to a child that has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGTERM) }, 0);
    stdout.read_to_string(&mut text).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(text.matches("SZS status").count(), 1);
    assert_eq!(check(TWO_SORTS, &text).status(), "Verified");
}

#[test]
fn a_limit_prints_the_saturation_in_each_format() {
    for (format, part) in
        [("tstp", "start Saturation"), ("json", "\"saturation\":"), ("smtlib", "sat\n")]
    {
        let run = solve(&format!("--step-limit 20000 --output {format}"), TWO_SORTS);
        assert_eq!((run.stdout.matches(part).count(), run.exit), (1, 0), "{}", run.stdout);
    }
}

#[test]
fn a_saturation_never_stands_in_for_a_finite_model() {
    for flags in [
        "--minimal",
        "--canonical -j 4",
        "--minimal --any-model",
        "--all",
        "--min-size 2",
        "--output tstp-fi",
    ] {
        let run = solve(flags, fixture(WRAP));
        let status = "% SZS status GaveUp for stdin : no finite model exists\n";
        assert!(
            run.stdout.starts_with(&format!("{status}{NO_FINITE_MODEL}")),
            "{flags}: {}",
            run.stdout
        );
        assert_eq!(run.exit, 1);
    }
    for flags in ["--max-size 3 --any-model", "--size 2", "--size 2 --engine saturation"] {
        assert_eq!(solve(flags, fixture(WRAP)).status(), "GaveUp", "{flags}");
    }
}

#[test]
fn each_kind_of_infinity_is_recognised() {
    let order = "![X]: ~r(X,X) & ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z)) & ![X]: ?[Y]: r(X,Y)";
    let naturals = "n(z) & ![X]: (n(X) => (n(s(X)) & s(X) != z & p(s(X)) = X))";
    for (axiom, reason) in [
        (
            "![X,Y]: (s(X) = s(Y) => X = Y) & ![X]: s(X) != z",
            "s(X0) is injective but not surjective",
        ),
        ("![Y]: ?[X]: f(X) = Y & f(a) = f(b) & a != b", "f(X0) is surjective but not injective"),
        ("![X,Y]: (tl(cons(X,Y)) = Y & cons(X,Y) != nil)", "not"),
        (order, "r(X0,X1) puts X0 below X1"),
        (naturals, "on the X0 with n(X0)"),
    ] {
        let run = solve("--minimal --step-limit 500000", format!("fof(a,axiom,{axiom})."));
        assert!(
            run.stdout.contains(NO_FINITE_MODEL) && run.stdout.contains(reason),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn a_theorem_about_infinite_structures_is_still_proved() {
    let problem = "fof(a,axiom,![X]: (p(s(X)) = X & s(X) != z)).
        fof(c,conjecture,s(s(s(z))) != s(z)).";
    for flags in ["-j 1", "-j 4", "--minimal", "--canonical"] {
        let run = solve(flags, problem);
        assert_eq!(run.status(), "Theorem");
        assert!(!run.stdout.contains(NO_FINITE_MODEL));
    }
}

#[test]
fn a_script_gets_sat_from_a_saturation_and_a_finite_model_or_an_error_after_it() {
    let run =
        solve("", format!("{WRAP_SCRIPT} (check-sat) (get-model) (get-value (z)) (echo \"end\")"));
    let replies: Vec<&str> = run.stdout.lines().collect();
    assert_eq!((replies[0], replies[3], run.exit), ("sat", "\"end\"", 0));
    assert!(replies[1..3].iter().all(|reply| reply.contains("no finite model was found")));

    let wants_model = format!("(set-option :produce-models true) {WRAP_SCRIPT} (check-sat)");
    assert_eq!(solve("", &*wants_model).stdout, "unknown\n");
    assert_eq!(solve("--any-model", wants_model).stdout, "sat\n");

    let cycle = long_cycle() + "(declare-const p Bool) (check-sat-assuming (p)) (get-value (p))";
    assert_eq!(solve("-j 1", cycle).stdout, "sat\n((p true))\n");
}

#[test]
fn the_library_offers_no_saturation() {
    let problem = finitary::Problem::parse(&fixture(WRAP)).unwrap();
    let answer = problem.solve(&finitary::Limits::new());
    assert!(matches!(answer, finitary::Answer::Unknown(finitary::Reason::SizesExhausted)));
}

#[test]
fn a_doubtful_axiom_does_not_rule_out_finite_models() {
    let problem = "fof(a,axiom,![X]: ~r(X,X)). fof(b,unknown,![X]: r(X,f(X))).
        fof(c,axiom,![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))).";
    let said = |problem: &str| solve("--minimal --step-limit 30000", problem).stdout;
    assert!(said(&problem.replace("unknown", "axiom")).contains("no finite model"));
    assert!(!said(problem).contains("no finite model"));
}

#[test]
fn a_status_that_contradicts_its_block_is_refused() {
    let problem = fixture(WRAP);
    let solution = solve("-j 1", problem.as_str()).stdout;
    assert_eq!(check(&problem, &solution).status(), "Verified");
    let as_theorem = solution.replace("CounterSatisfiable", "Theorem");
    assert_eq!(check(&problem, &as_theorem).status(), "FailedVerified");
}
