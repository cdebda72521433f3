//! The commands that declare and define functions, and those that assert.

use super::declarations::Function;
use super::sexp::Sexp;
use super::{Context, Read};
use crate::logic::{Formula, Op, Role, SortId, Symbol, SymbolId, SymbolKind, TermId};
use crate::syntax::{ErrorKind, MAX_ARITY, too_many_arguments};

/// What a definition states before its body.
pub(super) struct Heading<'a, 's> {
    pub name: &'s Sexp<'a>,
    /// Each is `(name sort)`.
    pub parameters: &'s [Sexp<'a>],
    pub result: &'s Sexp<'a>,
}

impl<'a, 's> Heading<'a, 's> {
    /// Reads `name parameters sort`, which are the `parts` of `whole`.
    pub fn new(whole: &Sexp<'a>, parts: &'s [Sexp<'a>]) -> Read<'a, Self> {
        let [name, parameters, result] = parts else {
            return Err(whole.expected("(name parameters sort)"));
        };
        Ok(Heading { name, parameters: parameters.list("a list of parameters")?, result })
    }

    /// Reads the first list of `define-funs-rec`.
    pub fn list(list: &'s Sexp<'a>) -> Read<'a, Vec<Self>> {
        let read = |whole: &'s Sexp<'a>| Heading::new(whole, whole.items().unwrap_or_default());
        list.list("a list of functions")?.iter().map(read).collect()
    }

    /// The sort of each parameter.
    pub fn argument_sorts(&self) -> Read<'a, Vec<&'s Sexp<'a>>> {
        self.parameters.iter().map(|parameter| Ok(parameter.binding("(name sort)")?.1)).collect()
    }
}

impl Context {
    pub(super) fn declare_function<'a: 's, 's>(
        &mut self,
        name: &Sexp<'a>,
        arguments: impl IntoIterator<Item = &'s Sexp<'a>>,
        result: &Sexp<'a>,
    ) -> Read<'a, SymbolId> {
        let arguments: Vec<SortId> =
            arguments.into_iter().map(|sort| self.sort(sort)).collect::<Read<_>>()?;
        if arguments.len() > MAX_ARITY {
            return Err(name.fault(ErrorKind::Input, too_many_arguments()));
        }
        let symbol = Symbol {
            name: name.symbol()?.to_owned(),
            arguments,
            result: self.sort(result)?,
            kind: SymbolKind::User,
        };
        let symbol = self.problem.signature.symbols.push(symbol);
        self.name_function(name, Function::Declared(symbol))?;
        Ok(symbol)
    }

    pub(super) fn define_function<'a>(
        &mut self,
        heading: &Heading<'a, '_>,
        body: &Sexp<'a>,
    ) -> Read<'a, ()> {
        let (parameters, body) =
            self.with_fresh_variables(|context| context.function_body(heading, body))?;
        self.name_function(heading.name, Function::Defined { parameters: parameters.into(), body })
    }

    /// The parameters, as variables, and the body.
    fn function_body<'a>(
        &mut self,
        heading: &Heading<'a, '_>,
        body: &Sexp<'a>,
    ) -> Read<'a, (Vec<TermId>, TermId)> {
        let result = self.sort(heading.result)?;
        self.with_variables(heading.parameters, |context| context.term_of_sort(body, result))
    }

    /// Declares mutually recursive functions, and asserts their equations.
    pub(super) fn define_recursively<'a>(
        &mut self,
        headings: &[Heading<'a, '_>],
        bodies: &[Sexp<'a>],
    ) -> Read<'a, ()> {
        debug_assert_eq!(headings.len(), bodies.len());
        let mut symbols = Vec::new();
        for heading in headings {
            let arguments = heading.argument_sorts()?;
            symbols.push(self.declare_function(heading.name, arguments, heading.result)?);
        }
        for ((symbol, heading), body) in symbols.into_iter().zip(headings).zip(bodies) {
            let (variables, body) = self.function_body(heading, body)?;
            let terms = &mut self.problem.terms;
            let call = terms.make(Op::App(symbol), &variables, terms.sort(body));
            let equation = terms.equal(call, body);
            let body = terms.quantify(Op::Forall, &variables, equation);
            self.problem.patterns.insert(body, vec![vec![call]]);
            self.problem.recursive.insert(symbol, body);
            let name = format!("definition_of_{}", heading.name.symbol()?);
            let id = self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
            self.definitions.push(id);
        }
        Ok(())
    }

    pub(super) fn assert<'a>(&mut self, formula: &Sexp<'a>) -> Read<'a, ()> {
        let body = self.term_of_sort(formula, SortId::BOOL)?;
        self.add_assertion(formula, Role::Axiom, body)
    }

    /// Asserts the negation of a goal.
    pub(super) fn assert_not<'a>(&mut self, goal: &Sexp<'a>) -> Read<'a, ()> {
        let body = self.term_of_sort(goal, SortId::BOOL)?;
        let negation = self.problem.terms.not(body);
        self.add_assertion(goal, Role::NegatedConjecture, negation)
    }

    fn add_assertion<'a>(&mut self, written: &Sexp<'a>, role: Role, body: TermId) -> Read<'a, ()> {
        let attributes = written.after("!").unwrap_or_default();
        let name = match attributes.windows(2).find(|pair| pair[0].text == ":named") {
            Some(pair) => {
                self.named.push(self.problem.formulas.next_idx());
                pair[1].symbol()?.to_owned()
            }
            None => format!("assertion_{}", self.problem.formulas.len() + 1),
        };
        self.problem.formulas.push(Formula { name, role, body });
        Ok(())
    }

    /// Adds the assumptions of a `check-sat` to the formulas.
    pub fn assume(&mut self, assumptions: &[(&str, TermId)]) {
        for (number, &(_, body)) in (1..).zip(assumptions) {
            let name = format!("assumption_{number}");
            self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
        }
    }
}
