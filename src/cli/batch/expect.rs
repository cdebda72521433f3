//! Compares the results of a batch with what was expected. Only this module reads a stated status.
//!
//! Each result agrees with its expectation, differs from it, or is reported as not compared.

use std::collections::BTreeMap;
use std::path::Path;

use super::journal::{self, Record};
use crate::syntax::{Source, Syntax, smtlib, visible};

/// Whether a status says that the assertions, with the conjecture denied, have a model.
pub fn has_model(status: &str) -> Option<bool> {
    match status {
        "Satisfiable" | "CounterSatisfiable" | "sat" => Some(true),
        "Unsatisfiable" | "Theorem" | "ContradictoryAxioms" | "unsat" => Some(false),
        _ => None,
    }
}

pub enum Expectation {
    /// The status that each problem states.
    Stated,
    /// The status of each problem in earlier results.
    Earlier(BTreeMap<String, String>),
}

enum Comparison {
    Agrees,
    Differs { kind: &'static str, how: String },
    NotCompared(&'static str),
}

pub struct Report {
    pub lines: Vec<String>,
    pub is_met: bool,
}

impl Expectation {
    pub fn from_results(path: &Path) -> Result<Expectation, String> {
        let records = journal::read(path)?.into_iter();
        Ok(Expectation::Earlier(records.map(|record| (record.problem, record.status)).collect()))
    }

    /// Compares the results, which are sorted by problem.
    pub fn report(&self, records: &[Record]) -> Report {
        debug_assert!(records.is_sorted_by_key(|record| &record.problem));
        let mut report = Report { lines: Vec::new(), is_met: true };
        let mut compared = 0;
        for record in records {
            let problem = visible(&record.problem);
            match self.compare(record) {
                Comparison::Agrees => compared += 1,
                Comparison::Differs { kind, how } => {
                    compared += 1;
                    report.is_met = false;
                    report.lines.push(format!("{kind}: {problem}: {how}"));
                }
                Comparison::NotCompared(why) => {
                    report.lines.push(format!("not compared: {problem}: {why}"));
                }
            }
        }
        if let Expectation::Earlier(earlier) = self {
            let shared = records.iter().filter(|it| earlier.contains_key(&it.problem)).count();
            if shared < earlier.len() {
                report.lines.push(format!(
                    "not compared: {} of the earlier results, whose problems are not in this batch",
                    earlier.len() - shared
                ));
            }
        }
        if compared == 0 && !records.is_empty() {
            report.is_met = false;
            report.lines.push("error: nothing was compared: no answer is expected".into());
        }
        report
    }

    fn compare(&self, Record { problem, status, .. }: &Record) -> Comparison {
        let (expected, why_not) = match self {
            Expectation::Stated => {
                (stated_status(Path::new(problem)).unwrap_or_default(), "it states no answer")
            }
            Expectation::Earlier(earlier) => {
                let Some(expected) = earlier.get(problem) else {
                    let how = "the earlier results do not have it".into();
                    return Comparison::Differs { kind: "new", how };
                };
                (expected.clone(), "the earlier results have no answer for it")
            }
        };
        let kind = match (has_model(&expected), has_model(status)) {
            (None, _) => return Comparison::NotCompared(why_not),
            (expected, found) if expected == found => return Comparison::Agrees,
            (_, Some(_)) => "wrong",
            (_, None) => "lost",
        };
        Comparison::Differs { kind, how: format!("expected {expected}, got {status}") }
    }
}

/// The last `% Status : S` of a TPTP problem, or the `:status` of a script's last `check-sat`.
fn stated_status(problem: &Path) -> Option<String> {
    let source = Source::from_file(problem).ok()?;
    match Syntax::of_content(&source.text)? {
        Syntax::Smtlib => smtlib::stated_status(source.script()),
        Syntax::Tptp => source.text.rsplit(['\n', '\r']).find_map(status_in_header),
    }
}

fn status_in_header(line: &str) -> Option<String> {
    let (field, value) = line.strip_prefix('%')?.split_once(':')?;
    let status = value.trim_start().split(|c: char| !c.is_alphabetic()).next()?;
    (field.trim() == "Status").then(|| status.into())
}
