//! Reads a script as one problem, and a solver's reply to `get-model` as a model of it.
//!
//! Solvers invent the names of elements, and list some of them only in comments. So the whole reply
//! is searched for names of the three usual shapes before its definitions are read.

use std::collections::BTreeSet;
use std::io::BufRead;

use super::context::Function;
use super::sexp::{self, Sexp};
use super::sorts::{Meaning, Shape, SortDeclaration};
use super::{Command, Context, Read, Reader, Script};
use crate::logic::{Formula, Op, Problem, Role, SortId, SortKind, SymbolId, SymbolKind};
use crate::model::{Definition, Model, Table};
use crate::syntax::{InputError, Source};

impl Context {
    /// The declarations and assertions at the first `check-sat`, or at the end if there is none.
    pub fn at_first_check(script: Script<impl BufRead>) -> Result<Context, InputError> {
        let mut reader = Reader::default();
        for passage in script {
            match reader.read(&passage?)? {
                Command::CheckSat(assumptions) => {
                    for (number, (_, body)) in (1..).zip(assumptions) {
                        let name = format!("assumption_{number}");
                        reader.context.problem.formulas.push(Formula {
                            name,
                            role: Role::Axiom,
                            body,
                        });
                    }
                    break;
                }
                Command::Exit => break,
                _ => {}
            }
        }
        Ok(reader.context)
    }

    /// The names of a problem that was read from another language, as our printer spells them.
    pub fn around(problem: Problem) -> Context {
        let mut context = Context::new();
        context.problem = problem;
        let signature = &context.problem.signature;
        let has = |wanted| signature.theory_sorts.values().any(|kind| *kind == wanted);
        context.reals_are_rational = has(SortKind::Rational) && !has(SortKind::Real);
        for sort in signature.uninterpreted_sorts() {
            let meaning = Meaning::Alias(Shape::Known(sort).into());
            context
                .sorts
                .insert(signature.sorts[sort].clone(), SortDeclaration { arity: 0, meaning });
        }
        for (id, symbol) in signature.symbols.iter_enumerated() {
            let quote = if symbol.kind == SymbolKind::DistinctObject { "\"" } else { "" };
            context
                .functions
                .insert(format!("{quote}{}{quote}", symbol.name), Function::Declared(id));
        }
        context
    }

    /// Reads a model, whose elements and helper functions join the problem. Returns also the user's
    /// symbols that it leaves out, which take the first value of their sort.
    pub fn model(&mut self, reply: &Source) -> Result<(Model, Vec<SymbolId>), InputError> {
        let declared = self.problem.signature.symbols.next_idx();
        let mut model = Model::trivial(&self.problem.signature);
        for sort in self.problem.signature.uninterpreted_sorts() {
            self.declare_elements(sort, &reply.text, &mut model);
        }
        let mut passages = reply.script().collect::<Result<Vec<_>, _>>()?;
        passages.retain(|passage| passage.text.starts_with('('));
        if passages.is_empty() {
            return Err(reply.unusable("it holds no model".into()));
        }
        // A definition may use a function that a later one defines.
        for is_first_pass in [true, false] {
            for passage in &passages {
                let mut read = || {
                    let whole = sexp::parse(&passage.text)?;
                    for (head, body) in definitions(&whole)? {
                        self.read_definition(head, (!is_first_pass).then_some(body), &mut model)?;
                    }
                    Ok(())
                };
                read().map_err(|fault: super::Fault| {
                    passage.error_at(fault.kind, fault.text, fault.message)
                })?;
            }
        }
        let signature = &self.problem.signature;
        model.values = Default::default();
        model.extend(signature);
        let is_left_out = |&id: &SymbolId| {
            id < declared
                && signature.symbols[id].kind == SymbolKind::User
                && !model.definitions.contains_key(&id)
        };
        let left_out = signature.symbols.indices().filter(is_left_out).collect();
        Ok((model, left_out))
    }

