//! Finitary: a finite model finder and instantiation prover.
//!
//! Read or build a [`Problem`], solve it within [`Limits`], and evaluate [`Term`]s in the [`Model`]
//! that comes back. Every model has been checked against its problem. The library never prints, exits
//! or installs a signal handler.
//!
//! ```
//! use finitary::{Answer, Limits, Problem, Term, Value};
//!
//! let problem = Problem::parse(
//!     "fof(no_fixed_point, axiom, ! [X] : next(X) != X).
//!      fof(two_steps_return, conjecture, next(next(start)) = start).",
//! )?;
//! let Answer::Model(model) = problem.solve(&Limits::new()) else { panic!("it is no theorem") };
//!
//! let start = Term::constant("start");
//! let moves = Term::apply("next", [start.clone()]).equals(start);
//! assert_eq!(model.evaluate(&moves)?, Value::Truth(false));
//! assert!(model.size("$i") >= Some(3));
//! # Ok::<(), finitary::Error>(())
//! ```

#![warn(missing_docs)]

mod answer;
mod api;
mod candidate;
mod check;
mod cli;
mod diagnosis;
mod engine;
#[cfg(fuzzing)]
pub mod fuzz;
mod logic;
mod options;
mod portfolio;
mod preprocess;
mod report;
mod sat;
mod search;
mod session;
mod shard;
mod stop;
mod syntax;
#[cfg(test)]
mod testing;
mod tunables;

pub use api::{Answer, Cancel, Error, Limits, Model, Problem, Reason, Term, Value};
/// The binary's entry points, which are no part of the library's interface.
#[doc(hidden)]
pub use cli::{end_out_of_memory, main as run_command_line};
