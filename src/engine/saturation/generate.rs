//! The generating inferences. In each, σ is the most general unifier of `s` and `t`, and the
//! literals with those are eligible, also after σ.
//!
//! ```text
//! s = r ∨ C    L[t] ∨ D
//! ─────────────────────   superposition: t is no variable, sσ ≰ rσ, and t is not in the lesser
//! Cσ ∨ (L ∨ D)σ[tσ ↦ rσ]  side of an equation. All occurrences of tσ are replaced at once.
//!
//! s ∨ C    ¬t ∨ D                s ∨ t ∨ C               s ≠ t ∨ C
//! ───────────────  resolution    ─────────  factoring    ─────────  equality resolution
//!    (C ∨ D)σ                    (t ∨ C)σ                   Cσ
//!
//!   s = u ∨ t = v ∨ C
//! ─────────────────────   equality factoring: sσ ≰ uσ. Only `s = u` need be eligible.
//! (u ≠ v ∨ t = v ∨ C)σ
//! ```
//!
//! The indexes propose inferences. Each is tried only when its conclusion is asked for.

use std::cmp::Ordering;

use super::active::{ActiveClause, ActiveSet, Occurrence};
use super::clause::{ClauseId, ClausePlace, Inference, InferenceRule};
use super::index::IndexRelation;
use super::ordering::ReductionOrdering;
use super::selection::Eligible;
use super::term::{
    MAX_CELLS, Term, TermCell, arguments, close, literals, literals_at, push_equation, sides,
    subterm, variable_count,
};
use super::unify::{Position, TooLarge, Unifier};
use crate::search::Work;

/// Proposes all inferences between the active clause `given` and the active clauses.
pub fn propose(active: &ActiveSet, given: ClauseId, mut emit: impl FnMut(Inference)) -> Work {
    let cells = active[given].cells();
    let place = |offset: usize| ClausePlace { clause: given, offset: offset as u32 };
    let mut emit = |rule, from: ClausePlace, into: ClausePlace| {
        if active.contains(from.clause) && active.contains(into.clause) {
            emit(Inference { rule, from, into });
        }
    };
    let mut work = 0;
    for (index, (offset, literal)) in literals_at(cells).enumerate() {
        let head = literal[0].head;
        if !active[given].eligible.contains(index) {
            continue;
        }
        propose_within(&active[given], index, |rule, from, into| {
            emit(rule, place(from), place(into))
        });
        if head.is_equality() {
            continue;
        }
        let mut complement = literal.to_vec();
        complement[0].head = head.negated();
        work +=
            active.literals.retrieve(&complement, IndexRelation::Unifiable, |other| match other {
                Occurrence { is_eligible: false, .. } => {}
                _ if head.is_positive() => {
                    emit(InferenceRule::Resolution, place(offset), other.place)
                }
                _ if other.place.clause == given => {}
                _ => emit(InferenceRule::Resolution, other.place, place(offset)),
            });
    }
    if !active.has_equations {
        return work;
    }
    for part in active[given].parts().into_iter().filter(|part| part.is_eligible) {
        if part.is_side_of_positive_equation {
            let side = &cells[part.cells.clone()];
            work += active.subterms.retrieve(side, IndexRelation::Unifiable, |into| {
                if into.is_eligible {
                    emit(InferenceRule::Superposition, place(part.cells.start), into.place);
                }
            });
        }
        for offset in part.cells.filter(|&offset| !cells[offset].head.is_variable()) {
            work +=
                active.sides.retrieve(subterm(cells, offset), IndexRelation::Unifiable, |from| {
                    if from.clause != given {
                        emit(InferenceRule::Superposition, from, place(offset));
                    }
                });
        }
    }
    work
}

