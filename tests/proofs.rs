//! The evidence for a refutation, as a user asks for it: cores and proofs, in both languages.

mod support;

use support::{Run, finitary, fixture, run, solve, write};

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
