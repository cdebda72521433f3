//! Random problems, against brute force, planted models and the other engine.

use super::*;

#[test]
fn no_strategy_refutes_a_satisfiable_problem_or_gives_a_satisfiable_core() {
    let (mut models, mut proper_cores) = (0, 0);
    for seed in seeds(400) {
        let problem = random_problem(seed);
        for flags in FINDERS.iter().chain(PROVERS) {
            match run(&problem, flags, BRIEF) {
                Progress::Model(_) => models += 1,
                Progress::Refuted(Some(Refutation { core, .. })) => {
                    let formulas = core.iter().map(|&id| problem.formulas[id].clone()).collect();
                    let part = Problem { formulas, ..problem.clone() };
                    assert_ne!(has_model(&part, 1, 1), Some(true), "seed {seed}, {flags}");
                    assert!(!tables_satisfy(&part, 3), "seed {seed}, {flags}");
                    proper_cores += usize::from(core.len() < problem.formulas.len());
                }
                _ => {}
            }
        }
    }
    assert!(models > 1000 && proper_cores > 1000, "{models} and {proper_cores}");
}

#[test]
fn every_scheduled_search_agrees_with_brute_force() {
    let mut verdicts = [0, 0];
    for seed in seeds(200) {
        let problem = random_problem(seed);
        let is_satisfiable = has_model(&problem, 1, 2) == Some(true);
        for (_, plan) in options("").smt.plans(&problem, Aim::Either) {
            match follow(&problem, plan.clone(), BRIEF).0 {
                Progress::Model(_) => verdicts[0] += 1,
                Progress::Refuted(_) => {
                    assert!(!is_satisfiable, "seed {seed}, {plan:?}");
                    verdicts[1] += 1;
                }
                _ => {}
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn every_finder_finds_a_model_where_one_was_planted() {
    for seed in seeds(300) {
        let mut problem = random_problem(seed);
        let planted = random_model(&problem, seed);
        for mut formula in std::mem::take(&mut problem.formulas) {
            formula.role = Role::Axiom;
            let last = problem.formulas.push(formula);
            if !is_model(&problem, &planted) {
                problem.formulas[last].body = problem.terms.not(problem.formulas[last].body);
            }
        }
        for flags in FINDERS {
            assert!(
                matches!(run(&problem, flags, AMPLE), Progress::Model(_)),
                "seed {seed}, {flags}"
            );
        }
    }
}

/// Panics if some small structure makes the premises of a step true and its formula false.
fn check_steps(proof: &Proof, seed: u64) {
    assert_eq!(proof.steps.last().unwrap().formula, TermId::FALSE, "seed {seed}");
    let mut problem = Problem {
        signature: proof.signature.clone(),
        terms: proof.terms.clone(),
        ..Problem::default()
    };
    for step in &proof.steps {
        let mut claim: Vec<TermId> =
            step.premises.iter().map(|&p| proof.steps[p].formula).collect();
        match step.rule {
            Rule::Input(_) | Rule::Negate | Rule::Define(_) => continue,
            // Of Skolemization, only the converse is an implication.
            Rule::Skolemize { .. } => claim = vec![step.formula, problem.terms.not(claim[0])],
            _ => claim.push(problem.terms.not(step.formula)),
        }
        let axiom = |body| Formula { name: String::new(), role: Role::Axiom, body };
        problem.formulas = claim.into_iter().map(axiom).collect();
        assert!(!tables_satisfy(&problem, 2), "seed {seed}: {step:?}");
    }
}

#[test]
fn no_step_of_a_proof_has_a_countermodel() {
    let mut steps = 0;
    for seed in seeds(300) {
        let flags = ["--instantiate c;e+u", "--model-check evaluate"][seed as usize % 2];
        if let Progress::Refuted(Some(refutation)) =
            run(&random_problem(seed), &format!("--proof {flags}"), BRIEF)
        {
            let proof = refutation.proof.expect("a proof was asked for");
            check_steps(&proof, seed);
            steps += proof.steps.len();
        }
    }
    assert!(steps > 500, "{steps}");
}
