//! Several functions may share a name, as in Z3 and cvc5, if no two have the same rank.
//!
//! The sorts of the arguments choose among them, and `as` chooses by the result. A function that
//! takes the arguments as they are is preferred to one that takes an integer as a real.

use super::declarations::Function;
use super::sexp::Sexp;
use super::spelling::{CORE, ELEMENT};
use super::{Context, Read};
use crate::logic::{SortId, SortKind};

/// The sorts of a function's arguments and of its result.
#[derive(PartialEq, Eq)]
pub(super) struct Rank {
    pub arguments: Vec<SortId>,
    pub result: SortId,
}

impl Context {
    /// Gives a name to a function, unless one of that name could not be told from it.
    pub(super) fn name_function<'a>(
        &mut self,
        name: &Sexp<'a>,
        function: Function,
    ) -> Read<'a, ()> {
        let text = name.symbol()?;
        let namesakes = self.functions.named(text).to_vec();
        if CORE.contains(&text) || namesakes.iter().any(|old| self.clash(name, old, &function)) {
            return Err(
                name.ill_sorted(format!("`{text}` is already declared: choose another name"))
            );
        }
        if !namesakes.is_empty() {
            self.problem.overloaded_names.insert(text.into());
        }
        if text.starts_with(ELEMENT) {
            self.problem.taken_names.push(text.into());
        }
        self.functions.add(text, function);
        Ok(())
    }

    fn clash(&mut self, at: &Sexp, old: &Function, new: &Function) -> bool {
        match (old, new) {
            (Function::Constructor(old), Function::Constructor(new))
            | (Function::Selector(old, _), Function::Selector(new, _)) => {
                old.datatype == new.datatype
            }
            // Its rank mentions a datatype that is only now being declared.
            (_, Function::Constructor(_) | Function::Selector(..)) => false,
            _ => self.rank(at, new, &[], None).is_some_and(|rank| {
                self.rank(at, old, &rank.arguments, Some(rank.result)) == Some(rank)
            }),
        }
    }

    /// The rank of `function`. If it has many, this is the one that an application to `arguments`
    /// with the result `wanted` would need.
    pub(super) fn rank(
        &mut self,
        at: &Sexp,
        function: &Function,
        arguments: &[SortId],
        wanted: Option<SortId>,
    ) -> Option<Rank> {
        let instance = self.specialize(function.clone(), arguments, wanted);
        let symbol = match instance.as_ref().unwrap_or(function) {
            Function::Defined { parameters, body } => {
                let terms = &self.problem.terms;
                let arguments = parameters.iter().map(|&parameter| terms.sort(parameter)).collect();
                return Some(Rank { arguments, result: terms.sort(*body) });
            }
            Function::Declared(symbol) => *symbol,
            Function::Constructor(constructor) => {
                self.constructor_for(at, constructor, arguments, wanted).ok()?
            }
            Function::Selector(constructor, field) => {
                self.selector_in(at, constructor, *field, *arguments.first()?).ok()?
            }
        };
        let symbol = &self.problem.signature.symbols[symbol];
        Some(Rank { arguments: symbol.arguments.clone(), result: symbol.result })
    }

    /// The one function of an overloaded name that takes the sorts `given`, and has the result `wanted`.
    pub(super) fn resolve<'a>(
        &mut self,
        at: &Sexp<'a>,
        name: &str,
        given: &[SortId],
        wanted: Option<SortId>,
    ) -> Read<'a, Function> {
        let (mut exact, mut widening) = (Vec::new(), Vec::new());
        for function in self.functions.named(name).to_vec() {
            let Some(rank) = self.rank(at, &function, given, wanted) else {
                continue;
            };
            if wanted.is_some_and(|wanted| wanted != rank.result) {
                continue;
            }
            if rank.arguments == given {
                exact.push(function);
            } else if self.widen_to(given, &rank.arguments) {
                widening.push(function);
            }
        }
        let mut fitting = if exact.is_empty() { widening } else { exact };
        match fitting.len() {
            1 => Ok(fitting.remove(0)),
            0 => Err(at.ill_sorted(format!("no function `{name}` has these sorts"))),
            _ => Err(at.ill_sorted(format!(
                "several functions `{name}` fit here: choose one with `(as {name} SORT)`"
            ))),
        }
    }

    /// Whether the sorts are the same, but for integers where reals are expected.
    fn widen_to(&self, given: &[SortId], expected: &[SortId]) -> bool {
        let kind = |sort| self.problem.signature.kind(sort);
        given.len() == expected.len()
            && given.iter().zip(expected).all(|(&from, &to)| {
                from == to || *kind(from) == SortKind::Int && *kind(to) == SortKind::Real
            })
    }
}
