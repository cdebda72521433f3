//! Judges a TSTP solution: a refutation, or formulas that describe a model.
//!
//! Tools describe models in many ways, so the formulas are not matched against patterns. They are
//! solved, and the checker judges the structure that comes out. A description may leave cells open,
//! and then claims that every value works; a second search looks for a completion that does not.

use rustc_hash::FxHashMap;

use super::{Verdict, judge};
use crate::answer::Answer;
use crate::check::solution::refutation;
use crate::logic::{Formula, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId};
use crate::options::{Engine, Options};
use crate::portfolio::Portfolio;
use crate::stop::Stop;
use crate::syntax::{InputError, Source, tptp};

pub fn verify(problem: &Problem, solution: &Source, stop: &Stop) -> Result<Verdict, InputError> {
    let problem = &*tptp::print::spelling::respelled(problem);
    let (form, block) = first_block(solution);
    if ["Refutation", "CNFRefutation", "Proof"].contains(&form) {
        return refutation::judge(problem, &block, stop);
    }
    let description = tptp::read(&block, &[])?.0;
    if description.has_conjecture() || description.is_weakened {
        return Err(
            solution.unusable("a model has no conjecture and no polymorphic formula".into())
        );
    }
    let mut joint = problem.clone();
    let mut described = import(&description, &mut joint).map_err(|why| solution.unusable(why))?;
    described.extend(objects_differ(&mut joint));
    let mut question =
        Problem { formulas: described.into(), has_doubtful_axiom: false, ..joint.clone() };
    question.recursive.clear();

    let engine = if joint.has_theories() { Engine::Auto } else { Engine::Tables };
    let options = Options { engine, is_probe: true, ..Options::default() };
    let solve = |question: &Problem| Portfolio::new(question, &options, stop).run(&mut |_| {});
    let verdict = match solve(&question) {
        Answer::Model(model) => judge(&joint, &model, stop),
        Answer::Refuted(_) => Verdict::Refused("The solution contradicts itself.\n".into()),
        Answer::None(_) => {
            Verdict::Undecided("No structure was found that fits the solution.\n".into())
        }
    };
    if !matches!(verdict, Verdict::Verified(_)) {
        return Ok(verdict);
    }
    let body = denial(problem, &mut question);
    question.formulas.push(Formula { name: "denial".into(), role: Role::Axiom, body });
    Ok(match solve(&question) {
        Answer::Refuted(_) => verdict,
        Answer::Model(model) => match judge(&joint, &model, stop) {
            Verdict::Refused(why) => Verdict::Refused(format!(
                "The solution fits several structures, and one of them fails.\n{why}"
            )),
            _ => {
                Verdict::Undecided("The solution fits a structure that cannot be checked.\n".into())
            }
        },
        Answer::None(_) => Verdict::Undecided(
            "One structure that fits the solution is a model. Whether all are is open.\n".into(),
        ),
    })
}

/// The form and the text of the first SZS block, or else all the text. Lines keep their numbers.
fn first_block(solution: &Source) -> (&str, Source) {
    let (form, text) = match split_at_delimiter(&solution.text, "SZS output start ") {
        None => ("", solution.text.clone()),
        Some((before, rest)) => {
            let lines = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            let lines = split_at_delimiter(lines, "SZS output end")
                .map_or(lines, |(inside, _)| inside.trim_end_matches(['%', '#', ' ']));
            let form = rest.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
            (form, "\n".repeat(before.matches('\n').count()) + lines)
        }
    };
    (form, Source { path: solution.path.clone(), text })
}

/// The text before and after the first `delimiter` that cannot be part of a quoted name.
fn split_at_delimiter<'a>(text: &'a str, delimiter: &str) -> Option<(&'a str, &'a str)> {
    let mut splits =
        text.match_indices(delimiter).map(|(at, _)| (&text[..at], &text[at + delimiter.len()..]));
    splits.find(|(before, _)| {
        let mut line = before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r'));
        !line.any(|c| c == '\'' || c == '"')
    })
}

