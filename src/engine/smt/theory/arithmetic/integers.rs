//! What to do when an integer has a fractional value. Four methods take turns.
//!
//! - A split between the two integers next to it.
//! - A split across the face of the equations, or of all tight constraints, where that has no
//!   integer point (Dillig and others, 2009).
//! - Gomory's mixed-integer cut, or else a split on the integer part of the row.
//! - Rounding the centre of a unit cube that fits within the bounds (Bromberger and Weidenbach, 2016).

use std::collections::{BTreeMap, BTreeSet};

use super::delta::Delta;
use super::lattice::{Lattice, round};
use super::linear::{Linear, Sparse, scale};
use super::simplex::{Bound, Conflict, Reason, RowId, Side, Unknown};
use super::{Arithmetic, spell_out, state_bound};
use crate::engine::smt::ground::Context;
use crate::logic::Rational;
use crate::sat::cdcl::Lit;
use crate::search::Work;

/// A split or a cut with a larger coefficient costs the simplex more than it brings.
const LARGEST_COEFFICIENT: i64 = 1 << 20;

fn is_small<K>(sum: &[(K, Rational)]) -> bool {
    sum.iter().all(|entry| entry.1.abs() <= LARGEST_COEFFICIENT.into())
}

fn fraction(number: &Rational) -> Rational {
    number - &number.floor()
}

impl Arithmetic {
    pub(super) fn fractional_leaves(&self, context: &mut Context) -> Vec<Unknown> {
        context.charge(self.quantities.len() as Work);
        self.integer_leaves()
            .filter(|&leaf| !self.simplex.variables[leaf].value.is_integer())
            .collect()
    }

    /// Says whether it has found integer values. Otherwise it has added a split or a cut.
    pub(super) fn round_or_exclude(
        &mut self,
        fractional: &[Unknown],
        context: &mut Context,
    ) -> bool {
        self.fractional_checks += 1;
        let turn = self.fractional_checks;
        let mut random = fastrand::Rng::with_seed(turn);
        if turn.is_power_of_two() && turn >= 4 && self.round_in_cube(context) {
            return true;
        }
        let leaf = fractional[random.usize(..fractional.len())];
        let sum = match turn % 4 {
            0 => {
                // The bounds of leaves often come from earlier splits, and can hide a face.
                let holds_leaves = turn.is_multiple_of(8);
                self.impossible_sum(
                    |unknown| {
                        let variable = &self.simplex.variables[unknown];
                        let is_leaf = self.quantities[unknown].sum.is_empty();
                        variable.is_fixed()
                            || (holds_leaves || !is_leaf)
                                && Side::BOTH.iter().any(|&side| variable.is_at(side))
                    },
                    context,
                )
            }
            2 if self.simplex.variables[leaf].row.is_some_and(|row| self.cut(row, context)) => {
                return false;
            }
            2 => self.simplex.variables[leaf].row.and_then(|row| self.integer_part(row)),
            1 if turn > 1 => {
                self.impossible_sum(|unknown| self.simplex.variables[unknown].is_fixed(), context)
            }
            _ => None,
        };
        self.split(&sum.unwrap_or_else(|| vec![(leaf, Rational::ONE)]), context);
        false
    }

    fn integer_leaves(&self) -> impl Iterator<Item = Unknown> {
        self.quantities
            .iter_enumerated()
            .filter(|(_, q)| q.is_integer && q.sum.is_empty())
            .map(|(leaf, _)| leaf)
    }

    /// A variable as a sum of leaves.
    fn definition(&self, unknown: Unknown) -> Sparse<Unknown> {
        match &self.quantities[unknown].sum[..] {
            [] => vec![(unknown, Rational::ONE)],
            sum => sum.to_vec(),
        }
    }

    fn form_of(&self, sum: &[(Unknown, Rational)]) -> Linear {
        sum.iter().fold(Linear::default(), |form, (unknown, factor)| {
            form.plus(factor, &self.quantities[*unknown].form)
        })
    }

    /// Makes the atom that parts the integers around the value of `sum`. The side of zero is first.
    fn split(&mut self, sum: &[(Unknown, Rational)], context: &mut Context) {
        let floor = self.value_of(sum).floor();
        let form = self.form_of(sum).minus(&floor.clone().into());
        let atom = form.at_most_zero(&context.signature, &mut context.terms);
        let lit = context.literal(atom);
        context.sat.prefer(lit.signed(!floor.is_negative()));
    }

    fn equations(&self, is_equation: impl Fn(Unknown) -> bool) -> Vec<Sparse<Unknown>> {
        let chosen =
            self.quantities.indices().filter(|&u| self.quantities[u].is_integer && is_equation(u));
        chosen.map(|unknown| self.definition(unknown)).collect()
    }

    /// An integer sum that the chosen variables, held at their values, force to be fractional.
    fn impossible_sum(
        &self,
        is_held: impl Fn(Unknown) -> bool,
        context: &mut Context,
    ) -> Option<Sparse<Unknown>> {
        let mut lattice = Lattice::default();
        lattice.solve(self.equations(&is_held));
        context.charge(lattice.work);
        let mut pinned = lattice.pinned.iter().map(|&name| lattice.coordinate(name));
        pinned.find(|sum| !self.value_of(sum).is_integer()).filter(|sum| is_small(sum))
    }

    /// The integers of a row with whole coefficients, if its reals make that sum fractional.
    fn integer_part(&self, row: RowId) -> Option<Sparse<Unknown>> {
        let row = &self.simplex.rows[row];
        let integers = row.entries.iter().filter(|entry| self.quantities[entry.0].is_integer);
        let sum: Vec<_> = integers.cloned().chain([(row.basic, Rational::MINUS_ONE)]).collect();
        let factor =
            sum.iter().fold(Rational::ONE, |factor, entry| factor.lcm(&entry.1.denominator()));
        Some(scale(&sum, &factor).collect::<Vec<_>>())
            .filter(|sum| is_small(sum) && !self.value_of(sum).is_integer())
    }

