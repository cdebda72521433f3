//! The tokens of TPTP, and a cursor that always rests at the start of one.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::syntax::{ErrorKind, InputError, Source, TYPOGRAPHIC_QUOTES};

pub type Parsed<T> = Result<T, Box<InputError>>;

type Lexed<'a, T = &'a [u8]> = IResult<&'a [u8], T, ()>;

/// A comment, or a no-break space.
fn filler(input: &[u8]) -> Lexed<'_> {
    let line = (char('%'), take_till(|c| c == b'\n' || c == b'\r'));
    let block = (tag("/*"), take_until("*/"), tag("*/"));
    alt((recognize(line), recognize(block), tag("\u{A0}"), tag("\u{2007}"), tag("\u{202F}")))
        .parse(input)
}

fn word(input: &[u8]) -> Lexed<'_> {
    take_while1(|c: u8| c.is_ascii_alphanumeric() || c == b'_')(input)
}

fn dollar_word(input: &[u8]) -> Lexed<'_> {
    recognize((take_while(|c| c == b'$'), word)).parse(input)
}

fn number(input: &[u8]) -> Lexed<'_> {
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    recognize((opt(one_of("+-")), digit1, opt((one_of("./"), digit1)), opt(exponent))).parse(input)
}

/// The text between two `quote`s, with its escapes still in it.
fn quoted(quote: u8, input: &[u8]) -> Lexed<'_> {
    let plain = take_while1(|c: u8| c != quote && c != b'\\' && !c.is_ascii_control());
    let escape = recognize((char('\\'), alt((char(quote.into()), char('\\')))));
    let content = recognize(many0_count(alt((plain, escape))));
    delimited(char(quote.into()), content, char(quote.into())).parse(input)
}

pub enum Lexeme<'a> {
    /// A word, quoted text, or any other character.
    Token(&'a str),
    /// White space and comments.
    Gap,
}

/// Cuts any text into lexemes, without parsing it.
pub fn lexemes(mut text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    std::iter::from_fn(move || {
        let (first, bytes) = (text.chars().next()?, text.as_bytes());
        let after_gap = skip_gap(bytes);
        let is_gap = after_gap.len() < bytes.len();
        let lexed = match bytes[0] {
            _ if is_gap => Ok((after_gap, bytes)),
            mark @ (b'\'' | b'"') => quoted(mark, bytes),
            _ => dollar_word(bytes),
        };
        let length = lexed.map_or(first.len_utf8(), |(rest, _)| bytes.len() - rest.len());
        let (token, rest) = text.split_at(length);
        text = rest;
        Some(if is_gap { Lexeme::Gap } else { Lexeme::Token(token) })
    })
}

/// The text after the white space and the comments at its start.
#[inline]
fn skip_gap(text: &[u8]) -> &[u8] {
    let mut text = text.trim_ascii_start();
    while matches!(text.first(), Some(b'%' | b'/' | 0xC2 | 0xE2))
        && let Ok((rest, _)) = filler(text)
    {
        text = rest.trim_ascii_start();
    }
    text
}

fn unescape(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return Cow::Borrowed(text);
    }
    let mut plain = Vec::with_capacity(text.len());
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => plain.extend(bytes.next()),
            _ => plain.push(byte),
        }
    }
    Cow::Owned(plain)
}

pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

