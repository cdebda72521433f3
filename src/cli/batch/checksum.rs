//! Tells whether a problem has changed since its result was stored.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use flate2::Crc;

use crate::syntax::{Source, tptp};

/// The CRC-32 and the length of the text of a problem and of all the files that it includes.
pub fn checksum(problem: &Path, include_dirs: &[PathBuf]) -> String {
    let mut crc = Crc::new();
    let mut seen = HashSet::new();
    let mut pending = vec![problem.to_owned()];
    while let Some(path) = pending.pop() {
        // Reading a pipe would take its text from the solver.
        if path.is_file()
            && seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
            && let Ok(source) = Source::from_file(&path)
        {
            crc.update(&(source.text.len() as u64).to_le_bytes());
            crc.update(source.text.as_bytes());
            pending.extend(tptp::included_files(&source, include_dirs));
        }
    }
    format!("{:08x}-{}", crc.sum(), crc.amount())
}
