//! Variables of theory sorts. They are enumerated if they have few values, and else eliminated,
//! or decided by cases.

use super::Halt;
use super::evaluator::{Evaluator, SignedFormula};
use super::symbolic::Translator;
use crate::answer::model::Element;
use crate::logic::{Rational, SortId, SortKind, TermId};

/// Up to this many values are tried rather than reasoned about.
const FEW: u64 = 256;
/// Up to this many are tried where reasoning has failed.
const MANY: u64 = 1 << 20;

/// The values of a variable that can meet some goals.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ValueRange {
    count: u64,
    /// Where a range of integers starts. Any other range is its whole sort.
    least: Option<Rational>,
}

impl Evaluator<'_> {
    /// Whether some values of the `unbound` variables, `needed` among them, meet all the goals.
    pub fn can_meet_in_theory(
        &mut self,
        needed: TermId,
        unbound: &[TermId],
        goals: &[SignedFormula],
    ) -> Result<bool, Halt> {
        self.fuel.burn(goals.len())?;
        let mut ranges = Vec::new();
        for &variable in std::iter::once(&needed).chain(unbound.iter().filter(|&&v| v != needed)) {
            match self.range(variable, goals) {
                Some(range) if range.count <= FEW => return self.try_range(variable, range, goals),
                range => ranges.extend(range.map(|range| (range, variable))),
            }
        }
        // No variable has few values. Eliminate them all, or else fall back on trying many values.
        let variables = self.in_order(unbound);
        let mut outcome = Translator::new(self).can_meet(&variables, goals);
        if matches!(outcome, Err(Halt::Undecided)) && !self.guessed.contains(&needed) {
            outcome = self.can_meet_by_cases(&variables, goals);
        }
        match (outcome, ranges.into_iter().min()) {
            (Err(Halt::Undecided), smallest) => {
                let guessed = std::mem::replace(&mut self.guessed, variables);
                let outcome = match smallest.filter(|(range, _)| range.count <= MANY) {
                    Some((range, variable)) => self.try_range(variable, range, goals),
                    None => self.try_listed_values(needed, goals),
                };
                self.guessed = guessed;
                outcome
            }
            (outcome, _) => outcome,
        }
    }

    /// Looks for witnesses among the values that the model lists. Finding none decides nothing.
    fn try_listed_values(&mut self, needed: TermId, goals: &[SignedFormula]) -> Result<bool, Halt> {
        let count = self.model.values.listed(self.terms.sort(needed)).len() as Element;
        for element in 0..count {
            self.fuel.burn(goals.len())?;
            match self.try_each(needed, 1, goals, |_, _| Ok(element)) {
                Ok(false) | Err(Halt::Undecided) => {}
                outcome => return outcome,
            }
        }
        Err(Halt::Undecided)
    }

    fn try_range(
        &mut self,
        variable: TermId,
        ValueRange { count, least }: ValueRange,
        goals: &[SignedFormula],
    ) -> Result<bool, Halt> {
        let sort = self.terms.sort(variable);
        self.try_each(variable, count, goals, |this, position| {
            this.fuel.burn(4 * goals.len())?;
            Ok(match &least {
                Some(least) => this.universe.of_number(sort, least + &(position as i64).into()),
                None => this.nth(sort, position),
            })
        })
    }

    fn range(&mut self, variable: TermId, goals: &[SignedFormula]) -> Option<ValueRange> {
        let sort = self.terms.sort(variable);
        if *self.signature.kind(sort) != SortKind::Int {
            return Some(ValueRange { count: self.universe.count(sort)?, least: None });
        }
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for &goal @ (formula, _) in goals {
            let free = self.free.of(self.terms, formula);
            if free.iter().filter(|&&other| self.assignment[other].is_none()).eq([&variable])
                && let Some((bound, is_lower)) = Translator::new(self).bound(variable, goal)
            {
                if is_lower { lower.push(bound) } else { upper.push(bound) }
            }
        }
        let (least, most) = (lower.into_iter().max()?, upper.into_iter().min()?);
        let count = (&(&most - &least) + &Rational::ONE).max(Rational::ZERO);
        Some(ValueRange { count: count.to_i64()? as u64, least: Some(least) })
    }

    /// The number of values of a sort that is to be enumerated.
    pub fn small_count(&self, sort: SortId) -> Option<u64> {
        let is_plain = !self.signature.theory_sorts.contains_key(&sort);
        self.universe.count(sort).filter(|&count| is_plain || count <= FEW)
    }

    pub fn nth(&mut self, sort: SortId, position: u64) -> Element {
        self.universe.nth(self.signature, sort, position)
    }

    /// The variables with those first that are eliminated last: small sorts, integers, then reals.
    pub fn in_order(&self, variables: &[TermId]) -> Vec<TermId> {
        let mut variables = variables.to_vec();
        variables.sort_by_key(|&variable| match self.terms.sort(variable) {
            sort if self.small_count(sort).is_some() => 0,
            sort if *self.signature.kind(sort) == SortKind::Rational => 2,
            sort if *self.signature.kind(sort) == SortKind::Real => 3,
            _ => 1,
        });
        variables
    }
}
