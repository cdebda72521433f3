//! The floors of `docs/architecture.md`: a module imports only from those below it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The floor of each module, from the table in the manual.
fn floors() -> BTreeMap<String, u32> {
    let mut floors = BTreeMap::new();
    for row in include_str!("../docs/architecture.md").lines() {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        if let [_, floor, modules, ..] = cells[..]
            && let Ok(floor) = floor.parse()
        {
            floors
                .extend(modules.split(", ").map(|name| (name.trim_matches('`').to_owned(), floor)));
        }
    }
    floors
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The top-level modules that `text` names through `crate::`, outside its tests.
fn imports(text: &str) -> Vec<&str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let paths = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![path],
    });
    paths
        .map(|path| path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
        .collect()
}

#[test]
fn each_module_imports_only_from_lower_floors() {
    let (floors, root) = (floors(), Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let (mut checked, mut faults) = (0, Vec::new());
    for path in sources(&root) {
        let top = Path::new(path.strip_prefix(&root).unwrap().iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap();
        let is_test = path.ends_with("tests.rs") || path.parent().unwrap().ends_with("tests");
        if ["lib", "main", "testing"].contains(&module) || is_test {
            continue;
        }
        let floor = floors.get(module).unwrap_or_else(|| panic!("`{module}` has no floor"));
        for import in imports(&fs::read_to_string(&path).unwrap()) {
            checked += 1;
            if import != module && floors.get(import).is_none_or(|other| other >= floor) {
                faults.push(format!("{} imports `{import}`", path.display()));
            }
        }
    }
    assert!(checked > 300 && faults.is_empty(), "{checked} imports: {faults:#?}");
}
