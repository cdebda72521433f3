//! Names from SMT-LIB that TPTP cannot spell: those with control characters, the empty one, and one
//! that several functions of the same arity share.
//!
//! The printers and `finitary check` rename a problem alike, so a printed solution is read back.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::logic::{Language, Problem, Signature, SymbolKind};
use crate::syntax::tptp::notation::without_controls;

fn is_spellable(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c.is_ascii_control())
}

/// The same problem, with names that TPTP can spell and tell apart.
pub fn respelled(problem: &Problem) -> Cow<'_, Problem> {
    if problem.language != Language::Smtlib {
        return Cow::Borrowed(problem);
    }
    let mut signature = problem.signature.clone();
    let has_changed = respell(&mut signature);
    if !has_changed && problem.formulas.iter().all(|formula| is_spellable(&formula.name)) {
        return Cow::Borrowed(problem);
    }
    let mut problem = Problem { signature, ..problem.clone() };
    let mut taken = problem.formulas.iter().map(|formula| formula.name.clone()).collect();
    for formula in &mut problem.formulas {
        if !is_spellable(&formula.name) {
            formula.name = unused(&formula.name, &mut taken);
        }
    }
    Cow::Owned(problem)
}

/// Returns whether any name has changed. Auxiliary symbols have no say in the names of the others.
pub fn respell(signature: &mut Signature) -> bool {
    let users = signature.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Auxiliary);
    let mut taken: FxHashSet<String> =
        users.map(|symbol| &symbol.name).chain(&signature.sorts).cloned().collect();
    let before = taken.len();
    for name in &mut signature.sorts {
        if !is_spellable(name) {
            *name = unused(name, &mut taken);
        }
    }
    let mut seen = FxHashSet::default();
    for symbol in &mut signature.symbols {
        let is_namesake =
            symbol.kind == SymbolKind::User && !seen.insert((symbol.name.clone(), symbol.arity()));
        if is_namesake || !is_spellable(&symbol.name) {
            symbol.name = unused(&symbol.name, &mut taken);
        }
    }
    taken.len() > before
}

/// A new name like `name`, which joins those `taken`.
fn unused(name: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = without_controls(name);
    while name.is_empty() || !taken.insert(name.clone()) {
        name.push('!');
    }
    name
}
