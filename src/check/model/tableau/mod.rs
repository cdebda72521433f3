//! Decides goals by cases, where their variables range over datatypes, arrays or bit-vectors, or
//! are passed to recursive functions.
//!
//! The unbound variables become unknowns. A branch is a conjunction, which is simplified, and split
//! on an atom until only literals are left. Those may contradict arithmetic. If not, the branch
//! learns more about its expressions, for a fixed number of phases. It is refuted once a conjunct
//! is false, and met once guesses for its unknowns leave no conjunct. Anything else is undecided.

mod bits;
mod branch;
mod expand;
mod expression;
mod induction;
mod linear;
mod simplify;

use self::branch::Branch;
use self::expression::Scope;
pub use self::expression::{Expr, Expressions, Head, Images};
use self::linear::leaves;
use super::Halt;
use super::evaluator::{Evaluator, SignedFormula};
use crate::answer::model::Element;
use crate::logic::{Op, SortId, SortKind, TermId, TheoryOp, descend};

/// The most fuel for one attempt, so that a hopeless formula leaves some for the others.
const FUEL_PER_ATTEMPT: u64 = 400_000;
/// The most recursive calls that one branch unfolds.
const MAX_UNFOLDINGS: u32 = 10;
/// How many earlier results of induction help with a goal, and how many variables each may have.
const MAX_LEMMAS: usize = 3;
const MAX_LEMMA_VARIABLES: usize = 2;
/// How many values one attempt may guess, in all and for one unknown.
const MAX_GUESSES: u32 = 100;
const GUESSES_PER_UNKNOWN: u64 = 4;

#[derive(Clone, Copy)]
enum Phase {
    Equate,
    Expand,
    Instantiate,
}

/// A branch goes through these phases, for this many rounds.
const PHASES: [Phase; 3] = [Phase::Equate, Phase::Expand, Phase::Instantiate];
const ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Refuted,
    Met,
    Open,
}

impl Evaluator<'_> {
    /// Whether some values of `variables`, which are all that is unbound, meet all the goals.
    pub fn can_meet_by_cases(
        &mut self,
        variables: &[TermId],
        goals: &[SignedFormula],
    ) -> Result<bool, Halt> {
        // Within an inductive call, its own atom is assumed false, which a true lemma may contradict.
        let may_use_lemmas = self.open_inductive_calls == 0;
        let (terms, mut arena) = (self.terms, Expressions::new(self));
        let unknowns: Vec<Expr> =
            variables.iter().map(|&it| arena.unknown(terms.sort(it))).collect();
        let mut scope = Scope::new(variables.iter().copied().zip(unknowns.iter().copied()));
        let mut conjuncts = Vec::new();
        for &(formula, wanted) in goals {
            let formula = arena.translate(formula, &mut scope)?;
            conjuncts.push(arena.signed(formula, wanted));
        }
        let goal = arena.junction(Op::And, &conjuncts);
        if arena.refutes(vec![goal])? {
            return Ok(false);
        }
        let lemmas = if may_use_lemmas { arena.lemmas()? } else { Vec::new() };
        if !lemmas.is_empty() && arena.refutes([&lemmas[..], &[goal]].concat())? {
            return Ok(false);
        }
        if arena.refutes_by_induction(goal, &unknowns, &lemmas)? {
            self.note_lemma(variables, goals);
            return Ok(false);
        }
        match arena.attempt(vec![goal], MAX_GUESSES)? {
            Outcome::Open => Err(Halt::Undecided),
            outcome => Ok(outcome == Outcome::Met),
        }
    }

    /// Keeps goals that cannot be met, unless that rests on the values of further variables.
    fn note_lemma(&mut self, variables: &[TermId], goals: &[SignedFormula]) {
        let free = self.free.of_all(self.terms, goals.iter().map(|&(formula, _)| formula));
        if self.open_calls == 0
            && free.len() <= MAX_LEMMA_VARIABLES
            && free.iter().all(|it| variables.contains(it))
        {
            self.lemmas.push(goals.into());
        }
    }
}

