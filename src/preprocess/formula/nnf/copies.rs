//! Which subformulas to name, so that negation normal form stays small as a tree.
//!
//! A subformula is copied once for each of its parents, and twice where both of its polarities are
//! needed. The two rules differ in what they fear. A finder grounds each copy, so it names early. A
//! prover needs one more round of instantiation for each name, so it names late.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::rewrite::atom_of;
use crate::logic::{Op, SortId, TermId, Terms};
use crate::preprocess::assertions::Assertions;
use crate::stop::Stopped;
use crate::tunables::tunables;

/// Whether the arguments keep a polarity.
fn is_monotone_connective(op: Op) -> bool {
    matches!(op, Op::Not | Op::And | Op::Or | Op::Forall | Op::Exists)
}

/// The arguments of an equivalence or a conditional formula that are needed in both polarities.
fn doubled_arguments(terms: &Terms, term: TermId) -> &[TermId] {
    let args = terms.args(term);
    match (terms.op(term), args.last()) {
        (_, Some(&last)) if terms.sort(last) != SortId::BOOL => &[],
        (Op::Equal | Op::Distinct, _) => args,
        (Op::Ite, _) => &args[..1],
        _ => &[],
    }
}

#[derive(Clone, Copy, Default)]
struct Measure {
    parents: u32,
    /// Connectives and atoms, counted as in a tree.
    weight: u32,
    /// Whether some part is needed in both polarities.
    doubles_a_part: bool,
}

/// The large subformulas with several parents, and those that would double a part a second time.
pub fn large_copied_subformulas(assertions: &Assertions) -> FxHashSet<TermId> {
    let terms = &assertions.terms;
    let subterms = terms.subterms(assertions.formulas());
    let mut measures: IndexVec<TermId, Measure> = index_vec![Measure::default(); terms.count()];
    let mut to_name = FxHashSet::default();
    for &term in &subterms {
        let doubled = doubled_arguments(terms, term);
        let mut measure = Measure { parents: 0, weight: 1, doubles_a_part: !doubled.is_empty() };
        if measure.doubles_a_part || is_monotone_connective(terms.op(term)) {
            for &arg in terms.args(term).iter().filter(|&&arg| !terms.is_variable(arg)) {
                measures[arg].parents += 1;
                measure.weight = measure.weight.saturating_add(measures[arg].weight);
                measure.doubles_a_part |= measures[arg].doubles_a_part;
            }
        }
        measures[term] = measure;
        for &arg in doubled.iter().filter(|&&arg| measures[arg].doubles_a_part) {
            to_name.insert(atom_of(terms, arg).0);
        }
    }
    for term in subterms {
        if measures[term].parents > 1 && measures[term].weight > tunables().largest_copied_formula {
            to_name.insert(atom_of(terms, term).0);
        }
    }
    to_name
}

/// The subformulas with quantifiers of which some assertion would get too many copies.
pub fn often_copied_quantified_subformulas(
    assertions: &mut Assertions,
) -> Result<FxHashSet<TermId>, Stopped> {
    let mut to_name = FxHashSet::default();
    for formula in assertions.formulas().collect::<Vec<_>>() {
        assertions.stop.check()?;
        if !assertions.has_quantifier(formula) {
            continue;
        }
        let mut copies_of = FxHashMap::from_iter([(formula, 1u32)]);
        // Parents come first, so each count is complete when it is read.
        for term in assertions.terms.subterms([formula]).into_iter().rev() {
            if !assertions.has_quantifier(term) {
                continue;
            }
            let terms = &assertions.terms;
            let mut copies = copies_of[&term];
            let is_nameable = terms.sort(term) == SortId::BOOL && terms.op(term) != Op::Not;
            if copies > tunables().most_quantifier_copies && is_nameable {
                to_name.insert(term);
                // One for each direction of its definition.
                copies = 2;
            }
            if !is_monotone_connective(terms.op(term)) {
                copies = copies.saturating_mul(2);
            }
            for &arg in terms.args(term) {
                let count = copies_of.entry(arg).or_default();
                *count = count.saturating_add(copies);
            }
        }
    }
    Ok(to_name)
}
