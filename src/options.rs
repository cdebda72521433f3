//! Everything that steers the search, gathered from the modules that it steers.

use crate::search::Settings;
use crate::smt::SmtOptions;
use crate::tables::TablesOptions;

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
    /// Print a refutation step by step, and not only its core
    #[arg(long)]
    pub proof: bool,
    #[command(flatten)]
    pub tables: TablesOptions,
    #[command(flatten)]
    pub smt: SmtOptions,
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
        if self == aim || self != Goal::Any && aim == Goal::Any { 10 * share } else { share }
    }
}
