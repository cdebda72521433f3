//! Everything that is declared and asserted at one level of the assertion stack.
//!
//! A bound variable is numbered by its depth, so formulas that differ only in the names of their
//! variables are one term, and a `let` can be carried under a binder without capture. The variables
//! of a definition have numbers of their own, so its arguments cannot be captured either.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Read;
use super::declarations::{Cycle, Functions, RealizedTheory, SortDeclaration};
use super::sexp::Sexp;
use super::spelling::is_variable_of;
use crate::logic::{FormulaId, Language, Op, Problem, SortId, SymbolId, SymbolKind, TermId};
use crate::syntax::arithmetic::ByZero;
use crate::syntax::polymorphism::Polymorphism;

/// A name that a binder gives to a term.
pub type Local<'a> = (&'a str, TermId);

#[derive(Clone, Default)]
pub struct Context {
    pub problem: Problem,
    /// The terms labelled with `:named`, in the order of the script.
    pub labels: Vec<(String, TermId)>,
    /// The assertions that are labelled as a whole.
    pub named: Vec<FormulaId>,
    /// The equations of the recursive definitions.
    pub(super) definitions: Vec<FormulaId>,
    /// Whether a command was rejected that may have constrained the models.
    pub is_partial: bool,
    /// The `mu` terms of the model that is being read, the inner ones first. A script has none.
    pub cycles: Option<Vec<Cycle>>,
    pub(super) numerals_are_real: bool,
    /// TPTP's rationals, if the problem has them. Its model writes them as `Real`.
    pub(super) rationals: Option<SortId>,
    /// Whether `Real` stands for nothing else.
    pub(super) reals_are_rational: bool,
    pub(super) by_zero: ByZero,
    // These three keep their order, so that the latest entries can be taken back.
    pub(super) sorts: IndexMap<String, SortDeclaration, FxBuildHasher>,
    pub(super) instances: IndexMap<(String, Vec<SortId>), SortId, FxBuildHasher>,
    pub(super) functions: Functions,
    pub(super) polymorphism: Polymorphism,
    /// The sort parameters in scope, the innermost last, each with its type variable.
    pub(super) sort_parameters: Vec<(String, SortId)>,
    /// The equations of the polymorphic recursive definitions.
    pub(super) polymorphic_equations: FxHashSet<TermId>,
    /// The polymorphic symbols that had a definition at the last `check-sat`.
    pub(super) defined_schemes: BTreeSet<usize>,
    /// Those of the last `check-sat`.
    pub(super) assumptions: Vec<TermId>,
    /// None, unless this is the context in which models are sought.
    pub(super) realized: Vec<RealizedTheory>,
    /// The equations that the last `check-sat` has changed there or added, as they were.
    pub(super) replaced_equations: Vec<(SymbolId, Option<TermId>)>,
    /// The functions for lambda terms that it has done without.
    pub(super) hidden_lambdas: Vec<SymbolId>,
    /// In that context, the comment before the command that is being read.
    pub(super) comment: Option<String>,
    /// The meanings of each local name, the innermost last.
    pub(super) locals: FxHashMap<Box<str>, Vec<TermId>>,
    /// The number of the variable at each depth.
    variable_numbers: Vec<u32>,
    /// How many variables are bound around the term that is being read.
    depth: usize,
}

/// How far a context had come before a command.
pub(super) struct Mark {
    formulas: FormulaId,
    symbols: SymbolId,
    labels: usize,
    sorts: usize,
    functions: usize,
}

