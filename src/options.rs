//! Everything that steers the search, gathered from the modules that it steers.

use std::num::NonZeroUsize;

use clap::{Args, FromArgMatches};

use crate::engine::mace::TablesOptions;
use crate::engine::smt::SmtOptions;
use crate::search::Settings;

#[derive(Clone, Debug, clap::Args)]
#[group(id = "search")]
pub struct Options {
    #[command(flatten)]
    pub settings: Settings,
    /// The method of search
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// What to spend most of the effort on
    #[arg(long, value_enum, default_value_t)]
    pub goal: Goal,
    /// Search on this many threads [default: one for each core, or 1 with --step-limit]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Print a model only when its size is proved minimal
    #[arg(long)]
    pub minimal: bool,
    /// Print the least model in a fixed order, which is the same on every run
    #[arg(long, conflicts_with = "proof")]
    pub canonical: bool,
    /// Whether the caller wants only the verdict of a refutation, and no core.
    #[arg(skip)]
    pub is_probe: bool,
    /// Print a refutation step by step, and not only its core
    #[arg(long)]
    pub proof: bool,
    #[command(flatten)]
    pub tables: TablesOptions,
    #[command(flatten)]
    pub smt: SmtOptions,
}

impl Options {
    pub fn jobs(&self) -> usize {
        let cores = || {
            std::thread::available_parallelism().ok().filter(|_| self.settings.step_limit.is_none())
        };
        self.jobs.or_else(cores).map_or(1, NonZeroUsize::get)
    }
}

impl Default for Options {
    fn default() -> Options {
        let no_flags = Options::augment_args(clap::Command::new("")).get_matches_from([""]);
        Options::from_arg_matches(&no_flags).expect("every option has a default")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Both engines take turns, looking for a model and for a refutation
    #[default]
    Auto,
    /// Fixed domain sizes, with function tables as SAT variables
    Tables,
    /// Quantifier instantiation in a CDCL(T) solver
    Smt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Goal {
    /// A model
    Model,
    /// A refutation
    Proof,
    /// Either
    #[default]
    Any,
}

impl Goal {
    /// The share of the work for a search that is good at `aim`, given its share when any will do.
    pub fn weigh(self, share: u64, aim: Goal) -> u64 {
        if self != Goal::Any && [self, Goal::Any].contains(&aim) { 10 * share } else { share }
    }
}
