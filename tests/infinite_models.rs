//! Problems without a finite model: definitions that arrive as axioms, sorts that must be infinite,
//! and recursive programs. Each model that is found must also survive `finitary check`.

mod support;

use support::{check, fixture, solve};

const LIST: &str = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
    (declare-const l L) (declare-const n Int)";
const LENGTH: &str = "(declare-fun len (L) Int) (assert (= (len nil) 0))
    (assert (forall ((h Int) (t L)) (= (len (cons h t)) (+ 1 (len t)))))";
const SORTED: &str = "(declare-fun sorted (L) Bool) (assert (sorted nil))
    (assert (forall ((x Int)) (sorted (cons x nil))))
    (assert (forall ((x Int) (y Int) (t L))
      (=> (<= x y) (=> (sorted (cons y t)) (sorted (cons x (cons y t)))))))
    (assert (forall ((z L)) (=> (sorted z) (or (= z nil) (exists ((x Int)) (= z (cons x nil)))
      (exists ((x Int) (y Int) (t L))
        (and (<= x y) (sorted (cons y t)) (= z (cons x (cons y t)))))))))";
const BOXES: &str = "(declare-sort B 0) (declare-fun box (Int) B) (declare-fun unbox (B) Int)
    (assert (forall ((i Int)) (= (unbox (box i)) i))) (declare-const b B)";

fn answer(script: &str, steps: u32) -> support::Run {
    let script = script.replace("(check-sat)", "") + "(check-sat) (get-model)";
    solve(&format!("--input smtlib --jobs 1 --step-limit {steps}"), script)
}

#[track_caller]
fn assert_model(script: &str) -> String {
    let run = answer(script, 30_000);
    assert_eq!((run.status(), run.stderr.as_str()), ("sat", ""), "{script}");
    assert_verdict(script, &run.stdout, "Verified");
    run.stdout
}

#[track_caller]
fn assert_no_model(script: &str) {
    let run = answer(script, 3000);
    assert!(matches!(run.status(), "unsat" | "unknown") && run.stderr.is_empty(), "{}", run.stdout);
}

#[track_caller]
fn assert_verdict(script: &str, model: &str, status: &str) {
    let run = check(script, model);
    assert_eq!(run.status(), status, "{script}\n{model}\n{}{}", run.stdout, run.stderr);
}

macro_rules! fixtures_with_models {
    ($($name:ident)+) => {$(
        #[test]
        fn $name() {
            assert_model(&fixture(concat!("counterexamples/", stringify!($name), ".smt2")));
        }
    )+};
}

fixtures_with_models! {
    boxed_integers bridge datatype_universal_model equations_on_lists monotone_function rec_axiom
    true_lemma unused_axiom word_universal_model
}