impl Expressions<'_, '_> {
    /// Whether the tableau shows that no values of the unknowns make all `conjuncts` true.
    pub fn refutes(&mut self, conjuncts: Vec<Expr>) -> Result<bool, Halt> {
        Ok(self.attempt(conjuncts, 0)? == Outcome::Refuted)
    }

    /// The latest results of induction, as universal formulas.
    fn lemmas(&mut self) -> Result<Vec<Expr>, Halt> {
        let latest = Vec::from_iter(self.evaluator.lemmas.iter().rev().take(MAX_LEMMAS).cloned());
        latest.iter().map(|goals| self.universal_denial(goals)).collect()
    }

    fn attempt(&mut self, conjuncts: Vec<Expr>, guesses: u32) -> Result<Outcome, Halt> {
        let kept_back = self.evaluator.fuel.left.saturating_sub(FUEL_PER_ATTEMPT);
        self.evaluator.fuel.left -= kept_back;
        let outcome = Tableau { arena: self, guesses }.search(Branch::of(conjuncts));
        self.evaluator.fuel.left += kept_back;
        match outcome {
            Err(Halt::Undecided) if kept_back > 0 && !self.evaluator.has_failed_call => {
                Ok(Outcome::Open)
            }
            outcome => outcome,
        }
    }
}

struct Tableau<'t, 'e, 'a> {
    arena: &'t mut Expressions<'e, 'a>,
    /// How many are left. Without any, the first open branch ends the search.
    guesses: u32,
}

