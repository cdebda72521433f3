//! Models as Why3 shows them best.
//!
//! Why3 wants the values of all constants, the defined ones too, and the tables that give the fields
//! of its abstract types. It has no use for other definitions, and cannot read them all.
//!
//! Version 1.5 knows no sorts with arguments and no `as`. It shows a value as a record only if its
//! constructor is Why3's own, or if it is an element with a table for each field.
//!
//! Version 1.8 takes all instances of a sort for one, but learns the type of an unknown name from the
//! constants that have it. It cannot type a constructor like `Nil`, unless that has a new name too.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write;

use indexmap::IndexSet;

use super::{Printer, symbol};
use crate::answer::model::{Element, Value};
use crate::logic::{SortId, SortKind, Symbol, SymbolKind, descend};
use crate::syntax::smtlib::{Context, without_bars};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Why3Version {
    V1_5,
    V1_8,
}

/// One that the script defines.
pub struct Constant<'a> {
    pub name: &'a str,
    pub sort: SortId,
    pub value: Element,
}

pub(super) struct Why3Spelling<'a> {
    context: &'a Context,
    version: Why3Version,
    /// The values that have been written as elements, each numbered by its position.
    records: RefCell<IndexSet<(SortId, Element)>>,
}

impl<'a> Printer<'a> {
    /// The reply to `get-model`, with a first line of comment if there is a `caveat`.
    pub fn model_for_why3(
        mut self,
        context: &'a Context,
        version: Why3Version,
        constants: &[Constant],
        caveat: Option<&str>,
    ) -> String {
        self.why3 = Some(Why3Spelling { context, version, records: RefCell::default() });
        self.qualifies_elements = version == Why3Version::V1_8;
        let mut lines: Vec<String> = caveat.iter().map(|caveat| format!("; {caveat}")).collect();
        for (id, declared) in self.problem.signature.symbols.iter_enumerated() {
            let is_table = !self.model.definitions.contains_key(&id);
            if declared.kind == SymbolKind::User && is_table {
                lines.push(self.table_definition(id));
            }
        }
        for &Constant { name, sort, value } in constants {
            let text = self.value(sort, value);
            if !self.is_over_limit(&text) {
                lines.push(format!("(define-fun {} () {} {text})", symbol(name), self.sort(sort)));
            }
        }
        lines.extend(self.field_tables());
        lines.iter().fold("(model\n".to_owned(), |text, line| text + "  " + line + "\n") + ")\n"
    }

    /// One table for each field, over the records of all instances, since Why3 keeps one for a name.
    fn field_tables(&self) -> Vec<String> {
        let Some(why3) = &self.why3 else { return Vec::new() };
        let mut tables = BTreeMap::<(&str, &str), Vec<(usize, String)>>::new();
        // Writing a field may add records.
        for number in 0.. {
            let Some(&(sort, element)) = why3.records.borrow().get_index(number) else { break };
            let (name, fields) = why3.context.realized_record(sort).expect("it is a record");
            let Value::Constructed(constructor, values) = self.model.values.get(sort, element)
            else {
                unreachable!("a record is a datatype")
            };
            let sorts = &self.problem.signature.symbols[*constructor].arguments;
            for ((field, &sort), &value) in fields.into_iter().zip(sorts).zip(values) {
                let text = self.value(sort, value);
                if !self.is_over_limit(&text) {
                    tables.entry((name, field)).or_default().push((number, text));
                }
            }
        }
        let mut lines = Vec::new();
        for ((name, field), entries) in tables {
            // The result has several sorts, and Why3 passes over one that is a list.
            let mut line =
                format!("(define-fun {} ((_record {})) (any) ", symbol(field), symbol(name));
            for (number, text) in &entries {
                _ = write!(line, "(ite (= _record {}) {text} ", record_element(name, *number));
            }
            lines.push(line + "unknown" + &")".repeat(entries.len() + 1));
        }
        lines
    }

    /// The text of `sort`, if Why3 needs another than the usual one.
    pub(super) fn sort_for_why3(&self, sort: SortId) -> Option<String> {
        let (why3, signature) = (self.why3.as_ref()?, &self.problem.signature);
        let has_own_name = match why3.version {
            Why3Version::V1_5 => {
                if let Some((name, _)) = why3.context.realized_record(sort) {
                    return Some(symbol(name));
                }
                *signature.kind(sort) == SortKind::Uninterpreted
            }
            Why3Version::V1_8 => {
                let is_of_sort = |it: &Symbol| it.kind == SymbolKind::User && it.result == sort;
                signature.instances.contains_key(&sort) && signature.symbols.iter().any(is_of_sort)
            }
        };
        has_own_name.then(|| format!("|{}|", without_bars(&self.spelling.sorts[sort])))
    }

    /// Writes a value if Why3 needs another text than the usual one, and returns whether it did.
    pub(super) fn write_value_for_why3(
        &self,
        sort: SortId,
        element: Element,
        text: &mut String,
    ) -> bool {
        let signature = &self.problem.signature;
        let Some(why3) = &self.why3 else { return false };
        if signature.constructors(sort).is_empty() || signature.codatatypes.contains(&sort) {
            return false;
        }
        let Value::Constructed(constructor, fields) = self.model.values.get(sort, element) else {
            unreachable!("it is a datatype")
        };
        if why3.version == Why3Version::V1_8 {
            let instance = signature.instances.get(&sort).filter(|_| fields.is_empty());
            let Some((datatype, _)) = instance else { return false };
            let mut name = self.spelling.symbols[*constructor].clone();
            if !why3.context.is_realized(sort) {
                name = format!("{datatype}.{name}");
            }
            _ = write!(text, "((as {} {}))", symbol(&name), self.sort(sort));
            return true;
        }
        if let Some((name, _)) = why3.context.realized_record(sort) {
            let (number, _) = why3.records.borrow_mut().insert_full((sort, element));
            *text += &record_element(name, number);
            return true;
        }
        // Why3 takes a bare name for a variable, unless it has declared the constructor itself.
        if fields.is_empty() && !why3.context.is_realized(sort) {
            *text += &self.name(*constructor);
            return true;
        }
        _ = write!(text, "({}", self.name(*constructor));
        for (&sort, &field) in signature.symbols[*constructor].arguments.iter().zip(fields) {
            text.push(' ');
            descend(|| self.write_value(sort, field, text));
        }
        text.push(')');
        true
    }
}

fn record_element(sort: &str, number: usize) -> String {
    symbol(&format!("@uc_{sort}_{number}"))
}
