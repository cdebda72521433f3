//! Where each formula and clause of a search comes from, so that a refutation can show its evidence.
//!
//! A detailed trace keeps every claim, and yields a proof. A brief one keeps only the points where
//! different origins join, which is all that a core needs.

use std::ops::Range;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::Lit;
use crate::answer::proof::{Proof, Rule, Step, StepId};
use crate::logic::{FormulaId, Signature, TermId, Terms};

define_index_type! {
    /// An entry of a [`Trace`].
    pub struct Origin = u32;
}

impl Origin {
    /// In a brief trace, the origin of all that needs no input formula.
    pub const VALID: Origin = Origin::from_raw_unchecked(0);
    /// The origin of all that was derived after the trace had filled up.
    const FORGOTTEN: Origin = Origin::from_raw_unchecked(1);
}

/// The premises and literals that a trace may hold, at four bytes each.
const CAPACITY: usize = 64 << 20;

#[derive(Clone)]
enum Conclusion {
    Formula(TermId),
    Clause(Range<u32>),
    /// The premise after the rule. It is built only for a proof, so that a search makes the same
    /// terms whether its trace is detailed or brief.
    Skolemized,
}

#[derive(Clone)]
struct TraceEntry {
    claim: Conclusion,
    rule: Rule,
    premises: Range<u32>,
}

#[derive(Clone)]
pub struct Trace {
    detailed: bool,
    entries: IndexVec<Origin, TraceEntry>,
    premises: Vec<Origin>,
    literals: Vec<Lit>,
}

impl Trace {
    pub fn new(detailed: bool) -> Trace {
        let reserved = || TraceEntry {
            claim: Conclusion::Formula(TermId::TRUE),
            rule: Rule::Tautology,
            premises: 0..0,
        };
        let entries = IndexVec::from_vec(vec![reserved(), reserved()]);
        Trace { detailed, entries, premises: Vec::new(), literals: Vec::new() }
    }

    pub fn is_detailed(&self) -> bool {
        self.detailed
    }

    pub fn formula(&mut self, formula: TermId, rule: Rule, premises: &[Origin]) -> Origin {
        self.record(Conclusion::Formula(formula), rule, premises)
    }

    /// Records that `witness` replaces an existential `variable` of `premise`.
    pub fn skolemized(&mut self, variable: TermId, witness: TermId, premise: Origin) -> Origin {
        self.record(Conclusion::Skolemized, Rule::Skolemize { variable, witness }, &[premise])
    }

    pub fn clause(&mut self, clause: &[Lit], rule: Rule, premises: &[Origin]) -> Origin {
        let start = self.literals.len() as u32;
        if self.detailed && !self.is_full() {
            self.literals.extend_from_slice(clause);
        }
        self.record(Conclusion::Clause(start..self.literals.len() as u32), rule, premises)
    }

    fn is_full(&self) -> bool {
        self.premises.len() + self.literals.len() + 8 * self.entries.len() > CAPACITY
    }

    fn record(&mut self, claim: Conclusion, rule: Rule, premises: &[Origin]) -> Origin {
        let mut needed = premises.iter().copied().filter(|&premise| premise != Origin::VALID);
        if !self.detailed && !matches!(rule, Rule::Input(_)) {
            let first = needed.next().unwrap_or(Origin::VALID);
            if needed.all(|premise| premise == first) {
                return first;
            }
        }
        if self.is_full() {
            return Origin::FORGOTTEN;
        }
        let start = self.premises.len() as u32;
        self.premises.extend(premises.iter().filter(|&&premise| premise != Origin::VALID));
        self.entries.push(TraceEntry { claim, rule, premises: start..self.premises.len() as u32 })
    }

    fn premises(&self, origin: Origin) -> &[Origin] {
        let Range { start, end } = self.entries[origin].premises;
        &self.premises[start as usize..end as usize]
    }

    /// All that `conclusion` rests on, itself included, oldest first. `None` if some is forgotten.
    fn ancestors(&self, conclusion: Origin) -> Option<Vec<Origin>> {
        let mut needed = vec![false; self.entries.len()];
        needed[conclusion.index()] = true;
        for origin in self.entries.indices().rev() {
            if needed[origin.index()] {
                self.premises(origin).iter().for_each(|premise| needed[premise.index()] = true);
            }
        }
        let ancestors = self.entries.indices().filter(|origin| needed[origin.index()]);
        (!needed[Origin::FORGOTTEN.index()]).then(|| ancestors.collect())
    }

    /// The input formulas that `conclusion` rests on, in ascending order.
    pub fn core(&self, conclusion: Origin) -> Option<Vec<FormulaId>> {
        let input = |origin: Origin| match self.entries[origin].rule {
            Rule::Input(formula) => Some(formula),
            _ => None,
        };
        let mut core: Vec<_> = self.ancestors(conclusion)?.into_iter().filter_map(input).collect();
        core.sort_unstable();
        core.dedup();
        Some(core)
    }

    /// The derivation of `conclusion`, if the trace is detailed and each literal has a `meaning`.
    pub fn proof(
        &self,
        conclusion: Origin,
        signature: &Signature,
        terms: &Terms,
        meaning: impl Fn(&mut Terms, Lit) -> Option<TermId>,
    ) -> Option<Proof> {
        if !self.detailed {
            return None;
        }
        let mut proof = Proof::new(signature, terms);
        let mut step_of: FxHashMap<Origin, StepId> = FxHashMap::default();
        for origin in self.ancestors(conclusion)? {
            let TraceEntry { claim, rule, .. } = &self.entries[origin];
            let mut premises: Vec<_> = self.premises(origin).iter().map(|p| step_of[p]).collect();
            premises.sort_unstable();
            premises.dedup();
            let formula = match claim {
                Conclusion::Formula(formula) => *formula,
                Conclusion::Clause(range) => {
                    let clause = &self.literals[range.start as usize..range.end as usize];
                    let open = clause.iter().filter(|&&lit| lit != Lit::FALSE);
                    let parts: Option<Vec<_>> =
                        open.map(|&lit| meaning(&mut proof.terms, lit)).collect();
                    proof.terms.or(&parts?)
                }
                Conclusion::Skolemized => {
                    let Rule::Skolemize { variable, witness } = *rule else { return None };
                    step_of.insert(origin, proof.skolemize(premises[0], variable, witness));
                    continue;
                }
            };
            let step = match premises[..] {
                [only] if proof.steps[only].formula == formula && origin != conclusion => only,
                _ => proof.steps.push(Step { formula, rule: *rule, premises }),
            };
            step_of.insert(origin, step);
        }
        Some(proof)
    }
}
