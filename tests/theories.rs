//! Each theory decides what its definition says, with no peer to ask.

mod support;

use support::solve;

/// Each case is some assertions, and whether they can hold together.
fn decide(declarations: &str, cases: &[(&str, &str)]) {
    for (formula, expected) in cases {
        let script = format!("{declarations} (assert (and {formula})) (check-sat)");
        let run = solve("--input smtlib --step-limit 300000", script);
        assert_eq!((run.stdout.trim(), run.stderr.as_str()), (*expected, ""), "{formula}");
    }
}

const NUMBERS: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
    (declare-const r Real) (declare-const s Real) (declare-fun f (Int) Int)";

#[test]
fn linear_arithmetic_is_exact() {
    decide(
        NUMBERS,
        &[
            ("(< 0 (* 3 r) 1)", "sat"),
            ("(< 0 (* 3 x) 3)", "unsat"),
            ("(< r s) (< s r)", "unsat"),
            ("(= (+ (* 6 x) (* 10 y)) 7)", "unsat"),
            ("(= (+ (* 6 x) (* 10 y) (* 15 z)) 7)", "sat"),
            ("(< 0 (+ x y) 3) (= x (* 3 z)) (= y (* 6 (f 0)))", "unsat"),
            ("(< 9223372036854775807 x 9223372036854775809)", "sat"),
            ("(< 9223372036854775807 (* 2 x) 9223372036854775808)", "unsat"),
            (
                "(= x (- 7)) (not (and (= (div x 2) (- 4)) (= (mod x (- 2)) 1) (= (abs x) 7)))",
                "unsat",
            ),
            ("(= (div x 0) 5) (= (mod x 0) 6) (= (/ r 0) 7)", "sat"),
            ("(= x y) (distinct (div x 0) (div y 0))", "unsat"),
            ("(> (to_int r) r)", "unsat"),
            ("(is_int (* 2 r)) (not (is_int r))", "sat"),
            ("(is_int (/ r (- 2))) (not (is_int r))", "unsat"),
            ("(<= 1 x 2) (distinct (f x) (f 1) (f 2))", "unsat"),
        ],
    );
}

#[test]
fn products_are_refined_and_never_guessed() {
    decide(
        NUMBERS,
        &[
            ("(= (* x y) 12) (< 2 x y)", "sat"),
            ("(< (* r r) 0)", "unsat"),
            ("(< 3 (* r s))", "sat"),
            ("(> x 0) (> y 0) (< (* x y) x)", "unsat"),
            ("(exists ((n Int)) (and (> n 0) (= (* n n) n)))", "sat"),
            ("(= (* r r) 2)", "unknown"),
        ],
    );
}

#[test]
fn arrays_are_extensional_over_any_index_sort() {
    let declarations = "(declare-sort U 0) (declare-const u U) (declare-const i Int)
        (declare-const a (Array Int Int)) (declare-const b (Array Int Int))
        (declare-fun p (Int) (Array Bool Bool)) (declare-const q (Array U Bool))";
    decide(
        declarations,
        &[
            ("(distinct a (store a i (select a i)))", "unsat"),
            ("(distinct a b) (= (store a i 0) (store b i 0))", "sat"),
            (
                "(= ((as const (Array Int Int)) 0) (store ((as const (Array Int Int)) 1) i 0))",
                "unsat",
            ),
            ("(exists ((k Int)) (distinct ((as const (Array Int Int)) 2) (store a k k)))", "sat"),
            ("(distinct (p 1) (p 2) (p 3) (p 4))", "sat"),
            ("(distinct (p 1) (p 2) (p 3) (p 4) (p 5))", "unsat"),
            (
                "(= q ((as const (Array U Bool)) true)) (= (store q u false) ((as const (Array U Bool)) false))",
                "sat",
            ),
            ("(forall ((v U)) (= u v)) (distinct q (store q u true) (store q u false))", "unsat"),
        ],
    );
}

