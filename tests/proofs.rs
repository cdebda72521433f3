//! The evidence for a refutation, as a user asks for it: cores and proofs, in both languages.

mod support;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use support::{Run, check, finitary, fixture, run, solve, write};

/// The names of the input formulas that the derivation quotes.
fn inputs(run: &Run) -> Vec<&str> {
    let sources = run.block().lines().filter_map(|line| line.rsplit_once("file('stdin',"));
    let mut names: Vec<&str> = sources.map(|(_, name)| name.trim_end_matches(['.', ')'])).collect();
    names.sort_unstable();
    names
}

#[test]
fn a_core_names_the_formulas_that_were_used_whichever_engine_refutes() {
    let problem = "fof(idle,axiom,![X]: (red(X) | green(X))). fof('all men',axiom,![X]: (man(X) => mortal(X))).
                   fof(17,axiom,man(socrates)). fof(goal,conjecture,mortal(socrates)).";
    for flags in ["", "--engine smt", "--engine tables", "--engine tables --proof"] {
        let run = solve(flags, problem);
        assert_eq!(run.status(), "Theorem", "{flags}");
        assert_eq!(inputs(&run), ["'all men'", "17", "goal"], "{flags}");
    }
}

#[test]
fn only_a_derivation_in_small_steps_is_called_a_refutation() {
    let problem = fixture("proofs/sets.p");
    let core = solve("", problem.clone()).stdout;
    assert!(
        core.contains("% This is a core, not a proof in small steps.\n% SZS output start Proof")
    );
    let proof = solve("--proof", problem);
    assert!(proof.stdout.contains("% SZS output start Refutation"));
    for rule in ["negate", "skolemize", "clausify", "instantiate", "resolve"] {
        assert!(proof.block().contains(&format!("inference({rule},")), "{rule}");
    }
    assert!(proof.block().lines().last().unwrap().contains(",plain,$false,"));
    assert!(!inputs(&proof).contains(&"unused"));
}

const NAMED: &str =
    "(set-option :produce-unsat-cores true) (set-option :produce-unsat-assumptions true)
    (declare-sort U 0) (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-const a U)
    (declare-const left Bool) (declare-const right Bool) (declare-const idle Bool)
    (assert (! (forall ((x U)) (=> (p x) (q x))) :named rule))
    (assert (! (exists ((x U)) (q x)) :named spare))
    (assert (! (=> left (p a)) :named |first fact|))
    (assert (or right (not (q a))))";

