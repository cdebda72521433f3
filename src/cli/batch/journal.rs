//! The results of a batch, one JSON line each.
//!
//! A line is written in one piece and counts only with its newline, so a batch that is killed at any
//! moment loses at most the problems that were running. Of several lines for one problem, the last
//! counts.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::syntax::Source;

pub const VERSION: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub problem: String,
    /// An SZS status.
    pub status: String,
    pub seconds: f64,
    pub options: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Of the problem and its includes. The results of the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checksum: Option<String>,
}

pub struct Journal {
    name: String,
    sink: Box<dyn Write>,
}

impl Journal {
    /// Opens a results file for appending, or standard output, and returns the results that it has.
    pub fn open(path: Option<&Path>, options: &[String]) -> Result<(Journal, Vec<Record>), String> {
        let Some(path) = path else {
            return Ok((
                Journal { name: "<stdout>".into(), sink: Box::new(std::io::stdout()) },
                Vec::new(),
            ));
        };
        let name = path.display().to_string();
        let failed = |error| format!("{name}: {error}");
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(format!("{name}: another batch is writing to it"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        // Only what a killed batch could have left is cut off. Anything else is reported by `parse`.
        let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let is_torn = bytes[whole..].iter().zip(br#"{"version":"#).all(|(a, b)| a == b);
        let records = parse(&bytes[..if is_torn { whole } else { bytes.len() }], &name)?;
        if let Some(other) = records.iter().find(|record| record.options != options) {
            let other = other.options.join(" ");
            return Err(format!(
                "{name}: its results were made with `{other}`; use those, or another file"
            ));
        }
        if is_torn {
            file.set_len(whole as u64).map_err(failed)?;
        } else {
            file.write_all(b"\n").map_err(failed)?;
        }
        Ok((Journal { name, sink: Box::new(file) }, records))
    }

    pub fn append(&mut self, record: &Record) -> Result<(), String> {
        let line = serde_json::to_string(record).expect("a record is plain data") + "\n";
        let written = self.sink.write_all(line.as_bytes()).and_then(|()| self.sink.flush());
        written.map_err(|error| format!("{}: {error}", self.name))
    }
}

pub fn read(path: &Path) -> Result<Vec<Record>, String> {
    let source = Source::from_file(path).map_err(|error| error.to_string())?;
    parse(source.text.as_bytes(), &source.name())
}

/// Whether this file is meant as results. No problem starts with a brace.
pub fn is_results_file(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let has_brace = |source: Source| source.text.trim_start().starts_with('{');
    path.extension().is_some_and(|extension| extension == "jsonl")
        || Source::from_file(path).is_ok_and(has_brace)
}

fn parse(bytes: &[u8], name: &str) -> Result<Vec<Record>, String> {
    let mut records = Vec::new();
    for (number, line) in (1..).zip(bytes.split(|&byte| byte == b'\n')) {
        if line.trim_ascii().is_empty() {
            continue;
        }
        let record: Record = serde_json::from_slice(line).map_err(|error| {
            format!("{name}:{number}: this is not a result of a batch: {error}")
        })?;
        if record.version != VERSION {
            return Err(format!(
                "{name}:{number}: version {} needs a newer Finitary",
                record.version
            ));
        }
        records.push(record);
    }
    Ok(records)
}