#[test]
fn datatypes_are_freely_generated() {
    let declarations = "(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
        (declare-datatypes ((Tree 0) (Forest 0))
            (((node (kids Forest))) ((bare) (grow (first Tree) (others Forest)))))
        (declare-datatype Pair ((pair (left Bool) (right Bool))))
        (declare-const l (List Int)) (declare-const t Tree) (declare-fun p (Int) Pair)";
    decide(
        declarations,
        &[
            ("(= l (cons 1 l))", "unsat"),
            ("(= t (node (grow t bare)))", "unsat"),
            ("(= (cons 1 l) (cons 2 l))", "unsat"),
            ("((_ is nil) l) (= (head l) 3)", "sat"),
            ("(not ((_ is nil) l)) (not ((_ is cons) l))", "unsat"),
            ("(= 4 (match l ((nil 0) ((cons h rest) (+ h 1)))))", "sat"),
            ("(distinct (p 1) (p 2) (p 3) (p 4))", "sat"),
            ("(distinct (p 1) (p 2) (p 3) (p 4) (p 5))", "unsat"),
            ("(forall ((q Pair)) (exists ((n Int)) (and (<= 0 n 2) (= (p n) q))))", "unsat"),
        ],
    );
}

#[test]
fn bit_vectors_wrap_around() {
    let declarations = "(declare-const x (_ BitVec 8)) (declare-const y (_ BitVec 8))";
    decide(
        declarations,
        &[
            ("(bvult (bvadd x #x01) x)", "sat"),
            ("(= (bvmul x #x02) #x01)", "unsat"),
            ("(= (bvmul x #x03) #x01)", "sat"),
            ("(distinct (bvudiv x #x00) #xff)", "unsat"),
            ("(distinct x (bvadd (bvmul (bvsdiv x y) y) (bvsrem x y)))", "unsat"),
            ("(distinct x (concat ((_ extract 7 3) x) ((_ extract 2 0) x)))", "unsat"),
            ("(forall ((z (_ BitVec 8))) (bvsle z x))", "sat"),
            ("(forall ((z (_ BitVec 8))) (bvslt z x))", "unsat"),
        ],
    );
}

#[test]
fn numeric_quantifiers_are_never_made_finite() {
    decide(
        NUMBERS,
        &[
            ("(> x 3) (forall ((i Int)) (=> (<= 0 i x) (= (f i) (* 2 i))))", "sat"),
            (
                "(> x 2) (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j) (<= j x)) (< (f i) (f j))))",
                "sat",
            ),
            (
                "(forall ((i Int)) (=> (<= 0 i 4) (< (f i) (f (+ i 1))))) (< (f 5) (+ (f 0) 5))",
                "unsat",
            ),
            ("(forall ((i Int)) (= (f i) (+ i x))) (= (f 2) 7)", "sat"),
            ("(forall ((i Int)) (>= (f i) 0)) (> (f x) 3)", "sat"),
            ("(forall ((i Int)) (<= i x))", "unsat"),
            ("(forall ((t Real)) (distinct (abs t) (- r t)))", "sat"),
            ("(forall ((i Int)) (exists ((j Int)) (or (= i (* 2 j)) (= i (+ (* 2 j) 1)))))", "sat"),
            ("(forall ((i Int)) (exists ((j Int)) (= i (* 2 j))))", "unsat"),
            ("(< r s) (forall ((t Real)) (or (<= t r) (<= s t)))", "unsat"),
        ],
    );
}

#[test]
fn a_wide_disjunction_under_a_quantifier_is_not_multiplied_out() {
    let cases: String =
        (0..40).map(|n| format!("(and (> (f {n}) x) (> (f (+ i {n})) y))")).collect();
    decide(NUMBERS, &[(&format!("(forall ((i Int)) (or {cases}))"), "sat")]);
}

#[test]
fn a_call_that_the_checker_cannot_decide_gives_no_model() {
    let script = "(declare-fun square (Int) Bool)
        (assert (forall ((n Int)) (= (square n) (exists ((y Int)) (= (* y y) n)))))
        (assert (exists ((x Int)) (not (square (+ 1000006000009 (- (* x x) (* x x)))))))
        (check-sat)";
    assert!(matches!(
        solve("--input smtlib --step-limit 20000", script).status(),
        "unsat" | "unknown"
    ));
}

#[test]
fn recursion_is_unfolded_where_a_model_needs_it() {
    let declarations = "(declare-const n Int)
        (define-fun-rec sum ((k Int)) Int (ite (<= k 0) 0 (+ k (sum (- k 1)))))
        (define-funs-rec ((even ((k Int)) Bool) (odd ((k Int)) Bool))
            ((ite (<= k 0) true (odd (- k 1))) (ite (<= k 0) false (even (- k 1)))))";
    decide(
        declarations,
        &[
            ("(= (sum n) 21)", "sat"),
            ("(distinct (sum 4) 10)", "unsat"),
            ("(odd n) (> n 4)", "sat"),
            ("(even 3)", "unsat"),
        ],
    );
}

