//! The commands that declare and define functions, and those that assert.

use super::declarations::Function;
use super::overloading::Rank;
use super::polymorphism::under_par;
use super::sexp::Sexp;
use super::{Context, Read};
use crate::logic::{Formula, Op, Role, SortId, Symbol, SymbolId, SymbolKind, TermId};
use crate::syntax::{ErrorKind, MAX_ARITY, too_many_arguments};

/// What a definition states before its body.
pub(super) struct Heading<'a, 's> {
    pub name: &'s Sexp<'a>,
    pub sort_parameters: &'s [Sexp<'a>],
    /// Each is `(name sort)`.
    pub parameters: &'s [Sexp<'a>],
    pub result: &'s Sexp<'a>,
}

impl<'a, 's> Heading<'a, 's> {
    /// Reads `name parameters sort` or `name (par (sort parameters) parameters sort)`, which are
    /// the `parts` of `whole`.
    pub fn new(whole: &Sexp<'a>, parts: &'s [Sexp<'a>]) -> Read<'a, Self> {
        let expected = || whole.expected("(name parameters sort)");
        let (name, rank) = parts.split_first().ok_or_else(expected)?;
        let (sort_parameters, [parameters, result]) = under_par(rank)? else {
            return Err(expected());
        };
        let parameters = parameters.list("a list of parameters")?;
        Ok(Heading { name, sort_parameters, parameters, result })
    }

    /// Reads the `parts` of a definition, whose `par` may enclose the body too, and returns the body.
    pub fn with_body(whole: &Sexp<'a>, parts: &'s [Sexp<'a>]) -> Read<'a, (Self, &'s Sexp<'a>)> {
        let expected = || whole.expected("a name, parameters, a sort and a body");
        let (name, rest) = parts.split_first().ok_or_else(expected)?;
        if let (sort_parameters, [parameters, result, body]) = under_par(rest)? {
            let parameters = parameters.list("a list of parameters")?;
            return Ok((Heading { name, sort_parameters, parameters, result }, body));
        }
        let (body, heading) = parts.split_last().ok_or_else(expected)?;
        Ok((Heading::new(whole, heading)?, body))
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
        let rank = self.read_rank(name, arguments, result)?;
        self.declare_with_rank(name, rank)
    }

    /// The command `declare-fun`, with the `parts` that follow the name.
    pub(super) fn declare_fun<'a>(&mut self, name: &Sexp<'a>, parts: &[Sexp<'a>]) -> Read<'a, ()> {
        let (sort_parameters, [arguments, result]) = under_par(parts)? else {
            return Err(
                name.fault(ErrorKind::Syntax, "expected a list of sorts and a sort after it")
            );
        };
        let rank = self.with_sort_parameters(sort_parameters, |context| {
            context.read_rank(name, arguments.list("a list of sorts")?, result)
        })?;
        match self.realized_function(name, &rank) {
            Some(function) => self.name_function(name, function),
            None => self.declare_with_rank(name, rank).map(drop),
        }
    }

    /// The command `declare-const`, with the `parts` that follow the name.
    pub(super) fn declare_const<'a>(
        &mut self,
        name: &Sexp<'a>,
        parts: &[Sexp<'a>],
    ) -> Read<'a, ()> {
        let (sort_parameters, [sort]) = under_par(parts)? else {
            return Err(name.fault(ErrorKind::Syntax, "expected one sort after it"));
        };
        let declare = |context: &mut Self| context.declare_function(name, [], sort).map(drop);
        self.with_sort_parameters(sort_parameters, declare)
    }

    fn read_rank<'a: 's, 's>(
        &mut self,
        name: &Sexp<'a>,
        arguments: impl IntoIterator<Item = &'s Sexp<'a>>,
        result: &Sexp<'a>,
    ) -> Read<'a, Rank> {
        let arguments: Vec<SortId> =
            arguments.into_iter().map(|sort| self.sort(sort)).collect::<Read<_>>()?;
        if arguments.len() > MAX_ARITY {
            return Err(name.fault(ErrorKind::Input, too_many_arguments()));
        }
        Ok(Rank { arguments, result: self.sort(result)? })
    }

    fn declare_with_rank<'a>(&mut self, name: &Sexp<'a>, rank: Rank) -> Read<'a, SymbolId> {
        let Rank { arguments, result } = rank;
        let symbol =
            Symbol { name: name.symbol()?.to_owned(), arguments, result, kind: SymbolKind::User };
        let symbol = self.problem.signature.symbols.push(symbol);
        self.polymorphism.generalize(&mut self.problem.signature, symbol);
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
        let rank =
            Rank { arguments: self.sorts_of(&parameters), result: self.problem.terms.sort(body) };
        let Some(function) = self.realized_function(heading.name, &rank) else {
            let function = Function::Defined { parameters: parameters.into(), body };
            return self.name_function(heading.name, function);
        };
        // The script's own definition becomes an axiom about the realized function.
        let terms = &mut self.problem.terms;
        let call = match &function {
            Function::Defined { parameters: own, body } => {
                terms.replace(*body, &mut own.iter().copied().zip(parameters.clone()).collect())
            }
            &Function::Declared(symbol) => terms.make(Op::App(symbol), &parameters, rank.result),
            _ => unreachable!("only defined functions realize others"),
        };
        let equation = terms.equal(call, body);
        let axiom = terms.quantify(Op::Forall, &parameters, equation);
        self.add_assertion(heading.name, Role::Axiom, axiom)?;
        self.name_function(heading.name, function)
    }

