//! The MACE-style model finder, which `--engine tables` selects: fixed domain sizes, with the cells of
//! the tables as SAT variables (Janota and Suda, *Towards Smarter MACE-style Model Finders*).
//!
//! | File | Its job |
//! |---|---|
//! | `search` | the loop over the sizes, with early stopping |
//! | `sizes` | sizes as assumptions, so that one incremental SAT solver serves them all |
//! | `encoding` | ground terms as SAT variables; equations; Ackermann constraints |
//! | `grounding` | chooses, clause by clause, between `eager` grounding and `cegar` |
//! | `eager` | all instances of a flattened and split clause |
//! | `cegar` | counterexample-guided abstraction refinement, with `assignment` and `instance` |
//! | `symmetry` | symmetry breaking by the least number heuristic |
//! | `uncurried`, `invariant` | the same encoding for the uncurried problem, and under a permutation |
//!
//! `docs/calculi.md` has the formulas.

mod assignment;
mod cegar;
mod eager;
mod encoding;
mod grounding;
mod instance;
mod invariant;
mod options;
mod search;
mod sizes;
mod strategy;
mod symmetry;
#[cfg(test)]
mod tests;
mod uncurried;

pub use self::invariant::InvariantSearch;
pub use self::options::{Complete, Grounding, RefineWith, TablesOptions};
pub use self::search::MaceSearch;
pub use self::strategy::{MaceStrategy, SizeSchedule};
pub use self::uncurried::UncurriedSearch;
