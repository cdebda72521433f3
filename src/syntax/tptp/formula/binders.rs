//! Quantifiers and the scopes of variables.
//!
//! A variable is numbered by how many are in scope at its binder, so subformulas that differ only
//! in the names of their variables are one term.

use smallvec::SmallVec;

use super::FormulaReader;
use crate::logic::{Op, Role, SortId, TermId};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::Dialect;
use crate::syntax::tptp::tokens::{Parsed, text};

/// The quantifiers and negations with which a formula starts. Only they may bind types.
#[derive(Clone, Copy)]
pub struct Prefix {
    /// Whether a model must make the rest of the formula true, or else false.
    pub is_asserted: bool,
    /// Whether the rest must hold for all values of some variable.
    pub is_universal: bool,
}

pub const INNER_TYPE_BINDER: &str = "a type quantifier that is not at the start of its formula";

/// The names of the variables in scope, outermost first, each with the variable that it hides.
pub type Binders<'a> = SmallVec<[(&'a [u8], Option<TermId>); 8]>;

impl<'a> FormulaReader<'_, 'a> {
    pub(super) fn quantified(&mut self, token: &str, quantifier: Op) -> Parsed<TermId> {
        self.cursor.eat(token);
        self.cursor.expect("[")?;
        let outer = self.bound.len();
        let is_universal = self.prefix.is_some_and(|p| p.is_asserted == (quantifier == Op::Forall));
        loop {
            let (start, name) = (self.cursor.rest, self.cursor.variable_name()?);
            if self.dialect != Dialect::Tff || !self.cursor.eat(":") {
                let sort = self.names.individuals();
                self.bind(name, sort);
            } else if self.cursor.eat("$tType") {
                self.bind_type(start, name, is_universal)?;
            } else {
                let sort = self.names.sort(self.cursor)?;
                self.bind(name, sort);
            }
            if !self.cursor.eat(",") {
                break;
            }
        }
        self.cursor.expect("]")?;
        self.cursor.expect(":")?;
        if let Some(prefix) = &mut self.prefix {
            prefix.is_universal |= is_universal;
        }
        let body = self.nested(Self::unit)?;
        let problem = &mut self.names.problem;
        let formula = problem.terms.quantify(quantifier, &self.bound[outer..], body);
        if (self.role != Role::Axiom || self.names.keeps_variables) && formula != body {
            let names = self.binders[outer..].iter().map(|binder| text(binder.0).into());
            problem.bound_names.insert(formula, names.collect());
        }
        self.close_scope(outer);
        Ok(formula)
    }

    /// A type that must merely exist is a new one, about which nothing is known.
    fn bind_type(&mut self, at: &[u8], name: &[u8], is_universal: bool) -> Parsed<()> {
        let Some(prefix) = self.prefix else {
            return Err(self.cursor.unsupported(at, INNER_TYPE_BINDER));
        };
        if prefix.is_universal && !is_universal {
            return Err(self.cursor.unsupported(at, "a type that depends on a variable"));
        }
        if is_universal && self.role == Role::Conjecture {
            return Err(self.cursor.unsupported(at, "a conjecture that some type exists"));
        }
        let (problem, polymorphism) = (&mut self.names.problem, &mut self.names.polymorphism);
        let sort = if is_universal {
            let formula = problem.formulas.next_idx();
            let position = polymorphism.axioms.get(&formula).map_or(0, Vec::len);
            let variable = polymorphism.parameter(&mut problem.signature, position);
            polymorphism.axioms.entry(formula).or_default().push(variable);
            variable
        } else {
            self.names.skolem_types += 1;
            let sorts = &mut problem.signature.sorts;
            sorts.push(format!("{}#{}", text(name), sorts.len()))
        };
        self.names.type_variables.push((name.to_vec(), sort));
        Ok(())
    }

    /// Brings a variable into scope.
    pub(super) fn bind(&mut self, name: &'a [u8], sort: SortId) -> TermId {
        let variable = self.names.problem.terms.variable(self.bound.len() as u32, sort);
        self.bound.push(variable);
        self.binders.push((name, self.scope.insert(name, variable)));
        variable
    }

    /// Leaves only the `outer` variables in scope.
    pub(super) fn close_scope(&mut self, outer: usize) {
        self.bound.truncate(outer);
        for (name, earlier) in self.binders.drain(outer..).rev() {
            match earlier {
                Some(variable) => self.scope.insert(name, variable),
                None => self.scope.remove(name),
            };
        }
    }

    pub(super) fn variable(&mut self) -> Parsed<TermId> {
        let start = self.cursor.rest;
        let name = self.cursor.word("a variable")?;
        if let Some(&variable) = self.scope.get(name) {
            return Ok(variable);
        }
        if self.dialect != Dialect::Cnf {
            let name = text(name);
            let message =
                format!("the variable `{name}` is free: bind it, as in `![{name}]: (...)`");
            return Err(self.cursor.error(ErrorKind::Syntax, start, message));
        }
        let sort = self.names.individuals();
        Ok(self.bind(name, sort))
    }
}
