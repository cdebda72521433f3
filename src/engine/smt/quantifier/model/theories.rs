//! Model-based instantiation modulo theories.
//!
//! The ground solver proposes an assignment, within bounds on the uninterpreted sorts, on the ranges
//! of bounded integers, and on the depth of recursion. The candidate has values in the theory sorts.
//! Its false instances go back to the solver, and so do the equations of the recursive calls that it
//! needs.
//!
//! An infinite sort is never cut down to a finite one, so the search for false instances is not
//! exhaustive. This strategy thus offers candidates, and never claims a model.

use std::collections::BTreeMap;

use super::candidate::Candidate;
use super::inspection::Inspection;
use super::limit::Limit;
use super::theory_values::TheoryValues;
use super::unfold::Unfolder;
use super::{ArgumentOrder, ModelCheck, piecewise};
use crate::answer::model::Model;
use crate::engine::smt::ground::{Context, Theory};
use crate::engine::smt::quantifier::Strategy;
use crate::engine::smt::quantifier::round::Round;
use crate::engine::smt::theory::Needs;
use crate::logic::{SymbolId, TermId};
use crate::preprocess::RecursiveEquation;
use crate::stop::Stopped;
use crate::tunables::tunables;

pub struct ModuloTheories {
    check: ModelCheck,
    argument_order: ArgumentOrder,
    limit: Limit,
    unfolder: Unfolder,
    /// The recursive calls to unfold after the restart.
    calls: Vec<TermId>,
    /// How many candidates have had false instances, and after how many to guess functions again.
    failures: u32,
    next_guess: u32,
}

impl ModuloTheories {
    pub fn new(
        check: ModelCheck,
        argument_order: ArgumentOrder,
        recursive: BTreeMap<SymbolId, RecursiveEquation>,
        context: &mut Context,
    ) -> ModuloTheories {
        let (limit, unfolder) = (Limit::new(context), Unfolder::new(recursive));
        ModuloTheories {
            check,
            argument_order,
            limit,
            unfolder,
            calls: Vec::new(),
            failures: 0,
            next_guess: 2,
        }
    }

    /// What makes the ground solver try the current bound on ranges and depths first.
    pub fn bound_decider(&self) -> Box<dyn Theory> {
        self.limit.decider()
    }
}

impl Strategy for ModuloTheories {
    fn instantiate(&mut self, round: &mut Round) -> Result<(), Stopped> {
        if self.limit.note_if_exceeded(round.context) {
            round.wants_restart = true;
            return Ok(());
        }
        let needs = Needs::of(round.context);
        self.calls = self.unfolder.needed(&needs, round.is_thorough, round.context);
        let values = TheoryValues::new(&needs, |symbol| self.unfolder.defines(symbol), round);
        let candidate =
            Candidate::with_theories(values, &self.unfolder.equations, round, self.argument_order);
        for &id in round.active {
            round.context.stop.check()?;
            let most = tunables().most_theory_instances;
            let mut inspection =
                Inspection::new(&candidate, id, most, Some(&mut self.limit), round);
            // A check that breaks off has found instances, or has marked the round as cut short.
            let _ = self.check.falsify(&mut inspection, round);
        }
        let mut guesses = Vec::new();
        if let Some(values) = &candidate.theory_values
            && !round.found.is_empty()
            && self.calls.is_empty()
        {
            self.failures += 1;
            if self.failures >= self.next_guess {
                self.next_guess += 1 + self.next_guess / 4;
                guesses = piecewise::guesses(values, round);
            }
        }
        let model = candidate.into_model(round);
        round
            .guesses
            .extend(guesses.into_iter().map(|definitions| Model { definitions, ..model.clone() }));
        round.candidate = Some(model);
        round.wants_restart =
            !round.found.is_empty() || !self.calls.is_empty() || self.limit.has_news();
        Ok(())
    }

    fn after_restart(&mut self, context: &mut Context) {
        self.limit.assert_news(context);
        for call in std::mem::take(&mut self.calls) {
            self.unfolder.unfold(call, &mut self.limit, context);
        }
    }
}
