//! Reads and type-checks one TPTP formula.
//!
//! In `tff` a formula is a term of type `$o`, so one set of functions reads both. They are told
//! which of the two is expected, since that decides the type of an undeclared symbol.

mod binders;
mod extended;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use self::binders::{Binders, INNER_TYPE_BINDER, Prefix};
use self::extended::Local;
use super::names::Names;
use super::tokens::{Cursor, Parsed, text};
use super::types::TUPLES;
use super::{Dialect, arithmetic};
use crate::logic::{Op, Role, SortId, SymbolId, TermId, Terms, descend};
use crate::syntax::{ErrorKind, MAX_ARITY, MAX_NESTING, too_many_arguments};

type TermList = SmallVec<[TermId; 8]>;

/// A binary connective that does not chain.
struct Connective {
    token: &'static str,
    combine: fn(&mut Terms, TermId, TermId) -> TermId,
    is_negated: bool,
}

/// No token is a prefix of a later one.
const BINARY: [Connective; 6] = [
    Connective { token: "=>", combine: Terms::implies, is_negated: false },
    Connective { token: "<=>", combine: Terms::equal, is_negated: false },
    Connective { token: "<=", combine: |terms, a, b| terms.implies(b, a), is_negated: false },
    Connective { token: "<~>", combine: Terms::equal, is_negated: true },
    Connective { token: "~|", combine: |terms, a, b| terms.or(&[a, b]), is_negated: true },
    Connective { token: "~&", combine: |terms, a, b| terms.and(&[a, b]), is_negated: true },
];

pub struct FormulaReader<'r, 'a> {
    cursor: &'r mut Cursor<'a>,
    names: &'r mut Names,
    dialect: Dialect,
    role: Role,
    scope: FxHashMap<&'a [u8], TermId>,
    /// The variables in scope, outermost first.
    bound: TermList,
    binders: Binders<'a>,
    /// The meanings that `$let` gives to each name, the innermost last.
    locals: FxHashMap<Vec<u8>, Vec<Local>>,
    /// `None` once anything but a prefix has been read.
    prefix: Option<Prefix>,
    /// How many brackets, `$ite` and `$let` around the cursor may take their value from here.
    wrappers: u32,
    nesting: u32,
}

impl<'r, 'a> FormulaReader<'r, 'a> {
    pub fn new(
        cursor: &'r mut Cursor<'a>,
        names: &'r mut Names,
        dialect: Dialect,
        role: Role,
    ) -> Self {
        let (scope, bound, binders, locals) = Default::default();
        let prefix = Some(Prefix { is_asserted: role != Role::Conjecture, is_universal: false });
        FormulaReader {
            cursor,
            names,
            dialect,
            role,
            scope,
            bound,
            binders,
            locals,
            prefix,
            wrappers: 0,
            nesting: 0,
        }
    }

