//! The answer that a benchmark states for itself. No solving depends on it.

use std::io::BufRead;

use super::script::Script;
use super::sexp::{self, Form};

/// The value of the last `(set-info :status ...)` that speaks of the last `check-sat`.
pub fn stated_status(script: Script<impl BufRead>) -> Option<String> {
    let mut of_last_check = None;
    let mut since_last_check = None;
    for passage in script.map_while(Result::ok) {
        if !passage.text.contains("set-info") && !passage.text.contains("check-sat") {
            continue;
        }
        let Ok(command) = sexp::parse(&passage.text) else { continue };
        let Form::List(items) = &command.form else { continue };
        let words: Vec<&str> = items.iter().map(|item| item.text).collect();
        match words[..] {
            ["set-info", ":status", status] => since_last_check = Some(status.to_owned()),
            ["check-sat" | "check-sat-assuming", ..] => of_last_check = since_last_check.take(),
            _ => {}
        }
    }
    of_last_check.or(since_last_check)
}
