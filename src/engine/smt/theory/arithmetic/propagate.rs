//! Implies atoms from bounds: those of their own variable, and those that a row yields for it.

use super::delta::Delta;
use super::simplex::{Conflict, Reason, Row, RowId, Side, Simplex, Unknown};
use super::{Arithmetic, Atom};
use crate::engine::smt::ground::Context;
use crate::logic::Rational;
use crate::search::Work;

/// A longer row seldom yields a bound, and its explanations are too long to be of use.
const LONGEST_ROW: usize = 24;
/// The rows of a longer column are not worth a visit whenever its bounds change.
const LONGEST_COLUMN: usize = 200;

static MINUS_ONE: Rational = Rational::MINUS_ONE;

/// The summands of a row, which add up to zero.
fn summands(row: &Row) -> impl Iterator<Item = (Unknown, &Rational)> {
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
        explain: impl Fn(&Simplex, &mut Vec<Reason>),
    ) {
        let atoms = &self.quantities[unknown].atoms;
        let (below, above) = atoms.split_at(atoms.partition_point(|atom| atom.threshold < *bound));
        let is_new =
            |atom: &&Atom| weaker.is_none_or(|weaker| !side.is_past(&atom.threshold, weaker));
        let start = self.reasons.len();
        let mut imply = |atom: &Atom| {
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
    ) -> Result<(), Conflict> {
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
                    return Err(vec![lower.reason, upper.reason, Reason::Literal(!atom.lit)]);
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

    /// With all other summands bounded on `side`, a summand is bounded on the opposite side.
    fn propagate_row(&mut self, row: RowId, side: Side, context: &mut Context) {
        let simplex = &self.simplex;
        let limit = |(unknown, factor): (Unknown, &Rational)| {
            simplex.variables[unknown].bound(side.through(factor))
        };
        let (only, second) = {
            let mut unbounded =
                summands(&simplex.rows[row]).filter(|&summand| limit(summand).is_none());
            (unbounded.next(), unbounded.next())
        };
        if second.is_some() {
            return self.simplex.work += 4;
        }
        let is_wanted = |&(unknown, _): &(Unknown, _)| {
            only.is_none_or(|only| only.0 == unknown) && self.has_open_atom(unknown, context)
        };
        let wanted: Vec<_> = summands(&simplex.rows[row]).filter(is_wanted).collect();
        let mut total = Delta::default();
        for summand in summands(&simplex.rows[row]).filter(|_| !wanted.is_empty()) {
            limit(summand).inspect(|bound| total.add_scaled(summand.1, &bound.value));
        }
        let derive = |summand @ (unknown, factor): (Unknown, &Rational)| {
            let mut value = &total * &(&Rational::MINUS_ONE / factor);
            limit(summand).inspect(|own| value = &value + &own.value);
            (unknown, side.opposite().through(factor), value)
        };
        let derived: Vec<_> = wanted.into_iter().map(derive).collect();
        self.simplex.work += (8 + 4 * simplex.rows[row].entries.len() + 12 * derived.len()) as Work;
        for (unknown, bounded, value) in derived {
            let value = match (self.quantities[unknown].is_integer, bounded) {
                (true, Side::Upper) => value.floor().into(),
                (true, Side::Lower) => value.ceil().into(),
                (false, _) => value,
            };
            let weaker =
                self.simplex.variables[unknown].bound(bounded).map(|old| old.value.clone());
            self.imply_atoms(unknown, bounded, &value, weaker.as_ref(), context, |simplex, why| {
                let others = summands(&simplex.rows[row]).filter(|summand| summand.0 != unknown);
                let bounds = others.filter_map(|(other, factor)| {
                    simplex.variables[other].bound(side.through(factor))
                });
                why.extend(bounds.map(|bound| bound.reason));
            });
        }
    }

    /// A quick guess, which errs towards yes.
    fn has_open_atom(&self, unknown: Unknown, context: &Context) -> bool {
        let atoms = &self.quantities[unknown].atoms;
        !self.simplex.variables[unknown].is_fixed()
            && (atoms.len() > 8 || atoms.iter().any(|atom| context.value(atom.lit).is_none()))
    }
}
