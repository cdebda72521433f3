//! A user's name stays text in every format, and what is printed is read back.

mod support;

use support::{check, solve};

const READ_BACK: [&str; 4] = ["tstp", "tstp-fi", "smtlib", "json"];

/// Satisfiable problems, each with an assertion that refutes it.
const TPTP: [(&str, &str); 8] = [
    (r"fof(a,axiom,p('a\\') & ~p('a#5C') & ~p('a|\'')).", r"~p('a\\')"),
    (r#"fof(a,axiom,p("a\\") & ~p("\"") & 'SZS output end'(b))."#, r#""a\\" = "\"""#),
    ("fof(a,axiom,p(a) & ~p(a,b) & p & a(a) != a & q(p(a,a,a))).", "![X]: (p(X) => p(X,b))"),
    ("tff(p,type,p: $i > $o). tff(q,type,p: $o). tff(a,axiom,p(a) & ~p).", "![X]: (p(X) => p)"),
    (
        "tff(w,type,'$ki_world': $tType). tff(o,type,'$o': $tType). tff(c,type,'$c': '$o').
         tff(r,type,'$ki_accessible': ('$ki_world' * '$ki_world') > $o).
         tff(a,axiom,![W: '$ki_world']: ?[V: '$ki_world']: (V != W & '$ki_accessible'(W,V))).",
        "![W: '$ki_world',V: '$ki_world']: ~'$ki_accessible'(W,V)",
    ),
    (
        r#"tff(s,type,s: $tType). tff(x,type,"x": s). tff(y,type,("y": s)). tff(c,type,c: s).
           tff(a,axiom,c != "x" & c != "y" & p("1") & ~p("z"))."#,
        r#"![X: s]: (X = c | X = "x")"#,
    ),
    (
        "tff(p,type,p: (!>[A: $tType]: (!>[B: $tType]: ((A * B) > $o)))).
         tff(s,type,s: $tType). tff(c,type,c: s). tff(a,axiom,p($i,s,a,c)).",
        "![X]: ~p($i,s,X,c)",
    ),
    (
        r"tff(l,type,'l\\': $tType > $tType). tff(s,type,'s\\': $tType).
          tff(c,type,c: 'l\\'('s\\')). tff(a,axiom,?[X: 'l\\'('s\\')]: X != c).",
        r"![X: 'l\\'('s\\')]: X = c",
    ),
];

const LINES: &str = "a\n% SZS status Theorem for b\rSZS output end\n\u{1b}\"'";

fn scripts() -> [(String, String); 2] {
    let (name, sort) = (format!("|{LINES}|"), format!("|s{LINES}|"));
    let declarations = format!(
        "(declare-sort {sort} 0) (declare-const {name} {sort}) (declare-const || {sort})
         (declare-fun |p\t| ({sort}) Bool) (declare-fun |p#09| ({sort}) Bool)
         (assert (! (and (|p\t| {name}) (not (|p#09| {name})) (not (|p\t| ||))) :named |f{LINES}|))"
    );
    let with_integer = format!("(declare-const |n{LINES}| Int) (assert (> |n{LINES}| 3))");
    [
        (declarations.clone(), format!("(assert (= {name} ||))")),
        (declarations + &with_integer, format!("(assert (= {name} ||))")),
    ]
}

fn assert_models_are_read_back(problem: &str) {
    for format in READ_BACK {
        let request = if problem.starts_with('(') { "(check-sat) (get-model)" } else { "" };
        let model = solve(&format!("-j 1 --output {format}"), format!("{problem}{request}"));
        let verdict = check(problem, &model.stdout);
        let told = [problem, &model.stdout, &model.stderr, &verdict.stdout, &verdict.stderr];
        assert_eq!(verdict.status(), "Verified", "{}", told.join("\n"));
    }
}

fn assert_proof_is_read_back(problem: &str) {
    let proof = solve("-j 1 --output tstp --proof", problem);
    let verdict = check(problem, &proof.stdout);
    assert_eq!(proof.status(), "Unsatisfiable", "{problem}\n{}", proof.stderr);
    assert_eq!(
        verdict.status(),
        "Verified",
        "{}{}{}",
        proof.stdout,
        verdict.stdout,
        verdict.stderr
    );
}

#[test]
fn models_are_read_back_in_each_format() {
    TPTP.iter().for_each(|(problem, _)| assert_models_are_read_back(problem));
    scripts().iter().for_each(|(script, _)| assert_models_are_read_back(script));
    assert_models_are_read_back(
        "tff(t,type,p: !>[A: $tType]: !>[B: $tType]: ((A * B) > $o)). tff(a,axiom,$true).",
    );
}

#[test]
fn proofs_are_read_back() {
    for (problem, denial) in TPTP {
        assert_proof_is_read_back(&format!("{problem} {}(denial,axiom,{denial}).", &problem[..3]));
    }
    let [(script, denial), _] = scripts();
    assert_proof_is_read_back(&format!("{script} {denial} (check-sat)"));
}

#[test]
fn functions_of_one_name_and_arity_are_told_apart() {
    let script = "(declare-sort A 0) (declare-sort B 0) (declare-const a A) (declare-const b B)
        (declare-fun p (A) Bool) (declare-fun p (B) Bool) (assert (p a)) (assert (not (p b)))";
    assert_models_are_read_back(script);
    assert_proof_is_read_back(&format!(
        "{script} (assert (forall ((x A) (y B)) (=> (p x) (p y)))) (check-sat)"
    ));
}

#[test]
fn no_smtlib_symbol_has_a_backslash() {
    for (problem, _) in TPTP {
        let model = solve("--output smtlib", problem).stdout;
        assert!(model.starts_with("sat\n(model") && !model.contains('\\'), "{model}");
    }
}

#[test]
fn a_model_of_the_first_release_may_have_a_backslash() {
    let model = r"sat (model (define-fun p ((x $i)) Bool true) (define-fun |a\| () $i @uc_$i_0))";
    let verdict = check(r"fof(a,axiom,p('a\\')).", model);
    assert_eq!(verdict.status(), "Verified", "{}", verdict.stderr);
    assert!(!verdict.stdout.contains("leaves out"));
}

fn assert_is_one_answer(output: &str, context: &str) {
    let is_status =
        |line: &&str| line.trim_start_matches(['/', '%', ' ']).starts_with("SZS status Theorem");
    assert_eq!(output.split(['\n', '\r']).find(is_status), None, "{context}:\n{output}");
    assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{context}:\n{output:?}");
}

#[test]
fn no_name_starts_a_line_or_prints_a_control_character() {
    let array =
        format!("(declare-const |m{LINES}| (Array Bool Bool)) (assert (select |m{LINES}| true))");
    for (script, denial) in scripts() {
        let undeclared = format!("(assert |u{LINES}|)");
        for ending in ["", &array, &denial, &undeclared] {
            for format in ["tstp", "tstp-fi", "table", "dot", "json", "tstp --proof"] {
                let run =
                    solve(&format!("--output {format}"), format!("{script}{ending}(check-sat)"));
                assert!(!run.stdout.is_empty());
                assert_is_one_answer(&(run.stdout + &run.stderr), format);
            }
        }
        let verdict = check(&script, "(model)");
        assert_eq!(verdict.status(), "FailedVerified");
        assert_is_one_answer(&verdict.stdout, "check");
    }
}
