//! S-expressions: the tokens and brackets of SMT-LIB, each with the text that it was read from.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, hex_digit1};
use nom::combinator::{not, opt, recognize};
use nom::multi::many1_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::{Fault, Read};
use crate::logic::descend;
use crate::syntax::{ErrorKind, MAX_NESTING, TYPOGRAPHIC_QUOTES};

pub struct Sexp<'a> {
    pub text: &'a str,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    /// Without its bars, if it has any.
    Symbol(&'a str),
    Keyword,
    Numeral,
    Decimal,
    /// The digits of a bit-vector, and the number of bits that each stands for.
    Bits(&'a str, u32),
    String,
    List(Vec<Sexp<'a>>),
}

impl Drop for Sexp<'_> {
    fn drop(&mut self) {
        if let Form::List(items) = &mut self.form {
            descend(|| items.clear());
        }
    }
}

fn is_symbol_character(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '!' | '$'..='&' | '*' | '+' | '-'..='/' | '<'..='@' | '^' | '_' | '~')
}

/// Whether `name` can be written without bars.
pub fn is_simple_symbol(name: &str) -> bool {
    const RESERVED: &str = "! _ as BINARY DECIMAL exists HEXADECIMAL forall lambda let match NUMERAL \
                            par STRING assert echo exit pop push reset";
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(is_symbol_character)
        && RESERVED.split(' ').all(|word| word != name)
}

fn token(input: &str) -> IResult<&str, Form<'_>, ()> {
    let word = || take_while1(is_symbol_character);
    let number = preceded(digit1, opt((char('.'), take_while(|c: char| c.is_ascii_digit()))))
        .map(|fraction| if fraction.is_some() { Form::Decimal } else { Form::Numeral });
    let binary = preceded(tag("#b"), take_while1(|c| c == '0' || c == '1'));
    let hexadecimal = preceded(tag("#x"), hex_digit1);
    let bits = alt((binary.map(|d| Form::Bits(d, 1)), hexadecimal.map(|d| Form::Bits(d, 4))));
    let quoted = |quote| delimited(char(quote), take_till(move |c| c == quote), char(quote));
    alt((
        preceded(not(digit1), word()).map(Form::Symbol),
        terminated(alt((number, bits)), not(word())),
        quoted('|').map(Form::Symbol),
        recognize((char(':'), word())).map(|_| Form::Keyword),
        many1_count(quoted('"')).map(|_| Form::String),
    ))
    .parse(input)
}

fn skip_blanks(mut input: &str) -> &str {
    loop {
        input = input.trim_start();
        if !input.starts_with(';') {
            return input;
        }
        input = input.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

/// The s-expression at the start of `text`.
pub fn parse(text: &str) -> Read<'_, Sexp<'_>> {
    let fault =
        |text, message: &str| Fault { kind: ErrorKind::Syntax, text, message: message.into() };
    let mut open: Vec<(&str, usize)> = Vec::new();
    let mut items = Vec::new();
    let mut input = text;
    loop {
        input = skip_blanks(input);
        let (start, rest, form) = match input.as_bytes().first() {
            Some(b'(') if open.len() >= MAX_NESTING as usize => {
                return Err(fault(input, &format!("nested more than {MAX_NESTING} deep")));
            }
            Some(b'(') => {
                open.push((input, items.len()));
                input = &input[1..];
                continue;
            }
            Some(b')') => {
                let (start, first) =
                    open.pop().ok_or_else(|| fault(input, "this `)` closes nothing: remove it"))?;
                (start, &input[1..], Form::List(items.split_off(first)))
            }
            Some(first) => match (token(input), first) {
                (Ok((rest, form)), _) => (input, rest, form),
                (Err(_), b'"' | b'|') => return Err(fault(input, "this quote is never closed")),
                (Err(_), _) if input.starts_with(TYPOGRAPHIC_QUOTES) => {
                    return Err(fault(input, "this is a typographic quote; write \" or | instead"));
                }
                (Err(_), _) => return Err(fault(input, "expected a symbol, keyword or literal")),
            },
            None => {
                let start = open.last().map_or(input, |&(start, _)| start);
                return Err(fault(start, "this `(` is never closed: add a `)`"));
            }
        };
        let sexp = Sexp { text: &start[..start.len() - rest.len()], form };
        if open.is_empty() {
            return Ok(sexp);
        }
        items.push(sexp);
        input = rest;
    }
}

impl<'a> Sexp<'a> {
    pub(super) fn fault(&self, kind: ErrorKind, message: impl Into<String>) -> Fault<'a> {
        Fault { kind, text: self.text, message: message.into() }
    }

    pub(super) fn expected(&self, what: &str) -> Fault<'a> {
        self.fault(ErrorKind::Syntax, format!("expected {what}"))
    }

    pub(super) fn ill_sorted(&self, message: impl Into<String>) -> Fault<'a> {
        self.fault(ErrorKind::Type, message)
    }

    pub(super) fn unsupported(&self, what: &str) -> Fault<'a> {
        self.fault(ErrorKind::Inappropriate, format!("{what} is not supported"))
    }

    pub fn items(&self) -> Option<&[Sexp<'a>]> {
        match &self.form {
            Form::List(items) => Some(items),
            _ => None,
        }
    }

    pub(super) fn list(&self, what: &str) -> Read<'a, &[Sexp<'a>]> {
        self.items().ok_or_else(|| self.expected(what))
    }

    pub(super) fn symbol(&self) -> Read<'a, &'a str> {
        match self.form {
            Form::Symbol(name) => Ok(name),
            _ => Err(self.expected("a symbol")),
        }
    }

    pub(super) fn keyword(&self) -> Read<'a, &'a str> {
        matches!(self.form, Form::Keyword)
            .then_some(self.text)
            .ok_or_else(|| self.expected("a keyword"))
    }

    pub(super) fn small_numeral(&self) -> Read<'a, u32> {
        let numeral = matches!(self.form, Form::Numeral).then(|| self.text.parse().ok());
        numeral.flatten().ok_or_else(|| self.expected("a numeral below 2^32"))
    }

    /// All symbols at any depth.
    pub(super) fn symbols(&self) -> Vec<&'a str> {
        let (mut symbols, mut pending) = (Vec::new(), vec![self]);
        while let Some(sexp) = pending.pop() {
            match &sexp.form {
                Form::Symbol(name) => symbols.push(*name),
                Form::List(items) => pending.extend(items),
                _ => {}
            }
        }
        symbols
    }

    /// The two parts of `(name value)`.
    pub(super) fn binding(&self, what: &str) -> Read<'a, (&'a str, &Sexp<'a>)> {
        match self.items() {
            Some([name, value]) => Ok((name.symbol()?, value)),
            _ => Err(self.expected(what)),
        }
    }

    /// What follows the reserved `word`, if this is a list that starts with it.
    pub fn after(&self, word: &str) -> Option<&[Sexp<'a>]> {
        self.items()?.split_first().filter(|(head, _)| head.text == word).map(|(_, rest)| rest)
    }
}
