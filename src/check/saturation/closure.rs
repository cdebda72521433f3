//! Refutes the denial of a conclusion by congruence closure and unit propagation.
//!
//! The variables of the conclusion count as constants. Matching modulo the known equalities proposes
//! instances in which at most one literal is not false. Soundness does not rest on that search: each
//! instance must be admitted by the obligation, and is then evaluated afresh.
//!
//! This finds again what a search did by subsumption resolution, or with clauses that it has since
//! rewritten.

use std::cell::Cell;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clauses::{Clause, ClauseBase};
use super::obligation::Obligation;
use super::ordering::Order;
use super::rewriting::bind_to_constants;
use super::terms::{Bank, Bindings, Literal, TOP, unbound};
use crate::logic::{Op, TermId, descend};

const MOST_ROUNDS: usize = 12;

/// The most terms that instances may add to those of the conclusion.
const MOST_NEW_TERMS: usize = 1500;

/// The most partial matches that are followed for one clause or pattern.
const MOST_MATCHES: usize = 400;

/// The most steps of matching for one refutation, and so many more for each clause.
const MOST_STEPS: u64 = 20_000;
const STEPS_PER_CLAUSE: u64 = 200;

/// Takes the steps of matching from `patience`.
pub fn refutes_denial(
    bank: &mut Bank,
    base: &ClauseBase,
    obligation: &Obligation,
    patience: &mut u64,
) -> bool {
    let granted = (MOST_STEPS + STEPS_PER_CLAUSE * base.clauses.len() as u64).min(*patience);
    let steps_left = Cell::new(granted);
    let is_refuted = propagate(bank, base, obligation, &steps_left);
    *patience -= granted - steps_left.get();
    is_refuted
}

fn denial(bank: &Bank, obligation: &Obligation) -> Facts {
    let mut facts = Facts::default();
    facts.add(bank, TOP);
    for &literal in &obligation.conclusion {
        facts.assume(bank, Literal { positive: !literal.positive, ..literal });
    }
    if let Some(rule) = obligation.rule {
        facts.assume(bank, Literal::equation(rule.greater, rule.smaller));
        // The main premise is false too, and brings its terms along.
        for &literal in obligation.premise.iter().flatten() {
            facts.assume(bank, Literal { positive: !literal.positive, ..literal });
        }
    }
    facts
}

fn propagate(
    bank: &mut Bank,
    base: &ClauseBase,
    obligation: &Obligation,
    steps_left: &Cell<u64>,
) -> bool {
    let mut facts = denial(bank, obligation);
    let most_terms = facts.terms.len() + MOST_NEW_TERMS;
    for _ in 0..MOST_ROUNDS {
        facts.close(bank);
        if facts.is_contradictory() {
            return true;
        }
        let mut instances = Vec::new();
        let matcher = Matcher::new(bank, &facts, steps_left);
        for clause in &base.clauses {
            instances.extend(matcher.proposals(clause).into_iter().map(|it| (clause, it)));
        }
        let mut has_grown = false;
        for (clause, bindings) in instances {
            let Some(instance) = instance(bank, base, clause, bindings) else { continue };
            if !obligation.admits(bank, &instance) {
                continue;
            }
            let is_open = |&literal: &Literal| facts.value(bank, literal) != Some(false);
            match instance.iter().copied().filter(is_open).collect::<Vec<_>>()[..] {
                [] => return true,
                [unit] if facts.value(bank, unit).is_none() && facts.terms.len() < most_terms => {
                    facts.assume(bank, unit);
                    has_grown = true;
                }
                _ => {}
            }
        }
        if !has_grown {
            return false;
        }
    }
    facts.close(bank);
    facts.is_contradictory()
}

fn instance(
    bank: &mut Bank,
    base: &ClauseBase,
    clause: &Clause,
    mut bindings: Bindings,
) -> Option<Vec<Literal>> {
    let mut instance = Vec::new();
    for literal in &clause.literals {
        for side in literal.sides() {
            bind_to_constants(bank, base, side, &mut bindings);
        }
        let [left, right] = literal.sides().map(|side| bank.instance(side, &bindings));
        instance.push(Literal { left: left?, right: right?, ..*literal });
    }
    (!bank.has_too_large_term(&instance)).then_some(instance)
}

