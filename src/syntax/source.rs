//! Input text. This is the one place where bytes are decoded.

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::error::Place;
use super::{ErrorKind, InputError};

pub struct Source {
    /// `None` for text that comes from no file.
    pub path: Option<PathBuf>,
    pub text: String,
}

impl Source {
    pub fn from_text(text: &str) -> Source {
        Source { path: None, text: text.to_owned() }
    }

    pub fn from_file(path: &Path) -> Result<Source, InputError> {
        Source::decode(Some(path.to_owned()), std::fs::read(path))
    }

    pub fn from_stream(mut stream: impl Read) -> Result<Source, InputError> {
        let mut bytes = Vec::new();
        Source::decode(None, stream.read_to_end(&mut bytes).map(|_| bytes))
    }

    /// An error at the start of `rest`, which is a suffix of the text.
    pub fn error(&self, kind: ErrorKind, rest: &[u8], message: String) -> InputError {
        let place = Some(Place::locate(&self.text, self.text.len() - rest.len()));
        InputError { kind, file: self.name(), place, message }
    }

    /// An error about the text as a whole.
    pub fn unusable(&self, message: String) -> InputError {
        InputError { kind: ErrorKind::Input, file: self.name(), place: None, message }
    }

    pub fn name(&self) -> String {
        self.path.as_ref().map_or("<stdin>".into(), |path| path.display().to_string())
    }

    /// Unpacks gzip. Then takes UTF-16 if a byte-order mark says so, else UTF-8 if it is valid, else Latin-1.
    fn decode(
        path: Option<PathBuf>,
        bytes: std::io::Result<Vec<u8>>,
    ) -> Result<Source, InputError> {
        let mut source = Source { path, text: String::new() };
        let bytes = bytes
            .and_then(unpacked)
            .map_err(|error| source.unusable(format!("cannot read it: {error}")))?;
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, odd) = bytes.as_chunks();
            let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
            let text = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
            text.ok_or_else(|| source.unusable("it is marked as UTF-16, but is not".into()))
        };
        source.text = match bytes[..] {
            [0xFF, 0xFE, ..] => utf16(u16::from_le_bytes)?,
            [0xFE, 0xFF, ..] => utf16(u16::from_be_bytes)?,
            _ => String::from_utf8(bytes)
                .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()),
        };
        if source.text.starts_with('\u{FEFF}') {
            source.text.remove(0);
        }
        Ok(source)
    }
}

fn unpacked(bytes: Vec<u8>) -> std::io::Result<Vec<u8>> {
    if !bytes.starts_with(&[0x1F, 0x8B]) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    MultiGzDecoder::new(&bytes[..]).read_to_end(&mut plain).map(|_| plain)
}
