//! Commands, and the assertion stack.

use super::context::Function;
use super::datatypes::{Draft, Fixpoint};
use super::script::Passage;
use super::sexp::{self, Form, Sexp};
use super::sorts::Meaning;
use super::{Context, Read};
use crate::logic::{SortId, SortKind, SymbolId, TermId};
use crate::syntax::{ErrorKind, InputError};

/// What is left to do about a command once it is read. Texts are as the user wrote them.
pub enum Command<'a> {
    /// The declarations or assertions have changed.
    Changed,
    /// Nothing that has a bearing on the answers.
    Noted,
    /// With these assumptions.
    CheckSat(Vec<(&'a str, TermId)>),
    SetOption(&'a str, &'a str),
    Ask(Question<'a>),
    Reset,
    Exit,
}

pub enum Question<'a> {
    Model,
    Values(Vec<(&'a str, Query)>),
    Domain(SortId),
    Assignment,
    UnsatCore,
    UnsatAssumptions,
    Info(&'a str),
    Option(&'a str),
    Echo(&'a str),
    /// A request for information that we do not give.
    Unsupported,
}

/// What `get-value` may ask about.
pub enum Query {
    Term(TermId),
    Function(SymbolId),
    /// The number of elements of an uninterpreted sort.
    Size(SortId),
}

pub struct Reader {
    pub context: Context,
    /// The contexts to come back to, each with the number of levels that were pushed on it.
    stack: Vec<(Context, u32)>,
}

impl Default for Reader {
    fn default() -> Reader {
        Reader { context: Context::new(), stack: Vec::new() }
    }
}

impl Reader {
    pub fn read<'a>(&mut self, passage: &'a Passage) -> Result<Command<'a>, InputError> {
        let (mut is_harmless, mark) = (false, self.context.mark());
        let command = sexp::parse(&passage.text).and_then(|sexp| {
            let (head, args) =
                sexp.list("a command")?.split_first().ok_or_else(|| sexp.expected("a command"))?;
            let name = head.symbol()?;
            is_harmless = ["get-", "set-", "check-sat", "echo"].iter().any(|p| name.starts_with(p));
            match self.change(&sexp, name, args)? {
                true => Ok(Command::Changed),
                false => self.request(&sexp, name, args),
            }
        });
        command.map_err(|fault| {
            self.context.undo(mark);
            self.context.is_partial |= !is_harmless;
            passage.error_at(fault.kind, fault.text, fault.message)
        })
    }

    /// Carries out a command that changes the context. Returns whether it was one.
    fn change<'a>(&mut self, whole: &Sexp<'a>, name: &str, args: &[Sexp<'a>]) -> Read<'a, bool> {
        let context = &mut self.context;
        match (name, args) {
            ("assert", [formula]) => context.assert(formula)?,
            ("declare-sort", [name]) => context.declare_sort(name, 0, Meaning::Uninterpreted)?,
            ("declare-sort", [name, arity]) => {
                context.declare_sort(
                    name,
                    arity.small_numeral()? as usize,
                    Meaning::Uninterpreted,
                )?;
            }
            ("define-sort", [name, parameters, sort]) => {
                let parameters = parameters.list("a list of parameters")?.iter().map(Sexp::symbol);
                let parameters: Vec<&str> = parameters.collect::<Read<_>>()?;
                let shape = context.shape(sort, &parameters, 0)?;
                context.declare_sort(name, parameters.len(), Meaning::Alias(shape.into()))?;
            }
            ("declare-datatype" | "declare-codatatype", [sort, body]) => {
                context.declare_datatypes(&[Draft::new(sort, body)?], Fixpoint::of_command(name))?
            }
            ("declare-datatypes" | "declare-codatatypes", [sorts, bodies]) => {
                let drafts = Draft::group(sorts, bodies)?;
                context.declare_datatypes(&drafts, Fixpoint::of_command(name))?;
            }
            ("declare-const", [name, sort]) => _ = context.declare_function(name, [], sort)?,
            ("declare-fun", [name, arguments, result]) => {
                context.declare_function(name, arguments.list("a list of sorts")?, result)?;
            }
            ("define-const", [name, sort, body]) => {
                context.define_function(name, &[], sort, body)?
            }
            ("define-fun", [name, parameters, result, body]) => {
                context.define_function(
                    name,
                    parameters.list("a list of parameters")?,
                    result,
                    body,
                )?;
            }
            ("define-fun-rec", [_, _, _, _]) => {
                let (head, body) = args.split_first_chunk().expect("there are four parts");
                context.define_recursively(&[head], body)?;
            }
            ("define-funs-rec", [heads, bodies]) => {
                let heads = heads.list("a list of functions")?.iter().map(|head| {
                    let parts = head.items().and_then(|parts| parts.try_into().ok());
                    parts.ok_or_else(|| head.expected("(name parameters sort)"))
                });
                let heads: Vec<_> = heads.collect::<Read<_>>()?;
                let listed = bodies.items().filter(|listed| listed.len() == heads.len());
                context.define_recursively(
                    &heads,
                    listed.ok_or_else(|| bodies.expected("a body for each function"))?,
                )?;
            }
            ("push" | "pop", [] | [_]) => {
                let levels = args.first().map_or(Ok(1), Sexp::small_numeral)?;
                if name == "push" {
                    self.stack.push((context.clone(), levels));
                } else if !self.pop(levels) {
                    return Err(whole.fault(ErrorKind::Input, "fewer levels were pushed"));
                }
            }
            ("reset-assertions", []) => {
                let numerals_are_real = context.numerals_are_real;
                *self = Reader::default();
                self.context.numerals_are_real = numerals_are_real;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn pop(&mut self, mut levels: u32) -> bool {
        if self.stack.iter().map(|&(_, pushed)| u64::from(pushed)).sum::<u64>() < levels.into() {
            return false;
        }
        while levels > 0 {
            let (context, pushed) = self.stack.pop().expect("enough levels were pushed");
            if pushed > levels {
                self.stack.push((context.clone(), pushed - levels));
            }
            levels = levels.saturating_sub(pushed);
            self.context = context;
        }
        true
    }

    fn request<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, Command<'a>> {
        let context = &mut self.context;
        Ok(match (name, args) {
            ("set-logic", [logic]) => {
                let logic = logic.symbol()?;
                context.numerals_are_real =
                    ["LRA", "NRA", "RDL"].iter().any(|part| logic.ends_with(part));
                Command::Noted
            }
            ("set-info", [keyword, ..]) => keyword.keyword().map(|_| Command::Noted)?,
            ("set-option", [option, value]) => Command::SetOption(option.keyword()?, value.text),
            ("check-sat", []) => Command::CheckSat(Vec::new()),
            ("check-sat-assuming", [assumptions]) => {
                let read =
                    |sexp: &Sexp<'a>| Ok((sexp.text, context.term_of_sort(sexp, SortId::BOOL)?));
                Command::CheckSat(
                    assumptions
                        .list("a list of formulas")?
                        .iter()
                        .map(read)
                        .collect::<Read<_>>()?,
                )
            }
            ("reset", []) => {
                *self = Reader::default();
                Command::Reset
            }
            ("exit", []) => Command::Exit,
            ("declare-sort-parameter", _) => return Err(whole.unsupported("polymorphism")),
            _ => Command::Ask(context.question(whole, name, args)?),
        })
    }
}

impl Context {
    fn question<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, Question<'a>> {
        Ok(match (name, args) {
            ("get-model", []) => Question::Model,
            ("get-value", [terms]) => {
                let read = |sexp: &Sexp<'a>| Ok((sexp.text, self.query(sexp)?));
                Question::Values(
                    terms.list("a list of terms")?.iter().map(read).collect::<Read<_>>()?,
                )
            }
            ("get-model-domain-elements", [sexp]) => {
                let sort = self.sort(sexp)?;
                Question::Domain(self.uninterpreted(sexp, sort)?)
            }
            ("get-assignment", []) => Question::Assignment,
            ("get-unsat-core", []) => Question::UnsatCore,
            ("get-unsat-assumptions", []) => Question::UnsatAssumptions,
            ("get-proof" | "get-assertions", []) => Question::Unsupported,
            ("get-info", [keyword]) => Question::Info(keyword.keyword()?),
            ("get-option", [keyword]) => Question::Option(keyword.keyword()?),
            ("echo", [text]) if matches!(text.form, Form::String) => Question::Echo(text.text),
            _ => {
                let message = format!("there is no command `{name}` that takes these arguments");
                return Err(whole.fault(ErrorKind::Syntax, message));
            }
        })
    }

    fn query<'a>(&mut self, sexp: &Sexp<'a>) -> Read<'a, Query> {
        if let Some([witness]) = sexp.after("fmf.card.val") {
            let term = self.term(witness)?;
            return self.uninterpreted(witness, self.problem.terms.sort(term)).map(Query::Size);
        }
        match sexp.symbol().ok().and_then(|name| self.functions.get(name)) {
            Some(&Function::Declared(symbol))
                if self.problem.signature.symbols[symbol].arity() > 0 =>
            {
                Ok(Query::Function(symbol))
            }
            _ => self.term(sexp).map(Query::Term),
        }
    }

    fn uninterpreted<'a>(&self, at: &Sexp<'a>, sort: SortId) -> Read<'a, SortId> {
        let is_free = *self.problem.signature.kind(sort) == SortKind::Uninterpreted;
        is_free.then_some(sort).ok_or_else(|| at.ill_sorted("expected an uninterpreted sort"))
    }
}
