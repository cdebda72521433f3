//! The checker, each engine and the whole portfolio, against brute force and planted models.
//!
//! Each [`Case`] has random tunables. A property takes what it expects from the case alone, so that
//! it still makes sense when a failure is shrunk.

use super::{
    Case, all_models, has_model, is_model, options, planted_algebra, planted_problem, random_model,
    random_problem, random_theory_problem, read_smtlib, read_tptp, reading, script, seeds,
    with_bounded_integers,
};
use crate::answer::model::Model;
use crate::answer::{Answer, NoAnswer};
use crate::check::model::find_flaw;
use crate::logic::Problem;
use crate::portfolio::{Event, Portfolio};
use crate::stop::Stop;

const PORTFOLIO: &[&str] = &["", "--goal model", "--goal proof"];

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

/// Enough for nearly all of the problems here.
const STEPS: u64 = 2500;

struct Run {
    answer: Answer,
    /// What the searches have told each other: each model has a sort of at least this size.
    size_lower_bound: u32,
}

/// Panics on the fault of any search, and on a model that the naive semantics rejects.
fn solve(problem: &Problem, flags: &str) -> Run {
    let (options, stop) = (options(&format!("--step-limit {STEPS} {flags}")), Stop::default());
    let mut portfolio = Portfolio::new(problem, &options, &stop);
    let answer = portfolio.run(&mut |event| {
        if let Event::Fault(fault) = event {
            panic!("{fault}");
        }
    });
    if let Answer::Model(model) = &answer {
        assert!(problem.has_theories() || is_model(problem, model), "not a model");
    }
    Run { answer, size_lower_bound: portfolio.size_lower_bound() }
}

/// How the runs of a test have ended, to show that it has tested something.
#[derive(Debug, Default)]
struct Tally {
    satisfied: usize,
    refuted: usize,
    open: usize,
}

impl Tally {
    fn add(&mut self, is_satisfiable: Option<bool>) {
        match is_satisfiable {
            Some(true) => self.satisfied += 1,
            Some(false) => self.refuted += 1,
            None => self.open += 1,
        }
    }

    /// Each verdict was given in a tenth of the runs, and at most `percent` of them are open.
    #[track_caller]
    fn assert_open_at_most(&self, percent: usize) {
        let runs = self.satisfied + self.refuted + self.open;
        assert!(self.satisfied.min(self.refuted) > runs / 10, "{self:?}");
        assert!(self.open <= runs * percent / 100, "{self:?}");
    }
}

fn verdict(answer: &Answer) -> Option<bool> {
    match answer {
        Answer::Model(_) | Answer::Saturated(_) => Some(true),
        Answer::Refuted(_) => Some(false),
        Answer::None(_) => None,
    }
}

#[test]
fn the_checker_agrees_with_the_naive_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(3000) {
        let mut problem = random_problem(seed);
        problem.formulas.drain(..problem.formulas.last_idx());
        let model = random_model(&problem, seed);
        tally.add(Case::new(&problem, "", seed).check(|Case { problem, .. }| {
            let is_accepted = find_flaw(problem, &model, &Stop::default()).unwrap().is_none();
            assert_eq!(is_accepted, is_model(problem, &model), "{model:?}");
            Some(is_accepted)
        }));
    }
    tally.assert_open_at_most(0);
}

#[test]
fn tables_find_a_model_within_size_limits_exactly_when_brute_force_does() {
    let mut tally = Tally::default();
    for seed in seeds(500) {
        let problem = random_problem(seed);
        let (min, max) =
            [(1, 1), (1, 2), (1, 2), (2, 2), (1, 3), (2, 3), (3, 3)][seed as usize % 7];
        let limits = format!("--min-size {min} --max-size {max}");
        tally.add(Case::new(&problem, &limits, seed).check(|case| {
            let (min, max) = options(&case.flags()).settings.sizes().into_inner();
            let expected = has_model(&case.problem, min, Some(max).filter(|&max| max <= 3)?)?;
            for flags in TABLES {
                let found = match solve(&case.problem, &format!("{flags} {}", case.flags())).answer
                {
                    Answer::Model(_) => true,
                    Answer::Refuted(_) | Answer::None(NoAnswer::SizesExhausted) => false,
                    Answer::Saturated(_) => panic!("{flags}: a saturation has no size"),
                    Answer::None(reason) => panic!("{flags}: {reason:?}"),
                };
                assert_eq!(found, expected, "{flags}");
            }
            Some(expected)
        }));
    }
    tally.assert_open_at_most(50);
}

