//! Everything that steers the search, gathered from the modules that it steers.

use crate::search::Settings;
use crate::smt::SmtOptions;

#[derive(Clone, Debug, clap::Args)]
#[group(id = "search")]
pub struct Options {
    #[command(flatten)]
    pub settings: Settings,
    /// Print a refutation step by step, and not only its core
    #[arg(long)]
    pub proof: bool,
    #[command(flatten)]
    pub smt: SmtOptions,
}