#[test]
fn equations_define_functions_that_terminate() {
    for script in [
        format!("{LIST} {LENGTH} (assert (= (len l) 3))"),
        format!(
            "{LIST} (declare-fun sum (L) Int) (assert (> (sum l) 7))
            (assert (forall ((x L)) (and (=> (= x nil) (= (sum x) 0))
              (forall ((h Int) (t L)) (=> (= x (cons h t)) (= (sum x) (+ h (sum t))))))))"
        ),
        "(declare-fun fib (Int) Int) (assert (= (fib 0) 0)) (assert (= (fib 1) 1))
        (assert (forall ((n Int)) (=> (>= n 0) (= (fib (+ n 2)) (+ (fib (+ n 1)) (fib n))))))
        (declare-const n Int) (assert (and (> n 0) (= (fib n) 8)))"
            .into(),
        "(declare-fun sum ((Array Int Int) Int Int) Int) (declare-const a (Array Int Int))
        (assert (forall ((a (Array Int Int)) (i Int) (j Int)) (=> (<= j i) (= (sum a i j) 0))))
        (assert (forall ((a (Array Int Int)) (i Int) (j Int))
          (=> (< i j) (= (sum a i j) (+ (select a i) (sum a (+ i 1) j))))))
        (assert (distinct (sum a 0 3) (sum a 1 3)))"
            .into(),
        "(declare-datatype N ((z) (s (p N)))) (declare-fun even (N) Bool) (declare-fun odd (N) Bool)
        (assert (even z)) (assert (not (odd z))) (declare-const n N)
        (assert (forall ((n N)) (= (even (s n)) (odd n))))
        (assert (forall ((n N)) (= (odd (s n)) (even n)))) (assert (odd (s (s n))))"
            .into(),
        "(declare-fun ack (Int Int) Int) (assert (forall ((m Int) (n Int)) (= (ack m n)
          (ite (<= m 0) (+ n 1) (ite (<= n 0) (ack (- m 1) 1) (ack (- m 1) (ack m (- n 1))))))))
        (assert (= (ack 1 2) 4))"
            .into(),
        "(declare-fun gcd (Int Int) Int) (declare-const n Int) (assert (= (gcd n 12) 4))
        (assert (forall ((a Int) (b Int)) (= (gcd a b) (ite (<= b 0) a (gcd b (mod a b))))))"
            .into(),
        "(declare-fun log (Int) Int) (declare-const n Int) (assert (= (log n) 2))
        (assert (forall ((n Int)) (= (log n) (ite (<= n 1) 0 (+ 1 (log (div n 2)))))))"
            .into(),
    ] {
        assert_model(&script);
    }
}

#[test]
fn a_body_may_have_quantifiers() {
    let body = "(ite ((_ is nil) x) true
        (and (forall ((i Int)) (=> (< 0 i (hd x)) (> (select a i) i))) (low (tl x))))";
    let goal = "(assert (and (low l) (not (low (cons 3 l))) ((_ is cons) l) (> (hd l) 1)))";
    for definition in [
        format!("(define-fun-rec low ((x L)) Bool {body})"),
        format!("(declare-fun low (L) Bool) (assert (forall ((x L)) (= (low x) {body})))"),
    ] {
        assert_model(&format!("{LIST} (declare-const a (Array Int Int)) {definition} {goal}"));
    }
}

#[test]
fn inductive_predicates_are_definitions() {
    assert_model(&format!("{LIST} {SORTED} (assert (and (sorted l) (not (sorted (cons n l)))))"));
    assert_no_model(&format!("{LIST} {SORTED} (assert (sorted (cons 2 (cons 1 l))))"));
    assert_model(
        "(declare-fun even (Int) Bool) (assert (even 0)) (declare-const n Int)
        (assert (forall ((n Int)) (=> (and (<= 0 n) (even n)) (even (+ n 2)))))
        (assert (forall ((z Int)) (=> (even z)
          (or (= z 0) (exists ((n Int)) (and (<= 0 n) (even n) (= z (+ n 2))))))))
        (assert (and (> n 2) (not (even n))))",
    );
}

#[test]
fn lemmas_are_proved_by_induction_and_false_ones_are_not() {
    let append = "(define-fun-rec app ((x L) (y L)) L
        (ite ((_ is nil) x) y (cons (hd x) (app (tl x) y))))";
    let with = |lemma: &str| {
        format!(
            "{LIST} {LENGTH} {append} (assert (forall ((x L) (y L)) {lemma})) (assert (= (len l) 1))"
        )
    };
    assert_model(&with("(= (len (app x y)) (+ (len x) (len y)))"));
    assert_model(&with("(= (app x nil) x)"));
    let factorial = fixture("counterexamples/rec_axiom.smt2");
    assert_model(&format!("{factorial} (assert (forall ((n Int)) (> (f n) 0)))"));
    assert_no_model(&format!("{factorial} (assert (forall ((n Int)) (< (f n) 100000)))"));
    assert_no_model(&with("(= (app x y) (app y x))"));
    assert_no_model(&with("(< (len x) 50)"));
}

