//! The pipeline for instantiation: from a problem to ground formulas and universal disjunctions.
//!
//! The result has a model if the problem has one of the allowed sizes. If it was made from all the
//! formulas, each of its models gives one of the problem.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::assertions::Assertions;
use super::formula::clausify::Nesting;
use super::formula::nnf::Expansion;
use super::formula::recursion::RecursiveEquation;
use super::formula::select::{self, Selection};
use super::formula::skolem::SkolemArguments;
use super::formula::universals::{GroundFormula, Universal};
use super::formula::{
    definitions, macros, miniscope, nnf, ranges, recursion, sizes, skolem, symmetry, universals,
    virtual_substitution,
};
use super::reconstruct::Reconstruction;
use super::restate::Restatement;
use super::sorts::{DomainId, InferredSorts, Scope};
use crate::answer::proof::Rule;
use crate::logic::rewrite::{atom_of, fresh_constant};
use crate::logic::{FormulaId, Op, Problem, Signature, SortId, SortKind, SymbolId, TermId, Terms};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::stop::{Stop, Stopped};

/// Which passes run. Searches with equal options share one form.
#[derive(Clone, Debug, PartialEq)]
pub struct FormOptions {
    /// Take this in place of the problem. Only the models of the result then mean anything.
    pub restatement: Option<Restatement>,
    /// Take only some of the formulas.
    pub selection: Option<Selection>,
    pub nesting: Nesting,
    /// Eliminate unused definitions, and miniscope.
    pub simplifies: bool,
    /// Prepare a search for models modulo theories, with uninterpreted sorts of these sizes.
    pub model_sizes: Option<RangeInclusive<u32>>,
    /// Record a proof. The passes that no rule of our proofs can express are then left out.
    pub wants_proof: bool,
}

#[derive(Clone)]
pub struct UniversalForm {
    pub signature: Signature,
    pub terms: Terms,
    pub trace: Trace,
    /// In both lists, those of the goal come first.
    pub ground: Vec<GroundFormula>,
    pub universals: Vec<Universal>,
    /// The recursive functions that are to be unfolded on demand.
    pub recursive: BTreeMap<SymbolId, RecursiveEquation>,
    pub sorts: InferredSorts,
    /// A ground term for each inferred sort that has variables. A candidate model takes what holds
    /// at these terms as its default.
    pub distinguished: IndexVec<DomainId, Option<TermId>>,
    /// The formulas that it was made from, in ascending order. One past the problem's last formula
    /// stands for the limits on sizes.
    pub inputs: Vec<FormulaId>,
    pub reconstruction: Reconstruction,
}

impl UniversalForm {
    pub fn new(
        problem: &Problem,
        options: &FormOptions,
        stop: &Stop,
    ) -> Result<UniversalForm, Stopped> {
        let input = problem;
        let problem = options.restatement.as_ref().map_or(input, |restated| &restated.0);
        let mut inputs = match options.selection {
            Some(selection) => selection.apply(problem),
            None => problem.formulas.indices().collect(),
        };
        let trace = Trace::new(options.wants_proof);
        let mut assertions = Assertions::new(problem, &inputs, &select::goal(problem), trace, stop);
        if options.restatement.is_some() {
            assertions.reconstruction.before_restatement = Some(Arc::new(input.signature.clone()));
        }
        let simplifies = options.simplifies && !options.wants_proof;

        let mut recursive = BTreeMap::new();
        if let Some(sizes) = &options.model_sizes {
            if !options.wants_proof {
                macros::expand(&mut assertions, problem)?;
                virtual_substitution::eliminate(&mut assertions)?;
            }
            recursive = recursion::extract(&mut assertions, problem, !options.wants_proof);
            if sizes::impose(&mut assertions, sizes, problem.formulas.next_idx()) {
                inputs.push(problem.formulas.next_idx());
            }
        }
        if simplifies && !problem.has_theories() {
            definitions::eliminate_unused(&mut assertions)?;
        }
        assertions.list.sort_by_key(|assertion| !assertion.is_goal);
        nnf::convert(&mut assertions, Expansion::NonGround)?;
        if simplifies {
            miniscope::miniscope(&mut assertions)?;
        }
        skolem::skolemize(&mut assertions, SkolemArguments::Variables)?;
        assertions.check_invariants();
        let (mut ground, mut universals) = universals::separate(&mut assertions, options.nesting)?;
        if options.model_sizes.is_some() {
            let demands: Vec<SymbolId> = recursive.values().filter_map(|it| it.demand).collect();
            for universal in &mut universals {
                stop.check()?;
                ranges::infer(universal, &demands, &assertions.signature, &mut assertions.terms);
            }
        } else if universals.is_empty() && !options.wants_proof {
            break_symmetry(&mut assertions, &mut ground);
        }

        let Assertions { signature, terms, trace, reconstruction, .. } = assertions;
        let sorts = infer_sorts(&signature, &terms, &ground, &universals, options, stop)?;
        let mut form = UniversalForm {
            signature,
            terms,
            trace,
            ground,
            universals,
            recursive,
            distinguished: index_vec![None; sorts.sorts.len()],
            sorts,
            inputs,
            reconstruction,
        };
        if options.model_sizes.is_some() {
            form.distinguish_new_constants();
        } else {
            form.distinguish_first_constants();
        }
        Ok(form)
    }

