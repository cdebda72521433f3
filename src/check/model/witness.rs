//! Why a formula has its truth value in a model: values for its variables, and the atoms that decide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluator::Evaluator;
use super::{FUEL, Halt};
use crate::answer::model::{Element, Model};
use crate::logic::{Op, Problem, SortId, TermId, descend};
use crate::stop::Stop;

/// A longer explanation would not be read.
const MAX_REASONS: usize = 40;
/// How many values of a theory sort are tried as a witness, besides those that the model mentions.
const THEORY_TRIES: u64 = 256;

pub enum WitnessStep {
    /// The variable at this position of a quantified formula takes this value.
    Binding { binder: TermId, position: usize, element: Element },
    /// A part that is not taken apart further, and the values of the applications in it.
    Part { formula: TermId, truth: bool, values: Vec<(TermId, Element)> },
}

pub struct Witness {
    /// A variable in a part has the value of its latest binding.
    pub reasons: Vec<WitnessStep>,
    pub is_abridged: bool,
}

/// For each sentence, why it has the claimed truth value, if the checker finds that it does.
///
/// The model that comes back has the theory values that the reasons mention.
pub fn witnesses(
    problem: &Problem,
    model: &Model,
    claims: &[(TermId, bool)],
    stop: &Stop,
) -> (Vec<Option<Witness>>, Model) {
    let mut extended = problem.clone();
    let mut remainders = FxHashMap::default();
    for binder in problem.terms.subterms(claims.iter().map(|&(sentence, _)| sentence)) {
        if let op @ (Op::Forall | Op::Exists) = problem.terms.op(binder) {
            let (variables, mut rest) = problem.terms.binder(binder);
            for (position, &variable) in variables.iter().enumerate().rev() {
                remainders.insert((binder, position), rest);
                rest = extended.terms.quantify(op, &[variable], rest);
            }
        }
    }
    let evaluator = Evaluator::new(&extended, model, stop);
    let mut explainer =
        Explainer { evaluator, remainders, reasons: Vec::new(), explained: FxHashSet::default() };
    let mut witnesses = Vec::new();
    for &(sentence, truth) in claims {
        witnesses.push(explainer.witness(sentence, truth).unwrap_or_else(|_| {
            // An abandoned evaluation leaves bindings and assumptions behind.
            let fresh = Evaluator::new(&extended, model, stop);
            let spent = std::mem::replace(&mut explainer.evaluator, fresh);
            explainer.evaluator.universe = spent.universe;
            None
        }));
        if stop.is_raised() {
            break;
        }
    }
    (witnesses, Model { values: explainer.evaluator.universe, ..model.clone() })
}

struct Explainer<'a> {
    evaluator: Evaluator<'a>,
    /// What is left of a quantified formula once its variables up to this position are bound.
    remainders: FxHashMap<(TermId, usize), TermId>,
    reasons: Vec<WitnessStep>,
    /// The formulas that are accounted for since the last change of a variable.
    explained: FxHashSet<TermId>,
}

impl Explainer<'_> {
    fn witness(&mut self, sentence: TermId, truth: bool) -> Result<Option<Witness>, Halt> {
        (self.evaluator.fuel.left, self.reasons, self.explained) =
            (FUEL, Vec::new(), FxHashSet::default());
        if self.evaluator.holds(sentence)? != truth {
            return Ok(None);
        }
        self.explain(sentence, truth)?;
        let mut reasons = std::mem::take(&mut self.reasons);
        let is_abridged = reasons.len() > MAX_REASONS;
        reasons.truncate(MAX_REASONS);
        Ok(Some(Witness { reasons, is_abridged }))
    }

    fn explain(&mut self, formula: TermId, truth: bool) -> Result<(), Halt> {
        if self.reasons.len() > MAX_REASONS || !self.explained.insert(formula) {
            return Ok(());
        }
        let terms = self.evaluator.terms;
        let args = terms.args(formula);
        descend(|| match terms.op(formula) {
            Op::Not => self.explain(args[0], !truth),
            op @ (Op::And | Op::Or) if (op == Op::And) == truth => {
                args.iter().try_for_each(|&arg| self.explain(arg, truth))
            }
            Op::And | Op::Or => {
                for &arg in args {
                    if self.evaluator.holds(arg)? == truth {
                        return self.explain(arg, truth);
                    }
                }
                Ok(())
            }
            Op::Equal if terms.sort(args[0]) == SortId::BOOL => args.iter().try_for_each(|&side| {
                let truth = self.evaluator.holds(side)?;
                self.explain(side, truth)
            }),
            op @ (Op::Forall | Op::Exists) if (op == Op::Exists) == truth => {
                self.bind(formula, 0, truth)
            }
            _ => self.part(formula, truth),
        })
    }

    fn bind(&mut self, binder: TermId, position: usize, truth: bool) -> Result<(), Halt> {
        let (variables, body) = self.evaluator.terms.binder(binder);
        let Some(&variable) = variables.get(position) else { return self.explain(body, truth) };
        let rest = self.remainders[&(binder, position)];
        let shadowed = self.evaluator.assign(variable, None);
        let mut found = None;
        for element in self.candidates(self.evaluator.terms.sort(variable)) {
            self.evaluator.assign(variable, Some(element));
            if self.evaluator.holds(rest)? == truth {
                found = Some(element);
                break;
            }
        }
        if let Some(element) = found {
            self.reasons.push(WitnessStep::Binding { binder, position, element });
            self.explained.clear();
            descend(|| self.bind(binder, position + 1, truth))?;
            self.explained.clear();
        }
        self.evaluator.assign(variable, shadowed);
        if found.is_none() {
            self.part(binder, truth)?;
        }
        Ok(())
    }

    fn candidates(&mut self, sort: SortId) -> std::ops::Range<Element> {
        let Evaluator { signature, universe, model, .. } = &mut self.evaluator;
        if !signature.theory_sorts.contains_key(&sort) {
            return 0..model.sizes[sort];
        }
        for position in
            0..universe.count(sort).map_or(THEORY_TRIES, |count| count.min(THEORY_TRIES))
        {
            universe.nth(signature, sort, position);
            if signature.kind(sort).is_number() {
                universe.of_number(sort, (-(position as i64)).into());
            }
        }
        0..universe.listed(sort).len() as Element
    }

    fn part(&mut self, formula: TermId, truth: bool) -> Result<(), Halt> {
        let terms = self.evaluator.terms;
        let mut subterms = terms.subterms([formula]);
        if subterms.iter().any(|&term| matches!(terms.op(term), Op::Forall | Op::Exists)) {
            subterms.clear();
        }
        subterms.retain(|&term| term != formula && !terms.args(term).is_empty());
        let value = |&term: &TermId| Ok((term, self.evaluator.closed_value(term)?));
        let values = subterms.iter().take(MAX_REASONS).map(value).collect::<Result<_, Halt>>()?;
        self.reasons.push(WitnessStep::Part { formula, truth, values });
        Ok(())
    }
}
