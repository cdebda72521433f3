//! The model checker: evaluates a problem, exactly as it was read, in a model.
//!
//! It shares no code with preparation or search, so that a fault there cannot vouch for itself.

mod definitions;
mod evaluate;
mod evaluator;
mod infinite;
mod partial;
mod presburger;
mod quantifier;
mod symbolic;
mod tableau;
mod termination;
mod theory;
mod witness;

use std::fmt;

pub use self::evaluator::{Cell, Evaluator, OPEN, Partial, SignedFormula};
pub use self::partial::has_open_cell;
pub use self::quantifier::all_parts;
pub use self::witness::{Witness, WitnessStep, witnesses};
use crate::answer::model::{Element, Model, Node, Value};
use crate::logic::{FormulaId, Problem, Signature, SortId, SortKind, TermId};
use crate::stop::{Stop, Stopped};

/// The most steps that one check spends on variables of the theories. Each takes about 300 ns.
pub const FUEL: u64 = 100_000_000;

/// Why a structure is not a model of a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A sort is empty, a table is missing, or a table or a value leaves its sort.
    Malformed,
    /// This assertion is false.
    Falsifies(String),
    /// All conjectures are true.
    NoCounterexample,
    /// The truth of a formula is beyond the checker, as it ranges over infinitely many values.
    Undecided,
}

/// Why an evaluation was abandoned.
pub enum Halt {
    Stopped,
    Undecided,
    /// It depends on the cell at this position of [`Evaluator::open_cells`].
    OpenCell(u32),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Halt {
        Halt::Stopped
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Malformed => write!(f, "it does not fit the signature"),
            Flaw::Falsifies(name) => write!(f, "it falsifies `{}`", crate::syntax::visible(name)),
            Flaw::NoCounterexample => write!(f, "it satisfies the conjecture"),
            Flaw::Undecided => write!(f, "it cannot be checked"),
        }
    }
}

/// The first reason why `model` is not a model of `problem`, if there is one.
pub fn find_flaw(problem: &Problem, model: &Model, stop: &Stop) -> Result<Option<Flaw>, Stopped> {
    examine(problem, model, &mut { FUEL }, stop)
}

/// As [`find_flaw`], with this much `fuel`. None is left if more might have decided the matter.
pub fn examine(
    problem: &Problem,
    model: &Model,
    fuel: &mut u64,
    stop: &Stop,
) -> Result<Option<Flaw>, Stopped> {
    let (problem, model) = &model.attached(problem);
    if !fits(problem, model) || !definitions::are_well_formed(problem, model) {
        return Ok(Some(Flaw::Malformed));
    }
    let mut evaluator = Evaluator::new(problem, model, stop);
    evaluator.fuel.left = *fuel;
    let flaw = match first_falsehood(problem, &mut evaluator) {
        Ok(flaw) => flaw,
        Err(Halt::Undecided | Halt::OpenCell(_)) => Some(Flaw::Undecided),
        Err(Halt::Stopped) => return Err(Stopped),
    };
    *fuel = evaluator.fuel.left;
    Ok(flaw)
}

/// The assertions that cannot be decided in `model` with this much `fuel` for each, provided that
/// all others are true. There must be no conjecture. Returns also the fuel that was spent.
pub fn undecided_assertions(
    problem: &Problem,
    model: &Model,
    fuel: u64,
    stop: &Stop,
) -> Result<(Option<Vec<FormulaId>>, u64), Stopped> {
    let (problem, model) = &model.attached(problem);
    if problem.has_conjecture()
        || !fits(problem, model)
        || !definitions::are_well_formed(problem, model)
    {
        return Ok((None, 0));
    }
    let (mut undecided, mut spent) = (Vec::new(), 0);
    let mut evaluator = Evaluator::new(problem, model, stop);
    for (id, formula) in problem.formulas.iter_enumerated() {
        evaluator.fuel.left = fuel;
        let truth = evaluator.holds(formula.body);
        spent += fuel - evaluator.fuel.left;
        match truth {
            Ok(true) => {}
            Ok(false) => return Ok((None, spent)),
            Err(Halt::Stopped) => return Err(Stopped),
            Err(Halt::Undecided | Halt::OpenCell(_)) => {
                undecided.push(id);
                // An evaluation that is abandoned leaves assumptions behind.
                evaluator = Evaluator::new(problem, model, stop);
            }
        }
    }
    // Otherwise the axioms of a definition that may not terminate are among the undecided ones.
    let is_explained = !undecided.is_empty() || has_proper_definitions(problem, model, stop);
    Ok((is_explained.then_some(undecided), spent))
}

