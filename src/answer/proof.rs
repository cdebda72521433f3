//! The evidence for a refutation: the input formulas that it used, and a derivation from them.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::logic::rewrite::{rebuild, substitute};
use crate::logic::{FormulaId, Op, Problem, Role, Signature, SymbolId, TermId, Terms, descend};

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

    /// Whether the problem has a goal, and the core has no part of it. Then the axioms contradict
    /// each other. They may also do so otherwise, since a core need not be minimal.
    pub fn leaves_out_goal(&self, problem: &Problem) -> bool {
        let is_goal = |role| matches!(role, Role::Conjecture | Role::NegatedConjecture);
        problem.formulas.iter().any(|formula| is_goal(formula.role))
            && !self.core.iter().any(|&id| is_goal(problem.formulas[id].role))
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

impl Proof {
    /// A proof without steps.
    pub fn new(signature: &Signature, terms: &Terms) -> Proof {
        Proof { signature: signature.clone(), terms: terms.clone(), steps: IndexVec::new() }
    }

    /// Adds the step that puts `witness` for the first existential `variable` of `premise`, which
    /// is in negation normal form and binds no variable twice.
    ///
    /// TSTP wants a Skolem term to take every universal variable in scope. If the witness takes
    /// fewer, an earlier step moves the existential out of the scope of the others.
    pub fn skolemize(&mut self, mut premise: StepId, variable: TermId, witness: TermId) -> StepId {
        let (terms, formula) = (&mut self.terms, self.steps[premise].formula);
        let arguments = terms.owned_args(witness);
        let formula = hoist(terms, formula, variable, &arguments).unwrap_or(formula);
        if formula != self.steps[premise].formula {
            let premises = vec![premise];
            premise = self.steps.push(Step { formula, rule: Rule::Normalize, premises });
        }
        let open = unbind(terms, formula, &[variable]);
        let formula = substitute(terms, open, &mut FxHashMap::from_iter([(variable, witness)]));
        let rule = Rule::Skolemize { variable, witness };
        self.steps.push(Step { formula, rule, premises: vec![premise] })
    }
}

/// `formula` with the existential `variable` in the scope of no universals but those `needed`, on
/// which its subformula depends. `None` if `formula` does not bind it.
fn hoist(
    terms: &mut Terms,
    formula: TermId,
    variable: TermId,
    needed: &[TermId],
) -> Option<TermId> {
    let (op, mut args) = (terms.op(formula), terms.owned_args(formula));
    match op {
        _ if terms.is_ground(formula) => None,
        Op::Exists => terms.binder(formula).0.contains(&variable).then_some(formula),
        Op::And | Op::Or => {
            let (place, part) = args.iter().enumerate().find_map(|(place, &part)| {
                Some((place, descend(|| hoist(terms, part, variable, needed))?))
            })?;
            args[place] = part;
            Some(terms.make(op, &args, terms.sort(formula)))
        }
        Op::Forall => {
            let body = args.pop().expect("a binder has a body");
            let mut inner = needed.to_vec();
            inner.retain(|universal| !args.contains(universal));
            let body = descend(|| hoist(terms, body, variable, &inner))?;
            if args.iter().all(|universal| needed.contains(universal)) {
                return Some(terms.quantify(op, &args, body));
            }
            let rest = unbind(terms, formula, &[needed, &[variable]].concat());
            let existential = terms.quantify(Op::Exists, &[variable], rest);
            Some(terms.quantify(Op::Forall, needed, existential))
        }
        _ => None,
    }
}

/// Takes `variables` off the quantifiers of a formula in negation normal form.
fn unbind(terms: &mut Terms, formula: TermId, variables: &[TermId]) -> TermId {
    let (op, mut args) = (terms.op(formula), terms.owned_args(formula));
    match op {
        _ if terms.is_ground(formula) => formula,
        Op::And | Op::Or => {
            for arg in &mut args {
                *arg = descend(|| unbind(terms, *arg, variables));
            }
            rebuild(terms, formula, &args)
        }
        Op::Forall | Op::Exists => {
            let body = args.pop().expect("a binder has a body");
            args.retain(|bound| !variables.contains(bound));
            let body = descend(|| unbind(terms, body, variables));
            terms.quantify(op, &args, body)
        }
        _ => formula,
    }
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
    /// Says what a new predicate or constant stands for.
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
    /// The next five are the inferences of the superposition calculus, on clauses with variables.
    Superposition,
    Resolution,
    Factoring,
    EqualityResolution,
    EqualityFactoring,
    /// Rewrites one subterm of a clause with a unit equation.
    Demodulation,
    /// Removes a negative equation whose sides a unit equation makes the same.
    SimplifyReflect,
    /// A resolution whose conclusion is one premise less a literal.
    SubsumptionResolution,
    /// Puts their names in place of parts of a clause that share no variable.
    Splitting,
    /// A whole refutation in one step.
    Core,
}
