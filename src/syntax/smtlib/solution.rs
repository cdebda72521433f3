//! Reads a script as one problem, and a solver's reply to `get-model` as a model of it.
//!
//! Solvers invent the names of elements, and list some of them only in comments. So the whole reply
//! is searched for names of the three usual shapes before its definitions are read.

use std::collections::BTreeSet;
use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::declarations::{Function, SortDeclaration, SortDefinition, SortTemplate};
use super::definitions::Heading;
use super::sexp::{self, Sexp};
use super::spelling::without_backslashes;
use super::{Command, Context, Fault, Passage, Read, Reader, Script, Spelling, without_bars};
use crate::answer::model::{Definition, Model, Table};
use crate::logic::{Language, Op, Problem, SortId, SortKind, Symbol, SymbolId, SymbolKind};
use crate::syntax::{InputError, Source};

impl Context {
    /// The declarations and assertions at the first `check-sat`, or at the end if there is none.
    pub fn at_first_check(script: Script<impl BufRead>) -> Result<Context, InputError> {
        let mut reader = Reader::default();
        for passage in script {
            match reader.read(&passage?)? {
                Command::CheckSat(_) | Command::Exit => break,
                _ => {}
            }
        }
        let mut context = reader.realization.map_or(reader.context, |it| it.context);
        context.begin_check();
        Ok(context)
    }

    /// The names of a problem that was read from another language, as our printer spells them.
    pub fn around(problem: Problem) -> Context {
        let mut context = Context::new();
        context.problem = problem;
        let (signature, spelling) = (&context.problem.signature, Spelling::new(&context.problem));
        let of_kind = |kind| signature.sorts.indices().find(|&sort| *signature.kind(sort) == kind);
        context.rationals = of_kind(SortKind::Rational);
        context.reals_are_rational =
            context.rationals.is_some() && of_kind(SortKind::Real).is_none();
        for sort in signature.uninterpreted_sorts() {
            let (name, arguments) = match signature.instances.get(&sort) {
                Some((head, arguments)) => {
                    (without_bars(&without_backslashes(head)), arguments.clone())
                }
                None => (spelling.sorts[sort].clone(), Vec::new()),
            };
            let declaration = SortDeclaration {
                arity: arguments.len(),
                definition: SortDefinition::Uninterpreted,
            };
            context.sorts.insert(name.clone(), declaration);
            context.instances.insert((name, arguments), sort);
        }
        for (id, name) in spelling.symbols.into_iter_enumerated() {
            context.functions.add(&name, Function::Declared(id));
        }
        context
    }

    /// Reads a model, whose elements and helper functions join the problem. Returns also the user's
    /// symbols that it leaves out, which take the first value of their sort.
    pub fn model(&mut self, reply: &Source) -> Result<(Model, Vec<SymbolId>), InputError> {
        let respelled;
        let mut reply = reply;
        if self.problem.language != Language::Smtlib && reply.text.contains('\\') {
            // The first release printed the backslashes of TPTP names as they are.
            respelled = Source { path: reply.path.clone(), text: without_backslashes(&reply.text) };
            reply = &respelled;
        }
        let declared = self.problem.signature.symbols.next_idx();
        let mut model = Model::trivial(&self.problem.signature);
        self.cycles = Some(Vec::new());
        let mut passages = reply.script().collect::<Result<Vec<_>, _>>()?;
        passages.retain(|passage| passage.text.starts_with('('));
        if passages.is_empty() {
            return Err(reply.unusable("it holds no model".into()));
        }
        self.for_each_command(&passages, |context, command| {
            match command.after("declare-datatypes") {
                Some([heads, bodies]) => context.read_model_datatypes(heads, bodies, &mut model),
                _ => Ok(()),
            }
        })?;
        model.tables.resize(self.problem.signature.symbols.len(), Table::constant(0));
        self.declare_elements(&reply.text, &mut model);
        // A definition may use a function that a later one defines.
        self.for_each_definition(&passages, |context, heading, _| {
            context.defined_symbol(heading).map(drop)
        })?;
        self.for_each_definition(&passages, |context, heading, body| {
            context.read_definition(heading, body, &mut model)
        })?;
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

    fn for_each_definition(
        &mut self,
        passages: &[Passage],
        mut visit: impl for<'a> FnMut(&mut Self, &Heading<'a, '_>, &Sexp<'a>) -> Read<'a, ()>,
    ) -> Result<(), InputError> {
        self.for_each_command(passages, |context, command| {
            definitions(command)?
                .iter()
                .try_for_each(|(heading, body)| visit(context, heading, body))
        })
    }