#[test]
fn the_checker_proves_lemmas_about_integers_and_no_false_variant() {
    let definitions = "(define-fun-rec fib ((n Int)) Int
          (ite (<= n 0) 0 (ite (= n 1) 1 (+ (fib (- n 1)) (fib (- n 2))))))
        (define-fun-rec log ((n Int)) Int (ite (<= n 1) 0 (+ 1 (log (div n 2)))))";
    let steps = "(forall ((k Int)) (=> (<= 0 k) (<= (select a k) (select a (+ k 1)))))";
    let model = format!("({definitions})");
    for (lemma, right, wrong) in [
        ("(= (* (+ x y) (+ x y)) (+ (* x x) (* ? x y) (* y y)))", "2", "3"),
        ("(=> (<= ? x y) (<= (* x x) (* y y)))", "0", "(- 1)"),
        ("(=> (<= x y) (? (log x) (log y)))", "<=", "="),
        ("(=> (<= 0 x y) (? (fib x) (fib y)))", "<=", "="),
        (&format!("(=> (and {steps} (<= ? x y)) (<= (select a x) (select a y)))"), "0", "(- 1)"),
    ] {
        let problem = |part| {
            let lemma = lemma.replace('?', part);
            format!(
                "{definitions} (assert (forall ((n Int)) (<= 0 (fib n))))
                (assert (forall ((a (Array Int Int)) (x Int) (y Int)) {lemma}))"
            )
        };
        assert_verdict(&problem(right), &model, "Verified");
        let status = check(&problem(wrong), &model).status().to_owned();
        assert!(status == "FailedVerified" || status == "NotVerified", "{lemma}: {status}");
    }
}

#[test]
fn equations_without_a_solution_give_no_model() {
    let declarations = "(declare-fun f (Int) Int) (declare-const n Int) (assert (> n 0))";
    for equations in [
        "(assert (forall ((x Int)) (= (f x) (+ 1 (f (* x x))))))",
        "(assert (forall ((x Int)) (= (f x) (ite (< x 900) 0 (+ 1 (f (- 2000 x)))))))",
        "(assert (forall ((x Int)) (=> (> x 0) (= (f x) (+ 1 (f (- x 1)))))))
        (assert (forall ((x Int)) (=> (> x 900) (= (f x) (f (- x 1))))))",
    ] {
        assert_no_model(&format!("{declarations} {equations}"));
    }
    assert_no_model(
        "(declare-codatatypes ((S 0)) (((stop) (more (rest S))))) (declare-fun len (S) Int)
        (assert (= (len stop) 0)) (assert (forall ((s S)) (= (len (more s)) (+ 1 (len s)))))",
    );
}

#[test]
fn a_definition_that_is_not_shown_to_terminate_leaves_a_candidate() {
    let script = "(declare-fun steps (Int) Int) (assert (= (steps 4) 2))
        (assert (! (forall ((n Int)) (= (steps n) (ite (<= n 1) 0
          (+ 1 (steps (ite (= (mod n 2) 0) (div n 2) (+ (* 3 n) 1))))))) :named collatz))";
    let run = answer(script, 20_000);
    assert_eq!(run.status(), "unknown");
    assert!(run.stdout.contains("all assertions but perhaps collatz"), "{}", run.stdout);
}

#[test]
fn injections_make_a_sort_a_datatype() {
    let model = assert_model(&format!("{BOXES} (assert (distinct (box (unbox b)) b))"));
    assert!(model.contains("(declare-datatypes ((B 0))"), "{model}");
    assert_model(&format!(
        "{BOXES} (assert (forall ((u B)) (= (box (unbox u)) u))) (assert (> (unbox b) 4))"
    ));
    assert_model(
        "(declare-sort P 1) (declare-fun pair (Int Int) (P Int)) (declare-const p (P Int))
        (declare-fun left ((P Int)) Int) (declare-fun right ((P Int)) Int)
        (assert (forall ((x Int) (y Int)) (and (= (left (pair x y)) x) (= (right (pair x y)) y))))
        (assert (< (left p) (right p)))",
    );
    assert_model(
        "(declare-sort U 0) (declare-fun f (Int) U) (declare-const u U)
        (assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y)))) (assert (= u (f 3)))",
    );
}

