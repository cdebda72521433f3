//! The SMT-LIB reader and the command loop.

mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use support::solve;

/// The replies, with each run of blanks as one space.
fn replies(script: &str) -> String {
    let run = solve("--input smtlib --step-limit 100000", script);
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_dialogue_is_answered_before_the_next_command_is_sent() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_finitary"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines();
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(declare-const x Int)", "success"),
        ("(assert (< 3 x 5))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value ((+ x 1)))", "(((+ x 1) 5))"),
        ("(echo \"so far\")", "\"so far\""),
        ("(exit)", "success"),
    ] {
        // In one write: after `(exit)`, the pipe may close before a second.
        input.write_all(format!("{command}\n").as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), reply);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn scopes_undo_assertions_and_declarations() {
    let script = "(declare-const p Bool) (assert p)
        (push) (declare-const q Int) (assert (not p)) (check-sat) (pop) (check-sat)
        (push 2) (declare-const q Bool) (assert (xor q q)) (check-sat) (pop 1) (check-sat) (pop 1)
        (check-sat-assuming ((not p))) (get-unsat-assumptions) (check-sat)
        (assert false) (reset-assertions) (check-sat) (assert false) (reset) (check-sat)
        (exit) (check-sat)";
    assert_eq!(replies(script), "unsat sat unsat sat unsat ((not p)) sat sat sat");
}

#[test]
fn terms_mean_what_the_standard_says() {
    let declarations = "(declare-sort U) (declare-sort Box 1) (define-sort Two (X) (Array X X))
        (declare-const a U) (declare-const |b c| U) (declare-const box (Box U))
        (declare-const t (Two U)) (declare-fun g (Bool) U) (declare-fun p (U) Bool)
        (define-fun other ((x U)) Bool (exists ((y U)) (distinct x y)))";
    for (formula, expected) in [
        ("(distinct a |a|)", "unsat"),
        ("(distinct a |b c| (select t a))", "sat"),
        ("(let ((a |b c|) (|b c| a)) (and (p a) (not (p |b c|))))", "sat"),
        ("(and (other a) (not (forall ((y U)) (other y))))", "unsat"),
        ("(distinct (g true) (g false) (g (p a)))", "unsat"),
        ("(forall ((q Bool)) (= (g q) (ite q a |b c|)))", "sat"),
        ("(not (=> false true false))", "unsat"),
        ("(not (xor true true true))", "unsat"),
        ("(and (forall ((x U)) (! (p x) :pattern ((p x)))) (not (p a)))", "unsat"),
        ("(forall ((x (Box U))) (= x box))", "sat"),
    ] {
        assert_eq!(
            replies(&format!("{declarations} (assert {formula}) (check-sat)")),
            expected,
            "{formula}"
        );
    }
}

#[test]
fn an_answer_can_be_asked_about() {
    let script = "(declare-const x Int) (declare-const r Real) (declare-const p Bool)
        (assert (! (= x (- 2)) :named two)) (assert (= (* 3 r) 1))
        (assert (! (or (! (> x 0) :named positive) p) :named either))
        (check-sat) (get-value (x r p)) (get-assignment)
        (assert (! (not p) :named never)) (assert (! (< r 5) :named idle)) (check-sat) (get-unsat-core)";
    let expected = "sat ((x (- 2)) (r (/ 1.0 3.0)) (p true)) \
        ((two true) (positive false) (either true)) unsat ( two either never )";
    assert_eq!(replies(script), expected);
}

#[test]
fn unknown_has_a_reason_and_an_unchecked_candidate() {
    let script = "(declare-fun f (Int) Int) (declare-const n Int) (assert (= n 7))
        (assert (forall ((x Int)) (< (f x) (f (+ x 1)))))
        (check-sat) (get-info :reason-unknown) (get-model)";
    let replies = replies(script);
    assert!(
        replies.starts_with("unknown (:reason-unknown resourceout) (model ; unchecked"),
        "{replies}"
    );
    assert!(replies.contains("(define-fun n () Int 7)"), "{replies}");
}

