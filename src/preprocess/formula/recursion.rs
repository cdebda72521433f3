//! Takes the equations of recursive functions over infinite sorts out of the assertions, for a
//! search that unfolds them only at the calls that a model needs.
//!
//! The instances of those equations and the other assertions have a model if the input has one. A
//! model comes back by defining each function as the user did, which assumes that it terminates. A
//! function over finite sorts needs no unfolding: its equation stays an axiom.

use std::collections::BTreeMap;

use super::definitions::readings;
use crate::answer::model::Definition;
use crate::logic::{Problem, SymbolId, TermId, Terms};
use crate::preprocess::assertions::{Assertion, Assertions, Source};
use crate::preprocess::reconstruct::Step;
use crate::sat::cdcl::trace::Origin;

/// The equation of a recursive function, whose body has no quantifier.
#[derive(Clone, Copy)]
pub struct RecursiveEquation {
    pub definition: Definition,
    pub origin: Origin,
}

pub fn extract(
    assertions: &mut Assertions,
    problem: &Problem,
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
            && !assertions.has_quantifier(definition.body)
        {
            equations.insert(symbol, RecursiveEquation { definition, origin });
            assertions.reconstruction.push(Step::Define(symbol, as_written));
        } else {
            assertions.list.push(assertion);
        }
    }
    equations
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