    /// The parameters, as variables, and the body.
    fn function_body<'a>(
        &mut self,
        heading: &Heading<'a, '_>,
        body: &Sexp<'a>,
    ) -> Read<'a, (Vec<TermId>, TermId)> {
        let (parameters, term) = self.with_sort_parameters(heading.sort_parameters, |context| {
            let result = context.sort(heading.result)?;
            context.with_variables(heading.parameters, |context| context.term_of_sort(body, result))
        })?;
        let rank = self.sorts_of(&[&parameters[..], &[term]].concat());
        let of_rank = self.polymorphism.variables_in(&self.problem.signature, rank);
        let of_body = self.polymorphism.variables_of(&self.problem, term);
        if of_body.iter().any(|variable| !of_rank.contains(variable)) {
            return Err(body.ill_sorted("the body has a sort parameter that the heading lacks"));
        }
        Ok((parameters, term))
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
            symbols.push(self.with_sort_parameters(heading.sort_parameters, |context| {
                context.declare_function(heading.name, arguments, heading.result)
            })?);
        }
        for ((symbol, heading), body) in symbols.into_iter().zip(headings).zip(bodies) {
            let (variables, body) = self.function_body(heading, body)?;
            let terms = &mut self.problem.terms;
            let call = terms.make(Op::App(symbol), &variables, terms.sort(body));
            let equation = terms.equal(call, body);
            let body = terms.quantify(Op::Forall, &variables, equation);
            self.problem.patterns.insert(body, vec![vec![call]]);
            if self.polymorphism.uses.contains_key(&symbol) {
                self.polymorphic_equations.insert(body);
            } else {
                self.problem.recursive.insert(symbol, body);
            }
            let name = format!("definition_of_{}", heading.name.symbol()?);
            let id = self.problem.formulas.push(Formula { name, role: Role::Axiom, body });
            self.definitions.push(id);
        }
        Ok(())
    }

    pub(super) fn assert<'a>(&mut self, formula: &Sexp<'a>) -> Read<'a, ()> {
        let (formula, body) = self.polymorphic_formula(formula)?;
        self.add_assertion(formula, Role::Axiom, body)
    }

    /// Asserts the negation of a goal.
    pub(super) fn assert_not<'a>(&mut self, goal: &Sexp<'a>) -> Read<'a, ()> {
        let (goal, body) = self.polymorphic_formula(goal)?;
        let body = self.at_new_sorts(body);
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
            None => (self.comment.clone())
                .unwrap_or_else(|| format!("assertion_{}", self.problem.formulas.len() + 1)),
        };
        self.problem.formulas.push(Formula { name, role, body });
        Ok(())
    }
}
