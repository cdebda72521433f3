//! Recognises explicit definitions `∀xs. f(xs) = t`, and eliminates those that are not needed.
//!
//! A definition of a symbol that occurs nowhere else is dropped. That of a predicate which occurs
//! elsewhere in one polarity keeps only one direction. This preserves, for all sizes of the sorts,
//! whether there is a model.
//!
//! A model comes back by giving the symbol the value of its definition. That can only raise a
//! predicate that occurs positively elsewhere, or lower one that occurs negatively.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::model::Definition;
use crate::answer::proof::Rule;
use crate::logic::{FreeVariables, Op, SortId, SymbolId, TermId, Terms};
use crate::preprocess::assertions::Assertions;
use crate::preprocess::reconstruct::Step;
use crate::preprocess::redefine::Redefinition;
use crate::stop::Stopped;
use crate::tunables::tunables;

/// The ways to read a closed `formula` as `f(x, …, z) = body`, where the arguments are distinct
/// variables and `body` has no other free one. The body may mention `f`.
pub fn readings(terms: &Terms, mut formula: TermId) -> Vec<(SymbolId, Definition)> {
    while terms.op(formula) == Op::Forall {
        formula = terms.binder(formula).1;
    }
    let (Op::Equal, &[left, right]) = (terms.op(formula), terms.args(formula)) else {
        return Vec::new();
    };
    let mut readings = Vec::new();
    for (call, body) in [(left, right), (right, left)] {
        let Some(symbol) = terms.head(call) else { continue };
        let mut parameters = FxHashSet::default();
        if terms.args(call).iter().all(|&arg| terms.is_variable(arg) && parameters.insert(arg))
            && (terms.is_ground(body)
                || FreeVariables::default().of(terms, body).iter().all(|v| parameters.contains(v)))
        {
            readings.push((symbol, Definition { call, body }));
        }
    }
    readings
}

/// A symbol and a polarity in which it occurs. Inside a term or an equivalence, it has both.
type Occurrence = (SymbolId, bool);

/// An assertion, by its place in the list, read as a definition.
struct DefinitionCandidate {
    place: usize,
    definition: Redefinition,
}

/// Eliminates unused definitions from assertions without theories.
pub fn eliminate_unused(assertions: &mut Assertions) -> Result<(), Stopped> {
    let mut open = candidates(assertions)?;
    if open.is_empty() {
        return Ok(());
    }
    let Assertions { terms, list, stop, reconstruction, trace, .. } = assertions;
    // How many assertions have each occurrence.
    let mut counts: FxHashMap<Occurrence, u32> = FxHashMap::default();
    for assertion in list.iter() {
        stop.check()?;
        for occurrence in occurrences(terms, assertion.formula) {
            *counts.entry(occurrence).or_default() += 1;
        }
    }

    let mut eliminated = Vec::new();
    let mut rewritten = FxHashSet::default();
    for _ in 0..tunables().definition_rounds {
        stop.check()?;
        let eliminated_before = eliminated.len();
        for DefinitionCandidate { place, definition } in std::mem::take(&mut open) {
            if rewritten.contains(&place) {
                continue;
            }
            // The definition itself accounts for one occurrence of each polarity.
            let is_used = |positive| counts[&(definition.symbol, positive)] > 1;
            let Some(needed) = needed_part(terms, &definition, is_used(true), is_used(false))
            else {
                open.push(DefinitionCandidate { place, definition });
                continue;
            };
            for occurrence in occurrences(terms, list[place].formula) {
                *counts.entry(occurrence).or_default() -= 1;
            }
            for occurrence in occurrences(terms, needed) {
                *counts.entry(occurrence).or_default() += 1;
            }
            list[place].formula = needed;
            list[place].origin = trace.formula(needed, Rule::Clausify, &[list[place].origin]);
            rewritten.insert(place);
            eliminated.push(definition);
        }
        if eliminated.len() == eliminated_before {
            break;
        }
    }
    reconstruction.push(Step::Redefine(eliminated));
    Ok(())
}

/// The definitions that are not recursive and are cheap to undo. The last come first, since a
/// definition mostly uses those before it.
fn candidates(assertions: &Assertions) -> Result<Vec<DefinitionCandidate>, Stopped> {
    let terms = &assertions.terms;
    let mut candidates = Vec::new();
    for (place, assertion) in assertions.list.iter().enumerate().rev() {
        assertions.stop.check()?;
        if assertions.patterns.contains_key(&assertion.formula) {
            continue;
        }
        for (symbol, Definition { call, body }) in readings(terms, assertion.formula) {
            let definition = Redefinition { symbol, parameters: terms.args(call).to_vec(), body };
            if definition.is_cheap(terms)
                && terms.subterms([body]).iter().all(|&term| terms.head(term) != Some(symbol))
            {
                candidates.push(DefinitionCandidate { place, definition });
            }
        }
    }
    Ok(candidates)
}

/// What must stay of a definition whose symbol is used so, unless that is all of it.
fn needed_part(
    terms: &mut Terms,
    definition: &Redefinition,
    is_used_positively: bool,
    is_used_negatively: bool,
) -> Option<TermId> {
    let Redefinition { symbol, ref parameters, body } = *definition;
    let call = terms.make(Op::App(symbol), parameters, terms.sort(body));
    let implication = match (is_used_positively, is_used_negatively) {
        (true, true) => return None,
        (true, false) => terms.implies(call, body),
        (false, true) => terms.implies(body, call),
        (false, false) => return Some(TermId::TRUE),
    };
    Some(terms.quantify(Op::Forall, parameters, implication))
}

fn occurrences(terms: &Terms, formula: TermId) -> FxHashSet<Occurrence> {
    let mut occurrences = FxHashSet::default();
    let mut seen = FxHashSet::default();
    let mut stack = vec![(formula, true)];
    while let Some((term, positive)) = stack.pop() {
        if terms.is_variable(term) || !seen.insert((term, positive)) {
            continue;
        }
        occurrences.extend(terms.head(term).map(|symbol| (symbol, positive)));
        for &arg in terms.args(term) {
            match terms.op(term) {
                Op::Not => stack.push((arg, !positive)),
                Op::And | Op::Or | Op::Forall | Op::Exists if terms.sort(arg) == SortId::BOOL => {
                    stack.push((arg, positive));
                }
                _ => stack.extend([(arg, true), (arg, false)]),
            }
        }
    }
    occurrences
}
