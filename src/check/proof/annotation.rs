//! Reads the source of each step, which the TPTP reader skips.

use crate::syntax::{ErrorKind, InputError, Source};

pub struct Annotation<'a> {
    /// The rule of an inference, the kind of an introduction, or `file`.
    pub rule: &'a str,
    /// The name of the input formula, or that of the new symbol.
    pub subject: String,
    pub premises: Vec<String>,
}

/// The annotations of the units that are not type declarations, in order.
pub fn annotations(source: &Source) -> Result<Vec<Annotation<'_>>, InputError> {
    let mut annotations = Vec::new();
    for unit in split(&source.text, b'.') {
        let annotation = match compound(unit) {
            Some((_, fields)) if fields.get(1) == Some(&"type") => continue,
            Some(("fof" | "tff" | "cnf", fields)) => {
                fields.get(3).and_then(|text| annotation(text))
            }
            _ => None,
        };
        annotations.push(annotation.ok_or_else(|| {
            let start = unit.as_ptr() as usize - source.text.as_ptr() as usize;
            let message = "expected a step whose source is `file`, `inference` or `introduced`";
            source.error(ErrorKind::Syntax, &source.text.as_bytes()[start..], message.into())
        })?);
    }
    Ok(annotations)
}

fn annotation(text: &str) -> Option<Annotation<'_>> {
    let (head, fields) = compound(text)?;
    match (head, &fields[..]) {
        ("file", [_, name]) => {
            Some(Annotation { rule: head, subject: unquote(name), premises: Vec::new() })
        }
        ("inference" | "introduced", [rule, details, premises]) if *rule != "file" => {
            let details = compound(details)?.1.into_iter().filter_map(compound);
            let mut lists = details.filter(|detail| detail.0 == "new_symbols");
            let symbol = lists.next().and_then(|list| compound(list.1.get(1)?)?.1.pop());
            let premises = compound(premises)?.1.into_iter().map(unquote).collect();
            Some(Annotation { rule, subject: symbol.map(unquote).unwrap_or_default(), premises })
        }
        _ => None,
    }
}

/// The head and the items of `head(a,b)` or `[a,b]`.
fn compound(text: &str) -> Option<(&str, Vec<&str>)> {
    let (head, rest) = text.split_once(['(', '['])?;
    Some((head.trim(), split(rest.strip_suffix([')', ']'])?, b',')))
}

/// The pieces between the separators that stand outside brackets, quotes and comments.
fn split(text: &str, separator: u8) -> Vec<&str> {
    let bytes = text.as_bytes();
    let (mut pieces, mut piece, mut depth, mut place) = (Vec::new(), None, 0, 0);
    let after = |place: usize, end: &str| {
        text[place..].find(end).map_or(text.len(), |found| place + found + end.len())
    };
    while let Some(&byte) = bytes.get(place) {
        let start = place;
        place += 1;
        match byte {
            b'%' => place = after(place, "\n"),
            b'/' if bytes.get(place) == Some(&b'*') => place = after(place + 1, "*/"),
            _ if byte.is_ascii_whitespace() => {}
            _ if byte == separator && depth == 0 => pieces.extend(piece.take()),
            _ => {
                depth += i64::from(b"([".contains(&byte)) - i64::from(b")]".contains(&byte));
                if byte == b'\'' || byte == b'"' {
                    while bytes.get(place).is_some_and(|&inner| inner != byte) {
                        place += if bytes[place] == b'\\' { 2 } else { 1 };
                    }
                    place = bytes.len().min(place + 1);
                }
                piece.get_or_insert(start..place).end = place;
            }
        }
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
