//! The options of the SMT-LIB standard, and what Z3 and cvc5 add to its language.

mod support;

use std::fmt::Write;
use std::fs;

use support::{check, fixture, solve};

/// The replies, with each run of blanks as one space.
fn replies(script: &str) -> String {
    let run = solve("--input smtlib --step-limit 100000", script);
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// It has only infinite models, so that every search runs to its limit.
const ENDLESS: &str = "(declare-sort U 0) (declare-fun s (U) U) (declare-fun lt (U U) Bool)
    (assert (forall ((x U)) (and (lt x (s x)) (not (lt x x)))))
    (assert (forall ((x U) (y U) (z U)) (=> (lt x y) (lt y z) (lt x z))))";

#[test]
fn the_small_cases_get_the_replies_that_they_state() {
    for (name, expected) in [
        ("abstract_values", "sat ((a @uc_U_0)) (((= a (as @uc_U_0 U)) true))"),
        ("assert_not", "unsat"),
        ("field_update", "unsat"),
        ("global_declarations", "sat"),
        ("overflow_predicates", "unsat"),
        ("overloaded_names", "sat"),
        (
            "produce_proofs",
            "success unsupported unsupported success success unsat unsupported unsupported",
        ),
        ("required_options", "success success \"stdout\" false 0"),
    ] {
        assert_eq!(replies(&fixture(&format!("smtlib/{name}.smt2"))), expected, "{name}");
    }
}

#[test]
fn an_option_succeeds_only_if_it_is_honoured() {
    for (option, value, reply, afterwards) in [
        (":produce-proofs", "false", "success", "false"),
        (":produce-proofs", "true", "unsupported", "false"),
        (":produce-assertions", "true", "unsupported", "false"),
        (":produce-models", "true", "success", "true"),
        (":verbosity", "0", "success", "0"),
        (":verbosity", "2", "unsupported", "0"),
        (":finite-model-find", "false", "unsupported", "true"),
        (":random-seed", "7", "success", "7"),
        (":random-seed", "yes", "is a numeral below 2^64\")", "0"),
        (":global-declarations", "true", "success", "true"),
        (":regular-output-channel", "\"/\"", "(os error 21)\")", "\"stdout\""),
        (":frobnicate", "", "unsupported", "unsupported"),
    ] {
        let replies = replies(&format!(
            "(set-option :print-success true) (set-option {option} {value}) (get-option {option})"
        ));
        assert!(replies.ends_with(&format!(" {reply} {afterwards}")), "{option}: {replies}");
    }
}

#[test]
fn output_goes_to_the_channels_of_the_script_until_a_reset() {
    let folder = tempfile::tempdir().unwrap();
    let (regular, diagnostic) = (folder.path().join("regular"), folder.path().join("diagnostic"));
    fs::write(&regular, "earlier\n").unwrap();
    let script = format!(
        "(set-option :regular-output-channel \"{}\") (set-option :diagnostic-output-channel \"{}\")
        (check-sat) (set-option :regular-output-channel \"stderr\") (echo \"aside\")
        (reset) (echo \"back\")",
        regular.display(),
        diagnostic.display()
    );
    let run = solve("--stats", script);
    assert_eq!((&*run.stdout, &*run.stderr), ("\"back\"\n", "\"aside\"\n"));
    assert_eq!(fs::read_to_string(regular).unwrap(), "earlier\nsat\n");
    assert!(fs::read_to_string(diagnostic).unwrap().contains("% formulas: 0"));

    let run = solve("--stats", "(set-option :diagnostic-output-channel \"stdout\") (check-sat)");
    assert!(run.stdout.contains("; % formulas: 0\n") && run.stderr.is_empty(), "{}", run.stdout);
}

#[test]
fn a_limit_of_the_script_holds_for_each_check_alone() {
    for (option, reason) in [
        (":timeout 50", "timeout"),
        (":rlimit 100", "resourceout"),
        (":reproducible-resource-limit 100", "resourceout"),
    ] {
        let name = option.split(' ').next().unwrap();
        let script = format!(
            "(set-option {option}) (push) {ENDLESS} (check-sat) (get-info :reason-unknown) (pop)
            (set-option {name} 0) (declare-const x Int) (assert (> x 0)) (check-sat)"
        );
        let run = solve("--jobs 1", script);
        assert_eq!(run.stdout, format!("unknown\n(:reason-unknown {reason})\nsat\n"));
    }
}

#[test]
fn the_seed_of_a_script_is_that_of_the_command_line() {
    let counters = |seed: u64, option: &str| {
        let flags = "--engine smt --instantiate u --tuple-order random-walk --step-limit 300";
        let run = solve(
            &format!("{flags} --stats --seed {seed}"),
            format!("{option} {ENDLESS} (check-sat)"),
        );
        let is_repeatable =
            |line: &&str| !line.contains("microseconds") && !line.contains("memory");
        run.stderr.lines().filter(is_repeatable).collect::<String>()
    };
    let usual = counters(0, "");
    let seed = (1..20).find(|&seed| counters(seed, "") != usual).expect("some seed matters");
    assert_eq!(counters(0, &format!("(set-option :random-seed {seed})")), counters(seed, ""));
}

#[test]
fn global_declarations_and_definitions_outlast_their_assertions() {
    let script = "(set-option :global-declarations true) (push 2) (declare-sort U 0)
        (declare-const a U) (assert (! false :named never)) (get-info :assertion-stack-levels)
        (define-fun-rec twice ((n Int)) Int (* 2 n)) (pop 1) (check-sat)
        (assert (! (distinct (twice 2) 4) :named wrong)) (check-sat) (get-unsat-core)
        (reset-assertions) (check-sat-assuming ((= a a))) (check-sat-assuming (wrong))";
    assert_eq!(replies(script), "(:assertion-stack-levels 2) sat unsat ( wrong ) sat unsat");
}

#[test]
fn printed_elements_can_be_asked_about() {
    let script = "(declare-sort U 0) (declare-fun f (U) U) (declare-const @uc_U_0 Bool)
        (assert (_ fmf.card U 2)) (assert (forall ((x U)) (distinct (f x) x))) (check-sat)
        (get-value ((f @uc_U_1) (f |@uc_U_2|) @uc_U_2)) (get-value (@uc_U_3))";
    let replies = replies(script);
    let values = "(((f @uc_U_1) @uc_U_2) ((f |@uc_U_2|) @uc_U_1) (@uc_U_2 @uc_U_2))";
    assert!(replies.starts_with(&format!("sat {values} (error")), "{replies}");
    assert!(replies.contains("the model has no element of this name"), "{replies}");
}

#[test]
fn elements_can_be_printed_with_their_sorts() {
    let script =
        "(set-option :qualify-elements true) (declare-sort Box 1) (declare-const b (Box Int))
        (check-sat) (get-value (b))";
    assert_eq!(replies(script), "sat ((b (as @uc_Box<Int>_0 (Box Int))))");
}

#[test]
fn sorts_choose_among_overloaded_names_and_such_models_are_read_back() {
    let with_theories = "(declare-datatype A ((nil) (a (head Int))))
        (declare-datatype B ((nil) (a (head Bool)))) (declare-datatype Unused ((nil)))
        (declare-const x A) (declare-const x B) (declare-fun f (Int) Int) (declare-fun f (Real) Int)
        (declare-fun abs (A) Int)
        (assert (= (as x A) (as nil A))) (assert (= (as x B) (a true))) (assert ((_ is a) (as x B)))
        (assert (match (as x B) ((nil false) ((a p) p))))
        (assert (= (f 1) (abs (- 2)) (abs (a 3)) (+ 1 (f 1.0)) (head (a 2))))";
    let without = "(declare-sort U 0) (declare-const c U) (declare-const c Bool)
        (declare-fun f (U) U) (declare-fun f (U U) U) (assert (as c Bool))
        (assert (distinct (f (as c U)) (f (as c U) (as c U))))";
    for problem in [with_theories, without] {
        for (flags, question) in [("", "(get-model)"), ("--output json", "")] {
            let run = solve(flags, format!("{problem} (check-sat) {question}"));
            assert_eq!(run.exit, 0, "{}", run.stdout);
            let checked = check(problem, &run.stdout);
            assert_eq!(checked.exit, 0, "{}{}{}", run.stdout, checked.stdout, checked.stderr);
        }
    }
}

#[test]
fn an_update_changes_one_field_of_its_own_constructor() {
    let script = "(declare-datatype L (par (T) ((nil) (cons (head T) (tail (L T))))))
        (define-const empty (L Int) (as nil (L Int))) (check-sat)
        (get-value ((head ((_ update head) (cons 1 empty) 2))))
        (get-value ((= empty ((_ update-field head) empty 2))))";
    let expected = "sat (((head ((_ update head) (cons 1 empty) 2)) 2)) \
        (((= empty ((_ update-field head) empty 2)) true))";
    assert_eq!(replies(script), expected);
}

#[test]
fn overflow_and_signed_values_agree_with_integer_arithmetic() {
    for width in 1..=4 {
        let modulus = 1_i64 << width;
        let signed = |a| if a < modulus / 2 { a } else { a - modulus };
        let beyond_unsigned = |exact| !(0..modulus).contains(&exact);
        let beyond_signed = |exact| !(-modulus / 2..modulus / 2).contains(&exact);
        let mut facts = String::new();
        for a in 0..modulus {
            let (x, s) = (format!("(_ bv{a} {width})"), signed(a));
            write!(facts, "(= (bvnego {x}) {})", beyond_signed(-s)).unwrap();
            write!(facts, "(= (+ (sbv_to_int {x}) {modulus}) {})", s + modulus).unwrap();
            for b in 0..modulus {
                let t = signed(b);
                for (name, overflows) in [
                    ("bvuaddo", beyond_unsigned(a + b)),
                    ("bvusubo", beyond_unsigned(a - b)),
                    ("bvumulo", beyond_unsigned(a * b)),
                    ("bvsaddo", beyond_signed(s + t)),
                    ("bvssubo", beyond_signed(s - t)),
                    ("bvsmulo", beyond_signed(s * t)),
                    ("bvsdivo", t != 0 && beyond_signed(s / t)),
                ] {
                    write!(facts, "(= ({name} {x} (_ bv{b} {width})) {overflows})").unwrap();
                }
            }
        }
        assert_eq!(replies(&format!("(assert (and {facts})) (check-sat)")), "sat", "{width}");
    }
}

#[test]
fn a_candidate_leaves_out_a_value_whose_text_would_be_huge() {
    let tree = "(let ((t (node t t))) ".repeat(40) + "t" + &")".repeat(40);
    let script = format!(
        "(declare-datatype T ((leaf) (node (left T) (right T)))) (declare-const n Int)
        (declare-const big T) (assert (= n 7)) (assert (let ((t leaf)) (= big {tree})))
        (assert nonsense) (check-sat) (get-model) (get-value (big))"
    );
    let replies = replies(&script);
    assert!(replies.contains("(define-fun n () Int 7) ; big is too large to print )"), "{replies}");
    assert!(replies.ends_with("too large to print\")"), "{replies}");
}