/// Whether the definitions of `model` are well-formed, and shown to define something.
pub fn has_proper_definitions(problem: &Problem, model: &Model, stop: &Stop) -> bool {
    definitions::are_well_formed(problem, model)
        && matches!(Evaluator::new(problem, model, stop).confirms_definitions(), Ok(true))
}

/// The values of closed terms, if all can be found. The model learns the values that are new to it.
pub fn evaluate(
    problem: &Problem,
    model: &mut Model,
    terms: &[TermId],
    stop: &Stop,
) -> Option<Vec<Element>> {
    let mut evaluator = Evaluator::new(problem, model, stop);
    let elements = terms.iter().map(|&term| evaluator.closed_value(term).ok()).collect();
    model.values = evaluator.universe;
    elements
}

fn first_falsehood(problem: &Problem, evaluator: &mut Evaluator) -> Result<Option<Flaw>, Halt> {
    if !evaluator.confirms_definitions()? {
        return Err(Halt::Undecided);
    }
    for assertion in problem.assertions() {
        if !evaluator.holds(assertion.body)? {
            return Ok(Some(Flaw::Falsifies(assertion.name.clone())));
        }
    }
    for conjecture in problem.conjectures() {
        if !evaluator.holds(conjecture.body)? {
            return Ok(None);
        }
    }
    Ok(problem.has_conjecture().then_some(Flaw::NoCounterexample))
}

fn fits(problem: &Problem, model: &Model) -> bool {
    let signature = &problem.signature;
    let size = |sort| match signature.theory_sorts.contains_key(&sort) {
        true => model.values.listed(sort).len(),
        false => model.sizes[sort] as usize,
    };
    model.sizes.len() == signature.sorts.len()
        && model.tables.len() == signature.symbols.len()
        && model.sizes[SortId::BOOL] == 2
        && model.sizes.iter().all(|&size| size > 0)
        && signature.symbols.iter().zip(&model.tables).all(|(symbol, table)| {
            table.nodes.iter().all(|node| match *node {
                Node::Leaf(value) => (value as usize) < size(symbol.result),
                Node::Split { position, .. } => position < symbol.arity(),
            })
        })
        && signature.theory_sorts.iter().all(|(&sort, kind)| {
            model.values.listed(sort).all(|value| is_of_kind(value, kind, signature, size))
        })
}

fn is_of_kind(
    value: &Value,
    kind: &SortKind,
    signature: &Signature,
    size: impl Fn(SortId) -> usize,
) -> bool {
    let is_in = |element: Element, sort| (element as usize) < size(sort);
    match (value, kind) {
        (Value::Number(number), SortKind::Int) => number.is_integer(),
        (Value::Number(_), SortKind::Rational | SortKind::Real) => true,
        (Value::Number(number), &SortKind::BitVector(width)) => {
            number.to_natural().is_some_and(|natural| (natural >> width as usize).is_zero())
        }
        (Value::Constructed(constructor, fields), SortKind::Datatype(constructors)) => {
            let sorts = &signature.symbols[*constructor].arguments;
            constructors.contains(constructor)
                && fields.len() == sorts.len()
                && fields.iter().zip(sorts).all(|(&field, &sort)| is_in(field, sort))
        }
        (Value::Array { usual, exceptions }, &SortKind::Array { index, element }) => {
            is_in(*usual, element)
                && exceptions.iter().all(|(&at, &held)| is_in(at, index) && is_in(held, element))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Rational;
    use crate::testing::read_tptp;

    #[test]
    fn a_fraction_among_the_integers_is_malformed() {
        let mut problem = read_tptp("tff(a,type,a: $int). tff(small,axiom,$less(a,1)).");
        let integers = problem.signature.theory_sort(SortKind::Int);
        let (mut model, stop) = (Model::trivial(&problem.signature), Stop::default());
        assert_eq!(find_flaw(&problem, &model, &stop).unwrap(), None);
        model.values.of_number(integers, &Rational::ONE / &Rational::from(2_i64));
        assert_eq!(find_flaw(&problem, &model, &stop).unwrap(), Some(Flaw::Malformed));
    }
}