    /// Takes the first constant of each inferred sort with variables, or else a new one.
    fn distinguish_first_constants(&mut self) {
        let mut first_constant = index_vec![None; self.sorts.sorts.len()];
        let ground = self.ground.iter().map(|ground| ground.formula);
        let literals = self.universals.iter().flat_map(|universal| &universal.literals);
        for term in self.terms.subterms(ground.chain(literals.copied())) {
            if self.terms.is_ground(term) && self.terms.args(term).is_empty() {
                first_constant[self.sorts.of(&self.terms, term)].get_or_insert(term);
            }
        }
        first_constant[DomainId::whole(SortId::BOOL)] = Some(TermId::FALSE);
        for domain in self.sorts.variables.concat() {
            let term = *first_constant[domain].get_or_insert_with(|| self.new_constant(domain));
            self.distinguished[domain] = Some(term);
        }
    }

    /// Makes a new constant for each sort with variables and each sort within those, since a number
    /// of the input is a poor stand-in for all others. If there are variables at all, every
    /// uninterpreted sort gets one, and is thus kept small.
    fn distinguish_new_constants(&mut self) {
        let variables = self.universals.iter().flat_map(|universal| &universal.variables);
        let mut open: Vec<SortId> = variables.map(|&variable| self.terms.sort(variable)).collect();
        if !open.is_empty() {
            open.extend(self.signature.uninterpreted_sorts());
        }
        self.distinguished[DomainId::whole(SortId::BOOL)] = Some(TermId::FALSE);
        while let Some(sort) = open.pop() {
            let domain = DomainId::whole(sort);
            if self.distinguished[domain].is_none() {
                self.distinguished[domain] = Some(self.new_constant(domain));
                open.extend(self.signature.parts(sort));
            }
        }
    }

    fn new_constant(&mut self, domain: DomainId) -> TermId {
        self.sorts.add_constant(domain);
        fresh_constant(&mut self.signature, &mut self.terms, "some", self.sorts.sorts[domain])
    }
}

/// Adds clauses that keep only some of the models of a ground problem. They rest on all formulas,
/// for the core's sake.
fn break_symmetry(assertions: &mut Assertions, ground: &mut Vec<GroundFormula>) {
    let formulas: Vec<TermId> = ground.iter().map(|ground| ground.formula).collect();
    let clauses =
        symmetry::breaking_clauses(&assertions.signature, &mut assertions.terms, &formulas);
    if let Some(&first) = clauses.first() {
        let origins: Vec<Origin> = ground.iter().map(|ground| ground.origin).collect();
        let origin = assertions.trace.formula(first, Rule::Clausify, &origins);
        for formula in clauses {
            ground.push(GroundFormula { formula, origin, is_goal: false });
        }
    }
}

/// Splits the sorts whose smaller parts a model can pad with copies of an element.
fn infer_sorts(
    signature: &Signature,
    terms: &Terms,
    ground: &[GroundFormula],
    universals: &[Universal],
    options: &FormOptions,
    stop: &Stop,
) -> Result<InferredSorts, Stopped> {
    let mut scopes = Vec::new();
    let mut unpaddable = FxHashSet::default();
    for Universal { variables, literals, .. } in universals {
        let variables = variables.iter().map(|&variable| terms.sort(variable)).collect();
        scopes.push(Scope { variables, subterms: terms.subterms(literals.iter().copied()) });
        unpaddable.extend(sorts_of_naked_variables(terms, literals));
    }
    let subterms = terms.subterms(ground.iter().map(|ground| ground.formula));
    scopes.push(Scope { variables: Vec::new(), subterms });
    // Padding a sort would add values to the arrays and datatypes over it, and change its size.
    let is_container = |kind| matches!(kind, &SortKind::Array { .. } | &SortKind::Datatype(_));
    let may_pad =
        options.model_sizes.is_none() && !signature.theory_sorts.values().any(is_container);
    let may_split = |sort| may_pad && !unpaddable.contains(&sort);
    InferredSorts::infer(signature, terms, &scopes, may_split, stop)
}

/// The sorts of the variables that `literals` may equate to something. A copy of an element could
/// make such an equation false.
fn sorts_of_naked_variables(terms: &Terms, literals: &[TermId]) -> Vec<SortId> {
    let mut roots = Vec::new();
    for &literal in literals {
        match atom_of(terms, literal) {
            (atom, false) if terms.op(atom) == Op::Equal => roots.extend(terms.args(atom)),
            _ => roots.push(literal),
        }
    }
    let mut sorts = Vec::new();
    for term in terms.subterms(roots) {
        if matches!(terms.op(term), Op::Equal | Op::Ite) {
            let variables = terms.args(term).iter().filter(|&&arg| terms.is_variable(arg));
            sorts.extend(variables.map(|&variable| terms.sort(variable)));
        }
    }
    sorts
}

/// A claim on a form that several searches want, on any threads. The first to ask makes it, and the
/// last takes it without a copy.
#[derive(Clone, Default)]
pub struct SharedForm(Arc<Mutex<Option<UniversalForm>>>);

impl SharedForm {
    /// All clones must be given the same `problem` and equal `options`.
    pub fn take(
        self,
        problem: &Problem,
        options: &FormOptions,
        stop: &Stop,
    ) -> Result<UniversalForm, Stopped> {
        // A search that crashed while making the form has left none.
        let mut stored = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let form = match stored.take() {
            Some(form) => form,
            None => UniversalForm::new(problem, options, stop)?,
        };
        if Arc::strong_count(&self.0) > 1 {
            *stored = Some(form.clone());
        }
        Ok(form)
    }
}
