//! The printers. They return text, and the caller writes it whole.

pub mod szs;
pub mod tstp;

/// How a model is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One TPTP `interpretation` formula
    #[default]
    Tstp,
    /// The older TPTP format, with the roles `fi_domain`, `fi_functors` and `fi_predicates`
    TstpFi,
}
