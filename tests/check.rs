//! `finitary check`: solutions in each format, and mutations of them.

mod support;

use support::{check, fixture, solve};

fn assert_verdict(problem: &str, solution: &str, status: &str) -> String {
    let run = check(problem, solution);
    let exit = i32::from(status != "Verified");
    assert_eq!(
        (run.status(), run.exit),
        (status, exit),
        "{solution}\n{}{}",
        run.stdout,
        run.stderr
    );
    run.stdout
}

const SWAP: &str = "tff(s,type,s: $tType). tff(f,type,f: s > s). tff(p,type,p: s > $o).
    tff(moves, axiom, ![X: s]: f(X) != X). tff(flips, axiom, ![X: s]: (p(X) <=> ~p(f(X)))).";

#[test]
fn our_own_models_are_verified_in_every_format() {
    for name in
        ["groups_commute.p", "seating.p", "cases/fixed_sorts.smt2", "cases/boolean_tables.smt2"]
    {
        for format in ["tstp", "tstp-fi", "json", "smtlib"] {
            let flags = format!("--output {format} fixtures/{name}");
            let script = fixture(name).replace("(get-model)", "");
            let is_script = format == "smtlib" && name.ends_with("smt2");
            let printed =
                if is_script { solve("", script + "(get-model)") } else { solve(&flags, "") };
            assert_verdict(&fixture(name), &printed.stdout, "Verified");
        }
    }
    for format in ["json", "smtlib"] {
        let wide = solve(&format!("--output {format} fixtures/necklace.p"), "").stdout;
        assert_verdict(&fixture("necklace.p"), &wide, "Verified");
    }
}

#[test]
fn a_stored_model_of_version_1_opens() {
    let (problem, stored) = (fixture("seating.p"), fixture("stored/seating.v1.json"));
    assert_verdict(&problem, &stored, "Verified");
    assert_verdict(&problem, &stored.replace("[[0,1],1]", "[[0,1],0]"), "FailedVerified");
    for (old, new, complaint) in [
        ("\"version\":1", "\"version\":2", "its version is 2"),
        ("[[0,1],1],", "", "leaves a cell without a value"),
        ("[[0,1],1]", "[[0,7],1]", "does not fit its sorts"),
        ("\"Satisfiable", "\"Unsatisfiable", "its status is"),
        ("beside", "behind", "`beside` is missing"),
        ("]}]}}", "]}]", "line 2"),
    ] {
        let run = check(&problem, &stored.replace(old, new));
        assert!(run.exit == 2 && run.stderr.contains(complaint), "{}", run.stderr);
    }
}

#[test]
fn elements_may_come_through_a_promotion_function() {
    let model = "tff(s,type,s: $tType). tff(f,type,f: s > s). tff(p,type,p: s > $o).
        tff(d,type,d: $tType). tff(up,type,up: d > s). tff(d1,type,d1: d). tff(d2,type,d2: d).
        tff(domain, interpretation-domains(s,d), ![X: s]: ?[D: d]: X = up(D)
            & ![D: d]: (D = d1 | D = d2) & $distinct(d1,d2) & ![D: d, E: d]: (up(D) = up(E) => D = E)).
        tff(tables, interpretation-mappings,
            f(up(d1)) = up(d2) & f(up(d2)) = up(d1) & p(up(d1)) & ~p(up(d2))).";
    assert_verdict(SWAP, model, "Verified");
    let fixed = assert_verdict(
        SWAP,
        &model.replace("f(up(d2)) = up(d1)", "f(up(d2)) = up(d2)"),
        "FailedVerified",
    );
    assert!(fixed.contains("`moves`") && fixed.contains("let X = "), "{fixed}");
    assert_verdict(SWAP, &model.replace("& ~p(up(d2))", ""), "FailedVerified");
    assert_verdict(SWAP, &model.replace("![X: s]: ?[D: d]: X = up(D)", "$true"), "FailedVerified");
    let absurd = assert_verdict(SWAP, &model.replace("~p(up(d2))", "~p(up(d1))"), "FailedVerified");
    assert!(absurd.contains("contradicts itself"));
}

#[test]
fn a_cell_may_be_left_open_where_every_value_works() {
    let problem = "fof(a, axiom, p(c) & ?[X]: ~p(X) & p(f(c))).";
    let model = r#"A prover's banner
        % SZS output start FiniteModel for a
        fof(d, fi_domain, ![X]: (X = "1" | X = "2")).
        fof(f, fi_functors, c = "1" & f("1") = "1").
        fof(p, fi_predicates, p("1") & ~p("2")).
        % SZS output end FiniteModel for a
        and its statistics"#;
    assert_verdict(problem, model, "Verified");
    assert_verdict(&problem.replace("axiom", "conjecture"), model, "FailedVerified");
    assert!(check(problem, &model.replace("~p", "~ &")).stderr.contains("solution:5:"));
}