/// A head, and the classes of the arguments.
type Shape = (Op, SmallVec<[TermId; 4]>);

/// Equations and disequations that are assumed. A class is named by one of its terms.
#[derive(Default)]
struct Facts {
    /// Each after its arguments.
    terms: Vec<TermId>,
    parents: FxHashMap<TermId, TermId>,
    /// A term of each shape. Between two calls of `close`, some shapes may be missing.
    shapes: FxHashMap<Shape, TermId>,
    disequations: Vec<[TermId; 2]>,
}

impl Facts {
    fn class(&self, mut term: TermId) -> TermId {
        while self.parents[&term] != term {
            term = self.parents[&term];
        }
        term
    }

    /// The class of the terms that `term` is known to equal, if there are any.
    fn lookup(&self, bank: &Bank, term: TermId) -> Option<TermId> {
        if self.parents.contains_key(&term) {
            return Some(self.class(term));
        }
        if bank.is_variable(term) {
            return None;
        }
        let args = bank.args(term).iter().map(|&arg| descend(|| self.lookup(bank, arg)));
        let shape = (bank.op(term), args.collect::<Option<_>>()?);
        self.shapes.get(&shape).map(|&twin| self.class(twin))
    }

    fn value(&self, bank: &Bank, literal: Literal) -> Option<bool> {
        if literal.left == literal.right {
            return Some(literal.positive);
        }
        let [left, right] = [self.lookup(bank, literal.left)?, self.lookup(bank, literal.right)?];
        let classes = |pair: &[TermId; 2]| pair.map(|side| self.class(side));
        if left == right {
            Some(literal.positive)
        } else {
            let mut pairs = self.disequations.iter().map(classes);
            pairs
                .any(|pair| pair == [left, right] || pair == [right, left])
                .then_some(!literal.positive)
        }
    }

    fn add(&mut self, bank: &Bank, root: TermId) {
        for term in bank.subterms([root]) {
            if let Entry::Vacant(parent) = self.parents.entry(term) {
                parent.insert(term);
                self.terms.push(term);
                self.merge_with_twin(bank, term);
            }
        }
    }

    /// Returns whether that has joined two classes.
    fn merge_with_twin(&mut self, bank: &Bank, term: TermId) -> bool {
        if bank.is_variable(term) {
            return false;
        }
        let shape = (bank.op(term), bank.args(term).iter().map(|&arg| self.class(arg)).collect());
        let twin = *self.shapes.entry(shape).or_insert(term);
        self.merge(bank, term, twin)
    }

    /// The smaller name stays, since instances are made of names.
    fn merge(&mut self, bank: &Bank, one: TermId, other: TermId) -> bool {
        let (one, other, order) = (self.class(one), self.class(other), Order::new(bank));
        let keeps_other = order.greater(one, other)
            || (!order.greater(other, one) && bank.size(other) <= bank.size(one));
        if keeps_other {
            self.parents.insert(one, other)
        } else {
            self.parents.insert(other, one)
        };
        one != other
    }

    fn assume(&mut self, bank: &Bank, literal: Literal) {
        self.add(bank, literal.left);
        self.add(bank, literal.right);
        if literal.positive {
            self.merge(bank, literal.left, literal.right);
        } else {
            self.disequations.push(literal.sides());
        }
    }

    fn close(&mut self, bank: &Bank) {
        let mut has_merged = true;
        while std::mem::take(&mut has_merged) {
            self.shapes.clear();
            for position in 0..self.terms.len() {
                has_merged |= self.merge_with_twin(bank, self.terms[position]);
            }
        }
    }

    fn is_contradictory(&self) -> bool {
        self.disequations.iter().any(|&[left, right]| self.class(left) == self.class(right))
    }
}

/// Matches clauses against closed facts.
struct Matcher<'a> {
    bank: &'a Bank<'a>,
    facts: &'a Facts,
    steps_left: &'a Cell<u64>,
    classes: Vec<TermId>,
    /// The classes in which each head occurs, and the shapes that it has in each.
    classes_by_head: FxHashMap<Op, Vec<TermId>>,
    members: FxHashMap<(TermId, Op), Vec<&'a [TermId]>>,
}

