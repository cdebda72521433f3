//! The options of a session. Models, values and cores are there whether or not they were ordered.

use std::collections::BTreeSet;

/// The options that may be true or false. Only the first has an effect.
const FLAGS: [&str; 10] = [
    ":print-success",
    ":produce-assignments",
    ":produce-models",
    ":produce-proofs",
    ":produce-unsat-assumptions",
    ":produce-unsat-cores",
    ":interactive-mode",
    ":incremental",
    ":finite-model-find",
    ":fmf-bound",
];

pub const UNSUPPORTED: &str = "unsupported\n";

/// The flags that are true.
#[derive(Default)]
pub struct Flags(BTreeSet<String>);

impl Flags {
    pub fn get(&self, flag: &str) -> bool {
        self.0.contains(flag)
    }

    /// The reply to `set-option`, if it is not plain success.
    pub fn set(&mut self, option: &str, value: &str) -> Result<Option<String>, &'static str> {
        match (option, value) {
            (":global-declarations", "false") | (":regular-output-channel", "\"stdout\"") => {}
            _ if !FLAGS.contains(&option) => return Ok(Some(UNSUPPORTED.into())),
            (_, "true") => _ = self.0.insert(option.to_owned()),
            (_, "false") => _ = self.0.remove(option),
            _ => return Err("this option is true or false"),
        }
        Ok(None)
    }

    /// The reply to `get-option`.
    pub fn show(&self, option: &str) -> String {
        if FLAGS.contains(&option) { format!("{}\n", self.get(option)) } else { UNSUPPORTED.into() }
    }
}