#[test]
fn cardinality_literals_bound_a_sort_both_ways() {
    let declarations = "(declare-sort U 0) (declare-sort V 0) (declare-fun f (U) V)
        (declare-const a U) (declare-const b U) (declare-const c U)";
    let injective = "(forall ((x U) (y U)) (=> (= (f x) (f y)) (= x y)))";
    decide(
        declarations,
        &[
            ("(_ fmf.card U 2) (distinct a b c)", "unsat"),
            ("(fmf.card a 3) (distinct a b c)", "sat"),
            ("(not (_ fmf.card U 1)) (forall ((x U)) (= x a))", "unsat"),
            (&format!("{injective} (not (_ fmf.card U 3)) (_ fmf.card V 4)"), "sat"),
            (&format!("{injective} (not (_ fmf.card U 4)) (_ fmf.card V 4)"), "unsat"),
        ],
    );
}

#[test]
fn protocols_are_proved_and_need_each_assumption() {
    for name in ["lock_server", "quorums", "reference_counts", "replicated_log", "tickets"] {
        let script = support::fixture(&format!("protocols/{name}.smt2"));
        let options = "--input smtlib --step-limit 500000";
        assert_eq!(solve(options, script.as_str()).status(), "unsat", "{name}");
        let needed: Vec<_> =
            script.split("(assert").filter(|part| part.contains(":named needed_")).collect();
        assert!(needed.len() >= 2, "{name}");
        for assumption in needed {
            let run =
                solve(options, script.replace(&format!("(assert{assumption}"), "") + "(get-model)");
            assert_eq!(run.status(), "sat", "{name} without {assumption}");
            let mut universes = run.stdout.lines().filter(|line| line.contains("; universe of"));
            assert!(universes.all(|line| line.matches("@uc_").count() <= 4), "{}", run.stdout);
        }
    }
}

#[test]
fn recursion_is_unfolded_beside_a_macro() {
    let script = "(define-fun-rec f ((n Int)) Int (ite (<= n 0) 0 (+ 2 (f (- n 1)))))
        (declare-const a Int) (assert (= (f a) 6))
        (declare-fun g (Int) Int) (assert (forall ((y Int)) (= (g y) y)))
        (check-sat) (get-value (a))";
    assert_eq!(solve("--step-limit 50000", script).stdout, "sat\n((a 3))\n");
}

#[test]
fn axioms_that_define_each_other_are_not_all_macros() {
    let declarations =
        "(declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-fun h (Int) Int)
        (assert (forall ((i Int)) (= (f i) (+ (g i) 1))))
        (assert (forall ((i Int)) (= (g i) (+ (h i) 1))))";
    decide(
        declarations,
        &[
            ("(forall ((i Int)) (= (h i) (+ i 1))) (= (f 0) 3)", "sat"),
            ("(forall ((i Int)) (= (h i) (+ (f i) 1))) true", "unsat"),
        ],
    );
}

#[test]
fn free_values_of_datatypes_avoid_the_constructed_ones() {
    let declarations = "(declare-datatype Count ((zero) (next (prev Count))))
        (declare-datatype Tag ((tag (count Count))))
        (declare-datatype Box ((box (number Int))))
        (declare-datatype Set ((set (members (Array Count Bool)))))
        (declare-const s Set) (declare-const t Tag) (declare-const u Tag) (declare-const b Box)
        (declare-const m Count) (declare-const n Count) (declare-const i Int)
        (declare-const a (Array Count Bool)) (declare-const tags (Array Tag Tag))";
    decide(
        declarations,
        &[
            ("(distinct t (tag n))", "sat"),
            ("(distinct t u (tag m) (tag n) (tag (next m)) (tag (next (next n))))", "sat"),
            ("(distinct b (box 0) (box 1) (box 2) (box i))", "sat"),
            ("(distinct s (set a)) (not (select a n))", "sat"),
            ("(distinct (select tags t) (select tags (tag n)) (tag m) t)", "sat"),
            ("(distinct t (tag n)) (= (count t) n)", "unsat"),
        ],
    );
}
