//! A problem between two passes: closed formulas that must all be true.
//!
//! Besides the formulas it carries the two records that every pass keeps up. The [`Trace`] says
//! what each formula follows from, for cores and proofs. The [`Reconstruction`] turns a model of
//! the formulas into one of the input.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reconstruct::Reconstruction;
use crate::answer::proof::Rule;
use crate::logic::rewrite::atom_of;
use crate::logic::{
    FormulaId, FreeVariables, Op, Problem, Role, Signature, SortId, SymbolId, TermId, Terms,
    descend,
};
use crate::sat::cdcl::trace::{Origin, Trace};
use crate::stop::{Stop, Stopped};

/// Alternative triggers, each a list of terms to be matched together.
pub type Patterns = Vec<Vec<TermId>>;

#[derive(Clone, Copy)]
pub struct Assertion {
    pub formula: TermId,
    pub origin: Origin,
    pub source: Source,
    /// Whether it comes from the denial of what is to be proved.
    pub is_goal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// It is this formula of the input, perhaps rewritten.
    Input(FormulaId),
    /// It says that a literal of a new predicate implies the subformula that it names.
    Naming,
    Other,
}

pub struct Assertions<'a> {
    pub signature: Signature,
    pub terms: Terms,
    pub list: Vec<Assertion>,
    /// The user's triggers, by quantified formula, in each of the shapes that it takes.
    pub patterns: FxHashMap<TermId, Arc<Patterns>>,
    pub trace: Trace,
    pub reconstruction: Reconstruction,
    pub free: FreeVariables,
    pub stop: &'a Stop,
    /// The assertions that have been added while rewriting the current one.
    added: Vec<Assertion>,
    /// The atom that names a subformula.
    names: FxHashMap<TermId, TermId>,
    /// The step of the trace that defines the predicate of each such atom.
    definitions: FxHashMap<SymbolId, Origin>,
    /// The named subformulas, with a polarity, that their names are asserted to imply.
    implied: FxHashSet<(TermId, bool)>,
    has_quantifier: FxHashMap<TermId, bool>,
}

