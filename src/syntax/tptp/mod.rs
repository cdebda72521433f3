//! The TPTP reader, for the language of `grammars/tptp.ebnf`.
//!
//! It builds typed terms as it goes, with no syntax tree between. This file reads the units of a
//! file and follows its includes.

mod arithmetic;
mod formula;
mod includes;
mod names;
pub mod notation;
mod polymorphism;
pub mod print;
mod tokens;
mod types;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use self::formula::FormulaReader;
pub use self::includes::included_files;
use self::names::Names;
use self::notation::on_one_line;
use self::tokens::{Cursor, Parsed, text};
use super::{ErrorKind, InputError, Source};
use crate::logic::{Formula, Language, Problem, Quotation, Role, Wording};

const MAX_INCLUDE_DEPTH: usize = 256;

/// Reads a problem, and the warnings about it.
///
/// An include is looked for beside the including file, then in each of `include_dirs`.
pub fn read(
    source: &Source,
    include_dirs: &[PathBuf],
) -> Result<(Problem, Vec<InputError>), InputError> {
    read_with(Reader { include_dirs, ..Reader::default() }, source)
}

/// Like [`read`], but keeps the [`Wording`] of the problem, which a proof quotes.
pub fn read_with_wording(
    source: &Source,
    include_dirs: &[PathBuf],
) -> Result<(Problem, Vec<InputError>), InputError> {
    let mut reader = Reader { include_dirs, ..Reader::default() };
    reader.names.wording = Some(Wording::default());
    read_with(reader, source)
}

/// Like [`read_with_wording`], but also keeps the names of all variables, which takes time.
pub fn read_with_names(source: &Source, include_dirs: &[PathBuf]) -> Result<Problem, InputError> {
    let mut reader = Reader { include_dirs, ..Reader::default() };
    reader.names.keeps_variables = true;
    reader.names.wording = Some(Wording::default());
    Ok(read_with(reader, source)?.0)
}

fn read_with(
    mut reader: Reader,
    source: &Source,
) -> Result<(Problem, Vec<InputError>), InputError> {
    reader.open_files.extend(source.path.as_ref().and_then(|path| path.canonicalize().ok()));
    reader.units(source).map_err(|error| *error)?;
    if reader.units_read == 0 {
        return Err(
            source.unusable("it holds no formula: write one, as in `fof(a, axiom, p).`".into())
        );
    }
    let warnings = std::mem::take(&mut reader.names.warnings);
    Ok((reader.names.finish(), warnings))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Cnf,
    Fof,
    Tff,
}

#[derive(Default)]
struct Reader<'a> {
    include_dirs: &'a [PathBuf],
    names: Names,
    /// The chain of files that include the present one, to detect a cycle.
    open_files: Vec<PathBuf>,
    /// The selections of the open includes, with how often each name has been seen.
    selections: Vec<FxHashMap<String, u32>>,
    units_read: usize,
}

