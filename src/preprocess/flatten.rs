//! Flattening, for the MACE-style encoding: an equivalent clause in which every literal is about one
//! table cell.
//!
//! ```text
//! C[f(t)]   ⇒   f(t) ≠ y ∨ C[y]     with a new variable y
//! ```
//!
//! All occurrences of a compound term share one variable. A constant gets a variable for each term
//! that it occurs in, which leaves the variables loosely linked, and so the clause easy to split. A
//! pinned constant needs none: its element stands in its place.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::simplify::sides;
use crate::answer::model::Element;
use crate::logic::{Clause, Op, SortId, SymbolId, TermId, Terms, descend};

/// The pinned constants: those whose values are fixed in advance, to break symmetry.
pub type Pins = FxHashMap<SymbolId, Element>;

/// What stands in an argument place of a flat atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(usize),
    Element(Element),
}

/// `p(x1, …, xn)`, `f(x1, …, xn) = y` or `x = y`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FlatAtom {
    /// `None` in `x = y`.
    pub symbol: Option<SymbolId>,
    /// From left to right, so a function's value comes last.
    pub slots: SmallVec<[Slot; 4]>,
}

impl FlatAtom {
    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.slots.iter().filter_map(|slot| match *slot {
            Slot::Variable(variable) => Some(variable),
            Slot::Element(_) => None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FlatLiteral {
    pub atom: FlatAtom,
    pub positive: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FlatClause {
    pub literals: Vec<FlatLiteral>,
    /// The sort of each variable, by its number.
    pub variables: Vec<SortId>,
}

impl FlatClause {
    /// With repeats.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + '_ {
        self.literals.iter().filter_map(|literal| literal.atom.symbol)
    }
}

pub fn flatten(terms: &Terms, clause: &Clause, pins: &Pins) -> FlatClause {
    let flat = FlatClause { literals: Vec::new(), variables: clause.variables.clone() };
    let mut flattener = Flattener { terms, pins, flat, values: FxHashMap::default() };
    // Disequations come first, so that their two sides share one variable. Equations come last, so
    // that a side which needs a variable anyway has it.
    let mut literals = clause.literals.clone();
    literals.sort_by_key(|literal| match sides(terms, literal.atom) {
        Some(_) if !literal.positive => 0,
        None => 1,
        Some(_) => 2,
    });
    for literal in literals {
        match sides(terms, literal.atom) {
            None => flattener.add_cell_literal(literal.atom, None, literal.positive),
            Some((left, right)) => flattener.add_equation(left, right, literal.positive),
        }
    }
    flattener.flat
}

struct Flattener<'a> {
    terms: &'a Terms,
    pins: &'a Pins,
    flat: FlatClause,
    /// `t ↦ y` for each compound term `t` for which the clause has the literal `t ≠ y`.
    values: FxHashMap<TermId, Slot>,
}

impl Flattener<'_> {
    /// What stands for the value of `term`, if that needs no new variable.
    fn existing_slot(&self, term: TermId) -> Option<Slot> {
        match self.terms.op(term) {
            Op::Var(number) => Some(Slot::Variable(number as usize)),
            Op::App(symbol) if self.pins.contains_key(&symbol) => {
                Some(Slot::Element(self.pins[&symbol]))
            }
            _ => self.values.get(&term).copied(),
        }
    }

    fn slot(&mut self, term: TermId) -> Slot {
        if let Some(slot) = self.existing_slot(term) {
            return slot;
        }
        let variable = Slot::Variable(self.flat.variables.len());
        self.flat.variables.push(self.terms.sort(term));
        descend(|| self.add_cell_literal(term, Some(variable), false));
        variable
    }

    /// Adds the literal that the atom `term` holds, or that `term` has `value`, or its negation.
    fn add_cell_literal(&mut self, term: TermId, value: Option<Slot>, positive: bool) {
        debug_assert_eq!(value.is_none(), self.terms.sort(term) == SortId::BOOL);
        let args = self.terms.args(term);
        let mut slots = SmallVec::new();
        for (position, &arg) in args.iter().enumerate() {
            // A constant that is repeated within one term keeps its variable.
            let slot = match args[..position].iter().position(|&other| other == arg) {
                Some(earlier) => slots[earlier],
                None => self.slot(arg),
            };
            slots.push(slot);
        }
        slots.extend(value);
        let atom = FlatAtom { symbol: self.terms.head(term), slots };
        self.flat.literals.push(FlatLiteral { atom, positive });
        if let Some(value) = value
            && !positive
            && !args.is_empty()
        {
            self.values.insert(term, value);
        }
    }

    fn add_equation(&mut self, left: TermId, right: TermId, positive: bool) {
        // One side can stay as the cell of the literal, and so needs no variable.
        let (cell, other) =
            if self.existing_slot(left).is_some() { (right, left) } else { (left, right) };
        let value = self.slot(other);
        match self.existing_slot(cell) {
            None => self.add_cell_literal(cell, Some(value), positive),
            Some(slot) => {
                let atom = FlatAtom { symbol: None, slots: SmallVec::from_slice(&[slot, value]) };
                self.flat.literals.push(FlatLiteral { atom, positive });
            }
        }
    }
}
