//! The Knuth-Bendix ordering (KBO) and the lexicographic path ordering (LPO), on terms and literals.
//!
//! `s > t` here implies `sσ > tσ` for every ground instance. Literals compare as multisets, with `⊤`
//! below every term:
//!
//! ```text
//! s = t  is {s, t}      s ≠ t  is {s, s, t, t}      P  is {P, ⊤}      ¬P  is {P, P, ⊤, ⊤}
//! ```

use std::cmp::Ordering::{self, Equal, Greater, Less};

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::term::{Head, Term, TermCell, arguments, literals, sides, variables};
use crate::answer::saturation::{OrderingKind, SymbolOrder};
use crate::logic::SymbolId;
use crate::search::Work;

/// What is assumed of the terms that the variables stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    Unordered,
    /// A variable with a greater number stands for a greater term.
    Ascending,
}

pub struct ReductionOrdering {
    pub kind: OrderingKind,
    pub symbols: IndexVec<SymbolId, SymbolOrder>,
    cells_visited: std::cell::Cell<u64>,
}

/// By how much one term outweighs another, and whether the variables let each be the greater.
struct Balance {
    weight: i64,
    may_be_greater: bool,
    may_be_less: bool,
}

impl ReductionOrdering {
    pub fn new(kind: OrderingKind, symbols: IndexVec<SymbolId, SymbolOrder>) -> Self {
        ReductionOrdering { kind, symbols, cells_visited: Default::default() }
    }

    pub fn work(&self) -> Work {
        self.cells_visited.get() / 3
    }

    fn charge(&self, cells: usize) {
        self.cells_visited.set(self.cells_visited.get() + cells as u64);
    }

    /// Compares two terms, or two different atoms of one level.
    pub fn compare(&self, s: &Term, t: &Term) -> Option<Ordering> {
        match self.kind {
            OrderingKind::Kbo => self.kbo(s, t, Variables::Unordered),
            OrderingKind::Lpo if s == t => Some(Equal),
            OrderingKind::Lpo if self.lpo(s, t, Variables::Unordered) => Some(Greater),
            OrderingKind::Lpo => self.lpo(t, s, Variables::Unordered).then_some(Less),
        }
    }

    pub fn is_greater(&self, s: &Term, t: &Term, assumed: Variables) -> bool {
        match self.kind {
            OrderingKind::Kbo => self.kbo(s, t, assumed) == Some(Greater),
            OrderingKind::Lpo => self.lpo(s, t, assumed),
        }
    }

    /// Whether `s > t` may hold of some instance.
    pub fn may_exceed(&self, s: &Term, t: &Term) -> bool {
        s != t && !self.is_greater(t, s, Variables::Unordered)
    }

    fn precedence(&self, f: Head, g: Head) -> Ordering {
        self.symbols[f.symbol()].precedence.cmp(&self.symbols[g.symbol()].precedence)
    }

