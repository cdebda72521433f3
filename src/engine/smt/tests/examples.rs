//! The papers' examples, and one problem for each device of instantiation.

use super::*;

#[test]
fn the_travelling_salesmen_need_two_people_and_three_cities() {
    let problem = read_smtlib(
        "(declare-sort Person 0) (declare-sort City 0)
         (declare-const ann Person) (declare-const bob Person) (declare-const cy Person)
         (declare-const a City) (declare-const b City) (declare-const c City)
         (declare-fun sells (Person) Bool) (declare-fun visits (Person City) Bool)
         (assert (and (distinct a b c) (visits ann b) (not (sells bob)) (sells cy)))
         (assert (forall ((x Person) (y City)) (=> (sells x) (visits x y))))",
    );
    for flags in FINDERS {
        assert_eq!(model(&problem, flags).sizes.raw, [2, 2, 3], "{flags}");
    }
}

#[test]
fn no_sort_grows_for_ever_while_another_stays_small() {
    for sorts in ["(declare-sort P 0) (declare-sort N 0)", "(declare-sort N 0) (declare-sort P 0)"]
    {
        let problem = read_smtlib(&format!(
            "{sorts} (declare-const z N) (declare-fun s (N) N) (declare-fun t (N) N)
             (assert (=> (forall ((x P) (y P)) (= x y))
                         (forall ((n N)) (and (distinct (s n) z) (= (t (s n)) n)))))"
        ));
        assert_eq!(model(&problem, "--model-check evaluate").sizes.raw[1..].iter().sum::<u32>(), 3);
    }
}

#[test]
fn the_examples_of_model_construction_and_checking_have_models_of_two_elements() {
    let construction = "fof(g,axiom,g(b) = a & h(a) = b & h(b) = b & a = f(a)).
                        fof(q,axiom,![Y]: (f(Y) != g(Y) | h(Y) != b)).";
    let checking = "fof(g,axiom,a != b & f(a) = a & f(b) = b & g(a,a) = b & h(a,a) = b).
                    fof(q,axiom,![Y,Z]: (f(Z) = g(Y,b) | h(Y,Z) != b)).";
    for flags in FINDERS {
        assert_eq!(model(&read_tptp(construction), flags).sizes[1], 2, "{flags}");
        assert_eq!(model(&read_tptp(checking), flags).sizes[1], 2, "{flags}");
    }
}

#[test]
fn default_values_spare_the_instances_that_exhaustion_makes() {
    let problem = read_tptp(
        "fof(g,axiom,a != b & b != c & a != c & p(a,b,c) & p(b,c,a)). fof(q,axiom,![X,Y,Z]: p(X,Y,Z)).",
    );
    assert_eq!(instances(&problem, "--model-check exhaustive"), 27);
    for flags in ["--model-check evaluate", "--model-check interpret", "--instantiate m"] {
        assert_eq!(instances(&problem, flags), 1, "{flags}");
    }
    assert_eq!(instances(&problem, "--instantiate u"), 25);
}

#[test]
fn each_strategy_takes_its_own_way_to_one_conflict() {
    let problem =
        read_tptp("fof(e,axiom,~p(a) & ~p(b) & p(c) & ~r(b)). fof(q,axiom,![X]: (p(X) | r(X))).");
    // Only `b` conflicts. The others try `a` as well, and none tries the entailed `c`.
    for (strategy, expected) in [("c", 1), ("e", 2), ("u", 2), ("m", 2), ("c;e+u", 1)] {
        let flags = format!("--instantiate {strategy}");
        refutation(&problem, &flags);
        assert_eq!(instances(&problem, &flags), expected, "{strategy}");
    }
}

#[test]
fn enumeration_keeps_to_one_term_where_that_is_enough() {
    let problem = read_tptp(
        "fof(e,negated_conjecture,~p(a) & r(b) & s(c)). fof(q1,axiom,![X]: (r(X) | s(X))).
         fof(q2,axiom,![X]: (~r(X) | p(X))). fof(q3,axiom,![X]: (~s(X) | p(X))).",
    );
    let mut configuration = configuration(&problem, "--instantiate u");
    configuration.instantiation.relevant_domains = false;
    let (progress, counters) = follow(&problem, configuration, AMPLE);
    assert!(matches!(progress, Progress::Refuted(_)));
    assert_eq!(counters["smt instances"], 3);
}

#[test]
fn inferred_sorts_let_enumeration_saturate() {
    let problem =
        read_tptp("fof(e,axiom,a != b & f(a) = c & f(b) != c). fof(q,axiom,![X]: p(f(X))).");
    model(&problem, "--instantiate u");
    assert_eq!(instances(&problem, "--instantiate u"), 2);
}

#[test]
fn fail_masks_skip_the_tuples_that_one_literal_makes_redundant() {
    let facts: String =
        (0..12).map(|i| format!("fof(e,axiom,p(c{i}) & r(c{i},c{i},c{i},c{i})).")).collect();
    let problem = read_tptp(&(facts + "fof(q,axiom,![V,W,X,Y,Z]: (p(V) | ~r(W,X,Y,Z) | s(V,W)))."));
    let work = |flags| follow(&problem, configuration(&problem, flags), AMPLE).1["smt work"];
    assert!(20 * work("--instantiate u") < work("--instantiate u --no-fail-masks"));
}

