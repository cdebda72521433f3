//! Reads and type-checks one TPTP formula.
//!
//! A variable is numbered by how many are in scope at its binder, so none shadows another, and
//! subformulas that differ only in the names of their variables are one term.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Dialect;
use super::names::{BOOLEAN_TERMS, Names};
use super::tokens::{Cursor, Parsed, text};
use crate::logic::{Op, SortId, TermId, Terms, descend};
use crate::syntax::{ErrorKind, InputError, MAX_NESTING};

type TermList = SmallVec<[TermId; 8]>;
type Combine = fn(&mut Terms, TermId, TermId) -> TermId;

/// The connectives that do not chain: token, meaning, and whether that is negated.
const BINARY: [(&str, Combine, bool); 6] = [
    ("=>", Terms::implies, false),
    ("<=>", Terms::equal, false),
    ("<=", |terms, left, right| terms.implies(right, left), false),
    ("<~>", Terms::equal, true),
    ("~|", |terms, left, right| terms.or(&[left, right]), true),
    ("~&", |terms, left, right| terms.and(&[left, right]), true),
];

pub struct FormulaReader<'r, 'a> {
    cursor: &'r mut Cursor<'a>,
    names: &'r mut Names,
    dialect: Dialect,
    scope: FxHashMap<&'a [u8], TermId>,
    /// The variables in scope, outermost first.
    bound: TermList,
    nesting: u32,
}

impl<'r, 'a> FormulaReader<'r, 'a> {
    pub fn new(cursor: &'r mut Cursor<'a>, names: &'r mut Names, dialect: Dialect) -> Self {
        let (scope, bound) = Default::default();
        FormulaReader { cursor, names, dialect, scope, bound, nesting: 0 }
    }

