//! Polymorphic SMT-LIB, realizations, and the candidates and small numbers that clients show.

mod support;

use support::solve;

const LISTS: &str = "(declare-datatype List (par (a) ((nil) (cons (head a) (tail (List a))))))
    (define-fun-rec len (par (a) ((l (List a))) Int
        (match l ((nil 0) ((cons x r) (+ 1 (len r)))))))";

/// The replies, with each run of blanks as one space.
fn replies(flags: &str, script: &str) -> String {
    let run = solve(&format!("--input smtlib --step-limit 3000 {flags}"), script);
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn verdict(script: &str) -> String {
    replies("", &format!("{script} (check-sat)"))
}

#[test]
fn definitions_have_models_at_each_instance() {
    let script = format!(
        "{LISTS} (declare-const p (List Bool)) (declare-const n (List Int))
        (assert (= (len p) 1 (- (len n) 1))) (check-sat) (get-value ((len p) (len n)))
        (push) (assert (= p (as nil (List Bool)))) (check-sat) (pop) (check-sat)"
    );
    assert_eq!(replies("", &script), "sat (((len p) 1) ((len n) 2)) unsat sat");
}

#[test]
fn an_axiom_refutes_at_the_sorts_that_are_used() {
    let identity = "(declare-sort-parameter A) (declare-fun id (A) A)
        (assert (forall ((x A)) (= (id x) x)))";
    assert_eq!(verdict(&format!("{identity} (assert (distinct (id 1) 1))")), "unsat");
    assert_eq!(verdict(&format!("{identity} (assert (id (= (id 1) 1)))")), "sat");
    assert_eq!(verdict(&format!("{identity} (assert-not (forall ((x A)) (= x (id x))))")), "unsat");
}

#[test]
fn copies_of_other_axioms_give_no_model() {
    // It is false of a sort with one element, though the script has none.
    let script = "(assert (par (a) (! (exists ((x a) (y a)) (distinct x y)) :named two)))
        (check-sat) (get-model)";
    let replies = replies("", script);
    assert!(replies.starts_with("unknown") && replies.contains("but perhaps two"), "{replies}");
}

#[test]
fn a_sort_parameter_that_nothing_determines_is_an_error() {
    for script in [
        "(declare-fun any (par (a) () a)) (assert (= any any))",
        "(define-fun p (par (a) () Bool (forall ((x a) (y a)) (= x y))))",
        "(declare-sort-parameter A) (declare-const c A) (check-sat-assuming ((= (as c A) (as c A))))",
    ] {
        assert!(replies("", script).starts_with("(error"), "{script}");
    }
}

/// `twice` is only said to be even.
const TWICE: &str = "(realize :definitions ((define-fun My.twice ((x Int)) Int (* 2 x)))
        :functions ((twice My.twice)) :axioms (even))
    ;; twice
    (declare-fun f (Int) Int)
    ;; even
    (assert (forall ((x Int)) (= (mod (f x) 2) 0)))
    (declare-const c Int)";

#[test]
fn models_come_from_the_realization_and_refutations_from_the_script() {
    let script = format!("{TWICE} (assert (= (f c) 14)) (check-sat) (get-value (c))");
    assert_eq!(replies("", &script), "sat ((c 7))");
    assert_eq!(verdict(&format!("{TWICE} (assert (= (f c) 15))")), "unsat");
    assert_eq!(verdict(&format!("{TWICE} (assert (= (f 1) 4))")), "unknown");
}

#[test]
fn an_axiom_stays_where_its_name_or_its_function_is_in_doubt() {
    let namesake = format!("{TWICE}\n;; even\n(assert (= (f c) (* 2 c) 1))");
    assert_eq!(replies("--goal model", &format!("{namesake} (check-sat)")), "unsat");
    let undeclared = TWICE.replace(";; twice", ";; other");
    let script = format!("{undeclared} (assert (= (f c) 15)) (check-sat)");
    assert_eq!(replies("--goal model", &script), "unsat");
}

#[test]
fn a_free_function_may_not_tell_representatives_apart() {
    let parity = "(realize
            :definitions ((declare-datatype P ((mk (n Int))))
                (define-fun same ((a P) (b P)) Bool (= (mod (n a) 2) (mod (n b) 2))))
            :sort P :equivalence same)
        (declare-sort P 0) (declare-const a P) (declare-const b P) (declare-fun p (P) Bool)";
    assert_eq!(verdict(&format!("{parity} (assert (not (= a b)))")), "sat");
    assert_eq!(verdict(&format!("{parity} (assert (and (p a) (not (p b))))")), "unknown");
}

