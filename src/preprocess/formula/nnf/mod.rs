//! Negation normal form (NNF): conjunctions, disjunctions and quantifiers over literals.
//!
//! The result is small as a tree. A subformula gets a new predicate as its name where spelling the
//! graph out would copy it too often, and a quantified one also where it stands inside an atom.
//! The models are the same, and one comes back by forgetting the names.

mod copies;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::rewrite::{equation, junction, pairwise_distinct, rebuild};
use crate::logic::{Op, SortId, TermId, descend};
use crate::preprocess::assertions::Assertions;
use crate::stop::Stopped;
use crate::tunables::tunables;

/// Which connectives are spelled with `and`, `or` and `not`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expansion {
    All,
    /// Those over variables. A ground formula counts as a literal, since the ground solver encodes
    /// it in linear size and reads from its structure what is relevant.
    NonGround,
}

pub fn convert(assertions: &mut Assertions, expansion: Expansion) -> Result<(), Stopped> {
    let to_name = match expansion {
        Expansion::All => copies::large_copied_subformulas(assertions),
        Expansion::NonGround => copies::often_copied_quantified_subformulas(assertions)?,
    };
    let mut memory = Memory::default();
    assertions.rewrite(|assertions, assertion| {
        let mut converter =
            Converter { assertions, expansion, to_name: &to_name, memory: &mut memory };
        let formula = converter.convert(assertion.formula, true)?;
        Ok(assertions.restate(assertion, formula))
    })
}

#[derive(Default)]
struct Memory {
    /// By formula and polarity.
    converted: FxHashMap<(TermId, bool), TermId>,
    arguments: FxHashMap<TermId, TermId>,
}

struct Converter<'c, 'a> {
    assertions: &'c mut Assertions<'a>,
    expansion: Expansion,
    to_name: &'c FxHashSet<TermId>,
    memory: &'c mut Memory,
}

/// A formula, or else its negation.
#[derive(Clone, Copy)]
struct Signed {
    formula: TermId,
    positive: bool,
}

impl Converter<'_, '_> {
    /// The normal form of `formula` if `positive`, and otherwise that of its negation.
    fn convert(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        if let Some(&known) = self.memory.converted.get(&(formula, positive)) {
            return Ok(known);
        }
        self.assertions.stop.check()?;
        let normal = if self.to_name.contains(&formula) {
            descend(|| self.named(formula, positive))?
        } else {
            descend(|| self.expand(formula, positive))?
        };
        self.memory.converted.insert((formula, positive), normal);
        Ok(normal)
    }

    fn named(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let name = self.assertions.name(formula);
        let literal = self.signed(name, positive);
        if self.assertions.is_first_use(formula, positive) {
            let body = self.expand(formula, positive)?;
            self.assertions.define(literal, body);
        }
        Ok(literal)
    }

    fn expand(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let terms = &self.assertions.terms;
        let args = terms.owned_args(formula);
        let signed = |formula, positive| Signed { formula, positive };
        match terms.op(formula) {
            Op::Not => self.convert(args[0], !positive),
            _ if self.expansion == Expansion::NonGround && terms.is_ground(formula) => {
                self.literal(formula, positive)
            }
            op @ (Op::And | Op::Or) => {
                let mut parts = args;
                for part in &mut parts {
                    *part = self.convert(*part, positive)?;
                }
                Ok(junction(&mut self.assertions.terms, (op == Op::Or) == positive, &parts))
            }
            Op::Equal if terms.sort(args[0]) == SortId::BOOL => {
                // Left whole, an equivalence can be solved for its variable.
                let has_variable = args.iter().any(|&arg| terms.is_variable(arg));
                if has_variable && !self.assertions.has_quantifier(formula) {
                    return self.literal(formula, positive);
                }
                self.by_cases(args[0], signed(args[1], positive), signed(args[1], !positive))
            }
            Op::Ite => self.by_cases(args[0], signed(args[1], positive), signed(args[2], positive)),
            Op::Distinct => self.distinct(formula, positive),
            op @ (Op::Forall | Op::Exists) => {
                let (&body, variables) = args.split_last().expect("a binder has a body");
                let body = self.convert(body, positive)?;
                let op = if (op == Op::Forall) == positive { Op::Forall } else { Op::Exists };
                self.quantify(formula, op, variables, body)
            }
            _ => self.literal(formula, positive),
        }
    }

    fn signed(&mut self, atom: TermId, positive: bool) -> TermId {
        if positive { atom } else { self.assertions.terms.not(atom) }
    }