fn words(run: &Run) -> String {
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn an_smtlib_core_lists_the_named_assertions_that_were_used() {
    let script = format!("{NAMED} (assert (and left (not right))) (check-sat) (get-unsat-core)");
    assert_eq!(words(&solve("--input smtlib", script)), "unsat ( rule |first fact| )");
}

#[test]
fn unsat_assumptions_are_those_that_were_used_as_they_were_written() {
    let script = format!(
        "{NAMED} (check-sat-assuming (idle left (not right))) (get-unsat-assumptions) (check-sat)"
    );
    assert_eq!(words(&solve("--input smtlib", script)), "unsat (left (not right)) sat");
}

#[test]
fn there_is_no_core_without_a_refutation() {
    let run = solve("--input smtlib", format!("{NAMED} (check-sat) (get-unsat-core)"));
    assert!(run.stdout.starts_with("sat\n(error "), "{}", run.stdout);
}

#[test]
fn the_proof_of_an_smtlib_problem_replays_whatever_its_sorts_are_called() {
    let script = fixture("proofs/reachability.smt2").replace("Node", "$$unsorted");
    let proof = solve("--input smtlib --output tstp --proof", script.clone()).stdout;
    let folder = tempfile::tempdir().unwrap();
    let files = [("problem.smt2", script), ("proof.s", proof)];
    let paths = files.map(|(name, text)| write(folder.path(), name, text));
    assert_eq!(run(finitary().arg("check").args(paths)).status(), "Verified");
}

#[test]
fn a_proof_beyond_the_step_limit_gives_way_to_a_core() {
    let problem = "fof(a,axiom,![X]: p(X)). fof(g,conjecture,p(a)).";
    let run = solve("--engine tables --proof --step-limit 1", problem);
    assert_eq!(run.status(), "Theorem");
    assert!(run.stdout.contains("% This is a core"), "{}", run.stdout);
}

/// The proof of a problem, which `check` has verified.
fn verified_proof(problem: &str) -> String {
    let proof = solve("--jobs 1 --proof", problem);
    let verdict = check(problem, &proof.stdout);
    assert_eq!(
        verdict.status(),
        "Verified",
        "{}{}{}",
        verdict.stdout,
        verdict.stderr,
        proof.stdout
    );
    proof.block().to_owned()
}

fn assert_has_all(proof: &str, parts: &[&str]) {
    for part in parts {
        assert!(proof.contains(part), "{part}\n{proof}");
    }
}

#[test]
fn a_refutation_that_swaps_a_sort_is_refused() {
    let problem = fixture("faults/check_sort_swap.p");
    assert_eq!(solve("", &*problem).status(), "Satisfiable");
    let verdict = check(&problem, &fixture("faults/check_sort_swap.s"));
    assert_eq!(verdict.status(), "FailedVerified");
    assert!(
        verdict.stdout.contains("step `f0` is not the problem's formula"),
        "{}",
        verdict.stdout
    );
}

#[test]
fn the_proofs_of_the_first_release_still_verify() {
    let problems = [
        "proofs/drinker.p",
        "proofs/group.p",
        "proofs/names.p",
        "proofs/objects.p",
        "proofs/reachability.smt2",
        "proofs/sets.p",
        "proofs/sorted.p",
        "faults/conjoined_conjectures.p",
        "faults/polymorphic_lists.p",
        "stored/proofs/reserved_sort.smt2",
    ];
    for problem in problems {
        let name = Path::new(problem).file_stem().unwrap().display();
        let verdict = check(&fixture(problem), &fixture(&format!("stored/proofs/{name}.s")));
        assert_eq!(verdict.status(), "Verified", "{problem}: {}", verdict.stdout);
    }
}

#[test]
fn a_leaf_is_a_copy_of_its_input_on_one_line() {
    let proof = verified_proof(&fixture("faults/leaf_not_copy.p"));
    assert_has_all(&proof, &[",axiom,p => q,file('stdin',b))."]);
    let proof = verified_proof(
        "cnf(a,hypothesis,p(Any) | /* SZS output end */ % a comment\n\t 'q %'(Any),file(x,y)).
         fof(b,lemma,'q %'(c) ~| p(c)).",
    );
    assert_has_all(
        &proof,
        &["cnf(f", ",hypothesis,p(Any) | 'q %'(Any),file(", ",lemma,'q %'(c) ~| p(c),"],
    );
}

#[test]
fn the_proofs_of_unusual_inputs_verify() {
    for problem in [
        "cnf(a,axiom,p(X,Y)). cnf(c,conjecture,p(X,X)).",
        "fof(a,axiom,p). fof(c,conjecture,p). fof(c,conjecture,p).",
        "fof(a,axiom,p(c) & ~ p(c,c)). fof(b,axiom,![X]: (p(X) => p(X,X))).",
        "tff(a,axiom,p(c) & ~ p(c,c)). tff(b,axiom,![X]: (p(X) => p(X,X))).",
        "tff(s,type,s: $tType). tff(u,type,(unused: s > $o)). tff(c,type,c: s).
         tff(a,axiom,$let(x: s,x := c,$ite($true,q,unused(x)))). tff(g,conjecture,q).",
        "tff(w,type,'$w': $tType). tcf(a,axiom,![X: '$w']: X != X).",
        r#"tff(s,type,s: $tType). tff(a,type,"a": s). tff(b,type,"b": s).
           tff(one,axiom,![X: s,Y: s]: X = Y)."#,
        "fof(a,axiom,a != b & b != c & a != c). fof(g,conjecture,$distinct(a,b,c)).",
        "tff(p,type,p: $int > $o). tff(a,axiom,![X: $int]: p($sum(X,1))).
         tff(c,type,c: $int). tff(g,conjecture,p($sum(c,1))).",
        "tff(l,type,l: $tType > $tType). tff(a,axiom,![X: l(l($i))]: X != X).",
        "tff(a,axiom,?[A: $tType]: ![X: A]: X != X).",
    ] {
        verified_proof(problem);
    }
}

#[test]
fn several_conjectures_are_conjoined_before_they_are_negated() {
    let proof = verified_proof(&fixture("faults/conjoined_conjectures.p"));
    let conjunction = proof.lines().find(|line| line.contains("inference(conjoin,")).unwrap();
    let (name, rest) = conjunction["fof(".len()..].split_once(',').unwrap();
    assert!(rest.starts_with("conjecture,((p) & (q)),"), "{proof}");
    assert_has_all(&proof, &[&format!("~ ((p) & (q)),inference(negate,[status(cth)],[{name}])")]);
}

#[test]
fn a_polymorphic_leaf_is_a_copy_and_its_instances_have_type_arguments() {
    let proof = verified_proof(&fixture("faults/polymorphic_leaf.p"));
    assert_has_all(
        &proof,
        &[",type,p: !>[A: $tType] : (A > $o)).", ",! [A: $tType,X: A] : p(A,X),file(", "p($i,sk"],
    );
    let lists = verified_proof(&fixture("faults/polymorphic_lists.p"));
    assert_eq!(lists.matches("file('stdin',empty_is_nil)").count(), 1, "{lists}");
    assert!(!proof.contains("p<") && !lists.contains("nil<"), "{proof}{lists}");
}

#[test]
fn a_skolem_term_takes_exactly_the_universal_variables_in_scope() {
    let interleaved =
        "fof(a,axiom,![X,Y]: ((?[U]: p(X,U)) | ![Z]: ?[V]: (q(Y,Z,V) & ?[W]: r(V,W)))).
                       fof(b,axiom,![U]: ~ p(c,U)). fof(c,axiom,![V,W]: ~ r(V,W)).";
    for (problem, count) in [(fixture("faults/skolem_scope.p"), 1), (interleaved.into(), 3)] {
        let proof = verified_proof(&problem);
        let steps: Vec<&str> = proof.lines().collect();
        let mut found = 0;
        for (_, rest) in steps.iter().filter_map(|step| step.split_once("]),skolemize(")) {
            let (replacement, parent) = rest.split_once(")],[f").unwrap();
            let parent = steps[parent.trim_end_matches([']', ')', '.']).parse::<usize>().unwrap()];
            let names: Vec<&str> = replacement.trim_end_matches(')').split([',', '(']).collect();
            assert_eq!(universals_around(parent, names[0]), names[2..], "{proof}");
            found += 1;
        }
        assert_eq!(found, count, "{proof}");
    }
}

/// The universal variables in scope where a printed step binds `variable`.
fn universals_around<'a>(step: &'a str, variable: &str) -> Vec<&'a str> {
    let mut scopes: Vec<Vec<&str>> = Vec::new();
    for (place, bracket) in step.match_indices(['(', ')']) {
        let rest = &step[place + 1..];
        let bound = || rest["! [".len()..].split(']').next().unwrap().split(',');
        match (bracket, rest.chars().next()) {
            (")", _) => drop(scopes.pop()),
            (_, Some('!')) => scopes.push(bound().collect()),
            (_, Some('?')) if bound().any(|name| name == variable) => return scopes.concat(),
            _ => scopes.push(Vec::new()),
        }
    }
    panic!("{variable} is not bound in {step}");
}

