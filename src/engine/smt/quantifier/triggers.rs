//! Trigger selection for E-matching. A trigger is a set of terms that together hold all variables of
//! a quantifier, and a multi-trigger has more than one.
//!
//! The user's patterns stand as they are. Otherwise single terms are preferred to multi-triggers,
//! and plain terms to those that match badly: equations, arithmetic, and Skolem terms, which only
//! the quantifier's own instances can bring about.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::compiled::{Mask, PartKind, Quantifier};
use super::query::{Demand, Query};
use crate::engine::smt::ground::Context;
use crate::logic::{Op, SymbolKind, TheoryOp};
use crate::tunables::tunables;

/// Which of the terms that hold all variables become triggers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TriggerChoice {
    /// Those with no such term inside, which match often.
    Smallest,
    /// Those inside no such term, which match seldom.
    Largest,
    /// The smallest, and multi-triggers as well, even beside the user's patterns.
    Generous,
}

pub struct Trigger {
    pub query: Query,
    /// A part of the quantifier.
    pub first_term: usize,
}

/// How well a part matches, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grade {
    Plain,
    Interpreted,
    Skolem,
    Unmatchable,
}

struct Selector<'a> {
    quantifier: &'a Quantifier,
    /// For each part of the quantifier.
    grades: Vec<Grade>,
}

pub fn select_triggers(
    quantifier: &Quantifier,
    context: &Context,
    choice: TriggerChoice,
) -> Vec<Trigger> {
    let selector = Selector { quantifier, grades: grade_parts(quantifier, context) };
    let mut from_patterns = Vec::new();
    for pattern in &quantifier.patterns {
        // Normalisation may have added variables that the pattern lacks.
        if let Some(terms) = selector.cover(pattern.clone(), &selector.candidates(Grade::Skolem)) {
            from_patterns.extend(selector.trigger(terms));
        }
    }
    if !from_patterns.is_empty() && choice != TriggerChoice::Generous {
        return from_patterns;
    }
    let inferred = selector.infer(choice).into_iter().filter_map(|terms| selector.trigger(terms));
    inferred.chain(from_patterns).collect()
}

/// A part has the worst grade among its own operator and its arguments.
fn grade_parts(quantifier: &Quantifier, context: &Context) -> Vec<Grade> {
    let mut grades: Vec<Grade> = Vec::new();
    for part in &quantifier.parts {
        let own = match part.kind {
            PartKind::Variable(_) | PartKind::Ground(_) => Grade::Plain,
            PartKind::Apply(_, Some(symbol)) => {
                let symbol = &context.signature.symbols[symbol];
                let is_skolem = symbol.kind == SymbolKind::Auxiliary && !symbol.is_predicate();
                if is_skolem { Grade::Skolem } else { Grade::Plain }
            }
            PartKind::Apply(_, None) if is_structural(context.terms.op(part.term)) => Grade::Plain,
            PartKind::Apply(_, None) | PartKind::Equation(_) => Grade::Interpreted,
            _ => Grade::Unmatchable,
        };
        grades.push(part.args.iter().map(|&arg| grades[arg]).fold(own, Grade::max));
    }
    grades
}

/// Whether the terms that an operator builds are found as they are written, unlike sums.
fn is_structural(op: Op) -> bool {
    use TheoryOp::{ConstantArray, Is, Select, Store};
    matches!(op, Op::Theory(Select | Store | ConstantArray | Is(_)))
}

