//! The SMT-LIB command loop.
//!
//! Each `check-sat` solves the assertions of that moment afresh. Its answer can be asked about
//! until they change. A command that is rejected changes nothing, except that the assertions may
//! then be fewer than the user meant, so that a model of them is no longer an answer.

mod options;
mod questions;

use std::io::{self, BufRead};

pub use self::options::{Channel, CheckOptions, Purpose, Stream};
use self::options::{Refusal, SessionOptions};
use crate::answer::model::Model;
use crate::answer::{Answer, NoAnswer, UncheckedModel};
use crate::logic::{FormulaId, Problem};
use crate::report::Format;
use crate::stop::Stop;
use crate::syntax::smtlib::{Command, Context, Passage, Question, Reader, Script, print as smtlib};
use crate::syntax::{ErrorKind, InputError};
use crate::{diagnosis, report};

const UNSUPPORTED: &str = "unsupported\n";

pub const NO_FINITE_MODEL: &str = "these assertions are satisfiable, but no finite model was found";

/// What a session needs from the program that runs it.
pub trait Host {
    /// The answer, and the last candidate for a model if there is one. With a `realization`, models
    /// and candidates are of that.
    fn solve(
        &mut self,
        problem: &Problem,
        realization: Option<&Problem>,
        options: &CheckOptions,
    ) -> (Answer, Option<UncheckedModel>);

    /// Delivers the reply to a `check-sat`.
    fn answer(&mut self, text: String);

    /// Delivers any other reply.
    fn reply(&mut self, text: String);

    /// Delivers a diagnostic that is no part of the dialogue.
    fn remark(&mut self, text: String);

    /// Sends all further replies, or all further diagnostics, to `channel`.
    fn redirect(&mut self, stream: Stream, channel: Channel) -> io::Result<()>;
}

/// How a session has gone.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub has_bad_input: bool,
    /// Whether the last `check-sat` was left open.
    pub is_unanswered: bool,
}

/// The last `check-sat`.
struct LastCheck {
    answer: Answer,
    /// What `get-model` shows after `unknown`.
    candidate: Option<Model>,
    /// If that satisfies all formulas but some undecided ones, their names.
    undecided: Option<Vec<String>>,
    /// As the user wrote them. In the problem they follow the assertions.
    assumptions: Vec<String>,
    /// The problem with its assumptions, after a saturation and until a finite model has been sought.
    saturated: Option<Problem>,
}

pub struct Session<'a> {
    format: Format,
    /// What SZS lines call the problem.
    name: &'a str,
    stop: &'a Stop,
    reader: Reader,
    options: SessionOptions,
    check: Option<LastCheck>,
    summary: Summary,
}

