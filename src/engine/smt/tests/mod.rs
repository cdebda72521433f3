//! What the tests of the engine share.

mod examples;
mod ground;
mod properties;

use fastrand::Rng;

use super::{Configuration, SmtSearch};
use crate::answer::Answer;
use crate::answer::model::Model;
use crate::answer::proof::{Proof, Refutation, Rule};
use crate::logic::{Formula, Problem, Role, TermId};
use crate::options::Options;
use crate::portfolio::Portfolio;
use crate::preprocess::{Nesting, Selection, SharedForm};
use crate::search::{Counters, Progress, Search, Work};
use crate::stop::Stop;
use crate::testing::{
    Case, has_model, is_model, options, planted_problem, random_problem, read_smtlib, read_tptp,
    seeds,
};

const FINDERS: &[&str] = &[
    "--model-check exhaustive",
    "--model-check evaluate",
    "--model-check interpret",
    "--model-check evaluate --argument-order critical",
    "--model-check exhaustive --instantiate e",
    "--model-check evaluate --instantiate e",
    "--model-check interpret --instantiate c;e",
    "--model-check evaluate --cardinality regions",
];

const PROVERS: &[&str] = &[
    "--instantiate c",
    "--instantiate e",
    "--instantiate m",
    "--instantiate u",
    "--instantiate c;e+u --tuple-order mixed",
    "--instantiate e;m",
    "--instantiate e;u --tuple-order sum --no-fail-masks",
];

/// Enough for the small problems here, where a search ends at all.
const AMPLE: Work = 20_000_000;
const BRIEF: Work = 200_000;

fn configuration(problem: &Problem, flags: &str) -> Configuration {
    let Options { smt, settings, proof, .. } = options(flags);
    let mut configuration = smt.configuration(problem, &settings);
    configuration.form.wants_proof = proof;
    configuration
}

fn search<'a>(problem: &'a Problem, configuration: Configuration, stop: &'a Stop) -> SmtSearch<'a> {
    SmtSearch::new(problem, configuration, SharedForm::default(), u64::MAX, stop)
}

fn follow(problem: &Problem, configuration: Configuration, work: Work) -> (Progress, Counters) {
    let (stop, mut counters) = (Stop::default(), Counters::new());
    let mut engine = search(problem, configuration, &stop);
    let progress = engine.advance(work).unwrap();
    engine.count(&mut counters);
    if let Progress::Model(model) = &progress {
        assert!(is_model(problem, model), "not a model");
    }
    (progress, counters)
}

fn run(problem: &Problem, flags: &str, work: Work) -> Progress {
    follow(problem, configuration(problem, flags), work).0
}

fn model(problem: &Problem, flags: &str) -> Model {
    let Progress::Model(model) = run(problem, flags, AMPLE) else { panic!("{flags}: no model") };
    model
}

fn refutation(problem: &Problem, flags: &str) -> Refutation {
    let Progress::Refuted(Some(refutation)) = run(problem, flags, AMPLE) else {
        panic!("{flags}: no refutation")
    };
    refutation
}

fn instances(problem: &Problem, flags: &str) -> u64 {
    let (progress, counters) = follow(problem, configuration(problem, flags), AMPLE);
    assert!(!matches!(progress, Progress::Paused), "{flags}");
    counters["smt instances"]
}

/// Whether the other engine finds a model with at most this many elements in each sort.
fn tables_satisfy(problem: &Problem, size: u32) -> bool {
    let options = options(&format!("--engine tables --max-size {size}"));
    matches!(Portfolio::new(problem, &options, &Stop::default()).run(&mut drop), Answer::Model(_))
}
