//! Finitary: a finite model finder and instantiation prover.

mod logic;
mod model;
mod sat;
mod search;
mod stop;
