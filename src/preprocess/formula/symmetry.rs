//! Breaks the symmetry of interchangeable constants in a ground problem.
//!
//! Say that permuting some constants leaves the formulas as they are, and that a term must equal
//! one of them. Among those that nothing has singled out yet, it may as well equal the first.
//! Every model has a permuted copy that obeys this, so a refutation with these clauses shows that
//! the whole problem has no model. It shows nothing about a part of it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::logic::rewrite::{equation, flatten, is_equation};
use crate::logic::{Op, Signature, SymbolId, SymbolKind, TermId, Terms, descend};

/// Clauses that can be added to the ground `formulas` without losing all of their models.
pub fn breaking_clauses(
    signature: &Signature,
    terms: &mut Terms,
    formulas: &[TermId],
) -> Vec<TermId> {
    let mut confined: BTreeMap<Vec<TermId>, Vec<TermId>> = BTreeMap::new();
    for (term, constants) in
        formulas.iter().filter_map(|&formula| confinement(signature, terms, formula))
    {
        confined.entry(constants).or_default().push(term);
    }
    let Some((constants, confined)) =
        confined.into_iter().max_by_key(|(_, confined)| confined.len())
    else {
        return Vec::new();
    };
    let mut image = |from: &[TermId], to: &[TermId]| {
        let mut images = from.iter().copied().zip(to.iter().copied()).collect();
        formulas
            .iter()
            .map(|&formula| sorted_image(terms, formula, &mut images))
            .collect::<BTreeSet<_>>()
    };
    // A swap and a rotation generate all permutations.
    let (original, rotated) = (image(&[], &[]), [&constants[1..], &constants[..1]].concat());
    if image(&constants[..2], &[constants[1], constants[0]]) != original
        || image(&constants, &rotated) != original
    {
        return Vec::new();
    }
    let is_constant = |term: &TermId| constants.binary_search(term).is_ok();
    let mentions = |term| terms.subterms([term]).into_iter().filter(is_constant).collect();
    let mut waiting: Vec<(TermId, Vec<TermId>)> =
        confined.into_iter().map(|term| (term, mentions(term))).collect();
    let (mut singled_out, mut clauses) = (BTreeSet::new(), Vec::new());
    let news = |mentioned: &[TermId], old: &BTreeSet<TermId>| {
        mentioned.iter().filter(|c| !old.contains(c)).count()
    };
    while let Some(next) = (0..waiting.len()).min_by_key(|&i| news(&waiting[i].1, &singled_out)) {
        let (term, mentioned) = waiting.remove(next);
        singled_out.extend(mentioned);
        singled_out
            .extend(constants.iter().copied().find(|constant| !singled_out.contains(constant)));
        if singled_out.len() == constants.len() {
            break;
        }
        let cases: Vec<TermId> =
            singled_out.iter().map(|&constant| equation(terms, term, constant)).collect();
        clauses.push(terms.or(&cases));
    }
    clauses
}

/// Reads `formula` as saying that a term equals one of several free constants, in ascending order.
fn confinement(
    signature: &Signature,
    terms: &Terms,
    formula: TermId,
) -> Option<(TermId, Vec<TermId>)> {
    let cases = terms.args(formula);
    if terms.op(formula) != Op::Or || !cases.iter().all(|&case| is_equation(terms, case)) {
        return None;
    }
    let term = *terms.args(cases[0]).iter().find(|side| terms.args(cases[1]).contains(side))?;
    let is_free = |symbol: SymbolId| signature.symbols[symbol].kind == SymbolKind::User;
    let constant = |&case: &TermId| {
        let sides = terms.args(case);
        let other = sides[1 - sides.iter().position(|&side| side == term)?];
        (terms.args(other).is_empty() && terms.head(other).is_some_and(is_free)).then_some(other)
    };
    let constants: BTreeSet<TermId> = cases.iter().map(constant).collect::<Option<_>>()?;
    (constants.len() > 1).then(|| (term, constants.into_iter().collect()))
}

/// `term` with constants replaced by their `images`, in a form that ignores order and grouping.
fn sorted_image(terms: &mut Terms, term: TermId, images: &mut FxHashMap<TermId, TermId>) -> TermId {
    if let Some(&image) = images.get(&term) {
        return image;
    }
    let op = terms.op(term);
    let mut args = if matches!(op, Op::And | Op::Or) {
        flatten(terms, op, term)
    } else {
        terms.args(term).to_vec()
    };
    args.iter_mut().for_each(|arg| *arg = descend(|| sorted_image(terms, *arg, images)));
    if matches!(op, Op::And | Op::Or | Op::Equal | Op::Distinct) {
        args.sort_unstable();
    }
    let image = terms.make(op, &args, terms.sort(term));
    images.insert(term, image);
    image
}