#[test]
fn a_session_goes_on_around_an_infinite_model() {
    let script = format!(
        "{BOXES} (assert (= b (box 4))) (check-sat) (get-value ((unbox b) (div (unbox b) 0)))
        (get-value ((box 7))) (assert (forall ((u B)) (= u b))) (check-sat)"
    );
    let run = solve("--input smtlib --step-limit 30000", script);
    let expected = "sat\n(((unbox b) 4)\n ((div (unbox b) 0) 0))\n(((box 7) (@box 7)))\nunsat\n";
    assert_eq!(run.stdout, expected);
}

#[test]
fn a_limit_on_sizes_rules_out_infinite_sorts() {
    let script = format!("{BOXES} (check-sat)");
    assert_ne!(solve("--input smtlib --step-limit 2000 --max-size 3", script).status(), "sat");
}

#[test]
fn functions_may_be_piecewise_linear() {
    for law in [
        "(forall ((x Int)) (> (f x) x))",
        "(forall ((x Int) (y Int)) (=> (< x y) (< (f x) (f y))))",
        "(forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y)))",
        "(forall ((x Real)) (> (g x) x))",
    ] {
        assert_model(&format!(
            "(declare-fun f (Int) Int) (declare-fun g (Real) Real) (assert {law})"
        ));
    }
}

#[test]
fn infinite_models_of_tptp_problems_are_read_back() {
    for problem in [
        "tff(f,type,f: $int > $int). tff(a,axiom,![X: $int]: $less(X,f(X))).",
        "tff(f,type,f: $int > $int). tff(c,conjecture,f(3) = f(0)).
        tff(a,axiom,![X: $int]: ($less(0,X) => f(X) = $sum(X,f($difference(X,1))))).",
        "tff(b,type,b: $tType). tff(i,type,in: $int > b). tff(o,type,out: b > $int).
        tff(a,axiom,![X: $int]: out(in(X)) = X). tff(c,conjecture,in(1) = in(2)).",
    ] {
        for format in ["tstp", "json", "smtlib"] {
            let run = solve(&format!("--input tptp --step-limit 30000 --output {format}"), problem);
            assert_verdict(problem, &run.stdout, "Verified");
        }
    }
}

#[test]
fn narrowing_finds_long_inputs() {
    let program = format!(
        "{LIST} {LENGTH} (define-fun-rec alternates ((x L) (last Int)) Bool (ite ((_ is nil) x) true
          (and (distinct (hd x) last) (<= 0 (hd x) 1) (alternates (tl x) (hd x)))))"
    );
    assert_model(&format!("{program} (assert (and (= (len l) 100) (alternates l 0)))"));
    let property = "(forall ((x L)) (=> (= (len x) 40) (not (alternates x 0))))";
    assert_eq!(answer(&format!("{program} (assert (not {property}))"), 30_000).status(), "sat");
}

#[test]
fn the_checker_rejects_a_corrupted_definition() {
    let problem = format!("{LIST} {LENGTH}");
    for (step, status) in [
        ("(+ 1 (len (tl x)))", "Verified"),
        ("(+ 2 (len (tl x)))", "FailedVerified"),
        ("(ite (= (hd x) 77) 0 (+ 1 (len (tl x))))", "FailedVerified"),
        ("(len (cons 0 x))", "NotVerified"),
    ] {
        let model = format!("((define-fun-rec len ((x L)) Int (ite ((_ is nil) x) 0 {step})))");
        assert_verdict(&problem, &model, status);
    }
}

