//! Discharges an [`Obligation`], by the cheapest of these means that succeeds:
//!
//! 1. The conclusion, rewritten or as it stands, is a tautology or is subsumed.
//! 2. Its denial contradicts admitted instances, by [`closure`](super::closure).
//! 3. One of those holds in each order of its variables (Martin and Nipkow, Ordered rewriting and
//!    confluence, 1990).
//!
//! Each clause that is made from the conclusion here is at most as large, and false in the model if
//! the conclusion is. So an instance that is at most as large as such a clause may be used.

use super::clauses::{Clause, ClauseBase};
use super::closure::refutes_denial;
use super::obligation::{Descent, Obligation};
use super::ordering::is_same;
use super::rewriting::{NormalForms, Rewriter};
use super::terms::{Bank, Bindings, Literal, unbound};
use crate::logic::{TermId, descend};
use crate::stop::{Stop, Stopped};

/// The most effort for one obligation, in steps of matching. It is enough for the 47,293 orders of
/// seven variables.
const PATIENCE: u64 = 3_000_000;
const EFFORT_PER_CASE: u64 = 50;

/// The most pairs of literals that are matched in one test for subsumption.
const MOST_MATCHES: u32 = 100_000;

/// So many terms are left behind before they are freed.
const MOST_GARBAGE: usize = 500_000;

pub struct RedundancyProver<'a> {
    pub bank: Bank<'a>,
    /// The terms of the clauses alone.
    clean_bank: Bank<'a>,
    base: &'a ClauseBase,
    /// Those that assume nothing about variables.
    normal_forms: NormalForms,
    patience: u64,
    stop: &'a Stop,
}

impl<'a> RedundancyProver<'a> {
    pub fn new(bank: Bank<'a>, base: &'a ClauseBase, stop: &'a Stop) -> Self {
        let normal_forms = NormalForms::default();
        RedundancyProver { clean_bank: bank.clone(), bank, base, normal_forms, patience: 0, stop }
    }

    /// May forget every term that is not in one of the clauses.
    pub fn collect_garbage(&mut self) {
        if self.bank.count() > self.clean_bank.count() + MOST_GARBAGE {
            self.bank = self.clean_bank.clone();
            self.normal_forms.clear();
        }
    }

    pub fn discharge(&mut self, obligation: &Obligation) -> Result<bool, Stopped> {
        self.patience = PATIENCE;
        let is_shown = self.simplifies_away(obligation)
            || refutes_denial(&mut self.bank, self.base, obligation, &mut self.patience)
            || self.holds_by_cases(obligation) == Some(true);
        self.stop.check()?;
        Ok(is_shown)
    }

    /// Puts one more variable at each place in the chain, and equal to each variable there. `None`
    /// if all are in the chain already.
    fn holds_by_cases(&mut self, obligation: &Obligation) -> Option<bool> {
        let sides = obligation.conclusion.iter().flat_map(|literal| literal.sides());
        let is_unranked =
            |term: &TermId| self.bank.is_variable(*term) && !obligation.chain.contains(term);
        let variable = self.bank.subterms(sides).into_iter().find(is_unranked)?;
        let mut cases = Vec::new();
        for place in 0..=obligation.chain.len() {
            let mut case = obligation.clone();
            case.chain.insert(place, variable);
            cases.push(case);
        }
        for &ranked in &obligation.chain {
            if self.bank.sort(ranked) == self.bank.sort(variable) {
                cases.push(obligation.identifying(&mut self.bank, variable, ranked));
            }
        }
        Some(cases.iter().all(|case| descend(|| self.holds_in_case(case))))
    }

    fn holds_in_case(&mut self, case: &Obligation) -> bool {
        if self.patience < EFFORT_PER_CASE || self.stop.is_raised() {
            return false;
        }
        self.patience -= EFFORT_PER_CASE;
        case.is_vacuous(&self.bank)
            || self.simplifies_away(case)
            || (self.holds_by_cases(case)).unwrap_or_else(|| {
                refutes_denial(&mut self.bank, self.base, case, &mut self.patience)
            })
    }