    /// A whole formula. The variables of a clause are closed universally.
    pub fn closed(mut self) -> Parsed<TermId> {
        let body = self.formula()?;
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

    fn formula(&mut self) -> Parsed<TermId> {
        let first = self.unit()?;
        let formula = match self.cursor.peek() {
            b')' | b',' => return Ok(first),
            b'&' => self.chain(first, "&", Op::And)?,
            b'|' => self.chain(first, "|", Op::Or)?,
            _ => {
                let Some(&(_, combine, negated)) = BINARY.iter().find(|b| self.cursor.eat(b.0))
                else {
                    return Err(self.no_connective());
                };
                let second = self.unit()?;
                let combined = combine(self.terms(), first, second);
                if negated { self.terms().not(combined) } else { combined }
            }
        };
        let sees = |token| self.cursor.sees(token);
        if self.cursor.peek() != b')'
            && (sees("&") || sees("|") || BINARY.iter().any(|b| sees(b.0)))
        {
            let message = "binary connectives have no precedence: add brackets".into();
            return Err(self.cursor.error(ErrorKind::Syntax, self.cursor.rest, message));
        }
        Ok(formula)
    }

    fn no_connective(&self) -> Box<InputError> {
        if self.dialect == Dialect::Tff && (self.cursor.sees("=") || self.cursor.sees("!=")) {
            return self.cursor.unsupported(self.cursor.rest, BOOLEAN_TERMS);
        }
        self.cursor.expected("a connective or `)`")
    }

    fn chain(&mut self, first: TermId, token: &str, op: Op) -> Parsed<TermId> {
        let mut parts: TermList = smallvec![first];
        while self.cursor.eat(token) {
            parts.push(self.unit()?);
        }
        Ok(self.terms().make(op, &parts, SortId::BOOL))
    }

    fn unit(&mut self) -> Parsed<TermId> {
        match self.cursor.peek() {
            b'(' => {
                self.cursor.eat("(");
                let inner = self.nested(Self::formula)?;
                self.cursor.expect(")").map(|()| inner)
            }
            b'~' => {
                self.cursor.eat("~");
                let inner = self.nested(Self::unit)?;
                Ok(self.terms().not(inner))
            }
            b'!' if self.dialect != Dialect::Cnf => self.quantified("!", Op::Forall),
            b'?' if self.dialect != Dialect::Cnf => self.quantified("?", Op::Exists),
            b'{' => Err(self.cursor.unsupported(self.cursor.rest, "non-classical logic")),
            b'$' => self.defined_atom(),
            _ => self.atom(),
        }
    }

    fn quantified(&mut self, token: &str, quantifier: Op) -> Parsed<TermId> {
        self.cursor.eat(token);
        self.cursor.expect("[")?;
        let outer = self.bound.len();
        let mut hidden = SmallVec::<[_; 8]>::new();
        loop {
            if !self.cursor.peek().is_ascii_uppercase() {
                return Err(self.cursor.expected("a variable, which starts with a capital"));
            }
            let name = self.cursor.word("a variable")?;
            let sort = self.variable_sort()?;
            hidden.push((name, self.bind(name, sort)));
            if !self.cursor.eat(",") {
                break;
            }
        }
        self.cursor.expect("]")?;
        self.cursor.expect(":")?;
        let body = self.nested(Self::unit)?;
        let formula = self.names.problem.terms.quantify(quantifier, &self.bound[outer..], body);
        self.bound.truncate(outer);
        for (name, earlier) in hidden.into_iter().rev() {
            match earlier {
                Some(variable) => self.scope.insert(name, variable),
                None => self.scope.remove(name),
            };
        }
        Ok(formula)
    }

    fn variable_sort(&mut self) -> Parsed<SortId> {
        if self.dialect != Dialect::Tff || !self.cursor.eat(":") {
            return Ok(self.names.individuals());
        }
        let start = self.cursor.rest;
        match self.names.sort(self.cursor)? {
            SortId::BOOL => Err(self.cursor.unsupported(start, BOOLEAN_TERMS)),
            sort => Ok(sort),
        }
    }

    /// Brings a variable into scope, and returns the one of that name that it hides.
    fn bind(&mut self, name: &'a [u8], sort: SortId) -> Option<TermId> {
        let variable = self.names.problem.terms.variable(self.bound.len() as u32, sort);
        self.bound.push(variable);
        self.scope.insert(name, variable)
    }

    fn defined_atom(&mut self) -> Parsed<TermId> {
        let start = self.cursor.rest;
        match self.cursor.dollar_word()? {
            b"$true" => Ok(TermId::TRUE),
            b"$false" => Ok(TermId::FALSE),
            b"$distinct" => {
                self.cursor.expect("(")?;
                let args = self.arguments()?;
                args.iter().try_for_each(|&arg| self.comparable(start, args[0], arg))?;
                let distinct = self.terms().make(Op::Distinct, &args, SortId::BOOL);
                Ok(if args.len() > 1 { distinct } else { TermId::TRUE })
            }
            word => Err(self.unsupported_word(start, word)),
        }
    }

    fn unsupported_word(&self, at: &[u8], word: &[u8]) -> Box<InputError> {
        match word {
            b"$true" | b"$false" | b"$distinct" | b"$ite" | b"$let" => {
                self.cursor.unsupported(at, BOOLEAN_TERMS)
            }
            _ => self.cursor.unsupported(at, &format!("the interpreted symbol `{}`", text(word))),
        }
    }

    fn sees_equality(&self) -> bool {
        self.cursor.sees("!=") || self.cursor.sees("=") && !self.cursor.sees("=>")
    }

    /// A predicate application or an equation; what follows the first term tells which.
    fn atom(&mut self) -> Parsed<TermId> {
        let start = self.cursor.rest;
        let left = if matches!(self.cursor.peek(), b'a'..=b'z' | b'\'') {
            self.application(|reader| !reader.sees_equality())?
        } else {
            self.term("a formula")?
        };
        if self.terms().sort(left) == SortId::BOOL {
            return Ok(left);
        }
        let positive = !self.cursor.eat("!=");
        if positive && !(self.sees_equality() && self.cursor.eat("=")) {
            return Err(self.cursor.expected("`=` or `!=` after this term"));
        }
        let right = self.term("a term")?;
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

    fn term(&mut self, what: &str) -> Parsed<TermId> {
        let start = self.cursor.rest;
        match self.cursor.peek() {
            b'A'..=b'Z' => self.variable(),
            b'a'..=b'z' | b'\'' => self.application(|_| false),
            b'"' => Ok(self.names.distinct_object(&self.cursor.quoted(b'"')?)),
            b'$' => self.cursor.dollar_word().and_then(|w| Err(self.unsupported_word(start, w))),
            b'(' | b'[' | b'~' | b'!' | b'?' if self.dialect == Dialect::Tff => {
                Err(self.cursor.unsupported(start, BOOLEAN_TERMS))
            }
            _ if self.cursor.sees_number() => Err(self.cursor.unsupported(start, "arithmetic")),
            _ => Err(self.cursor.expected(what)),
        }
    }

    fn variable(&mut self) -> Parsed<TermId> {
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
        self.bind(name, sort);
        Ok(self.scope[name])
    }

    /// The arguments after an opening bracket, and the closing one.
    fn arguments(&mut self) -> Parsed<TermList> {
        let mut args = TermList::new();
        loop {
            args.push(self.term("a term")?);
            if self.cursor.eat(")") {
                return Ok(args);
            }
            if !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
        }
    }

    /// A symbol and its arguments. `wants_formula` is asked once they have been read.
    fn application(&mut self, wants_formula: fn(&Self) -> bool) -> Parsed<TermId> {
        let start = self.cursor.rest;
        let name = self.cursor.name("a symbol")?;
        let args =
            if self.cursor.eat("(") { self.nested(Self::arguments)? } else { TermList::new() };
        let wants_formula = wants_formula(self);
        let id = self.names.symbol(&name, args.len(), wants_formula);
        let problem = &self.names.problem;
        let symbol = &problem.signature.symbols[id];
        let refuse = |complaint: String| {
            Err(self.cursor.error(ErrorKind::Type, start, format!("`{}` {complaint}", symbol.name)))
        };
        if symbol.arity() != args.len() {
            return refuse(format!("has arity {}, but {} here", symbol.arity(), args.len()));
        }
        match (symbol.is_predicate(), wants_formula) {
            (true, false) => return refuse("is a predicate, but stands here as a term".into()),
            (false, true) => return refuse("is a function, but stands here as a formula".into()),
            _ => {}
        }
        for (position, (&wanted, &arg)) in symbol.arguments.iter().zip(&args).enumerate() {
            if problem.terms.sort(arg) != wanted {
                let [wanted, found] =
                    [wanted, problem.terms.sort(arg)].map(|s| self.names.sort_name(s));
                return refuse(format!(
                    "takes `{wanted}` as argument {}, not `{found}`",
                    position + 1
                ));
            }
        }
        let result = symbol.result;
        Ok(self.terms().make(Op::App(id), &args, result))
    }
}