/// The distinct objects of the problem and of the solution differ, within each sort.
fn objects_differ(joint: &mut Problem) -> Vec<Formula> {
    let mut objects = std::collections::BTreeMap::<SortId, Vec<TermId>>::new();
    for (id, symbol) in joint.signature.symbols.iter_enumerated() {
        if symbol.kind == SymbolKind::DistinctObject {
            let object = joint.terms.make(Op::App(id), &[], symbol.result);
            objects.entry(symbol.result).or_default().push(object);
        }
    }
    let differ = |objects: Vec<TermId>| {
        let body = joint.terms.make(Op::Distinct, &objects, SortId::BOOL);
        Formula { name: "distinct_objects".into(), role: Role::Implicit, body }
    };
    objects.into_values().filter(|objects| objects.len() > 1).map(differ).collect()
}

/// Says that a structure is no model of `problem`, whose terms `question` shares.
fn denial(problem: &Problem, question: &mut Problem) -> TermId {
    let terms = &mut question.terms;
    let mut failures: Vec<TermId> =
        problem.assertions().map(|formula| terms.not(formula.body)).collect();
    let conjectures: Vec<TermId> = problem.conjectures().map(|formula| formula.body).collect();
    failures.extend(problem.has_conjecture().then(|| terms.and(&conjectures)));
    terms.or(&failures)
}

/// The formulas of `from` as terms of `into`, where sorts and symbols are the same if their names are.
fn import(from: &Problem, into: &mut Problem) -> Result<Vec<Formula>, String> {
    let signature = &mut into.signature;
    let by_name: FxHashMap<String, SortId> =
        signature.uninterpreted_sorts().map(|sort| (signature.sorts[sort].clone(), sort)).collect();
    let mut sorts = vec![SortId::BOOL];
    for (sort, name) in from.signature.sorts.iter_enumerated().skip(1) {
        sorts.push(match from.signature.theory_sorts.get(&sort) {
            Some(kind) => signature.theory_sort(kind.clone()),
            None => {
                by_name.get(name).copied().unwrap_or_else(|| signature.sorts.push(name.clone()))
            }
        });
    }
    // A reader's own symbols, such as the results of dividing by zero, have one name for all sorts.
    let key = |symbol: &Symbol| {
        let overload = (symbol.kind == SymbolKind::Auxiliary).then(|| symbol.arguments.clone());
        (symbol.name.clone(), symbol.kind == SymbolKind::DistinctObject, overload, symbol.arity())
    };
    let known: FxHashMap<_, SymbolId> =
        signature.symbols.iter_enumerated().map(|(id, symbol)| (key(symbol), id)).collect();
    let mut symbols = Vec::new();
    for symbol in &from.signature.symbols {
        let mut symbol = symbol.clone();
        symbol
            .arguments
            .iter_mut()
            .chain([&mut symbol.result])
            .for_each(|sort| *sort = sorts[sort.index()]);
        let id = known
            .get(&key(&symbol))
            .copied()
            .unwrap_or_else(|| signature.symbols.push(symbol.clone()));
        if (&signature.symbols[id].arguments, signature.symbols[id].result)
            != (&symbol.arguments, symbol.result)
        {
            return Err(format!("the problem gives `{}` another type", symbol.name));
        }
        symbols.push(id);
    }

    let mut images = FxHashMap::<TermId, TermId>::default();
    for term in from.terms.subterms(from.formulas.iter().map(|formula| formula.body)) {
        let sort = sorts[from.terms.sort(term).index()];
        let args: Vec<TermId> = from.terms.args(term).iter().map(|arg| images[arg]).collect();
        let image = match (from.terms.op(term), from.terms.number(term)) {
            (_, Some(number)) => into.terms.numeral(number.clone(), sort),
            (Op::App(symbol), _) => into.terms.make(Op::App(symbols[symbol.index()]), &args, sort),
            (op, _) => into.terms.make(op, &args, sort),
        };
        images.insert(term, image);
    }
    Ok(from
        .formulas
        .iter()
        .map(|formula| Formula { body: images[&formula.body], ..formula.clone() })
        .collect())
}
