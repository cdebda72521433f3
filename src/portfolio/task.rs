//! What all the searches of one run have in common, and how they report to the caller.

use std::sync::Arc;

use super::findings::Findings;
use crate::answer::proof::Refutation;
use crate::answer::saturation::Saturation;
use crate::logic::Problem;
use crate::options::Options;
use crate::search::SizeLowerBound;
use crate::stop::Stop;

#[derive(Clone)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    /// If there is one, models are of this problem instead. Each of them gives one of `problem`.
    pub realization: Option<&'a Problem>,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub lower_bound: SizeLowerBound,
    pub findings: Findings,
}

impl<'a> Task<'a> {
    /// A task about which nothing is known yet.
    pub fn new(problem: &'a Problem, options: &'a Options, stop: &'a Stop) -> Self {
        let (lower_bound, findings) = Default::default();
        Task { problem, realization: None, options, stop, lower_bound, findings }
    }

    /// The task of a search on the realization.
    pub fn realized(&self) -> Task<'a> {
        let problem = self.realization.unwrap_or(self.problem);
        // What is proved about the sizes of its models says nothing of the others.
        Task { problem, realization: None, lower_bound: SizeLowerBound::default(), ..self.clone() }
    }
}

pub enum Event {
    /// A search is about to take a turn from this position.
    Position(String),
    /// A search went wrong and was dropped. The others carry on.
    Fault(String),
    /// The problem is refuted, with this core. A smaller core or a proof may still be sought.
    Refuted(Refutation),
    /// This is the answer, unless a finite model is still found.
    Saturated(Arc<Saturation>),
    /// No finite model exists, for this reason. It may be said twice.
    NoFiniteModel(String),
    /// Why a model that was found is not the answer.
    Withheld(&'static str),
}

pub type Observer<'a> = &'a mut dyn FnMut(Event);
