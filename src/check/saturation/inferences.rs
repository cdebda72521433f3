//! The inferences of the superposition calculus. The main premise stands last.
//!
//! ```text
//! superposition        l = r ∨ D,  s[u] ⋈ t ∨ C   ⊢  (s[r] ⋈ t ∨ C ∨ D)σ       σ = mgu(l, u)
//! equality resolution  s ≠ t ∨ C                  ⊢  Cσ                        σ = mgu(s, t)
//! equality factoring   s = t ∨ s' = t' ∨ C        ⊢  (t ≠ t' ∨ s' = t' ∨ C)σ   σ = mgu(s, s')
//! ```
//!
//! The literal of `s` is selected, or nothing is and it is maximal; strictly so, if it is positive
//! and superposed into. `u` is no variable, `s > t` except in resolution, and `l > r`. The side premise
//! is the smaller, has nothing selected, and `l = r` is strictly maximal in it.
//!
//! An inference is left out only if one of these conditions fails in all its ground instances.

use rustc_hash::FxHashMap;

use super::Rejection;
use super::clauses::{Clause, ClauseBase, Direction};
use super::obligation::{Descent, Obligation};
use super::ordering::Order;
use super::terms::{Bank, Literal, TOP, Unifier};
use crate::logic::TermId;
use crate::stop::Stop;

pub struct Inference {
    pub rule: &'static str,
    pub side: Option<usize>,
    pub obligation: Obligation,
}

/// A literal of the main premise, with `s` on its left or on its right.
#[derive(Clone, Copy)]
struct Focus<'a> {
    clause: &'a Clause,
    position: usize,
    is_reversed: bool,
}

impl Focus<'_> {
    /// The literal, with `s` on its left, in an instance of the clause.
    fn literal(self, instance: &[Literal]) -> Literal {
        instance[self.position].both_ways()[usize::from(self.is_reversed)]
    }

    fn may_be_eligible(self, order: Order, instance: &[Literal]) -> bool {
        match self.clause.selected {
            Some(selected) => selected == self.position,
            None => order.may_be_maximal(instance, self.position),
        }
    }
}

pub fn with_main_premise(
    bank: &mut Bank,
    base: &ClauseBase,
    main: usize,
    stop: &Stop,
) -> Result<Vec<Inference>, Rejection> {
    let clause = &base.clauses[main];
    let mut found = Vec::new();
    for position in 0..clause.literals.len() {
        let focus = Focus { clause, position, is_reversed: false };
        if !focus.may_be_eligible(Order::new(bank), &clause.literals) {
            continue;
        }
        found.extend(equality_resolution(bank, focus)?);
        for focus in [focus, Focus { is_reversed: true, ..focus }] {
            let Literal { left, right, .. } = focus.literal(&clause.literals);
            if Order::new(bank).at_least(right, left) {
                continue;
            }
            for other in (0..clause.literals.len()).filter(|&other| other != position) {
                for is_reversed in [false, true] {
                    let other = Focus { clause, position: other, is_reversed };
                    found.extend(equality_factoring(bank, focus, other)?);
                }
            }
            for subterm in bank.subterms([left]) {
                if bank.is_variable(subterm) {
                    continue;
                }
                for &from in base.side_premises.unifiable(bank, subterm) {
                    stop.check()?;
                    found.extend(superposition(bank, base, from, focus, subterm)?);
                }
            }
        }
    }
    Ok(found)
}

fn instantiate(
    bank: &mut Bank,
    literals: &[Literal],
    unifier: &Unifier,
) -> Result<Vec<Literal>, Rejection> {
    let mut images = FxHashMap::default();
    let image = |literal: &Literal| literal.map(|side| bank.substitute(side, unifier, &mut images));
    let instance: Vec<Literal> = literals.iter().map(image).collect();
    if bank.has_too_large_term(&instance) { Err(Rejection::TooLarge) } else { Ok(instance) }
}

fn without(literals: &[Literal], position: usize) -> Vec<Literal> {
    [&literals[..position], &literals[position + 1..]].concat()
}