    fn kbo<'t>(&self, mut s: &'t Term, mut t: &'t Term, assumed: Variables) -> Option<Ordering> {
        let (mut may_be_greater, mut may_be_less) = (true, true);
        let order = loop {
            let (f, g) = (s[0].head, t[0].head);
            if f.is_variable() || g.is_variable() {
                break match f == g {
                    true => Equal,
                    false if g.is_variable() && exceeds_variable(s, g, assumed) => Greater,
                    false if f.is_variable() && exceeds_variable(t, f, assumed) => Less,
                    false => return None,
                };
            }
            let balance = self.balance(s, t, assumed);
            may_be_greater &= balance.may_be_greater;
            may_be_less &= balance.may_be_less;
            if !may_be_greater && !may_be_less {
                return None;
            }
            let order = balance.weight.cmp(&0).then_with(|| self.precedence(f, g));
            match arguments(s).zip(arguments(t)).find(|(one, other)| one != other) {
                Some(pair) if order == Equal => (s, t) = pair,
                _ => break order,
            }
        };
        match order {
            Greater => may_be_greater.then_some(Greater),
            Less => may_be_less.then_some(Less),
            Equal => Some(Equal),
        }
    }

    fn balance(&self, s: &Term, t: &Term, assumed: Variables) -> Balance {
        self.charge(8 + s.len() + t.len());
        let mut occurrences = SmallVec::<[i32; 16]>::from_buf([0; 16]);
        let mut weight = 0;
        for (term, sign) in [(s, 1), (t, -1)] {
            for &TermCell { head, .. } in term {
                if head.is_variable() {
                    if head.index() >= occurrences.len() {
                        occurrences.resize(head.index() + 1, 0);
                    }
                    occurrences[head.index()] += sign;
                    weight += i64::from(sign);
                } else {
                    weight += i64::from(sign) * i64::from(self.symbols[head.symbol()].weight);
                }
            }
        }
        if assumed == Variables::Ascending {
            // A surplus of a greater variable makes up for a lack of a lesser one.
            for variable in (1..occurrences.len()).rev() {
                occurrences[variable - 1] += occurrences[variable];
            }
        }
        Balance {
            weight,
            may_be_greater: occurrences.iter().all(|&surplus| surplus >= 0),
            may_be_less: occurrences.iter().all(|&surplus| surplus <= 0),
        }
    }

    /// Whether `s > t`, in Löchner's formulation, which takes polynomial time.
    fn lpo(&self, s: &Term, t: &Term, assumed: Variables) -> bool {
        self.charge(4);
        let (f, g) = (s[0].head, t[0].head);
        if g.is_variable() {
            return f != g && exceeds_variable(s, g, assumed);
        }
        if f.is_variable() {
            return false;
        }
        let exceeds_all = |terms| literals(terms).all(|term| self.lpo(s, term, assumed));
        let some_reaches =
            |terms| literals(terms).any(|term| term == t || self.lpo(term, t, assumed));
        match self.precedence(f, g) {
            Greater => exceeds_all(&t[1..]),
            Less => some_reaches(&s[1..]),
            Equal => {
                let mut start = 1;
                for (one, other) in arguments(s).zip(arguments(t)) {
                    if one == other {
                        start += one.len();
                    } else if self.lpo(one, other, assumed) {
                        return exceeds_all(&t[start + other.len()..]);
                    } else {
                        return some_reaches(&s[start + one.len()..]);
                    }
                }
                false
            }
        }
    }

    pub fn compare_literals(&self, one: &Term, other: &Term) -> Option<Ordering> {
        let order = self.level(one).cmp(&self.level(other));
        if order != Equal {
            return Some(order);
        }
        let (mut ours, mut theirs) = (multiset(one), multiset(other));
        let mut orders = [[None; 2]; 2];
        for (our, row) in ours.iter_mut().zip(&mut orders) {
            for (their, order) in theirs.iter_mut().zip(row) {
                *order = match (our.term, their.term) {
                    (Some(s), Some(t)) if is_same_up_to_sign(s, t) => Some(Equal),
                    (Some(s), Some(t)) => self.compare(s, t),
                    (s, t) => Some(s.is_some().cmp(&t.is_some())),
                };
                if *order == Some(Equal) {
                    let common = our.copies.min(their.copies);
                    our.copies -= common;
                    their.copies -= common;
                }
            }
        }
        let left = |members: [Member; 2]| {
            let copies = members.map(|member| member.copies);
            (0..2).filter(move |&index| copies[index] > 0)
        };
        let wins = left(theirs).all(|j| left(ours).any(|i| orders[i][j] == Some(Greater)));
        let loses = left(ours).all(|i| left(theirs).any(|j| orders[i][j] == Some(Less)));
        match (wins, loses) {
            (true, true) => Some(Equal),
            (true, false) => Some(Greater),
            (false, true) => Some(Less),
            (false, false) => None,
        }
    }

    fn level(&self, literal: &Term) -> u32 {
        let head = literal[0].head;
        if head.is_equality() { 0 } else { self.symbols[head.symbol()].level }
    }
}

/// Whether `term` is greater than a `variable` that it differs from.
fn exceeds_variable(term: &Term, variable: Head, assumed: Variables) -> bool {
    match assumed {
        Variables::Unordered => term.iter().any(|cell| cell.head == variable),
        Variables::Ascending => variables(term).any(|number| number >= variable.index()),
    }
}

fn is_same_up_to_sign(s: &Term, t: &Term) -> bool {
    let (f, g) = (s[0].head, t[0].head);
    !f.is_variable() && f.with_sign(true) == g.with_sign(true) && s[1..] == t[1..]
}

#[derive(Clone, Copy)]
struct Member<'t> {
    /// `None` is `⊤`.
    term: Option<&'t Term>,
    copies: u8,
}

fn multiset(literal: &Term) -> [Member<'_>; 2] {
    let head = literal[0].head;
    let terms = match head.is_equality() {
        true => <[_; 2]>::from(sides(literal)).map(Some),
        false => [Some(literal), None],
    };
    terms.map(|term| Member { term, copies: if head.is_positive() { 1 } else { 2 } })
}
