//! The table of instantiation strategies, and the notation that combines them, as in `c;e+u`.

use std::fmt;
use std::str::FromStr;

use index_vec::IndexSlice;

use super::compiled::{Quantifier, QuantifierId};
use super::model::ModelBased;
use super::{InstantiationOptions, Strategy, conflict, ematch, enumerate};
use crate::engine::smt::ground::Context;

/// What a strategy is built from.
pub(super) struct Setup<'a> {
    pub quantifiers: &'a IndexSlice<QuantifierId, [Quantifier]>,
    pub context: &'a Context,
    pub options: &'a InstantiationOptions,
}

/// What it means when a strategy has nothing to add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Completeness {
    /// Nothing.
    Heuristic,
    /// There is a model, which a model check has yet to build.
    Exhaustive,
    /// It has built a model.
    ModelBased,
}

#[derive(Debug)]
struct Method {
    letter: &'static str,
    /// Completes "Instantiate by" in the help.
    name: &'static str,
    completeness: Completeness,
    build: fn(&Setup) -> Box<dyn Strategy>,
}

const METHODS: &[Method] = &[
    Method {
        letter: "c",
        name: "conflicts",
        completeness: Completeness::Heuristic,
        build: |setup| Box::new(conflict::ConflictBased::new(setup.quantifiers)),
    },
    Method {
        letter: "e",
        name: "E-matching",
        completeness: Completeness::Heuristic,
        build: |setup| {
            Box::new(ematch::EMatching::new(setup.quantifiers, setup.context, setup.options))
        },
    },
    Method {
        letter: "m",
        name: "models",
        completeness: Completeness::ModelBased,
        build: |setup| Box::new(ModelBased::new(setup.options)),
    },
    Method {
        letter: "u",
        name: "enumeration",
        completeness: Completeness::Exhaustive,
        build: |setup| Box::new(enumerate::Enumeration::new(setup.quantifiers, setup.options)),
    },
];

/// All methods in prose: "a, b and c".
fn listed(describe: impl Fn(&Method) -> String) -> String {
    let items: Vec<String> = METHODS.iter().map(describe).collect();
    let (last, others) = items.split_last().expect("there are methods");
    format!("{} and {last}", others.join(", "))
}

/// Stages in order of priority, each with the methods that it interleaves.
#[derive(Clone, Debug, Default)]
pub struct Methods(Vec<Vec<&'static Method>>);

impl Methods {
    pub fn help() -> String {
        let methods = listed(|method| format!("{} ({})", method.name, method.letter));
        format!(
            "Instantiate by {methods}, with ';' for priority and '+' for interleaving, as in 'c;e+u'"
        )
    }

    pub(super) fn has(&self, completeness: Completeness) -> bool {
        self.0.iter().flatten().any(|method| method.completeness == completeness)
    }

    /// The strategies of each stage.
    pub(super) fn build(&self, setup: &Setup) -> Vec<Vec<Box<dyn Strategy>>> {
        let build = |method: &&Method| (method.build)(setup);
        self.0.iter().map(|stage| stage.iter().map(build).collect()).collect()
    }
}

impl FromStr for Methods {
    type Err = String;

    fn from_str(text: &str) -> Result<Methods, String> {
        let method = |word: &str| METHODS.iter().find(|method| method.letter == word.trim());
        let stages: Option<_> =
            text.split(';').map(|stage| stage.split('+').map(method).collect()).collect();
        stages.map(Methods).ok_or_else(|| {
            let letters = listed(|method| method.letter.into());
            format!("expected the letters {letters}, joined by ';' and '+'")
        })
    }
}

impl fmt::Display for Methods {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let letters = |stage: &Vec<&Method>| {
            stage.iter().map(|method| method.letter).collect::<Vec<_>>().join("+")
        };
        out.write_str(&self.0.iter().map(letters).collect::<Vec<_>>().join(";"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_letter_names_its_own_method() {
        for method in METHODS {
            assert_eq!(method.letter.parse::<Methods>().unwrap().0[0][0].name, method.name);
        }
        assert_eq!("c; e+u".parse::<Methods>().unwrap().to_string(), "c;e+u");
        assert!("c;".parse::<Methods>().unwrap_err().starts_with("expected the letters c, e"));
    }
}