fn equality_resolution(bank: &mut Bank, focus: Focus) -> Result<Option<Inference>, Rejection> {
    let Literal { left, right, positive } = focus.literal(&focus.clause.literals);
    let Some(unifier) = bank.unify(left, right).filter(|_| !positive) else { return Ok(None) };
    let premise = instantiate(bank, &focus.clause.literals, &unifier)?;
    if !focus.may_be_eligible(Order::new(bank), &premise) {
        return Ok(None);
    }
    let conclusion = without(&premise, focus.position);
    let obligation = Obligation { premise: Some(premise), ..Obligation::to_imply(conclusion) };
    Ok(Some(Inference { rule: "equality resolution", side: None, obligation }))
}

fn equality_factoring(
    bank: &mut Bank,
    focus: Focus,
    other: Focus,
) -> Result<Option<Inference>, Rejection> {
    let [first, second] = [focus, other].map(|it| it.literal(&focus.clause.literals));
    if !first.positive || !second.positive {
        return Ok(None);
    }
    let Some(unifier) = bank.unify(first.left, second.left) else { return Ok(None) };
    let premise = instantiate(bank, &focus.clause.literals, &unifier)?;
    let [first, second] = [focus, other].map(|it| it.literal(&premise));
    let order = Order::new(bank);
    if order.at_least(first.right, first.left) || !focus.may_be_eligible(order, &premise) {
        return Ok(None);
    }
    // As `s = t` is maximal, `t' ≤ t < s`. So the new literal is the smaller.
    let mut conclusion = premise.clone();
    conclusion[focus.position] =
        Literal { left: first.right, right: second.right, positive: false };
    let descents = [first, second].map(|it| Descent { greater: it.left, smaller: it.right }).into();
    let obligation =
        Obligation { premise: Some(premise), descents, ..Obligation::to_imply(conclusion) };
    Ok(Some(Inference { rule: "factoring", side: None, obligation }))
}

/// If `subterm` occurs several times in `s`, replacing any one occurrence gives a conclusion that is
/// false in the model and smaller than the premise. So one of them stands for all.
fn superposition(
    bank: &mut Bank,
    base: &ClauseBase,
    from: Direction,
    into: Focus,
    subterm: TermId,
) -> Result<Option<Inference>, Rejection> {
    let renamed = &base.clauses[from.clause].renamed;
    let equation =
        |side: &[Literal]| side[from.position].both_ways()[usize::from(from.is_reversed)];
    let is_resolution = equation(renamed).right == TOP;
    if is_resolution && into.clause.literals[into.position].positive {
        // The conclusion has the literal `⊤ = ⊤`.
        return Ok(None);
    }
    let Some(unifier) = bank.unify(equation(renamed).left, subterm) else { return Ok(None) };
    let side = instantiate(bank, renamed, &unifier)?;
    let premise = instantiate(bank, &into.clause.literals, &unifier)?;
    let (rule, target, order) = (equation(&side), into.literal(&premise), Order::new(bank));
    if order.at_least(rule.right, rule.left)
        || order.at_least(target.right, target.left)
        || !order.may_be_strictly_maximal(&side, from.position)
        || !into.may_be_eligible(order, &premise)
        || (target.positive && !order.may_be_strictly_maximal(&premise, into.position))
        || order.at_least_clause(&side, &premise)
    {
        return Ok(None);
    }

    let rewritten =
        bank.replace_first(target.left, rule.left, rule.right).expect("it is a subterm");
    let mut conclusion = premise.clone();
    conclusion[into.position] = Literal { left: rewritten, ..target };
    conclusion.extend(without(&side, from.position));
    if bank.has_too_large_term(&conclusion) {
        return Err(Rejection::TooLarge);
    }
    let rule = Descent { greater: rule.left, smaller: rule.right };
    let below_target = |smaller| Descent { greater: target.left, smaller };
    let obligation = Obligation {
        conclusion,
        premise: Some(premise),
        descents: vec![below_target(rewritten), below_target(target.right), rule],
        rule: Some(rule),
        chain: Vec::new(),
    };
    let rule = if is_resolution { "resolution" } else { "superposition" };
    Ok(Some(Inference { rule, side: Some(from.clause), obligation }))
}