    fn declare_elements(&mut self, sort: SortId, text: &str, model: &mut Model) {
        let signature = &mut self.problem.signature;
        let name = &signature.sorts[sort];
        let mut found = BTreeSet::new();
        for prefix in [format!("@uc_{name}_"), format!("@{name}_"), format!("{name}!val!")] {
            let is_boundary = |c: char| c.is_whitespace() || "()|".contains(c);
            for (start, _) in text
                .match_indices(&prefix)
                .filter(|(start, _)| text[..*start].ends_with(is_boundary))
            {
                let digits =
                    text[start + prefix.len()..].split(is_boundary).next().unwrap_or_default();
                found.extend(
                    digits.parse::<u64>().map(|number| (number, format!("{prefix}{digits}"))),
                );
            }
        }
        found.retain(|(_, name)| !self.functions.contains_key(name));
        model.sizes[sort] = found.len().max(1) as u32;
        for (element, (_, name)) in (0..).zip(found) {
            let constant = signature.introduce("", Vec::new(), sort);
            (signature.symbols[constant].name, signature.symbols[constant].kind) =
                (name.clone(), SymbolKind::User);
            self.functions.insert(name, Function::Declared(constant));
            model.tables.push(Table::constant(element));
        }
    }

    /// Without a `body`, only declares the function if the problem does not.
    fn read_definition<'a>(
        &mut self,
        head: &[Sexp<'a>],
        body: Option<&Sexp<'a>>,
        model: &mut Model,
    ) -> Read<'a, ()> {
        let (name, parameters, result) =
            (&head[0], head[1].list("a list of parameters")?, &head[2]);
        let symbol = match self.functions.get(name.symbol()?) {
            Some(&Function::Declared(symbol)) => symbol,
            // Some solvers repeat the script's own definitions, which no model can change.
            Some(_) => return Ok(()),
            None => {
                let sorts =
                    parameters.iter().map(|parameter| Ok(parameter.binding("(name sort)")?.1));
                self.declare_function(name, sorts.collect::<Read<Vec<_>>>()?, result)?
            }
        };
        let Some(body) = body else { return Ok(()) };
        let sort = self.sort(result)?;
        let (variables, body) =
            self.with_variables(parameters, |context| context.term_of_sort(body, sort))?;
        let (terms, declared) = (&mut self.problem.terms, &self.problem.signature.symbols[symbol]);
        if declared.result != sort
            || !variables.iter().map(|&v| terms.sort(v)).eq(declared.arguments.iter().copied())
        {
            return Err(
                name.ill_sorted(format!("the problem gives `{}` other sorts", declared.name))
            );
        }
        let call = terms.make(Op::App(symbol), &variables, sort);
        match model.definitions.insert(symbol, Definition { call, body }) {
            Some(_) => Err(name.ill_sorted(format!("`{}` is defined twice", declared.name))),
            None => Ok(()),
        }
    }
}

/// The name, parameters and result of each function that `whole` defines, and its body.
fn definitions<'a, 's>(whole: &'s Sexp<'a>) -> Read<'a, Vec<(&'s [Sexp<'a>], &'s Sexp<'a>)>> {
    let items = whole.list("a model")?;
    let is_list = items.first().is_none_or(|first| first.items().is_some());
    let commands =
        whole.after("model").or(is_list.then_some(items)).unwrap_or(std::slice::from_ref(whole));
    let mut definitions = Vec::new();
    for command in commands {
        let parts = command.list("a definition")?;
        match (parts.first().map(|word| word.text), parts.get(1..).unwrap_or_default()) {
            (Some("define-fun" | "define-fun-rec"), [head @ .., body]) if head.len() == 3 => {
                definitions.push((head, body))
            }
            (Some("define-funs-rec"), [heads, bodies]) => {
                for (head, body) in
                    heads.list("a list of functions")?.iter().zip(bodies.list("a list of bodies")?)
                {
                    let parts = head.items().filter(|parts| parts.len() == 3);
                    definitions.push((
                        parts.ok_or_else(|| head.expected("(name parameters sort)"))?,
                        body,
                    ));
                }
            }
            // These only say which elements there are.
            (Some("declare-fun" | "declare-sort" | "forall"), _) => {}
            _ => return Err(command.expected("`define-fun`")),
        }
    }
    Ok(definitions)
}