    /// A whole formula. The variables of a clause are closed universally.
    pub fn closed(mut self) -> Parsed<TermId> {
        let body = self.formula()?;
        debug_assert!(self.wrappers == 0 && self.nesting == 0);
        self.names.type_variables.clear();
        Ok(self.names.problem.terms.quantify(Op::Forall, &self.bound, body))
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.names.problem.terms
    }

    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("the formula nests more than {MAX_NESTING} deep");
            return Err(self.cursor.error(ErrorKind::Input, self.cursor.rest, message));
        }
        self.nesting += 1;
        let inner = descend(|| read(self));
        self.nesting -= 1;
        inner
    }

    /// Reads the inside of a bracket, `$ite` or `$let`, up to the bracket that closes it.
    fn wrapped(&mut self, read: impl FnOnce(&mut Self) -> Parsed<TermId>) -> Parsed<TermId> {
        self.wrappers += 1;
        let inner = self.nested(read)?;
        self.wrappers -= 1;
        self.cursor.expect(")").map(|()| inner)
    }

    /// Reads something that is not the value of the brackets around it.
    #[inline]
    fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let wrappers = std::mem::take(&mut self.wrappers);
        let inner = read(self);
        self.wrappers = wrappers;
        inner
    }

    /// Whether what was just read is the value of wrappers that an equality sign follows.
    fn is_wrapped_left_side(&self) -> bool {
        let mut ahead = self.cursor.clone();
        for _ in 0..self.wrappers {
            if !matches!(ahead.peek(), b')' | b',') || ahead.skip_bracketed().is_err() {
                break;
            }
            if ahead.eat(")") && ahead.sees_equality() {
                return true;
            }
        }
        false
    }

    fn formula(&mut self) -> Parsed<TermId> {
        let (start, formula) = (self.cursor.rest, self.apart(|reader| reader.expression(true))?);
        self.as_formula(start, formula)
    }

    /// A formula without a binary connective at its top.
    fn unit(&mut self) -> Parsed<TermId> {
        let (start, formula) = (self.cursor.rest, self.apart(|reader| reader.operand(true))?);
        self.as_formula(start, formula)
    }

    #[inline]
    fn as_formula(&self, at: &[u8], term: TermId) -> Parsed<TermId> {
        match self.names.problem.terms.sort(term) {
            SortId::BOOL => Ok(term),
            _ if self.dialect != Dialect::Tff => {
                Err(self.cursor.expected("`=` or `!=` after this term"))
            }
            sort => {
                let message = format!(
                    "a term of type `{}` stands here as a formula",
                    self.names.sort_name(sort)
                );
                Err(self.cursor.error(ErrorKind::Type, at, message))
            }
        }
    }

    /// A formula or a term.
    fn expression(&mut self, is_formula: bool) -> Parsed<TermId> {
        let (start, types) = (self.cursor.rest, self.names.type_variables.len());
        let first = self.operand(is_formula)?;
        if matches!(self.cursor.peek(), b')' | b',' | b']') {
            return Ok(first);
        }
        if !self.sees_connective() {
            return Err(self.cursor.expected(if is_formula {
                "a connective or `)`"
            } else {
                "`,` or `)`"
            }));
        }
        if self.names.type_variables.len() > types {
            return Err(self.cursor.unsupported(start, INNER_TYPE_BINDER));
        }
        self.as_formula(start, first)?;
        let formula = match BINARY.iter().find(|binary| self.cursor.eat(binary.token)) {
            None if self.cursor.sees("&") => self.chain(first, "&", Op::And)?,
            None => self.chain(first, "|", Op::Or)?,
            Some(&Connective { combine, is_negated, .. }) => {
                let second = self.unit()?;
                let combined = combine(self.terms(), first, second);
                if is_negated { self.terms().not(combined) } else { combined }
            }
        };
        if self.sees_connective() {
            let message = "binary connectives have no precedence: add brackets".into();
            return Err(self.cursor.error(ErrorKind::Syntax, self.cursor.rest, message));
        }
        Ok(formula)
    }

    #[inline]
    fn sees_connective(&self) -> bool {
        match self.cursor.peek() {
            b'&' | b'|' => true,
            b'=' | b'<' | b'~' => BINARY.iter().any(|binary| self.cursor.sees(binary.token)),
            _ => false,
        }
    }

    fn chain(&mut self, first: TermId, token: &str, op: Op) -> Parsed<TermId> {
        let mut parts: TermList = smallvec![first];
        while self.cursor.eat(token) {
            parts.push(self.unit()?);
        }
        Ok(self.terms().make(op, &parts, SortId::BOOL))
    }

    fn operand(&mut self, is_formula: bool) -> Parsed<TermId> {
        match self.cursor.peek() {
            b'~' => {
                self.cursor.eat("~");
                if let Some(prefix) = &mut self.prefix {
                    prefix.is_asserted = !prefix.is_asserted;
                }
                let inner = self.nested(Self::unit)?;
                Ok(self.terms().not(inner))
            }
            b'!' if self.dialect != Dialect::Cnf => self.quantified("!", Op::Forall),
            b'?' if self.dialect != Dialect::Cnf => self.quantified("?", Op::Exists),
            _ => self.equation(is_formula),
        }
    }

    /// An equation, or else what would have been its left side.
    fn equation(&mut self, is_formula: bool) -> Parsed<TermId> {
        let (start, types) = (self.cursor.rest, self.names.type_variables.len());
        let left = self.primary(is_formula)?;
        if !self.cursor.sees_equality() {
            return Ok(left);
        }
        let is_equivalence = self.terms().sort(left) == SortId::BOOL;
        if is_equivalence && self.dialect != Dialect::Tff {
            return Err(self.cursor.expected("a connective or `)`"));
        }
        if self.names.type_variables.len() > types {
            return Err(self.cursor.unsupported(start, INNER_TYPE_BINDER));
        }
        let positive = self.cursor.sees("=");
        self.cursor.expect(if positive { "=" } else { "!=" })?;
        let right = self.apart(|reader| reader.primary(is_equivalence))?;
        self.comparable(start, left, right)?;
        let equation = self.terms().equal(left, right);
        Ok(if positive { equation } else { self.terms().not(equation) })
    }

    fn comparable(&self, at: &[u8], left: TermId, right: TermId) -> Parsed<()> {
        let sorts = [left, right].map(|term| self.names.problem.terms.sort(term));
        if sorts[0] == sorts[1] {
            return Ok(());
        }
        let [left, right] = sorts.map(|sort| self.names.sort_name(sort));
        let message = format!("this compares a term of type `{left}` with one of type `{right}`");
        Err(self.cursor.error(ErrorKind::Type, at, message))
    }

    fn primary(&mut self, is_formula: bool) -> Parsed<TermId> {
        let (start, is_typed) = (self.cursor.rest, self.dialect == Dialect::Tff);
        if (is_formula || is_typed) && self.cursor.eat("(") {
            return self.wrapped(|reader| reader.expression(is_formula));
        }
        self.prefix = None;
        match self.cursor.peek() {
            b'A'..=b'Z' => self.variable(),
            b'a'..=b'z' | b'\'' => self.application(is_formula),
            b'"' => Ok(self.names.object_term(&self.cursor.quoted(b'"')?)),
            b'$' => self.defined(is_formula),
            b'{' => Err(self.cursor.unsupported(start, "non-classical logic")),
            b'[' if is_typed => Err(self.cursor.unsupported(start, TUPLES)),
            _ if !self.cursor.sees_number() => {
                Err(self.cursor.expected(if is_formula { "a formula" } else { "a term" }))
            }
            _ if is_typed => arithmetic::numeral(self.cursor, &mut self.names.problem),
            _ => Err(self.cursor.unsupported(start, "a number outside `tff`")),
        }
    }

    fn defined(&mut self, is_formula: bool) -> Parsed<TermId> {
        let start = self.cursor.rest;
        match self.cursor.dollar_word()? {
            b"$true" => Ok(TermId::TRUE),
            b"$false" => Ok(TermId::FALSE),
            b"$distinct" => {
                self.cursor.expect("(")?;
                let args = self.nested(Self::arguments)?;
                args.iter().try_for_each(|&arg| self.comparable(start, args[0], arg))?;
                let distinct = self.terms().make(Op::Distinct, &args, SortId::BOOL);
                Ok(if args.len() > 1 { distinct } else { TermId::TRUE })
            }
            word => self.interpreted(start, &text(word), is_formula),
        }
    }

    /// The arguments after an opening bracket, and the closing one.
    fn arguments(&mut self) -> Parsed<TermList> {
        let mut args = TermList::new();
        loop {
            let read = if self.dialect == Dialect::Tff { Self::expression } else { Self::primary };
            args.push(read(self, false)?);
            if self.cursor.eat(")") {
                return Ok(args);
            }
            if !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
        }
    }

    /// A symbol and its arguments.
    fn application(&mut self, is_formula: bool) -> Parsed<TermId> {
        let start = self.cursor.rest;
        let name = self.cursor.name("a symbol")?;
        let local = self.locals.get(&*name).and_then(|meanings| meanings.last()).cloned();
        let schemes = &self.names.polymorphism.schemes;
        if local.is_none()
            && !schemes.is_empty()
            && let Some(scheme) = schemes.get_index_of(&*text(&name))
        {
            let (id, args) = self.instance(scheme)?;
            let symbol = &self.names.problem.signature.symbols[id];
            self.fits(start, &name, &symbol.arguments, &args)?;
            let result = symbol.result;
            return Ok(self.terms().make(Op::App(id), &args, result));
        }
        let args =
            if self.cursor.eat("(") { self.nested(Self::arguments)? } else { TermList::new() };
        if let Some(local) = local {
            self.fits(start, &name, &local.arguments, &args)?;
            return Ok(self.expand(&local, &args));
        }
        let id = self.global_symbol(start, &name, args.len(), is_formula)?;
        let symbol = &self.names.problem.signature.symbols[id];
        self.fits(start, &name, &symbol.arguments, &args)?;
        let result = symbol.result;
        Ok(self.terms().make(Op::App(id), &args, result))
    }

    /// The symbol whose application has just been read. An undeclared one gets the default type.
    #[inline]
    fn global_symbol(
        &mut self,
        at: &[u8],
        name: &[u8],
        arity: usize,
        is_formula: bool,
    ) -> Parsed<SymbolId> {
        if arity > MAX_ARITY {
            return Err(self.cursor.error(ErrorKind::Input, at, too_many_arguments()));
        }
        let is_typed = self.dialect == Dialect::Tff;
        let wants_formula = is_formula && !self.cursor.sees_equality();
        let Some(id) = self.names.symbol(name, arity) else {
            if let Some(declared) = self.names.declared_namesake(name) {
                // The number of arguments is a mistake, which the caller reports.
                return Ok(declared);
            }
            let is_predicate = wants_formula && !(is_typed && self.is_wrapped_left_side());
            let arguments = (0..arity).map(|_| self.names.individuals()).collect();
            let result = if is_predicate { SortId::BOOL } else { self.names.individuals() };
            return Ok(self.names.add_symbol(self.cursor, at, name, arguments, result));
        };
        let symbol = &self.names.problem.signature.symbols[id];
        if is_typed || symbol.is_predicate() == wants_formula {
            return Ok(id);
        }
        let message = if wants_formula {
            format!("`{}` is a function, but stands here as a formula", symbol.name)
        } else {
            format!("`{}` is a predicate, but stands here as a term", symbol.name)
        };
        Err(self.cursor.error(ErrorKind::Type, at, message))
    }

    #[inline]
    fn fits(&self, at: &[u8], name: &[u8], sorts: &[SortId], args: &[TermId]) -> Parsed<()> {
        let refuse = |complaint: String| {
            Err(self.cursor.error(ErrorKind::Type, at, format!("`{}` {complaint}", text(name))))
        };
        if sorts.len() != args.len() {
            let (arity, given) = (sorts.len(), args.len());
            return refuse(format!(
                "has arity {arity}, but {given} here: mend the arguments, or use another name"
            ));
        }
        for (position, (&wanted, &arg)) in (1..).zip(sorts.iter().zip(args)) {
            let found = self.names.problem.terms.sort(arg);
            if found != wanted {
                let [wanted, found] = [wanted, found].map(|sort| self.names.sort_name(sort));
                return refuse(format!("takes `{wanted}` as argument {position}, not `{found}`"));
            }
        }
        Ok(())
    }
}
