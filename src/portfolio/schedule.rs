//! Which searches run on a problem, and the share of the work that each gets.

use crate::logic::Problem;
use crate::options::Options;
use crate::search::Search;
use crate::stop::{Stop, Stopped};

/// A search, with its share of the work relative to the others.
pub type Entry<'a> = (u64, Box<dyn Search + 'a>);

pub fn schedule<'a>(
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
) -> Result<Vec<Entry<'a>>, Stopped> {
    Ok(Vec::new())
}
