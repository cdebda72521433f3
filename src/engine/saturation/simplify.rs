//! Forward simplification: what the active clauses do to a new one.
//!
//! Every conclusion gets the cheap part, to be weighed. Only a given clause gets all of it.

use smallvec::SmallVec;

use super::active::ActiveSet;
use super::clause::ClauseId;
use super::index::Retrieval;
use super::rewrite::Rewriter;
use super::subsume::{Features, Matcher, Subsumption};
use super::term::{
    Head, Term, TermCell, arguments, has_same_atom, is_unit, literals, literals_at, push_equation,
    renumber, replace_at, sides, subterm, variable_count,
};
use super::unify::{Position, Unifier};
use crate::answer::proof::Rule;
use crate::search::Work;
use crate::tunables::tunables;

/// The clause is a tautology, or follows from smaller active clauses.
pub struct Redundant;

pub struct Simplification {
    pub rule: Rule,
    pub by: Option<ClauseId>,
    /// The clause after it. Empty unless details were asked for.
    pub result: Vec<TermCell>,
}

#[derive(Default)]
pub struct Simplifier {
    /// The clause that is being simplified.
    pub cells: Vec<TermCell>,
    /// What has happened to it. If it is redundant, the last of these name the clauses that say so.
    pub steps: Vec<Simplification>,
    /// Whether it has ever solved for a variable, which may lose completeness.
    pub has_solved_for_variable: bool,
    solves_for_variables: bool,
    rewriter: Rewriter,
    matcher: Matcher,
    unifier: Unifier,
    retrieval: Retrieval,
    scratch: Vec<TermCell>,
    work: Work,
}

impl Simplifier {
    pub fn new(solves_for_variables: bool, wants_details: bool) -> Simplifier {
        let mut simplifier = Simplifier { solves_for_variables, ..Simplifier::default() };
        simplifier.rewriter.wants_details = wants_details;
        simplifier
    }

    pub fn work(&self) -> Work {
        self.work + self.rewriter.work() + self.matcher.work + self.retrieval.nodes_visited
    }

    /// Simplifies by the unit clauses.
    pub fn simplify_cheaply(&mut self, active: &ActiveSet) -> Result<(), Redundant> {
        self.steps.clear();
        self.apply_units(active)
    }

    pub fn simplify_fully(&mut self, active: &ActiveSet) -> Result<(), Redundant> {
        self.simplify_cheaply(active)?;
        while let Some((by, subsumption)) = self.find_subsumption(active) {
            match subsumption {
                Subsumption::Whole => return Err(self.redundant_by(by)),
                Subsumption::Cuts(offset) => {
                    self.cut(offset, Rule::SubsumptionResolution, Some(by))
                }
            }
        }
        if active.unoriented_equations > 0 && is_unit(&self.cells) {
            self.try_ground_joining(active)?;
        }
        Ok(())
    }

    fn apply_units(&mut self, active: &ActiveSet) -> Result<(), Redundant> {
        self.solve_for_variables();
        if active.has_equations {
            self.rewrite(active);
            if self.solve_for_variables() {
                self.rewrite(active);
            }
        }
        self.remove_trivial_literals(active)?;
        let mut offset = 0;
        while offset < self.cells.len() {
            if !self.compare_with_units(offset, active)? {
                offset += self.cells[offset].size as usize;
            }
        }
        Ok(())
    }

    fn note(&mut self, rule: Rule, by: Option<ClauseId>) {
        let result = if self.rewriter.wants_details { self.cells.clone() } else { Vec::new() };
        self.steps.push(Simplification { rule, by, result });
    }

    fn redundant_by(&mut self, by: ClauseId) -> Redundant {
        self.steps.push(Simplification { rule: Rule::Tautology, by: Some(by), result: Vec::new() });
        Redundant
    }

    fn cut(&mut self, offset: usize, rule: Rule, by: Option<ClauseId>) {
        self.cells.drain(offset..offset + self.cells[offset].size as usize);
        self.note(rule, by);
    }

    fn rewrite(&mut self, active: &ActiveSet) {
        let wants_details = self.rewriter.wants_details;
        let mut result = if wants_details { self.cells.clone() } else { Vec::new() };
        self.rewriter.normalize(&mut self.cells, &active.rules, &active.ordering);
        for step in &self.rewriter.steps {
            if wants_details {
                replace_at(&mut result, step.offset, &step.replacement);
            }
            let (rule, by) = (Rule::Demodulation, Some(step.by));
            self.steps.push(Simplification { rule, by, result: result.clone() });
        }
    }

    /// Removes `t ≠ t` and repeated literals, and recognises tautologies.
    fn remove_trivial_literals(&mut self, active: &ActiveSet) -> Result<(), Redundant> {
        let mut offset = 0;
        while offset < self.cells.len() {
            let literal = subterm(&self.cells, offset);
            let head = literal[0].head;
            let is_reflexive = head.is_equality() && sides(literal).0 == sides(literal).1;
            if head.is_positive_equality() && (is_reflexive || active.ac.is_tautology(literal)) {
                return Err(Redundant);
            }
            self.work += 2 + offset as Work / 16;
            let twin = literals(&self.cells[..offset]).find(|it| has_same_atom(it, literal));
            match twin {
                Some(earlier) if earlier[0].head != head => return Err(Redundant),
                Some(_) => self.cut(offset, Rule::Factoring, None),
                None if is_reflexive => self.cut(offset, Rule::EqualityResolution, None),
                None => offset += literal.len(),
            }
        }
        Ok(())
    }

