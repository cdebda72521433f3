//! What has to be shown of one inference or one input clause, and which instances may be used.
//!
//! The variables stand for any ground terms that meet the side conditions of the inference. For
//! each such choice, the conclusion must follow from instances that are smaller than the main premise.

use super::ordering::Order;
use super::terms::{Bank, Literal};
use crate::logic::TermId;

/// `greater > smaller` by the side conditions, where `greater` is a subterm of the main premise.
#[derive(Clone, Copy)]
pub struct Descent {
    pub greater: TermId,
    pub smaller: TermId,
}

#[derive(Clone)]
pub struct Obligation {
    /// It is smaller than the main premise.
    pub conclusion: Vec<Literal>,
    /// The main premise. Without one, every instance may be used.
    pub premise: Option<Vec<Literal>>,
    pub descents: Vec<Descent>,
    /// The rule that the side premise of a superposition has added to the model.
    pub rule: Option<Descent>,
    /// In the present case, these variables strictly ascend.
    pub chain: Vec<TermId>,
}

impl Obligation {
    pub fn to_imply(conclusion: Vec<Literal>) -> Obligation {
        Obligation {
            conclusion,
            premise: None,
            descents: Vec::new(),
            rule: None,
            chain: Vec::new(),
        }
    }

    pub fn order<'a>(&'a self, bank: &'a Bank<'a>) -> Order<'a> {
        Order { bank, chain: &self.chain }
    }

    /// Whether no ground terms meet the side conditions.
    pub fn is_vacuous(&self, bank: &Bank) -> bool {
        self.descents.iter().any(|it| self.order(bank).at_least(it.smaller, it.greater))
    }

    /// Whether `term` is smaller than some term of the main premise. No term of the conclusion
    /// exceeds all of those.
    pub fn is_small_term(&self, bank: &Bank, term: TermId) -> bool {
        let Some(premise) = &self.premise else { return true };
        let order = self.order(bank);
        let mut sides = premise.iter().chain(&self.conclusion).flat_map(|literal| literal.sides());
        self.descents.iter().any(|descent| order.at_least(descent.smaller, term))
            || sides.any(|side| order.greater(side, term))
    }

    /// Whether `instance` is smaller than the main premise, and so may be used.
    pub fn admits(&self, bank: &Bank, instance: &[Literal]) -> bool {
        let Some(premise) = &self.premise else { return true };
        let order = self.order(bank);
        let is_small = |&literal: &Literal| {
            literal.sides().iter().all(|&side| self.is_small_term(bank, side))
                || premise.iter().any(|&other| order.greater_literal(other, literal))
        };
        instance.iter().all(is_small)
            || order.greater_clause(premise, instance)
            || order.at_least_clause(&self.conclusion, instance)
    }

    /// The case in which the variable `old` stands for the same term as `new`.
    pub fn identifying(&self, bank: &mut Bank, old: TermId, new: TermId) -> Obligation {
        let mut case = self.clone();
        for literal in case.conclusion.iter_mut().chain(case.premise.iter_mut().flatten()) {
            *literal = literal.map(|side| bank.replace_all(side, old, new));
        }
        for descent in case.descents.iter_mut().chain(&mut case.rule) {
            descent.greater = bank.replace_all(descent.greater, old, new);
            descent.smaller = bank.replace_all(descent.smaller, old, new);
        }
        case
    }
}
