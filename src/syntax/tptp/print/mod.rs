//! The TSTP printers: status lines, models and derivations.

pub mod model;
pub mod proof;
pub mod spelling;
pub mod szs;