    /// Adds the cut of a row whose basic integer is fractional, if the others are at their bounds.
    fn cut(&mut self, row: RowId, context: &mut Context) -> bool {
        let row = &self.simplex.rows[row];
        context.charge(50 * row.entries.len() as Work);
        let basic = &self.simplex.variables[row.basic].value;
        let (below, one) = (fraction(&basic.real), Rational::ONE);
        if below.is_zero() {
            return false;
        }
        // The cut says that the weighted distances from the bounds add up to 1 or more. With less,
        // they could not move the basic variable to an integer on either side.
        let (mut shortfall, mut reasons) = (Linear::from(Rational::ONE), Vec::new());
        for (unknown, factor) in &row.entries {
            let (variable, quantity) =
                (&self.simplex.variables[*unknown], &self.quantities[*unknown]);
            if quantity.is_integer && factor.is_integer() && variable.value.is_integer() {
                continue;
            }
            let side = Side::BOTH.into_iter().find(|&side| variable.is_at(side));
            let Some(side) = side.filter(|_| variable.value.epsilon.is_zero()) else {
                return false;
            };
            if variable.is_fixed() {
                reasons.extend(
                    Side::BOTH.iter().filter_map(|&side| variable.bound(side)).map(|b| b.reason),
                );
                continue;
            }
            reasons.extend(variable.bound(side).map(|bound| bound.reason));
            let inward = if side == Side::Lower { Rational::ONE } else { Rational::MINUS_ONE };
            let descent = -&(factor * &inward);
            let weight = match (quantity.is_integer, descent.is_positive()) {
                (true, _) => {
                    (&fraction(&descent) / &below).min(&fraction(&-&descent) / &(&one - &below))
                }
                (false, true) => &descent / &below,
                (false, false) => &descent / &(&below - &one),
            };
            let offset = quantity.form.minus(&variable.value.real.clone().into());
            shortfall = shortfall.plus(&-&(&weight * &inward), &offset);
        }
        if !shortfall.leaves.is_empty()
            && !is_small(&shortfall.times(&(&one / &shortfall.content())).leaves)
        {
            return false;
        }
        let mut premises = Vec::new();
        spell_out(&reasons, &mut context.egraph, &mut premises);
        state_bound(&premises, &shortfall, context);
        true
    }

    /// Looks for a point that stays within all bounds when its lattice coordinates are rounded.
    /// If there is one, the variables take the rounded values.
    fn round_in_cube(&mut self, context: &mut Context) -> bool {
        let integer_part = |unknown| {
            let mut sum = self.definition(unknown);
            sum.retain(|entry| self.quantities[entry.0].is_integer);
            sum
        };
        let mut lattice = Lattice::default();
        lattice.passengers = self.quantities.indices().map(integer_part).collect();
        let is_solved =
            lattice.solve(self.equations(|unknown| self.simplex.variables[unknown].is_fixed()));
        context.charge(lattice.work + 20 * self.quantities.len() as Work);
        if !is_solved
            || lattice
                .pinned
                .iter()
                .any(|&name| !self.value_of(&lattice.coordinate(name)).is_integer())
        {
            return false;
        }
        let pinned: BTreeSet<Unknown> = lattice.pinned.iter().copied().collect();
        lattice
            .passengers
            .iter_mut()
            .for_each(|sum| sum.retain(|entry| !pinned.contains(&entry.0)));
        let mut values: Vec<Delta> =
            self.simplex.variables.iter().map(|v| v.value.clone()).collect();
        let mark = self.simplex.mark();
        let fits =
            self.shrink_bounds(&lattice).and_then(|()| self.simplex.check(&context.stop)).is_ok();
        self.simplex.withdraw(mark);
        if fits {
            let error = |name| {
                let value = self.value_of(&lattice.coordinate(name));
                &Delta::from(round(&value.real)) - &value
            };
            let errors: BTreeMap<_, _> =
                self.integer_leaves().map(|name| (name, error(name))).collect();
            for ((value, centre), sum) in
                values.iter_mut().zip(&self.simplex.variables).zip(&lattice.passengers)
            {
                *value = centre.value.clone();
                sum.iter().for_each(|(name, factor)| value.add_scaled(factor, &errors[name]));
            }
        }
        self.simplex
            .variables
            .iter_mut()
            .zip(values)
            .for_each(|(variable, value)| variable.value = value);
        fits
    }

    /// Moves each bound inwards by as much as rounding can move its variable.
    fn shrink_bounds(&mut self, lattice: &Lattice) -> Result<(), Conflict> {
        for (unknown, sum) in self.quantities.indices().zip(&lattice.passengers) {
            let mut margin = Delta::from(
                &sum.iter().fold(Rational::ZERO, |norm, e| &norm + &e.1.abs()) / &2.into(),
            );
            if self.quantities[unknown].is_integer {
                // An integer that overshoots an integer bound by less than 1 does not overshoot it.
                margin = &margin - &Delta { real: Rational::ONE, epsilon: Rational::MINUS_ONE };
            }
            for side in Side::BOTH {
                let Some(old) = self.simplex.variables[unknown].bound(side) else { continue };
                let value =
                    if side == Side::Lower { &old.value + &margin } else { &old.value - &margin };
                self.simplex.restrict(
                    unknown,
                    side,
                    Bound { value, reason: Reason::Literal(Lit::TRUE) },
                )?;
            }
        }
        Ok(())
    }
}
