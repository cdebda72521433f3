//! Model-based theory combination with the e-graph (de Moura and Bjørner, 2008).
//!
//! A shared term has both a node and a value in the simplex. Terms of one class must have one value,
//! and their equation is asserted in the simplex only when they do not. Classes that must differ
//! need different values. Where two coincide, their equation becomes a decision of the search, and
//! if that is false, so does their order.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::delta::Delta;
use super::simplex::{Bound, BoundConflict, BoundReason, Side, Unknown};
use super::{Arithmetic, NormalizedAtom};
use crate::engine::smt::ground::Context;
use crate::engine::smt::ground::egraph::{Egraph, Merge, NodeId};
use crate::engine::smt::theory::Needs;
use crate::engine::smt::theory::representatives::Representatives;
use crate::logic::linear::{Linear, Sparse};
use crate::logic::{Rational, TermId};
use crate::search::Work;

/// A term that has a value in the simplex.
struct SharedTerm {
    node: NodeId,
    form: Rc<Linear>,
    sum: Sparse<Unknown>,
}

#[derive(Default)]
pub struct SharedTerms {
    members: Vec<SharedTerm>,
    places: FxHashMap<NodeId, usize>,
    representatives: Representatives,
    /// Members that have come into one class since the last propagation.
    merged_pairs: Vec<[NodeId; 2]>,
}

impl SharedTerms {
    pub fn contains(&self, node: NodeId) -> bool {
        self.places.contains_key(&node)
    }

    fn member(&self, node: NodeId) -> &SharedTerm {
        &self.members[self.places[&node]]
    }

    pub fn merge(&mut self, merge: Merge, egraph: &Egraph) {
        let is_member = |node| self.places.contains_key(&node);
        self.merged_pairs.extend(self.representatives.merge(merge, egraph, is_member));
    }
}

impl Arithmetic {
    pub(super) fn share(&mut self, term: TermId, context: &mut Context) {
        let (node, form) = (context.node(term), self.form(term, context));
        let sum = self.sum(&form, context);
        if let Entry::Vacant(place) = self.shared.places.entry(node) {
            context.charge(50 + 10 * sum.len() as Work + form.excess_work());
            place.insert(self.shared.members.len());
            self.shared.members.push(SharedTerm { node, form, sum });
            self.shared
                .merge(Merge { root: context.egraph.root(node), absorbed: node }, &context.egraph);
        }
    }

    fn member_value(&self, member: &SharedTerm) -> Delta {
        let mut value = self.value_of(&member.sum);
        value.real += &member.form.constant;
        value
    }

    pub(super) fn node_value(&self, node: NodeId) -> Delta {
        self.member_value(self.shared.member(node))
    }

    pub(super) fn shared_values(&self) -> impl Iterator<Item = (NodeId, Delta)> {
        self.shared.members.iter().map(|member| (member.node, self.member_value(member)))
    }

    /// A value of ε at which all bounds hold, and all shared values that differ stay apart.
    pub(super) fn epsilon(&self) -> Rational {
        let mut values: Vec<Delta> = self.shared_values().map(|(_, value)| value).collect();
        values.sort_unstable();
        let neighbours =
            values.windows(2).map(|pair| pair[0].meets(&pair[1]).map(|at| &at / &2.into()));
        let bounds = self.simplex.variables.iter().flat_map(|variable| {
            let [lower, upper] = Side::BOTH.map(|side| variable.bound(side));
            [
                lower.and_then(|b| b.value.meets(&variable.value)),
                upper.and_then(|b| variable.value.meets(&b.value)),
            ]
        });
        neighbours
            .chain(bounds)
            .flatten()
            .filter(Rational::is_positive)
            .fold(Rational::ONE, Ord::min)
    }

    /// Tells the simplex that two members of one class are equal, if it has them differ.
    fn equate(
        &mut self,
        [one, other]: [NodeId; 2],
        context: &mut Context,
    ) -> Result<bool, BoundConflict> {
        if context.egraph.root(one) != context.egraph.root(other)
            || self.node_value(one) == self.node_value(other)
        {
            return Ok(false);
        }
        context.charge(60);
        let reason = BoundReason::Equal(one, other);
        let form = self.shared.member(one).form.minus(&self.shared.member(other).form);
        match self.comparison(&form, context) {
            Some(NormalizedAtom { unknown, number, .. })
                if number.is_integer() || !self.quantities[unknown].is_integer =>
            {
                self.fix(unknown, Bound { value: number.into(), reason }, context)?;
                self.simplex.check(&context.stop).map(|()| true)
            }
            // The two differ by a constant, or an integer would have to equal a fraction.
            _ => Err(vec![reason]),
        }
    }

    pub(super) fn assert_merges(&mut self, context: &mut Context) -> Result<(), BoundConflict> {
        while let Some(pair) = self.shared.merged_pairs.pop() {
            context.charge(25);
            self.equate(pair, context)?;
        }
        Ok(())
    }