#[derive(Clone)]
pub struct Cursor<'a> {
    pub source: &'a Source,
    /// The unread text. It starts with a token, or is empty.
    pub rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Cursor<'a> {
        let mut cursor = Cursor { source, rest: &[] };
        cursor.move_to(source.text.as_bytes());
        cursor
    }

    #[inline]
    fn move_to(&mut self, rest: &'a [u8]) {
        self.rest = skip_gap(rest);
    }

    /// The text from `start`, which was once unread, up to the cursor.
    pub fn since(&self, start: &[u8]) -> &'a str {
        let length = self.source.text.len();
        &self.source.text[length - start.len()..length - self.rest.len()]
    }

    /// The next byte, or 0 at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.rest.first().copied().unwrap_or(0)
    }

    #[inline]
    pub fn sees(&self, token: &str) -> bool {
        self.rest.starts_with(token.as_bytes())
    }

    #[inline]
    pub fn sees_equality(&self) -> bool {
        self.sees("!=") || self.sees("=") && !self.sees("=>")
    }

    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let seen = self.sees(token);
        if seen {
            self.move_to(&self.rest[token.len()..]);
        }
        seen
    }

    #[inline]
    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    #[inline]
    fn take(&mut self, lexed: Lexed<'a>, what: &str) -> Parsed<&'a [u8]> {
        let (rest, token) = lexed.map_err(|_| self.expected(what))?;
        self.move_to(rest);
        Ok(token)
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Parsed<&'a [u8]> {
        self.take(word(self.rest), what)
    }

    pub fn variable_name(&mut self) -> Parsed<&'a [u8]> {
        if !self.peek().is_ascii_uppercase() {
            return Err(self.expected("a variable, which starts with a capital"));
        }
        self.word("a variable")
    }

    pub fn dollar_word(&mut self) -> Parsed<&'a [u8]> {
        self.take(dollar_word(self.rest), "a word")
    }

    pub fn number(&mut self) -> Parsed<&'a [u8]> {
        self.take(number(self.rest), "a number")
    }

    pub fn sees_number(&self) -> bool {
        number(self.rest).is_ok()
    }

    /// A quoted token, without its quotes and escapes.
    pub fn quoted(&mut self, quote: u8) -> Parsed<Cow<'a, [u8]>> {
        let what = "quoted text that closes on its line, with `\\` only before a quote or `\\`";
        self.take(quoted(quote, self.rest), what).map(unescape)
    }

    /// A lower-case word or a single-quoted name: `'cat'` is `cat`.
    #[inline]
    pub fn name(&mut self, what: &str) -> Parsed<Cow<'a, [u8]>> {
        match self.peek() {
            b'a'..=b'z' => self.word(what).map(Cow::Borrowed),
            b'\'' if !self.sees("''") => self.quoted(b'\''),
            _ => Err(self.expected(what)),
        }
    }

    pub fn formula_name(&mut self) -> Parsed<String> {
        let what = "a formula name";
        Ok(match self.peek() {
            b'0'..=b'9' | b'+' | b'-' => text(self.take(number(self.rest), what)?).into(),
            _ => text(&self.name(what)?).into(),
        })
    }

    /// Passes over well-bracketed text, up to the bracket that closes it.
    pub fn skip_bracketed(&mut self) -> Parsed<()> {
        let mut closers = Vec::new();
        loop {
            match self.peek() {
                quote @ (b'\'' | b'"') => {
                    self.quoted(quote)?;
                    continue;
                }
                b'(' => closers.push(b')'),
                b'[' => closers.push(b']'),
                b')' if closers.is_empty() => return Ok(()),
                closer if closers.last() == Some(&closer) => drop(closers.pop()),
                b')' | b']' | 0 | 0x80.. => {
                    let closer = char::from(closers.pop().unwrap_or(b')'));
                    return Err(self.expected(&format!("`{closer}`")));
                }
                _ => {}
            }
            self.move_to(&self.rest[1..]);
        }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Box<InputError> {
        let next = self.source.text[self.source.text.len() - self.rest.len()..].chars().next();
        let found = match (next, dollar_word(self.rest)) {
            (None, _) => "the end of the file".into(),
            (_, Ok((_, word))) => format!("`{}`", text(&word[..word.len().min(60)])),
            _ if self.sees("/*") => "a comment that never ends".into(),
            (Some(quote), _) if TYPOGRAPHIC_QUOTES.contains(&quote) => {
                format!("the typographic quote {quote}; write ' or \" instead")
            }
            (Some(other), _) if other.is_ascii_graphic() => format!("`{other}`"),
            (Some(other), _) => format!("the character U+{:04X}", u32::from(other)),
        };
        self.error(ErrorKind::Syntax, self.rest, format!("expected {what}, found {found}"))
    }

    #[cold]
    pub fn error(&self, kind: ErrorKind, at: &[u8], message: String) -> Box<InputError> {
        Box::new(self.source.error(kind, at, message))
    }

    #[cold]
    pub fn unsupported(&self, at: &[u8], feature: &str) -> Box<InputError> {
        self.error(ErrorKind::Inappropriate, at, format!("{feature} is not supported"))
    }
}
