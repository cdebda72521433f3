//! Compares a formula of the problem with its quotation in the proof.
//!
//! The two have different signatures and arenas. Symbols and sorts correspond by name, and one of
//! the proof never stands for two of the problem.

use rustc_hash::FxHashMap;

use super::{Checked, Doubt, require};
use crate::logic::{Op, Problem, SortId, SymbolId, SymbolKind, TermId, descend};

const DIFFERS: &str = "differs from the problem's formula";

pub struct Correspondence<'a> {
    problem: &'a Problem,
    proof: &'a Problem,
    /// From the proof's to the problem's.
    symbols: FxHashMap<SymbolId, SymbolId>,
    sorts: FxHashMap<SortId, SortId>,
    /// The pairs of variables in scope, innermost last.
    scope: Vec<(TermId, TermId)>,
}

impl<'a> Correspondence<'a> {
    pub fn new(problem: &'a Problem, proof: &'a Problem) -> Self {
        let (symbols, sorts, scope) = Default::default();
        Correspondence { problem, proof, symbols, sorts, scope }
    }

    /// Whether `quoted` is `original`, but for the names of its variables.
    pub fn compare(&mut self, original: TermId, quoted: TermId) -> Checked {
        let old = &self.problem.terms;
        let atom = if old.op(original) == Op::Not { old.args(original)[0] } else { original };
        // The reader simplifies a trivial conditional, which the problem may still have.
        let may_differ = old.op(atom) == Op::Ite;
        self.in_step(original, quoted)
            .map_err(|doubt| if may_differ { Doubt::Unsettled } else { doubt })
    }

    fn in_step(&mut self, original: TermId, quoted: TermId) -> Checked {
        let (old, new) = (&self.problem.terms, &self.proof.terms);
        let sort = *self.sorts.entry(new.sort(quoted)).or_insert(old.sort(original));
        require(sort == old.sort(original), DIFFERS)?;
        let (old_args, new_args) = (old.args(original), new.args(quoted));
        let is_alike = match (old.op(original), new.op(quoted)) {
            (Op::Theory(_), _) => return Err(Doubt::Unsettled),
            (Op::Distinct, Op::And | Op::Truth(true)) => return self.pairs(old_args, new_args),
            (Op::Var(_), Op::Var(_)) => {
                let binder = self.scope.iter().rfind(|&&(x, y)| x == original || y == quoted);
                binder == Some(&(original, quoted))
            }
            (Op::App(one), Op::App(other)) => self.is_same_symbol(one, other),
            (one, other) => one == other,
        };
        require(is_alike && old_args.len() == new_args.len(), DIFFERS)?;
        let (outer, mut pairs) = (self.scope.len(), old_args.iter().zip(new_args));
        if matches!(old.op(original), Op::Forall | Op::Exists) {
            self.scope.extend(pairs.clone().take(old_args.len() - 1).map(|(&x, &y)| (x, y)));
        }
        let outcome = pairs.try_for_each(|(&x, &y)| descend(|| self.compare(x, y)));
        self.scope.truncate(outer);
        outcome
    }

    fn is_same_symbol(&mut self, original: SymbolId, quoted: SymbolId) -> bool {
        let old = &self.problem.signature.symbols[original];
        let new = &self.proof.signature.symbols[quoted];
        let is_object = |kind| kind == SymbolKind::DistinctObject;
        old.name == new.name
            && is_object(old.kind) == is_object(new.kind)
            && *self.symbols.entry(quoted).or_insert(original) == original
    }

    /// A `distinct` is quoted as truth, and then the disequation of each pair.
    fn pairs(&mut self, members: &[TermId], conjuncts: &[TermId]) -> Checked {
        let new = &self.proof.terms;
        let count = members.len() * members.len().saturating_sub(1) / 2;
        let (first, rest) = conjuncts.split_first().unwrap_or((&TermId::TRUE, &[]));
        require(*first == TermId::TRUE && rest.len() == count, DIFFERS)?;
        let pairs = (0..members.len()).flat_map(|i| (0..i).map(move |j| [members[j], members[i]]));
        for (pair, &conjunct) in pairs.zip(rest) {
            require(new.op(conjunct) == Op::Not, DIFFERS)?;
            let equation = new.args(conjunct)[0];
            require(new.op(equation) == Op::Equal, DIFFERS)?;
            pair.iter().zip(new.args(equation)).try_for_each(|(&x, &y)| self.compare(x, y))?;
        }
        Ok(())
    }
}