    pub(super) fn assert_class_equalities(
        &mut self,
        context: &mut Context,
    ) -> Result<(), BoundConflict> {
        let mut first_in_class = FxHashMap::default();
        let mut pairs = Vec::new();
        for &SharedTerm { node, .. } in &self.shared.members {
            let first = *first_in_class.entry(context.egraph.root(node)).or_insert(node);
            if first != node {
                pairs.push([first, node]);
            }
        }
        context.charge(3 * self.shared.members.len() as Work);
        let mut has_moved = true;
        // To assert one equation moves values, and can part a pair that was equal by chance.
        while has_moved && !context.stop.is_raised() {
            has_moved = false;
            context.charge(20 * pairs.len() as Work);
            for &pair in &pairs {
                has_moved |= self.equate(pair, context)?;
            }
        }
        Ok(())
    }

    /// Pairs of nodes that have one value and must have two, unless their classes merge.
    /// Each comes with a member from each of the two classes.
    fn coincidences(
        &self,
        needs: &Needs,
        context: &mut Context,
    ) -> Vec<([NodeId; 2], [NodeId; 2])> {
        context.charge(
            (12 * self.shared.members.len() + 6 * needs.apart.len() + needs.lookups.len()) as Work,
        );
        let Context { egraph, terms, .. } = &*context;
        let members: FxHashMap<NodeId, NodeId> =
            self.shared.members.iter().rev().map(|m| (egraph.root(m.node), m.node)).collect();
        let member = |node| members.get(&egraph.root(node)).copied();
        let value = |node| Some((terms.sort(egraph.term(node)), self.node_value(member(node)?)));
        let pairs = needs.coincidences(egraph, value).into_iter();
        pairs
            .filter_map(|[one, other]| Some(([one, other], [member(one)?, member(other)?])))
            .collect()
    }

    /// Tries to move coinciding values apart, which saves the search a decision for each pair.
    pub(super) fn diversify(&mut self, needs: &Needs, context: &mut Context) {
        let coincidences = self.coincidences(needs, context);
        let reach = 4 * (self.shared.members.len() as i64 + 1);
        let mut random = fastrand::Rng::with_seed(context.work());
        for (_, members @ [one, other]) in coincidences {
            let leaves = members.iter().rev().flat_map(|&member| &self.shared.member(member).sum);
            let nonbasic =
                leaves.flat_map(|entry @ (leaf, _)| match self.simplex.variables[*leaf].row {
                    Some(row) => &self.simplex.rows[row].entries[..],
                    None => std::slice::from_ref(entry),
                });
            let nonbasic: Vec<Unknown> = nonbasic.map(|&(unknown, _)| unknown).take(8).collect();
            for unknown in nonbasic {
                if self.node_value(one) == self.node_value(other) {
                    self.shift_randomly(unknown, reach, &mut random);
                }
            }
        }
    }

    /// Shifts a variable that is not basic by a random amount that keeps bounds and integers intact.
    fn shift_randomly(&mut self, unknown: Unknown, reach: i64, random: &mut fastrand::Rng) {
        let simplex = &self.simplex;
        let variable = &simplex.variables[unknown];
        if variable.is_fixed() {
            return;
        }
        let rows = variable
            .column
            .iter()
            .map(|&row| (simplex.rows[row].basic, simplex.factor(row, unknown)));
        let one = Rational::ONE;
        let moved = rows.chain([(unknown, &one)]);
        let integers = moved.clone().filter(|&(other, _)| self.quantities[other].is_integer);
        let step =
            integers.fold(Rational::ONE, |step, (_, factor)| step.lcm(&factor.denominator()));
        let (mut least, mut most) = (Rational::from(-reach), Rational::from(reach));
        for (other, factor) in moved {
            let other = &simplex.variables[other];
            for (side, bound) in
                Side::BOTH.into_iter().filter_map(|side| Some((side, other.bound(side)?)))
            {
                let room = &(&bound.value - &other.value) * &(&one / &(factor * &step));
                match side.through(factor) {
                    Side::Lower => least = least.max(room.ceil()),
                    Side::Upper => most = most.min(room.floor()),
                }
            }
        }
        self.simplex.work += 30 + 20 * variable.column.len() as Work;
        if let (Some(least), Some(most)) = (least.to_i64(), most.to_i64())
            && least < most
        {
            self.simplex.shift(unknown, &(&step * &random.i64(least..=most).into()).into());
        }
    }

    /// Says whether no values coincide that must not. Otherwise it gives the search a choice.
    pub(super) fn propose_equalities(&mut self, needs: &Needs, context: &mut Context) -> bool {
        let coincidences = self.coincidences(needs, context);
        for &(pair, members) in &coincidences {
            let known_distinct = context.egraph.are_distinct(pair[0], pair[1]);
            let [one, other] = members.map(|node| context.egraph.term(node));
            let equation = context.equation(one, other);
            if known_distinct {
                let orders =
                    [(one, other), (other, one)].map(|(low, high)| context.terms.less(low, high));
                let [below, above] = orders.map(|order| context.literal(order));
                context.lemma(&[equation, below, above]);
            } else {
                context.sat.prefer(equation);
            }
        }
        coincidences.is_empty()
    }
}