impl Context {
    pub(super) fn new() -> Context {
        let problem = Problem { language: Language::Smtlib, ..Problem::default() };
        let mut context = Context { problem, ..Context::default() };
        context.polymorphism.is_smtlib = true;
        context
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            formulas: self.problem.formulas.next_idx(),
            symbols: self.problem.signature.symbols.next_idx(),
            labels: self.labels.len(),
            sorts: self.sorts.len(),
            functions: self.functions.count(),
        }
    }

    /// Takes back what a rejected command has declared or asserted.
    pub(super) fn undo(&mut self, mark: Mark) {
        self.problem.formulas.truncate(mark.formulas.index());
        self.named.retain(|&formula| formula < mark.formulas);
        self.definitions.retain(|&formula| formula < mark.formulas);
        self.problem.recursive.split_off(&mark.symbols);
        self.labels.truncate(mark.labels);
        self.sorts.truncate(mark.sorts);
        self.functions.truncate(mark.functions);
        // Terms may mention these symbols, so they stay in the signature, where no model shows them.
        for symbol in &mut self.problem.signature.symbols[mark.symbols..] {
            if symbol.kind == SymbolKind::User {
                symbol.kind = SymbolKind::Auxiliary;
            }
        }
    }

    /// Takes back the assertions that `earlier` does not have, and keeps all declarations and
    /// definitions.
    pub(super) fn retract_assertions_since(&mut self, earlier: &Context) {
        let first = earlier.problem.formulas.next_idx();
        let later = self.problem.formulas.split_off(first);
        for id in self.definitions.iter_mut().filter(|id| **id >= first) {
            *id = self.problem.formulas.push(later[*id - first].clone());
        }
        self.named.truncate(earlier.named.len());
        self.labels.truncate(earlier.labels.len());
        self.is_partial = earlier.is_partial;
    }

    pub(super) fn is_outside_binders(&self) -> bool {
        self.depth == 0
    }

    pub(super) fn sorts_of(&self, terms: &[TermId]) -> Vec<SortId> {
        terms.iter().map(|&term| self.problem.terms.sort(term)).collect()
    }

    /// Reads something whose variables get numbers that no other variable has.
    pub(super) fn with_fresh_variables<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        debug_assert!(self.is_outside_binders());
        let usual = std::mem::take(&mut self.variable_numbers);
        let result = read(self);
        self.variable_numbers = usual;
        result
    }

    pub(super) fn with_locals<T>(
        &mut self,
        locals: &[Local],
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        for &(name, term) in locals {
            if let Some(meanings) = self.locals.get_mut(name) {
                meanings.push(term);
            } else {
                self.locals.insert(name.into(), vec![term]);
            }
        }
        let result = read(self);
        for (name, _) in locals {
            self.locals.get_mut(*name).and_then(Vec::pop);
        }
        result
    }

    /// Reads something in the scope of variables declared as `(name sort)`, and returns them too.
    pub(super) fn with_variables<'a, T>(
        &mut self,
        declarations: &[Sexp<'a>],
        read: impl FnOnce(&mut Self) -> Read<'a, T>,
    ) -> Read<'a, (Vec<TermId>, T)> {
        let declared = self.sorted_names(declarations)?;
        self.with_sorted_names(&declared, read)
    }

    pub(super) fn sorted_names<'a>(
        &mut self,
        declarations: &[Sexp<'a>],
    ) -> Read<'a, Vec<(&'a str, SortId)>> {
        let mut declared = Vec::new();
        for declaration in declarations {
            let (name, sort) = declaration.binding("(name sort)")?;
            let sort = self.sort(sort)?;
            let is_meant = |&it: &SortId| self.may_stand_for(sort, it) && is_variable_of(name, it);
            declared.push((name, self.rationals.filter(is_meant).unwrap_or(sort)));
        }
        Ok(declared)
    }

    pub(super) fn with_sorted_names<'a, T>(
        &mut self,
        declared: &[(&str, SortId)],
        read: impl FnOnce(&mut Self) -> Read<'a, T>,
    ) -> Read<'a, (Vec<TermId>, T)> {
        let mut locals = Vec::new();
        for &(name, sort) in declared {
            locals.push((name, self.variable_at(self.depth + locals.len(), sort)));
        }
        self.depth += locals.len();
        let result = self.with_locals(&locals, read);
        self.depth -= locals.len();
        Ok((locals.into_iter().map(|(_, variable)| variable).collect(), result?))
    }

    fn variable_at(&mut self, depth: usize, sort: SortId) -> TermId {
        let terms = &mut self.problem.terms;
        if let Some(&number) = self.variable_numbers.get(depth) {
            return terms.variable(number, sort);
        }
        let variable = terms.fresh_variable(sort);
        let Op::Var(number) = terms.op(variable) else { unreachable!("it is a variable") };
        self.variable_numbers.push(number);
        variable
    }
}
