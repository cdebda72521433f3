//! What one search of the engine does, what the user can say about it, and which searches run.

use std::fmt;
use std::str::FromStr;

use super::instantiate::{ModelCheck, TriggerChoice, TupleOrder};
use super::knob;
use super::select::Selection;
use crate::logic::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Conflict,
    Matching,
    ModelBased,
    Enumeration,
}

const LETTERS: [(&str, Method); 4] = [
    ("c", Method::Conflict),
    ("e", Method::Matching),
    ("m", Method::ModelBased),
    ("u", Method::Enumeration),
];

/// Stages in order of priority, each with the methods that it interleaves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Methods(Vec<Vec<Method>>);

impl Methods {
    pub fn stages(&self) -> impl Iterator<Item = &[Method]> {
        self.0.iter().map(Vec::as_slice)
    }

    pub fn uses(&self, method: Method) -> bool {
        self.stages().any(|stage| stage.contains(&method))
    }
}

impl FromStr for Methods {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Methods, Self::Err> {
        let method =
            |word: &str| LETTERS.iter().find(|entry| entry.0 == word.trim()).map(|entry| entry.1);
        let stages: Option<_> =
            text.split(';').map(|stage| stage.split('+').map(method).collect()).collect();
        stages.map(Methods).ok_or("expected the letters c, e, m and u, joined by ';' and '+'")
    }
}

impl fmt::Display for Methods {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let letter = |&method: &Method| LETTERS[method as usize].0;
        let stage = |stage: &[Method]| stage.iter().map(letter).collect::<Vec<_>>().join("+");
        out.write_str(&self.stages().map(stage).collect::<Vec<_>>().join(";"))
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "The smt engine")]
pub struct SmtOptions {
    /// Look for a model within cardinality bounds, and check candidates this way
    #[arg(long, value_name = "CHECK")]
    pub model_check: Option<ModelCheck>,
    /// Instantiate by conflicts (c), E-matching (e), models (m) and enumeration (u), with ';' for
    /// priority and '+' for interleaving, as in 'c;e+u'
    #[arg(long, value_name = "STRATEGY")]
    pub instantiate: Option<Methods>,
    /// Enumerate in this order: max, sum, leximax, deepening:N, random-walk or mixed
    #[arg(long, value_name = "ORDER")]
    pub tuple_order: Option<TupleOrder>,
    /// Enumerate without fail masks
    #[arg(long)]
    pub no_fail_masks: bool,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Bound the sizes of the sorts, and end each round with this check.
    pub finite: Option<ModelCheck>,
    pub methods: Methods,
    pub triggers: TriggerChoice,
    pub tuple_order: TupleOrder,
    pub fail_masks: bool,
    pub relevancy: bool,
    pub selection: Option<Selection>,
    pub seed: u64,
    pub wants_proof: bool,
}

impl SmtOptions {
    /// The searches to run, each with its share of the work.
    pub fn plans(&self, problem: &Problem) -> Vec<(u64, Plan)> {
        let base = Plan {
            finite: self.model_check,
            methods: self.instantiate.clone().unwrap_or_default(),
            triggers: if knob!("TRIG", 0) == 0 {
                TriggerChoice::Smallest
            } else {
                TriggerChoice::Largest
            },
            tuple_order: self.tuple_order.unwrap_or_default(),
            fail_masks: !self.no_fail_masks,
            relevancy: knob!("REL", 1) == 1,
            selection: (knob!("SINE", 0) > 0).then(|| Selection {
                tolerance: knob!("TOL", 15) as f32 / 10.0,
                depth: knob!("SINE", 0) as u32,
            }),
            seed: 0,
            wants_proof: false,
        };
        let is_ground =
            problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body));
        if is_ground || self.model_check.is_some() || self.instantiate.is_some() {
            return vec![(1, base)];
        }
        let prover =
            |methods: &str| Plan { methods: methods.parse().expect("a strategy"), ..base.clone() };
        vec![(1, prover("c;e+u")), (1, Plan { finite: Some(ModelCheck::Evaluate), ..base.clone() })]
    }
}
