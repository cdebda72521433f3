//! The checker and every configuration of the engines, against brute force and against each other.

use super::{
    all_models, has_model, is_model, options, random_model, random_problem, reading, seeds,
};
use crate::answer::{Answer, NoAnswer};
use crate::check::model::find_flaw;
use crate::logic::Problem;
use crate::portfolio::{Event, Portfolio};
use crate::stop::Stop;

const TABLES: &[&str] = &[
    "--engine tables",
    "--grounding eager",
    "--grounding lazy",
    "--grounding lazy --complete default --refine-with constants",
    "--grounding lazy --complete tree",
    "--grounding lazy --complete threshold-tree --refine-with elements",
    #[cfg(feature = "minisat")]
    "--sat minisat",
    #[cfg(feature = "minisat")]
    "--sat minisat --grounding lazy",
];

const SMT: &[&str] = &[
    "--engine smt",
    "--model-check exhaustive",
    "--model-check evaluate",
    "--model-check interpret",
];

/// Runs for a few turns. A model that comes back has passed the naive semantics too.
fn solve(problem: &Problem, flags: &str, seed: u64) -> Answer {
    let (options, stop, mut turns) = (options(&format!("--jobs 1 {flags}")), Stop::default(), 0);
    let answer = Portfolio::new(problem, &options, &stop).run(&mut |event| match event {
        Event::Fault(fault) => panic!("seed {seed}, {flags}: {fault}"),
        _ if turns == 12 => stop.raise(),
        _ => turns += 1,
    });
    if let Answer::Model(model) = &answer {
        assert!(is_model(problem, model), "seed {seed}, {flags}: not a model");
    }
    answer
}

#[test]
fn the_checker_agrees_with_the_naive_semantics() {
    let mut verdicts = [0, 0];
    for seed in seeds(3000) {
        let mut problem = random_problem(seed);
        problem.formulas.drain(..problem.formulas.last_idx());
        let model = random_model(&problem, seed);
        let accepted = find_flaw(&problem, &model, &Stop::default()).unwrap().is_none();
        assert_eq!(accepted, is_model(&problem, &model), "seed {seed}");
        verdicts[usize::from(accepted)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn tables_find_a_model_within_size_limits_exactly_when_brute_force_does() {
    let mut verdicts = [0, 0];
    for seed in seeds(500) {
        let problem = random_problem(seed);
        let (min, max) =
            [(1, 1), (1, 2), (1, 2), (2, 2), (1, 3), (2, 3), (3, 3)][seed as usize % 7];
        let Some(expected) = has_model(&problem, min, max) else { continue };
        for flags in TABLES {
            let found = match solve(
                &problem,
                &format!("{flags} --min-size {min} --max-size {max}"),
                seed,
            ) {
                Answer::Model(_) => true,
                Answer::Refuted(_) | Answer::None(NoAnswer::SizesExhausted) => false,
                Answer::None(reason) => panic!("seed {seed}, {flags}: {reason:?}"),
            };
            assert_eq!(found, expected, "seed {seed}, {flags}");
        }
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn no_engine_refutes_what_brute_force_or_another_engine_satisfies() {
    let (mut runs, mut models, mut refutations) = (0, 0, 0);
    for seed in seeds(500) {
        let problem = random_problem(!seed);
        let mut satisfying = (has_model(&problem, 1, 2) == Some(true)).then_some("brute force");
        let mut refuting = None;
        for &flags in TABLES.iter().chain(SMT) {
            runs += 1;
            match solve(&problem, flags, seed) {
                Answer::Model(_) => (satisfying, models) = (Some(flags), models + 1),
                Answer::Refuted(_) => (refuting, refutations) = (Some(flags), refutations + 1),
                Answer::None(_) => {}
            }
            assert_eq!(satisfying.zip(refuting), None, "seed {seed}");
        }
    }
    assert!(models > runs / 5 && refutations > runs / 5, "{models} and {refutations} of {runs}");
    assert!(models + refutations > runs * 95 / 100, "{models} and {refutations} of {runs}");
}

#[test]
fn the_canonical_model_is_the_least_of_brute_force_under_any_options() {
    let mut compared = 0;
    for seed in seeds(400) {
        let (problem, mut rng) = (random_problem(seed), fastrand::Rng::with_seed(seed));
        let (min, max) = [(1, 2), (1, 3), (2, 2), (2, 3), (3, 3)][rng.usize(..5)];
        let models = all_models(&problem, min, max).unwrap_or_default();
        let Some(least) = models.iter().map(|model| reading(&problem, model)).min() else {
            continue;
        };
        let engine =
            rng.choice(TABLES.iter().chain(&["", "--goal proof"]).collect::<Vec<_>>()).unwrap();
        let (jobs, stop) = (rng.usize(1..4), Stop::default());
        let flags = format!("--canonical --min-size {min} {engine} --jobs {jobs} --seed {seed}");
        let Answer::Model(model) =
            Portfolio::new(&problem, &options(&flags), &stop).run(&mut |_| {})
        else {
            panic!("seed {seed}, {flags}: no model")
        };
        assert_eq!(reading(&problem, &model), least, "seed {seed}, {flags}");
        compared += 1;
    }
    assert!(compared > 50, "{compared}");
}

#[test]
fn a_size_that_is_called_minimal_is_minimal() {
    let mut claims = 0;
    for seed in seeds(600) {
        let problem = random_problem(seed);
        if let Answer::Model(model) = solve(&problem, TABLES[seed as usize % TABLES.len()], seed)
            && let (Some(true), Some(size @ 2..=4)) =
                (model.is_minimal, model.size(&problem.signature))
        {
            assert_ne!(has_model(&problem, 1, size - 1), Some(true), "seed {seed}");
            claims += 1;
        }
    }
    assert!(claims > 30, "{claims}");
}
