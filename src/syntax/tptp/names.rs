//! What the names of a TPTP problem mean: type declarations, default typing, distinct objects.

use rustc_hash::FxHashMap;

use super::tokens::{Cursor, Parsed, text};
use crate::logic::{
    Formula, Language, Op, Problem, Role, SortId, Symbol, SymbolId, SymbolKind, TermId,
};
use crate::syntax::ErrorKind;

const POLYMORPHISM: &str = "polymorphism (TF1)";
pub const BOOLEAN_TERMS: &str = "a formula, tuple, `$ite` or `$let` used as a term (TX0)";

#[derive(Default)]
pub struct Names {
    pub problem: Problem,
    individuals: Option<SortId>,
    sorts: FxHashMap<Vec<u8>, SortId>,
    symbols: FxHashMap<Vec<u8>, SymbolId>,
    objects: FxHashMap<Vec<u8>, TermId>,
}

impl Names {
    /// The problem, with what the language asserts without saying.
    pub fn finish(mut self) -> Problem {
        if self.problem.language == Language::UntypedTptp {
            self.individuals();
        }
        if self.objects.len() > 1 {
            let mut objects: Vec<TermId> = self.objects.into_values().collect();
            objects.sort_unstable();
            let body = self.problem.terms.make(Op::Distinct, &objects, SortId::BOOL);
            let name = "distinct_objects".into();
            self.problem.formulas.push(Formula { name, role: Role::Implicit, body });
        }
        self.problem
    }

    /// The sort `$i`, which a typed problem has only if it uses it.
    pub fn individuals(&mut self) -> SortId {
        *self.individuals.get_or_insert_with(|| self.problem.signature.sorts.push("$i".into()))
    }

    pub fn sort_name(&self, sort: SortId) -> &str {
        if sort == SortId::BOOL { "$o" } else { &self.problem.signature.sorts[sort] }
    }

    /// The symbol of this name. An undeclared one takes individuals, and returns one or a truth.
    #[inline]
    pub fn symbol(&mut self, name: &[u8], arity: usize, is_predicate: bool) -> SymbolId {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let arguments = (0..arity).map(|_| self.individuals()).collect();
        let result = if is_predicate { SortId::BOOL } else { self.individuals() };
        self.add_symbol(name, arguments, result)
    }

    fn add_symbol(&mut self, name: &[u8], arguments: Vec<SortId>, result: SortId) -> SymbolId {
        let symbol = Symbol { name: text(name).into(), arguments, result, kind: SymbolKind::User };
        let id = self.problem.signature.symbols.push(symbol);
        self.symbols.insert(name.to_vec(), id);
        id
    }

    pub fn distinct_object(&mut self, name: &[u8]) -> TermId {
        if let Some(&object) = self.objects.get(name) {
            return object;
        }
        let (result, kind) = (self.individuals(), SymbolKind::DistinctObject);
        let symbol = Symbol { name: text(name).into(), arguments: Vec::new(), result, kind };
        let symbol = self.problem.signature.symbols.push(symbol);
        let object = self.problem.terms.make(Op::App(symbol), &[], result);
        self.objects.insert(name.to_vec(), object);
        object
    }

    /// Reads `name: type`. Repeating a declaration is harmless; changing one is an error.
    pub fn declaration(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let mut open = 0;
        while cursor.eat("(") {
            open += 1;
        }
        let start = cursor.rest;
        let name = cursor.name("the name to declare")?;
        cursor.expect(":")?;
        if cursor.eat("$tType") {
            if cursor.sees(">") {
                return Err(cursor.unsupported(start, POLYMORPHISM));
            }
            if name.starts_with(b"$") {
                return Err(cursor.unsupported(start, "a type whose name starts with `$`"));
            }
            let sorts = &mut self.problem.signature.sorts;
            self.sorts.entry(name.to_vec()).or_insert_with(|| sorts.push(text(&name).into()));
        } else {
            let (arguments, result) = self.symbol_type(cursor)?;
            match self.symbols.get(&*name).map(|&known| &self.problem.signature.symbols[known]) {
                None => drop(self.add_symbol(&name, arguments, result)),
                Some(known) if known.arguments == arguments && known.result == result => {}
                Some(known) => {
                    let message = format!("`{}` already has another type", known.name);
                    return Err(cursor.error(ErrorKind::Type, start, message));
                }
            }
        }
        (0..open).try_for_each(|_| cursor.expect(")"))
    }

    /// Reads `s`, `s > t` or `(s * ... * s) > t`, in any number of brackets.
    fn symbol_type(&mut self, cursor: &mut Cursor) -> Parsed<(Vec<SortId>, SortId)> {
        let start = cursor.rest;
        let (mut sorts, mut open, mut has_arrow) = (Vec::new(), 0, false);
        loop {
            while cursor.eat("(") {
                open += 1;
            }
            sorts.push(self.sort(cursor)?);
            while open > 0 && cursor.eat(")") {
                open -= 1;
            }
            if has_arrow || !cursor.eat("*") && !cursor.sees(">") {
                break;
            }
            has_arrow = cursor.eat(">");
        }
        if open > 0 || !has_arrow && sorts.len() > 1 {
            return Err(cursor.expected(if has_arrow { "`)`" } else { "`)` or `>`" }));
        }
        let result = sorts.pop().expect("the loop reads a sort");
        if sorts.contains(&SortId::BOOL) {
            return Err(cursor.unsupported(start, BOOLEAN_TERMS));
        }
        Ok((sorts, result))
    }

    pub fn sort(&mut self, cursor: &mut Cursor) -> Parsed<SortId> {
        let start = cursor.rest;
        let name = match cursor.peek() {
            b'!' | b'A'..=b'Z' => return Err(cursor.unsupported(start, POLYMORPHISM)),
            b'[' => return Err(cursor.unsupported(start, BOOLEAN_TERMS)),
            b'$' => match cursor.dollar_word()? {
                b"$i" | b"$iType" => return Ok(self.individuals()),
                b"$o" | b"$oType" => return Ok(SortId::BOOL),
                b"$tType" => return Err(cursor.unsupported(start, POLYMORPHISM)),
                b"$int" | b"$rat" | b"$real" => return Err(cursor.unsupported(start, "arithmetic")),
                other => other.into(),
            },
            _ => cursor.name("a type")?,
        };
        self.sorts.get(&*name).copied().ok_or_else(|| {
            let message = format!("the type `{}` is not declared", text(&name));
            cursor.error(ErrorKind::Type, start, message)
        })
    }
}
