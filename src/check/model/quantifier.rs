//! Decides a quantified formula by searching for a witness or a counterexample.
//!
//! The body becomes a list of goals: subformulas, each with the truth value that it must take. The
//! search binds only variables that some goal is stuck on, drops a goal once it is met, treats goals
//! that share no unbound variable apart, and remembers answers by the values of the free variables.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Halt;
use super::evaluator::Partial::{Known, Needs};
use super::evaluator::{Evaluator, Goals, MemoKey, Partial, SignedFormula};
use crate::answer::model::Element;
use crate::logic::{Op, TermId, Terms, descend};

/// Past this many, the remembered answers are dropped.
const MAX_ANSWERS: usize = 500_000;

/// Open goals that are linked by their unbound variables.
struct GoalComponent {
    goals: Goals,
    unbound: SmallVec<[TermId; 8]>,
    /// The fewest unbound variables that a goal has, and the variable that this goal needs first.
    next: (usize, TermId),
}

/// Takes `goal` apart into goals that must all be met.
pub fn all_parts(terms: &Terms, goal: SignedFormula) -> Goals {
    parts(terms, goal, true)
}

/// Takes `goal` apart into goals of which one must be met.
fn alternatives(terms: &Terms, goal: SignedFormula) -> Goals {
    parts(terms, goal, false)
}

/// Takes `goal` apart into goals that must `all` be met, or else into goals of which one must be.
fn parts(terms: &Terms, goal: SignedFormula, all: bool) -> Goals {
    let (mut parts, mut seen, mut stack) = (Goals::new(), FxHashSet::default(), vec![goal]);
    while let Some(goal @ (term, wanted)) = stack.pop() {
        match terms.op(term) {
            _ if !seen.insert(goal) => {}
            Op::Not => stack.push((terms.args(term)[0], !wanted)),
            op @ (Op::And | Op::Or) if ((op == Op::And) == wanted) == all => {
                stack.extend(terms.args(term).iter().rev().map(|&arg| (arg, wanted)));
            }
            _ => parts.push(goal),
        }
    }
    parts
}

