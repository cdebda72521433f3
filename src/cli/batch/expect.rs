//! Compares the results of a batch with what was expected. Only the comparison reads a stated status.

use std::collections::HashMap;
use std::path::Path;

use super::journal::Record;
use crate::syntax::Source;

/// Whether a status says that the assertions, with the conjecture denied, have a model.
pub fn verdict(status: &str) -> Option<bool> {
    match status {
        "Satisfiable" | "CounterSatisfiable" | "sat" => Some(true),
        "Unsatisfiable" | "Theorem" | "ContradictoryAxioms" | "unsat" => Some(false),
        _ => None,
    }
}

/// A line for each expected answer that was contradicted or not found.
pub fn differences(records: &[Record], earlier: Option<&[Record]>) -> Vec<String> {
    let earlier: Option<HashMap<_, _>> =
        earlier.map(|all| all.iter().map(|r| (&r.problem, &r.status)).collect());
    let difference = |Record { problem, status, .. }: &Record| {
        let expected = match earlier.as_ref().map(|earlier| earlier.get(problem)) {
            Some(Some(&status)) => status.clone(),
            Some(None) => {
                return Some(format!("new: {problem}: the earlier results do not have it"));
            }
            None => stated_status(Path::new(problem))?,
        };
        let kind = match (verdict(&expected)?, verdict(status)) {
            (expected, Some(found)) if expected == found => return None,
            (_, Some(_)) => "wrong",
            (_, None) => "lost",
        };
        Some(format!("{kind}: {problem}: expected {expected}, got {status}"))
    };
    records.iter().filter_map(difference).collect()
}

/// The last `% Status : S` of a TPTP header, or `:status s` of a script.
fn stated_status(problem: &Path) -> Option<String> {
    let text = Source::from_file(problem).ok()?.text;
    text.lines().rev().find_map(|line| {
        let in_header = || {
            line.strip_prefix('%')?
                .trim_start()
                .strip_prefix("Status")?
                .trim_start()
                .strip_prefix(':')
        };
        let rest = in_header().or_else(|| Some(line.split_once("(set-info :status")?.1))?;
        rest.trim_start().split(|c: char| !c.is_alphabetic()).next().map(String::from)
    })
}