#[test]
fn a_recursive_function_takes_a_lambda() {
    let script = "(realize)
        (define-fun-rec sum ((f (Array Int Int)) (n Int)) Int
            (ite (<= n 0) 0 (+ (select f n) (sum f (- n 1)))))
        (declare-fun plus (Int) (Array Int Int))
        (assert (forall ((k Int) (i Int)) (= (select (plus k) i) (+ k i))))
        (declare-const k Int) (assert (= (sum (plus k) 3) 21))
        (check-sat) (get-value (k)) (assert (> k 0)) (check-sat)";
    assert_eq!(replies("", script), "sat ((k 5)) sat");
}

#[test]
fn an_inductive_predicate_that_may_not_be_least_gives_no_model() {
    let script = "(realize :inversion-suffix _inversion)
        (declare-sort T 0) (declare-fun p (T) Bool) (declare-fun f (T) T) (declare-const c T)
        ;; p_inversion
        (assert (forall ((x T)) (=> (p x) (p (f x)))))";
    assert_eq!(verdict(&format!("{script} (assert (p c))")), "unknown");
    assert_eq!(verdict(&format!("{script} (assert (forall ((x T)) (not (p x))))")), "sat");
}

#[test]
fn recursion_through_another_predicate_or_the_same_atom_gives_no_model() {
    let declarations = "(realize :inversion-suffix _inversion)
        (declare-fun p (Int) Bool) (declare-fun q (Int) Bool) (assert (p 0))";
    for inversions in [
        ";; p_inversion\n(assert (forall ((x Int)) (=> (p x) (q x))))
         ;; q_inversion\n(assert (forall ((x Int)) (=> (q x) (p x))))",
        ";; p_inversion\n(assert (forall ((x Int)) (=> (p x) (and (p x) (q x)))))",
        ";; p_inversion\n(assert true)",
    ] {
        assert_eq!(verdict(&format!("{declarations}\n{inversions}")), "unknown", "{inversions}");
    }
    let plain = ";; p_inversion\n(assert (forall ((x Int)) (=> (p x) (q x))))";
    assert_eq!(verdict(&format!("{declarations}\n{plain}")), "sat");
}

#[test]
fn reducing_a_lambda_leaves_a_shared_closed_formula_alone() {
    let script = "(realize)
        (declare-const f (Array Int Bool)) (declare-fun p (Int) Bool) (declare-const k Int)
        (assert (let ((c (forall ((y Int)) (p y)))) (forall ((x Int)) (= (select f x) c))))
        (assert (not (p 1))) (assert (select f k))";
    assert_eq!(verdict(script), "unsat");
}

#[test]
fn a_selector_of_another_constructor_cannot_tell_representatives_apart() {
    let script = "(realize :definitions (
            (declare-datatype unit ((one) (other))) (define-fun same ((s unit) (u unit)) Bool true))
            :sort unit :equivalence same)
        (declare-sort unit 0) (declare-const s unit) (declare-const u unit)
        (declare-datatype D ((A (a unit)) (B (b Int))))
        (assert (= s u)) (assert (distinct (b (A s)) (b (A u))))";
    assert_eq!(verdict(script), "unsat");
}

#[test]
fn a_candidate_names_the_lemma_that_cannot_be_decided() {
    let script = "(declare-const n Int) (assert (= n 4))
        (assert (! (forall ((x Int) (y Int)) (=> (< 0 y) (distinct (* x x) (* 2 y y)))) :named root))
        (check-sat) (get-info :reason-unknown) (get-model)";
    let replies = replies("--stop-at-candidate", script);
    assert!(replies.starts_with("unknown (:reason-unknown incomplete)"), "{replies}");
    assert!(replies.contains("but perhaps root (define-fun n () Int 4)"), "{replies}");
}

#[test]
fn a_model_that_will_be_read_has_small_numbers() {
    let script = format!(
        "(set-option :produce-models true) {LISTS} (declare-const l (List Int))
        (declare-const big Int) (assert (= big 1000000)) (assert (= (len l) 2))
        (assert (distinct (head l) (head (tail l)))) (check-sat)
        (get-value ((<= (+ (abs (head l)) (abs (head (tail l)))) 10) big))"
    );
    assert!(replies("", &script).ends_with("10) true) (big 1000000))"));
}