    fn for_each_command(
        &mut self,
        passages: &[Passage],
        mut visit: impl for<'a> FnMut(&mut Self, &Sexp<'a>) -> Read<'a, ()>,
    ) -> Result<(), InputError> {
        for passage in passages {
            let locate = |fault: Fault| passage.error_at(fault.kind, fault.text, fault.message);
            let whole = sexp::parse(&passage.text).map_err(locate)?;
            for command in commands(&whole).map_err(locate)? {
                visit(self, command).map_err(locate)?;
            }
        }
        Ok(())
    }

    fn declare_elements(&mut self, text: &str, model: &mut Model) {
        let mut spelling = Spelling::new(&self.problem);
        let mut owners = FxHashMap::default();
        for sort in self.problem.signature.uninterpreted_sorts() {
            // As with symbols, a model may keep a name from TPTP that hides a built-in sort.
            let (own, spelled) = (&self.problem.signature.sorts[sort], &mut spelling.sorts[sort]);
            if self.problem.language != Language::Smtlib
                && own != spelled
                && !text.contains(&**spelled)
            {
                let definition = SortDefinition::Alias(SortTemplate::Known(sort).into());
                self.sorts.insert(own.clone(), SortDeclaration { arity: 0, definition });
                spelled.clone_from(own);
            }
            let [cvc5, z3, ours] = spelling.element_prefixes(sort);
            owners.entry(cvc5).or_insert(sort);
            owners.extend([(z3, sort), (ours, sort)]);
        }
        let element = |name| {
            let prefix = str::trim_end_matches(name, |c: char| c.is_ascii_digit());
            Some((*owners.get(prefix)?, name[prefix.len()..].parse::<u64>().ok()?, name))
        };
        let unknown = words(text).filter(|&name| !self.functions.contains(name));
        let found = Vec::from_iter(unknown.filter_map(element).collect::<BTreeSet<_>>());
        for elements in found.chunk_by(|a, b| a.0 == b.0) {
            model.sizes[elements[0].0] = elements.len() as u32;
            for (element, &(result, _, name)) in (0..).zip(elements) {
                let (arguments, kind) = (Vec::new(), SymbolKind::User);
                let constant = Symbol { name: name.into(), arguments, result, kind };
                let constant = self.problem.signature.symbols.push(constant);
                self.functions.add(name, Function::Declared(constant));
                model.tables.push(Table::constant(element));
            }
        }
    }

    /// The symbol that a model defines under this heading, declared now if the problem lacks it.
    ///
    /// Some solvers repeat the script's own definitions. No model can change those, so they have none.
    fn defined_symbol<'a>(&mut self, heading: &Heading<'a, '_>) -> Read<'a, Option<SymbolId>> {
        let name = heading.name.symbol()?;
        // A model may keep a name to which `Spelling` adds a `!`, and so hide what is built in.
        if let &[Function::Declared(symbol)] = self.functions.named(&format!("{name}!"))
            && self.problem.signature.symbols[symbol].name == name
            && !self.functions.contains(name)
        {
            self.functions.add(name, Function::Declared(symbol));
        }
        let arguments = heading.argument_sorts()?;
        let function = match self.functions.named(name) {
            [] => Function::Declared(self.declare_function(
                heading.name,
                arguments,
                heading.result,
            )?),
            [only] if !self.polymorphism.has_variables() => only.clone(),
            _ => {
                let arguments: Vec<SortId> =
                    arguments.into_iter().map(|sort| self.sort(sort)).collect::<Read<_>>()?;
                let result = self.sort(heading.result)?;
                let function = self.resolve(heading.name, name, &arguments, Some(result))?;
                self.specialize(function, &arguments, Some(result)).expect("it has these sorts")
            }
        };
        let Function::Declared(symbol) = function else { return Ok(None) };
        // A model that defines the result of a division by zero leaves no gap there.
        if let kind @ SymbolKind::Auxiliary = &mut self.problem.signature.symbols[symbol].kind {
            *kind = SymbolKind::User;
        }
        Ok(Some(symbol))
    }

    fn read_definition<'a>(
        &mut self,
        heading: &Heading<'a, '_>,
        body: &Sexp<'a>,
        model: &mut Model,
    ) -> Read<'a, ()> {
        let Some(symbol) = self.defined_symbol(heading)? else { return Ok(()) };
        let (name, written) = (heading.name, self.sort(heading.result)?);
        let mut parameters = self.sorted_names(heading.parameters)?;
        let declared = self.problem.signature.symbols[symbol].clone();
        let mut fits =
            self.may_stand_for(written, declared.result) && parameters.len() == declared.arity();
        for ((_, sort), &wanted) in parameters.iter_mut().zip(&declared.arguments) {
            fits &= self.may_stand_for(*sort, wanted);
            *sort = wanted;
        }
        if !fits {
            return Err(
                name.ill_sorted(format!("the problem gives `{}` other sorts", declared.name))
            );
        }
        let (variables, body) = self.with_sorted_names(&parameters, |context| {
            context.term_of_sort(body, declared.result)
        })?;
        let call = self.problem.terms.make(Op::App(symbol), &variables, declared.result);
        match model.definitions.insert(symbol, Definition { call, body }) {
            Some(_) => Err(name.ill_sorted(format!("`{}` is defined twice", declared.name))),
            None => Ok(()),
        }
    }
}

