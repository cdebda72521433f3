//! Codatatypes: cyclic values, equality by unfolding, and models that `finitary check` reads back.

mod support;

use support::{check, solve};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-const v U)
    (declare-codatatype Bits ((bit (first Bool) (rest Bits))))
    (declare-codatatypes ((Stream 1)) ((par (T) ((cons (head T) (tail (Stream T)))))))
    (declare-codatatypes ((Tree 0) (Forest 0))
        (((node (label Int) (children Forest))) ((none) (more (tree Tree) (trees Forest)))))
    (declare-codatatype Loop ((again (next Loop))))
    (declare-datatype Box ((box (content Bits))))
    (declare-const x Bits) (declare-const y Bits) (declare-const t Tree)
    (declare-const b Box) (declare-const boxes (Stream Box))
    (declare-const r (Stream U)) (declare-const s (Stream U))";

fn script(formula: &str) -> String {
    format!("{DECLARATIONS} (assert {formula}) (check-sat)")
}

/// The verdict. A model must also pass `finitary check` as it was printed.
fn verdict(problem: &str) -> String {
    let run = solve("--step-limit 200000", format!("{problem} (get-model)"));
    if run.status() == "sat" {
        let judged = check(problem, &run.stdout);
        assert_eq!(judged.exit, 0, "{problem}\n{}{}{}", run.stdout, judged.stdout, judged.stderr);
    }
    run.status().to_owned()
}

#[test]
fn values_may_be_cyclic() {
    for formula in [
        "(= x (bit true (bit false x)))",
        "(and (= x (bit true y)) (distinct x y (rest y)))",
        "(= t (node 1 (more t (more (node 2 (children t)) none))))",
        "(distinct r s)",
        "(and (distinct b (box x)) (= (content b) (bit true (content b))))",
        "(and (= boxes (cons (box x) (cons b boxes))) (distinct x (content b)))",
        "(forall ((a Loop)) (= (next a) a))",
        "(forall ((a U)) (exists ((b U)) (and (distinct a b) (= s (cons u (cons v s))))))",
    ] {
        assert_eq!(verdict(&script(formula)), "sat", "{formula}");
    }
}

#[test]
fn values_that_unfold_alike_are_equal() {
    for formula in [
        "(and (= x (bit true (bit true x))) (= y (bit true y)) (distinct x y))",
        "(and (= r (cons u (cons v r))) (= s (cons v s)) (= u v) (distinct r s))",
        "(exists ((a Loop) (b Loop)) (distinct a b))",
        "(and (distinct r s) (forall ((a U)) (= a u)))",
        "(forall ((a Bits)) (= a x))",
        "(and (= x (bit true x)) (forall ((a Bits)) (distinct (rest a) a)))",
    ] {
        assert_eq!(verdict(&script(formula)), "unsat", "{formula}");
    }
}

#[test]
fn a_datatype_beside_a_codatatype_has_no_cycles() {
    let list = "(declare-datatype List ((nil) (add (item Bits) (others List))))";
    let problem = format!(
        "{DECLARATIONS} {list} (declare-const l List) (assert (= l (add x l))) (check-sat)"
    );
    assert_eq!(verdict(&problem), "unsat");
}

#[test]
fn recursion_through_both_kinds_is_refused() {
    let run = solve("", format!("{DECLARATIONS} (declare-datatype D ((d0) (d1 (ds (Stream D)))))"));
    assert!(run.stdout.contains("recursion through a datatype and a codatatype"), "{}", run.stdout);
}

#[test]
fn a_cycle_is_printed_with_a_binder_or_for_nunchaku_with_an_index() {
    let dialogue = script("(= x (bit true (bit false x)))") + "(get-value (x))";
    let usual = "sat\n((x (mu ((_mu_0 Bits)) (bit true (bit false _mu_0)))))\n";
    assert_eq!(solve("", dialogue.as_str()).stdout, usual);
    let nunchaku = "sat\n((x (bit true (bit false @Bits_1))))\n";
    assert_eq!(solve("--output nunchaku", dialogue).stdout, nunchaku);
}

#[test]
fn check_compares_cycles_by_unfolding_them() {
    let judge = |formula, value| {
        let ones = "(define-fun x () Bits (mu ((a Bits)) (bit true a)))";
        check(&script(formula), &format!("(model {ones} (define-fun y () Bits {value}))")).exit
    };
    let ones = "(bit true (mu ((a Bits)) (bit true (bit true a))))";
    let others = "(mu ((a Bits)) (bit true (bit false a)))";
    let (verified, refused) = (0, judge("false", ones));
    assert_ne!(verified, refused);
    assert_eq!([judge("(= x y)", ones), judge("(= x y)", others)], [verified, refused]);
    assert_eq!(
        [judge("(distinct x y)", ones), judge("(distinct x y)", others)],
        [refused, verified]
    );
    assert_eq!(judge("true", "(mu ((a Bits)) a)"), 2, "an unguarded cycle is bad input");
}

/// Each way to define three streams by a bit and a successor, against unfolding them by hand.
#[test]
fn every_small_system_of_streams_is_decided_as_by_unfolding() {
    const STREAMS: usize = 3;
    let mut dialogue = String::from(DECLARATIONS);
    let mut expected = String::new();
    for stream in 0..STREAMS {
        dialogue += &format!("(declare-const x{stream} Bits)");
    }
    for code in 0..(2 * STREAMS).pow(STREAMS as u32) {
        let digit = |stream: usize| code / (2 * STREAMS).pow(stream as u32) % (2 * STREAMS);
        let (bit, successor) = (|stream| digit(stream) % 2 == 1, |stream| digit(stream) / 2);
        let prefix = |start| -> Vec<bool> {
            std::iter::successors(Some(start), |&at| Some(successor(at))).take(9).map(bit).collect()
        };
        dialogue += "(push)";
        for at in 0..STREAMS {
            dialogue += &format!("(assert (= x{at} (bit {} x{})))", bit(at), successor(at));
        }
        dialogue += "(assert (distinct x0 x1)) (check-sat) (pop)";
        expected += if prefix(0) == prefix(1) { "unsat\n" } else { "sat\n" };
    }
    assert_eq!(solve("--jobs 1", dialogue).stdout, expected);
}
