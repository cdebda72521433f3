//! Conflict analysis: the first unique implication point, minimised, with its premises traced.

use super::trace::Origin;
use super::{Antecedent, ClauseRef, Lit, Propagator, Sat, Var};
use crate::answer::proof::Rule;
use crate::search::Work;

/// Appends the earlier true literals from which a propagator implied a literal.
pub trait Explain: FnMut(Lit, Propagator, &mut Vec<Lit>) {}

impl<F: FnMut(Lit, Propagator, &mut Vec<Lit>)> Explain for F {}

pub enum Analysis {
    /// The empty clause follows.
    Refuted(Origin),
    /// A clause to add after going back to `level`, where it implies a literal.
    Learned { clause: Vec<Lit>, origin: Origin, glue: u32, level: usize },
}

/// How far minimisation follows the reasons of a literal.
const MINIMISATION_DEPTH: u32 = 24;

/// What one analysis has gone through.
#[derive(Default)]
struct Resolution {
    premises: Vec<Origin>,
    /// The variables whose `seen` flag is up.
    seen: Vec<Var>,
}

impl Sat {
    /// Learns from a false clause.
    pub fn analyze(&mut self, conflict: ClauseRef, explain: &mut impl Explain) -> Analysis {
        self.conflicts += 1;
        let levels = self.clauses.literals(conflict).iter().map(|&lit| self.level_of(lit));
        let top = levels.max().unwrap_or(0);
        let mut resolution = Resolution::default();
        let mut clause = self.first_uip_clause(conflict, top, &mut resolution, explain);

        // Minimisation drops the literals that the others imply. Those can only lie on the levels
        // of the clause, which a bit set approximates.
        let mut levels = 0_u64;
        for &lit in &clause {
            levels |= 1 << (self.level_of(lit) % 64);
        }
        clause.retain(|&lit| {
            self.level_of(lit) == top
                || !self.is_redundant(
                    lit.var(),
                    levels,
                    MINIMISATION_DEPTH,
                    &mut resolution,
                    explain,
                )
        });

        // The literals of level 0 were left out, so their unit clauses are premises too.
        self.work += 50 + 8 * resolution.seen.len() as Work;
        for var in resolution.seen {
            self.variables[var].seen = false;
            if self.variables[var].level == 0 {
                resolution.premises.push(self.unit(var, explain));
            }
        }
        let origin = self.trace.clause(&clause, Rule::Resolve, &resolution.premises);
        // Every literal of the conflict is false without a decision, so the clause is now empty.
        if top == 0 {
            return Analysis::Refuted(origin);
        }
        self.order.decay();
        let mut levels: Vec<usize> = clause.iter().map(|&lit| self.level_of(lit)).collect();
        levels.sort_unstable();
        levels.dedup();
        debug_assert_eq!(clause.iter().filter(|&&lit| self.level_of(lit) == top).count(), 1);
        // At the second highest of its levels, the clause is unit.
        let level = levels.iter().rev().nth(1).copied().unwrap_or(0);
        Analysis::Learned { clause, origin, glue: levels.len() as u32, level }
    }

    /// Resolves until one literal of level `top` is left. Literals of level 0 are only marked.
    fn first_uip_clause(
        &mut self,
        mut clause: ClauseRef,
        top: usize,
        resolution: &mut Resolution,
        explain: &mut impl Explain,
    ) -> Vec<Lit> {
        let mut cut = Vec::new();
        let mut open = 0;
        let mut place = self.level_starts.get(top).copied().unwrap_or(self.trail.len());
        loop {
            resolution.premises.push(self.clauses.origin(clause));
            self.clauses.mark_used(clause, self.conflicts);
            self.work += self.clauses.literals(clause).len() as Work;
            for &lit in self.clauses.literals(clause) {
                let variable = &mut self.variables[lit.var()];
                if std::mem::replace(&mut variable.seen, true) {
                    continue;
                }
                resolution.seen.push(lit.var());
                if variable.level > 0 {
                    self.order.bump(lit.var());
                    if variable.level as usize == top { open += 1 } else { cut.push(lit) }
                }
            }
            if open == 0 {
                return cut;
            }
            let is_seen = |lit: &Lit| self.variables[lit.var()].seen;
            place = self.trail[..place].iter().rposition(is_seen).expect("an open literal");
            let pivot = self.trail[place];
            open -= 1;
            if open == 0 {
                cut.push(!pivot);
                return cut;
            }
            clause =
                self.reason(pivot.var(), explain).expect("a decision comes first in its level");
        }
    }

    /// Whether the seen literals imply that of `var`. `levels` has a bit for each of their levels.
    fn is_redundant(
        &mut self,
        var: Var,
        levels: u64,
        depth: u32,
        resolution: &mut Resolution,
        explain: &mut impl Explain,
    ) -> bool {
        if depth == 0 || levels >> (self.variables[var].level % 64) & 1 == 0 {
            return false;
        }
        let Some(reason) = self.reason(var, explain) else { return false };
        for index in 0..self.clauses.literals(reason).len() {
            self.work += 1;
            let cause = self.clauses.literals(reason)[index].var();
            if cause == var || self.variables[cause].seen {
                continue;
            }
            let is_fact = self.variables[cause].level == 0;
            if !is_fact && !self.is_redundant(cause, levels, depth - 1, resolution, explain) {
                return false;
            }
            self.variables[cause].seen = true;
            resolution.seen.push(cause);
        }
        resolution.premises.push(self.clauses.origin(reason));
        true
    }

    fn true_literal(&self, var: Var) -> Lit {
        Lit::positive(var).signed(self.value(Lit::positive(var)) == Some(true))
    }

    /// The clause that implied an assigned variable, or `None` for a decision.
    fn reason(&mut self, var: Var, explain: &mut impl Explain) -> Option<ClauseRef> {
        match self.variables[var].reason {
            Antecedent::Decision => None,
            Antecedent::Clause(clause) => Some(clause),
            Antecedent::Lazy(propagator) => {
                let implied = self.true_literal(var);
                let mut literals = Vec::new();
                explain(implied, propagator, &mut literals);
                literals.iter_mut().for_each(|lit| *lit = !*lit);
                literals.push(implied);
                let rule = match propagator {
                    Propagator::Congruence => Rule::Tautology,
                    Propagator::Theory(_) => Rule::TheoryLemma,
                };
                let origin = self.trace.clause(&literals, rule, &[]);
                let clause = self.clauses.add(&literals, origin, 0);
                self.variables[var].reason = Antecedent::Clause(clause);
                Some(clause)
            }
        }
    }

    /// The origin of the value that level 0 gave to `goal`.
    fn unit(&mut self, goal: Var, explain: &mut impl Explain) -> Origin {
        if let Some(origin) = self.variables[goal].unit {
            return origin;
        }
        let mut wanted = vec![goal];
        while let Some(&var) = wanted.last() {
            if self.variables[var].unit.is_some() {
                wanted.pop();
                continue;
            }
            let reason = self.reason(var, explain).expect("level 0 has no decision");
            let waiting = wanted.len();
            let mut premises = vec![self.clauses.origin(reason)];
            for cause in self.clauses.literals(reason).iter().map(|lit| lit.var()) {
                match self.variables[cause].unit {
                    Some(origin) => premises.push(origin),
                    None if cause != var => wanted.push(cause),
                    None => {}
                }
            }
            if wanted.len() == waiting {
                let origin = self.trace.clause(&[self.true_literal(var)], Rule::Resolve, &premises);
                self.variables[var].unit = Some(origin);
            }
        }
        self.variables[goal].unit.expect("the loop has derived it")
    }
}