/// Whatever may be a symbol in `text`, or in its comments. Each line is also taken by itself, since
/// the bars in a comment need not come in pairs.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.lines().chain([text]).flat_map(|part| part.split('|').enumerate());
    pieces.flat_map(|(place, piece)| {
        let is_bare = place % 2 == 0;
        piece.split(move |c: char| is_bare && (c.is_whitespace() || c == '(' || c == ')'))
    })
}

/// The commands of a model, which may be a list of them, or just one.
fn commands<'a, 's>(whole: &'s Sexp<'a>) -> Read<'a, &'s [Sexp<'a>]> {
    let items = whole.list("a model")?;
    let is_list = items.first().is_none_or(|first| first.items().is_some());
    Ok(whole.after("model").or(is_list.then_some(items)).unwrap_or(std::slice::from_ref(whole)))
}

/// The heading of each function that `command` defines, and its body.
fn definitions<'a, 's>(command: &'s Sexp<'a>) -> Read<'a, Vec<(Heading<'a, 's>, &'s Sexp<'a>)>> {
    let parts = command.list("a definition")?;
    match (parts.first().map(|word| word.text), parts.get(1..).unwrap_or_default()) {
        (Some("define-fun" | "define-fun-rec"), [heading @ .., body]) => {
            Ok(vec![(Heading::new(command, heading)?, body)])
        }
        (Some("define-funs-rec"), [headings, bodies]) => {
            let bodies = bodies.list("a list of bodies")?;
            Ok(Heading::list(headings)?.into_iter().zip(bodies).collect())
        }
        // These only say which elements there are.
        (Some("declare-fun" | "declare-sort" | "forall"), _)
        | (Some("declare-datatypes"), [_, _]) => Ok(Vec::new()),
        _ => Err(command.expected("`define-fun`")),
    }
}
