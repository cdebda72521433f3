//! Leaves out the universal axioms whose truth no choice of the search can change.
//!
//! Such a lemma speaks only of the theories and of defined functions. Its instances teach a search
//! nothing, and there is no end to them. The checker still has to prove it.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::rewrite::flatten;
use crate::logic::{Op, Problem, Role, SortKind, SymbolId, SymbolKind, TermId};
use crate::preprocess::formula::definitions::readings;

/// Returns whether there were any. `equations` are about to join the formulas, and the symbols
/// from `first_new` on are those that they have brought.
pub fn drop_lemmas(problem: &mut Problem, equations: &[TermId], first_new: SymbolId) -> bool {
    let Problem { terms, signature, formulas, recursive, .. } = problem;
    let axioms = formulas.iter().filter(|it| it.role != Role::Conjecture).map(|it| it.body);
    let mut definitions: BTreeMap<SymbolId, TermId> = recursive.clone();
    for formula in equations.iter().copied().chain(axioms) {
        for part in flatten(terms, Op::And, formula) {
            if terms.op(part) == Op::Forall
                && let Some(&(symbol, _)) = readings(terms, part).first()
                && signature.symbols[symbol].kind == SymbolKind::User
            {
                definitions.entry(symbol).or_insert(part);
            }
        }
    }
    let symbols_in = |formula| {
        let heads = terms.subterms([formula]).into_iter().filter_map(|term| terms.head(term));
        heads.filter(|&head| signature.symbols[head].kind == SymbolKind::User)
    };

    // The values of a recursive function outside its cases are hardly ever the subject of a lemma.
    let mut callers: BTreeMap<SymbolId, Vec<SymbolId>> = BTreeMap::new();
    for (&symbol, &formula) in &definitions {
        for callee in symbols_in(formula) {
            if callee < first_new || !recursive.contains_key(&symbol) {
                callers.entry(callee).or_default().push(symbol);
            }
        }
    }
    let mut open: Vec<SymbolId> = signature.symbols.indices().collect();
    open.retain(|symbol| !definitions.contains_key(symbol));
    let mut chosen = BTreeSet::new();
    while let Some(symbol) = open.pop() {
        if chosen.insert(symbol) {
            open.extend(callers.remove(&symbol).unwrap_or_default());
        }
    }

    let defining: BTreeSet<TermId> = definitions.into_values().collect();
    let is_lemma = |&part: &TermId| {
        let is_element = |&it: &TermId| *signature.kind(terms.sort(it)) == SortKind::Uninterpreted;
        // Variables of an uninterpreted sort may bound its size.
        terms.op(part) == Op::Forall
            && !defining.contains(&part)
            && !terms.binder(part).0.iter().all(is_element)
            && symbols_in(part).all(|symbol| !chosen.contains(&symbol))
    };
    let mut has_dropped = false;
    for formula in formulas.iter_mut().filter(|formula| formula.role != Role::Conjecture) {
        if flatten(terms, Op::And, formula.body).iter().all(is_lemma) {
            formula.body = TermId::TRUE;
            has_dropped = true;
        }
    }
    has_dropped
}