/// Proposes the inferences from one eligible literal that have no other premise, by offsets.
fn propose_within(
    clause: &ActiveClause,
    index: usize,
    mut emit: impl FnMut(InferenceRule, usize, usize),
) {
    let cells = clause.cells();
    let offsets_of_sides = |start: usize| [start + 1, start + 1 + cells[start + 1].size as usize];
    let may_unify = |one: usize, other: usize| {
        let (f, g) = (cells[one].head, cells[other].head);
        f == g || f.is_variable() || g.is_variable()
    };
    let (start, literal) = literals_at(cells).nth(index).expect("the clause has that literal");
    let head = literal[0].head;
    if !head.is_positive() {
        if head.is_equality()
            && let [left, right] = offsets_of_sides(start)
            && may_unify(left, right)
        {
            emit(InferenceRule::EqualityResolution, left, right);
        }
        return;
    }
    for (other, _) in literals_at(cells).filter(|(at, it)| *at != start && it[0].head == head) {
        if !head.is_equality() {
            emit(InferenceRule::Factoring, start, other);
            continue;
        }
        for &from in &offsets_of_sides(start)[..if clause.is_oriented[index] { 1 } else { 2 }] {
            for into in offsets_of_sides(other).into_iter().filter(|&into| may_unify(from, into)) {
                emit(InferenceRule::EqualityFactoring, from, into);
            }
        }
    }
}

/// A premise, with the literal and the side of it that an inference works on.
#[derive(Clone, Copy)]
struct Premise<'a> {
    clause: &'a ActiveClause,
    index: usize,
    literal: &'a Term,
    is_on_the_right: bool,
}

impl<'a> Premise<'a> {
    fn at(active: &'a ActiveSet, place: ClausePlace) -> Premise<'a> {
        let (clause, offset) = (&active[place.clause], place.offset as usize);
        let mut all = literals_at(clause.cells()).enumerate();
        let (index, (start, literal)) =
            all.find(|(_, (start, it))| offset < start + it.len()).expect("it is in the clause");
        let is_on_the_right =
            literal[0].head.is_equality() && offset > start + literal[1].size as usize;
        Premise { clause, index, literal, is_on_the_right }
    }

    fn literal_in<'i>(&self, instance: &'i [TermCell]) -> &'i Term {
        literals(instance).nth(self.index).expect("an instance has as many literals")
    }

    /// The side that is worked on, and the other.
    fn sides_in<'i>(&self, instance: &'i [TermCell]) -> (&'i Term, &'i Term) {
        let (left, right) = sides(self.literal_in(instance));
        if self.is_on_the_right { (right, left) } else { (left, right) }
    }

    fn append_other_literals(&self, instance: &[TermCell], out: &mut Vec<TermCell>) {
        for (index, literal) in literals(instance).enumerate() {
            if index != self.index {
                out.extend_from_slice(literal);
            }
        }
    }

    fn is_side_eligible_in(&self, instance: &[TermCell], ordering: &ReductionOrdering) -> bool {
        !self.literal[0].head.is_equality() || self.clause.is_oriented[self.index] || {
            let (side, other) = self.sides_in(instance);
            ordering.may_exceed(side, other)
        }
    }

    fn is_literal_eligible_in(
        &self,
        instance: &[TermCell],
        is_strict: bool,
        ordering: &ReductionOrdering,
    ) -> bool {
        let Eligible::Maximal(maximal) = &self.clause.eligible else { return true };
        let ours = self.literal_in(instance);
        let mut rivals = literals(instance).enumerate();
        rivals.all(|(index, theirs)| {
            index == self.index
                || !maximal[index]
                || match ordering.compare_literals(theirs, ours) {
                    Some(Ordering::Greater) => false,
                    Some(Ordering::Equal) => !is_strict,
                    _ => true,
                }
        })
    }

    /// The conditions on either premise of a binary inference.
    fn is_eligible_in(&self, instance: &[TermCell], ordering: &ReductionOrdering) -> bool {
        self.is_side_eligible_in(instance, ordering)
            && self.is_literal_eligible_in(instance, self.literal[0].head.is_positive(), ordering)
    }
}

#[derive(Default)]
pub struct InferenceGenerator {
    pub unifier: Unifier,
    instances: [Vec<TermCell>; 2],
}

impl InferenceGenerator {
    /// Writes the conclusion to `out`, if the inference meets its conditions.
    pub fn conclude(
        &mut self,
        active: &ActiveSet,
        inference: Inference,
        out: &mut Vec<TermCell>,
    ) -> Result<bool, TooLarge> {
        out.clear();
        let from = Premise::at(active, inference.from);
        let into = Premise::at(active, inference.into);
        self.unifier.reset(from.clause.variables.max(into.clause.variables));
        let holds = match inference.rule {
            InferenceRule::Superposition | InferenceRule::Resolution => {
                self.conclude_from_two(active, inference, from, into, out)?
            }
            _ => self.conclude_from_one(&active.ordering, inference, from, into, out)?,
        };
        if out.len() > MAX_CELLS { Err(TooLarge) } else { Ok(holds) }
    }

