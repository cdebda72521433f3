//! Everything that is declared and asserted at one level of the assertion stack.
//!
//! A bound variable is numbered by its depth, so formulas that differ only in the names of their
//! variables are one term, and a `let` can be carried under a binder without capture. The variables
//! of a definition have numbers of their own, so its arguments cannot be captured either.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Read;
use super::cycles::Cycle;
use super::datatypes::Constructor;
use super::sexp::Sexp;
use super::sorts::SortDeclaration;
use super::spelling::{CORE, ELEMENT, is_variable_of};
use crate::logic::{
    Formula, FormulaId, Language, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId,
};
use crate::syntax::arithmetic::ByZero;
use crate::syntax::{ErrorKind, MAX_ARITY, too_many_arguments};

#[derive(Clone)]
pub enum Function {
    Declared(SymbolId),
    /// Expanded where it is used.
    Defined {
        parameters: Rc<[TermId]>,
        body: TermId,
    },
    Constructor(Constructor),
    Selector(Constructor, usize),
}

/// A name that a binder gives to a term.
pub type Local<'a> = (&'a str, TermId);

#[derive(Clone, Default)]
pub struct Context {
    pub problem: Problem,
    /// The terms labelled with `:named`, in the order of the script.
    pub labels: Vec<(String, TermId)>,
    /// The assertions that are labelled as a whole.
    pub named: Vec<FormulaId>,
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
    pub(super) functions: IndexMap<String, Function, FxBuildHasher>,
    /// The meanings of each local name, the innermost last.
    pub(super) locals: FxHashMap<Box<str>, Vec<TermId>>,
    /// The number of the variable at each depth, and the current depth.
    levels: (Vec<u32>, usize),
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
        Context { problem, ..Context::default() }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            formulas: self.problem.formulas.next_idx(),
            symbols: self.problem.signature.symbols.next_idx(),
            labels: self.labels.len(),
            sorts: self.sorts.len(),
            functions: self.functions.len(),
        }
    }

    /// Takes back what a rejected command has declared or asserted.
    pub(super) fn undo(&mut self, mark: Mark) {
        self.problem.formulas.truncate(mark.formulas.index());
        self.named.retain(|&formula| formula < mark.formulas);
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

    pub(super) fn name_function<'a>(
        &mut self,
        name: &Sexp<'a>,
        function: Function,
    ) -> Read<'a, ()> {
        let name = self.unused_name(name)?;
        if name.starts_with(ELEMENT) {
            self.problem.taken_names.push(name.into());
        }
        self.functions.insert(name.into(), function);
        Ok(())
    }

    fn unused_name<'a>(&self, sexp: &Sexp<'a>) -> Read<'a, &'a str> {
        let name = sexp.symbol()?;
        if CORE.contains(&name) || self.functions.contains_key(name) {
            return Err(
                sexp.ill_sorted(format!("`{name}` is already declared: choose another name"))
            );
        }
        Ok(name)
    }

    pub(super) fn declare_function<'a, 's>(
        &mut self,
        name: &Sexp<'a>,
        arguments: impl IntoIterator<Item = &'s Sexp<'a>>,
        result: &Sexp<'a>,
    ) -> Read<'a, SymbolId>
    where
        'a: 's,
    {
        let arguments: Vec<_> =
            arguments.into_iter().map(|sort| self.sort(sort)).collect::<Read<_>>()?;
        if arguments.len() > MAX_ARITY {
            return Err(name.fault(ErrorKind::Input, too_many_arguments()));
        }
        let name = self.unused_name(name)?.to_owned();
        let symbol = Symbol {
            name: name.clone(),
            arguments,
            result: self.sort(result)?,
            kind: SymbolKind::User,
        };
        let symbol = self.problem.signature.symbols.push(symbol);
        self.functions.insert(name, Function::Declared(symbol));
        Ok(symbol)
    }

    pub(super) fn define_function<'a>(
        &mut self,
        name: &Sexp<'a>,
        parameters: &[Sexp<'a>],
        result: &Sexp<'a>,
        body: &Sexp<'a>,
    ) -> Read<'a, ()> {
        let result = self.sort(result)?;
        let outer = std::mem::take(&mut self.levels);
        let read = self.with_variables(parameters, |context| context.term_of_sort(body, result));
        self.levels = outer;
        let (parameters, body) = read?;
        self.name_function(name, Function::Defined { parameters: parameters.into(), body })
    }

    /// Declares the functions with these names, parameters and results, and asserts their equations.
    pub(super) fn define_recursively<'a>(
        &mut self,
        heads: &[&[Sexp<'a>; 3]],
        bodies: &[Sexp<'a>],
    ) -> Read<'a, ()> {
        let mut symbols = Vec::new();
        for [name, parameters, result] in heads {
            let parameters = parameters.list("a list of parameters")?.iter();
            let sorts = parameters.map(|parameter| Ok(parameter.binding("(name sort)")?.1));
            symbols.push(self.declare_function(name, sorts.collect::<Read<Vec<_>>>()?, result)?);
        }
        for ((symbol, [name, parameters, _]), body) in symbols.into_iter().zip(heads).zip(bodies) {
            let result = self.problem.signature.symbols[symbol].result;
            let parameters = parameters.list("a list of parameters")?;
            let (variables, body) =
                self.with_variables(parameters, |context| context.term_of_sort(body, result))?;
            let terms = &mut self.problem.terms;
            let call = terms.make(Op::App(symbol), &variables, result);
            let equation = terms.equal(call, body);
            let body = terms.quantify(Op::Forall, &variables, equation);
            self.problem.patterns.insert(body, vec![vec![call]]);
            self.problem.recursive.insert(symbol, body);
            let name = format!("definition_of_{}", name.symbol()?);
            self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
        }
        Ok(())
    }

    pub(super) fn assert<'a>(&mut self, formula: &Sexp<'a>) -> Read<'a, ()> {
        let body = self.term_of_sort(formula, SortId::BOOL)?;
        let attributes = formula.after("!").unwrap_or_default();
        let name = match attributes.windows(2).find(|pair| pair[0].text == ":named") {
            Some(pair) => {
                self.named.push(self.problem.formulas.next_idx());
                pair[1].symbol()?.to_owned()
            }
            None => format!("assertion_{}", self.problem.formulas.len() + 1),
        };
        self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
        Ok(())
    }

    /// Adds the assumptions of a `check-sat` to the formulas.
    pub fn assume(&mut self, assumptions: &[(&str, TermId)]) {
        for (number, &(_, body)) in (1..).zip(assumptions) {
            let name = format!("assumption_{number}");
            self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
        }
    }

    pub(super) fn with_locals<T>(
        &mut self,
        locals: &[Local],
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        for &(name, term) in locals {
            match self.locals.get_mut(name) {
                Some(meanings) => meanings.push(term),
                None => _ = self.locals.insert(name.into(), vec![term]),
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
            locals.push((name, self.variable_at(self.levels.1 + locals.len(), sort)));
        }
        self.levels.1 += locals.len();
        let result = self.with_locals(&locals, read);
        self.levels.1 -= locals.len();
        Ok((locals.into_iter().map(|(_, variable)| variable).collect(), result?))
    }

    fn variable_at(&mut self, depth: usize, sort: SortId) -> TermId {
        let terms = &mut self.problem.terms;
        if let Some(&number) = self.levels.0.get(depth) {
            return terms.variable(number, sort);
        }
        let variable = terms.fresh_variable(sort);
        let Op::Var(number) = terms.op(variable) else { unreachable!("it is a variable") };
        self.levels.0.push(number);
        variable
    }
}
