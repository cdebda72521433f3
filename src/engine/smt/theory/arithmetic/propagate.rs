//! Bound propagation: implies the atoms on a variable from its own bounds, and from the bounds that
//! a row yields for it.

use super::delta::Delta;
use super::simplex::{BoundConflict, BoundReason, RowId, Side, Simplex, TableauRow, Unknown};
use super::{Arithmetic, BoundAtom};
use crate::engine::smt::ground::Context;
use crate::logic::Rational;
use crate::search::Work;

/// A longer row seldom yields a bound, and its explanations are too long to be of use.
const LONGEST_ROW: usize = 24;
/// The rows of a longer column are not worth a visit whenever its bounds change.
const LONGEST_COLUMN: usize = 200;

static MINUS_ONE: Rational = Rational::MINUS_ONE;

/// The summands of a row, which add up to zero.
fn summands(row: &TableauRow) -> impl Iterator<Item = (Unknown, &Rational)> {
    row.entries.iter().map(|(unknown, factor)| (*unknown, factor)).chain([(row.basic, &MINUS_ONE)])
}

impl Arithmetic {
    /// Implies the open atoms that `bound` decides and the `weaker` bound did not.
    pub(super) fn imply_atoms(
        &mut self,
        unknown: Unknown,
        side: Side,
        bound: &Delta,
        weaker: Option<&Delta>,
        context: &mut Context,
        explain: impl Fn(&Simplex, &mut Vec<BoundReason>),
    ) {
        let atoms = &self.quantities[unknown].atoms;
        let (below, above) = atoms.split_at(atoms.partition_point(|atom| atom.threshold < *bound));
        let is_new =
            |atom: &&BoundAtom| weaker.is_none_or(|weaker| !side.is_past(&atom.threshold, weaker));
        let start = self.reasons.len();
        let mut imply = |atom: &BoundAtom| {
            self.simplex.work += 1;
            let lit = atom.lit.signed(side == Side::Upper && !atom.is_equation);
            if context.value(lit).is_none() && !(atom.is_equation && atom.threshold == *bound) {
                if self.reasons.len() == start {
                    explain(&self.simplex, &mut self.reasons);
                }
                self.implications.insert(lit.var(), start..self.reasons.len());
                context.imply(lit);
            }
        };
        match side {
            Side::Lower => below.iter().rev().take_while(is_new).for_each(&mut imply),
            Side::Upper => above.iter().take_while(is_new).for_each(&mut imply),
        }
    }

    /// Implies the equations that a variable satisfies, if its bounds meet.
    pub(super) fn imply_equations(
        &mut self,
        unknown: Unknown,
        context: &mut Context,
    ) -> Result<(), BoundConflict> {
        let variable = &self.simplex.variables[unknown];
        let [Some(lower), Some(upper)] = Side::BOTH.map(|side| variable.bound(side)) else {
            return Ok(());
        };
        if lower.value != upper.value {
            return Ok(());
        }
        let atoms = &self.quantities[unknown].atoms;
        let atoms = atoms[atoms.partition_point(|atom| atom.threshold < lower.value)..].iter();
        for atom in
            atoms.take_while(|atom| atom.threshold == lower.value).filter(|atom| atom.is_equation)
        {
            match context.value(atom.lit) {
                Some(true) => {}
                Some(false) => {
                    return Err(vec![lower.reason, upper.reason, BoundReason::Literal(!atom.lit)]);
                }
                None => {
                    self.implications
                        .insert(atom.lit.var(), self.reasons.len()..self.reasons.len() + 2);
                    self.reasons.extend([lower.reason, upper.reason]);
                    context.imply(atom.lit);
                }
            }
        }
        Ok(())
    }

    pub(super) fn propagate_rows(&mut self, context: &mut Context) {
        let mut rows = Vec::new();
        for unknown in self.touched.drain(..) {
            let variable = &self.simplex.variables[unknown];
            if variable.column.len() <= LONGEST_COLUMN {
                rows.extend(variable.row.iter().chain(&variable.column));
            }
        }
        self.simplex.work += 2 * rows.len() as Work;
        rows.retain(|&row: &RowId| self.simplex.rows[row].entries.len() <= LONGEST_ROW);
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            Side::BOTH.into_iter().for_each(|side| self.propagate_row(row, side, context));
        }
    }

    /// The bounds that `row` yields for its variables with open atoms, or `None` if it yields none.
    ///
    /// The summands add up to zero. So if all others are bounded on `side`, a summand is bounded on
    /// the opposite side.
    fn row_bounds(
        &self,
        row: &TableauRow,
        side: Side,
        context: &Context,
    ) -> Option<Vec<(Unknown, Side, Delta)>> {
        let limit = |unknown: Unknown, factor: &Rational| {
            self.simplex.variables[unknown].bound(side.through(factor))
        };
        let mut unbounded = None;
        for (unknown, factor) in summands(row) {
            if limit(unknown, factor).is_none() {
                if unbounded.is_some() {
                    return None;
                }
                unbounded = Some(unknown);
            }
        }
        let is_wanted = |&(unknown, _): &(Unknown, _)| {
            unbounded.is_none_or(|only| only == unknown) && self.has_open_atom(unknown, context)
        };
        let wanted: Vec<_> = summands(row).filter(is_wanted).collect();
        if wanted.is_empty() {
            return Some(Vec::new());
        }

        let mut total = Delta::default();
        for (unknown, factor) in summands(row) {
            if let Some(bound) = limit(unknown, factor) {
                total.add_scaled(factor, &bound.value);
            }
        }
        let mut derived = Vec::new();
        for (unknown, factor) in wanted {
            let mut value = &total * &(&Rational::MINUS_ONE / factor);
            // The total must not count the variable's own bound.
            if let Some(own) = limit(unknown, factor) {
                value = &value + &own.value;
            }
            derived.push((unknown, side.opposite().through(factor), value));
        }
        Some(derived)
    }

    fn propagate_row(&mut self, row: RowId, side: Side, context: &mut Context) {
        let Some(derived) = self.row_bounds(&self.simplex.rows[row], side, context) else {
            self.simplex.work += 4;
            return;
        };
        let length = self.simplex.rows[row].entries.len();
        self.simplex.work += (8 + 4 * length + 12 * derived.len()) as Work;
        for (unknown, bounded, value) in derived {
            let value = match (self.quantities[unknown].is_integer, bounded) {
                (true, Side::Upper) => value.floor().into(),
                (true, Side::Lower) => value.ceil().into(),
                (false, _) => value,
            };
            let weaker =
                self.simplex.variables[unknown].bound(bounded).map(|old| old.value.clone());
            self.imply_atoms(unknown, bounded, &value, weaker.as_ref(), context, |simplex, why| {
                let others = summands(&simplex.rows[row]).filter(|&(other, _)| other != unknown);
                let bounds = others.filter_map(|(other, factor)| {
                    simplex.variables[other].bound(side.through(factor))
                });
                why.extend(bounds.map(|bound| bound.reason));
            });
        }
    }

    /// Whether an atom on the variable may be unassigned. A long list is not searched.
    fn has_open_atom(&self, unknown: Unknown, context: &Context) -> bool {
        let atoms = &self.quantities[unknown].atoms;
        !self.simplex.variables[unknown].is_fixed()
            && (atoms.len() > 8 || atoms.iter().any(|atom| context.value(atom.lit).is_none()))
    }
}
