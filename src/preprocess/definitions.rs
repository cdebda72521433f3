//! Drops definitions that nothing uses, and the unused direction of those used in one polarity.
//!
//! A model comes back by giving the symbol the value of its definition. That can only raise a
//! predicate that occurs positively elsewhere, or lower one that occurs negatively.

use rustc_hash::{FxHashMap, FxHashSet};

use super::redefine::Redefinition;
use crate::logic::{FreeVariables, Op, SortId, SymbolId, TermId, Terms};
use crate::stop::{Stop, Stopped};

/// Each pass can follow a chain of definitions at least one link further.
const MAX_PASSES: usize = 32;

/// A symbol and a polarity in which it occurs. Inside a term or an equivalence, it has both.
type Use = (SymbolId, bool);

pub fn eliminate(
    terms: &mut Terms,
    sentences: &mut [TermId],
    stop: &Stop,
) -> Result<Vec<Redefinition>, Stopped> {
    let mut open: Vec<(usize, Redefinition)> = Vec::new();
    for (index, &sentence) in sentences.iter().enumerate().rev() {
        open.extend(readings(terms, sentence).into_iter().map(|reading| (index, reading)));
    }
    if open.is_empty() {
        return Ok(Vec::new());
    }
    // How many sentences have each use.
    let mut users: FxHashMap<Use, u32> = FxHashMap::default();
    for &sentence in sentences.iter() {
        stop.check()?;
        uses(terms, sentence).into_iter().for_each(|used| *users.entry(used).or_default() += 1);
    }

    let mut eliminated = Vec::new();
    let mut rewritten = FxHashSet::default();
    for _ in 0..MAX_PASSES {
        stop.check()?;
        let before = eliminated.len();
        for (index, definition) in std::mem::take(&mut open) {
            if rewritten.contains(&index) {
                continue;
            }
            let elsewhere = [true, false].map(|sign| users[&(definition.symbol, sign)] > 1);
            if elsewhere == [true, true] {
                open.push((index, definition));
                continue;
            }
            let Redefinition { symbol, ref parameters, body } = definition;
            let head = terms.make(Op::App(symbol), parameters, terms.sort(body));
            let needed = match elsewhere {
                [true, _] => terms.implies(head, body),
                [_, true] => terms.implies(body, head),
                _ => TermId::TRUE,
            };
            let needed = terms.quantify(Op::Forall, parameters, needed);
            uses(terms, sentences[index])
                .into_iter()
                .for_each(|u| *users.entry(u).or_default() -= 1);
            uses(terms, needed).into_iter().for_each(|u| *users.entry(u).or_default() += 1);
            sentences[index] = needed;
            rewritten.insert(index);
            eliminated.push(definition);
        }
        if eliminated.len() == before {
            break;
        }
    }
    Ok(eliminated)
}

/// The ways to read `sentence` as `f(x, ..., z) = body`, where `body` has no `f` and no other variable.
fn readings(terms: &Terms, mut sentence: TermId) -> Vec<Redefinition> {
    while terms.op(sentence) == Op::Forall {
        sentence = terms.binder(sentence).1;
    }
    let (Op::Equal, &[left, right]) = (terms.op(sentence), terms.args(sentence)) else {
        return Vec::new();
    };
    let reading = |(head, body): (TermId, TermId)| {
        let parameters = terms.args(head).to_vec();
        let definition = Redefinition { symbol: terms.head(head)?, parameters, body };
        let parameters = &definition.parameters;
        let is_definition = parameters.iter().all(|&parameter| terms.is_variable(parameter))
            && definition.is_cheap(terms)
            && parameters.iter().enumerate().all(|(i, p)| !parameters[..i].contains(p))
            && FreeVariables::default().of(terms, body).iter().all(|v| parameters.contains(v))
            && terms.subterms([body]).iter().all(|&t| terms.head(t) != Some(definition.symbol));
        is_definition.then_some(definition)
    };
    [(left, right), (right, left)].into_iter().filter_map(reading).collect()
}

fn uses(terms: &Terms, sentence: TermId) -> FxHashSet<Use> {
    let (mut uses, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut stack = vec![(sentence, true)];
    while let Some((term, sign)) = stack.pop() {
        if terms.is_variable(term) || !seen.insert((term, sign)) {
            continue;
        }
        uses.extend(terms.head(term).map(|symbol| (symbol, sign)));
        for &arg in terms.args(term) {
            match terms.op(term) {
                Op::Not => stack.push((arg, !sign)),
                Op::And | Op::Or | Op::Forall | Op::Exists if terms.sort(arg) == SortId::BOOL => {
                    stack.push((arg, sign));
                }
                _ => stack.extend([(arg, true), (arg, false)]),
            }
        }
    }
    uses
}
