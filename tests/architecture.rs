//! The layers of `docs/architecture.md`, and no import cycle among the modules of any folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

/// The path of a module or an item, from the crate's root.
type ItemPath = Vec<String>;

/// For each module, the paths that its code names.
type Imports = BTreeMap<ItemPath, Vec<ItemPath>>;

/// The code of each module under `path`, without its comments and tests.
fn read_modules(path: &Path, module: ItemPath, modules: &mut BTreeMap<ItemPath, String>) {
    if path.is_file() {
        let text = fs::read_to_string(path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines: Vec<&str> = code.lines().filter(|line| !line.trim().starts_with("//")).collect();
        modules.insert(module, lines.join("\n"));
        return;
    }
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let mut child = module.clone();
        match path.file_stem().unwrap().to_str().unwrap() {
            "lib" | "main" | "testing" | "tests" | "snapshots" => continue,
            "mod" => {}
            name => child.push(name.to_owned()),
        }
        read_modules(&path, child, modules);
    }
}

/// The paths that start at `text`: `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn parse_paths(text: &mut &str, prefix: &[String], paths: &mut Vec<ItemPath>) {
    *text = text.trim_start();
    if let Some(list) = text.strip_prefix('{') {
        *text = list;
        loop {
            parse_paths(text, prefix, paths);
            let end = text.find([',', '}']).unwrap();
            let is_last = text[end..].starts_with('}');
            *text = &text[end + 1..];
            if is_last {
                return;
            }
        }
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let mut path = prefix.to_vec();
    path.push(text[..end].to_owned());
    *text = &text[end..];
    match text.strip_prefix("::") {
        Some(rest) => {
            *text = rest;
            parse_paths(text, &path, paths);
        }
        None => paths.push(path),
    }
}

fn absolute(module: &[String], path: ItemPath) -> ItemPath {
    let mut absolute = module.to_vec();
    for segment in path {
        match segment.as_str() {
            "crate" => absolute.clear(),
            "super" => drop(absolute.pop()),
            "self" | "" => {}
            _ => absolute.push(segment),
        }
    }
    absolute
}

fn imports_of(modules: &BTreeMap<ItemPath, String>) -> Imports {
    let mut imports = Imports::new();
    for (module, code) in modules {
        let mut paths = Vec::new();
        for start in ["use ", "crate::", "super::"] {
            for (position, _) in code.match_indices(start) {
                if !code[..position].ends_with(|c: char| c == ':' || c.is_alphanumeric()) {
                    parse_paths(&mut code[position..].trim_start_matches("use "), &[], &mut paths);
                }
            }
        }
        let paths = paths.into_iter().map(|path| absolute(module, path));
        imports.insert(module.clone(), paths.collect());
    }
    imports
}

/// The module that defines the item at `path`, following imports of imports.
fn defining_module<'a>(path: &'a [String], imports: &'a Imports) -> &'a [String] {
    let Some(length) = (1..=path.len()).rfind(|&length| imports.contains_key(&path[..length]))
    else {
        return &[];
    };
    let (module, item) = path.split_at(length);
    let is_source = |other: &&ItemPath| {
        other.last() == item.first() && other.len() > length + 1 && other.starts_with(module)
    };
    match imports[module].iter().find(is_source) {
        Some(source) if imports.contains_key(&source[..=length]) => {
            defining_module(source, imports)
        }
        _ => module,
    }
}

/// Each import between two modules of one folder, with the files that cause it.
fn sibling_imports(imports: &Imports) -> BTreeMap<(String, String), BTreeSet<String>> {
    let mut edges: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
    for (module, paths) in imports {
        for path in paths {
            let target = defining_module(path, imports);
            if let Some(depth) = module.iter().zip(target).position(|(one, other)| one != other) {
                let edge = (module[..=depth].join("::"), target[..=depth].join("::"));
                edges.entry(edge).or_default().insert(module.join("::"));
            }
        }
    }
    edges
}

fn cycles(imports: &Imports) -> Vec<Vec<String>> {
    let edges = sibling_imports(imports);
    let graph: DiGraphMap<&str, ()> = edges.keys().map(|(from, to)| (&**from, &**to)).collect();
    let mut cycles = Vec::new();
    for component in tarjan_scc(&graph).into_iter().filter(|component| component.len() > 1) {
        let mut cycle = Vec::new();
        for ((from, to), files) in &edges {
            if component.contains(&from.as_str()) && component.contains(&to.as_str()) {
                cycle.push(format!("{to} is imported by {files:?}"));
            }
        }
        cycles.push(cycle);
    }
    cycles
}

fn imports_of_the_source() -> Imports {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), &mut modules);
    imports_of(&modules)
}

/// The layer of each top-level module, from the table in the manual.
fn layers() -> BTreeMap<String, u32> {
    let mut layers = BTreeMap::new();
    for row in include_str!("../docs/architecture.md").lines() {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        if let [_, layer, modules, ..] = cells[..]
            && let Ok(layer) = layer.parse()
        {
            for name in modules.split(", ") {
                layers.insert(name.trim_matches('`').to_owned(), layer);
            }
        }
    }
    layers
}

#[test]
fn each_module_imports_only_from_lower_layers() {
    let layers = layers();
    let layer = |name: &str| *layers.get(name).unwrap_or_else(|| panic!("`{name}` has no layer"));
    let mut edges = sibling_imports(&imports_of_the_source());
    edges.retain(|(from, _), _| !from.contains("::"));
    assert!(edges.len() > 50, "only {} imports were found", edges.len());
    edges.retain(|(from, to), _| layer(from) <= layer(to));
    assert!(edges.is_empty(), "{edges:#?}");
}

#[test]

fn no_folder_has_an_import_cycle() {
    let cycles = cycles(&imports_of_the_source());
    assert!(cycles.is_empty(), "{cycles:#?}");
}

#[test]
fn a_cycle_is_found_through_a_reexport_and_a_nested_folder() {
    let with = |code_of_c: &str| {
        let modules = [
            ("a", "pub use self::b::Item;"),
            ("a::b", "use super::c::{d::Other, More};"),
            ("a::c", ""),
            ("a::c::d", code_of_c),
        ];
        let path = |name: &str| name.split("::").map(str::to_owned).collect();
        cycles(&imports_of(&modules.map(|(name, code)| (path(name), code.to_owned())).into()))
    };
    assert_eq!(with("fn f(item: crate::a::Item) {}").len(), 1);
    assert_eq!(with("use super::More;").len(), 0);
}
