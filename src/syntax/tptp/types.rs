//! Types and their declarations.

use super::names::Names;
use super::tokens::{Cursor, Parsed, text};
use crate::logic::{SortId, SortKind, descend};
use crate::syntax::polymorphism::Scheme;
use crate::syntax::{ErrorKind, InputError, MAX_ARITY, too_many_arguments};

pub const TUPLES: &str = "a tuple";

/// How deeply type constructors may be nested.
const MAX_DEPTH: u32 = 1000;

/// Passes over opening brackets, and counts them.
fn open_brackets(cursor: &mut Cursor) -> usize {
    let mut count = 0;
    while cursor.eat("(") {
        count += 1;
    }
    count
}

fn close_brackets(cursor: &mut Cursor, count: usize) -> Parsed<()> {
    (0..count).try_for_each(|_| cursor.expect(")"))
}

fn has_another_type(cursor: &Cursor, at: &[u8], name: &str) -> Box<InputError> {
    cursor.error(ErrorKind::Type, at, format!("`{name}` already has another type"))
}

/// Reads `s`, `s > t` or `(s * ... * s) > t` in any number of brackets, `open` of them passed.
///
/// Returns the arguments and the result. Brackets are only counted, since none changes the meaning.
fn mapping<T>(
    cursor: &mut Cursor,
    mut open: usize,
    mut part: impl FnMut(&mut Cursor) -> Parsed<T>,
) -> Parsed<(Vec<T>, T)> {
    let (mut parts, mut has_arrow) = (Vec::new(), false);
    open += open_brackets(cursor);
    let leading = open;
    loop {
        parts.push(part(cursor)?);
        if parts.len() > MAX_ARITY + 1 {
            return Err(cursor.error(ErrorKind::Input, cursor.rest, too_many_arguments()));
        }
        while open > 0 && cursor.eat(")") {
            open -= 1;
        }
        if has_arrow || !cursor.eat("*") && !cursor.sees(">") {
            break;
        }
        if open > leading && cursor.sees(">") {
            return Err(cursor.unsupported(cursor.rest, "a function type inside a product"));
        }
        has_arrow = cursor.eat(">");
        open += open_brackets(cursor);
    }
    if open > 0 || !has_arrow && parts.len() > 1 {
        return Err(cursor.expected(if has_arrow { "`)`" } else { "`)` or `>`" }));
    }
    let result = parts.pop().expect("the loop reads a part");
    Ok((parts, result))
}

impl Names {
    /// Reads `name: type`. Repeating a declaration is harmless; changing one is an error.
    pub fn declaration(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let outer = open_brackets(cursor);
        if cursor.sees("\"") {
            self.object_declaration(cursor)?;
        } else {
            self.named_declaration(cursor)?;
        }
        close_brackets(cursor, outer)
    }

    fn object_declaration(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = cursor.rest;
        let name = cursor.quoted(b'"')?;
        cursor.expect(":")?;
        let (arguments, sort) = self.symbol_type(cursor)?;
        if !arguments.is_empty() || *self.problem.signature.kind(sort) != SortKind::Uninterpreted {
            let message = "a distinct object is a constant of `$i` or of a declared type".into();
            return Err(cursor.error(ErrorKind::Type, start, message));
        }
        if !self.declare_object(&name, sort) {
            return Err(has_another_type(cursor, start, &format!("\"{}\"", text(&name))));
        }
        Ok(())
    }

    /// Declares a type, a polymorphic symbol or a plain one.
    fn named_declaration(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = cursor.rest;
        let name = cursor.name("the name to declare")?;
        cursor.expect(":")?;
        let open = open_brackets(cursor);
        let is_consistent = if cursor.sees("$tType") {
            if *name == *b"$i" {
                // The sort of individuals is known by this name in every format.
                return Err(cursor.unsupported(start, "a type of your own called `'$i'`"));
            }
            let (parameters, ()) = mapping(cursor, open, |cursor| cursor.expect("$tType"))?;
            self.declare_type(&name, parameters.len())
        } else if cursor.sees("!>") {
            let scheme = self.scheme(cursor, open)?;
            let schemes = &mut self.polymorphism.schemes;
            let known = schemes.entry(text(&name).into()).or_insert(scheme.clone());
            *known == scheme && !self.symbols.contains_key(&*name)
        } else {
            let (arguments, result) = mapping(cursor, open, |cursor| self.sort(cursor))?;
            let id = match self.symbol(&name, arguments.len()) {
                Some(known) => known,
                None => self.add_symbol(cursor, start, &name, arguments.clone(), result),
            };
            self.declared.insert(id);
            let symbol = &self.problem.signature.symbols[id];
            symbol.arguments == arguments
                && symbol.result == result
                && !self.polymorphism.schemes.contains_key(&*text(&name))
        };
        if is_consistent { Ok(()) } else { Err(has_another_type(cursor, start, &text(&name))) }
    }