    fn conclude_from_two(
        &mut self,
        active: &ActiveSet,
        inference: Inference,
        from: Premise,
        into: Premise,
        out: &mut Vec<TermCell>,
    ) -> Result<bool, TooLarge> {
        let clauses = [from.clause.cells(), into.clause.cells()];
        let offset = inference.into.offset as usize;
        let (s, t) = (Position::new(0, inference.from.offset as usize), Position::new(1, offset));
        let unifies = if inference.rule == InferenceRule::Resolution {
            self.unifier.unify_arguments(clauses, s, t)?
        } else {
            from.literal[0].head == active.equality_for(subterm(clauses[1], offset))
                && self.unifier.unify(clauses, s, t)?
        };
        if !unifies {
            return Ok(false);
        }
        for (index, premise) in [from, into].into_iter().enumerate() {
            self.unifier.instantiate(clauses, index, &mut self.instances[index])?;
            if !premise.is_eligible_in(&self.instances[index], &active.ordering) {
                return Ok(false);
            }
        }
        let [first, second] = &self.instances;
        if inference.rule == InferenceRule::Resolution {
            into.append_other_literals(second, out);
        } else {
            let (old, new) = from.sides_in(first);
            for literal in literals(second) {
                append_replacing(literal, old, new, out)?;
            }
        }
        from.append_other_literals(first, out);
        Ok(true)
    }

    fn conclude_from_one(
        &mut self,
        ordering: &ReductionOrdering,
        inference: Inference,
        from: Premise,
        into: Premise,
        out: &mut Vec<TermCell>,
    ) -> Result<bool, TooLarge> {
        let clauses = [from.clause.cells(), &[]];
        let [s, t] =
            [inference.from, inference.into].map(|it| Position::new(0, it.offset as usize));
        if !self.unifier.unify(clauses, s, t)? {
            return Ok(false);
        }
        let instance = &mut self.instances[0];
        self.unifier.instantiate(clauses, 0, instance)?;
        if inference.rule == InferenceRule::EqualityFactoring {
            if !from.is_side_eligible_in(instance, ordering) {
                return Ok(false);
            }
            let ((_, one), (_, other)) = (from.sides_in(instance), into.sides_in(instance));
            push_equation(out, from.literal[0].head.negated(), one, other);
        }
        from.append_other_literals(instance, out);
        Ok(from.is_literal_eligible_in(instance, false, ordering))
    }

    /// Whether a unit clause without equality resolves with an active one, or is a negative equation
    /// whose sides unify. Either way the empty clause is one step off.
    pub fn is_in_unit_conflict(
        &mut self,
        active: &ActiveSet,
        unit: &mut Term,
        work: &mut Work,
    ) -> bool {
        let (head, unifier) = (unit[0].head, &mut self.unifier);
        if head.is_positive_equality() {
            return false;
        }
        let variables = variable_count(unit);
        if head.is_equality() {
            let (s, t) = (Position::new(0, 1), Position::new(0, 1 + unit[1].size as usize));
            unifier.reset(variables);
            return matches!(unifier.unify([unit, &[]], s, t), Ok(true));
        }
        let mut is_found = false;
        unit[0].head = head.negated();
        *work += active.unit_atoms.retrieve(unit, IndexRelation::Unifiable, |other| {
            if let Some(other) = active.get(other).filter(|_| !is_found) {
                let (s, t) = (Position::new(0, 0), Position::new(1, 0));
                unifier.reset(variables.max(other.variables));
                is_found = matches!(unifier.unify([unit, other.cells()], s, t), Ok(true));
            }
        });
        unit[0].head = head;
        is_found
    }
}

fn append_replacing(
    term: &Term,
    old: &Term,
    new: &Term,
    out: &mut Vec<TermCell>,
) -> Result<(), TooLarge> {
    let start = out.len();
    if start > MAX_CELLS {
        return Err(TooLarge);
    }
    if term.len() <= old.len() {
        out.extend_from_slice(if term == old { new } else { term });
        return Ok(());
    }
    out.push(term[0]);
    for argument in arguments(term) {
        append_replacing(argument, old, new, out)?;
    }
    close(out, start);
    Ok(())
}
