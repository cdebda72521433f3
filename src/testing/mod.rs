//! Tools for the tests: random problems, a naive semantics to judge them by, a shrinker for
//! the failures, and short-hands.

mod brute_force;
mod generate;
mod properties;
mod saturation;
mod shrink;
mod theories;

use clap::Parser;

pub use self::brute_force::{all_models, has_model, is_model, least_relabelling, reading};
pub use self::generate::{
    planted_algebra, planted_problem, random_clauses, random_model, random_problem,
};
pub use self::shrink::Case;
pub use self::theories::{random_theory_problem, with_bounded_integers};
use crate::answer::model::Model;
use crate::cli::SearchFlags;
use crate::logic::Problem;
use crate::options::Options;
use crate::syntax::smtlib::print::Printer;
use crate::syntax::smtlib::{Reader, Script};
use crate::syntax::{Source, tptp};

pub const ANY_SIZE: std::ops::RangeInclusive<u32> = 1..=u32::MAX;

/// The seeds of a property test: `usual` of them, times `FINITARY_TEST_SCALE` if that is set.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("FINITARY_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    0..usual * scale
}

/// The options that these command-line flags give.
pub fn options(flags: &str) -> Options {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        flags: SearchFlags,
    }
    Line::parse_from(["finitary"].into_iter().chain(flags.split_whitespace())).flags.options()
}

pub fn read_tptp(text: &str) -> Problem {
    tptp::read(&Source::from_text(text), &[]).unwrap_or_else(|error| panic!("{error}")).0
}

pub fn read_smtlib(text: &str) -> Problem {
    let mut reader = Reader::default();
    for passage in Script::new(text.as_bytes(), "test".into()) {
        reader.read(&passage.unwrap()).map(drop).unwrap();
    }
    reader.context.problem
}

/// The problem as an SMT-LIB script.
pub fn script(problem: &Problem) -> String {
    Printer::new(problem, &Model::trivial(&problem.signature)).script()
}