#[test]
fn a_sort_that_no_clause_mentions_has_the_size_asked_for() {
    let eliminated = read_tptp("fof(a, axiom, p | ![X,Y]: X = Y).");
    let unused = read_smtlib(
        "(declare-sort U 0) (declare-sort V 0) (declare-const a U) (declare-const b U)
         (assert (distinct a b))",
    );
    for problem in [eliminated, unused] {
        let Answer::Model(model) = solve(&problem, "--size 3").answer else { panic!("no model") };
        assert!(problem.signature.uninterpreted_sorts().all(|sort| model.sizes[sort] == 3));
    }
}

#[test]
fn the_portfolio_keeps_to_size_limits_and_exhausts_only_those_without_a_model() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        let (min, max) = [(1, 2), (2, 2), (2, 3), (3, 3)][seed as usize % 4];
        for problem in [random_problem(seed), planted_algebra(seed).0] {
            let limits = format!("--min-size {min} --max-size {max}");
            tally.add(Case::new(&problem, &limits, seed).check(|case| {
                let problem = &case.problem;
                let sizes = options(&case.flags()).settings.sizes();
                match solve(problem, &case.flags()).answer {
                    Answer::Model(model) => {
                        let mut sorts = problem.signature.uninterpreted_sorts();
                        assert!(sorts.all(|sort| sizes.contains(&model.sizes[sort])));
                        Some(true)
                    }
                    Answer::Refuted(_) | Answer::None(NoAnswer::SizesExhausted) => {
                        let (min, max) = (*sizes.start(), *sizes.end().min(&3));
                        assert!(min > max || has_model(problem, min, max) != Some(true));
                        Some(false)
                    }
                    Answer::Saturated(_) => panic!("a saturation has no size"),
                    Answer::None(_) => None,
                }
            }));
        }
    }
    tally.assert_open_at_most(5);
}

#[test]
fn no_engine_refutes_what_brute_force_or_another_engine_satisfies() {
    let mut tally = Tally::default();
    for seed in seeds(400) {
        let verdicts =
            Case::new(&random_problem(!seed), "", seed).check(|Case { problem, .. }| {
                let mut satisfying =
                    (has_model(problem, 1, 2) == Some(true)).then_some("brute force");
                let mut refuting = None;
                let mut verdicts = Vec::new();
                for &flags in PORTFOLIO.iter().chain(TABLES).chain(SMT) {
                    let verdict = verdict(&solve(problem, flags).answer);
                    match verdict {
                        Some(true) => satisfying = Some(flags),
                        Some(false) => refuting = Some(flags),
                        None => {}
                    }
                    assert_eq!(satisfying.zip(refuting), None);
                    verdicts.push(verdict);
                }
                verdicts
            });
        for verdict in verdicts {
            tally.add(verdict);
        }
    }
    tally.assert_open_at_most(5);
}

