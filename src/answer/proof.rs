//! The evidence for a refutation: the input formulas that it used, and a derivation from them.

use index_vec::{IndexVec, define_index_type};

use crate::logic::{FormulaId, Problem, Role, Signature, SymbolId, TermId, Terms};

define_index_type! {
    /// A step of a [`Proof`].
    pub struct StepId = u32;
}

#[derive(Clone, Debug)]
pub struct Refutation {
    /// Input formulas that have no model together, in ascending order.
    pub core: Vec<FormulaId>,
    pub proof: Option<Box<Proof>>,
}

impl Refutation {
    /// The evidence of a method that does not know which formulas it needed.
    pub fn of_whole(problem: &Problem) -> Refutation {
        Refutation { core: problem.formulas.indices().collect(), proof: None }
    }

    /// The names of the formulas of the core that the user wrote.
    pub fn names(&self, problem: &Problem) -> Vec<String> {
        let used = self.core.iter().map(|&id| &problem.formulas[id]);
        used.filter(|formula| formula.role != Role::Implicit).map(|it| it.name.clone()).collect()
    }
}

/// Closed formulas, each after its premises. The last one is false.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The problem's signature, followed by the symbols that the steps introduce.
    pub signature: Signature,
    pub terms: Terms,
    pub steps: IndexVec<StepId, Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub formula: TermId,
    pub rule: Rule,
    pub premises: Vec<StepId>,
}

/// How a step comes about. From `Normalize` on, its formula follows from its premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Input(FormulaId),
    /// Denies the conjunction of the premises, which are the conjectures.
    Negate,
    /// Says what a new predicate stands for.
    Define(SymbolId),
    /// Replaces an existential variable by a term that a new symbol heads.
    Skolemize {
        variable: TermId,
        witness: TermId,
    },
    Normalize,
    Clausify,
    Instantiate,
    /// Valid in the logic of equality.
    Tautology,
    /// Valid in a background theory.
    TheoryLemma,
    /// Unit propagation refutes the premises together with the denial of the formula.
    Resolve,
    /// A whole refutation in one step.
    Core,
}