impl Evaluator<'_> {
    pub fn quantified(&mut self, formula: TermId) -> Result<Partial, Halt> {
        let terms = self.terms;
        let free = self.free.of(terms, formula);
        if let Some(&unbound) = free.iter().find(|&&variable| self.assignment[variable].is_none()) {
            return Ok(Needs(unbound));
        }
        let truth = self.remembered(&[(formula, true)], |this| {
            let (mut variables, mut body) = (Vec::new(), formula);
            while terms.op(body) == terms.op(formula) {
                variables.extend(terms.binder(body).0);
                body = terms.binder(body).1;
            }
            let unbound: Vec<_> = variables.into_iter().map(|variable| (variable, None)).collect();
            let wanted = terms.op(formula) == Op::Exists;
            let goals = all_parts(terms, (body, wanted));
            let found = this.with_bindings(&unbound, |this| this.can_meet(&goals))?;
            Ok(found == wanted)
        })?;
        Ok(Known(truth.into()))
    }

    fn remembered(
        &mut self,
        goals: &[SignedFormula],
        decide: impl FnOnce(&mut Self) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let mut key = MemoKey { goals: goals.into(), values: SmallVec::new() };
        for &(term, _) in goals {
            key.values.extend(self.free.of(self.terms, term).iter().map(|&v| self.assignment[v]));
        }
        if let Some(&answer) = self.answers.get(&key) {
            return Ok(answer);
        }
        let answer = decide(self)?;
        if self.answers.len() == MAX_ANSWERS {
            self.answers.clear();
        }
        self.answers.insert(key, answer);
        Ok(answer)
    }

    /// Whether some values of the unbound variables meet all the goals.
    fn can_meet(&mut self, goals: &[SignedFormula]) -> Result<bool, Halt> {
        let mut open = SmallVec::<[(SignedFormula, TermId); 8]>::new();
        let mut postponed = None;
        for &goal @ (formula, wanted) in goals {
            match self.value(formula) {
                Ok(Known(truth)) if (truth == 1) == wanted => {}
                Ok(Known(_)) => return Ok(false),
                Ok(Needs(variable)) => open.push((goal, variable)),
                Err(halt) => self.postpone(halt, &mut postponed)?,
            }
        }
        for component in self.components(&open) {
            self.stop.check()?;
            let met = if component.unbound.len() == 1 {
                self.branch(&component)
            } else {
                self.remembered(&component.goals, |this| {
                    descend(|| this.split_or_branch(&component))
                })
            };
            match met {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(halt) => self.postpone(halt, &mut postponed)?,
            }
        }
        postponed.map_or(Ok(true), Err)
    }

    /// The open goals in independent components, those with the fewest variables first.
    fn components(&mut self, open: &[(SignedFormula, TermId)]) -> Vec<GoalComponent> {
        let mut components: Vec<GoalComponent> = Vec::new();
        for &(goal @ (formula, _), needed) in open {
            let free = self.free.of(self.terms, formula);
            let unbound: SmallVec<_> =
                free.iter().copied().filter(|&v| self.assignment[v].is_none()).collect();
            let is_linked = |component: &mut GoalComponent| {
                component.unbound.iter().any(|v| unbound.contains(v))
            };
            let mut merged = GoalComponent {
                goals: smallvec![],
                unbound: unbound.clone(),
                next: (unbound.len(), needed),
            };
            for mut linked in components.extract_if(.., is_linked) {
                if merged.goals.len() < linked.goals.len() {
                    std::mem::swap(&mut merged.goals, &mut linked.goals);
                }
                merged.goals.extend(linked.goals);
                merged.unbound.extend(linked.unbound.into_iter().filter(|v| !unbound.contains(v)));
                merged.next = merged.next.min(linked.next);
            }
            merged.goals.push(goal);
            components.push(merged);
        }
        components.sort_by_key(|component| component.unbound.len());
        components
    }

    /// A single disjunction is split into its cases, so that each binds only its own variables.
    fn split_or_branch(&mut self, component: &GoalComponent) -> Result<bool, Halt> {
        let [goal] = component.goals[..] else { return self.branch(component) };
        let cases = alternatives(self.terms, goal);
        if cases.len() < 2 {
            return self.branch(component);
        }
        self.meets_any(cases, |this, case| this.can_meet(&all_parts(this.terms, case)))
    }

    /// Whether `is_met` holds of some case. An open cell matters only if no case is met without it.
    fn meets_any<T>(
        &mut self,
        cases: impl IntoIterator<Item = T>,
        is_met: impl Fn(&mut Self, T) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let mut postponed = None;
        for case in cases {
            match is_met(self, case) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(halt) => self.postpone(halt, &mut postponed)?,
            }
        }
        postponed.map_or(Ok(false), Err)
    }

    fn branch(&mut self, component: &GoalComponent) -> Result<bool, Halt> {
        let (_, variable) = component.next;
        if self.signature.theory_sorts.contains_key(&self.terms.sort(variable)) {
            return self.can_meet_in_theory(variable, &component.unbound, &component.goals);
        }
        let size = self.model.sizes[self.terms.sort(variable)];
        self.try_each(
            variable,
            size.into(),
            &component.goals,
            |_, position| Ok(position as Element),
        )
    }

    /// Whether the goals can be met with one of `count` values for `variable`.
    pub fn try_each(
        &mut self,
        variable: TermId,
        count: u64,
        goals: &[SignedFormula],
        value: impl Fn(&mut Self, u64) -> Result<Element, Halt>,
    ) -> Result<bool, Halt> {
        let met = self.meets_any(0..count, |this, position| {
            let element = value(this, position)?;
            this.assign(variable, Some(element));
            this.can_meet(goals)
        });
        self.assign(variable, None);
        met
    }
}