/// Thirteen pigeons in twelve holes. Only breaking symmetry refutes it, which no proof can express.
fn pigeons() -> String {
    let mut problem = String::new();
    for pigeon in 0..13 {
        let holes: Vec<String> = (0..12).map(|hole| format!("p{pigeon} = h{hole}")).collect();
        problem += &format!("cnf(a{pigeon},axiom,{}).\n", holes.join(" | "));
        for other in 0..pigeon {
            problem += &format!("cnf(b{pigeon}_{other},axiom,p{pigeon} != p{other}).\n");
        }
    }
    problem
}

#[test]
fn asking_for_a_proof_never_costs_the_answer() {
    for flags in ["--step-limit 3000", "--step-limit 3000 --jobs 2"] {
        let run = solve(&format!("--proof {flags}"), pigeons());
        assert_eq!((run.status(), run.exit), ("Unsatisfiable", 0), "{flags}");
        assert!(run.stdout.contains("% This is a core"), "{}", run.stdout);
    }
    let problem = fixture("proofs/group.p");
    let statistics = solve("--jobs 1 --stats", &*problem).stderr;
    let steps = statistics.lines().find_map(|line| line.strip_prefix("% steps: ")).unwrap();
    let just_enough = steps.parse::<u64>().unwrap() + 1;
    let run = solve(&format!("--proof --step-limit {just_enough}"), problem);
    assert!(run.stdout.contains("% SZS output start Refutation"), "{}", run.stdout);
}

