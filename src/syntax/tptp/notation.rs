//! How TPTP spells names, types and numbers, and the words of a text that is already TPTP.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::tokens::{Lexeme, lexemes};
use crate::logic::{Rational, Signature, SortId, SortKind};

/// TPTP's own name for a kind of sort, if it has one.
pub fn defined_type(kind: &SortKind) -> Option<&'static str> {
    match kind {
        SortKind::Bool => Some("$o"),
        SortKind::Int => Some("$int"),
        SortKind::Rational => Some("$rat"),
        SortKind::Real => Some("$real"),
        _ => None,
    }
}

/// A sort as a type without arguments.
pub fn plain_type(signature: &Signature, sort: SortId) -> String {
    match (defined_type(signature.kind(sort)), signature.sorts[sort].as_str()) {
        (Some(defined), _) | (None, defined @ "$i") => defined.into(),
        (None, name) => atom(name),
    }
}

fn is_lower_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A name as a TPTP token: bare if it is a lower-case word, otherwise in single quotes.
pub fn atom(name: &str) -> String {
    if is_lower_word(name) { name.to_owned() } else { quote(name, '\'') }
}

/// `name` with each control character as `#` and its code, since no TPTP token can hold one.
pub fn without_controls(name: &str) -> String {
    let mut spelled = String::with_capacity(name.len());
    for c in name.chars() {
        if c.is_ascii_control() {
            _ = write!(spelled, "#{:02X}", u32::from(c));
        } else {
            spelled.push(c);
        }
    }
    spelled
}

pub fn quote(name: &str, mark: char) -> String {
    let name = without_controls(name);
    format!("{mark}{}{mark}", name.replace('\\', "\\\\").replace(mark, &format!("\\{mark}")))
}

/// A name of our own making, lengthened until it is none of those `taken`.
pub fn apart(mut name: String, taken: &FxHashSet<String>) -> String {
    while taken.contains(&name) {
        name.push('_');
    }
    name
}

pub fn numeral(kind: &SortKind, number: &Rational) -> String {
    let (numerator, denominator) = (number.numerator(), number.denominator());
    match kind {
        SortKind::Int => numerator.to_string(),
        SortKind::Rational => format!("{numerator}/{denominator}"),
        _ if number.is_integer() => format!("{numerator}.0"),
        _ => format!("$quotient({numerator}.0,{denominator}.0)"),
    }
}

/// The text with one space for each run of white space and comments inside it.
pub fn on_one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for lexeme in lexemes(text) {
        match lexeme {
            Lexeme::Token(token) => line += token,
            Lexeme::Gap => line.push(' '),
        }
    }
    line.trim_matches(' ').to_owned()
}

/// The words, the quoted names and the marks of punctuation in a text, as slices of it.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    lexemes(text).filter_map(|lexeme| match lexeme {
        Lexeme::Token(token) => Some(token),
        Lexeme::Gap => None,
    })
}

/// Like [`tokens`], but a name has quotes only if it needs them.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).map(|token| {
        let unquoted = token.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        unquoted.filter(|name| is_lower_word(name)).unwrap_or(token)
    })
}

/// Whether the text of a formula quantifies over types.
pub fn binds_types(formula: &str) -> bool {
    formula.contains("$tType") && words(formula).any(|word| word == "$tType")
}
