//! The TSTP printers: status lines, models and derivations.

pub mod model;
mod proof;
pub mod spelling;
pub mod szs;
mod term;
