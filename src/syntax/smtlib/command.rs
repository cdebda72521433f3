//! Reads commands, and carries out those that change the context.

use super::datatypes::UnreadDatatype;
use super::declarations::{Fixpoint, SortDefinition};
use super::definitions::Heading;
use super::question::Question;
use super::script::Passage;
use super::sexp::{self, Sexp};
use super::stack::Stack;
use super::{Context, Read};
use crate::logic::{SortId, TermId};
use crate::syntax::{ErrorKind, InputError};

/// What is left to do about a command once it is read. Texts are as the user wrote them.
pub enum Command<'a> {
    /// The declarations or assertions have changed.
    Changed,
    /// Nothing that has a bearing on the answers.
    Noted,
    /// With these assumptions.
    CheckSat(Vec<(&'a str, TermId)>),
    /// The value is empty if there is none.
    SetOption(&'a str, &'a str),
    Ask(Question<'a>),
    Reset,
    Exit,
}

pub struct Reader {
    pub context: Context,
    pub stack: Stack,
}

impl Default for Reader {
    fn default() -> Reader {
        Reader { context: Context::new(), stack: Stack::default() }
    }
}

impl Reader {
    /// A command that is rejected leaves no declaration or assertion behind.
    pub fn read<'a>(&mut self, passage: &'a Passage) -> Result<Command<'a>, InputError> {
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
            ("check-sat", []) => Command::CheckSat(Vec::new()),
            ("check-sat-assuming", [list]) => {
                let mut assumptions = Vec::new();
                for sexp in list.list("a list of formulas")? {
                    assumptions.push((sexp.text, self.context.term_of_sort(sexp, SortId::BOOL)?));
                }
                Command::CheckSat(assumptions)
            }
            ("reset", []) => {
                *self = Reader::default();
                Command::Reset
            }
            ("exit", []) => Command::Exit,
            _ => Command::Ask(self.context.question(whole, name, args)?),
        })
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
    fn change<'a>(&mut self, whole: &Sexp<'a>, name: &str, args: &[Sexp<'a>]) -> Read<'a, bool> {
        match (name, args) {
            ("assert", [formula]) => self.assert(formula)?,
            ("assert-not", [goal]) => self.assert_not(goal)?,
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
            ("declare-const", [name, sort]) => {
                self.declare_function(name, [], sort)?;
            }
            ("declare-fun", [name, arguments, result]) => {
                self.declare_function(name, arguments.list("a list of sorts")?, result)?;
            }
            ("define-const", [name, result, body]) => {
                self.define_function(&Heading { name, parameters: &[], result }, body)?;
            }
            ("define-fun", [heading @ .., body]) => {
                self.define_function(&Heading::new(whole, heading)?, body)?;
            }
            ("define-fun-rec", [heading @ .., body]) => {
                let heading = Heading::new(whole, heading)?;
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
