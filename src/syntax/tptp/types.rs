//! Types and their declarations.

use super::names::Names;
use super::polymorphism::Scheme;
use super::tokens::{Cursor, Parsed, text};
use crate::logic::{SortId, SortKind, descend};
use crate::syntax::{ErrorKind, MAX_ARITY, too_many_arguments};

pub const TUPLES: &str = "a tuple";

/// How deeply type constructors may be nested.
const MAX_DEPTH: u32 = 1000;

/// Passes over opening brackets, and counts them.
fn open_brackets(cursor: &mut Cursor) -> usize {
    std::iter::from_fn(|| cursor.eat("(").then_some(())).count()
}

/// Reads `s`, `s > t` or `(s * ... * s) > t` in any number of brackets, `open` of them passed.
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
        let (outer, start) = (open_brackets(cursor), cursor.rest);
        let name = cursor.name("the name to declare")?;
        cursor.expect(":")?;
        let open = open_brackets(cursor);
        let is_consistent = if cursor.sees("$tType") {
            if name.starts_with(b"$") {
                return Err(cursor.unsupported(start, "a type whose name starts with `$`"));
            }
            let arity = mapping(cursor, open, |cursor| cursor.expect("$tType"))?.0.len();
            self.declare_type(&name, arity)
        } else if cursor.eat("!>") {
            let is_consistent = self.declare_scheme(&name, cursor)?;
            (0..open).try_for_each(|_| cursor.expect(")"))?;
            is_consistent
        } else {
            let (arguments, result) = mapping(cursor, open, |cursor| self.sort(cursor))?;
            self.declare_symbol(&name, arguments, result)
        };
        if !is_consistent {
            let message = format!("`{}` already has another type", text(&name));
            return Err(cursor.error(ErrorKind::Type, start, message));
        }
        (0..outer).try_for_each(|_| cursor.expect(")"))
    }

    fn declare_type(&mut self, name: &[u8], arity: usize) -> bool {
        if arity == 0 {
            let sorts = &mut self.problem.signature.sorts;
            self.sorts.entry(name.to_vec()).or_insert_with(|| sorts.push(text(name).into()));
        }
        *self.constructors.entry(name.to_vec()).or_insert(arity) == arity
    }

    fn declare_symbol(&mut self, name: &[u8], arguments: Vec<SortId>, result: SortId) -> bool {
        if let Some(&known) = self.symbols.get(name) {
            let known = &self.problem.signature.symbols[known];
            return known.arguments == arguments && known.result == result;
        }
        self.add_symbol(name, arguments, result);
        !self.polymorphism.schemes.contains_key(&*text(name))
    }

    /// Reads what follows `!>`.
    fn declare_scheme(&mut self, name: &[u8], cursor: &mut Cursor) -> Parsed<bool> {
        let mut parameters = Vec::new();
        cursor.expect("[")?;
        while parameters.is_empty() || cursor.eat(",") {
            let variable = cursor.variable_name()?;
            cursor.expect(":")?;
            cursor.expect("$tType")?;
            let sort = self.polymorphism.parameter(&mut self.problem.signature, parameters.len());
            self.type_variables.push((variable.to_vec(), sort));
            parameters.push(sort);
        }
        cursor.expect("]")?;
        cursor.expect(":")?;
        let (arguments, result) = self.symbol_type(cursor)?;
        self.type_variables.clear();
        let scheme = Scheme { parameters, arguments, result };
        let known = self.polymorphism.schemes.entry(text(name).into()).or_insert(scheme.clone());
        Ok(*known == scheme && !self.symbols.contains_key(name))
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
        let name = match cursor.peek() {
            _ if depth > MAX_DEPTH => {
                return Err(
                    cursor.unsupported(start, &format!("a type nested more than {MAX_DEPTH} deep"))
                );
            }
            b'[' => return Err(cursor.unsupported(start, TUPLES)),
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
