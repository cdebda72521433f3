//! The answer that a search still owes, and what is printed in its place if the run is cut off.
//!
//! A saturation has its status printed at once. What is owed after that is the rest of the answer.

use std::time::{Duration, Instant};

use super::console::{self, Exit, Fallback};
use crate::answer::proof::Refutation;
use crate::answer::{Answer, NoAnswer};
use crate::logic::Problem;
use crate::report::{self, Format};
use crate::session::NO_FINITE_MODEL;
use crate::syntax::smtlib::print as smtlib;

/// A run that goes on for this long without finite models to look for says so on standard error.
const LONGEST_SILENCE: Duration = Duration::from_secs(1);

pub struct Owed {
    name: String,
    format: Format,
    /// The start of the answer, which has been printed.
    printed: String,
    /// The rest of it, once the problem is known to be satisfiable.
    rest: Option<String>,
    /// Says that no finite model exists, and why.
    comment: Option<String>,
    /// Since when the user has not been told of the comment.
    silent_since: Option<Instant>,
    is_refuted: bool,
}

impl Owed {
    /// If the run is cut off from now on, it says why it has no answer.
    pub fn new(name: &str, format: Format) -> Owed {
        let owed = Owed::silent(name, format);
        console::owe(|reason| owed.fallback(reason));
        owed
    }

    /// The reply to a question about the model, while the finders look for one.
    pub fn model(name: &str, format: Format) -> Owed {
        let rest = Some(format!("(error \"{NO_FINITE_MODEL}\")\n"));
        let owed = Owed { rest, ..Owed::silent(name, format) };
        console::owe(|reason| owed.fallback(reason));
        owed
    }

    fn silent(name: &str, format: Format) -> Owed {
        let (printed, rest, comment, silent_since, is_refuted) = Default::default();
        Owed { name: name.into(), format, printed, rest, comment, silent_since, is_refuted }
    }

    fn fallback(&self, reason: NoAnswer) -> Fallback {
        let (text, exit) = match &self.rest {
            Some(rest) => (rest.clone(), Exit::Answer),
            None => (report::no_answer(reason, &self.name, self.format), Exit::NoAnswer),
        };
        let mut stderr = String::new();
        if self.format == Format::SMTLIB && exit == Exit::NoAnswer {
            // A script that is cut off gets no reply to its own `get-info`, so this is said unasked.
            stderr = format!("(:reason-unknown {})\n", smtlib::reason_unknown(reason));
        }
        stderr.extend(self.remark().map(|remark| remark + "\n"));
        Fallback { stdout: self.with_comment(text), stderr, exit }
    }

    /// Makes sure that a refutation is printed, however long its evidence takes to find or to word.
    pub fn secure_refutation(
        &mut self,
        problem: &Problem,
        refutation: Refutation,
        wants_proof: bool,
    ) {
        self.is_refuted = true;
        let fall_back_on = |text: String| {
            console::owe(|_| Fallback {
                stdout: text.clone(),
                stderr: String::new(),
                exit: Exit::Answer,
            });
        };
        fall_back_on(report::refuted(problem, &self.name, self.format));
        if wants_proof {
            fall_back_on(report::answer(
                problem,
                &Answer::Refuted(refutation),
                &self.name,
                self.format,
            ));
        }
    }

    /// Prints the status of `saturated`, and owes the rest of it unless a finite model is found.
    pub fn announce(&mut self, problem: &Problem, saturated: &Answer) {
        self.printed = report::satisfiable(problem, &self.name, self.format);
        let whole = report::answer(problem, saturated, &self.name, self.format);
        self.rest = Some(self.unprinted(&whole).into());
        console::begin_answer(&self.printed, |reason| self.fallback(reason));
    }

    pub fn rule_out_finite_models(&mut self, why: &str) {
        if self.comment.is_none() && !self.is_refuted {
            self.comment = Some(format!("No finite model exists: {why}."));
            self.silent_since = Some(Instant::now());
            console::owe(|reason| self.fallback(reason));
        }
    }

    /// To be called now and then. The status comes first on standard output, so the comment waits there.
    pub fn break_silence(&mut self) {
        let is_due = |since: &mut Instant| since.elapsed() >= LONGEST_SILENCE;
        if self.format.has_status_line()
            && self.silent_since.take_if(is_due).is_some()
            && let Some(comment) = self.comment.as_ref().filter(|_| !self.is_refuted)
        {
            console::remark(&format!("% {comment}"));
        }
    }

    /// What remains to be printed of the whole `answer`.
    pub fn rest(&self, answer: &str) -> String {
        self.with_comment(self.unprinted(answer).into())
    }

    /// The comment for standard error, in a format that has no place for it.
    pub fn remark(&self) -> Option<String> {
        let mark = if self.format.dialect().is_some() { ';' } else { '%' };
        let comment =
            self.comment.as_ref().filter(|_| !self.is_refuted && !self.format.has_status_line());
        comment.map(|comment| format!("{mark} {comment}"))
    }

    fn unprinted<'t>(&self, answer: &'t str) -> &'t str {
        answer.strip_prefix(&self.printed).unwrap_or(answer)
    }

    fn with_comment(&self, text: String) -> String {
        match &self.comment {
            Some(comment) if !self.is_refuted && self.format.has_status_line() => {
                format!("{text}% {comment}\n")
            }
            _ => text,
        }
    }
}
