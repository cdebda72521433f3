//! Finitary: a finite model finder and instantiation prover.
//!
//! The library's one public item is the command line. `docs/architecture.md` is the map of the rest.

mod check;
mod cli;
mod logic;
mod model;
mod options;
mod portfolio;
mod proof;
mod report;
mod sat;
mod search;
mod session;
mod smt;
mod stop;
mod syntax;

pub use cli::main as run_command_line;
