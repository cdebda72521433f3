//! Everything that steers the search, gathered from the modules that it steers.

use crate::search::Settings;

#[derive(Clone, Debug, clap::Args)]
#[group(id = "search")]
pub struct Options {
    #[command(flatten)]
    pub settings: Settings,
}
