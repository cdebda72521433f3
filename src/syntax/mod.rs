//! The readers: text in, a [`Problem`](crate::logic::Problem) or an [`InputError`] out.

mod arithmetic;
mod error;
pub mod json;
mod load;
pub mod names;
mod polymorphism;
pub mod smtlib;
mod source;
pub mod tptp;

pub use error::{ErrorKind, InputError, visible};
pub use load::{Syntax, include_path, load};
pub use source::Source;

/// The most bytes of a file, packed or unpacked.
const MAX_BYTES: u64 = 2 << 30;

/// The deepest nesting of brackets, connectives and applications that a reader accepts.
const MAX_NESTING: u32 = 200_000;

/// The most arguments of a symbol of the user's.
const MAX_ARITY: usize = 10_000;

/// The most characters of a numeral.
const MAX_DIGITS: usize = 100_000;

const TYPOGRAPHIC_QUOTES: [char; 6] = ['‘', '’', '“', '”', '‚', '„'];

fn too_many_arguments() -> String {
    format!("a symbol takes at most {MAX_ARITY} arguments")
}

fn too_many_digits() -> String {
    format!("a numeral has at most {MAX_DIGITS} digits")
}
