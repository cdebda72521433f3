//! Negation normal form: conjunctions, disjunctions and quantifiers over literals.
//!
//! A ground formula counts as a literal. A subformula with quantifiers is named where it stands
//! inside an atom, or where spelling the graph out as a tree would copy it too often.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Normalizer;
use crate::logic::rewrite::{junction, pairwise_distinct, rebuild};
use crate::logic::{Op, SortId, TermId, descend};
use crate::stop::Stopped;

/// The most copies of a quantified subformula that may be made.
const MOST_COPIES: u32 = 4;

/// The conversion of one input formula.
struct Converter<'n, 'a> {
    normalizer: &'n mut Normalizer<'a>,
    to_name: FxHashSet<TermId>,
    converted: FxHashMap<(TermId, bool), TermId>,
    cleaned: FxHashMap<TermId, TermId>,
}

impl Normalizer<'_> {
    pub(super) fn negation_normal_form(&mut self, formula: TermId) -> Result<TermId, Stopped> {
        let to_name = self.overused(formula);
        let (converted, cleaned) = Default::default();
        Converter { normalizer: self, to_name, converted, cleaned }.convert(formula, true)
    }

    /// The quantified subformulas that must be named for the tree of `formula` to stay small.
    fn overused(&mut self, formula: TermId) -> FxHashSet<TermId> {
        let mut overused = FxHashSet::default();
        if !self.has_quantifier(formula) {
            return overused;
        }
        let mut copies_of = FxHashMap::from_iter([(formula, 1u32)]);
        for term in self.out.terms.subterms([formula]).into_iter().rev() {
            if !self.has_quantifier(term) {
                continue;
            }
            let terms = &self.out.terms;
            let mut copies = copies_of[&term];
            let is_nameable = terms.sort(term) == SortId::BOOL && terms.op(term) != Op::Not;
            if copies > MOST_COPIES && is_nameable {
                overused.insert(term);
                copies = 2;
            }
            if !matches!(terms.op(term), Op::Not | Op::And | Op::Or | Op::Forall | Op::Exists) {
                copies = copies.saturating_mul(2);
            }
            for &arg in terms.args(term) {
                let count = copies_of.entry(arg).or_default();
                *count = count.saturating_add(copies);
            }
        }
        overused
    }
}

impl Converter<'_, '_> {
    /// The normal form of `formula` if `positive`, and otherwise that of its negation.
    fn convert(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        if let Some(&known) = self.converted.get(&(formula, positive)) {
            return Ok(known);
        }
        self.normalizer.stop.check()?;
        let normal = descend(|| match self.to_name.contains(&formula) {
            true => self.named(formula, positive),
            false => self.expand(formula, positive),
        })?;
        self.converted.insert((formula, positive), normal);
        Ok(normal)
    }

    fn signed(&mut self, formula: TermId, positive: bool) -> TermId {
        if positive { formula } else { self.normalizer.out.terms.not(formula) }
    }

    fn named(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let name = self.normalizer.name(formula);
        let literal = self.signed(name, positive);
        if self.normalizer.defined.insert((formula, positive)) {
            let body = self.expand(formula, positive)?;
            self.normalizer.define(literal, body, false);
        }
        Ok(literal)
    }

    fn expand(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let terms = &mut self.normalizer.out.terms;
        let args = terms.owned_args(formula);
        match terms.op(formula) {
            Op::Not => self.convert(args[0], !positive),
            _ if terms.is_ground(formula) => self.literal(formula, positive),
            op @ (Op::And | Op::Or) => {
                let parts: Result<Vec<_>, _> =
                    args.iter().map(|&a| self.convert(a, positive)).collect();
                Ok(junction(&mut self.normalizer.out.terms, (op == Op::Or) == positive, &parts?))
            }
            Op::Equal if terms.sort(args[0]) == SortId::BOOL => {
                // Left whole, an equivalence can be solved for its variable.
                let has_variable = args.iter().any(|&arg| terms.is_variable(arg));
                if has_variable && !self.normalizer.has_quantifier(formula) {
                    return self.literal(formula, positive);
                }
                self.choice(args[0], (args[1], positive), (args[1], !positive))
            }
            Op::Ite => self.choice(args[0], (args[1], positive), (args[2], positive)),
            Op::Distinct => {
                let cleaned = self.clean_arguments(formula)?;
                self.convert(cleaned, positive)
            }
            op @ (Op::Forall | Op::Exists) => {
                let (&body, variables) = args.split_last().expect("a binder has a body");
                let body = self.convert(body, positive)?;
                let op = if (op == Op::Forall) == positive { Op::Forall } else { Op::Exists };
                self.bind(formula, op, variables, body)
            }
            _ => self.literal(formula, positive),
        }
    }

    fn literal(&mut self, atom: TermId, positive: bool) -> Result<TermId, Stopped> {
        let atom = self.clean_arguments(atom)?;
        Ok(self.signed(atom, positive))
    }

    /// The conjunction of what `condition` implies and what its negation implies.
    fn choice(
        &mut self,
        condition: TermId,
        then: (TermId, bool),
        otherwise: (TermId, bool),
    ) -> Result<TermId, Stopped> {
        let first = [self.convert(condition, false)?, self.convert(then.0, then.1)?];
        let second = [self.convert(condition, true)?, self.convert(otherwise.0, otherwise.1)?];
        let terms = &mut self.normalizer.out.terms;
        let cases = [junction(terms, true, &first), junction(terms, true, &second)];
        Ok(junction(terms, false, &cases))
    }

    /// Quantifies `body` as `original` did, and passes the patterns on.
    fn bind(
        &mut self,
        original: TermId,
        op: Op,
        variables: &[TermId],
        body: TermId,
    ) -> Result<TermId, Stopped> {
        let Normalizer { out, patterns, .. } = &mut *self.normalizer;
        if out.terms.is_ground(body) {
            return Ok(body);
        }
        let bound = out.terms.quantify(op, variables, body);
        if let Some(given) = patterns.get(&original).cloned().filter(|_| op == Op::Forall) {
            let mut cleaned = Vec::new();
            for pattern in given.iter() {
                if !pattern.iter().any(|&term| self.normalizer.has_quantifier(term)) {
                    cleaned.push(pattern.iter().map(|&t| self.clean(t)).collect::<Result<_, _>>()?);
                }
            }
            self.normalizer.patterns.insert(bound, Rc::new(cleaned));
        }
        Ok(bound)
    }

    /// Simplifies an argument, and replaces the quantified formulas in it by their names.
    fn clean(&mut self, term: TermId) -> Result<TermId, Stopped> {
        if let Some(&known) = self.cleaned.get(&term) {
            return Ok(known);
        }
        self.normalizer.stop.check()?;
        let cleaned = descend(|| match self.normalizer.out.terms.op(term) {
            Op::Forall | Op::Exists => self.named(term, false).and_then(|_| self.named(term, true)),
            _ => self.clean_arguments(term),
        })?;
        self.cleaned.insert(term, cleaned);
        Ok(cleaned)
    }

    fn clean_arguments(&mut self, term: TermId) -> Result<TermId, Stopped> {
        let mut args = self.normalizer.out.terms.owned_args(term);
        for arg in &mut args {
            *arg = self.clean(*arg)?;
        }
        let terms = &mut self.normalizer.out.terms;
        Ok(match terms.op(term) {
            Op::Distinct if !terms.is_ground(term) => pairwise_distinct(terms, &args),
            _ => rebuild(terms, term, &args),
        })
    }
}
