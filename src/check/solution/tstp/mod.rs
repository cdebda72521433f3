//! Judges a TSTP model: formulas that describe a structure.
//!
//! The description is right if some structure fits it, and each one that fits is a model. Its
//! conjuncts are read as domains, definitions and table entries. That gives a partial structure, of
//! which every fitting one is a completion, and usually the only one. What is left open is settled
//! by a bounded case split, in which the conjuncts that were not read act as constraints.

mod completion;
mod definitions;
mod domains;
mod import;
mod tables;

use self::completion::{CaseSplit, GaveUp};
use self::domains::DescribedDomains;
use super::diagram::Failure;
use super::tabulate::tabulate;
use super::{BEYOND_EVALUATION, TIMEOUT, Verdict, all_formulas_hold, recursion_note};
use crate::answer::model::Model;
use crate::check::model::{SignedFormula, has_proper_definitions};
use crate::logic::{Problem, SortKind, TermId};
use crate::stop::Stop;
use crate::syntax::{InputError, Source, tptp};

/// `is_delimited` says that the `solution` is the inside of an SZS block for a model.
pub fn judge(
    problem: &Problem,
    solution: &Source,
    is_delimited: bool,
    stop: &Stop,
) -> Result<Verdict, InputError> {
    // The model of a problem with no sorts and no symbols has no formula.
    let description = if is_delimited && solution.text.trim().is_empty() {
        Problem::default()
    } else {
        tptp::read(solution, &[])?.0
    };
    if description.has_conjecture() || description.is_weakened {
        return Err(
            solution.unusable("a model has no conjecture and no polymorphic formula".into())
        );
    }
    let mut joint = problem.clone();
    let conjuncts =
        import::conjuncts(&description, &mut joint).map_err(|why| solution.unusable(why))?;
    let verdict = judge_description(joint, conjuncts, stop);
    Ok(match verdict {
        Verdict::Undecided(_) if stop.is_raised() => Verdict::Undecided(TIMEOUT.into()),
        _ => verdict,
    })
}

/// `problem` has the user's formulas, and also the symbols and terms of the `conjuncts`.
fn judge_description(mut problem: Problem, mut conjuncts: Vec<TermId>, stop: &Stop) -> Verdict {
    let undecided = |reason: &str| Verdict::Undecided(reason.to_owned() + "\n");
    if !problem.signature.theory_sorts.values().all(SortKind::is_number) {
        return undecided("TPTP formulas cannot describe arrays, bit-vectors or datatypes.");
    }
    let domains = DescribedDomains::read(&mut problem, &mut conjuncts);
    let mut start = Model::trivial(&problem.signature);
    start.definitions = definitions::extract(&mut problem, &mut conjuncts);
    if !has_proper_definitions(&problem, &start, stop) {
        return undecided("A function is defined in terms of itself.");
    }

    let mut split = CaseSplit::new(&problem, stop);
    let (mut is_fitted, mut doubt) = (false, domains.incompleteness.clone());
    for domain in &domains.candidates {
        let outcome = match tables::read(&problem, &conjuncts, domain, &start, stop) {
            Ok(mut partial) => {
                tabulate(&problem, &mut partial.model, stop);
                examine(&problem, &mut partial, &mut split)
            }
            Err(Failure::Disagreement) => Ok(Completions::NothingFits),
            Err(Failure::TooLarge) => {
                return undecided("A table has too many overlapping entries.");
            }
        };
        match outcome {
            Ok(Completions::NothingFits) => {}
            Ok(Completions::AllAreModels) => is_fitted = true,
            Ok(Completions::Fails { structure, is_one_of_several }) => {
                let is_one_of_several = is_one_of_several || domains.candidates.len() > 1;
                return refusal(&problem, &structure, is_one_of_several, stop);
            }
            Err(gave_up) => doubt = doubt.or(Some(reason(&problem, gave_up))),
        }
        if stop.is_raised() {
            return Verdict::Undecided(TIMEOUT.into());
        }
    }
    match (doubt, all_formulas_hold(&problem)) {
        (Some(reason), _) => Verdict::Undecided(reason),
        _ if !is_fitted => Verdict::Refused("The solution contradicts itself.\n".into()),
        (_, Verdict::Verified(text)) => {
            Verdict::Verified(recursion_note(&problem, &start).to_owned() + &text)
        }
        (_, verdict) => verdict,
    }
}

/// What is true of the completions of a partial structure that fit the description.
enum Completions {
    NothingFits,
    AllAreModels,
    Fails { structure: Box<Model>, is_one_of_several: bool },
}

fn examine(
    problem: &Problem,
    partial: &mut tables::PartialStructure,
    split: &mut CaseSplit,
) -> Result<Completions, GaveUp> {
    let model = &mut partial.model;
    let constraints: Vec<SignedFormula> = partial.unread.iter().map(|&it| (it, true)).collect();
    let Some(constraints) = split.unsettled(model, &constraints) else {
        return Ok(Completions::NothingFits);
    };
    if split.find(model, &constraints)?.is_none() {
        return Ok(Completions::NothingFits);
    }

    // A structure fails if one assertion is false, or if all conjectures are true.
    let mut failures: Vec<Vec<SignedFormula>> =
        problem.assertions().map(|formula| vec![(formula.body, false)]).collect();
    if problem.has_conjecture() {
        failures.push(problem.conjectures().map(|formula| (formula.body, true)).collect());
    }
    let mut doubt = None;
    for failure in split.possible(model, failures) {
        match split.find(model, &[&failure[..], &constraints].concat()) {
            Ok(None) => {}
            Ok(Some(structure)) => {
                let is_one_of_several = !failure.is_empty() && constraints.is_empty();
                return Ok(Completions::Fails {
                    structure: Box::new(structure),
                    is_one_of_several,
                });
            }
            Err(gave_up) => doubt = doubt.or(Some(gave_up)),
        }
    }
    doubt.map_or(Ok(Completions::AllAreModels), Err)
}

fn refusal(problem: &Problem, structure: &Model, is_one_of_several: bool, stop: &Stop) -> Verdict {
    match super::judge(problem, structure, stop) {
        Verdict::Refused(why) if is_one_of_several => Verdict::Refused(format!(
            "The solution leaves something open, and one structure that fits it fails.\n{why}"
        )),
        Verdict::Verified(_) => unreachable!("filling in open cells changes no known value"),
        verdict => verdict,
    }
}

fn reason(problem: &Problem, gave_up: GaveUp) -> String {
    match gave_up {
        GaveUp::Evaluation => BEYOND_EVALUATION.into(),
        GaveUp::TooManyCases(symbol) => format!(
            "The solution leaves cells of `{}` open, and their values are too many to try.\n",
            problem.signature.symbols[symbol].name
        ),
    }
}
