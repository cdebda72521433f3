//! Which problems a batch has. Their order is that of their names, so that shards agree on it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::syntax::Source;

/// The files of a folder that count as problems.
const EXTENSIONS: [&str; 5] = ["p", "tptp", "smt2", "smt", "gz"];

/// The names of the problems, sorted and without repeats.
pub fn gather(paths: &[PathBuf], list: Option<&Path>) -> Result<Vec<String>, String> {
    let mut paths = paths.to_vec();
    if let Some(list) = list {
        let text = Source::from_file(list).map_err(|error| error.to_string())?.text;
        let folder = list.parent().unwrap_or(Path::new(""));
        for line in text.split(['\n', '\r']).map(str::trim) {
            if !line.is_empty() && !line.starts_with('#') {
                paths.push(folder.join(line));
            }
        }
    }
    let mut problems = BTreeSet::new();
    paths.iter().try_for_each(|path| add(path, &mut problems))?;
    if problems.is_empty() {
        return Err("there is no problem to solve".into());
    }
    Ok(problems.into_iter().collect())
}

fn add(path: &Path, problems: &mut BTreeSet<String>) -> Result<(), String> {
    let unreadable = |error| format!("{}: {error}", path.display());
    if !path.metadata().map_err(unreadable)?.is_dir() {
        let path: PathBuf = path.components().collect();
        problems.insert(
            path.to_str().ok_or(format!("{}: the name is not UTF-8", path.display()))?.into(),
        );
        return Ok(());
    }
    for entry in path.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let path = entry.path();
        let is_problem = path.extension().is_some_and(|extension| {
            EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
        });
        if is_problem || entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            add(&path, problems)?;
        }
    }
    Ok(())
}
