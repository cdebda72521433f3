//! What typed TPTP adds to terms: formulas as terms, `$ite`, `$let`, arithmetic and type arguments.

use rustc_hash::FxHashMap;

use super::{FormulaReader, TermList};
use crate::logic::{Op, SortId, SymbolId, TermId};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::tokens::{Parsed, text};
use crate::syntax::tptp::types::TUPLES;
use crate::syntax::tptp::{Dialect, arithmetic};

/// The type that `$let` gives to a name.
struct Declaration {
    name: Vec<u8>,
    arguments: Vec<SortId>,
    result: SortId,
}

/// A symbol that `$let` defines. It is expanded where it is used.
#[derive(Clone)]
pub struct Local {
    pub arguments: Vec<SortId>,
    body: TermId,
    /// How many variables were in scope. The parameters have the next numbers.
    depth: u32,
}

impl FormulaReader<'_, '_> {
    /// A term or formula that starts with a `$` word other than those of untyped TPTP.
    pub(super) fn interpreted(
        &mut self,
        start: &[u8],
        word: &str,
        is_formula: bool,
    ) -> Parsed<TermId> {
        // Why3 still writes the older spellings.
        let word = if matches!(word, "$ite_f" | "$ite_t") { "$ite" } else { word };
        let arity = arithmetic::arity(word);
        if arity.is_none() && !matches!(word, "$ite" | "$let") {
            return Err(self
                .cursor
                .unsupported(start, &format!("the interpreted symbol `{word}`")));
        }
        if self.dialect != Dialect::Tff {
            return Err(self.cursor.unsupported(start, &format!("`{word}` outside `tff`")));
        }
        self.cursor.expect("(")?;
        let Some(arity) = arity else {
            let read = if word == "$ite" { Self::conditional } else { Self::local_definitions };
            return self.wrapped(|reader| read(reader, is_formula));
        };
        let args = self.nested(Self::arguments)?;
        let problem = &self.names.problem;
        let sort = problem.terms.sort(args[0]);
        if args.len() != arity
            || !problem.signature.kind(sort).is_number()
            || problem.terms.sort(args[arity - 1]) != sort
        {
            let expected = if arity == 1 { "one number" } else { "two numbers of one type" };
            return Err(self.cursor.error(
                ErrorKind::Type,
                start,
                format!("`{word}` takes {expected}"),
            ));
        }
        let term = arithmetic::apply(&mut self.names.problem, &mut self.names.by_zero, word, &args);
        term.ok_or_else(|| {
            self.cursor.unsupported(start, &format!("`{word}` of a real that may be irrational"))
        })
    }

    fn conditional(&mut self, is_formula: bool) -> Parsed<TermId> {
        let condition = self.formula()?;
        self.cursor.expect(",")?;
        let (start, then) = (self.cursor.rest, self.expression(is_formula)?);
        self.cursor.expect(",")?;
        let is_formula = self.terms().sort(then) == SortId::BOOL;
        let otherwise = self.apart(|reader| reader.expression(is_formula))?;
        self.comparable(start, then, otherwise)?;
        Ok(self.terms().ite(condition, then, otherwise))
    }

