//! The printed models: their form, and that they read back as what they claim to be.

mod support;

use support::{fixture, solve};

const SMALL: [&str; 4] =
    ["everyone_is_loved.p", "seating.p", "cases/unequal_sorts.p", "cases/eliminated_symbols.p"];

#[test]
fn snapshots() {
    for (name, arguments) in [
        ("untyped", "fixtures/everyone_is_loved.p"),
        ("untyped_fi", "fixtures/everyone_is_loved.p --output tstp-fi"),
        ("typed", "fixtures/seating.p"),
        ("typed_fi", "fixtures/seating.p --output tstp-fi"),
        ("compact", "fixtures/everyone_is_loved.p --size 12"),
    ] {
        insta::assert_snapshot!(name, solve(&format!("--canonical {arguments}"), "").stdout);
    }
}

/// The model alone is consistent, and leaves no way for the problem's formulas to fail.
#[test]
fn a_printed_model_reads_back_and_entails_the_problem() {
    for name in SMALL {
        for arguments in ["--output tstp", "--output tstp-fi", "--min-size 2"] {
            let problem = fixture(name);
            let model = solve(arguments, problem.as_str()).block().to_owned();
            assert_eq!(solve("", model.as_str()).status(), "Satisfiable", "{model}");
            let claims =
                problem.replace("conjecture, ", "conjecture, ~ ").replace("axiom,", "conjecture,");
            assert_eq!(solve("", model + &claims).status(), "Theorem", "{name} {arguments}");
        }
    }
}

#[test]
fn quantified_entries_say_what_the_cells_do() {
    let problem = "fof(a,axiom,![X]: f(X,c) = X & ![X,Y]: (Y != c => f(X,Y) = c)).";
    let model = solve("--size 13", problem).block().to_owned();
    assert!(model.contains("! [X") && model.lines().count() < 60, "{model}");
    assert_eq!(solve("", model.as_str()).status(), "Satisfiable");
    assert_eq!(solve("", model + &problem.replace("axiom", "conjecture")).status(), "Theorem");
}

#[test]
fn a_wide_predicate_is_refined_and_printed_in_a_few_lines() {
    let run = solve("--stats --engine tables fixtures/necklace.p", "");
    assert_eq!(run.status(), "CounterSatisfiable");
    assert!(run.stdout.lines().count() < 1000);
    assert!(!run.stderr.contains("lazy instances: 0\n") && run.stderr.contains("lazy instances"));
}

#[test]
fn element_names_avoid_the_problems_own() {
    let problem = r#"tff(s,type,s: $tType). tff(c,type,s_1: s).
        tff(a,axiom,?[X: s]: X != s_1 & ?[Y]: Y != "2" & ?[Y]: Y != "1")."#;
    let model = solve("--size 3", problem).block().to_owned();
    assert_eq!(solve("--size 3", model + problem).status(), "Satisfiable");
}

#[test]
fn a_model_with_an_infinite_sort_is_not_labelled_finite() {
    let list = "(declare-datatype L ((nil) (cons (rest L)))) (declare-const l L) (check-sat)";
    let bits = "(declare-const b (_ BitVec 4)) (check-sat)";
    let numbers = support::fixture("cases/integer_model_form.p");
    for (problem, form) in [(&*numbers, "Infinite"), (list, "Infinite"), (bits, "Finite")] {
        let printed = solve("--output tstp", problem).stdout;
        assert!(printed.contains(&format!("% SZS output start {form}Model for")), "{printed}");
    }
    let printed = solve("", &*numbers).stdout;
    for solution in [printed.replace("InfiniteModel", "FiniteModel"), printed] {
        assert_eq!(support::check(&numbers, &solution).exit, 0, "{solution}");
    }
}
