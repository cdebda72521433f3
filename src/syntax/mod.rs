//! The readers: text in, a [`Problem`](crate::logic::Problem) or an [`InputError`] out.

mod arithmetic;
mod error;
mod load;
pub mod smtlib;
mod source;
pub mod tptp;

pub use error::{ErrorKind, InputError};
pub use load::{Syntax, include_path, load};
pub use source::Source;

/// The deepest nesting of brackets, connectives and applications that a reader accepts.
pub const MAX_NESTING: u32 = 200_000;
