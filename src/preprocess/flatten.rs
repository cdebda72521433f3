//! Flattening: an equivalent clause in which every literal is about one table cell.
//!
//! Each compound subterm gets a variable for its value, under the condition that its cell holds that
//! value. A constant gets a variable for each term that it occurs in, which leaves the variables
//! loosely linked, and so the clause easy to split.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::simplify::sides;
use crate::answer::model::Element;
use crate::logic::{Clause, Op, SortId, SymbolId, TermId, Terms, descend};

/// The constants whose values are fixed in advance.
pub type Pins = FxHashMap<SymbolId, Element>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(usize),
    Element(Element),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FlatAtom {
    /// With a predicate, the slots are its arguments. With a function, they are its arguments and
    /// then its value. With no symbol, they are the two sides of an equation.
    pub symbol: Option<SymbolId>,
    pub slots: SmallVec<[Slot; 4]>,
}

impl FlatAtom {
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.slots.iter().filter_map(|slot| match *slot {
            Slot::Variable(variable) => Some(variable),
            Slot::Element(_) => None,
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FlatClause {
    /// Each atom with its sign.
    pub literals: Vec<(FlatAtom, bool)>,
    pub variables: Vec<SortId>,
}

pub fn flatten(terms: &Terms, clause: &Clause, pins: &Pins) -> FlatClause {
    let flat = FlatClause { literals: Vec::new(), variables: clause.variables.clone() };
    let mut flattener = Flattener { terms, pins, flat, values: FxHashMap::default() };
    // Disequations come first, so that their two sides share one variable. Equations come last, so
    // that a side which needs a variable anyway has it.
    let mut literals = clause.literals.clone();
    literals.sort_by_key(|l| sides(terms, l.atom).map_or(1, |_| if l.positive { 2 } else { 0 }));
    for literal in literals {
        match sides(terms, literal.atom) {
            None => flattener.cell(literal.atom, None, literal.positive),
            Some((left, right)) => flattener.equation(left, right, literal.positive),
        }
    }
    flattener.flat
}

struct Flattener<'a> {
    terms: &'a Terms,
    pins: &'a Pins,
    flat: FlatClause,
    values: FxHashMap<TermId, Slot>,
}

impl Flattener<'_> {
    fn known(&self, term: TermId) -> Option<Slot> {
        match self.terms.op(term) {
            Op::Var(number) => Some(Slot::Variable(number as usize)),
            Op::App(symbol) if self.pins.contains_key(&symbol) => {
                Some(Slot::Element(self.pins[&symbol]))
            }
            _ => self.values.get(&term).copied(),
        }
    }

    fn value(&mut self, term: TermId) -> Slot {
        self.known(term).unwrap_or_else(|| {
            let slot = Slot::Variable(self.flat.variables.len());
            self.flat.variables.push(self.terms.sort(term));
            descend(|| self.cell(term, Some(slot), false));
            slot
        })
    }

    /// Adds the literal that `term` holds, or has `value`, or its negation.
    fn cell(&mut self, term: TermId, value: Option<Slot>, positive: bool) {
        let args = self.terms.args(term);
        let mut slots = SmallVec::new();
        for (position, arg) in args.iter().enumerate() {
            let earlier = args[..position].iter().position(|other| other == arg);
            slots.push(earlier.map_or_else(|| self.value(*arg), |earlier| slots[earlier]));
        }
        slots.extend(value);
        self.flat.literals.push((FlatAtom { symbol: self.terms.head(term), slots }, positive));
        if let Some(value) = value.filter(|_| !positive && !args.is_empty()) {
            self.values.insert(term, value);
        }
    }

    fn equation(&mut self, left: TermId, right: TermId, positive: bool) {
        let (cell, other) = if self.known(left).is_some() { (right, left) } else { (left, right) };
        let value = self.value(other);
        match self.known(cell) {
            None => self.cell(cell, Some(value), positive),
            Some(slot) => {
                let slots = SmallVec::from_slice(&[slot, value]);
                self.flat.literals.push((FlatAtom { symbol: None, slots }, positive));
            }
        }
    }
}
