//! Arithmetic over the integers and the reals.
//!
//! Each atom bounds one variable of the simplex, which stands for a leaf or for a sum of leaves with
//! coprime integer coefficients. A numeric term that no operator or bound mentions is left to the
//! congruence closure alone. Every conflict is a sum of bounds that yields a false constant
//! inequality, and every lemma holds in the integers or in all ordered fields.

mod combine;
mod delta;
mod integers;
mod lattice;
mod nonlinear;
mod propagate;
mod simplex;

use std::ops::Range;
use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::combine::SharedTerms;
use self::delta::Delta;
use self::nonlinear::Products;
use self::simplex::{Bound, BoundConflict, BoundReason, Side, Simplex, Unknown};
use crate::engine::smt::ground::egraph::{Egraph, Merge, NodeId};
use crate::engine::smt::ground::{Context, Numbers, Theory, Turn};
use crate::logic::linear::{Linear, Linearizer, Sparse, is_compound};
use crate::logic::{Op, Rational, TermId, TheoryOp, gather};
use crate::sat::cdcl::{Lit, Var};

/// What a variable of the simplex stands for.
struct Quantity {
    form: Linear,
    /// The same sum over the variables of the leaves. It is empty for a leaf.
    sum: Sparse<Unknown>,
    is_integer: bool,
    /// In the order of their thresholds.
    atoms: Vec<BoundAtom>,
}

/// `lit` says that `unknown` is at most `threshold`, or else that it equals it.
#[derive(Clone)]
struct BoundAtom {
    lit: Lit,
    unknown: Unknown,
    threshold: Delta,
    is_equation: bool,
}

#[derive(Default)]
pub struct Arithmetic {
    simplex: Simplex,
    quantities: IndexVec<Unknown, Quantity>,
    unknowns: FxHashMap<Sparse<TermId>, Unknown>,
    forms: Linearizer,
    atoms: FxHashMap<Var, BoundAtom>,
    shared: SharedTerms,
    products: Products,
    /// The variables whose bounds have changed since their rows were last looked at.
    touched: Vec<Unknown>,
    /// For each implied literal, the part of `reasons` that explains it.
    implications: FxHashMap<Var, Range<usize>>,
    reasons: Vec<BoundReason>,
    /// For each level, the mark of the simplex and the length of `reasons` at its start.
    levels: Vec<(usize, usize)>,
    /// How many times the integers have been found fractional.
    fractional_checks: u64,
}

/// A linear form that is not constant, written as `k * (unknown - number)`.
struct NormalizedAtom {
    unknown: Unknown,
    number: Rational,
    /// Whether `k` is negative.
    is_reversed: bool,
}

impl Arithmetic {
    fn form(&mut self, term: TermId, context: &mut Context) -> Rc<Linear> {
        self.forms.form(&mut context.terms, term)
    }

    fn comparison(&mut self, form: &Linear, context: &mut Context) -> Option<NormalizedAtom> {
        let (_, leading) = form.leaves.first()?;
        let is_reversed = leading.is_negative();
        let divisor = if is_reversed { -&form.content() } else { form.content() };
        let Linear { leaves, constant } = form.times(&(&Rational::ONE / &divisor));
        Some(NormalizedAtom {
            unknown: self.unknown(leaves, context),
            number: -&constant,
            is_reversed,
        })
    }

    fn unknown(&mut self, leaves: Sparse<TermId>, context: &mut Context) -> Unknown {
        if let Some(&unknown) = self.unknowns.get(&leaves) {
            return unknown;
        }
        let form = Linear { leaves: leaves.clone(), constant: Rational::ZERO };
        let (leaf, _) = leaves[0];
        let is_leaf = leaves.len() == 1;
        let sum = if is_leaf { Vec::new() } else { self.sum(&form, context) };
        let unknown =
            if is_leaf { self.simplex.add_variable() } else { self.simplex.add_sum(&sum) };
        let is_integer = form.is_over_integers(&context.signature, &context.terms);
        self.quantities.push(Quantity { form, sum, is_integer, atoms: Vec::new() });
        self.unknowns.insert(leaves, unknown);
        if is_leaf {
            self.share(leaf, context);
            self.define_leaf(leaf, context);
        }
        unknown
    }

    /// The leaves of `form` as variables.
    fn sum(&mut self, form: &Linear, context: &mut Context) -> Sparse<Unknown> {
        let entry = |(leaf, factor): &(TermId, Rational)| {
            (self.unknown(vec![(*leaf, Rational::ONE)], context), factor.clone())
        };
        gather(form.leaves.iter().map(entry).collect())
    }