    fn simplifies_away(&mut self, obligation: &Obligation) -> bool {
        let mut of_this_case = NormalForms::default();
        let chain = &obligation.chain[..];
        let known = if chain.len() < 2 { &mut self.normal_forms } else { &mut of_this_case };
        let (base, stop) = (self.base, self.stop);
        let mut rewriter = Rewriter { bank: &mut self.bank, base, chain, known, stop };

        // No rule of the model has a reducible term inside its left side (Kapur, Musser and
        // Narendran's prime superpositions). The instance that reduces one is small, and so true.
        if let Some(Descent { greater, .. }) = obligation.rule
            && rewriter.with_normal_arguments(greater) != greater
        {
            return true;
        }
        let mut variants = vec![obligation.conclusion.clone()];
        if let Some(Descent { greater, smaller }) = obligation.rule {
            // The conclusion of simultaneous superposition.
            let mut replace = |side| rewriter.bank.replace_all(side, greater, smaller);
            let all: Vec<Literal> = variants[0].iter().map(|it| it.map(&mut replace)).collect();
            if all != variants[0] && !rewriter.bank.has_too_large_term(&all) {
                variants.insert(0, all);
            }
        }
        variants.iter().any(|variant| {
            let normal = normalized(&mut rewriter, obligation, variant);
            is_covered(rewriter.bank, base, &normal)
                || (normal != *variant && is_covered(rewriter.bank, base, variant))
        })
    }
}

/// `clause` in normal form, without repeated literals and those of the form `t ≠ t`.
fn normalized(
    rewriter: &mut Rewriter,
    obligation: &Obligation,
    clause: &[Literal],
) -> Vec<Literal> {
    let mut result: Vec<Literal> = Vec::new();
    for &literal in clause {
        let normal = literal.map(|side| {
            // An instance `side = r` is below a negative literal of `side`, but maybe not a positive.
            let inner = rewriter.with_normal_arguments(side);
            if !literal.positive || inner != side {
                return rewriter.normal_form(inner);
            }
            let is_admitted =
                |bank: &Bank, r| obligation.admits(bank, &[Literal::equation(side, r)]);
            rewriter.reduct(side, is_admitted).map_or(side, |reduct| rewriter.normal_form(reduct))
        });
        let is_false = !normal.positive && normal.left == normal.right;
        if !is_false && !result.iter().any(|&earlier| is_same(earlier, normal)) {
            result.push(normal);
        }
    }
    result
}

/// Whether `clause` is a tautology, or follows from instances that are no larger.
fn is_covered(bank: &Bank, base: &ClauseBase, clause: &[Literal]) -> bool {
    let is_true = |literal: &Literal| {
        let denial = Literal { positive: false, ..*literal };
        clause.iter().any(|&other| is_same(other, denial))
            || are_equated(bank, base, literal.left, literal.right)
    };
    clause.iter().filter(|literal| literal.positive).any(is_true) || is_subsumed(bank, base, clause)
}

/// Whether the terms differ only in places where they are the two sides of a unit equation.
fn are_equated(bank: &Bank, base: &ClauseBase, one: TermId, other: TermId) -> bool {
    let is_instance = |one, other| {
        base.rules.generalisations(bank, one).iter().any(|rule| {
            let mut bindings = unbound(rule.variables);
            bank.matches(rule.left, one, &mut bindings)
                && bank.matches(rule.right, other, &mut bindings)
        })
    };
    let mut pairs = bank.args(one).iter().zip(bank.args(other));
    one == other
        || is_instance(one, other)
        || is_instance(other, one)
        || (bank.head(one).is_some()
            && bank.head(one) == bank.head(other)
            && descend(|| pairs.all(|(&one, &other)| are_equated(bank, base, one, other))))
}

/// Whether an instance of some clause is a part of `clause`, as a multiset.
fn is_subsumed(bank: &Bank, base: &ClauseBase, clause: &[Literal]) -> bool {
    let sides = clause.iter().flat_map(|literal| literal.sides());
    let mut candidates: Vec<usize> =
        sides.flat_map(|side| base.subsumers.generalisations(bank, side)).copied().collect();
    candidates.sort_unstable();
    candidates.dedup();
    candidates.into_iter().any(|candidate| {
        let Clause { literals, variables, .. } = &base.clauses[candidate];
        literals.len() <= clause.len()
            && embeds(bank, literals, &mut clause.to_vec(), &unbound(*variables), &mut {
                MOST_MATCHES
            })
    })
}

/// Whether each of `patterns` matches a literal of its own among `targets`, which it may reorder.
fn embeds(
    bank: &Bank,
    patterns: &[Literal],
    targets: &mut [Literal],
    bindings: &Bindings,
    patience: &mut u32,
) -> bool {
    let Some((pattern, rest)) = patterns.split_first() else { return true };
    for position in 0..targets.len() {
        for target in targets[position].both_ways() {
            if target.positive != pattern.positive || *patience == 0 {
                continue;
            }
            *patience -= 1;
            let mut bindings = bindings.clone();
            if bank.matches(pattern.left, target.left, &mut bindings)
                && bank.matches(pattern.right, target.right, &mut bindings)
            {
                targets.swap(0, position);
                if descend(|| embeds(bank, rest, &mut targets[1..], &bindings, patience)) {
                    return true;
                }
                targets.swap(0, position);
            }
        }
    }
    false
}
