//! Reads commands, and carries out those that change the context.

use super::datatypes::UnreadDatatype;
use super::declarations::{Fixpoint, SortDefinition};
use super::definitions::Heading;
use super::question::Question;
use super::script::Passage;
use super::sexp::{self, Sexp};
use super::stack::Stack;
use super::{Context, Read};
use crate::logic::SortId;
use crate::syntax::{ErrorKind, InputError};

/// What is left to do about a command once it is read. Texts are as the user wrote them.
pub enum Command<'a> {
    /// The declarations or assertions have changed.
    Changed,
    /// Nothing that has a bearing on the answers.
    Noted,
    /// With these assumptions.
    CheckSat(Vec<&'a str>),
    /// The value is empty if there is none.
    SetOption(&'a str, &'a str),
    Ask(Question<'a>),
    Reset,
    Exit,
}

#[derive(Clone)]
pub struct Reader {
    pub context: Context,
    pub stack: Stack,
    /// After a `realize`, reads the script a second time, as the problem whose models are sought.
    pub realization: Option<Box<Reader>>,
}

impl Default for Reader {
    fn default() -> Reader {
        Reader { context: Context::new(), stack: Stack::default(), realization: None }
    }
}

impl Reader {
    /// The context that models are of, and that questions about them are read in.
    pub fn model_context(&self) -> &Context {
        &self.realization.as_deref().unwrap_or(self).context
    }

    pub fn model_context_mut(&mut self) -> &mut Context {
        self.contexts().last().expect("it has a context of its own")
    }

    /// Its own context, and that of the realization if there is one.
    pub fn contexts(&mut self) -> impl Iterator<Item = &mut Context> {
        let realized = self.realization.as_mut().map(|realization| &mut realization.context);
        [&mut self.context].into_iter().chain(realized)
    }

    /// A command that is rejected leaves no declaration or assertion behind.
    pub fn read<'a>(&mut self, passage: &'a Passage) -> Result<Command<'a>, InputError> {
        if passage.is_command("realize") {
            let mut realization = self.realization.take().unwrap_or_else(|| Box::new(self.clone()));
            let command = realization.read_once(passage);
            self.realization = Some(realization);
            return command;
        }
        let command = self.read_once(passage)?;
        let Some(realization) = &mut self.realization else { return Ok(command) };
        realization.context.comment = passage.comment();
        let realized = realization.read_once(passage);
        match &command {
            Command::Ask(question) if question.is_about_model() => realized,
            // What only the realization rejects is no fault of the script's. It rules out `sat`.
            _ => {
                realization.context.is_partial |= realized.is_err();
                Ok(command)
            }
        }
    }

    fn read_once<'a>(&mut self, passage: &'a Passage) -> Result<Command<'a>, InputError> {
        let mark = self.context.mark();
        let mut may_constrain = true;
        let command = sexp::parse(&passage.text).and_then(|whole| {
            let items = whole.list("a command")?;
            let (head, args) = items.split_first().ok_or_else(|| whole.expected("a command"))?;
            let name = head.symbol()?;
            may_constrain =
                !["get-", "set-", "check-sat", "echo"].iter().any(|p| name.starts_with(p));
            if self.change_stack(&whole, name, args)? || self.context.change(&whole, name, args)? {
                return Ok(Command::Changed);
            }
            if passage.is_command("realize") {
                return self.context.realize(&whole, args).map(|()| Command::Changed);
            }
            self.request(&whole, name, args)
        });
        debug_assert!(self.context.is_outside_binders());
        command.map_err(|fault| {
            self.context.undo(mark);
            self.context.is_partial |= may_constrain;
            passage.error_at(fault.kind, fault.text, fault.message)
        })
    }

    /// Carries out a command on the assertion stack. Returns whether it was one.
    fn change_stack<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, bool> {
        let levels = || args.first().map_or(Ok(1), Sexp::small_numeral);
        match (name, args) {
            ("push", [] | [_]) => self.stack.push(&self.context, levels()?),
            ("pop", [] | [_]) => {
                if self.stack.levels() < levels()?.into() {
                    return Err(whole.fault(ErrorKind::Input, "fewer levels were pushed"));
                }
                self.stack.pop(&mut self.context, levels()?);
            }
            ("reset-assertions", []) => self.stack.clear(&mut self.context),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn request<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, Command<'a>> {
        Ok(match (name, args) {
            ("set-logic", [logic]) => {
                let logic = logic.symbol()?;
                self.context.numerals_are_real =
                    ["LRA", "NRA", "RDL"].iter().any(|part| logic.ends_with(part));
                Command::Noted
            }
            ("set-info", [keyword, ..]) => {
                keyword.keyword()?;
                Command::Noted
            }
            ("set-option", [option, value]) if is_global_declarations(option) => {
                self.set_global_declarations(value)?;
                Command::Noted
            }
            ("set-option", [option, value]) => Command::SetOption(option.keyword()?, value.text),
            ("set-option", [option]) => Command::SetOption(option.keyword()?, ""),
            ("check-sat", []) => self.assume(&[])?,
            ("check-sat-assuming", [list]) => self.assume(list.list("a list of formulas")?)?,
            ("reset", []) => {
                *self = Reader::default();
                Command::Reset
            }
            ("exit", []) => Command::Exit,
            _ => Command::Ask(self.context.question(whole, name, args)?),
        })
    }

    fn assume<'a>(&mut self, formulas: &[Sexp<'a>]) -> Read<'a, Command<'a>> {
        let context = &mut self.context;
        context.assumptions.clear();
        for sexp in formulas {
            let term = context.monomorphic_term(sexp)?;
            let formula = context.coerce(sexp, term, SortId::BOOL)?;
            context.assumptions.push(formula);
        }
        Ok(Command::CheckSat(formulas.iter().map(|sexp| sexp.text).collect()))
    }

    /// This option belongs to the reader, because it decides what a script means.
    fn set_global_declarations<'a>(&mut self, value: &Sexp<'a>) -> Read<'a, ()> {
        let are_global = value.text.parse().map_err(|_| value.expected("`true` or `false`"))?;
        if are_global != self.stack.has_global_declarations && self.stack.levels() > 0 {
            return Err(value.fault(ErrorKind::Input, "set this option before the first `push`"));
        }
        self.stack.has_global_declarations = are_global;
        Ok(())
    }
}