impl<'a> Matcher<'a> {
    fn new(bank: &'a Bank<'a>, facts: &'a Facts, steps_left: &'a Cell<u64>) -> Self {
        let classes =
            facts.terms.iter().copied().filter(|&term| facts.class(term) == term).collect();
        let (classes_by_head, members) = Default::default();
        let mut matcher = Matcher { bank, facts, steps_left, classes, classes_by_head, members };
        for ((head, args), &term) in &facts.shapes {
            let members = matcher.members.entry((facts.class(term), *head)).or_default();
            if members.is_empty() {
                matcher.classes_by_head.entry(*head).or_default().push(facts.class(term));
            }
            members.push(args);
        }
        matcher
    }

    /// Bindings under which all literals of `clause` are false, or all but one.
    fn proposals(&self, clause: &Clause) -> Vec<Bindings> {
        let mut all_false = vec![unbound(clause.variables)];
        let mut one_open: Vec<(Bindings, Literal)> = Vec::new();
        for &literal in &clause.literals {
            let mut next = Vec::new();
            for (bindings, open) in &one_open {
                next.extend(self.falsify(literal, bindings).into_iter().map(|it| (it, *open)));
            }
            next.extend(all_false.iter().map(|bindings| (bindings.clone(), literal)));
            next.truncate(MOST_MATCHES);
            one_open = next;
            let falsified = all_false.iter().flat_map(|bindings| self.falsify(literal, bindings));
            all_false = falsified.take(MOST_MATCHES).collect();
            if self.steps_left.get() == 0 || (all_false.is_empty() && one_open.is_empty()) {
                return Vec::new();
            }
        }
        let mut proposals = all_false;
        for (bindings, open) in one_open {
            if clause.literals.len() > 1 && bindings.iter().all(Option::is_some) {
                proposals.push(bindings);
                continue;
            }
            // The open literal must be about a known term, on a side that may be the greater.
            for Literal { left, right, .. } in open.both_ways() {
                if !Order::new(self.bank).greater(right, left) {
                    for &class in self.classes_for(left) {
                        proposals.extend(self.matches(left, class, bindings.clone()));
                    }
                }
            }
        }
        proposals
    }

    fn classes_for(&self, pattern: TermId) -> &[TermId] {
        match self.bank.op(pattern) {
            Op::Var(_) => &self.classes,
            head => self.classes_by_head.get(&head).map_or(&[], Vec::as_slice),
        }
    }

    /// The extensions of `bindings` under which `literal` is false.
    fn falsify(&self, literal: Literal, bindings: &Bindings) -> Vec<Bindings> {
        let mut found = Vec::new();
        let mut try_classes = |left, right| {
            for bindings in self.matches(literal.left, left, bindings.clone()) {
                found.extend(self.matches(literal.right, right, bindings));
            }
        };
        if literal.positive {
            for pair in &self.facts.disequations {
                let [one, other] = pair.map(|side| self.facts.class(side));
                try_classes(one, other);
                try_classes(other, one);
            }
        } else {
            for &class in self.classes_for(literal.left) {
                try_classes(class, class);
            }
        }
        found
    }

    fn matches(&self, pattern: TermId, class: TermId, mut bindings: Bindings) -> Vec<Bindings> {
        let Some(steps_left) = self.steps_left.get().checked_sub(1) else { return Vec::new() };
        self.steps_left.set(steps_left);
        let bank = self.bank;
        if bank.is_variable(pattern) {
            return if bank.matches(pattern, class, &mut bindings) {
                vec![bindings]
            } else {
                Vec::new()
            };
        }
        let mut found = Vec::new();
        for &args in self.members.get(&(class, bank.op(pattern))).into_iter().flatten() {
            let mut partial = vec![bindings.clone()];
            for (&inner, &arg) in bank.args(pattern).iter().zip(args) {
                let extended =
                    partial.into_iter().flat_map(|it| descend(|| self.matches(inner, arg, it)));
                partial = extended.take(MOST_MATCHES).collect();
            }
            found.extend(partial);
            if found.len() >= MOST_MATCHES {
                break;
            }
        }
        found
    }
}
