//! What one search of the engine does, and what the user can say about it.

use super::quantifier::{
    ArgumentOrder, InstantiationOptions, Methods, ModelCheck, TriggerChoice, TupleOrder,
};
use super::theory::CardinalityMethod;
use crate::logic::Problem;
use crate::preprocess::{FormOptions, Nesting};
use crate::search::Settings;

#[derive(Clone, Debug, Default)]
pub struct SmtOptions {
    /// With a check here, the search looks for a model within cardinality bounds.
    pub model_check: Option<ModelCheck>,
    pub instantiate: Option<Methods>,
    pub tuple_order: Option<TupleOrder>,
    pub no_fail_masks: bool,
    pub cardinality: CardinalityMethod,
    pub argument_order: ArgumentOrder,
}

#[derive(Clone, Debug)]
pub struct Configuration {
    pub form: FormOptions,
    pub cardinality: CardinalityMethod,
    pub instantiation: InstantiationOptions,
}

impl SmtOptions {
    /// Whether the user has chosen one search.
    pub fn is_steered(&self) -> bool {
        self.model_check.is_some() || self.instantiate.is_some()
    }

    /// The search that these options describe.
    pub fn configuration(&self, problem: &Problem, settings: &Settings) -> Configuration {
        let has_theories = problem.has_theories();
        let is_modulo_theories = has_theories && self.model_check.is_some();
        Configuration {
            form: FormOptions {
                restatement: None,
                selection: None,
                nesting: Nesting::Pull,
                simplifies: false,
                model_sizes: is_modulo_theories.then(|| settings.sizes()),
                wants_proof: false,
            },
            cardinality: self.cardinality,
            instantiation: InstantiationOptions {
                finite: self.model_check,
                methods: self.instantiate.clone().unwrap_or_default(),
                has_theories,
                argument_order: self.argument_order,
                triggers: TriggerChoice::Smallest,
                breadth: 32,
                window: u32::MAX,
                tuple_order: self.tuple_order.unwrap_or_default(),
                relevant_domains: true,
                fail_masks: !self.no_fail_masks,
                seed: settings.seed,
            },
        }
    }
}