#[test]
fn a_signal_during_the_search_for_a_proof_prints_the_core() {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "pigeons.p", pigeons());
    for signal in ["-TERM", "-INT", "-XCPU"] {
        // The refutation is not announced, so a run that is signalled too early is tried again.
        let mut outputs = (0..8).map(|doublings| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_finitary"));
            command.args(["--engine", "smt", "--jobs", "1", "--proof"]).arg(&path);
            let child = command.stdout(Stdio::piped()).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(100 << doublings));
            Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap();
            child.wait_with_output().unwrap()
        });
        let stdout = outputs.find(|output| output.status.success()).expect(signal).stdout;
        let stdout = String::from_utf8(stdout).unwrap();
        assert!(stdout.starts_with("% SZS status Unsatisfiable for pigeons\n% This is a core"));
        assert!(stdout.ends_with("% SZS output end Proof for pigeons\n"), "{stdout}");
    }
}

#[test]
fn a_refutation_without_the_goal_draws_a_warning() {
    let axioms = "fof(a,axiom,![X]: p(X)). fof(b,axiom,~ p(c)).";
    for flags in ["", "--engine tables", "--proof", "--output json"] {
        for (goal, status) in [("conjecture", "Theorem"), ("negated_conjecture", "Unsatisfiable")] {
            let run = solve(flags, format!("{axioms} fof(g,{goal},q)."));
            assert!(run.stdout.contains(status) && run.exit == 0, "{}", run.stdout);
            assert!(run.stderr.contains("does not use the goal"), "{flags}: {}", run.stderr);
        }
    }
    for problem in [axioms, "fof(a,axiom,![X]: p(X)). fof(g,conjecture,p(c))."] {
        assert_eq!(solve("", problem).stderr, "");
    }
    // Without steps to find the core, nothing is known of the goal.
    let unknown = solve("--engine tables --step-limit 1", format!("{axioms} fof(g,conjecture,q)."));
    assert_eq!((unknown.status(), &*unknown.stderr), ("Theorem", ""));
}

#[test]
fn a_recursive_definition_without_a_solution_draws_a_warning() {
    let run = solve("", fixture("faults/refuted_by_definition.smt2"));
    assert_eq!((&*run.stdout, run.exit), ("unsat\n", 0));
    assert!(
        run.stderr.starts_with("; warning: the recursive definition of `bits` has no solution")
    );

    let sum = "(define-fun-rec f ((n Int)) Int (ite (<= n 0) 0 (+ n (f (- n 1)))))";
    let cases = [
        ("(define-fun-rec f ((n Int)) Int (+ 1 (f n))) (assert (> (f 3) 0))".into(), true),
        ("(define-fun-rec f ((b Bool)) Bool (not (f b)))".into(), true),
        (format!("{sum} (assert (= (f 2) 4))"), false),
        (format!("{sum} (declare-const n Int) (assert (and (= n 2) (< (f n) n)))"), false),
        (format!("{sum} (assert (< (f 2) (f 2)))"), false),
    ];
    for (script, is_unsolvable) in cases {
        let run = solve("", format!("{script} (check-sat)"));
        assert_eq!(run.stdout, "unsat\n", "{script}");
        assert_eq!(run.stderr.contains("no solution"), is_unsolvable, "{script}");
    }
}
