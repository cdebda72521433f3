//! The check of one quantifier against one candidate: its limits, and where its findings go.

use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::limit::Limit;
use crate::answer::model::Element;
use crate::engine::smt::quantifier::compiled::{Quantifier, QuantifierId};
use crate::engine::smt::quantifier::round::{Round, Tuple};
use crate::logic::TermId;
use crate::preprocess::DomainId;
use crate::search::Work;

pub struct Inspection<'a> {
    pub candidate: &'a Candidate,
    pub quantifier: &'a Quantifier,
    /// The number of relevant classes for each variable.
    pub sizes: Vec<u32>,
    pub deadline: Work,
    /// With theories, what keeps the ranges of bounded integers short.
    pub limit: Option<&'a mut Limit>,
    id: QuantifierId,
    /// The number of instances in the round at which the check ends.
    enough: usize,
}

impl<'a> Inspection<'a> {
    pub fn new<'r: 'a>(
        candidate: &'a Candidate,
        id: QuantifierId,
        most_instances: usize,
        limit: Option<&'a mut Limit>,
        round: &Round<'r>,
    ) -> Inspection<'a> {
        let quantifier = &round.quantifiers[id];
        let size = |&domain: &DomainId| round.term_index.classes[domain].len() as u32;
        Inspection {
            candidate,
            quantifier,
            sizes: quantifier.domains.iter().map(size).collect(),
            deadline: round.context.work().saturating_add(round.effort),
            limit,
            id,
            enough: round.found.len() + most_instances,
        }
    }

    /// Whether the values of every variable are the relevant classes of its sort.
    pub fn is_enumerable(&self, round: &Round) -> bool {
        self.candidate.theory_values.is_none()
            || self.quantifier.domains.iter().all(|&domain| round.sorts.is_enumerable(domain))
    }

    /// Adds the instance at these classes, given by their places in the term index. An instance that
    /// was asserted before is true, whether or not the candidate can tell, and is left out.
    pub fn report(&self, round: &mut Round, places: &[Element]) -> ControlFlow<()> {
        let classes = &round.term_index.classes;
        let domains = self.quantifier.domains.iter();
        let tuple: Tuple = domains.zip(places).map(|(&d, &e)| classes[d][e as usize]).collect();
        let _ = round.add(self.id, &tuple, 0);
        round.wants_more(self.enough)
    }

    /// Adds the instance at these ground terms, which the solver may not have met.
    pub fn report_terms(&self, round: &mut Round, terms: &[TermId]) -> ControlFlow<()> {
        round.add_terms(self.id, terms);
        round.wants_more(self.enough)
    }
}
