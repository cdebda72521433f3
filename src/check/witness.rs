//! Why a formula has its truth value in a model: values for its variables, and the atoms that decide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Halt;
use super::evaluate::Evaluator;
use crate::logic::{Op, Problem, SortId, TermId, descend};
use crate::model::{Element, Model};
use crate::stop::Stop;

/// A longer account would not be read.
const MAX_REASONS: usize = 40;
/// How many values of a theory sort are tried as a witness, besides those that the model mentions.
const THEORY_TRIES: u64 = 256;

pub enum Reason {
    /// The variable at this position of a quantified formula takes this value.
    Binding { binder: TermId, position: usize, element: Element },
    /// A part that is not taken apart further, and the values of the applications in it.
    Part { formula: TermId, truth: bool, values: Vec<(TermId, Element)> },
}

pub struct Witness {
    pub truth: bool,
    /// A variable in a part has the value of its latest binding.
    pub reasons: Vec<Reason>,
    pub is_abridged: bool,
    /// The model, with the theory values that the reasons mention.
    pub model: Model,
}

/// Accounts for the truth value of `sentence`, unless the checker cannot find it.
pub fn witness(problem: &Problem, model: &Model, sentence: TermId, stop: &Stop) -> Option<Witness> {
    let mut extended = problem.clone();
    let mut remainders = FxHashMap::default();
    for binder in problem.terms.subterms([sentence]) {
        if let op @ (Op::Forall | Op::Exists) = problem.terms.op(binder) {
            let (variables, mut rest) = problem.terms.binder(binder);
            for (position, &variable) in variables.iter().enumerate().rev() {
                remainders.insert((binder, position), rest);
                rest = extended.terms.quantify(op, &[variable], rest);
            }
        }
    }
    let evaluator = Evaluator::new(&extended, model, stop);
    let mut account =
        Account { evaluator, remainders, reasons: Vec::new(), told: FxHashSet::default() };
    let truth = account.evaluator.holds(sentence).ok()?;
    account.explain(sentence, truth).ok()?;
    let Account { evaluator, mut reasons, .. } = account;
    let is_abridged = reasons.len() > MAX_REASONS;
    reasons.truncate(MAX_REASONS);
    Some(Witness {
        truth,
        reasons,
        is_abridged,
        model: Model { values: evaluator.universe, ..model.clone() },
    })
}

struct Account<'a> {
    evaluator: Evaluator<'a>,
    /// What is left of a quantified formula once its variables up to this position are bound.
    remainders: FxHashMap<(TermId, usize), TermId>,
    reasons: Vec<Reason>,
    /// The formulas that are accounted for since the last change of a variable.
    told: FxHashSet<TermId>,
}

impl Account<'_> {
    fn explain(&mut self, formula: TermId, truth: bool) -> Result<(), Halt> {
        if self.reasons.len() > MAX_REASONS || !self.told.insert(formula) {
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
            self.reasons.push(Reason::Binding { binder, position, element });
            self.told.clear();
            descend(|| self.bind(binder, position + 1, truth))?;
            self.told.clear();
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
        self.reasons.push(Reason::Part { formula, truth, values });
        Ok(())
    }
}