impl<'a> Assertions<'a> {
    /// The `chosen` formulas in their order, and last the denial of the conjectures among them.
    ///
    /// `goal` lists the formulas that state or deny what is to be proved, in ascending order.
    pub fn new(
        problem: &Problem,
        chosen: &[FormulaId],
        goal: &[FormulaId],
        mut trace: Trace,
        stop: &'a Stop,
    ) -> Assertions<'a> {
        let mut terms = problem.terms.clone();
        let mut list = Vec::new();
        let (mut conjectures, mut premises) = (Vec::new(), Vec::new());
        for &id in chosen {
            let formula = problem.formulas[id].body;
            let origin = trace.formula(formula, Rule::Input(id), &[]);
            if problem.formulas[id].role == Role::Conjecture {
                conjectures.push(formula);
                premises.push(origin);
            } else {
                let is_goal = goal.binary_search(&id).is_ok();
                list.push(Assertion { formula, origin, source: Source::Input(id), is_goal });
            }
        }
        if !conjectures.is_empty() {
            let conjunction = terms.and(&conjectures);
            let formula = terms.not(conjunction);
            let origin = trace.formula(formula, Rule::Negate, &premises);
            list.push(Assertion { formula, origin, source: Source::Other, is_goal: true });
        }
        let patterns = problem.patterns.iter().map(|(&key, list)| (key, Arc::new(list.clone())));
        Assertions {
            signature: problem.signature.clone(),
            terms,
            list,
            patterns: patterns.collect(),
            trace,
            reconstruction: Reconstruction::new(&problem.signature),
            free: FreeVariables::default(),
            stop,
            added: Vec::new(),
            names: FxHashMap::default(),
            definitions: FxHashMap::default(),
            implied: FxHashSet::default(),
            has_quantifier: FxHashMap::default(),
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = TermId> + use<'_, 'a> {
        self.list.iter().map(|assertion| assertion.formula)
    }

    /// Replaces each assertion by what `pass` makes of it. Those that the pass adds meanwhile stand
    /// right after it, and are not passed again.
    pub fn rewrite(
        &mut self,
        mut pass: impl FnMut(&mut Self, Assertion) -> Result<Assertion, Stopped>,
    ) -> Result<(), Stopped> {
        for assertion in std::mem::take(&mut self.list) {
            self.stop.check()?;
            let rewritten = pass(self, assertion)?;
            self.list.push(rewritten);
            for added in self.added.drain(..) {
                self.list.push(Assertion { is_goal: assertion.is_goal, ..added });
            }
        }
        Ok(())
    }

    /// Hands each assertion over to `pass`, each followed by those that the pass adds meanwhile.
    pub fn consume(
        &mut self,
        mut pass: impl FnMut(&mut Self, Assertion) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        let mut pending = VecDeque::from(std::mem::take(&mut self.list));
        while let Some(assertion) = pending.pop_front() {
            self.stop.check()?;
            pass(self, assertion)?;
            for added in self.added.drain(..) {
                pending.push_front(Assertion { is_goal: assertion.is_goal, ..added });
            }
        }
        Ok(())
    }

    /// Adds a formula that only constrains new symbols, so that every model can be made to satisfy it.
    pub fn add(&mut self, formula: TermId, source: Source) {
        let origin = self.derive(formula, Rule::Normalize, Origin::VALID);
        self.added.push(Assertion { formula, origin, source, is_goal: false });
    }

    /// `assertion` with a new formula, which is equivalent given the definitions of the names in it.
    pub fn restate(&mut self, assertion: Assertion, formula: TermId) -> Assertion {
        let origin = self.derive(formula, Rule::Normalize, assertion.origin);
        Assertion { formula, origin, ..assertion }
    }

    /// Records that `formula` follows from `premise` and the definitions of the names in it.
    pub fn derive(&mut self, formula: TermId, rule: Rule, premise: Origin) -> Origin {
        if !self.trace.is_detailed() {
            return premise;
        }
        let mut premises = vec![premise];
        for term in self.terms.subterms([formula]) {
            premises.extend(self.terms.head(term).and_then(|head| self.definitions.get(&head)));
        }
        self.trace.formula(formula, rule, &premises)
    }

    pub fn has_quantifier(&mut self, term: TermId) -> bool {
        if self.terms.is_ground(term) || self.terms.is_variable(term) {
            return false;
        }
        if matches!(self.terms.op(term), Op::Forall | Op::Exists) {
            return true;
        }
        if let Some(&known) = self.has_quantifier.get(&term) {
            return known;
        }
        let args = self.terms.owned_args(term);
        let found = descend(|| args.iter().any(|&arg| self.has_quantifier(arg)));
        self.has_quantifier.insert(term, found);
        found
    }

    /// A new symbol applied to `args`.
    pub fn introduce(&mut self, prefix: &str, args: &[TermId], result: SortId) -> TermId {
        let sorts = args.iter().map(|&arg| self.terms.sort(arg)).collect();
        let symbol = self.signature.introduce(prefix, sorts, result);
        self.terms.make(Op::App(symbol), args, result)
    }

    /// An atom over the free variables of `formula` that the trace defines to be equivalent to it.
    pub fn name(&mut self, formula: TermId) -> TermId {
        if let Some(&name) = self.names.get(&formula) {
            return name;
        }
        let variables = self.free.of(&self.terms, formula);
        let name = self.introduce("def", &variables, SortId::BOOL);
        let symbol = self.terms.head(name).expect("a name is an application");
        let equivalence = self.terms.equal(name, formula);
        let definition = self.terms.quantify(Op::Forall, &variables, equivalence);
        let origin = self.trace.formula(definition, Rule::Define(symbol), &[]);
        self.definitions.insert(symbol, origin);
        self.names.insert(formula, name);
        name
    }

    /// Whether the name of `formula` is used with this polarity for the first time. The caller must
    /// then [`Assertions::define`] it.
    pub fn is_first_use(&mut self, formula: TermId, positive: bool) -> bool {
        self.implied.insert((formula, positive))
    }

    /// Asserts that the literal of a name implies `body`, which is what it stands for in negation
    /// normal form. One direction is enough where the literal occurs only so (Plaisted and Greenbaum).
    pub fn define(&mut self, literal: TermId, body: TermId) {
        let (name, _) = atom_of(&self.terms, literal);
        let variables = self.terms.owned_args(name);
        let implication = self.terms.implies(literal, body);
        let formula = self.terms.quantify(Op::Forall, &variables, implication);
        self.add(formula, Source::Naming);
    }

    /// The name of a formula in negation normal form, for a place where it occurs positively.
    pub fn name_positively(&mut self, formula: TermId) -> TermId {
        let name = self.name(formula);
        if self.is_first_use(formula, true) {
            self.define(name, formula);
        }
        name
    }

    /// Checks, in debug builds, what holds between any two passes.
    pub fn check_invariants(&mut self) {
        debug_assert!(self.added.is_empty(), "a pass has left assertions behind");
        debug_assert!(
            self.list.iter().all(|it| self.free.of(&self.terms, it.formula).is_empty()),
            "an assertion has a free variable"
        );
    }
}
