//! Prints the values of codatatypes, which may contain themselves.
//!
//! The stream of ones is `(mu ((_mu_0 Stream)) (cons 1 _mu_0))`. Nunchaku wants a de Bruijn index
//! in place of the variable, which counts the constructors around it, and no binder.

use std::fmt::Write;

use super::{Dialect, Printer, nunchaku};
use crate::answer::model::Element;
use crate::logic::{SortId, descend};

/// A value whose fields are being written.
pub(super) struct Enclosing {
    value: (SortId, Element),
    is_referred_to: bool,
}

impl Printer<'_> {
    /// `path` holds the values around this one, the outermost first.
    pub(super) fn write_coinductive(
        &self,
        sort: SortId,
        element: Element,
        path: &mut Vec<Enclosing>,
        text: &mut String,
    ) {
        let signature = &self.problem.signature;
        if self.is_over_limit(text) {
            return;
        }
        if !signature.codatatypes.contains(&sort) {
            return self.write_value(sort, element, text);
        }
        if let Some(depth) = path.iter().position(|outer| outer.value == (sort, element)) {
            path[depth].is_referred_to = true;
            let index = (path.len() - 1 - depth) as u32;
            return *text += &match self.dialect {
                Dialect::Usual => self.mu_variable(depth),
                Dialect::Nunchaku => nunchaku::element_name(signature, sort, index),
            };
        }
        let (constructor, fields) = self.model.values.fields(sort, element);
        if fields.is_empty() {
            return *text += &self.function(constructor);
        }

        let start = text.len();
        path.push(Enclosing { value: (sort, element), is_referred_to: false });
        _ = write!(text, "({}", self.function(constructor));
        for (&sort, &field) in signature.symbols[constructor].arguments.iter().zip(fields) {
            text.push(' ');
            descend(|| self.write_coinductive(sort, field, path, text));
        }
        text.push(')');
        if path.pop().is_some_and(|it| it.is_referred_to) && self.dialect == Dialect::Usual {
            let binder = format!("(mu (({} {})) ", self.mu_variable(path.len()), self.sort(sort));
            text.insert_str(start, &binder);
            text.push(')');
        }
    }

    fn mu_variable(&self, depth: usize) -> String {
        self.spelling.local(format!("_mu_{depth}"))
    }
}