impl<'a> Session<'a> {
    pub fn new(format: Format, name: &'a str, stop: &'a Stop) -> Session<'a> {
        let (reader, options, check, summary) = Default::default();
        Session { format, name, stop, reader, options, check, summary }
    }

    /// Executes the script up to its end or its `exit`.
    pub fn run(&mut self, script: Script<impl BufRead>, host: &mut dyn Host) -> Summary {
        for passage in script {
            let goes_on = match passage {
                Ok(passage) => self.execute(&passage, host),
                Err(error) => {
                    self.reject(&error, host);
                    false
                }
            };
            if !goes_on {
                break;
            }
        }
        self.summary
    }

    fn reject(&mut self, error: &InputError, host: &mut dyn Host) {
        self.summary.has_bad_input = true;
        if self.format != Format::SMTLIB {
            host.remark(format!("error: {error}"));
        }
        host.reply(report::refusal(error, self.name, self.format));
    }

    /// Returns whether the session goes on.
    fn execute(&mut self, passage: &Passage, host: &mut dyn Host) -> bool {
        let command = match self.reader.read(passage) {
            Ok(command) => command,
            Err(error) => {
                self.reject(&error, host);
                return self.format.dialect().is_some();
            }
        };
        let goes_on = !matches!(command, Command::Exit);
        // A `reset` is acknowledged under the options that held before it.
        let is_reset = matches!(command, Command::Reset);
        let reply = match command {
            Command::CheckSat(assumptions) => {
                self.check_sat(&assumptions, host);
                return true;
            }
            Command::Changed => {
                self.check = None;
                Ok(None)
            }
            Command::Noted | Command::Reset | Command::Exit => Ok(None),
            Command::SetOption(option, value) => self.set_option(option, value, host),
            Command::Ask(question) => {
                self.seek_model_for(&question, host);
                self.respond_within_model(question).map(Some).map_err(String::from)
            }
        };
        match reply {
            _ if self.format.dialect().is_none() => {}
            Ok(Some(text)) => host.reply(text),
            Ok(None) if self.options.prints_success() => host.reply("success\n".into()),
            Ok(None) => {}
            Err(why) => host.reply(smtlib::error(&passage.error(ErrorKind::Input, why))),
        }
        if is_reset {
            self.reset(host);
        }
        goes_on
    }

    fn reset(&mut self, host: &mut dyn Host) {
        (self.check, self.options) = Default::default();
        let defaults = [(Stream::Regular, Channel::Stdout), (Stream::Diagnostic, Channel::Stderr)];
        for (stream, channel) in defaults {
            host.redirect(stream, channel).expect("the standard streams need no opening");
        }
    }

    /// The reply, if it is not plain success.
    fn set_option(
        &mut self,
        option: &str,
        value: &str,
        host: &mut dyn Host,
    ) -> Result<Option<String>, String> {
        // In any other format the output is not the script's dialogue, so it stays where it is.
        let is_dialogue = self.format == Format::SMTLIB;
        let redirect = |stream, channel| {
            if !is_dialogue {
                return Err(Refusal::Unsupported);
            }
            let opened = host.redirect(stream, channel);
            opened.map_err(|error| Refusal::Error(format!("cannot write to {value}: {error}")))
        };
        match self.options.set(option, value, redirect) {
            Err(Refusal::Unsupported) if is_dialogue => Ok(Some(UNSUPPORTED.into())),
            Err(Refusal::Error(why)) if is_dialogue => Err(why),
            // Nunchaku would take any reply for the verdict.
            _ => Ok(None),
        }
    }

    fn check_sat(&mut self, assumptions: &[&str], host: &mut dyn Host) {
        let saved: Vec<_> = self.reader.contexts().map(Context::begin_check).collect();
        let (answer, candidate) = self.solve(host);
        let of_models = &self.reader.model_context().problem;
        let is_model = matches!(answer, Answer::Model(_));
        let problem = if is_model { of_models } else { &self.reader.context.problem };
        host.answer(if self.format.dialect().is_some() {
            smtlib::verdict(&answer).into()
        } else {
            report::answer(problem, &answer, self.name, self.format)
        });
        if let Some(warning) = diagnosis::warning(problem, &answer, self.stop) {
            // After the answer and as a comment, for clients that merge the two streams.
            host.remark(format!("; warning: {warning}"));
        }
        let name = |&id: &FormulaId| of_models.formulas[id].name.clone();
        let undecided = candidate.as_ref().and_then(|candidate| candidate.undecided.as_ref());
        let undecided = undecided.map(|formulas| formulas.iter().map(name).collect());
        let is_saturated =
            matches!(answer, Answer::Saturated(_)) && self.reader.realization.is_none();
        let saturated = is_saturated.then(|| problem.clone());
        for (context, saved) in self.reader.contexts().zip(saved) {
            context.end_check(saved);
        }
        self.summary.is_unanswered = matches!(answer, Answer::None(_));
        let candidate = candidate.map(|candidate| candidate.model);
        let assumptions = assumptions.iter().map(|&text| text.to_owned()).collect();
        self.check = Some(LastCheck { answer, candidate, undecided, assumptions, saturated });
    }

    /// The host's answer, unless that is a model which cannot be vouched for.
    fn solve(&self, host: &mut dyn Host) -> (Answer, Option<UncheckedModel>) {
        let (context, of_models) = (&self.reader.context, self.reader.model_context());
        let realization = self.reader.realization.as_ref().map(|_| &of_models.problem);
        let is_partial = context.is_partial || of_models.is_partial;
        let dialect = self.format.dialect();
        let mut options = self.options.for_check();
        if is_partial || realization.is_some() {
            // A saturation would speak of other assertions than those that the user asks about.
            options.purpose = Purpose::VerdictWithModel;
        } else if dialect.is_none() {
            options.purpose = Purpose::Verdict;
        }
        match host.solve(&context.problem, realization, &options) {
            (Answer::Model(model), _)
                if dialect.is_some_and(|it| !it.can_express(&of_models.problem, &model)) =>
            {
                host.remark("there is a model, but this format cannot express it".into());
                (Answer::None(NoAnswer::Incomplete), None)
            }
            (Answer::Model(model), _)
            | (Answer::None(_), Some(UncheckedModel { model, undecided: Some(_) }))
                if is_partial =>
            {
                (
                    Answer::None(NoAnswer::Incomplete),
                    Some(UncheckedModel { model, undecided: None }),
                )
            }
            (Answer::Model(model), _) => match of_models.doubtful_inversions(&model) {
                doubtful if doubtful.is_empty() => (Answer::Model(model), None),
                doubtful => {
                    let candidate = UncheckedModel { model, undecided: Some(doubtful) };
                    (Answer::None(NoAnswer::Incomplete), Some(candidate))
                }
            },
            (Answer::Saturated(_), candidate) if context.is_partial => {
                (Answer::None(NoAnswer::Incomplete), candidate)
            }
            outcome => outcome,
        }
    }

    /// A saturation answers no question about the model, so the first of those starts the finders.
    fn seek_model_for(&mut self, question: &Question, host: &mut dyn Host) {
        use Question::{Assignment, Domain, Model, Values};
        let is_about_model = matches!(question, Model | Values { .. } | Domain(_) | Assignment);
        if is_about_model
            && self.format.dialect().is_some()
            && let Some(check) = &mut self.check
            && let Some(problem) = check.saturated.take()
        {
            let options = CheckOptions { purpose: Purpose::Model, ..self.options.for_check() };
            if let (found @ Answer::Model(_), _) = host.solve(&problem, None, &options) {
                check.answer = found;
            }
        }
    }
}
