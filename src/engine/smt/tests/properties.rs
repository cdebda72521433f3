//! Random problems under random tunables, against brute force, planted models and the other engine.

use super::*;

#[test]
fn no_strategy_refutes_a_satisfiable_problem_or_gives_a_satisfiable_core() {
    let (mut models, mut proper_cores) = (0, 0);
    for seed in seeds(400) {
        let problem = random_problem(seed);
        for flags in FINDERS.iter().chain(PROVERS) {
            let progress = Case::new(&problem, flags, seed).check(|case| {
                let progress = run(&case.problem, &case.flags(), BRIEF);
                if let Progress::Refuted(Some(Refutation { core, .. })) = &progress {
                    let formulas = core.iter().map(|&id| case.problem.formulas[id].clone());
                    let part = Problem { formulas: formulas.collect(), ..case.problem.clone() };
                    assert_ne!(has_model(&part, 1, 1), Some(true), "the core is {core:?}");
                    assert!(!tables_satisfy(&part, 3), "the core is {core:?}");
                }
                progress
            });
            match progress {
                Progress::Model(_) => models += 1,
                Progress::Refuted(Some(Refutation { core, .. })) => {
                    proper_cores += usize::from(core.len() < problem.formulas.len());
                }
                _ => {}
            }
        }
    }
    assert!(models > 1000 && proper_cores > 1000, "{models} and {proper_cores}");
}

#[test]
fn every_form_agrees_with_brute_force() {
    let (mut models, mut refutations) = (0, 0);
    for seed in seeds(200) {
        let outcomes =
            Case::new(&random_problem(seed), "", seed).check(|Case { problem, .. }| {
                let is_satisfiable = has_model(problem, 1, 2) == Some(true);
                let mut outcomes = Vec::new();
                for (index, flags) in FINDERS.iter().chain(PROVERS).enumerate() {
                    let mut configuration = configuration(problem, flags);
                    configuration.form.simplifies = (index + seed as usize).is_multiple_of(2);
                    configuration.form.nesting =
                        [Nesting::Pull, Nesting::Name][seed as usize / 2 % 2];
                    let (progress, _) = follow(problem, configuration.clone(), BRIEF);
                    assert!(
                        !(is_satisfiable && matches!(progress, Progress::Refuted(_))),
                        "{configuration:?}"
                    );
                    outcomes.push(progress);
                }
                outcomes
            });
        models += outcomes.iter().filter(|it| matches!(it, Progress::Model(_))).count();
        refutations += outcomes.iter().filter(|it| matches!(it, Progress::Refuted(_))).count();
    }
    assert!(models > 200 && refutations > 200, "{models} and {refutations}");
}

#[test]
fn every_finder_finds_a_model_where_one_was_planted() {
    for seed in seeds(300) {
        let (problem, planted) = planted_problem(seed);
        assert!(is_model(&problem, &planted));
        // The flags stay out of the case, since without them the search would be no finder.
        Case::new(&problem, "", seed).check(|Case { problem, .. }| {
            if is_model(problem, &planted) {
                for flags in FINDERS {
                    model(problem, flags);
                }
            }
        });
    }
}

/// Panics if some small structure makes the premises of a step true and its formula false.
fn check_steps(proof: &Proof) {
    assert_eq!(proof.steps.last().unwrap().formula, TermId::FALSE);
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
        assert!(!tables_satisfy(&problem, 2), "{step:?}");
    }
}

#[test]
fn no_step_of_a_proof_has_a_countermodel() {
    let mut steps = 0;
    for seed in seeds(300) {
        let flags = ["--instantiate c;e+u", "--model-check evaluate"][seed as usize % 2];
        steps += Case::new(&random_problem(seed), flags, seed).check(|case| {
            let progress = run(&case.problem, &format!("--proof {}", case.flags()), BRIEF);
            let Progress::Refuted(Some(refutation)) = progress else { return 0 };
            let proof = refutation.proof.expect("a proof was asked for");
            check_steps(&proof);
            proof.steps.len()
        });
    }
    assert!(steps > 500, "{steps}");
}