#[test]
fn smtlib_models_are_read_as_other_solvers_spell_them() {
    let problem = "(declare-sort U 0) (declare-fun f (U) U) (declare-const n Int)
        (assert (! (forall ((x U)) (distinct (f x) x)) :named moves)) (assert (< 2 n)) (check-sat)";
    for model in [
        "sat\n(\n; rep: (as @U_0 U)\n; rep: (as @U_1 U)\n(define-fun n () Int 3)
         (define-fun f ((a U)) U (ite (= a (as @U_0 U)) (as @U_1 U) (as @U_0 U))))",
        "((declare-fun U!val!0 () U) (declare-fun U!val!1 () U)
          (forall ((x U)) (or (= x U!val!0) (= x U!val!1)))
          (define-fun f ((x!0 U)) U (k!1 x!0)) (define-fun n () Int 3)
          (define-fun k!1 ((x!0 U)) U (ite (= x!0 U!val!0) U!val!1 U!val!0)))",
    ] {
        assert_verdict(problem, model, "Verified");
        assert_verdict(problem, &model.replace("Int 3", "Int 2"), "FailedVerified");
        let wrong = model
            .replace("(ite (= a ", "(ite (distinct a ")
            .replace("(ite (= x!0", "(ite (distinct x!0");
        assert!(assert_verdict(problem, &wrong, "FailedVerified").contains("let x = "));
        assert_eq!(check(problem, &model.replace("Int 3", "Bool true")).exit, 2);
    }
}

#[test]
fn a_proof_is_replayed_and_what_is_trusted_is_named() {
    let problem = fixture("proofs/group.p");
    let proof = solve("--proof --jobs 1", problem.as_str()).stdout;
    assert!(assert_verdict(&problem, &proof, "Verified").contains("0 are taken on trust"));
    assert_verdict(&fixture("proofs/drinker.p"), &proof, "FailedVerified");
    let core = solve("--jobs 1", problem.as_str()).stdout;
    assert!(assert_verdict(&problem, &core, "NotVerified").contains("1 are taken on trust"));
}

#[test]
fn no_part_of_a_solution_goes_unread() {
    let unclosed = "% SZS output start FiniteModel\nfof(a,axiom,p).\nfof(b,axiom,~p).";
    assert_verdict("fof(a,axiom,p).", unclosed, "FailedVerified");
    let one_object = r#"fof(m,interpretation,(![X]: X = "1") & p("1"))."#;
    assert_verdict(r#"fof(a,axiom,p("a"))."#, one_object, "FailedVerified");
    let polymorphic = "tff(a,axiom,p). tff(b,axiom,![A: $tType]: $false).";
    assert_eq!(check("fof(a,axiom,p).", polymorphic).exit, 2);
}

#[test]
fn a_division_by_zero_has_the_value_that_the_model_states() {
    let problem = "tff(a,axiom,$quotient_e(1,0) = 5).";
    let model = solve("", problem).stdout;
    assert_verdict(problem, &model, "Verified");
    assert_verdict(&problem.replace('5', "6"), &model, "FailedVerified");
}

#[test]
fn a_table_of_endless_overlaps_is_refused() {
    let variables: Vec<String> = (0..60).map(|number| format!("X{number}")).collect();
    let problem = format!("cnf(a,axiom,p({0}) | ~p({0})).", variables.join(","));
    let entry =
        |pair| (0..60).map(|position| (position / 2 == pair).then_some(0)).collect::<Vec<_>>();
    let table: Vec<_> = (0..=30).map(|pair| (entry(pair), pair % 2)).collect();
    let model = serde_json::json!({
        "sorts": [{"name": "$i", "elements": ["0", "1"]}],
        "symbols": [{"name": "p", "arguments": [], "result": "$o", "table": table}],
    });
    let stored =
        serde_json::json!({"version": 1, "problem": "", "status": "Satisfiable", "model": model});
    assert!(check(&problem, &stored.to_string()).stderr.contains("too many overlapping entries"));
}

#[test]
fn a_model_is_not_refused_for_a_result_that_it_leaves_open() {
    let list = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const l L)";
    let quotient = "(declare-const x Int) (assert (= (div 6 x) 5))";
    assert_verdict(quotient, "((define-fun x () Int 0))", "NotVerified");
    assert_verdict(quotient, "((define-fun x () Int 2))", "FailedVerified");
    let head = format!("{list} (assert (= (hd l) 5))");
    assert_verdict(&head, "((define-fun l () L nil))", "NotVerified");
    assert_verdict(&head, "((define-fun l () L (cons 4 nil)))", "FailedVerified");
    assert_verdict(&head, "((define-fun l () L (cons 5 nil)))", "Verified");
}

