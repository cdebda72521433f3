//! Variables of theory sorts. They are enumerated if they have few values, and else eliminated.

use super::Halt;
use super::evaluate::Evaluator;
use super::quantifier::Goal;
use super::symbolic::Translator;
use crate::answer::model::Element;
use crate::logic::{Rational, SortId, SortKind, TermId};

/// Up to this many values are tried rather than reasoned about.
const FEW: u64 = 256;
/// Up to this many are tried where reasoning has failed.
const MANY: u64 = 1 << 20;

/// The values of a variable that can meet some goals: how many, and for an integer the least.
type Span = (u64, Option<Rational>);

impl Evaluator<'_> {
    /// Whether some values of the `unbound` variables, `needed` among them, meet all the goals.
    pub fn can_meet_in_theory(
        &mut self,
        needed: TermId,
        unbound: &[TermId],
        goals: &[Goal],
    ) -> Result<bool, Halt> {
        self.fuel.burn(goals.len())?;
        let mut spans = Vec::new();
        for &variable in std::iter::once(&needed).chain(unbound.iter().filter(|&&v| v != needed)) {
            match self.span(variable, goals) {
                Some(span) if span.0 <= FEW => return self.try_span(variable, span, goals),
                span => spans.extend(span.map(|span| (span, variable))),
            }
        }
        let variables = self.in_order(unbound);
        match (Translator::new(self).can_meet(&variables, goals), spans.into_iter().min()) {
            (Err(Halt::Undecided), Some((span, variable))) if span.0 <= MANY => {
                self.try_span(variable, span, goals)
            }
            (Err(Halt::Undecided), _) => self.guess(needed, goals),
            (outcome, _) => outcome,
        }
    }

    /// Looks for witnesses among the values that the model lists. Finding none decides nothing.
    fn guess(&mut self, needed: TermId, goals: &[Goal]) -> Result<bool, Halt> {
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

    fn try_span(
        &mut self,
        variable: TermId,
        (count, least): Span,
        goals: &[Goal],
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

    fn span(&mut self, variable: TermId, goals: &[Goal]) -> Option<Span> {
        let sort = self.terms.sort(variable);
        if *self.signature.kind(sort) != SortKind::Int {
            return Some((self.universe.count(sort)?, None));
        }
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for &goal in goals {
            let free = self.free.of(self.terms, goal.0);
            if free.iter().filter(|&&other| self.assignment[other].is_none()).eq([&variable])
                && let Some((bound, is_lower)) = Translator::new(self).bound(variable, goal)
            {
                if is_lower { lower.push(bound) } else { upper.push(bound) }
            }
        }
        let (least, most) = (lower.into_iter().max()?, upper.into_iter().min()?);
        let count = (&(&most - &least) + &Rational::ONE).max(Rational::ZERO);
        Some((count.to_i64()? as u64, Some(least)))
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
