//! Ordered rewriting with the unit equations: an instance `l = r` rewrites `l` to `r` if `l > r`.

use rustc_hash::FxHashMap;

use super::clauses::{ClauseBase, Rule};
use super::ordering::Order;
use super::terms::{Bank, Bindings, unbound};
use crate::logic::{Op, TermId, descend};
use crate::stop::Stop;

/// The most steps towards one normal form. A term that is left reducible proves less, and nothing wrong.
const MOST_STEPS: u32 = 100_000;

pub type NormalForms = FxHashMap<TermId, TermId>;

pub struct Rewriter<'r, 'a> {
    pub bank: &'r mut Bank<'a>,
    pub base: &'r ClauseBase,
    /// These variables are assumed to ascend.
    pub chain: &'r [TermId],
    /// What is known under that assumption.
    pub known: &'r mut NormalForms,
    pub stop: &'r Stop,
}

impl Rewriter<'_, '_> {
    /// It uses only instances whose greater side is at most `term`.
    pub fn normal_form(&mut self, term: TermId) -> TermId {
        self.normalize(term, &mut { MOST_STEPS })
    }

    /// It uses only instances whose sides are both smaller than `term`.
    pub fn with_normal_arguments(&mut self, term: TermId) -> TermId {
        self.normalize_arguments(term, &mut { MOST_STEPS })
    }

    fn normalize(&mut self, term: TermId, steps: &mut u32) -> TermId {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let mut normal = self.normalize_arguments(term, steps);
        if *steps > 0
            && !self.stop.is_raised()
            && let Some(reduct) = self.reduct(normal, |_, _| true)
        {
            *steps -= 1;
            normal = descend(|| self.normalize(reduct, steps));
        }
        self.known.insert(term, normal);
        normal
    }

    fn normalize_arguments(&mut self, term: TermId, steps: &mut u32) -> TermId {
        let mut args = self.bank.owned_args(term);
        for arg in &mut args {
            *arg = descend(|| self.normalize(*arg, steps));
        }
        let rebuilt = self.bank.with_args(term, &args);
        if self.bank.is_too_large(rebuilt) { term } else { rebuilt }
    }

    /// The first result of a step at the top of `term` that the caller `accepts`.
    pub fn reduct(
        &mut self,
        term: TermId,
        accepts: impl Fn(&Bank, TermId) -> bool,
    ) -> Option<TermId> {
        for &Rule { left, right, variables, is_oriented } in
            self.base.rules.generalisations(self.bank, term)
        {
            let mut bindings = unbound(variables);
            if !self.bank.matches(left, term, &mut bindings) {
                continue;
            }
            if !is_oriented {
                bind_to_constants(self.bank, self.base, right, &mut bindings);
            }
            if let Some(reduct) = self.bank.instance(right, &bindings)
                && !self.bank.is_too_large(reduct)
                && (is_oriented
                    || Order { bank: self.bank, chain: self.chain }.greater(term, reduct))
                && accepts(self.bank, reduct)
            {
                return Some(reduct);
            }
        }
        None
    }
}

/// Binds each variable of `pattern` that is still free to the least constant of its sort.
pub fn bind_to_constants(bank: &Bank, base: &ClauseBase, pattern: TermId, bindings: &mut Bindings) {
    if bindings.iter().all(Option::is_some) {
        return;
    }
    for term in bank.subterms([pattern]) {
        if let Op::Var(number) = bank.op(term) {
            let binding = &mut bindings[number as usize];
            *binding = binding.or(base.least_constants.get(&bank.sort(term)).copied());
        }
    }
}
