//! Typed TPTP: arithmetic, formulas as terms, and polymorphism.

mod support;

use support::{Run, solve};

fn run(problem: &str) -> Run {
    solve("--input tptp --step-limit 200000", problem)
}

fn judge(declarations: &str, cases: &[(&str, &str)]) {
    for (conjecture, expected) in cases {
        let run = run(&format!("{declarations} tff(goal,conjecture,{conjecture})."));
        assert_eq!(run.status(), *expected, "{conjecture} {}", run.stderr);
    }
}

#[test]
fn each_arithmetic_function_has_its_value() {
    for (term, value) in [
        ("$sum(1/2,1/3)", "5/6"),
        ("$difference(1,$uminus(2))", "3"),
        ("$product(2.5,-2.0E1)", "-50.0"),
        ("$quotient(1,2)", "1/2"),
        ("$quotient_e(-7,2)", "-4"),
        ("$quotient_e(7,-2)", "-3"),
        ("$quotient_t(-7,2)", "-3"),
        ("$quotient_f(7,-2)", "-4"),
        ("$remainder_e(-7,2)", "1"),
        ("$remainder_t(-7,2)", "-1"),
        ("$remainder_f(7,-2)", "-1"),
        ("$quotient_e(7.5,-2.0)", "-3.0"),
        ("$floor(-1/2)", "-1/1"),
        ("$ceiling(1.25)", "2.0"),
        ("$truncate(-1.5)", "-1.0"),
        ("$round(2.5)", "2.0"),
        ("$round(-7/2)", "-4/1"),
        ("$to_int(-0.5)", "-1"),
        ("$to_real(1/4)", "25e-2"),
        ("$to_rat(3)", "6/2"),
    ] {
        judge(
            "",
            &[
                (&format!("{term} = {value}"), "Theorem"),
                (&format!("{term} != {value}"), "CounterSatisfiable"),
            ],
        );
    }
}

#[test]
fn numbers_are_unbounded() {
    judge(
        "",
        &[
            ("![X: $int]: ?[Y: $int]: $greater(Y,X)", "Theorem"),
            ("?[X: $int]: ![Y: $int]: $lesseq(Y,X)", "CounterSatisfiable"),
            (
                "![X: $rat,Y: $rat]: ($less(X,Y) => ?[Z: $rat]: ($less(X,Z) & $less(Z,Y)))",
                "Theorem",
            ),
            (
                "![X: $int,Y: $int]: ($less(X,Y) => ?[Z: $int]: ($less(X,Z) & $less(Z,Y)))",
                "CounterSatisfiable",
            ),
            ("![X: $int]: $product(X,X) != X", "CounterSatisfiable"),
            ("![X: $real]: $is_int(X)", "CounterSatisfiable"),
            ("$quotient_e(1,0) = 0", "CounterSatisfiable"),
        ],
    );
}

#[test]
fn formulas_are_terms() {
    let declarations =
        "tff(f,type,f: $o > $int). tff(p,type,p: $o). tff(r,type,r: ($int * $int) > $o).";
    judge(
        declarations,
        &[
            ("f(p) = f($true) | f(p) = f($false)", "Theorem"),
            ("f(p & ~p) = f(1 = 2)", "Theorem"),
            ("f(p) = f(~p)", "CounterSatisfiable"),
            ("![B: $o]: (B | B = $false)", "Theorem"),
            ("$ite(p,f(p),f($true)) = f($true)", "Theorem"),
            ("$ite_f(p,p,~p) & $greater($ite_t(p,1,2),0)", "Theorem"),
            (
                "$let([a: $int,b: $int],[a := 1,b := 2],$let([a: $int,b: $int],[a := b,b := a],$less(b,a)))",
                "Theorem",
            ),
            (
                "$let(top: $int > $o,top(X) := ![Y: $int]: r(Y,X),(?[Y: $int]: top(Y)) => ?[Z: $int]: r(0,Z))",
                "Theorem",
            ),
            (
                "$let(top: $int > $o,top(X) := ![Y: $int]: r(Y,X),r(0,0) => ?[Y: $int]: top(Y))",
                "CounterSatisfiable",
            ),
        ],
    );
}

const LISTS: &str = "tff(list,type,list: $tType > $tType).
    tff(nil,type,nil: !>[A: $tType]: list(A)).
    tff(cons,type,cons: !>[A: $tType]: ((A * list(A)) > list(A))).
    tff(head,type,head: !>[A: $tType]: (list(A) > A)).";

