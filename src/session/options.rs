//! The options of a session. An option is accepted only if its value is honoured.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use crate::syntax::smtlib::print::Why3Version;

/// What an option may be set to.
#[derive(Clone, Copy)]
enum OptionValues {
    Boolean,
    /// A truth value, of which only this one can be honoured.
    Only(bool),
    Numeral,
    /// A numeral, of which only 0 can be honoured.
    Zero,
    Channel(Stream),
    OneOf(&'static [&'static str]),
}

struct Known {
    /// The standard's name comes first, if there is one. The others are those of Z3 and cvc5.
    names: &'static [&'static str],
    values: OptionValues,
    default: &'static str,
}

const fn known(
    names: &'static [&'static str],
    values: OptionValues,
    default: &'static str,
) -> Known {
    Known { names, values, default }
}

const MODEL_FORMAT: &str = ":model-format";
const PRINT_SUCCESS: &str = ":print-success";
const PRODUCE_MODELS: &str = ":produce-models";
const QUALIFY_ELEMENTS: &str = ":qualify-elements";
const SEED: &str = ":random-seed";
const STEP_LIMIT: &str = ":reproducible-resource-limit";
const TIME_LIMIT: &str = ":timeout";

/// `:global-declarations` belongs to the reader.
const OPTIONS: [Known; 19] = [
    known(&[PRINT_SUCCESS], OptionValues::Boolean, "false"),
    known(&[":regular-output-channel"], OptionValues::Channel(Stream::Regular), "\"stdout\""),
    known(&[":diagnostic-output-channel"], OptionValues::Channel(Stream::Diagnostic), "\"stderr\""),
    known(&[SEED, ":seed", ":smt.random_seed", ":smt.random-seed"], OptionValues::Numeral, "0"),
    known(&[STEP_LIMIT, ":rlimit", ":rlimit-per"], OptionValues::Numeral, "0"),
    known(&[TIME_LIMIT, ":tlimit-per"], OptionValues::Numeral, "0"),
    known(&[QUALIFY_ELEMENTS], OptionValues::Boolean, "false"),
    known(&[MODEL_FORMAT], OptionValues::OneOf(&["smtlib", "why3-1.5", "why3-1.8"]), "smtlib"),
    // These permit commands that are answered in any case.
    known(&[PRODUCE_MODELS, ":model"], OptionValues::Boolean, "false"),
    known(&[":produce-assignments"], OptionValues::Boolean, "false"),
    known(&[":produce-unsat-assumptions"], OptionValues::Boolean, "false"),
    known(&[":produce-unsat-cores", ":unsat_core"], OptionValues::Boolean, "false"),
    known(&[":incremental"], OptionValues::Boolean, "false"),
    // These permit methods that are tried in any case.
    known(&[":finite-model-find"], OptionValues::Only(true), "true"),
    known(&[":fmf-bound"], OptionValues::Only(true), "true"),
    known(&[":smt.mbqi"], OptionValues::Only(true), "true"),
    known(&[":produce-proofs"], OptionValues::Only(false), "false"),
    known(&[":produce-assertions", ":interactive-mode"], OptionValues::Only(false), "false"),
    known(&[":verbosity"], OptionValues::Zero, "0"),
];

/// The two kinds of output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Regular,
    Diagnostic,
}

/// Where a stream goes.
#[derive(Clone, PartialEq, Eq)]
pub enum Channel {
    Stdout,
    Stderr,
    /// Appended to, and created if need be.
    File(PathBuf),
}

/// What the script asks of one `check-sat`. The limits of the command line hold as well.
#[derive(Default)]
pub struct CheckOptions {
    pub seed: Option<u64>,
    pub step_limit: Option<u64>,
    pub time_limit: Option<Duration>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Verdict,
    /// A verdict for a client that has said that it will ask for the model.
    VerdictWithModel,
    /// The model for a question, after a saturation has given the verdict.
    Model,
}

/// Why an option keeps its value.
pub enum Refusal {
    Unsupported,
    Error(String),
}

#[derive(Default)]
pub struct SessionOptions {
    /// The text of each value that was set, under the first name of its option.
    values: BTreeMap<&'static str, String>,
}

impl SessionOptions {
    /// A channel is set only if `redirect` succeeds.
    pub fn set(
        &mut self,
        name: &str,
        value: &str,
        redirect: impl FnOnce(Stream, Channel) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let option = find(name).ok_or(Refusal::Unsupported)?;
        let expected = |what: &str| Refusal::Error(format!("the value of `{name}` is {what}"));
        let truth = || value.parse::<bool>().map_err(|_| expected("true or false"));
        let number = || numeral(value).ok_or_else(|| expected("a numeral below 2^64"));
        let is_honoured = match option.values {
            OptionValues::Boolean => truth().map(|_| true)?,
            OptionValues::Only(honoured) => truth()? == honoured,
            OptionValues::Numeral => number().map(|_| true)?,
            OptionValues::Zero => number()? == 0,
            OptionValues::OneOf(words) => words.contains(&value),
            OptionValues::Channel(stream) => {
                let channel = channel(value).ok_or_else(|| expected("a string"))?;
                redirect(stream, channel).map(|()| true)?
            }
        };
        if !is_honoured {
            return Err(Refusal::Unsupported);
        }
        self.values.insert(option.names[0], value.to_owned());
        Ok(())
    }

    /// The text of an option's value, if the option is known.
    pub fn get(&self, name: &str) -> Option<&str> {
        let option = find(name)?;
        Some(self.values.get(option.names[0]).map_or(option.default, String::as_str))
    }

    pub fn prints_success(&self) -> bool {
        self.get(PRINT_SUCCESS) == Some("true")
    }

    /// Whether an element is printed as `(as element sort)`.
    pub fn qualifies_elements(&self) -> bool {
        self.get(QUALIFY_ELEMENTS) == Some("true")
    }

    /// The Why3 that models are printed for, if they are.
    pub fn why3_version(&self) -> Option<Why3Version> {
        match self.get(MODEL_FORMAT)? {
            "why3-1.5" => Some(Why3Version::V1_5),
            "why3-1.8" => Some(Why3Version::V1_8),
            _ => None,
        }
    }

    pub fn for_check(&self) -> CheckOptions {
        // For each of these, 0 leaves the choice to the solver.
        let positive = |name| numeral(self.get(name)?).filter(|&number| number > 0);
        let wants_models = self.get(PRODUCE_MODELS) == Some("true");
        CheckOptions {
            seed: positive(SEED),
            step_limit: positive(STEP_LIMIT),
            time_limit: positive(TIME_LIMIT).map(Duration::from_millis),
            purpose: if wants_models { Purpose::VerdictWithModel } else { Purpose::Verdict },
        }
    }
}

fn find(name: &str) -> Option<&'static Known> {
    OPTIONS.iter().find(|option| option.names.contains(&name))
}

fn numeral(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

fn channel(literal: &str) -> Option<Channel> {
    Some(match literal.strip_prefix('"')?.strip_suffix('"')? {
        "stdout" => Channel::Stdout,
        "stderr" => Channel::Stderr,
        path => Channel::File(path.replace("\"\"", "\"").into()),
    })
}
