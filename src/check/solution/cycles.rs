//! Gives each `mu` term of a printed model its cyclic value.

use indexmap::IndexSet;

use crate::answer::model::{Equation, Field, Model, Table};
use crate::check::model::evaluate;
use crate::logic::{Problem, SymbolKind, TermId};
use crate::stop::Stop;
use crate::syntax::smtlib::Cycle;

/// Sets the table of each cycle's constant. Fails unless each constant then equals its body.
///
/// Inner cycles come first. One that mentions an outer variable is solved again with that one.
pub fn tie(problem: &Problem, model: &mut Model, cycles: &[Cycle], stop: &Stop) -> Option<()> {
    for cycle in cycles {
        tie_from(cycle.body, problem, model, cycles, stop)?;
    }
    let sides: Vec<TermId> = cycles.iter().flat_map(|it| [it.constant, it.body]).collect();
    let values = evaluate(problem, model, &sides, stop)?;
    values.chunks(2).all(|pair| pair[0] == pair[1]).then_some(())
}

/// Solves the equations of the constructor terms that `start` leads to.
fn tie_from(
    start: TermId,
    problem: &Problem,
    model: &mut Model,
    cycles: &[Cycle],
    stop: &Stop,
) -> Option<()> {
    let Problem { signature, terms, .. } = problem;
    let unfold = |term| cycles.iter().find(|it| it.constant == term).map_or(term, |it| it.body);
    let constructor = |term| {
        let symbol = terms.head(term)?;
        let is_constructor = signature.symbols[symbol].kind == SymbolKind::Constructor;
        (is_constructor && signature.codatatypes.contains(&terms.sort(term))).then_some(symbol)
    };
    let (mut unknowns, mut equations) = (IndexSet::from([start]), Vec::new());
    while let Some(&term) = unknowns.get_index(equations.len()) {
        let mut fields = Vec::new();
        for field in terms.args(term).iter().map(|&arg| unfold(arg)) {
            fields.push(match constructor(field) {
                Some(_) => Field::Unknown(unknowns.insert_full(field).0),
                None => Field::Known(evaluate(problem, model, &[field], stop)?[0]),
            });
        }
        equations.push(Equation { constructor: constructor(term)?, fields });
    }
    let solution = model.values.solve(signature, &equations);
    for cycle in cycles {
        if let Some(place) = unknowns.get_index_of(&cycle.body) {
            model.tables[terms.head(cycle.constant)?] = Table::constant(solution[place]);
        }
    }
    Some(())
}