    fn value_of(&self, sum: &[(Unknown, Rational)]) -> Delta {
        let mut value = Delta::default();
        for (unknown, factor) in sum {
            value.add_scaled(factor, &self.simplex.variables[*unknown].value);
        }
        value
    }

    fn add_atom(&mut self, term: TermId, is_equation: bool, context: &mut Context) {
        let lit = context.literal(term);
        let form = self.forms.difference(&mut context.terms, term);
        context.charge(100 + 20 * form.leaves.len() as u64 + form.excess_work());
        let Some(NormalizedAtom { unknown, number, is_reversed }) = self.comparison(&form, context)
        else {
            let holds = form.constant.is_zero() || !is_equation && form.constant.is_negative();
            return context.lemma(&[lit.signed(holds)]);
        };
        let is_integer = self.quantities[unknown].is_integer;
        let (lit, threshold) = match (is_equation, is_reversed) {
            (true, _) if is_integer && !number.is_integer() => return context.lemma(&[!lit]),
            (false, true) => (!lit, Delta { real: number, epsilon: Rational::MINUS_ONE }),
            _ => (lit, number.into()),
        };
        let threshold = if is_integer { threshold.floor().into() } else { threshold };
        let atom = BoundAtom { lit, unknown, threshold, is_equation };
        let atoms = &mut self.quantities[unknown].atoms;
        atoms
            .insert(atoms.partition_point(|other| other.threshold <= atom.threshold), atom.clone());
        self.atoms.insert(lit.var(), atom);
        context.listen(lit);
    }

    /// The least value of a variable that lies above `threshold`.
    fn above(&self, unknown: Unknown, threshold: &Delta) -> Delta {
        let mut above = threshold.clone();
        if self.quantities[unknown].is_integer {
            above.real += &Rational::ONE;
        } else {
            above.epsilon += &Rational::ONE;
        }
        above
    }

    fn impose(
        &mut self,
        unknown: Unknown,
        side: Side,
        bound: Bound,
        context: &mut Context,
    ) -> Result<(), BoundConflict> {
        let before = self.simplex.variables[unknown].bound(side).map(|old| old.value.clone());
        if self.simplex.restrict(unknown, side, bound.clone())? {
            self.touched.push(unknown);
            self.imply_atoms(unknown, side, &bound.value, before.as_ref(), context, |_, why| {
                why.push(bound.reason)
            });
            self.imply_equations(unknown, context)?;
        }
        Ok(())
    }

    fn fix(
        &mut self,
        unknown: Unknown,
        bound: Bound,
        context: &mut Context,
    ) -> Result<(), BoundConflict> {
        self.impose(unknown, Side::Lower, bound.clone(), context)?;
        self.impose(unknown, Side::Upper, bound, context)
    }

    /// Passes on the work of the simplex, and the conflict if there is one.
    fn report(&mut self, outcome: Result<(), BoundConflict>, context: &mut Context) {
        context.charge(std::mem::take(&mut self.simplex.work));
        if let Err(reasons) = outcome {
            let mut literals = Vec::new();
            explain_reasons(&reasons, &mut context.egraph, &mut literals);
            context.conflict(&literals);
        }
    }

    /// Whether the values can be made to respect both the classes and the integers at once.
    fn has_solution(&mut self, context: &mut Context) -> Result<bool, BoundConflict> {
        loop {
            self.assert_class_equalities(context)?;
            let fractional = self.fractional_leaves(context);
            if fractional.is_empty() {
                return Ok(true);
            }
            let has_rounded = self.round_or_exclude(&fractional, context);
            if !has_rounded {
                return Ok(false);
            }
        }
    }

    /// The steps of a final check, from the cheapest. Each that adds to the search ends it.
    fn check_total_assignment(&mut self, context: &mut Context) -> Result<(), BoundConflict> {
        if !self.has_solution(context)? {
            return Ok(());
        }
        let needs = super::Needs::of(context);
        if self.products.is_empty() {
            self.diversify(&needs, context);
        }
        if !self.has_solution(context)? {
            return Ok(());
        }
        let are_classes_apart = self.propose_equalities(&needs, context);
        if are_classes_apart {
            self.refine_products(&needs, context);
        }
        Ok(())
    }
}

/// States that `form` is at most zero if all the `premises` hold.
fn state_bound(premises: &[Lit], form: &Linear, context: &mut Context) {
    let atom = form.at_most_zero(&context.signature, &mut context.terms);
    let clause: Vec<Lit> =
        premises.iter().map(|&lit| !lit).chain([context.literal(atom)]).collect();
    context.lemma(&clause);
}

