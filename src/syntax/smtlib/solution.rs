//! Reads a script as one problem, and a solver's reply to `get-model` as a model of it.
//!
//! Solvers invent the names of elements, and list some of them only in comments. So the whole reply
//! is searched for names of the three usual shapes before its definitions are read.

use std::collections::BTreeSet;
use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::context::Function;
use super::sexp::{self, Sexp};
use super::sorts::{Meaning, Shape, SortDeclaration};
use super::spelling::without_backslashes;
use super::{Command, Context, Read, Reader, Script, Spelling, without_bars};
use crate::answer::model::{Definition, Model, Table};
use crate::logic::{Language, Op, Problem, SortKind, Symbol, SymbolId, SymbolKind};
use crate::syntax::{InputError, Source};

impl Context {
    /// The declarations and assertions at the first `check-sat`, or at the end if there is none.
    pub fn at_first_check(script: Script<impl BufRead>) -> Result<Context, InputError> {
        let mut reader = Reader::default();
        for passage in script {
            match reader.read(&passage?)? {
                Command::CheckSat(assumptions) => {
                    reader.context.assume(&assumptions);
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
            let declaration =
                SortDeclaration { arity: arguments.len(), meaning: Meaning::Uninterpreted };
            context.sorts.insert(name.clone(), declaration);
            context.instances.insert((name, arguments), sort);
        }
        for (id, name) in spelling.symbols.into_iter_enumerated() {
            context.functions.insert(name, Function::Declared(id));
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
        self.declare_elements(&reply.text, &mut model);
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
                let meaning = Meaning::Alias(Shape::Known(sort).into());
                self.sorts.insert(own.clone(), SortDeclaration { arity: 0, meaning });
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
        let unknown = words(text).filter(|&name| !self.functions.contains_key(name));
        let found = Vec::from_iter(unknown.filter_map(element).collect::<BTreeSet<_>>());
        for elements in found.chunk_by(|a, b| a.0 == b.0) {
            model.sizes[elements[0].0] = elements.len() as u32;
            for (element, &(result, _, name)) in (0..).zip(elements) {
                let (arguments, kind) = (Vec::new(), SymbolKind::User);
                let constant = Symbol { name: name.into(), arguments, result, kind };
                let constant = self.problem.signature.symbols.push(constant);
                self.functions.insert(name.into(), Function::Declared(constant));
                model.tables.push(Table::constant(element));
            }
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
        let word = name.symbol()?;
        // A model may keep a name to which `Spelling` adds a `!`, and so hide what is built in.
        if let Some(&Function::Declared(symbol)) = self.functions.get(&format!("{word}!"))
            && self.problem.signature.symbols[symbol].name == word
        {
            self.functions.entry(word.into()).or_insert(Function::Declared(symbol));
        }
        let symbol = match self.functions.get(word) {
            Some(&Function::Declared(symbol)) => symbol,
            // Some solvers repeat the script's own definitions, which no model can change.
            Some(_) => return Ok(()),
            None => {
                let sorts =
                    parameters.iter().map(|parameter| Ok(parameter.binding("(name sort)")?.1));
                self.declare_function(name, sorts.collect::<Read<Vec<_>>>()?, result)?
            }
        };
        // A model that defines the result of a division by zero leaves no gap there.
        if let kind @ SymbolKind::Auxiliary = &mut self.problem.signature.symbols[symbol].kind {
            *kind = SymbolKind::User;
        }
        let Some(body) = body else { return Ok(()) };
        let (written, mut parameters) = (self.sort(result)?, self.sorted_names(parameters)?);
        let declared = self.problem.signature.symbols[symbol].clone();
        let mut fits =
            self.may_stand_for(written, declared.result) && parameters.len() == declared.arity();
        for ((_, sort), &wanted) in parameters.iter_mut().zip(&declared.arguments) {
            fits &= self.may_stand_for(std::mem::replace(sort, wanted), wanted);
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