#[test]
fn e_matching_obeys_patterns_and_joins_several_terms() {
    let with = |pattern: &str| {
        read_smtlib(&format!(
            "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-fun mark (U U U) Bool)
             (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
             (assert (forall ((x U) (y U) (z U)) (! (=> (r x y) (r y z) (r x z)) {pattern})))
             (assert (and (r a b) (= b d) (r d c) (not (r a c))))"
        ))
    };
    refutation(&with(":qid inferred"), "--instantiate e");
    refutation(&with(":pattern ((r x y) (r y z))"), "--instantiate e");
    assert!(matches!(
        run(&with(":pattern ((mark x y z))"), "--instantiate e", AMPLE),
        Progress::Ended(_)
    ));
}

#[test]
fn a_matching_loop_does_not_starve_a_long_chain() {
    let chain: String =
        (0..40).map(|i| format!("fof(c,axiom,![X]: (p{i}(X) => p{}(X))).", i + 1)).collect();
    let rest = "fof(loop,axiom,![X]: (q(X) => (q(f(X)) & q(g(X))))). fof(a,axiom,q(a) & p0(a)). fof(g,conjecture,p40(a)).";
    refutation(&read_tptp(&(chain + rest)), "--instantiate e");
}

#[test]
fn a_model_of_the_selected_axioms_is_no_answer() {
    let problem = read_tptp(
        "fof(a,axiom,![X]: (q(X) => p(X))). fof(b,axiom,![X]: (r(X) => q(X))). fof(c,axiom,![X]: r(X)).
         fof(d,axiom,s(k)). fof(g,conjecture,p(a)).",
    );
    let with_depth = |depth| {
        let selection = Selection { tolerance: 1.0, depth };
        let mut configuration = configuration(&problem, "--instantiate m");
        configuration.form.selection = Some(selection);
        (selection.apply(&problem).len(), follow(&problem, configuration, AMPLE).0)
    };
    assert!(matches!(with_depth(2), (3, Progress::Ended(_))));
    assert!(matches!(with_depth(9), (4, Progress::Refuted(_))));
}

#[test]
fn deep_and_shared_formulas_stay_small() {
    let header = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun r (U U) Bool) (declare-const a U)";
    let nest = |open: &str, inner: &str, close: &str, depth| {
        read_smtlib(&format!(
            "{header} (assert (forall ((x U)) {}{inner}{})) (assert (not (p a)))",
            open.repeat(depth),
            close.repeat(depth)
        ))
    };
    for problem in [
        nest("(= (p x) ", "(exists ((y U)) (r x y))", ")", 200),
        nest(
            "(or (p x) (forall ((y U)) (and (r x y) (forall ((x U)) (and (r y x) ",
            "(r x x)",
            ")))))",
            200,
        ),
        nest("(or (r x a) (and (r a x) ", "(p x)", "))", 5000),
        read_smtlib(&format!(
            "{header} (assert (let ((s (forall ((x U)) (p x)))) {}s{}))",
            "(let ((s (and (or s (p a)) (or s (r a a))))) ".repeat(200),
            ")".repeat(200)
        )),
    ] {
        let stop = Stop::default();
        let mut engine = search(&problem, configuration(&problem, "--model-check evaluate"), &stop);
        assert!(matches!(engine.advance(10 * AMPLE), Ok(Progress::Model(_))));
    }
}

#[test]
fn variables_that_a_premise_determines_need_no_instances() {
    let latches: String = (0..=8).map(|i| format!("(x{i} Bool)")).collect();
    let steps: String = (0..8).map(|i| format!("(= x{} (next x{i}))", i + 1)).collect();
    let problem = read_smtlib(&format!(
        "(declare-fun next (Bool) Bool) (assert (forall ({latches}) (=> (and x0 {steps}) (not x8))))"
    ));
    model(&problem, "--instantiate u");
    assert_eq!(instances(&problem, "--instantiate u"), 0);
}

#[test]
fn elimination_does_not_lift_a_conditional_out_of_a_binder() {
    let mut problem = read_smtlib(
        "(declare-fun p (Int Int) Bool) (declare-fun q (Int) Bool) (assert (not (p 1 100)))
         (assert (exists ((y Int)) (and (q y) (exists ((x Int))
           (= 1 (+ (ite (> x y) 1 2)
                   (ite (forall ((z Int)) (=> (= z 100) (p (ite (> x z) 1 2) z))) 0 10)))))))",
    );
    // With `z` renamed to shadow `y`, the two conditionals on `x` are one term. Lifting it out
    // of both would demand `p(1, 100)`, and refute the problem.
    let (terms, formula) = (&mut problem.terms, problem.formulas.last_mut().unwrap());
    let is_universal = |&term: &TermId| terms.op(term) == crate::logic::Op::Forall;
    let inner = terms.subterms([formula.body]).into_iter().find(is_universal).unwrap();
    let [z, y] = [inner, formula.body].map(|binder| terms.binder(binder).0[0]);
    formula.body = terms.replace(formula.body, &mut [(z, y)].into_iter().collect());
    let answer =
        Portfolio::new(&problem, &options("--step-limit 2000"), &Stop::default()).run(&mut drop);
    assert!(matches!(answer, Answer::Model(_)));
}

#[test]
fn each_configuration_of_the_thesis_gives_a_model_with_theories() {
    let problem = read_smtlib(
        "(declare-sort U 0) (declare-fun rank (U) Int) (declare-fun next (U) U) (declare-const n Int)
         (declare-const cells (Array Int Int)) (assert (> n 2))
         (assert (forall ((x U)) (and (<= 0 (rank x) 2) (distinct (rank (next x)) (rank x)))))
         (assert (forall ((i Int)) (=> (<= 0 i n) (< (select cells i) (select cells (+ i 1))))))",
    );
    for flags in FINDERS {
        let options = options(&format!("{flags} --step-limit 5000"));
        let Answer::Model(model) =
            Portfolio::new(&problem, &options, &Stop::default()).run(&mut drop)
        else {
            panic!("{flags}: no model")
        };
        assert!(model.size(&problem.signature) >= Some(2), "{flags}");
    }
}
