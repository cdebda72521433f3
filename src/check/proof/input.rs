//! Compares a formula of the problem with its quotation in the proof.
//!
//! The two have different signatures and arenas. A sort or a symbol of the proof stands only for
//! one of the same name and kind, and never for two. So each model of the problem gives a meaning
//! to the proof's signature, under which the quotations are true and distinct objects differ.

use rustc_hash::{FxHashMap, FxHashSet};

use super::doubt::{Checked, Doubt, require};
use crate::logic::{Op, Problem, SortId, SortKind, SymbolId, SymbolKind, TermId, descend};
use crate::stop::Stop;
use crate::syntax::tptp::notation::defined_type;

const DIFFERS: &str = "differs from the problem's formula";

pub struct Correspondence<'a> {
    problem: &'a Problem,
    proof: &'a Problem,
    stop: &'a Stop,
    /// From the proof's to the problem's.
    symbols: FxHashMap<SymbolId, SymbolId>,
    sorts: FxHashMap<SortId, SortId>,
    /// The symbols that steps have introduced, which stand for nothing in the problem.
    introduced: FxHashSet<SymbolId>,
    /// The problem's distinct objects, by name.
    objects: FxHashMap<&'a str, SymbolId>,
    /// The pairs of variables in scope, innermost last.
    scope: Vec<(TermId, TermId)>,
    /// The pairs of ground terms that are known to be alike.
    alike: FxHashSet<(TermId, TermId)>,
}

impl<'a> Correspondence<'a> {
    pub fn new(problem: &'a Problem, proof: &'a Problem, stop: &'a Stop) -> Self {
        let objects = (problem.signature.symbols.iter_enumerated())
            .filter(|(_, symbol)| symbol.kind == SymbolKind::DistinctObject)
            .map(|(id, symbol)| (symbol.name.as_str(), id))
            .collect();
        let (symbols, sorts, introduced, scope, alike) = Default::default();
        Correspondence { problem, proof, stop, symbols, sorts, introduced, objects, scope, alike }
    }

    /// Keeps a new symbol of the proof out of all later quotations.
    pub fn introduce(&mut self, symbol: SymbolId) {
        debug_assert!(!self.symbols.contains_key(&symbol), "a new symbol has not been quoted");
        self.introduced.insert(symbol);
    }

    /// Whether the problem has this distinct object, in this sort. Any other would claim that a
    /// sort has more elements.
    pub fn has_object(&mut self, quoted: SymbolId) -> bool {
        let object = &self.proof.signature.symbols[quoted];
        self.objects.get(object.name.as_str()).copied().is_some_and(|original| {
            self.is_same_sort(self.problem.signature.symbols[original].result, object.result)
        })
    }

    /// Whether `quoted` is `original`, but for the names of its variables.
    pub fn compare(&mut self, original: TermId, quoted: TermId) -> Checked {
        if self.alike.contains(&(original, quoted)) {
            return Ok(());
        }
        let old = &self.problem.terms;
        let atom = if old.op(original) == Op::Not { old.args(original)[0] } else { original };
        // The reader simplifies a trivial conditional, which the problem may still have.
        let may_differ = old.op(atom) == Op::Ite;
        descend(|| self.in_step(original, quoted))
            .map_err(|doubt| if may_differ { Doubt::Unsettled } else { doubt })?;
        if old.is_ground(original) {
            self.alike.insert((original, quoted));
        }
        Ok(())
    }

    fn in_step(&mut self, original: TermId, quoted: TermId) -> Checked {
        self.stop.check().map_err(|_| Doubt::Unsettled)?;
        let (old, new) = (&self.problem.terms, &self.proof.terms);
        require(self.is_same_sort(old.sort(original), new.sort(quoted)), DIFFERS)?;
        if let (Some(one), Some(other)) = (old.number(original), new.number(quoted)) {
            return require(one == other, DIFFERS);
        }
        let (old_args, new_args) = (old.args(original), new.args(quoted));
        let is_alike = match (old.op(original), new.op(quoted)) {
            // Unless it is copied, an operator of a theory may be printed in other terms.
            (one @ Op::Theory(_), other) if one != other || old_args.len() != new_args.len() => {
                return Err(Doubt::Unsettled);
            }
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
        let outcome = pairs.try_for_each(|(&x, &y)| self.compare(x, y));
        self.scope.truncate(outer);
        outcome
    }

    fn is_same_sort(&mut self, original: SortId, quoted: SortId) -> bool {
        if let Some(&known) = self.sorts.get(&quoted) {
            return known == original;
        }
        let (old, new) = (&self.problem.signature, &self.proof.signature);
        let is_same = if defined_type(old.kind(original)).is_some() {
            old.kind(original) == new.kind(quoted)
        } else {
            // TPTP has no other theories, so the sorts of those are quoted as uninterpreted.
            let spelled = |of: &'a Problem, sort| of.wording.as_ref()?.sorts.get(&sort);
            let applied = spelled(self.problem, original);
            *new.kind(quoted) == SortKind::Uninterpreted
                && (is_name_of_sort(&old.sorts[original], &new.sorts[quoted])
                    || applied.is_some() && applied == spelled(self.proof, quoted))
        };
        self.sorts.extend(is_same.then_some((quoted, original)));
        is_same
    }

    fn is_same_symbol(&mut self, original: SymbolId, quoted: SymbolId) -> bool {
        if let Some(&known) = self.symbols.get(&quoted) {
            return known == original;
        }
        let old = &self.problem.signature.symbols[original];
        let new = &self.proof.signature.symbols[quoted];
        let spelled = |of: &'a Problem, symbol| of.wording.as_ref()?.symbols.get(&symbol);
        let instance = spelled(self.problem, original);
        let has_its_name =
            old.name == new.name || instance.is_some() && instance == spelled(self.proof, quoted);
        // Constructors, selectors and the results of divisions by zero may be quoted as plain symbols.
        let has_its_kind = old.kind == new.kind
            || new.kind == SymbolKind::User && old.kind != SymbolKind::DistinctObject;
        let mut sorts =
            old.arguments.iter().zip(&new.arguments).chain([(&old.result, &new.result)]);
        let is_same = has_its_name
            && has_its_kind
            && !self.introduced.contains(&quoted)
            && old.arity() == new.arity()
            && sorts.all(|(&one, &other)| self.is_same_sort(one, other));
        self.symbols.extend(is_same.then_some((quoted, original)));
        is_same
    }

    /// A `distinct` may be quoted as truth, and then the disequation of each pair.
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

/// The first release printed an SMT-LIB sort such as `$s` as `'sort1 $s'`.
fn is_name_of_sort(original: &str, quoted: &str) -> bool {
    let numbered = quoted.strip_prefix("sort").and_then(|rest| rest.split_once(' '));
    let is_renamed = numbered.is_some_and(|(number, name)| {
        number.parse::<u32>().is_ok() && name == original && name.starts_with('$')
    });
    original == quoted || is_renamed
}