#[test]
fn polymorphic_axioms_refute_but_give_no_model() {
    let axiom = "tff(a,axiom,![A: $tType,X: A,L: list(A)]: head(A,cons(A,X,L)) = X).";
    judge(
        &format!("{LISTS} {axiom}"),
        &[
            ("head($int,cons($int,1,nil($int))) = 1", "Theorem"),
            ("![B: $tType,X: B,Y: B]: (cons(B,X,nil(B)) = cons(B,Y,nil(B)) => X = Y)", "Theorem"),
        ],
    );
    // The axiom is false of `$int`, which the problem does not mention.
    let singletons = "tff(a,axiom,![A: $tType,X: A,Y: A]: X = Y). tff(s,type,s: $tType).";
    judge(singletons, &[("?[X: s,Y: s]: X != Y", "GaveUp")]);
    judge(LISTS, &[("![B: $tType,X: B]: head(B,nil(B)) = X", "CounterSatisfiable")]);
}

#[test]
fn bad_types_are_refused_with_their_place_and_cause() {
    for (formula, status, message) in [
        ("$less(1,2.0)", "TypeError", "`$less` takes two numbers of one type"),
        ("$sum(1,2)", "TypeError", "a term of type `$int` stands here as a formula"),
        ("1/0 = 1/1", "SyntaxError", "a denominator is not zero"),
        ("$ite($true,1,2.0) = 1", "TypeError", "compares a term of type"),
        ("![X: A]: X = X", "TypeError", "the type variable `A` is not bound"),
        ("head($int,nil($i)) = 1", "TypeError", "`head` takes `list<Int>` as argument 1"),
        ("(![A: $tType,X: A,Y: A]: X = Y) => $false", "Inappropriate", "a type quantifier"),
        ("![X: $i]: ?[A: $tType]: $true", "Inappropriate", "a type that depends on a variable"),
        ("![X: $real]: $is_rat(X)", "Inappropriate", "may be irrational"),
        ("[1,2] = [1,2]", "Inappropriate", "a tuple"),
    ] {
        let run = run(&format!("{LISTS}\ntff(a,axiom,{formula})."));
        assert_eq!(run.status(), status, "{formula}");
        assert!(
            run.stderr.contains("<stdin>:5:") && run.stderr.contains(message),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_printed_model_with_numbers_entails_the_problem() {
    let declarations = "tff(s,type,s: $tType). tff(c,type,c: $real). tff(q,type,q: s > $rat).
        tff(f,type,f: $int > $int). tff(g,type,g: ($int * s) > $o). tff(d,type,d: $int > $int).";
    for formula in [
        "$product(3.0,c) = -1.0",
        "?[X: s,Y: s]: ($less(0/1,q(X)) & $less(q(X),q(Y)) & $less(q(Y),1/1))",
        "f(1) = -2 & f(2) = 3 & ?[X: s]: (g(f(1),X) & ~g(0,X))",
        "(![X: $int]: d(X) = $sum($product(f(X),f(X)),$sum(X,1))) & d(1) = 6",
        "$quotient_e(4,f(0)) = 9 & f(0) = 0",
    ] {
        let found = run(&format!("{declarations} tff(a,axiom,{formula})."));
        assert_eq!(found.status(), "Satisfiable", "{formula}");
        let (model, goal) = (found.block(), format!("tff(goal,conjecture,{formula})."));
        assert_eq!(run(&format!("{model}{goal}")).status(), "Theorem", "{model}");
        assert_ne!(run(model).status(), "Unsatisfiable", "{model}");
    }
}

#[test]
fn an_undeclared_symbol_is_an_individual_wherever_it_stands_left_of_an_equality_sign() {
    let three_differ = "CounterSatisfiable";
    judge(
        "",
        &[
            ("((a)) = b | b = c | a = c", three_differ),
            ("$ite(p,(a),b) = c | a = b | b = c | a = c", three_differ),
            ("$let(x: $i, x := d, f(x)) = b | b = c | f(d) = c", three_differ),
            ("![X]: (p(X) => $ite(p(X),f(X),g(X)) = f(X))", "Theorem"),
            ("$ite(p,q,r) | ~q | ~r", "Theorem"),
            ("((p) & q) = (q & p)", "Theorem"),
        ],
    );
}