impl Selector<'_> {
    fn variables(&self, part: usize) -> Mask {
        self.quantifier.parts[part].variables
    }

    fn literal_of(&self, atom: usize) -> Option<usize> {
        self.quantifier.literals.iter().copied().find(|&l| self.quantifier.atom(l).0 == atom)
    }

    /// Whether `atom` occurs as a negative literal, and so is a premise of the clause.
    fn is_premise(&self, atom: usize) -> bool {
        self.literal_of(atom).is_some_and(|literal| literal != atom)
    }

    /// Where the quantifier defines a name, the variables of that. The name joins every trigger.
    fn head_variables(&self) -> Mask {
        self.quantifier.head.map_or(0, |head| self.variables(head))
    }

    /// The parts that may be in a trigger, and are no worse than `worst`.
    fn candidates(&self, worst: Grade) -> Vec<usize> {
        let is_candidate = |&part: &usize| match self.quantifier.parts[part].kind {
            PartKind::Apply(..) => true,
            // The term index lists only the false equations.
            PartKind::Equation(_) => !self.is_premise(part),
            _ => false,
        };
        let graded = (0..self.quantifier.body().len()).filter(|&part| self.grades[part] <= worst);
        graded.filter(is_candidate).take(tunables().trigger_candidates).collect()
    }

    /// The terms of each trigger, from the best grade that yields any.
    fn infer(&self, choice: TriggerChoice) -> Vec<Vec<usize>> {
        if self.head_variables() == self.quantifier.all_variables() {
            return vec![Vec::new()];
        }
        let mut inferred = Vec::new();
        for grade in [Grade::Plain, Grade::Interpreted, Grade::Skolem] {
            let candidates = self.candidates(grade);
            if inferred.is_empty() {
                for part in self.single_triggers(&candidates, choice) {
                    inferred.push(vec![part]);
                }
                if inferred.is_empty() || choice == TriggerChoice::Generous {
                    inferred.extend(self.multi_triggers(&candidates));
                }
            } else if grade == Grade::Skolem {
                // These match seldom, so they cost little beside the better ones.
                for part in self.single_triggers(&candidates, choice) {
                    if self.grades[part] == Grade::Skolem {
                        inferred.push(vec![part]);
                    }
                }
            }
        }
        inferred
    }

    fn has_all_variables(&self, part: usize) -> bool {
        self.variables(part) | self.head_variables() == self.quantifier.all_variables()
    }

    /// Terms that hold all variables. Those with a matching loop are taken only if all have one.
    fn single_triggers(&self, candidates: &[usize], choice: TriggerChoice) -> Vec<usize> {
        let mut usable = candidates.to_vec();
        usable.retain(|&part| self.has_all_variables(part));
        let loops = |part| candidates.iter().any(|&other| self.has_larger_instance(part, other));
        let without_loop: Vec<usize> = usable.iter().copied().filter(|&it| !loops(it)).collect();
        if !without_loop.is_empty() {
            usable = without_loop;
        }

        let subterms: Vec<Vec<usize>> =
            usable.iter().map(|&it| self.quantifier.below(it)).collect();
        let is_inside = |inner: usize, outer: usize| {
            inner != outer && subterms[outer].binary_search(&usable[inner]).is_ok()
        };
        let is_preferred = |one, other| match choice {
            TriggerChoice::Smallest | TriggerChoice::Generous => is_inside(one, other),
            TriggerChoice::Largest => is_inside(other, one),
        };
        let mut chosen = Vec::new();
        for (index, &part) in usable.iter().enumerate() {
            if !(0..usable.len()).any(|other| is_preferred(other, index)) {
                chosen.push(part);
            }
        }
        chosen
    }

    /// Whether `target` is `pattern` with terms for its variables, and one of them has grown.
    fn has_larger_instance(&self, pattern: usize, target: usize) -> bool {
        let parts = &self.quantifier.parts;
        if pattern == target || parts[pattern].kind != parts[target].kind {
            return false;
        }
        let mut images = FxHashMap::default();
        let mut pending = vec![(pattern, target)];
        let mut has_grown = false;
        while let Some((from, to)) = pending.pop() {
            if let Some(earlier) = images.insert(from, to) {
                if earlier != to {
                    return false;
                }
            } else if let PartKind::Variable(_) = parts[from].kind {
                has_grown |= !parts[to].args.is_empty();
            } else if parts[from].kind == parts[to].kind {
                pending
                    .extend(parts[from].args.iter().copied().zip(parts[to].args.iter().copied()));
            } else {
                return false;
            }
        }
        has_grown
    }

    /// A few multi-triggers, each grown from another term. Those of the premises come first.
    fn multi_triggers(&self, candidates: &[usize]) -> Vec<Vec<usize>> {
        let mut partial = candidates.to_vec();
        partial.retain(|&part| !self.has_all_variables(part));
        partial.sort_by_key(|&part| {
            (!self.is_premise(part), Reverse(self.variables(part).count_ones()))
        });
        let mut triggers: Vec<Vec<usize>> = Vec::new();
        for &start in &partial {
            let is_used = triggers.iter().any(|terms| terms.contains(&start));
            if triggers.len() < tunables().multi_triggers && !is_used {
                triggers.extend(self.cover(vec![start], &partial));
            }
        }
        triggers
    }

    /// Extends `terms` greedily until they hold all variables.
    fn cover(&self, mut terms: Vec<usize>, candidates: &[usize]) -> Option<Vec<usize>> {
        let mut covered = self.head_variables();
        for &part in &terms {
            covered |= self.variables(part);
        }
        loop {
            let missing = self.quantifier.all_variables() & !covered;
            if missing == 0 {
                return Some(terms);
            }
            let useful = candidates.iter().filter(|&&part| self.variables(part) & missing != 0);
            let &best = useful.min_by_key(|&&part| {
                // A term that shares no variable with the others multiplies the matches.
                let is_unconnected = self.variables(part) & covered == 0;
                let gain = (self.variables(part) & missing).count_ones();
                (is_unconnected, !self.is_premise(part), Reverse(gain))
            })?;
            terms.push(best);
            covered |= self.variables(best);
        }
    }

    /// A literal is matched only where it is false: elsewhere the instance would be true already.
    fn trigger(&self, mut terms: Vec<usize>) -> Option<Trigger> {
        if let Some(head) = self.quantifier.head {
            let (name, _) = self.quantifier.atom(head);
            terms.push(name);
        }
        let demand =
            |&part: &usize| self.literal_of(part).map_or(Demand::Exists(part), Demand::False);
        let demands: Vec<Demand> = terms.iter().map(demand).collect();
        Some(Trigger { query: Query::new(self.quantifier, &demands)?, first_term: *terms.first()? })
    }
}