#[test]
fn recursion_over_finite_sorts_is_not_taken_on_trust() {
    for (body, status) in [("(not (f x))", "NotVerified"), ("(or x (f true))", "Verified")] {
        let definition = format!("(define-fun-rec f ((x Bool)) Bool {body})");
        assert_verdict(&definition, &format!("({definition})"), status);
    }
}

#[test]
fn a_stored_model_with_rationals_opens() {
    let problem = "tff(a,type,a: $rat). tff(half,axiom,$product(a,2/1) = 1/1).";
    let stored = solve("--output json", problem).stdout;
    assert_verdict(problem, &stored, "Verified");
    assert_verdict(problem, &stored.replace("2.0", "3.0"), "FailedVerified");
}

#[test]
fn a_stored_model_with_rationals_and_reals_opens() {
    let (problem, stored) =
        (fixture("cases/mixed_numbers.p"), fixture("stored/mixed_numbers.v1.json"));
    assert_verdict(&problem, &stored, "Verified");
    assert_verdict(&problem.replace("1/3", "1/4"), &stored, "FailedVerified");
    assert_verdict(&problem, &solve("--output json", problem.as_str()).stdout, "Verified");
}

#[test]
fn a_real_stands_for_a_rational_only_if_it_is_one() {
    let problem = "tff(f,type,f: $real > $rat). tff(a,axiom,![X: $real]: $to_real(f(X)) = X).";
    assert_eq!(check(problem, "((define-fun f ((x Real)) Real x))").exit, 2);
    let problem = "tff(f,type,f: ($int * $rat) > $rat). tff(r,type,r: $real).
        tff(a,axiom,f(1,2/1) = 3/2).";
    let model = "((define-fun f ((n Int) (x Real)) Real (+ (to_real n) (/ 1.0 x))))";
    assert_verdict(problem, model, "Verified");
    assert_verdict(&problem.replace("3/2", "5/2"), model, "FailedVerified");
}

#[test]
fn a_definition_may_not_lead_back_to_itself() {
    let problem = "(declare-const p Bool) (declare-const q Bool) (assert p)";
    for (body, status) in
        [("true", "Verified"), ("q", "FailedVerified"), ("(or true p)", "FailedVerified")]
    {
        assert_verdict(
            problem,
            &format!("((define-fun p () Bool q) (define-fun q () Bool {body}))"),
            status,
        );
    }
}

#[test]
fn elements_keep_clear_of_the_users_names() {
    let two = "(declare-sort U 0) (declare-const a U) (declare-const b U) (assert (distinct a b))";
    for (more, universe) in [
        ("(declare-const @uc_U_2 Bool)", "@uc_U_0 @uc_U_1"),
        ("(declare-const @uc_U_1 U) (assert (= @uc_U_1 a))", "@uc_U_0 @uc_U_2"),
        ("(define-fun @uc_U_0 () U b)", "@uc_U_1 @uc_U_2"),
        ("(assert (! true :named @uc_U_0))", "@uc_U_1 @uc_U_2"),
        ("(declare-datatype D ((@uc_U_1)))", "@uc_U_0 @uc_U_2"),
    ] {
        let script = format!("{two} {more} (check-sat) (get-model)");
        let model = solve("--jobs 1", script.as_str()).stdout;
        assert!(model.contains(&format!("; universe of U: {universe}\n")), "{model}");
        assert_verdict(&script, &model, "Verified");
    }
}

#[test]
fn a_name_like_an_element_adds_no_symbol() {
    let script =
        "(declare-sort U 0) (declare-const @uc_a U) (define-fun @uc_b () U @uc_a) (check-sat)";
    let with_plain_names = script.replace("@uc_", "");
    for flags in ["--count --size 2", "--jobs 1 --output json"] {
        let printed = solve(flags, script).stdout.replace("@uc_", "");
        assert_eq!(printed, solve(flags, with_plain_names.as_str()).stdout);
    }
}