#[test]
fn bad_commands_are_refused_with_their_place_and_cause() {
    let long_numeral = format!("(assert (> {} 0))", "9".repeat(1_000_000));
    let wide = format!("(declare-fun f ({}) Bool)", "Bool ".repeat(10_001));
    for (script, message) in [
        ("(assert p)", "1:9: unknown symbol `p`"),
        (
            "(declare-const x Int)\r\n  (assert (and x))",
            "2:16: expected a term of sort `Bool`, not `Int`",
        ),
        ("(declare-const x Int) (declare-const x Int)", "1:38: `x` is already declared"),
        (
            "(declare-fun f (Int) Int) (assert (= (f 1 2) 0))",
            "1:38: the number of arguments of `f` is 1, not 2",
        ),
        ("(declare-const s String)", "1:18: the theory of strings is not supported"),
        (
            "(assert (= (sin 0.0) 0.0))",
            "1:12: the theory of transcendental functions is not supported, and `sin`",
        ),
        ("(assert (= (^ 2 3) 8))", "1:12: exponentiation is not supported, and `^`"),
        ("(assert (= (bvredor #b1) #b1))", "1:12: the operator `bvredor` is not supported"),
        ("(assert ((_ at-most 1) true true))", "1:9: the theory of pseudo-Boolean constraints"),
        ("(assert (witness ((p Bool)) p))", "1:9: the choice operator is not supported"),
        (
            "(assert (select (lambda ((x Int)) true) 0))",
            "1:17: higher-order logic is not supported",
        ),
        ("(minimize 0)", "1:1: the command `minimize` is not supported"),
        ("(push) (set-option :global-declarations true)", "1:41: set this option before"),
        ("(declare-const x Int) (declare-const x Bool) (assert x)", "1:54: several functions `x`"),
        ("(declare-datatype D ((c (f Int)))) (declare-fun f (D) Int)", "1:49: `f` is already"),
        ("(declare-datatype D ((c (f Int)) (d (f Int))))", "1:38: `f` is already declared"),
        ("(declare-const s (Set Int))", "1:19: the theory of sets and relations is not supported"),
        ("(declare-datatype D ((c (d D))))", "1:19: "),
        ("(assert (not true)", "1:1: this `(` is never closed"),
        ("(echo “a”)", "1:7: this is a typographic quote"),
        ("; nothing", " it holds no command"),
        ("(pop)", "1:1: fewer levels were pushed"),
        ("(frobnicate)", "1:1: there is no command `frobnicate`"),
        (&long_numeral, "1:12: a numeral has at most 100000 digits"),
        (&wide, "1:14: a symbol takes at most 10000 arguments"),
    ] {
        let run = solve("--input smtlib", script);
        assert!(run.stdout.starts_with(&format!("(error \"<stdin>:{message}")), "{}", run.stdout);
        assert_eq!(run.exit, 2, "{message}");
    }
}

#[test]
fn a_rejected_assertion_rules_out_sat_until_it_is_popped() {
    let replies = replies(
        "(push) (assert nonsense) (check-sat) (assert false) (check-sat) (pop) (check-sat)",
    );
    assert!(replies.ends_with("unknown unsat sat"), "{replies}");
}

#[test]
fn any_blank_and_any_line_ending_will_do() {
    let script = "(declare-const p Bool) ; a comment\n (assert (and p (not p)))\n(check-sat)";
    for (blank, ending) in [("\t", "\r\n"), ("\u{A0}", "\r"), ("\u{2003}", "\n")] {
        assert_eq!(replies(&script.replace(' ', blank).replace('\n', ending)), "unsat");
    }
}

#[test]
fn deep_and_shared_terms_are_solved_or_refused() {
    let nested =
        |depth| format!("(assert {}true{})(check-sat)", "(not ".repeat(depth), ")".repeat(depth));
    assert_eq!(replies(&nested(100_001)), "unsat");
    assert!(replies(&nested(1_000_000)).contains("nested more than"));
    let doubling = "(let ((x (f x x))) ".repeat(200) + "(p x)" + &")".repeat(200);
    let declarations = "(declare-sort U) (declare-fun f (U U) U) (declare-fun p (U) Bool)";
    assert_eq!(
        replies(&format!("{declarations} (assert (forall ((x U)) {doubling})) (check-sat)")),
        "sat"
    );
    let sums = "(let ((x (+ x x))) ".repeat(200) + "(= x 1)" + &")".repeat(200);
    assert_eq!(replies(&format!("(assert (exists ((x Int)) {sums})) (check-sat)")), "unsat");
}

#[test]
fn a_rejected_command_leaves_nothing_behind() {
    let half_defined = "(define-funs-rec ((c () Bool) (d () Bool)) ((not c) oops))";
    let late = "(declare-const p Bool) (declare-const q Bool) (assert p)
        (check-sat-assuming (q (not p)))";
    let renamed = "(assert (and (! false :named a) oops)) (assert (! false :named a))";
    let endless = "(declare-datatype D ((c (d D))))";
    for (script, ending) in [
        (
            format!("{endless} (declare-datatype D ((c) (d))) (assert (= c d)) (check-sat)"),
            ") unsat",
        ),
        (format!("{half_defined} (check-sat)"), ") unknown"),
        (format!("{half_defined} (define-const c Bool false) (assert c) (check-sat)"), ") unsat"),
        (format!("{late} {half_defined} (get-unsat-assumptions)"), ") ((not p))"),
        (format!("{renamed} (check-sat) (get-unsat-core)"), ") unsat ( a )"),
    ] {
        let replies = replies(&script);
        assert!(replies.ends_with(ending) && replies.matches("(error").count() == 1, "{replies}");
    }
}
