//! The TSTP printers: status lines, models, saturations and derivations.

pub mod model;
mod proof;
pub mod saturation;
pub mod spelling;
pub mod szs;
mod term;
