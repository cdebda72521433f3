//! The simplex method for feasibility, with bounds that can be withdrawn (Dutertre and de Moura, 2006).
//!
//! The values always satisfy the rows, and a variable that is not basic is always within its
//! bounds. Withdrawing bounds keeps both, so backtracking leaves the tableau and the values alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, define_index_type};

use super::delta::Delta;
use crate::engine::smt::ground::egraph::NodeId;
use crate::logic::linear::{Sparse, coefficient, scale};
use crate::logic::{Rational, gather};
use crate::sat::cdcl::Lit;
use crate::search::Work;
use crate::stop::Stop;

define_index_type! {
    pub struct Unknown = u32;
}

define_index_type! {
    pub struct RowId = u32;
}

/// After this many pivots, and two for each row, a check follows Bland's rule, which cannot cycle.
const FREE_PIVOTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// The side of a variable that bounds this side of its multiple by `factor`.
    #[inline]
    pub fn through(self, factor: &Rational) -> Side {
        if factor.is_negative() { self.opposite() } else { self }
    }

    /// Whether `value` lies past `limit` on this side.
    #[inline]
    pub fn is_past(self, value: &Delta, limit: &Delta) -> bool {
        if self == Side::Upper { value > limit } else { value < limit }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum BoundReason {
    Literal(Lit),
    /// The two nodes share a class.
    Equal(NodeId, NodeId),
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub value: Delta,
    pub reason: BoundReason,
}

#[derive(Default)]
pub struct SimplexVariable {
    pub value: Delta,
    bounds: [Option<Bound>; 2],
    /// The row that defines it, if it is basic.
    pub row: Option<RowId>,
    /// The rows whose entries mention it.
    pub column: Vec<RowId>,
    is_queued: bool,
}

impl SimplexVariable {
    #[inline]
    pub fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_ref()
    }

    #[inline]
    pub fn is_at(&self, side: Side) -> bool {
        self.bound(side).is_some_and(|bound| bound.value == self.value)
    }

    pub fn is_fixed(&self) -> bool {
        matches!(&self.bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    #[inline]
    fn violation(&self) -> Option<Side> {
        let is_past =
            |&side: &Side| self.bound(side).is_some_and(|b| side.is_past(&self.value, &b.value));
        Side::BOTH.into_iter().find(is_past)
    }
}

/// `basic` is the sum of the entries, none of which is basic.
pub struct TableauRow {
    pub basic: Unknown,
    pub entries: Sparse<Unknown>,
}

/// The reasons of bounds that cannot hold together.
pub type BoundConflict = Vec<BoundReason>;

#[derive(Default)]
pub struct Simplex {
    pub variables: IndexVec<Unknown, SimplexVariable>,
    pub rows: IndexVec<RowId, TableauRow>,
    pub work: Work,
    /// A queue that holds every basic variable that is out of bounds, and perhaps others.
    violated: BinaryHeap<Reverse<Unknown>>,
    /// The bounds that were replaced, in order.
    trail: Vec<(Unknown, Side, Option<Bound>)>,
    /// An empty buffer, which saves an allocation for each row of a pivot.
    spare: Sparse<Unknown>,
}

impl Simplex {
    pub fn add_variable(&mut self) -> Unknown {
        self.variables.push(SimplexVariable::default())
    }

    /// A new variable that equals a sum of others.
    pub fn add_sum(&mut self, sum: &[(Unknown, Rational)]) -> Unknown {
        let (mut entries, mut value) = (Vec::new(), Delta::default());
        for (unknown, factor) in sum {
            value.add_scaled(factor, &self.variables[*unknown].value);
            match self.variables[*unknown].row {
                Some(row) => entries.extend(scale(&self.rows[row].entries, factor)),
                None => entries.push((*unknown, factor.clone())),
            }
        }
        self.work += 20 + 6 * entries.len() as Work;
        let (row, entries) = (self.rows.next_idx(), gather(entries));
        entries.iter().for_each(|&(unknown, _)| self.variables[unknown].column.push(row));
        let basic = self.variables.push(SimplexVariable {
            value,
            row: Some(row),
            ..SimplexVariable::default()
        });
        self.rows.push(TableauRow { basic, entries });
        basic
    }

    /// The coefficient of `unknown` in a row of its column.
    #[inline]
    pub fn factor(&self, row: RowId, unknown: Unknown) -> &Rational {
        coefficient(&self.rows[row].entries, unknown)
            .expect("a column lists the rows that mention it")
    }

    /// Imposes a bound, and says whether it is stronger than the one before.
    pub fn restrict(
        &mut self,
        unknown: Unknown,
        side: Side,
        bound: Bound,
    ) -> Result<bool, BoundConflict> {
        self.work += 4;
        let variable = &mut self.variables[unknown];
        if variable.bound(side).is_some_and(|old| !side.is_past(&old.value, &bound.value)) {
            return Ok(false);
        }
        if let Some(other) =
            variable.bound(side.opposite()).filter(|other| side.is_past(&other.value, &bound.value))
        {
            return Err(vec![bound.reason, other.reason]);
        }
        let excess =
            side.is_past(&variable.value, &bound.value).then(|| &bound.value - &variable.value);
        self.trail.push((unknown, side, variable.bounds[side as usize].replace(bound)));
        match excess {
            Some(_) if variable.row.is_some() => self.queue_if_violated(unknown),
            Some(change) => self.shift(unknown, &change),
            None => {}
        }
        Ok(true)
    }

    /// A point to which [`Simplex::withdraw`] can return.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn withdraw(&mut self, mark: usize) {
        for (unknown, side, bound) in self.trail.drain(mark..).rev() {
            self.variables[unknown].bounds[side as usize] = bound;
        }
    }

    /// Changes the value of a variable that is not basic, and with it those of its rows.
    pub fn shift(&mut self, unknown: Unknown, change: &Delta) {
        debug_assert!(self.variables[unknown].row.is_none());
        let column = std::mem::take(&mut self.variables[unknown].column);
        self.work += ((7 + change.real.words().pow(2)) * column.len()) as Work;
        for &row in &column {
            let TableauRow { basic, entries } = &self.rows[row];
            let factor = coefficient(entries, unknown).expect("the row is in the column");
            self.variables[*basic].value.add_scaled(factor, change);
            self.queue_if_violated(*basic);
        }
        let variable = &mut self.variables[unknown];
        (variable.value, variable.column) = (&variable.value + change, column);
    }

    #[inline]
    fn queue_if_violated(&mut self, basic: Unknown) {
        let variable = &mut self.variables[basic];
        if !variable.is_queued && variable.violation().is_some() {
            variable.is_queued = true;
            self.violated.push(Reverse(basic));
        }
    }

    /// Brings every variable within its bounds, unless `stop` is raised first.
    pub fn check(&mut self, stop: &Stop) -> Result<(), BoundConflict> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.violated.peek().filter(|_| !stop.is_raised()) {
            let variable = &self.variables[basic];
            let (Some(row), Some(side)) = (variable.row, variable.violation()) else {
                self.variables[basic].is_queued = false;
                self.violated.pop();
                continue;
            };
            let entering = self.choose(row, side, pivots > FREE_PIVOTS + 2 * self.rows.len())?;
            let bound = &variable.bound(side).expect("it is violated").value;
            let change =
                &(bound - &variable.value) * &(&Rational::ONE / self.factor(row, entering));
            self.shift(entering, &change);
            self.pivot(row, entering);
            self.queue_if_violated(entering);
            pivots += 1;
        }
        Ok(())
    }

    /// A variable of `row` that can bring its basic variable back from past `side`.
    fn choose(&self, row: RowId, side: Side, by_index: bool) -> Result<Unknown, BoundConflict> {
        let TableauRow { basic, entries } = &self.rows[row];
        let blocking = |factor: &Rational| side.opposite().through(factor);
        let is_free =
            |(unknown, factor): &&(Unknown, _)| !self.variables[*unknown].is_at(blocking(factor));
        let mut free = entries.iter().filter(is_free).map(|&(unknown, _)| unknown);
        // An unbounded variable never has to leave the basis again, and a short column pivots fast.
        let cost = |&unknown: &Unknown| {
            let variable = &self.variables[unknown];
            (variable.bounds.iter().any(Option::is_some), variable.column.len())
        };
        let chosen = if by_index { free.next() } else { free.min_by_key(cost) };
        // If every variable of the row is held at a bound, these bounds are the conflict.
        chosen.ok_or_else(|| {
            let sides = entries.iter().map(|(unknown, factor)| (*unknown, blocking(factor)));
            let bounds =
                sides.chain([(*basic, side)]).filter_map(|(u, side)| self.variables[u].bound(side));
            bounds.map(|bound| bound.reason).collect()
        })
    }

    /// Solves `row` for `entering`, and puts the solution into the other rows.
    fn pivot(&mut self, row: RowId, entering: Unknown) {
        let inverse = &Rational::ONE / self.factor(row, entering);
        let leaving = std::mem::replace(&mut self.rows[row].basic, entering);
        let mut solution = std::mem::take(&mut self.rows[row].entries);
        solution.retain(|&(unknown, _)| unknown != entering);
        for (_, factor) in &mut solution {
            *factor = -&(&*factor * &inverse);
        }
        let place = solution.partition_point(|&(unknown, _)| unknown < leaving);
        solution.insert(place, (leaving, inverse));
        self.work += 20 + 8 * solution.len() as Work;
        self.variables[leaving].row = None;
        self.variables[leaving].column.push(row);
        self.variables[entering].row = Some(row);
        for other in std::mem::take(&mut self.variables[entering].column) {
            if other != row {
                self.substitute(other, entering, &solution);
            }
        }
        self.rows[row].entries = solution;
    }

    /// Replaces `unknown` in `row` by `solution`, merging the two sorted lists of entries.
    fn substitute(&mut self, row: RowId, unknown: Unknown, solution: &[(Unknown, Rational)]) {
        let factor = self.factor(row, unknown).clone();
        let mut old = std::mem::take(&mut self.rows[row].entries);
        let mut new = std::mem::take(&mut self.spare);
        let weight = if factor.is_integer() { 2 } else { 6 } * factor.words().pow(2);
        self.work += (8 + old.len() + weight * solution.len()) as Work;
        let mut kept = old.drain(..).filter(|(other, _)| *other != unknown).peekable();
        for (added, coefficient) in solution {
            new.extend(std::iter::from_fn(|| kept.next_if(|(other, _)| other < added)));
            let mut coefficient = coefficient * &factor;
            let column = &mut self.variables[*added].column;
            match kept.next_if(|(other, _)| other == added) {
                Some((_, before)) => coefficient += &before,
                None => column.push(row),
            }
            if coefficient.is_zero() {
                column.swap_remove(column.iter().position(|&r| r == row).expect("it is listed"));
            } else {
                new.push((*added, coefficient));
            }
        }
        new.extend(kept);
        (self.rows[row].entries, self.spare) = (new, old);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Simplex {
        /// Panics unless the tableau, the values and the queue are as this module promises.
        pub fn check_invariants(&self) {
            for (id, TableauRow { basic, entries }) in self.rows.iter_enumerated() {
                assert_eq!(self.variables[*basic].row, Some(id));
                assert!(entries.is_sorted_by(|(one, _), (next, _)| one < next));
                let mut sum = Delta::default();
                for (unknown, factor) in entries {
                    let variable = &self.variables[*unknown];
                    assert!(!factor.is_zero() && variable.row.is_none());
                    assert!(variable.column.contains(&id));
                    sum.add_scaled(factor, &variable.value);
                }
                assert_eq!(sum, self.variables[*basic].value);
            }
            let in_rows: usize = self.rows.iter().map(|row| row.entries.len()).sum();
            assert_eq!(in_rows, self.variables.iter().map(|it| it.column.len()).sum::<usize>());
            for variable in self.variables.iter().filter(|it| it.violation().is_some()) {
                assert!(variable.row.is_some() && variable.is_queued);
            }
            let queued = self.variables.iter().filter(|it| it.is_queued);
            assert_eq!(queued.count(), self.violated.len());
        }
    }

    #[test]
    fn random_bounds_keep_the_invariants_and_a_planted_point_is_feasible() {
        let (mut random, mut conflicts) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..200 {
            let mut simplex = Simplex::default();
            let mut planted: IndexVec<Unknown, i64> = (0..4).map(|_| random.i64(-5..=5)).collect();
            let leaves: Vec<Unknown> = (0..4).map(|_| simplex.add_variable()).collect();
            for _ in 0..4 {
                let sum: Vec<_> = leaves.iter().map(|&leaf| (leaf, random.i64(-2..=2))).collect();
                planted.push(sum.iter().map(|&(leaf, factor)| factor * planted[leaf]).sum());
                simplex.add_sum(&Vec::from_iter(sum.iter().map(|&(leaf, n)| (leaf, n.into()))));
            }
            for _ in 0..30 {
                let unknown = Unknown::new(random.usize(..planted.len()));
                let (side, slack) = (Side::BOTH[random.usize(..2)], random.i64(-3..=3));
                let limit = planted[unknown] + if side == Side::Upper { slack } else { -slack };
                let reason = BoundReason::Literal(Lit::TRUE);
                let bound = Bound { value: Rational::from(limit).into(), reason };
                let mark = simplex.mark();
                let outcome = simplex.restrict(unknown, side, bound);
                let is_feasible = outcome.and_then(|_| simplex.check(&Stop::default())).is_ok();
                simplex.check_invariants();
                assert!(is_feasible || slack < 0);
                assert!(
                    !is_feasible || simplex.variables.iter().all(|it| it.violation().is_none())
                );
                conflicts += u32::from(!is_feasible);
                if slack < 0 {
                    simplex.withdraw(mark);
                    simplex.check_invariants();
                }
            }
        }
        assert!(conflicts > 100, "{conflicts}");
    }
}