/// Z3 knows the option by both names.
fn is_global_declarations(option: &Sexp) -> bool {
    matches!(option.text, ":global-declarations" | ":global-decls")
}

impl Context {
    /// Carries out a declaration, a definition or an assertion. Returns whether it was one.
    pub(super) fn change<'a>(
        &mut self,
        whole: &Sexp<'a>,
        name: &str,
        args: &[Sexp<'a>],
    ) -> Read<'a, bool> {
        match (name, args) {
            ("assert", [formula]) => self.assert(formula)?,
            ("assert-not", [goal]) => self.assert_not(goal)?,
            ("declare-sort-parameter", [name]) => self.declare_sort_parameter(name)?,
            ("declare-sort", [name, arity]) if self.is_realized_sort(name, arity) => {}
            ("declare-sort", [name]) => {
                self.declare_sort(name, 0, SortDefinition::Uninterpreted)?
            }
            ("declare-sort", [name, arity]) => {
                let arity = arity.small_numeral()? as usize;
                self.declare_sort(name, arity, SortDefinition::Uninterpreted)?;
            }
            ("define-sort", [name, parameters, sort]) => {
                self.define_sort(name, parameters, sort)?
            }
            ("declare-datatype" | "declare-codatatype", [sort, body]) => {
                let datatype = UnreadDatatype::new(sort, body)?;
                self.declare_datatypes(&[datatype], Fixpoint::of_command(name))?;
            }
            ("declare-datatypes" | "declare-codatatypes", [sorts, bodies]) => {
                let datatypes = UnreadDatatype::group(sorts, bodies)?;
                self.declare_datatypes(&datatypes, Fixpoint::of_command(name))?;
            }
            ("declare-const", [name, rest @ ..]) => self.declare_const(name, rest)?,
            ("declare-fun", [name, rest @ ..]) => self.declare_fun(name, rest)?,
            ("define-const", [name, result, body]) => {
                let heading = Heading { name, sort_parameters: &[], parameters: &[], result };
                self.define_function(&heading, body)?;
            }
            ("define-fun", parts) => {
                let (heading, body) = Heading::with_body(whole, parts)?;
                self.define_function(&heading, body)?;
            }
            ("define-fun-rec", parts) => {
                let (heading, body) = Heading::with_body(whole, parts)?;
                self.define_recursively(&[heading], std::slice::from_ref(body))?;
            }
            ("define-funs-rec", [headings, bodies]) => {
                let headings = Heading::list(headings)?;
                let listed = bodies.items().filter(|listed| listed.len() == headings.len());
                let bodies = listed.ok_or_else(|| bodies.expected("a body for each function"))?;
                self.define_recursively(&headings, bodies)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
