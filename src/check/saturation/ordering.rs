//! KBO and LPO on terms, and their extensions to literals and clauses.
//!
//! ```text
//! s = t  is  {s, t}        s ≠ t  is  {s, s, t, t}        a clause is the multiset of its literals
//! ```
//!
//! Two terms are compared by their levels first, and `⊤` is below all others. A comparison that
//! succeeds holds for all ground instances that respect the assumed order of the variables.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::terms::{Bank, Literal, TOP};
use crate::answer::saturation::{OrderingKind, TermOrdering};
use crate::logic::{Signature, SymbolId, TermId, descend};

/// Checks that the parameters give a reduction ordering that is total on ground terms.
pub fn admit(signature: &Signature, ordering: &TermOrdering) -> Result<(), &'static str> {
    if ordering.symbols.len() != signature.symbols.len() {
        return Err("the ordering does not list every symbol");
    }
    let pairs = || signature.symbols.iter().zip(&ordering.symbols);
    let functions = pairs().filter(|(symbol, _)| !symbol.is_predicate());
    let greatest_function = functions.map(|(_, order)| order.precedence).max();
    let mut precedences = FxHashSet::default();
    for (symbol, order) in pairs() {
        if !precedences.insert(order.precedence) {
            return Err("two symbols have the same precedence");
        }
        if order.level > 0 && !symbol.is_predicate() {
            return Err("a function has a level");
        }
        let may_be_weightless = symbol.arity() == 1
            && !symbol.is_predicate()
            && Some(order.precedence) == greatest_function;
        if ordering.kind == OrderingKind::Kbo && order.weight == 0 && !may_be_weightless {
            return Err("only a unary function above all others may weigh 0");
        }
    }
    Ok(())
}

/// The ordering, under the assumption that the variables in `chain` strictly ascend.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub bank: &'a Bank<'a>,
    pub chain: &'a [TermId],
}

impl<'a> Order<'a> {
    pub fn new(bank: &'a Bank<'a>) -> Self {
        Order { bank, chain: &[] }
    }

    pub fn greater(self, one: TermId, other: TermId) -> bool {
        if one == other || one == TOP || other == TOP {
            return one != TOP && other == TOP;
        }
        let ordering = self.bank.ordering;
        let level = |term| self.bank.head(term).map_or(0, |head| ordering.symbols[head].level);
        if level(one) != level(other) {
            return level(one) > level(other);
        }
        match ordering.kind {
            OrderingKind::Kbo => self.kbo(one, other),
            OrderingKind::Lpo => self.lpo(one, other),
        }
    }

    pub fn at_least(self, one: TermId, other: TermId) -> bool {
        one == other || self.greater(one, other)
    }

    pub fn greater_literal(self, one: Literal, other: Literal) -> bool {
        let multiset = |literal: Literal| -> SmallVec<[TermId; 4]> {
            let Literal { left, right, positive } = literal;
            if positive { smallvec![left, right] } else { smallvec![left, left, right, right] }
        };
        let greater = |one, other| self.greater(one, other);
        greater_multiset(&multiset(one), &multiset(other), |x, y| x == y, greater) == Some(true)
    }

    pub fn greater_clause(self, one: &[Literal], other: &[Literal]) -> bool {
        self.compare_clauses(one, other) == Some(true)
    }

    pub fn at_least_clause(self, one: &[Literal], other: &[Literal]) -> bool {
        self.compare_clauses(one, other).is_some()
    }

    /// Whether no other literal of `clause` is greater than the one at `position`.
    pub fn may_be_maximal(self, clause: &[Literal], position: usize) -> bool {
        !clause.iter().any(|&other| self.greater_literal(other, clause[position]))
    }

    pub fn may_be_strictly_maximal(self, clause: &[Literal], position: usize) -> bool {
        let copies = clause.iter().filter(|&&other| is_same(other, clause[position])).count();
        copies == 1 && self.may_be_maximal(clause, position)
    }

    fn compare_clauses(self, one: &[Literal], other: &[Literal]) -> Option<bool> {
        greater_multiset(one, other, is_same, |x, y| self.greater_literal(x, y))
    }

    fn precedence(self, symbol: SymbolId) -> u32 {
        self.bank.ordering.symbols[symbol].precedence
    }

    fn rank(self, variable: TermId) -> Option<usize> {
        self.chain.iter().position(|&ranked| ranked == variable)
    }

    /// Whether `variable`, or one that is assumed to be greater, occurs in `term`.
    fn covers(self, term: TermId, variable: TermId) -> bool {
        if self.bank.is_variable(term) {
            let ranks = self.rank(term).zip(self.rank(variable));
            return term == variable || ranks.is_some_and(|(one, other)| one > other);
        }
        !self.bank.is_ground(term)
            && descend(|| self.bank.args(term).iter().any(|&arg| self.covers(arg, variable)))
    }