    /// One item, or several in square brackets.
    fn one_or_more<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.cursor.eat("[") {
            return Ok(vec![item(self)?]);
        }
        let mut items = vec![item(self)?];
        while self.cursor.eat(",") {
            items.push(item(self)?);
        }
        self.cursor.expect("]").map(|()| items)
    }

    fn local_definitions(&mut self, is_formula: bool) -> Parsed<TermId> {
        let start = self.cursor.rest;
        let declared = self.one_or_more(|reader| {
            let name = reader.cursor.name("the name to define")?.into_owned();
            reader.cursor.expect(":")?;
            let (arguments, result) = reader.names.symbol_type(reader.cursor)?;
            Ok(Declaration { name, arguments, result })
        })?;
        self.cursor.expect(",")?;
        let locals = self.one_or_more(|reader| reader.local_definition(&declared))?;
        for Declaration { name, .. } in &declared {
            let definitions = locals.iter().filter(|(defined, _)| defined == name).count();
            if definitions != 1 || declared.len() != locals.len() {
                let message = format!("`{}` needs exactly one definition", text(name));
                return Err(self.cursor.error(ErrorKind::Type, start, message));
            }
        }
        self.cursor.expect(",")?;
        for (name, local) in locals {
            self.locals.entry(name).or_default().push(local);
        }
        let body = self.expression(is_formula);
        for Declaration { name, .. } in &declared {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
        body
    }

    /// Reads `name(X, ...) := body`.
    fn local_definition(&mut self, declared: &[Declaration]) -> Parsed<(Vec<u8>, Local)> {
        let start = self.cursor.rest;
        if self.cursor.sees("[") || self.cursor.sees(":=") {
            return Err(self.cursor.unsupported(start, TUPLES));
        }
        let name = self.cursor.name("the name to define")?.into_owned();
        let Some(Declaration { arguments, result, .. }) =
            declared.iter().find(|declaration| declaration.name == name)
        else {
            return Err(self.cursor.error(
                ErrorKind::Type,
                start,
                "`$let` has not declared this name".into(),
            ));
        };
        if self.cursor.sees(",") || self.cursor.sees("]") {
            return Err(self.cursor.unsupported(start, TUPLES));
        }
        let scope = self.bound.len();
        for (position, &sort) in arguments.iter().enumerate() {
            self.cursor.expect(if position == 0 { "(" } else { "," })?;
            let (at, parameter) = (self.cursor.rest, self.cursor.variable_name()?);
            if self.binders[scope..].iter().any(|binder| binder.0 == parameter) {
                let message = format!("the parameter `{}` stands twice", text(parameter));
                return Err(self.cursor.error(ErrorKind::Syntax, at, message));
            }
            self.bind(parameter, sort);
        }
        if !arguments.is_empty() {
            self.cursor.expect(")")?;
        }
        self.cursor.expect(":=")?;
        let body = self.apart(|reader| reader.expression(*result == SortId::BOOL))?;
        self.close_scope(scope);
        if self.terms().sort(body) != *result {
            return Err(self.cursor.error(
                ErrorKind::Type,
                start,
                "this definition has another type than declared".into(),
            ));
        }
        Ok((name, Local { arguments: arguments.clone(), body, depth: self.bound.len() as u32 }))
    }

    /// The body of `local` at `args`. Its own variables are renumbered past those in scope.
    pub(super) fn expand(&mut self, local: &Local, args: &[TermId]) -> TermId {
        let (terms, shift) = (&mut self.names.problem.terms, self.bound.len() as u32 - local.depth);
        if terms.is_ground(local.body) || shift == 0 && args.is_empty() {
            return local.body;
        }
        let mut images = FxHashMap::default();
        for term in terms.subterms([local.body]) {
            if let Op::Var(number) = terms.op(term)
                && let Some(position) = number.checked_sub(local.depth)
            {
                let renumbered = terms.variable(number + shift, terms.sort(term));
                images.insert(term, args.get(position as usize).copied().unwrap_or(renumbered));
            }
        }
        terms.replace(local.body, &mut images)
    }

    /// Reads the type arguments of the polymorphic symbol with this `scheme`, and then the others.
    pub(super) fn instance(&mut self, scheme: usize) -> Parsed<(SymbolId, TermList)> {
        let mut types = Vec::new();
        for position in 0..self.names.polymorphism.schemes[scheme].parameters.len() {
            self.cursor.expect(if position == 0 { "(" } else { "," })?;
            types.push(self.names.sort(self.cursor)?);
        }
        let args = match self.cursor.eat(",") {
            true => self.nested(Self::arguments)?,
            false => self.cursor.expect(")").map(|()| TermList::new())?,
        };
        let names = &mut *self.names;
        Ok((names.polymorphism.symbol(&mut names.problem.signature, (scheme, types)), args))
    }
}