    fn literal(&mut self, atom: TermId, positive: bool) -> Result<TermId, Stopped> {
        let atom = self.with_plain_arguments(atom)?;
        Ok(self.signed(atom, positive))
    }

    /// `(¬condition ∨ then) ∧ (condition ∨ otherwise)`.
    fn by_cases(
        &mut self,
        condition: TermId,
        then: Signed,
        otherwise: Signed,
    ) -> Result<TermId, Stopped> {
        let first = [self.convert(condition, false)?, self.convert(then.formula, then.positive)?];
        let second =
            [self.convert(condition, true)?, self.convert(otherwise.formula, otherwise.positive)?];
        let terms = &mut self.assertions.terms;
        let cases = [junction(terms, true, &first), junction(terms, true, &second)];
        Ok(junction(terms, false, &cases))
    }

    fn distinct(&mut self, formula: TermId, positive: bool) -> Result<TermId, Stopped> {
        let terms = &self.assertions.terms;
        let members = terms.owned_args(formula);
        let is_wide = members.len() > tunables().widest_pairwise_distinct;
        if positive && is_wide && terms.is_ground(formula) && terms.sort(members[0]) != SortId::BOOL
        {
            return Ok(self.distinct_by_binary_codes(&members));
        }
        let mut parts = Vec::new();
        for (index, &one) in members.iter().enumerate() {
            for &other in &members[..index] {
                let equal = equation(&mut self.assertions.terms, one, other);
                parts.push(self.convert(equal, !positive)?);
            }
        }
        Ok(junction(&mut self.assertions.terms, !positive, &parts))
    }

    /// Says that new predicates spell out the position of each member in binary. That implies that
    /// the members differ, and can be made true wherever they do.
    fn distinct_by_binary_codes(&mut self, members: &[TermId]) -> TermId {
        let sort = self.assertions.terms.sort(members[0]);
        let mut parts = Vec::new();
        for place in 0..=(members.len() - 1).ilog2() {
            let bit = self.assertions.signature.introduce("bit", vec![sort], SortId::BOOL);
            for (position, &member) in members.iter().enumerate() {
                let atom = self.assertions.terms.make(Op::App(bit), &[member], SortId::BOOL);
                parts.push(self.signed(atom, position >> place & 1 == 1));
            }
        }
        self.assertions.terms.and(&parts)
    }

    /// Quantifies `body` as `original` did, and passes the patterns on.
    fn quantify(
        &mut self,
        original: TermId,
        op: Op,
        variables: &[TermId],
        body: TermId,
    ) -> Result<TermId, Stopped> {
        if self.assertions.terms.is_ground(body) {
            return Ok(body);
        }
        let quantified = self.assertions.terms.quantify(op, variables, body);
        if op == Op::Forall
            && let Some(given) = self.assertions.patterns.get(&original).cloned()
        {
            let mut kept = Vec::new();
            for pattern in given.iter() {
                if !pattern.iter().any(|&term| self.assertions.has_quantifier(term)) {
                    let plain = pattern.iter().map(|&term| self.plain_argument(term));
                    kept.push(plain.collect::<Result<_, _>>()?);
                }
            }
            self.assertions.patterns.insert(quantified, Arc::new(kept));
        }
        Ok(quantified)
    }

    /// Simplifies an argument of an atom, and replaces the quantified formulas in it by their names.
    fn plain_argument(&mut self, term: TermId) -> Result<TermId, Stopped> {
        if let Some(&known) = self.memory.arguments.get(&term) {
            return Ok(known);
        }
        self.assertions.stop.check()?;
        let plain = descend(|| {
            if matches!(self.assertions.terms.op(term), Op::Forall | Op::Exists) {
                // Inside an atom, it has both polarities.
                self.named(term, false)?;
                self.named(term, true)
            } else {
                self.with_plain_arguments(term)
            }
        })?;
        self.memory.arguments.insert(term, plain);
        Ok(plain)
    }

    fn with_plain_arguments(&mut self, term: TermId) -> Result<TermId, Stopped> {
        let mut args = self.assertions.terms.owned_args(term);
        for arg in &mut args {
            *arg = self.plain_argument(*arg)?;
        }
        let terms = &mut self.assertions.terms;
        Ok(match terms.op(term) {
            Op::Distinct if !terms.is_ground(term) => pairwise_distinct(terms, &args),
            _ => rebuild(terms, term, &args),
        })
    }
}
