//! What to do when an integer has a fractional value. Four methods take turns.
//!
//! - Branch and bound: a split between the two integers next to it.
//! - A split across the face of the equations, or of all tight constraints, where that has no
//!   integer point (Dillig and others, 2009).
//! - Gomory's mixed-integer cut, or else a split on the integer part of the row.
//! - Rounding the centre of a unit cube that fits within the bounds (Bromberger and Weidenbach, 2016).

use std::collections::{BTreeMap, BTreeSet};

use super::delta::Delta;
use super::lattice::{Lattice, round};
use super::simplex::{Bound, BoundConflict, BoundReason, RowId, Side, Unknown};
use super::{Arithmetic, explain_reasons, state_bound};
use crate::engine::smt::ground::Context;
use crate::logic::Rational;
use crate::logic::linear::{Linear, Sparse, scale};
use crate::sat::cdcl::Lit;
use crate::search::Work;

/// A split or a cut with a larger coefficient costs the simplex more than it brings.
const LARGEST_COEFFICIENT: i64 = 1 << 20;

fn is_small<K>(sum: &[(K, Rational)]) -> bool {
    sum.iter().all(|(_, factor)| factor.abs() <= LARGEST_COEFFICIENT.into())
}

fn fraction(number: &Rational) -> Rational {
    number - &number.floor()
}