impl Reader<'_> {
    fn units(&mut self, source: &Source) -> Parsed<()> {
        const UNIT: &str = "`fof`, `cnf`, `tff` or `include`";
        let mut cursor = Cursor::new(source);
        while !cursor.rest.is_empty() {
            let start = cursor.rest;
            let keyword = cursor.word(UNIT)?;
            match keyword {
                b"cnf" => self.annotated(&mut cursor, keyword, Dialect::Cnf)?,
                b"fof" => self.annotated(&mut cursor, keyword, Dialect::Fof)?,
                b"tff" | b"tcf" => self.annotated(&mut cursor, keyword, Dialect::Tff)?,
                b"include" => self.include(&mut cursor)?,
                b"thf" => return Err(cursor.unsupported(start, "higher-order logic (THF)")),
                b"tpi" => return Err(cursor.unsupported(start, "the process language (TPI)")),
                _ => return Err(Cursor { source, rest: start }.expected(UNIT)),
            }
            cursor.expect(")")?;
            if !cursor.eat(".") {
                return Err(cursor.expected("a full stop after the `)` that ends the formula"));
            }
        }
        Ok(())
    }

    fn annotated(&mut self, cursor: &mut Cursor, keyword: &[u8], dialect: Dialect) -> Parsed<()> {
        cursor.expect("(")?;
        let name = cursor.formula_name()?;
        // Without its declaration, a symbol would silently take the default type.
        if !self.select(&name) && !sees_declaration(cursor.clone()) {
            return cursor.skip_bracketed();
        }
        self.units_read += 1;
        if dialect == Dialect::Tff {
            self.names.problem.language = Language::TypedTptp;
        }
        cursor.expect(",")?;
        let mut at_role = cursor.clone();
        let role = self.role(cursor, dialect)?;
        cursor.expect(",")?;
        let (start, skolem_types) = (cursor.rest, self.names.skolem_types);
        if let Some(role) = role {
            let body = FormulaReader::new(cursor, &mut self.names, dialect, role).closed()?;
            let id = self.names.problem.formulas.push(Formula { name, role, body });
            if let Some(wording) = &mut self.names.wording {
                let quotation = Quotation {
                    dialect: text(keyword).into(),
                    role: text(at_role.word("a role")?).into(),
                    formula: on_one_line(cursor.since(start)),
                    has_skolem_type: self.names.skolem_types > skolem_types,
                };
                wording.formulas.insert(id, quotation);
            }
        } else {
            self.names.declaration(cursor)?;
            if let Some(wording) = &mut self.names.wording {
                wording.declarations.push(on_one_line(cursor.since(start)));
            }
        }
        if cursor.eat(",") {
            cursor.skip_bracketed()?;
        }
        Ok(())
    }

    /// Whether every open selection, from the innermost out, lets this formula through.
    fn select(&mut self, name: &str) -> bool {
        for selection in self.selections.iter_mut().rev() {
            let Some(times_seen) = selection.get_mut(name) else { return false };
            *times_seen += 1;
        }
        true
    }

    /// The role of a formula, or `None` for a type declaration.
    fn role(&mut self, cursor: &mut Cursor, dialect: Dialect) -> Parsed<Option<Role>> {
        let start = cursor.rest;
        let role = match cursor.word("a role")? {
            b"axiom" | b"hypothesis" | b"definition" | b"assumption" | b"lemma" | b"theorem"
            | b"corollary" | b"plain" | b"interpretation" | b"fi_domain" | b"fi_functors"
            | b"fi_predicates" => Some(Role::Axiom),
            b"conjecture" | b"question" => Some(Role::Conjecture),
            b"negated_conjecture" => Some(Role::NegatedConjecture),
            b"type" if dialect == Dialect::Tff => None,
            b"logic" => return Err(cursor.unsupported(start, "non-classical logic")),
            b"unknown" if self.names.problem.has_doubtful_axiom => Some(Role::Axiom),
            b"unknown" => {
                let message = "the role `unknown` leaves open whether this formula holds: \
                               a model will satisfy it, and no refutation will be reported";
                self.names.warnings.push(*cursor.error(ErrorKind::Input, start, message.into()));
                self.names.problem.has_doubtful_axiom = true;
                Some(Role::Axiom)
            }
            other => {
                let message = format!("`{}` is not a role in this language", text(other));
                return Err(cursor.error(ErrorKind::Syntax, start, message));
            }
        };
        while cursor.eat("-") {
            cursor.name("a subrole")?;
            if cursor.eat("(") {
                cursor.skip_bracketed()?;
                cursor.expect(")")?;
            }
        }
        Ok(role)
    }

    fn include(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        cursor.expect("(")?;
        let (source, start) = (cursor.source, cursor.rest);
        let refuse = |message| Box::new(source.error(ErrorKind::Input, start, message));
        let name = text(&cursor.name("a file name in single quotes")?).into_owned();
        let wanted = if cursor.eat(",") { selection(cursor)? } else { None };
        if cursor.sees(",") {
            return Err(cursor.unsupported(cursor.rest, "including into a name space"));
        }

        let path = includes::locate(source, &name, self.include_dirs).map_err(refuse)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.open_files.contains(&identity) {
            return Err(refuse(format!("the includes form a cycle: `{name}` is already open")));
        }
        if self.open_files.len() > MAX_INCLUDE_DEPTH {
            return Err(refuse(format!("includes nest more than {MAX_INCLUDE_DEPTH} deep")));
        }
        let included = Source::from_file(&path).map_err(|error| refuse(error.to_string()))?;

        self.open_files.push(identity);
        let unseen = |names: &Vec<String>| names.iter().map(|name| (name.clone(), 0)).collect();
        self.selections.extend(wanted.as_ref().map(unseen));
        self.units(&included)?;
        self.open_files.pop();
        let Some(wanted) = wanted else { return Ok(()) };
        let seen = self.selections.pop().unwrap_or_default();
        match wanted.iter().find(|&formula| seen[formula] != 1) {
            None => Ok(()),
            Some(formula) => Err(refuse(format!(
                "`{name}` has {} formulas named `{formula}`, and a selection needs exactly one",
                seen[formula]
            ))),
        }
    }
}

fn sees_declaration(mut after_name: Cursor) -> bool {
    after_name.eat(",") && after_name.word("a role").is_ok_and(|role| role == b"type")
}

/// The names that an include selects, or `None` for all of them.
fn selection(cursor: &mut Cursor) -> Parsed<Option<Vec<String>>> {
    if cursor.eat("*") || cursor.eat("all") {
        return Ok(None);
    }
    cursor.expect("[")?;
    let mut names = vec![cursor.formula_name()?];
    while cursor.eat(",") {
        names.push(cursor.formula_name()?);
    }
    cursor.expect("]")?;
    Ok(Some(names))
}
