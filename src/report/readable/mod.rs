//! Models for people: operation tables, drawings, and the reason why a conjecture fails.

mod dot;
mod rules;
mod sorts;
mod table;

pub use self::dot::{answer as drawing, empty_drawing};
pub use self::sorts::{sorts_as_dot, sorts_as_text};
pub use self::table::answer as tables;
