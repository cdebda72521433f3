//! Reads the source of each step, which the TPTP reader skips.
//!
//! Soundness does not rest on this file: an annotation only chooses how its step is checked.

use std::ops::Range;

use crate::syntax::tptp::notation::tokens;
use crate::syntax::{ErrorKind, InputError, Source};

pub struct Annotation<'a> {
    /// The text of the step's formula.
    pub formula: &'a str,
    /// The rule of an inference, the kind of an introduction, or `file`.
    pub rule: &'a str,
    /// The name of the input formula, or that of the new symbol.
    pub subject: String,
    pub premises: Vec<String>,
}

/// The annotations of the units that are not type declarations, in order.
pub fn annotations(source: &Source) -> Result<Vec<Annotation<'_>>, InputError> {
    let mut annotations = Vec::new();
    for unit in split(&source.text, ".") {
        let annotation = match compound(unit) {
            Some((_, fields)) if fields.get(1) == Some(&"type") => continue,
            Some(("fof" | "tff" | "tcf" | "cnf", fields)) if fields.len() > 3 => {
                annotation(fields[2], fields[3])
            }
            _ => None,
        };
        annotations.push(annotation.ok_or_else(|| {
            let message = "expected a step whose source is `file`, `inference` or `introduced`";
            error_at(source, unit, message)
        })?);
    }
    Ok(annotations)
}

/// Where `part`, which is a slice of `whole`, stands in it.
pub fn place(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr() as usize - whole.as_ptr() as usize;
    start..start + part.len()
}

pub fn error_at(source: &Source, part: &str, message: &str) -> InputError {
    let rest = &source.text.as_bytes()[place(&source.text, part).start..];
    source.error(ErrorKind::Syntax, rest, message.into())
}

fn annotation<'a>(formula: &'a str, source: &'a str) -> Option<Annotation<'a>> {
    let (head, fields) = compound(source)?;
    match (head, &fields[..]) {
        ("file", [_, name]) => {
            Some(Annotation { formula, rule: head, subject: unquote(name), premises: Vec::new() })
        }
        ("inference" | "introduced", [rule, details, premises]) if *rule != "file" => {
            let details = compound(details)?.1.into_iter().filter_map(compound);
            let mut lists = details.filter(|detail| detail.0 == "new_symbols");
            let symbol = lists.next().and_then(|list| compound(list.1.get(1)?)?.1.pop());
            let subject = symbol.map(unquote).unwrap_or_default();
            let premises = compound(premises)?.1.into_iter().map(unquote).collect();
            Some(Annotation { formula, rule, subject, premises })
        }
        _ => None,
    }
}

/// The head and the items of `head(a,b)` or `[a,b]`.
fn compound(text: &str) -> Option<(&str, Vec<&str>)> {
    let (head, rest) = text.split_once(['(', '['])?;
    Some((head.trim(), split(rest.strip_suffix([')', ']'])?, ",")))
}

/// The pieces between the separators that stand outside brackets, quotes and comments.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut pieces, mut piece, mut depth) = (Vec::new(), None, 0);
    for token in tokens(text) {
        match token {
            _ if token == separator && depth == 0 => {
                pieces.extend(piece.take());
                continue;
            }
            "(" | "[" => depth += 1,
            ")" | "]" => depth -= 1,
            _ => {}
        }
        let place = place(text, token);
        piece.get_or_insert(place.clone()).end = place.end;
    }
    pieces.into_iter().chain(piece).map(|range| &text[range]).collect()
}

fn unquote(name: &str) -> String {
    let Some(inner) = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) else {
        return name.to_owned();
    };
    let mut letters = inner.chars();
    std::iter::from_fn(|| {
        letters.next().and_then(|c| if c == '\\' { letters.next() } else { Some(c) })
    })
    .collect()
}
