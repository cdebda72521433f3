//! The pipeline for saturation: from a problem to clauses, each of which knows what it follows from.
//!
//! The clauses have a model if the problem has one. If they were made from all the formulas, each
//! of their models gives one of the problem. Recording a proof changes neither them nor their order.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::assertions::{Assertions, Source};
use super::formula::clausify::{Clausifier, Distribution};
use super::formula::nnf::Expansion;
use super::formula::select::{self, Selection};
use super::formula::skolem::SkolemArguments;
use super::formula::{definitions, fool, naming, nnf, skolem};
use super::simplify::clause_of;
use crate::answer::proof::Rule;
use crate::logic::rewrite::closure;
use crate::logic::{Clause, ClauseSet, FormulaId, Op, Problem, Signature, TermId, Terms};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::stop::{Stop, Stopped};
use crate::tunables::tunables;

pub struct TracedClause {
    pub clause: Clause,
    pub origin: Origin,
    /// The steps of axiom selection from the goal to its formula. Only the goal itself has none.
    pub distance: u32,
}

pub struct TracedClauses {
    pub signature: Signature,
    pub terms: Terms,
    /// It is detailed if a proof is wanted, and the rules of our proofs can express the passes.
    pub trace: Trace,
    pub clauses: Vec<TracedClause>,
    /// The formulas that they were made from, in ascending order.
    pub inputs: Vec<FormulaId>,
}

impl TracedClauses {
    pub fn new(
        problem: &Problem,
        selection: Option<Selection>,
        wants_proof: bool,
        stop: &Stop,
    ) -> Result<TracedClauses, Stopped> {
        let inputs = match selection {
            Some(selection) => selection.apply(problem),
            None => problem.formulas.indices().collect(),
        };
        let trace = Trace::new(wants_proof && is_expressible(&problem.terms));
        let mut assertions = Assertions::new(problem, &inputs, &select::goal(problem), trace, stop);
        assertions.patterns.clear();
        if !problem.has_theories() {
            definitions::eliminate_unused(&mut assertions)?;
        }
        fool::eliminate(&mut assertions)?;
        nnf::convert(&mut assertions, Expansion::All)?;
        naming::name_blocks(&mut assertions)?;
        skolem::skolemize(&mut assertions, SkolemArguments::Variables)?;
        naming::name_blocks(&mut assertions)?;
        assertions.check_invariants();
        let clauses = clausify(problem, &mut assertions)?;
        let Assertions { signature, terms, trace, .. } = assertions;
        Ok(TracedClauses { signature, terms, trace, clauses, inputs })
    }
}

/// The clauses that a saturation must imply. Any model of them, finite or not, gives one of `problem`.
///
/// A saved saturation names their Skolem functions, so a change here may make it fail its check.
pub fn clauses_to_saturate(problem: &Problem, stop: &Stop) -> Result<ClauseSet, Stopped> {
    let TracedClauses { signature, terms, clauses, .. } =
        TracedClauses::new(problem, None, false, stop)?;
    Ok(ClauseSet { signature, terms, clauses: clauses.into_iter().map(|it| it.clause).collect() })
}

/// Whether the passes will introduce no symbols but names of formulas and Skolem functions.
fn is_expressible(terms: &Terms) -> bool {
    (0..terms.count()).map(TermId::new).all(|term| {
        let is_wide = terms.args(term).len() > tunables().widest_pairwise_distinct;
        fool::is_first_order(terms, term) && !(terms.op(term) == Op::Distinct && is_wide)
    })
}

fn clausify(problem: &Problem, assertions: &mut Assertions) -> Result<Vec<TracedClause>, Stopped> {
    let tolerance = tunables().relevance_tolerance_percent as f32 / 100.0;
    let distances = Selection { tolerance, depth: u32::MAX }.distances(problem);
    let beyond = 1 + distances.iter().flatten().max().unwrap_or(&0);
    let mut clausifier = Clausifier::new(Distribution::Full);
    let (mut clauses, mut seen) = (Vec::new(), FxHashSet::default());
    // The definition of a name follows the formula that first needed it.
    let mut last_distance = beyond;
    assertions.consume(|assertions, assertion| {
        if let Source::Input(formula) = assertion.source {
            last_distance = distances[formula].unwrap_or(beyond).max(1);
        }
        let distance = if assertion.is_goal { 0 } else { last_distance };
        for disjunction in clausifier.disjunctions(assertions, assertion.formula)? {
            let clause = clause_of(&mut assertions.terms, &disjunction.literals);
            if let Some(clause) = clause.filter(|clause| seen.insert(clause.clone())) {
                let mut origin = assertion.origin;
                if assertions.trace.is_detailed() {
                    origin = derive(assertions, &clause, origin);
                }
                clauses.push(TracedClause { clause, origin, distance });
            }
        }
        Ok(())
    })?;
    Ok(clauses)
}

fn derive(assertions: &mut Assertions, clause: &Clause, premise: Origin) -> Origin {
    let formula = closure(&mut assertions.terms, &clause.literals);
    assertions.trace.formula(formula, Rule::Clausify, &[premise])
}

/// A claim on clauses that several searches want, on any threads. The first to ask makes them.
#[derive(Clone, Default)]
pub struct SharedClauses(Arc<Mutex<Option<Arc<TracedClauses>>>>);

impl SharedClauses {
    /// All clones must be given the same arguments.
    pub fn get(
        self,
        problem: &Problem,
        selection: Option<Selection>,
        wants_proof: bool,
        stop: &Stop,
    ) -> Result<Arc<TracedClauses>, Stopped> {
        // A search that crashed while making the clauses has left none.
        let mut stored = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let clauses = match stored.take() {
            Some(clauses) => clauses,
            None => Arc::new(TracedClauses::new(problem, selection, wants_proof, stop)?),
        };
        Ok(stored.insert(clauses).clone())
    }
}