impl Tableau<'_, '_, '_> {
    fn search(&mut self, mut branch: Branch) -> Result<Outcome, Halt> {
        let arena = &mut *self.arena;
        if !arena.propagate(&mut branch)?
            || arena.refutes_comparisons(&branch.conjuncts)?
            || arena.refutes_bits(&branch.conjuncts)?
        {
            return Ok(Outcome::Refuted);
        }
        if branch.conjuncts.is_empty() {
            return Ok(Outcome::Met);
        }
        let Some(cases) = self.cases(&mut branch)? else { return self.guess(&branch) };
        let mut outcome = Outcome::Refuted;
        for case in cases {
            let child = self.arena.assume(&branch, case)?;
            match descend(|| self.search(child))? {
                Outcome::Refuted => {}
                Outcome::Open if self.guesses > 0 => outcome = Outcome::Open,
                last => return Ok(last),
            }
        }
        Ok(outcome)
    }

    /// Formulas of which one can be met together with the branch, if the branch can.
    fn cases(&mut self, branch: &mut Branch) -> Result<Option<Vec<Expr>>, Halt> {
        let arena = &mut *self.arena;
        if let Some(atom) = branch.conjuncts.iter().find_map(|&it| arena.question(it)) {
            return match arena.head(atom) {
                Head::Apply(Op::Theory(TheoryOp::Is(_))) => arena.expansion(atom),
                _ => Ok(Some(vec![atom, arena.not(atom)])),
            };
        }
        loop {
            while let Some(expr) = branch.agenda.pop() {
                let is_call = arena.symbol(expr).is_some_and(|it| arena.evaluator.is_recursive(it));
                let is_affordable = !is_call || branch.unfoldings < MAX_UNFOLDINGS;
                if is_affordable
                    && !branch.expanded.contains(&expr)
                    && let Some(cases) = arena.expansion(expr)?
                {
                    branch.expanded.push(expr);
                    branch.unfoldings += u32::from(is_call);
                    return Ok(Some(cases));
                }
            }
            if branch.phase == ROUNDS * PHASES.len() {
                return self.last_cases(branch);
            }
            let consequences = match PHASES[branch.phase % PHASES.len()] {
                Phase::Equate => arena.implied_equations(&branch.conjuncts)?,
                Phase::Instantiate => arena.instances(branch)?,
                Phase::Expand => {
                    branch.agenda = arena.agenda(branch)?;
                    Vec::new()
                }
            };
            branch.phase += 1;
            if !consequences.is_empty() {
                return Ok(Some(vec![arena.junction(Op::And, &consequences)]));
            }
        }
    }

    /// The splits that come after all phases: on the order of numbers that differ, and on the
    /// values of a small sort. A universal without unknowns is decided by a search of its own.
    fn last_cases(&mut self, branch: &mut Branch) -> Result<Option<Vec<Expr>>, Halt> {
        for (position, conjunct) in branch.conjuncts.clone().into_iter().enumerate() {
            let arena = &mut *self.arena;
            let (atom, holds) = arena.atom(conjunct);
            if let (Head::Apply(Op::Equal), false, Some(_)) =
                (arena.head(atom), holds, arena.compared(atom))
            {
                let [sum, zero] = arena.operands(atom)[..] else { unreachable!("it is binary") };
                let bounds = [arena.less_equal(sum, zero)?, arena.less_equal(zero, sum)?];
                branch.conjuncts.remove(position);
                return Ok(Some(bounds.map(|bound| arena.not(bound)).into()));
            }
            if matches!(arena.head(conjunct), Head::Forall(_))
                && !arena.subexpressions(&[conjunct])?.iter().any(|&it| arena.is_unknown(it))
            {
                let denial = Branch::of(vec![arena.not(conjunct)]);
                let outcome = descend(|| self.search(denial))?;
                if outcome != Outcome::Open {
                    branch.conjuncts.remove(position);
                    return Ok(Some(vec![Expr::truth(outcome == Outcome::Refuted)]));
                }
            }
        }
        let arena = &mut *self.arena;
        for expr in arena.subexpressions(&branch.conjuncts)? {
            let sort = arena.sort(expr);
            if let (true, Some(count)) = (arena.is_unknown(expr), arena.evaluator.small_count(sort))
            {
                let case = |position| {
                    let element = arena.evaluator.nth(sort, position);
                    let value = arena.value(sort, element);
                    arena.equal(expr, value)
                };
                return (0..count).map(case).collect::<Result<_, _>>().map(Some);
            }
        }
        Ok(None)
    }

    /// Tries some values for an unknown. If none of them meets the branch, nothing follows.
    fn guess(&mut self, branch: &Branch) -> Result<Outcome, Halt> {
        let mut expressions = self.arena.subexpressions(&branch.conjuncts)?.into_iter();
        let unknown = expressions.find(|&expr| self.arena.is_unknown(expr));
        let Some(unknown) = unknown.filter(|_| self.guesses > 0) else { return Ok(Outcome::Open) };
        self.guesses -= 1;
        let sort = self.arena.sort(unknown);
        for element in self.promising_values(unknown, sort, branch)? {
            if self.guesses == 0 {
                break;
            }
            self.guesses -= 1;
            let value = self.arena.value(sort, element);
            let guess = self.arena.equal(unknown, value)?;
            let child = self.arena.assume(branch, guess)?;
            if descend(|| self.search(child))? == Outcome::Met {
                return Ok(Outcome::Met);
            }
        }
        Ok(Outcome::Open)
    }

    /// Those at and beside the bounds that the branch puts on `unknown`, and the first of its sort.
    fn promising_values(
        &mut self,
        unknown: Expr,
        sort: SortId,
        branch: &Branch,
    ) -> Result<Vec<Element>, Halt> {
        let arena = &mut *self.arena;
        let mut numbers = Vec::from_iter(arena.bits_of_solution(unknown, &branch.conjuncts)?);
        for &conjunct in &branch.conjuncts {
            let Some(compared) = arena.compared(arena.atom(conjunct).0) else { continue };
            let sum = arena.sum(compared);
            if let Some((_, slope)) = leaves(&sum).find(|&(leaf, _)| leaf == unknown) {
                let mut root = -&(&sum.constant / slope);
                if *arena.signature.kind(sort) == SortKind::Int {
                    root = root.floor();
                }
                numbers.extend([0, 1, -1].map(|step| &root + &step.into()));
            }
        }
        let mut elements: Vec<Element> =
            numbers.into_iter().map(|it| arena.evaluator.universe.of_number(sort, it)).collect();
        let count = arena.evaluator.universe.count(sort).unwrap_or(u64::MAX);
        elements
            .extend((0..count.min(GUESSES_PER_UNKNOWN)).map(|it| arena.evaluator.nth(sort, it)));
        let mut seen = std::collections::BTreeSet::new();
        elements.retain(|&element| seen.insert(element));
        Ok(elements)
    }
}
