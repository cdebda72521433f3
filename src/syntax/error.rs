//! Why an input was refused, and where.

use std::fmt;

/// The SZS status of a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    Type,
    /// Unreadable or well-formed but meaningless: a missing file, a cycle of includes.
    Input,
    /// Valid in a dialect or theory that we do not handle.
    Inappropriate,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// The text around the fault, and how many of its characters precede the fault.
    pub excerpt: (String, usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    pub kind: ErrorKind,
    pub file: String,
    pub place: Option<Place>,
    pub message: String,
}

impl Place {
    /// The place of byte `offset` in `text`.
    pub fn locate(text: &str, offset: usize) -> Place {
        const CONTEXT: usize = 60;
        let (before, after) = text.split_at(offset);
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let lead = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let column = lead.chars().count();
        let tail = after.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(CONTEXT);
        let shown = lead.chars().skip(column.saturating_sub(CONTEXT)).chain(tail);
        let excerpt = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        Place { line, column: column + 1, excerpt: (excerpt, column.min(CONTEXT)) }
    }
}

/// `text` with each control character as an escape, so that it stays on its line.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

impl InputError {
    /// The file, the place and the cause, on one line.
    pub fn headline(&self) -> String {
        let place = self.place.as_ref().map(|place| format!(":{}:{}", place.line, place.column));
        visible(&format!("{}{}: {}", self.file, place.unwrap_or_default(), self.message))
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        if let Some(Place { excerpt: (excerpt, indent), .. }) = &self.place {
            write!(f, "\n  {excerpt}\n  {:indent$}^", "")?;
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}
