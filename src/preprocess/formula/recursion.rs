//! Takes the equations of recursive functions over infinite sorts out of the assertions, for a
//! search that unfolds them only at the calls that a model needs.
//!
//! The instances of those equations and the other assertions have a model if the input has one. A
//! model comes back by defining each function as the user did, which assumes that it terminates. A
//! function over finite sorts needs no unfolding: its equation stays an axiom.
//!
//! A quantified formula `Q` in a body is unfolded on demand too. It becomes the call of a new
//! predicate with the body `truth(xs)`, and an assertion says `∀xs. demand(xs) ⇒ (truth(xs) ⇔ Q)`.
//! Unfolding such a call also asserts `demand` of its arguments.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::readings;
use crate::answer::model::Definition;
use crate::logic::{Op, Problem, SortId, SymbolId, TermId, Terms};
use crate::preprocess::assertions::{Assertion, Assertions, Source};
use crate::preprocess::reconstruct::Step;
use crate::sat::cdcl::trace::Origin;

/// The equation of a recursive function, whose body has no quantifier.
#[derive(Clone, Copy)]
pub struct RecursiveEquation {
    pub definition: Definition,
    pub origin: Origin,
    /// If the function stands for a quantified formula, the predicate that gives its body a meaning.
    pub demand: Option<SymbolId>,
}

/// An equation with a quantifier stays an axiom, unless the pass `may_name` that.
pub fn extract(
    assertions: &mut Assertions,
    problem: &Problem,
    may_name: bool,
) -> BTreeMap<SymbolId, RecursiveEquation> {
    let counts = problem.signature.cardinalities(|_| Some(1));
    let mut symbol_of: BTreeMap<TermId, SymbolId> = BTreeMap::new();
    for (&symbol, &formula) in &problem.recursive {
        let arguments = &problem.signature.symbols[symbol].arguments;
        if arguments.iter().any(|&sort| counts[sort].is_none()) {
            symbol_of.insert(formula, symbol);
        }
    }

    let mut equations = BTreeMap::new();
    for assertion in std::mem::take(&mut assertions.list) {
        let Assertion { formula, origin, source, .. } = assertion;
        if let Source::Input(id) = source
            && let Some(symbol) = symbol_of.remove(&problem.formulas[id].body)
            && let Some(as_written) = reading(&assertions.terms, problem.formulas[id].body, symbol)
            && let Some(definition) = reading_of_call(&assertions.terms, formula, as_written.call)
            && (may_name || !assertions.has_quantifier(definition.body))
        {
            let body = name_quantifiers(assertions, definition.body, assertion, &mut equations);
            let definition = Definition { body, ..definition };
            equations.insert(symbol, RecursiveEquation { definition, origin, demand: None });
            assertions.reconstruction.push(Step::Define(symbol, as_written));
        } else {
            assertions.list.push(assertion);
        }
    }
    equations
}

/// `body` with a call in place of each outermost quantified formula. It is part of `premise`.
fn name_quantifiers(
    assertions: &mut Assertions,
    body: TermId,
    premise: Assertion,
    equations: &mut BTreeMap<SymbolId, RecursiveEquation>,
) -> TermId {
    let (mut open, mut seen, mut images) = (vec![body], FxHashSet::default(), FxHashMap::default());
    while let Some(term) = open.pop() {
        if !seen.insert(term) || !assertions.has_quantifier(term) {
            continue;
        }
        if !matches!(assertions.terms.op(term), Op::Forall | Op::Exists) {
            open.extend(assertions.terms.args(term));
            continue;
        }
        let variables = assertions.free.of(&assertions.terms, term);
        let [call, truth, demand] = ["quantified", "truth", "demand"]
            .map(|prefix| assertions.introduce(prefix, &variables, SortId::BOOL));
        let terms = &mut assertions.terms;
        let equivalence = terms.equal(truth, term);
        let meaning = terms.implies(demand, equivalence);
        let formula = terms.quantify(Op::Forall, &variables, meaning);
        let (definition, demand) = (Definition { call, body: truth }, terms.head(demand));
        let symbol = terms.head(call).expect("it is an application");
        equations.insert(symbol, RecursiveEquation { definition, origin: premise.origin, demand });
        assertions.list.push(Assertion { formula, source: Source::Other, ..premise });
        images.insert(term, call);
    }
    assertions.terms.replace(body, &mut images)
}

fn reading(terms: &Terms, formula: TermId, symbol: SymbolId) -> Option<Definition> {
    let mut readings = readings(terms, formula).into_iter();
    readings.find(|&(defined, _)| defined == symbol).map(|(_, definition)| definition)
}

/// Earlier passes may have swapped the sides of the equation.
fn reading_of_call(terms: &Terms, formula: TermId, call: TermId) -> Option<Definition> {
    let mut definitions = readings(terms, formula).into_iter().map(|(_, definition)| definition);
    definitions.find(|definition| definition.call == call)
}