    fn declare_type(&mut self, name: &[u8], arity: usize) -> bool {
        if arity == 0 {
            let sorts = &mut self.problem.signature.sorts;
            self.sorts.entry(name.to_vec()).or_insert_with(|| sorts.push(text(name).into()));
        }
        *self.constructors.entry(name.to_vec()).or_insert(arity) == arity
    }

    /// Reads a type under one or more `!>`, of whose brackets `open` have been passed.
    fn scheme(&mut self, cursor: &mut Cursor, mut open: usize) -> Parsed<Scheme> {
        let mut parameters = Vec::new();
        // The brackets after the last binder may belong to the first argument.
        let mut after_binder = 0;
        while cursor.eat("!>") {
            open += after_binder;
            self.type_parameters(cursor, &mut parameters)?;
            after_binder = open_brackets(cursor);
        }
        let (arguments, result) = mapping(cursor, after_binder, |cursor| self.sort(cursor))?;
        close_brackets(cursor, open)?;
        self.type_variables.clear();
        Ok(Scheme { parameters, arguments, result })
    }

    /// Reads `[A: $tType, ...]:`, and brings the variables into scope.
    fn type_parameters(&mut self, cursor: &mut Cursor, parameters: &mut Vec<SortId>) -> Parsed<()> {
        cursor.expect("[")?;
        loop {
            let variable = cursor.variable_name()?;
            cursor.expect(":")?;
            cursor.expect("$tType")?;
            let sort = self.polymorphism.parameter(&mut self.problem.signature, parameters.len());
            self.type_variables.push((variable.to_vec(), sort));
            parameters.push(sort);
            if !cursor.eat(",") {
                break;
            }
        }
        cursor.expect("]")?;
        cursor.expect(":")
    }

    pub fn symbol_type(&mut self, cursor: &mut Cursor) -> Parsed<(Vec<SortId>, SortId)> {
        mapping(cursor, 0, |cursor| self.sort(cursor))
    }

    pub fn sort(&mut self, cursor: &mut Cursor) -> Parsed<SortId> {
        self.sort_at(cursor, 0)
    }

    fn sort_at(&mut self, cursor: &mut Cursor, depth: u32) -> Parsed<SortId> {
        let start = cursor.rest;
        let mut number = |kind| Ok(self.problem.signature.theory_sort(kind));
        let name =
            match cursor.peek() {
                _ if depth > MAX_DEPTH => {
                    return Err(cursor
                        .unsupported(start, &format!("a type nested more than {MAX_DEPTH} deep")));
                }
                b'[' => return Err(cursor.unsupported(start, TUPLES)),
                b'!' if cursor.sees("!>") => {
                    return Err(cursor
                        .unsupported(start, "a `!>` inside the type of an argument or a result"));
                }
                b'(' => {
                    cursor.eat("(");
                    let sort = descend(|| self.sort_at(cursor, depth + 1))?;
                    return cursor.expect(")").map(|()| sort);
                }
                b'A'..=b'Z' => {
                    let name = cursor.variable_name()?;
                    let bound = self.type_variables.iter().rfind(|variable| variable.0 == name);
                    return bound.map(|variable| variable.1).ok_or_else(|| {
                        let message = format!("the type variable `{}` is not bound", text(name));
                        cursor.error(ErrorKind::Type, start, message)
                    });
                }
                b'$' => match cursor.dollar_word()? {
                    b"$i" | b"$iType" => return Ok(self.individuals()),
                    b"$o" | b"$oType" => return Ok(SortId::BOOL),
                    b"$int" => return number(SortKind::Int),
                    b"$rat" => return number(SortKind::Rational),
                    b"$real" => return number(SortKind::Real),
                    b"$tType" => return Err(cursor.unsupported(start, "a type as a value")),
                    other => other.into(),
                },
                _ => cursor.name("a type")?,
            };
        let Some(&arity) = self.constructors.get(&*name) else {
            let message = format!("the type `{}` is not declared", text(&name));
            return Err(cursor.error(ErrorKind::Type, start, message));
        };
        if arity == 0 {
            return Ok(self.sorts[&*name]);
        }
        let mut arguments = Vec::new();
        for position in 0..arity {
            cursor.expect(if position == 0 { "(" } else { "," })?;
            arguments.push(descend(|| self.sort_at(cursor, depth + 1))?);
        }
        cursor.expect(")")?;
        Ok(self.polymorphism.apply(&mut self.problem.signature, &text(&name), arguments))
    }
}