/// Appends the true literals behind `reasons`.
fn explain_reasons(reasons: &[BoundReason], egraph: &mut Egraph, literals: &mut Vec<Lit>) {
    for reason in reasons {
        match *reason {
            BoundReason::Literal(lit) => literals.push(lit),
            BoundReason::Equal(one, other) => egraph.explain_equal(one, other, literals),
        }
    }
}

impl Theory for Arithmetic {
    fn register(&mut self, term: TermId, context: &mut Context) {
        let Context { terms, signature, egraph, .. } = &*context;
        let is_number = |term| signature.kind(terms.sort(term)).is_number();
        match (terms.op(term), terms.args(term)) {
            (Op::Theory(TheoryOp::LessEqual), _) => self.add_atom(term, false, context),
            (Op::Equal, &[left, right]) if is_number(left) => {
                let is_shared =
                    |side| egraph.node_of(side).is_some_and(|node| self.shared.contains(node));
                if is_shared(left) || is_shared(right) {
                    self.add_atom(term, true, context);
                }
            }
            (Op::Theory(TheoryOp::Divide | TheoryOp::Floor), _) => self.share(term, context),
            _ if is_compound(terms, term) && is_number(term) => self.share(term, context),
            _ => {}
        }
    }

    fn assign(&mut self, lit: Lit, context: &mut Context) {
        let BoundAtom { lit: affirmed, unknown, threshold, is_equation } =
            self.atoms[&lit.var()].clone();
        context.charge(8);
        let bound = |value| Bound { value, reason: BoundReason::Literal(lit) };
        let outcome = match (lit == affirmed, is_equation) {
            (true, true) => self.fix(unknown, bound(threshold), context),
            (true, false) => self.impose(unknown, Side::Upper, bound(threshold), context),
            (false, true) => self.imply_equations(unknown, context),
            (false, false) => {
                self.impose(unknown, Side::Lower, bound(self.above(unknown, &threshold)), context)
            }
        };
        self.report(outcome, context);
    }

    fn merge(&mut self, merge: Merge, context: &mut Context) {
        self.shared.merge(merge, &context.egraph);
    }

    fn propagate(&mut self, context: &mut Context) {
        let outcome = self.simplex.check(&context.stop).and_then(|()| self.assert_merges(context));
        if outcome.is_ok() {
            self.propagate_rows(context);
        }
        self.report(outcome, context);
    }

    fn explain(&mut self, lit: Lit, egraph: &mut Egraph, because: &mut Vec<Lit>) {
        explain_reasons(&self.reasons[self.implications[&lit.var()].clone()], egraph, because);
    }

    fn decide(&mut self, turn: Turn, context: &mut Context) -> Option<Lit> {
        if turn == Turn::Calm { self.products.next_fixing_literal(context) } else { None }
    }

    fn phase(&self, var: Var) -> Option<Lit> {
        let BoundAtom { lit, unknown, threshold, is_equation } = self.atoms.get(&var)?;
        let value = &self.simplex.variables[*unknown].value;
        match is_equation {
            true => (value != threshold).then_some(!*lit),
            false if value <= threshold => Some(*lit),
            false => (*value >= self.above(*unknown, threshold)).then_some(!*lit),
        }
    }

    fn final_check(&mut self, context: &mut Context) {
        let outcome = self.check_total_assignment(context);
        self.report(outcome, context);
    }

    fn evaluate(&self, context: &Context, numbers: &mut Numbers) {
        let epsilon = self.epsilon();
        let value =
            |(node, value): (NodeId, Delta)| (context.egraph.root(node), value.at(&epsilon));
        numbers.extend(self.shared_values().map(value));
    }

    fn push_level(&mut self) {
        self.levels.push((self.simplex.mark(), self.reasons.len()));
    }

    fn backtrack(&mut self, level: usize) {
        let (mark, reasons) = self.levels[level];
        self.levels.truncate(level);
        self.simplex.withdraw(mark);
        self.reasons.truncate(reasons);
        self.touched.clear();
    }

    #[cfg(test)]
    fn check_invariants(&self) {
        self.simplex.check_invariants();
        for (unknown, quantity) in self.quantities.iter_enumerated() {
            assert!(quantity.atoms.is_sorted_by_key(|atom| &atom.threshold));
            let value = &self.simplex.variables[unknown].value;
            assert!(quantity.sum.is_empty() || self.value_of(&quantity.sum) == *value);
        }
    }
}