/// The coefficient in Gomory's cut of a variable's distance from its bound.
///
/// A unit of that distance lowers the basic variable by `descent`. That variable has the fractional
/// part `below`.
fn gomory_weight(descent: &Rational, below: &Rational, is_integer: bool) -> Rational {
    let above = &Rational::ONE - below;
    match (is_integer, descent.is_positive()) {
        (true, _) => (&fraction(descent) / below).min(&fraction(&-descent) / &above),
        (false, true) => descent / below,
        (false, false) => &-descent / &above,
    }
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
        let row = self.simplex.variables[leaf].row;
        let sum = match turn % 4 {
            0 => {
                // The bounds of leaves often come from earlier splits, and can hide a face.
                let with_leaves = turn.is_multiple_of(8);
                self.impossible_sum(|unknown| self.is_tight(unknown, with_leaves), context)
            }
            1 if turn > 1 => {
                self.impossible_sum(|unknown| self.simplex.variables[unknown].is_fixed(), context)
            }
            2 => {
                let has_cut = row.is_some_and(|row| self.gomory_cut(row, context));
                if has_cut {
                    return false;
                }
                row.and_then(|row| self.integer_part(row))
            }
            _ => None,
        };
        self.split(&sum.unwrap_or_else(|| vec![(leaf, Rational::ONE)]), context);
        false
    }

    /// Whether a variable is fixed or at a bound. A leaf at a bound counts only `with_leaves`.
    fn is_tight(&self, unknown: Unknown, with_leaves: bool) -> bool {
        let variable = &self.simplex.variables[unknown];
        let counts = with_leaves || !self.quantities[unknown].sum.is_empty();
        variable.is_fixed() || counts && Side::BOTH.iter().any(|&side| variable.is_at(side))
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

    /// Branches on `sum <= floor(value)`, by making that atom. The branch nearer to zero comes first.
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
        let mut determined = lattice.determined.iter().map(|&name| lattice.coordinate(name));
        determined.find(|sum| !self.value_of(sum).is_integer()).filter(|sum| is_small(sum))
    }

    /// The integers of a row with whole coefficients, if its reals make that sum fractional.
    fn integer_part(&self, row: RowId) -> Option<Sparse<Unknown>> {
        let row = &self.simplex.rows[row];
        let integers =
            row.entries.iter().filter(|(unknown, _)| self.quantities[*unknown].is_integer);
        let sum: Vec<_> = integers.cloned().chain([(row.basic, Rational::MINUS_ONE)]).collect();
        let factor =
            sum.iter().fold(Rational::ONE, |lcm, (_, factor)| lcm.lcm(&factor.denominator()));
        Some(scale(&sum, &factor).collect::<Vec<_>>())
            .filter(|sum| is_small(sum) && !self.value_of(sum).is_integer())
    }

    /// Adds the cut of a row whose basic integer is fractional, if the others are at their bounds.
    fn gomory_cut(&mut self, row: RowId, context: &mut Context) -> bool {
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
            let weight = gomory_weight(&-&(factor * &inward), &below, quantity.is_integer);
            let offset = quantity.form.minus(&variable.value.real.clone().into());
            shortfall = shortfall.plus(&-&(&weight * &inward), &offset);
        }
        if !shortfall.leaves.is_empty()
            && !is_small(&shortfall.times(&(&one / &shortfall.content())).leaves)
        {
            return false;
        }
        let mut premises = Vec::new();
        explain_reasons(&reasons, &mut context.egraph, &mut premises);
        state_bound(&premises, &shortfall, context);
        true
    }

    /// The unit cube test: looks for a point that stays within all bounds when its lattice
    /// coordinates are rounded. If there is one, the variables take the rounded values.
    fn round_in_cube(&mut self, context: &mut Context) -> bool {
        let Some(lattice) = self.lattice_of_equations(context) else { return false };
        let old_values: Vec<Delta> =
            self.simplex.variables.iter().map(|v| v.value.clone()).collect();
        let mark = self.simplex.mark();
        let fits =
            self.shrink_bounds(&lattice).and_then(|()| self.simplex.check(&context.stop)).is_ok();
        self.simplex.withdraw(mark);
        let values = if fits { self.rounded_values(&lattice) } else { old_values };
        for (variable, value) in self.simplex.variables.iter_mut().zip(values) {
            variable.value = value;
        }
        fits
    }

    /// The integer solutions of the fixed variables, if the present values lie among them in the
    /// determined coordinates. Its rewritten sums are the integer parts of all variables, in the others.
    fn lattice_of_equations(&self, context: &mut Context) -> Option<Lattice> {
        let integer_part = |unknown| {
            let mut sum = self.definition(unknown);
            sum.retain(|(leaf, _)| self.quantities[*leaf].is_integer);
            sum
        };
        let mut lattice = Lattice::default();
        lattice.rewritten = self.quantities.indices().map(integer_part).collect();
        let is_solved =
            lattice.solve(self.equations(|unknown| self.simplex.variables[unknown].is_fixed()));
        context.charge(lattice.work + 20 * self.quantities.len() as Work);
        let is_integral = |&name: &Unknown| self.value_of(&lattice.coordinate(name)).is_integer();
        if !is_solved || !lattice.determined.iter().all(is_integral) {
            return None;
        }
        let determined: BTreeSet<Unknown> = lattice.determined.iter().copied().collect();
        for sum in &mut lattice.rewritten {
            sum.retain(|(name, _)| !determined.contains(name));
        }
        Some(lattice)
    }

    /// The value of each variable once every coordinate is rounded to the nearest integer.
    fn rounded_values(&self, lattice: &Lattice) -> Vec<Delta> {
        let error = |name| {
            let value = self.value_of(&lattice.coordinate(name));
            &Delta::from(round(&value.real)) - &value
        };
        let errors: BTreeMap<_, _> =
            self.integer_leaves().map(|name| (name, error(name))).collect();
        let mut values = Vec::new();
        for (variable, sum) in self.simplex.variables.iter().zip(&lattice.rewritten) {
            let mut value = variable.value.clone();
            for (name, factor) in sum {
                value.add_scaled(factor, &errors[name]);
            }
            values.push(value);
        }
        values
    }

    /// Moves each bound inwards by as much as rounding can move its variable.
    fn shrink_bounds(&mut self, lattice: &Lattice) -> Result<(), BoundConflict> {
        for (unknown, sum) in self.quantities.indices().zip(&lattice.rewritten) {
            let norm = sum.iter().fold(Rational::ZERO, |norm, (_, factor)| &norm + &factor.abs());
            let mut margin = Delta::from(&norm / &2.into());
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
                    Bound { value, reason: BoundReason::Literal(Lit::TRUE) },
                )?;
            }
        }
        Ok(())
    }
}