    /// The first arguments in which two different applications of one symbol differ.
    fn first_difference(self, one: TermId, other: TermId) -> usize {
        let mut pairs = self.bank.args(one).iter().zip(self.bank.args(other));
        let position = if self.bank.ordering.is_right_to_left {
            pairs.rposition(|(x, y)| x != y)
        } else {
            pairs.position(|(x, y)| x != y)
        };
        position.expect("equal terms are shared")
    }

    fn kbo(self, mut one: TermId, mut other: TermId) -> bool {
        let bank = self.bank;
        loop {
            debug_assert!(one != other);
            let Some(other_head) = bank.head(other) else { return self.covers(one, other) };
            let Some(head) = bank.head(one) else { return false };
            if bank.weight(one) < bank.weight(other) || !self.has_the_variables_of(one, other) {
                return false;
            }
            if bank.weight(one) > bank.weight(other) {
                return true;
            }
            if head != other_head {
                return self.precedence(head) > self.precedence(other_head);
            }
            let position = self.first_difference(one, other);
            (one, other) = (bank.args(one)[position], bank.args(other)[position]);
        }
    }

    /// Whether each occurrence of a variable in `other` has one of its own in `one`, of the same
    /// variable or of a greater. Then no substitution adds more weight to `other` than to `one`.
    fn has_the_variables_of(self, one: TermId, other: TermId) -> bool {
        if self.bank.is_ground(other) {
            return true;
        }
        let mut balances = SmallVec::<[(TermId, i64); 8]>::new();
        let mut pending: SmallVec<[(TermId, i64); 16]> = smallvec![(one, 1), (other, -1)];
        while let Some((term, sign)) = pending.pop() {
            if !self.bank.is_variable(term) {
                let open = self.bank.args(term).iter().filter(|&&arg| !self.bank.is_ground(arg));
                pending.extend(open.map(|&arg| (arg, sign)));
            } else if let Some((_, balance)) = balances.iter_mut().find(|(it, _)| *it == term) {
                *balance += sign;
            } else {
                balances.push((term, sign));
            }
        }
        let mut surplus = 0;
        for ranked in self.chain.iter().rev() {
            surplus += balances.iter().find(|(it, _)| it == ranked).map_or(0, |&(_, count)| count);
            if surplus < 0 {
                return false;
            }
        }
        balances.iter().all(|&(variable, balance)| balance >= 0 || self.chain.contains(&variable))
    }

    /// Leaves out the cases that cannot succeed, which keeps it polynomial (Löchner, Things to know
    /// when implementing LPO).
    fn lpo(self, one: TermId, other: TermId) -> bool {
        let bank = self.bank;
        let Some(other_head) = bank.head(other) else {
            return one != other && self.covers(one, other);
        };
        let Some(head) = bank.head(one).filter(|_| one != other) else { return false };
        let exceeds_all = |args: &[TermId]| args.iter().all(|&arg| self.lpo(one, arg));
        let any_reaches =
            |args: &[TermId]| args.iter().any(|&arg| arg == other || self.lpo(arg, other));
        let (args, other_args) = (bank.args(one), bank.args(other));
        descend(|| {
            if head == other_head {
                let first = self.first_difference(one, other);
                let rest =
                    if bank.ordering.is_right_to_left { 0..first } else { first + 1..args.len() };
                if self.lpo(args[first], other_args[first]) {
                    exceeds_all(&other_args[rest])
                } else {
                    any_reaches(&args[rest])
                }
            } else if self.precedence(head) > self.precedence(other_head) {
                exceeds_all(other_args)
            } else {
                any_reaches(args)
            }
        })
    }
}

pub fn is_same(one: Literal, other: Literal) -> bool {
    one.both_ways().contains(&other)
}

/// `Some(true)` if `one` is the greater multiset, and `Some(false)` if the two are equal.
fn greater_multiset<T: Copy>(
    one: &[T],
    other: &[T],
    is_equal: impl Fn(T, T) -> bool,
    is_greater: impl Fn(T, T) -> bool,
) -> Option<bool> {
    let mut surplus = SmallVec::<[T; 8]>::from_slice(one);
    let mut deficit = SmallVec::<[T; 8]>::new();
    for &member in other {
        match surplus.iter().position(|&it| is_equal(it, member)) {
            Some(position) => _ = surplus.swap_remove(position),
            None => deficit.push(member),
        }
    }
    let is_dominated = |&member: &T| surplus.iter().any(|&it| is_greater(it, member));
    deficit.iter().all(is_dominated).then_some(!surplus.is_empty())
}
