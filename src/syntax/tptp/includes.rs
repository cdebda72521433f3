//! Where the files that a problem includes are found.

use std::path::{Path, PathBuf};

use super::tokens::{Cursor, Parsed, text};
use crate::syntax::Source;

/// Looks beside the including file, and then in each of `include_dirs`.
pub fn locate(including: &Source, name: &str, include_dirs: &[PathBuf]) -> Result<PathBuf, String> {
    let beside = including.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let mut tried = Vec::new();
    for folder in std::iter::once(beside).chain(include_dirs.iter().map(PathBuf::as_path)) {
        let place = folder.join(name);
        if place.is_file() {
            return Ok(place);
        }
        tried.push(place.display().to_string());
    }
    let tried = tried.join(", ");
    Err(format!("cannot find `{name}` (tried {tried}); set TPTP or give --include-dir"))
}

/// The files that `source` itself includes, as far as it is well formed and they exist.
pub fn included_files(source: &Source, include_dirs: &[PathBuf]) -> Vec<PathBuf> {
    let mut cursor = Cursor::new(source);
    let mut files = Vec::new();
    if !source.text.contains("include") {
        return files;
    }
    while let Ok(included) = skip_unit(&mut cursor) {
        files.extend(included.and_then(|name| locate(source, &name, include_dirs).ok()));
    }
    files
}

/// Passes over a formula or an include, and returns the file name of the latter.
fn skip_unit(cursor: &mut Cursor) -> Parsed<Option<String>> {
    let is_include = cursor.word("a formula or an include")? == b"include";
    cursor.expect("(")?;
    let name = if is_include { Some(text(&cursor.name("a file name")?).into()) } else { None };
    cursor.skip_bracketed()?;
    cursor.expect(")")?;
    cursor.expect(".")?;
    Ok(name)
}
