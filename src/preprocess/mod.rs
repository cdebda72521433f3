//! Preprocessing: one stack of passes, shared by all engines.
//!
//! A pass over formulas maps [`assertions::Assertions`] to assertions. It notes in their trace what
//! each formula follows from, and in their reconstruction how a model comes back. Three pipelines are
//! made of these passes:
//!
//! - [`clause_form`], for the finders, goes on to clauses and simplifies those.
//! - [`traced_clauses`], for saturation, goes on to clauses that know what they follow from.
//! - [`universal_form`], for instantiation, keeps theories and the structure of ground formulas.

mod assertions;
mod blocked;
mod bounds;
mod clause_form;
mod cliques;
mod flatten;
mod formula;
mod ground_terms;
mod monotonicity;
mod reconstruct;
mod redefine;
mod restate;
mod simplify;
mod sorts;
mod split;
mod traced_clauses;
mod uncurry;
mod units;
mod universal_form;

pub use self::bounds::Domain;
pub use self::clause_form::{Domains, Prepared, inferred_sorts, plain_clauses, prepare};
pub use self::flatten::{FlatAtom, FlatClause, Pins, Slot, flatten};
pub use self::formula::clausify::Nesting;
pub use self::formula::recursion::RecursiveEquation;
pub use self::formula::select::Selection;
pub use self::formula::universals::{GroundFormula, Universal};
pub use self::reconstruct::Reconstruction;
pub use self::restate::Restatement;
pub use self::sorts::{DomainId, InferredSorts};
pub use self::split::{PieceId, Pieces};
pub use self::traced_clauses::{SharedClauses, TracedClauses, clauses_to_saturate};
pub use self::uncurry::Uncurried;
pub use self::universal_form::{FormOptions, SharedForm, UniversalForm};
