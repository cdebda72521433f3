//! The ground solver: CDCL over clauses, congruence closure and the theories.
//!
//! Cheap reasoning goes first. Clauses are propagated, then congruence, then each theory, and
//! whatever one of them finds sends the loop back to the clauses.

mod context;
pub mod egraph;
mod encode;
mod interface;
mod relevancy;

pub use self::context::Context;
use self::egraph::NodeId;
pub use self::interface::{Numbers, Theory, Turn};
use crate::answer::proof::{Proof, Rule};
use crate::logic::Terms;
use crate::sat::cdcl::trace::Origin;
use crate::sat::cdcl::{Analysis, ClauseRef, Lit, Propagator};
use crate::search::Work;
use crate::stop::Stopped;
use crate::tunables::tunables;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The context holds a total assignment that every theory accepts.
    Consistent,
    /// The empty clause has been derived, by resolution from the assertions, the tautologies of
    /// the encoder and of congruence, and what the theories have stated.
    Refuted(Origin),
    Paused,
}

/// Whether a phase of the search has left something for the earlier phases: a conflict, a literal,
/// a clause or a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Changed {
    No,
    Yes,
}

pub struct Solver {
    pub context: Context,
    theories: Vec<Box<dyn Theory>>,
    /// How many nodes have been registered with the theories.
    registered: usize,
    /// How much of the trail the congruence closure has seen, and how much the theories.
    asserted: usize,
    notified: usize,
    restarts: u64,
    next_restart: u64,
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Solver {
    pub fn new(context: Context, theories: Vec<Box<dyn Theory>>) -> Solver {
        assert!(
            theories.len() <= u16::BITS as usize,
            "each theory needs a bit among the listeners"
        );
        Solver {
            context,
            theories,
            registered: 0,
            asserted: 0,
            notified: 0,
            restarts: 0,
            next_restart: tunables().ground_restart_unit,
        }
    }

    /// Searches on from where it stands, until the context's work has reached `until`.
    pub fn solve(&mut self, until: Work) -> Result<Outcome, Stopped> {
        loop {
            self.context.stop.check()?;
            if let Some(conflict) = self.context.conflict.take() {
                if let Some(origin) = self.learn(conflict) {
                    return Ok(Outcome::Refuted(origin));
                }
                continue;
            }
            if self.context.work() >= until {
                return Ok(Outcome::Paused);
            }
            if self.propagate() == Changed::Yes {
                continue;
            }
            if self.is_restart_due() {
                self.restart();
                continue;
            }
            if self.context.sat.level() == 0 && self.context.sat.is_reduction_due() {
                self.context.sat.reduce();
            }
            if self.decide() == Changed::Yes {
                continue;
            }
            #[cfg(test)]
            self.check_invariants();
            if self.final_check() == Changed::No {
                return Ok(Outcome::Consistent);
            }
        }
    }

    /// Unit tests run this at each restart and before each final check.
    #[cfg(test)]
    fn check_invariants(&self) {
        // A raised stop flag cuts the theories' propagation short.
        if !self.context.stop.is_raised() {
            self.context.terms.check_invariants();
            self.context.sat.check_invariants();
            self.context.egraph.check_invariants();
            self.theories.iter().for_each(|theory| theory.check_invariants());
        }
    }

    /// The derivation behind [`Outcome::Refuted`], if the trace has kept it.
    pub fn proof(&self, conclusion: Origin) -> Option<Proof> {
        let Context { sat, signature, terms, .. } = &self.context;
        let meaning = |terms: &mut Terms, lit: Lit| {
            let formula = self.context.formula(lit.var())?;
            Some(if lit.is_positive() { formula } else { terms.not(formula) })
        };
        sat.trace.proof(conclusion, signature, terms, meaning)
    }

    /// Undoes the decisions above `level`.
    pub fn backtrack(&mut self, level: usize) {
        if level < self.context.sat.level() {
            self.context.sat.backtrack(level);
            self.context.egraph.backtrack(level);
            self.theories.iter_mut().for_each(|theory| theory.backtrack(level));
            self.asserted = self.asserted.min(self.context.sat.trail().len());
            self.notified = self.notified.min(self.asserted);
        }
    }

    /// Whether there is no conflict, and no clause, literal or node waits to be propagated.
    fn is_idle(&self) -> bool {
        let context = &self.context;
        context.conflict.is_none()
            && context.new_clauses.is_empty()
            && context.sat.is_propagated()
            && self.registered == context.egraph.node_count()
    }

    fn for_each_theory(&mut self, mut notify: impl FnMut(&mut dyn Theory, &mut Context)) {
        for (index, theory) in self.theories.iter_mut().enumerate() {
            self.context.caller = index as u8;
            notify(theory.as_mut(), &mut self.context);
        }
    }

    /// Calls the theories in turn, until one of them changes something.
    fn until_change(&mut self, mut call: impl FnMut(&mut dyn Theory, &mut Context)) -> Changed {
        for index in 0..self.theories.len() {
            self.context.caller = index as u8;
            call(self.theories[index].as_mut(), &mut self.context);
            if !self.is_idle() {
                return Changed::Yes;
            }
        }
        Changed::No
    }

    /// One pass of propagation. If it changes nothing, the fixed point is reached.
    fn propagate(&mut self) -> Changed {
        self.register_nodes();
        self.propagate_clauses();
        if self.is_idle() {
            self.propagate_congruence();
        }
        if self.is_idle() {
            self.notify_theories();
        }
        if !self.is_idle() {
            return Changed::Yes;
        }
        self.until_change(|theory, context| theory.propagate(context))
    }

    fn register_nodes(&mut self) {
        while self.registered < self.context.egraph.node_count() && !self.context.stop.is_raised() {
            let term = self.context.egraph.term(NodeId::new(self.registered));
            self.registered += 1;
            self.for_each_theory(|theory, context| theory.register(term, context));
        }
    }

    fn propagate_clauses(&mut self) {
        let context = &mut self.context;
        while context.conflict.is_none() {
            context.conflict = context.sat.propagate();
            if context.conflict.is_some() {
                return;
            }
            let Some((mut clause, origin)) = context.new_clauses.pop_front() else { return };
            context.conflict = context.sat.add(&mut clause, origin, 0);
        }
    }

    fn propagate_congruence(&mut self) {
        let context = &mut self.context;
        for &lit in &context.sat.trail()[self.asserted..] {
            if let Some(atom) = context.meanings[lit.var()].node {
                context.egraph.assert(atom, lit);
            }
        }
        self.asserted = context.sat.trail().len();
        if let Err(literals) = context.egraph.close() {
            return context.contradict(&literals, Rule::Tautology);
        }
        for lit in context.egraph.implied.drain(..) {
            if context.sat.value(lit).is_none() {
                context.sat.imply(lit, Propagator::Congruence);
            }
        }
    }

    /// Tells the theories of the new literals and merges.
    fn notify_theories(&mut self) {
        while self.notified < self.asserted && self.context.conflict.is_none() {
            let lit = self.context.sat.trail()[self.notified];
            self.notified += 1;
            let listeners = self.context.meanings[lit.var()].listeners;
            if listeners != 0 {
                self.for_each_theory(|theory, context| {
                    if listeners >> context.caller & 1 == 1 {
                        theory.assign(lit, context);
                    }
                });
            }
        }
        let mut merges = std::mem::take(&mut self.context.egraph.merges);
        for merge in merges.drain(..) {
            self.for_each_theory(|theory, context| theory.merge(merge, context));
        }
        self.context.egraph.merges = merges;
    }

    /// Learns a clause and jumps back, or returns the origin of the empty clause.
    fn learn(&mut self, conflict: ClauseRef) -> Option<Origin> {
        let Context { sat, egraph, meanings, .. } = &mut self.context;
        let mut explain = |lit: Lit, source, because: &mut Vec<Lit>| match source {
            Propagator::Congruence => {
                let atom = meanings[lit.var()].node.expect("congruence implies atoms");
                egraph.explain_equal(atom, NodeId::truth(lit.is_positive()), because);
            }
            Propagator::Theory(index) => {
                self.theories[index as usize].explain(lit, egraph, because)
            }
        };
        match sat.analyze(conflict, &mut explain) {
            Analysis::Refuted(origin) => Some(origin),
            Analysis::Learned { mut clause, origin, glue, level } => {
                self.backtrack(level);
                self.context.conflict = self.context.sat.add(&mut clause, origin, glue);
                None
            }
        }
    }

    fn is_restart_due(&self) -> bool {
        self.context.sat.level() > 0 && self.context.sat.conflicts >= self.next_restart
    }

    fn restart(&mut self) {
        #[cfg(test)]
        self.check_invariants();
        self.restarts += 1;
        self.next_restart =
            self.context.sat.conflicts + tunables().ground_restart_unit * luby(self.restarts);
        self.backtrack(0);
    }

    /// Opens a level, or lets a theory add what it needs for that. Changes nothing if no variable is open.
    ///
    /// In order of priority: the theories' bounds, the variables of recent conflicts, the theories'
    /// splits, and all other variables.
    fn decide(&mut self) -> Changed {
        for turn in [Turn::First, Turn::Calm] {
            let mut choice = None;
            let changed = self.until_change(|theory, context| {
                if choice.is_none() {
                    choice = theory.decide(turn, context);
                }
            });
            if changed == Changed::Yes {
                return Changed::Yes;
            }
            if choice.is_none()
                && let Some((saved, is_recently_active)) = self.context.sat.suggestion()
                && (is_recently_active || turn == Turn::Calm)
            {
                choice = Some(self.preferred_phase(saved));
            }
            if let Some(lit) = choice {
                self.context.charge(10);
                self.context.egraph.push_level();
                self.theories.iter_mut().for_each(|theory| theory.push_level());
                self.context.sat.decide(lit);
                return Changed::Yes;
            }
        }
        Changed::No
    }

    /// The literal of this variable that a theory would like, or else `saved`.
    fn preferred_phase(&self, saved: Lit) -> Lit {
        let listeners = self.context.meanings[saved.var()].listeners;
        let mut theories =
            self.theories.iter().enumerate().filter(|(i, _)| listeners >> i & 1 == 1);
        theories.find_map(|(_, theory)| theory.phase(saved.var())).unwrap_or(saved)
    }

    /// The values that the theories give to classes, after [`Outcome::Consistent`].
    pub fn numbers(&self) -> Numbers {
        let mut numbers = Numbers::default();
        self.theories.iter().for_each(|theory| theory.evaluate(&self.context, &mut numbers));
        numbers
    }

    /// Has each theory judge the total assignment, until one objects.
    fn final_check(&mut self) -> Changed {
        let variables = self.context.sat.variable_count();
        for index in 0..self.theories.len() {
            self.context.caller = index as u8;
            self.theories[index].final_check(&mut self.context);
            // With a new variable, the assignment is no longer total.
            if !self.is_idle() || self.context.sat.variable_count() != variables {
                return Changed::Yes;
            }
        }
        Changed::No
    }
}
