//! The worker thread: reads a problem or holds a session, solves, and words the answers.

use std::io::BufRead;
use std::sync::mpsc::SyncSender;
use std::time::Instant;

use super::arguments::Arguments;
use super::input::Input;
use super::{Exit, Message, memory};
use crate::answer::Answer;
use crate::answer::model::Model;
use crate::answer::proof::Refutation;
use crate::logic::Problem;
use crate::portfolio::{Event, Portfolio};
use crate::report::{self, Format};
use crate::session::{Host, Session};
use crate::stop::Stop;
use crate::syntax::smtlib::{Context, Script};
use crate::syntax::{ErrorKind, InputError, Source, tptp};

struct Worker<'a> {
    arguments: &'a Arguments,
    stop: &'a Stop,
    sender: SyncSender<Message>,
    started: Instant,
    format: Format,
}

pub fn work(arguments: &Arguments, stop: &Stop, sender: SyncSender<Message>) {
    let started = Instant::now();
    let input = Input::open(arguments);
    let format = arguments.format(input.as_ref().ok().map(Input::syntax));
    let mut worker = Worker { arguments, stop, sender, started, format };
    worker.tell(Message::Owes(format));
    match input {
        Ok(Input::Tptp(source)) => worker.solve_tptp(&source),
        Ok(Input::Smtlib(script)) if arguments.census.is_wanted() => {
            match Context::at_first_check(script) {
                Ok(context) => worker.take_census(&context.problem),
                Err(error) => worker.refuse(&error),
            }
        }
        Ok(Input::Smtlib(script)) => worker.hold_session(script),
        Err(error) => worker.refuse(&error),
    }
}

impl Worker<'_> {
    fn tell(&self, message: Message) {
        // The receiver outlives this thread unless the process is ending anyway.
        drop(self.sender.send(message));
    }

    fn refuse(&self, error: &InputError) {
        self.tell(Message::Remark(format!("error: {error}")));
        self.tell(Message::Answer(report::refusal(
            error,
            &self.arguments.problem_name(),
            self.format,
        )));
        self.tell(Message::Finished(Exit::BadInput));
    }

    fn solve_tptp(&mut self, source: &Source) {
        let (problem, warnings) = match tptp::read(source, &self.arguments.include_dirs()) {
            Ok(read) => read,
            Err(error) => return self.refuse(&error),
        };
        for warning in warnings {
            self.tell(Message::Remark(format!("warning: {warning}")));
        }
        if self.arguments.census.is_wanted() {
            return self.take_census(&problem);
        }
        let mut portfolio = Portfolio::new(&problem, &self.arguments.options, self.stop);
        let answer = self.run(&problem, &mut portfolio);
        self.answer(report::answer(&problem, &answer, &self.arguments.problem_name(), self.format));
        let is_open = matches!(answer, Answer::None(_));
        self.tell(Message::Finished(if is_open { Exit::NoAnswer } else { Exit::Answer }));
    }

    fn take_census(&mut self, problem: &Problem) {
        let (name, format) = (self.arguments.problem_name(), self.format);
        if problem.has_theories() || problem.is_weakened {
            let message = "only models without theories and polymorphism can be enumerated".into();
            return self.refuse(&InputError {
                kind: ErrorKind::Inappropriate,
                file: name,
                place: None,
                message,
            });
        }
        self.tell(Message::Position("enumerating".into()));
        let Arguments { census, options, .. } = self.arguments;
        let print = &mut |text| self.tell(Message::Reply(text));
        match census.take(problem, &options.settings, (&name, format), self.stop, print) {
            Ok(remark) => remark.into_iter().for_each(|remark| self.tell(Message::Remark(remark))),
            Err(reason) => {
                self.answer(report::no_answer(reason, &name, format));
                return self.tell(Message::Finished(Exit::NoAnswer));
            }
        }
        self.tell(Message::Finished(Exit::Answer));
    }

    fn hold_session(&mut self, script: Script<impl BufRead>) {
        let name = self.arguments.problem_name();
        let mut session = Session::new(self.format, &name, self.stop);
        let summary = session.run(script, self);
        self.tell(Message::Finished(match (summary.has_bad_input, summary.is_unanswered) {
            (true, _) => Exit::BadInput,
            (_, true) => Exit::NoAnswer,
            _ => Exit::Answer,
        }));
    }

    /// Makes sure that a refutation is printed, however long its evidence takes to find or to word.
    fn secure(&self, problem: &Problem, refutation: Refutation) {
        let name = self.arguments.problem_name();
        self.tell(Message::Provisional(report::refuted(problem, &name, self.format)));
        if self.arguments.options.proof {
            let core = report::answer(problem, &Answer::Refuted(refutation), &name, self.format);
            self.tell(Message::Provisional(core));
        }
    }

    fn run(&self, problem: &Problem, portfolio: &mut Portfolio) -> Answer {
        let reading = self.started.elapsed();
        let answer = portfolio.run(&mut |event| match event {
            Event::Position(position) => self.tell(Message::Position(position)),
            Event::Refuted(refutation) => self.secure(problem, refutation),
            Event::Withheld(why) => self.tell(Message::Remark(why.into())),
            Event::Fault(fault) => self.tell(Message::Remark(format!("internal error: {fault}"))),
        });
        if self.arguments.stats {
            let mut counters = portfolio.counters();
            counters.insert("formulas", problem.formulas.len() as u64);
            counters.insert("microseconds reading", reading.as_micros() as u64);
            counters.insert("microseconds in all", self.started.elapsed().as_micros() as u64);
            counters.insert("peak memory in KiB", memory::peak_bytes() >> 10);
            for (name, count) in counters {
                self.tell(Message::Remark(format!("% {name}: {count}")));
            }
        }
        answer
    }
}

impl Host for Worker<'_> {
    fn solve(&mut self, problem: &Problem) -> (Answer, Option<Model>) {
        self.tell(Message::Owes(self.format));
        let mut portfolio = Portfolio::new(problem, &self.arguments.options, self.stop);
        let answer = self.run(problem, &mut portfolio);
        let candidate = portfolio.take_candidate();
        if self.stop.is_raised() {
            // The little time that is left is better spent on the remaining replies.
            std::mem::forget(portfolio);
        }
        (answer, candidate)
    }

    fn answer(&mut self, text: String) {
        self.tell(Message::Answer(text));
    }

    fn reply(&mut self, text: String) {
        self.tell(Message::Reply(text));
    }

    fn remark(&mut self, text: String) {
        self.tell(Message::Remark(text));
    }
}
