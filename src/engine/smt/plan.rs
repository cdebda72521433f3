//! What one search of the engine does, what the user can say about it, and which searches run.

use super::quantifier::{Methods, ModelCheck, TriggerChoice, TupleOrder};
use super::theory::CardinalityMethod;
use crate::logic::Problem;
use crate::preprocess::normal::Nesting;
use crate::preprocess::select::Selection;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "The smt engine")]
pub struct SmtOptions {
    /// Look for a model within cardinality bounds, and check candidates this way
    #[arg(long, value_name = "CHECK")]
    pub model_check: Option<ModelCheck>,
    #[arg(long, value_name = "STRATEGY", help = Methods::help())]
    pub instantiate: Option<Methods>,
    /// Enumerate in this order: max, sum, leximax, deepening:N, random-walk or mixed
    #[arg(long, value_name = "ORDER")]
    pub tuple_order: Option<TupleOrder>,
    /// Enumerate without fail masks
    #[arg(long)]
    pub no_fail_masks: bool,
    /// How the cardinality solver finds cliques, and chooses the classes to merge
    #[arg(long, value_enum, value_name = "METHOD", default_value_t)]
    pub cardinality: CardinalityMethod,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Bound the sizes of the sorts, and end each round with this check.
    pub finite: Option<ModelCheck>,
    pub cardinality: CardinalityMethod,
    pub methods: Methods,
    pub nesting: Nesting,
    pub triggers: TriggerChoice,
    /// The most instances that E-matching takes from one quantifier in one round.
    pub breadth: usize,
    /// How much more than the cheapest match of its round a match may cost.
    pub window: u32,
    pub tuple_order: TupleOrder,
    /// Enumerate first the classes that occur where a variable does.
    pub relevant_domains: bool,
    pub fail_masks: bool,
    /// Take only some of the formulas.
    pub selection: Option<Selection>,
    pub seed: u64,
    pub wants_proof: bool,
}

/// What the engine's searches are to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Either,
    /// Above all a refutation, since another engine looks for models.
    Refutation,
}

/// With more formulas than this, some searches take only those that the goal calls for.
const MANY_FORMULAS: usize = 128;
const ANY_COST: u32 = u32::MAX;
/// Without quantifiers the engine is a decision procedure, and deserves nearly all of the work.
const DECIDING_SHARE: u64 = 2000;

impl SmtOptions {
    /// The searches to run, with shares of the work that add up to about 100 if they may fail.
    pub fn plans(&self, problem: &Problem, aim: Aim) -> Vec<(u64, Plan)> {
        let chosen = Plan {
            finite: self.model_check,
            cardinality: self.cardinality,
            methods: self.instantiate.clone().unwrap_or_default(),
            triggers: TriggerChoice::Smallest,
            breadth: 32,
            window: ANY_COST,
            nesting: Nesting::Pull,
            tuple_order: self.tuple_order.unwrap_or_default(),
            relevant_domains: true,
            fail_masks: !self.no_fail_masks,
            selection: None,
            seed: 0,
            wants_proof: false,
        };
        let is_ground =
            problem.formulas.iter().all(|formula| problem.terms.is_ground(formula.body));
        if is_ground || self.model_check.is_some() || self.instantiate.is_some() {
            return vec![(if is_ground { DECIDING_SHARE } else { 100 }, chosen)];
        }
        let mut plans = self.provers(problem, &chosen);
        if !problem.has_theories() {
            plans.extend(finders(problem, &chosen, aim));
        }
        let total: u64 = plans.iter().map(|(weight, _)| weight).sum();
        plans.into_iter().map(|(weight, plan)| ((100 * weight).div_ceil(total), plan)).collect()
    }

    /// Searches that differ in every way that they can, since each has its own blind spots.
    fn provers(&self, problem: &Problem, base: &Plan) -> Vec<(u64, Plan)> {
        use Nesting::{Name, Pull};
        use TriggerChoice::{Generous, Largest, Smallest};
        use TupleOrder::{Max, Mixed, Sum};
        let prover = |methods, nesting, triggers, breadth, window, order| Plan {
            nesting,
            triggers,
            breadth,
            window,
            tuple_order: self.tuple_order.unwrap_or(order),
            relevant_domains: order != Max,
            ..base.with(methods)
        };
        let mut plans = vec![
            (30, prover("c;e;u", Name, Smallest, 256, 4, Sum)),
            (16, prover("c;e;u", Pull, Smallest, 256, ANY_COST, Sum)),
            (14, prover("c+e;u", Pull, Generous, 16, 4, Sum)),
            (14, prover("c;e+u", Pull, Generous, 64, 8, Max)),
            (8, prover("c;e+u", Name, Largest, 32, ANY_COST, Mixed)),
            (8, prover("c;e+u", Pull, Smallest, 8, ANY_COST, Max)),
        ];
        if problem.formulas.len() > MANY_FORMULAS {
            for (tolerance, depth) in [(1.5, 2), (3.0, 3)] {
                let selection = Some(Selection { tolerance, depth });
                plans.push((
                    8,
                    Plan { selection, ..prover("c;e+u", Pull, Generous, 16, ANY_COST, Max) },
                ));
            }
        }
        plans
    }
}

/// The searches that are guided by candidate models. They refute some problems too.
fn finders(problem: &Problem, base: &Plan, aim: Aim) -> [(u64, Plan); 3] {
    let finite = Some(ModelCheck::Evaluate);
    // Without functions there are few terms, and no need to bound the sorts.
    let has_functions =
        problem.signature.symbols.iter().any(|s| s.arity() > 0 && !s.is_predicate());
    [
        (if aim == Aim::Either { 80 } else { 14 }, Plan { finite, ..base.clone() }),
        (if has_functions { 8 } else { 60 }, Plan { finite, ..base.with("c;e") }),
        (if has_functions { 8 } else { 40 }, base.with("c;m")),
    ]
}

impl Plan {
    /// How candidate models are checked, with or without bounds on the sorts.
    pub(super) fn model_check(&self) -> ModelCheck {
        self.finite.unwrap_or(ModelCheck::Evaluate)
    }

    fn with(&self, methods: &str) -> Plan {
        Plan { methods: methods.parse().expect("a well-formed strategy"), ..self.clone() }
    }
}
