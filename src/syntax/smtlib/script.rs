//! Cuts a stream into commands by counting parentheses, and remembers where each began.

use std::io::{self, BufRead};

use crate::syntax::error::Place;
use crate::syntax::source::utf8_or_latin1;
use crate::syntax::{ErrorKind, InputError};

/// The text of one command, or of whatever stood in its place.
pub struct Passage {
    pub(super) text: String,
    /// The first comment after the command before it.
    comment: Vec<u8>,
    file: String,
    start: TextPosition,
}

#[derive(Clone, Copy, Default)]
struct TextPosition {
    /// Both are counted from 0.
    line: usize,
    column: usize,
    after_return: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Code,
    Comment,
    /// Within a string or a quoted symbol, which this byte closes.
    Quoted(u8),
}

pub struct Script<R> {
    input: R,
    file: String,
    position: TextPosition,
    /// Whether anything has been handed out.
    has_begun: bool,
}

/// The state of the search for the end of one passage.
#[derive(Default)]
struct Cut {
    bytes: Vec<u8>,
    comment: Vec<u8>,
    start: TextPosition,
    mode: Mode,
    depth: usize,
    is_complete: bool,
}

impl<R: BufRead> Script<R> {
    pub fn new(input: R, file: String) -> Script<R> {
        Script { input, file, position: TextPosition::default(), has_begun: false }
    }

    fn cut(&mut self) -> io::Result<Cut> {
        let mut cut = Cut::default();
        while !cut.is_complete {
            let available = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(available) => available,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            let mut used = 0;
            while used < available.len()
                && !cut.is_complete
                && cut.take(available[used], self.position)
            {
                self.position.pass(available[used]);
                used += 1;
            }
            self.input.consume(used);
        }
        Ok(cut)
    }
}

impl<R: BufRead> Iterator for Script<R> {
    type Item = Result<Passage, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (file, is_first) = (self.file.clone(), !std::mem::replace(&mut self.has_begun, true));
        let message = loop {
            match self.cut() {
                Ok(Cut { bytes, .. }) if bytes.is_empty() => {
                    break is_first.then(|| {
                        "it holds no command: write some, and end with `(check-sat)`".into()
                    })?;
                }
                Ok(Cut { bytes, comment, start, .. }) => {
                    let text = utf8_or_latin1(bytes);
                    // Blanks beyond ASCII, such as no-break spaces, are cut as stray text.
                    if !text.trim().is_empty() {
                        return Some(Ok(Passage { text, comment, file, start }));
                    }
                }
                Err(error) => break format!("cannot read it: {error}"),
            }
        };
        Some(Err(InputError { kind: ErrorKind::Input, file, place: None, message }))
    }
}

impl Cut {
    /// Returns whether `byte` was used. Stray text ends before the next command, or with its line.
    #[inline]
    fn take(&mut self, byte: u8, position: TextPosition) -> bool {
        let is_stray = self.depth == 0 && !self.bytes.is_empty();
        let is_before = self.mode == Mode::Comment && self.bytes.is_empty();
        if is_before && !matches!(self.comment.last(), Some(b'\n' | b'\r')) {
            self.comment.push(byte);
        }
        match (self.mode, byte) {
            (Mode::Comment, b'\n' | b'\r') => self.mode = Mode::Code,
            (Mode::Quoted(closer), _) if byte == closer => self.mode = Mode::Code,
            (Mode::Comment | Mode::Quoted(_), _) => {}
            (Mode::Code, b'(' | b';' | b'\n' | b'\r') if is_stray => {
                self.is_complete = true;
                return false;
            }
            (Mode::Code, b';') => self.mode = Mode::Comment,
            (Mode::Code, b'"' | b'|') if self.depth > 0 => self.mode = Mode::Quoted(byte),
            (Mode::Code, b'(') => self.depth += 1,
            (Mode::Code, b')') if self.depth > 0 => {
                self.depth -= 1;
                self.is_complete = self.depth == 0;
            }
            (Mode::Code, _) => {}
        }
        if self.bytes.is_empty() {
            if self.mode == Mode::Comment || byte.is_ascii_whitespace() {
                return true;
            }
            self.start = position;
        }
        self.bytes.push(byte);
        true
    }
}

impl TextPosition {
    #[inline]
    fn pass(&mut self, byte: u8) {
        match byte {
            b'\n' if self.after_return => {}
            b'\n' | b'\r' => (self.line, self.column) = (self.line + 1, 0),
            0x80..0xC0 => {}
            _ => self.column += 1,
        }
        self.after_return = byte == b'\r';
    }
}

impl Passage {
    pub(super) fn is_command(&self, name: &str) -> bool {
        let rest = self.text.strip_prefix('(').and_then(|it| it.trim_start().strip_prefix(name));
        rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_whitespace() || c == ')'))
    }

    /// The words of the comment before it, without quotes. Why3 states there the name in the source.
    pub(super) fn comment(&self) -> Option<String> {
        let text = String::from_utf8_lossy(&self.comment);
        let words = text.trim_start_matches(';').trim().replace('"', "");
        Some(words).filter(|words| !words.is_empty())
    }

    /// An error about the command as a whole.
    pub fn error(&self, kind: ErrorKind, message: String) -> InputError {
        self.error_at(kind, &self.text, message)
    }

    /// An error at `part`, which is a slice of the text.
    pub(super) fn error_at(&self, kind: ErrorKind, part: &str, message: String) -> InputError {
        let mut place = Place::locate(&self.text, part.as_ptr().addr() - self.text.as_ptr().addr());
        if place.line == 1 {
            place.column += self.start.column;
        }
        place.line += self.start.line;
        InputError { kind, file: self.file.clone(), place: Some(place), message }
    }
}