#[test]
fn answers_with_theories_agree_with_brute_force() {
    const SEARCHES: &[&str] = &[
        "",
        "--model-check evaluate",
        "--goal proof",
        "--model-check interpret --instantiate e --cardinality regions",
    ];
    let mut tally = Tally::default();
    for seed in seeds(360) {
        let flags = SEARCHES[seed as usize % SEARCHES.len()];
        tally.add(Case::new(&random_theory_problem(seed), flags, seed).check(|case| {
            let expected = has_model(&case.problem, 1, 2).expect("the structures are few");
            let bounded = with_bounded_integers(&case.problem);
            let answer = solve(&bounded, &case.flags()).answer;
            let is_wrong = match &answer {
                Answer::Model(model) => !expected && model.size(&bounded.signature) <= Some(2),
                Answer::Refuted(_) => expected,
                Answer::Saturated(_) => bounded.has_theories(),
                Answer::None(_) => false,
            };
            assert!(!is_wrong, "brute force finds a model: {expected}\n{}", script(&bounded));
            verdict(&answer)
        }));
    }
    tally.assert_open_at_most(5);
}

#[test]
fn the_canonical_model_is_the_least_of_brute_force_under_any_options() {
    let mut compared = 0;
    for seed in seeds(400) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (min, max) = [(1, 2), (1, 3), (2, 2), (2, 3), (3, 3)][rng.usize(..5)];
        let engine = rng.choice(TABLES.iter().chain(PORTFOLIO).collect::<Vec<_>>()).unwrap();
        let flags = format!("{engine} --jobs {} --seed {seed}", rng.usize(1..4));
        let was_compared = Case::new(&random_problem(seed), &flags, seed).check(|case| {
            let problem = &case.problem;
            let models = all_models(problem, min, max).unwrap_or_default();
            let Some(least) = models.iter().map(|model| reading(problem, model)).min() else {
                return false;
            };
            let options = options(&format!("--canonical --min-size {min} {}", case.flags()));
            let answer = Portfolio::new(problem, &options, &Stop::default()).run(&mut |_| {});
            let Answer::Model(model) = answer else { panic!("no model with --min-size {min}") };
            assert_eq!(reading(problem, &model), least, "with --canonical --min-size {min}");
            true
        });
        compared += usize::from(was_compared);
    }
    assert!(compared > 50, "{compared}");
}

/// The size that a run has proved necessary, by its shared bound or by calling a model minimal.
///
/// Panics if the run's own model, `planted` or a model by brute force is smaller.
fn checked_lower_bound(case: &Case, planted: Option<&Model>) -> u32 {
    let problem = &case.problem;
    let size = |model: &Model| model.size(&problem.signature).expect("there is a sort");
    let Run { answer, size_lower_bound: mut bound } = solve(problem, &case.flags());
    if let Answer::Model(model) = &answer {
        assert!(bound <= size(model), "the bound {bound} exceeds the model found");
        if model.is_minimal == Some(true) {
            bound = size(model);
        }
    }
    if let Some(planted) = planted.filter(|planted| is_model(problem, planted)) {
        assert!(!matches!(answer, Answer::Refuted(_)), "a model was planted");
        assert!(bound <= size(planted), "the bound {bound} exceeds the planted model");
    }
    if bound > 1 {
        let smaller = has_model(problem, 1, (bound - 1).min(3));
        assert_ne!(smaller, Some(true), "brute force finds a model below the bound {bound}");
    }
    bound
}

#[test]
fn no_model_is_below_the_bound_that_searches_share_or_a_size_called_minimal() {
    let mut bounds = Vec::new();
    for seed in seeds(400) {
        let searches = if seed % 4 == 0 { TABLES } else { PORTFOLIO };
        let mut flags = fastrand::Rng::with_seed(seed).choice(searches).unwrap().to_string();
        if seed % 3 == 0 {
            flags += " --minimal";
        }
        let case = Case::new(&random_problem(seed), &flags, seed);
        bounds.push(case.check(|case| checked_lower_bound(case, None)));
        for (problem, planted) in [planted_problem(seed), planted_algebra(seed)] {
            let case = Case::new(&problem, &flags, seed);
            bounds.push(case.check(|case| checked_lower_bound(case, Some(&planted))));
        }
    }
    let at_least = |size| bounds.iter().filter(|&&bound| bound >= size).count();
    assert!(at_least(2) > 300 && at_least(3) > 60, "{} and {}", at_least(2), at_least(3));
}