#[test]
fn the_checker_takes_no_recursion_on_trust_that_the_problem_does_not_state() {
    for body in ["(+ 1 (f x))", "(ite (= x 0) 0 (+ 1 (f (- x 1))))", "(ite (< x 0) 0 (f (+ x 1)))"]
    {
        let problem =
            format!("(declare-fun f (Int) Int) (assert (forall ((x Int)) (= (f x) {body})))");
        assert_verdict(
            &problem,
            &format!("((define-fun-rec f ((x Int)) Int {body}))"),
            "NotVerified",
        );
    }
}

#[test]
fn the_checker_takes_the_least_solution_of_an_inductive_predicate() {
    let model = "((define-fun-rec reaches ((x Int)) Bool
        (and (<= 0 x 5) (or (reaches (mod (+ x 2) 6)) (= x 0)))))";
    for (claim, status) in [
        ("(and (reaches 0) (reaches 2) (reaches 4) (not (reaches 1)))", "Verified"),
        ("(reaches 3)", "FailedVerified"),
    ] {
        assert_verdict(
            &format!("(declare-fun reaches (Int) Bool) (assert {claim})"),
            model,
            status,
        );
    }
    let wrong = "((define-fun-rec sorted ((x L)) Bool (or ((_ is nil) x) ((_ is nil) (tl x))
        (and (< (hd x) (hd (tl x))) (sorted (tl x))))))";
    assert_verdict(&format!("{LIST} {SORTED}"), &wrong.replace('<', "<="), "Verified");
    assert_verdict(&format!("{LIST} {SORTED}"), wrong, "FailedVerified");
}

#[test]
fn the_checker_rejects_a_corrupted_datatype() {
    let model = |fields: &str, image: &str, inverse: &str| {
        format!(
            "((declare-datatypes ((B 0)) (((c {fields})))) (define-fun box ((i Int)) B (c {image}))
            (define-fun unbox ((u B)) Int {inverse}))"
        )
    };
    assert_verdict(BOXES, &model("(d Int)", "i", "(d u)"), "Verified");
    assert_verdict(BOXES, &model("(d Int)", "(abs i)", "(d u)"), "FailedVerified");
    assert_verdict(BOXES, &model("(d Bool)", "(= i 1)", "(ite (d u) 1 0)"), "FailedVerified");
    let empty = check(BOXES, "((declare-datatypes ((B 0)) (((c (d B))))))");
    assert!(empty.stderr.contains("no finite value"), "{}", empty.stderr);
}

#[test]
fn the_checker_rejects_corrupted_values_and_thresholds() {
    for (name, model) in [
        ("datatype_universal_model", "((define-fun t () Tree (fork (fork leaf leaf) leaf)))"),
        ("word_universal_model", "((define-fun cap () (_ BitVec 32) #xfffffffe))"),
        ("monotone_function", "((define-fun level ((x Int)) Int (ite (<= 5 x 900) 1 0)))"),
    ] {
        assert_verdict(&fixture(&format!("counterexamples/{name}.smt2")), model, "FailedVerified");
    }
}

#[test]
fn the_checker_decides_laws_of_bit_vectors() {
    for (law, status) in [
        ("(= (bvsub (bvadd x y) y) x)", "Verified"),
        ("(= (bvadd (bvand x y) (bvor x y)) (bvadd x y))", "Verified"),
        ("(exists ((z (_ BitVec 32))) (= (bvadd x z) y))", "Verified"),
        ("(= (bvurem x #x00000008) (bvand x #x00000007))", "Verified"),
        ("(= (bvmul x #x00000004) (bvshl x #x00000002))", "Verified"),
        ("(bvule x (bvadd x y))", "FailedVerified"),
        ("(exists ((z (_ BitVec 32))) (= (bvadd z z) y))", "FailedVerified"),
    ] {
        let problem = format!("(assert (forall ((x (_ BitVec 32)) (y (_ BitVec 32))) {law}))");
        assert_verdict(&problem, "()", status);
    }
}