    /// Says whether there was any to solve for.
    fn solve_for_variables(&mut self) -> bool {
        let steps_before = self.steps.len();
        while self.solves_for_variables && self.solve_for_variable() {}
        self.steps.len() > steps_before
    }

    /// Destructive equality resolution on one literal `x ≠ t`, if there is one.
    fn solve_for_variable(&mut self) -> bool {
        let offsets: SmallVec<[usize; 16]> = literals_at(&self.cells).map(|(at, _)| at).collect();
        for (index, offset) in offsets.into_iter().enumerate() {
            let literal = subterm(&self.cells, offset);
            if !literal[0].head.is_equality() || literal[0].head.is_positive() {
                continue;
            }
            let (left, right) = sides(literal);
            if !left[0].head.is_variable() && !right[0].head.is_variable() {
                continue;
            }
            let clauses = [&self.cells[..], &[]];
            let [s, t] = [offset + 1, offset + 1 + left.len()].map(|side| Position::new(0, side));
            self.work += self.cells.len() as Work;
            self.unifier.reset(variable_count(&self.cells));
            if let Ok(true) = self.unifier.unify(clauses, s, t)
                && self.unifier.instantiate(clauses, 0, &mut self.scratch).is_ok()
            {
                std::mem::swap(&mut self.cells, &mut self.scratch);
                let (offset, _) = literals_at(&self.cells).nth(index).expect("it has an instance");
                self.cut(offset, Rule::EqualityResolution, None);
                self.has_solved_for_variable = true;
                return true;
            }
        }
        false
    }

    /// Subsumption and subsumption resolution by units. Says whether the literal was cut.
    fn compare_with_units(&mut self, offset: usize, active: &ActiveSet) -> Result<bool, Redundant> {
        let head = self.cells[offset].head;
        for sign in [head, head.negated()] {
            let (found, rule) = if sign.is_positive_equality() {
                (self.unit_equating_sides(offset, active), Rule::SimplifyReflect)
            } else {
                (self.unit_generalising(offset, sign, active), Rule::SubsumptionResolution)
            };
            match found {
                Some(unit) if sign == head => return Err(self.redundant_by(unit)),
                Some(unit) => {
                    self.cut(offset, rule, Some(unit));
                    return Ok(true);
                }
                None => {}
            }
        }
        Ok(false)
    }

    /// A unit that generalises the literal at `offset`, were `head` its head.
    fn unit_generalising(
        &mut self,
        offset: usize,
        head: Head,
        active: &ActiveSet,
    ) -> Option<ClauseId> {
        let own = std::mem::replace(&mut self.cells[offset].head, head);
        let found =
            active.units.find(subterm(&self.cells, offset), &mut self.retrieval, |_, _| true);
        self.cells[offset].head = own;
        found.copied()
    }

    /// A unit equation that makes one side of the equation at `offset` the other in one step.
    fn unit_equating_sides(&mut self, offset: usize, active: &ActiveSet) -> Option<ClauseId> {
        // An oriented one would have rewritten it.
        if active.unoriented_equations == 0 {
            return None;
        }
        let literal = subterm(&self.cells, offset);
        let (mut head, (mut left, mut right)) = (literal[0].head.with_sign(true), sides(literal));
        loop {
            self.scratch.clear();
            push_equation(&mut self.scratch, head, left, right);
            if let Some(&unit) = active.units.find(&self.scratch, &mut self.retrieval, |_, _| true)
            {
                return Some(unit);
            }
            (left, right) = only_difference(left, right)?;
            let compound = [left, right].into_iter().find(|side| !side[0].head.is_variable())?;
            head = active.equality_for(compound);
        }
    }

    fn find_subsumption(&mut self, active: &ActiveSet) -> Option<(ClauseId, Subsumption)> {
        let features = Features::of(&self.cells);
        self.work += 2 * self.cells.len() as Work;
        let mut candidates = Vec::new();
        for literal in literals(&self.cells).filter(|_| !is_unit(&self.cells)) {
            self.scratch.clear();
            self.scratch.extend_from_slice(literal);
            for head in [literal[0].head, literal[0].head.negated()] {
                self.scratch[0].head = head;
                active.non_units.find(&self.scratch, &mut self.retrieval, |(id, theirs), _| {
                    candidates.extend(theirs.may_simplify(&features).then_some(*id));
                    false
                });
            }
        }
        self.work += 3 * candidates.len() as Work;
        candidates.sort_unstable();
        candidates.dedup();
        candidates.into_iter().find_map(|id| {
            let general = &active[id];
            Some((id, self.matcher.subsumption(general.cells(), general.variables, &self.cells)?))
        })
    }

    fn try_ground_joining(&mut self, active: &ActiveSet) -> Result<(), Redundant> {
        if !self.cells[0].head.is_positive_equality() {
            return Ok(());
        }
        let variables = renumber(&mut self.cells);
        let ActiveSet { rules, ordering, .. } = active;
        if !(2..=tunables().most_variables_to_join).contains(&variables)
            || !self.rewriter.is_ground_joinable(&self.cells, variables, rules, ordering)
        {
            return Ok(());
        }
        for step in std::mem::take(&mut self.rewriter.steps) {
            self.redundant_by(step.by);
        }
        Err(Redundant)
    }
}

/// The one pair of arguments in which two applications of a function differ.
fn only_difference<'t>(left: &'t Term, right: &'t Term) -> Option<(&'t Term, &'t Term)> {
    if left[0].head != right[0].head {
        return None;
    }
    let mut differences = arguments(left).zip(arguments(right)).filter(|(one, other)| one != other);
    differences.next().filter(|_| differences.next().is_none())
}