#[test]
fn a_bar_in_a_comment_hides_no_element() {
    let problem =
        "(declare-sort U 0) (declare-const a U) (declare-const b U) (assert (distinct a b))";
    let model = "; name | value\n((define-fun a () U @uc_U_0) (define-fun b () U @uc_U_1))";
    assert_verdict(problem, model, "Verified");
}

#[test]
fn a_model_may_hide_what_is_built_in_behind_a_name_from_tptp() {
    let problem =
        "tff(s,type,'Bool': $tType). tff(c,type,c: 'Bool'). tff(a,axiom,?[X: 'Bool']: X != c).";
    assert_verdict(problem, "; @uc_Bool_1\n((define-fun c () Bool @uc_Bool_0))", "Verified");

    let problem = "tff(d,type,div: $int > $int). tff(c,type,c: $int). tff(a,axiom,div(1) = c).";
    let model = "((define-fun div ((x Int)) Int 7) (define-fun c () Int (div 3)))";
    assert!(!assert_verdict(problem, model, "Verified").contains("leaves out"));
}

#[test]
fn no_name_means_two_things_in_a_model() {
    let all = &["smtlib", "json", "tstp", "tstp-fi"][..];
    for (problem, formats) in [
        (r#"fof(a,axiom,$distinct('@uc_$i_1', '1', "1", '"1"', '@uc_$i_0'))."#, all),
        ("fof(a,axiom,$distinct('a|b', 'a#7Cb') & ~true & false & ite(and) & ~ite(or)).", all),
        ("tff(s,type,s: $tType). tff(c,type,s_1: s). tff(a,axiom,?[X: s]: X != s_1).", all),
        (
            "tff(s,type,'Int': $tType). tff(c,type,c: 'Int'). tff(n,type,n: $int). tff(a,axiom,n = 1).",
            all,
        ),
        ("tff(m,type,'-': $int > $int). tff(a,axiom,'-'(1) = -2 & '-'(-2) = 5).", &all[..2]),
        ("tff(l,type,l: $tType > $tType). tff(c,type,c: l($i)). tff(a,axiom,c = c).", &all[..2]),
        (
            "(declare-datatype D ((_arg_1) (other))) (declare-fun f (D) D)
             (assert (= (f other) _arg_1)) (assert (= (f _arg_1) other)) (check-sat) (get-model)",
            &all[..2],
        ),
        (
            "(declare-sort U 0) (declare-sort Box 1) (declare-sort |Box<U>| 0)
             (declare-const a (Box U)) (declare-const b |Box<U>|) (check-sat) (get-model)",
            &all[..1],
        ),
    ] {
        for format in formats {
            let model = solve(&format!("--jobs 1 --output {format}"), problem).stdout;
            assert!(!assert_verdict(problem, &model, "Verified").contains("leaves out"), "{model}");
        }
    }
}

#[test]
fn a_large_complete_table_is_evaluated() {
    let group = "fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).
        fof(identity, axiom, ![X]: m(e,X) = X). fof(inverse, axiom, ![X]: m(i(X),X) = e).";
    let domain: Vec<String> = (0..40).map(|a| format!(r#"X = "{a}""#)).collect();
    let mut model = format!(r#"fof(m, interpretation, ![X]: ({}) & e = "0""#, domain.join(" | "));
    for a in 0..40 {
        model += &format!(r#" & i("{a}") = "{}""#, (40 - a) % 40);
        model.extend((0..40).map(|b| format!(r#" & m("{a}","{b}") = "{}""#, (a + b) % 40)));
    }
    model += ").";
    assert_verdict(group, &model, "Verified");
    for cell in [r#" & m("17","9") = "27""#, ""] {
        let wrong = model.replace(r#" & m("17","9") = "26""#, cell);
        assert!(assert_verdict(group, &wrong, "FailedVerified").contains("`associative`"));
    }
}

const THREE: &str = r#"fof(d, fi_domain, ![X]: (X = "1" | X = "2" | X = "3"))."#;

#[test]
fn quantified_entries_are_read_with_their_guards() {
    let problem = "fof(irreflexive, axiom, ![X]: ~r(X,X)). fof(onward, axiom, ![X]: r(X,f(X))).";
    let moves = r#"f("1") = "2" & ![X]: (X != "1" => f(X) = "1")"#;
    for (tables, status) in [
        ("![X,Y]: (r(X,Y) <=> X != Y)", "Verified"),
        ("![X]: (~r(X,X) & r(X,f(X)))", "Verified"),
        ("![X]: ![Y]: (X != Y => r(X,Y)) & ![X]: ~r(X,X)", "Verified"),
        (r#"![X]: ~r(X,X) & r("1","2") & ![X]: ((X = "2" | X = "3") => r(X,"1"))"#, "Verified"),
        (r#"![X]: ~r(X,X) & r("1","2") & ![X]: (X = "2" => r(X,"1"))"#, "FailedVerified"),
        ("![X,Y]: (X != Y => r(X,Y))", "FailedVerified"),
        ("![X,Y]: r(X,Y) & ![X]: ~r(X,X)", "FailedVerified"),
        (r#"![X,Y]: (r(X,Y) <=> X != Y) & f("3") = "2""#, "FailedVerified"),
    ] {
        let model = format!("{THREE} fof(t, interpretation, {moves} & {tables}).");
        assert_verdict(problem, &model, status);
    }
}

#[test]
fn a_formula_that_is_no_entry_constrains_the_open_cells() {
    let model = format!(r#"{THREE} fof(t, interpretation, (p("1") | p("2")) & c != "3")."#);
    assert_verdict("fof(a, axiom, ?[X]: p(X) & ?[X]: X != c).", &model, "Verified");
    assert_verdict("fof(a, axiom, p(c)).", &model, "FailedVerified");
    let absurd = model + r#"fof(u, interpretation, ![X]: (c != X | X = "3"))."#;
    assert!(assert_verdict("fof(a, axiom, $true).", &absurd, "FailedVerified").contains("itself"));
}

#[test]
fn listed_elements_may_be_equal_unless_they_are_said_to_differ() {
    let model = "fof(d, fi_domain, ![X]: (X = a | X = b)).";
    let two = "fof(two, axiom, ?[X,Y]: X != Y).";
    assert_verdict(two, model, "FailedVerified");
    assert_verdict(two, &model.replace(")).", ") & a != b)."), "Verified");
    assert_verdict(two, &model.replace(")).", ") & p(a) & ~p(b))."), "Verified");
    assert_verdict("fof(few, axiom, ![X,Y,Z]: (X = Y | X = Z | Y = Z)).", model, "Verified");
}

#[test]
fn what_evaluation_cannot_settle_is_undecided_with_the_reason() {
    let numbers = "tff(f, type, f: $int > $int). tff(a, axiom, $product(f(1),f(1)) != 49).";
    for (problem, model, reason) in [
        ("fof(a, axiom, p(c)).", "fof(m, interpretation, ![X]: p(X)).", "elements of `$i`"),
        (numbers, "tff(f, type, f: $int > $int). tff(m, interpretation, f(2) = 0).", "`f` open"),
        (
            numbers,
            "tff(f, type, f: $int > $int). tff(m, interpretation, ![X: $int]: f(X) = $sum(f(X),1)).",
            "in terms of itself",
        ),
    ] {
        let verdict = assert_verdict(problem, model, "NotVerified");
        assert!(verdict.contains(reason), "{verdict}");
    }
}

#[test]
fn a_printed_definition_is_known_for_the_problems_own() {
    let script = "(declare-fun f (Int Int) Int) (declare-const c Int) (assert (> (f c 2) 3))
        (assert (forall ((y Int) (x Int)) (= (f x y) (+ (* x x y) (div x y) 1)))) (check-sat)";
    let model = solve("--jobs 1 --output tstp", script).stdout;
    assert_verdict(script, &model, "Verified");
    assert_ne!(check(&script.replace("y) 1)", "y) 2)"), &model).status(), "Verified");
}

#[test]
fn models_printed_by_the_first_release_are_verified() {
    for (problem, model, right, wrong) in [
        ("necklace.p", "necklace.v1.tstp", "& reachable", "& ~ reachable"),
        ("seating.p", "seating.v1.tstp-fi", "~ beside", "beside"),
        ("cases/integer_model_form.p", "integer_model_form.v1.tstp", " 2 ", " 3 "),
        ("cases/mixed_numbers.p", "mixed_numbers.v1.tstp", "1/3", "1/4"),
        ("faults/free_list.smt2", "free_list.v1.tstp", "cons 7", "cons 8"),
    ] {
        let (problem, model) = (fixture(problem), fixture(&format!("stored/{model}")));
        assert_verdict(&problem, &model, "Verified");
        assert_verdict(&problem, &model.replace(right, wrong), "FailedVerified");
    }
}

#[test]
fn a_model_with_nothing_to_interpret_is_empty() {
    let problem = "tff(a, axiom, $less(1,2)).";
    let model = solve("--output tstp-fi", problem).stdout;
    assert_verdict(problem, &model, "Verified");
    assert_verdict(&problem.replace('1', "3"), &model, "FailedVerified");
}
