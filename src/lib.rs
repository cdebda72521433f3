//! Finitary: a finite model finder and instantiation prover.
//!
//! The library's one public item is the command line. `docs/architecture.md` is the map of the rest.

mod candidate;
mod check;
mod cli;
mod logic;
mod model;
mod options;
mod portfolio;
mod prepare;
mod proof;
mod report;
mod sat;
mod search;
mod session;
mod shard;
mod smt;
mod stop;
mod syntax;
mod tables;
#[cfg(test)]
mod testing;

pub use cli::main as run_command_line;
