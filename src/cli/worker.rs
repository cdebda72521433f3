//! The worker thread: reads a problem or holds a session, solves, and prints the answers.

use std::io::{self, BufRead};
use std::time::Instant;

use super::arguments::Arguments;
use super::console::{self, Exit};
use super::input::Input;
use super::owed::Owed;
use super::{resources, watch};
use crate::answer::{Answer, UncheckedModel};
use crate::diagnosis;
use crate::logic::Problem;
use crate::options::ModelKind;
use crate::portfolio::{Event, Portfolio};
use crate::report::{self, Format};
use crate::session::{Channel, CheckOptions, Host, Purpose, Session, Stream};
use crate::stop::Stop;
use crate::syntax::smtlib::print::Dialect;
use crate::syntax::smtlib::{Context, Script};
use crate::syntax::{ErrorKind, InputError, Source, tptp};

struct Worker<'a> {
    arguments: &'a Arguments,
    stop: &'a Stop,
    started: Instant,
    /// What SZS lines call the problem.
    name: String,
    format: Format,
    owed: Owed,
}

/// Solves the problem that the arguments name, and ends the process.
pub fn solve(mut arguments: Arguments) -> ! {
    Owed::new(&arguments.problem_name(), arguments.format(None));
    if let Some(bytes) = resources::system_memory_limit() {
        // The searches plan their sizes by this figure, and a failed allocation would end them all.
        let limit = &mut arguments.search.memory_limit;
        *limit = (*limit).min(bytes >> 20);
    }
    watch::run(&arguments.limits(), |stop| work(&arguments, stop))
}

fn work(arguments: &Arguments, stop: &Stop) -> ! {
    let started = Instant::now();
    let input = Input::open(arguments);
    let format = arguments.format(input.as_ref().ok().map(Input::syntax));
    let name = arguments.problem_name();
    let mut worker =
        Worker { arguments, stop, started, owed: Owed::new(&name, format), name, format };
    match input {
        Ok(Input::Tptp(source)) => worker.solve_tptp(&source),
        Ok(Input::Smtlib(script)) if arguments.enumeration.is_wanted() => {
            match Context::at_first_check(script) {
                Ok(context) => worker.enumerate(&context.problem),
                Err(error) => worker.refuse(&error),
            }
        }
        Ok(Input::Smtlib(script)) => worker.hold_session(script),
        Err(error) => worker.refuse(&error),
    }
}

impl Worker<'_> {
    fn refuse(&self, error: &InputError) -> ! {
        console::remark(&format!("error: {error}"));
        console::conclude(&report::refusal(error, &self.name, self.format), Exit::BadInput)
    }

    fn solve_tptp(&mut self, source: &Source) -> ! {
        let read =
            if self.arguments.options().proof { tptp::read_with_wording } else { tptp::read };
        let (problem, warnings) = match read(source, &self.arguments.include_dirs()) {
            Ok(read) => read,
            Err(error) => self.refuse(&error),
        };
        for warning in warnings {
            console::remark(&format!("warning: {warning}"));
        }
        if self.arguments.enumeration.is_wanted() {
            self.enumerate(&problem);
        }
        let options = self.arguments.options();
        let mut portfolio = Portfolio::new(&problem, &options, self.stop);
        let answer = self.run(&problem, &mut portfolio);
        let exit = if matches!(answer, Answer::None(_)) { Exit::NoAnswer } else { Exit::Answer };
        let text = report::answer(&problem, &answer, &self.name, self.format);
        let warning = diagnosis::warning(&problem, &answer, self.stop);
        self.conclude(&text, warning.map(|warning| format!("warning: {warning}")), exit)
    }

    fn conclude(&self, answer: &str, remark: Option<String>, exit: Exit) -> ! {
        let text = self.owed.rest(answer);
        let Some(remark) = remark.or(self.owed.remark()) else { console::conclude(&text, exit) };
        // A client that merges the streams finds the status first.
        console::answer(&text);
        console::remark(&remark);
        console::conclude("", exit)
    }

    fn enumerate(&mut self, problem: &Problem) -> ! {
        if problem.has_theories() || problem.is_weakened {
            let message = "only models without theories and polymorphism can be enumerated".into();
            let file = self.name.clone();
            self.refuse(&InputError { kind: ErrorKind::Inappropriate, file, place: None, message });
        }
        watch::set_position("enumerating".into());
        let (enumeration, options) = (&self.arguments.enumeration, self.arguments.options());
        let (name, format) = (&self.name, self.format);
        match enumeration.run(problem, &options.settings, name, format, &mut self.owed, self.stop) {
            Ok(remark) => {
                if let Some(remark) = remark {
                    console::remark(&remark);
                }
                console::conclude("", Exit::Answer)
            }
            Err(reason) => {
                let text = report::no_answer(reason, &self.name, self.format);
                self.conclude(&text, None, Exit::NoAnswer)
            }
        }
    }

    fn hold_session(&mut self, script: Script<impl BufRead>) -> ! {
        let name = self.name.clone();
        let mut session = Session::new(self.format, &name, self.stop);
        let summary = session.run(script, self);
        let exit = match (summary.has_bad_input, summary.is_unanswered) {
            (true, _) => Exit::BadInput,
            (_, true) => Exit::NoAnswer,
            _ => Exit::Answer,
        };
        console::conclude("", exit)
    }

    fn run(&mut self, problem: &Problem, portfolio: &mut Portfolio) -> Answer {
        let reading = self.started.elapsed();
        let answer = portfolio.run(&mut |event| match event {
            Event::Position(position) => {
                watch::set_position(position);
                self.owed.break_silence();
            }
            Event::Refuted(refutation) => {
                self.owed.secure_refutation(problem, refutation, self.arguments.options().proof);
            }
            Event::Saturated(saturation) => {
                self.owed.announce(problem, &Answer::Saturated(saturation))
            }
            Event::NoFiniteModel(why) => self.owed.rule_out_finite_models(&why),
            Event::Withheld(why) => console::remark(why),
            Event::Fault(fault) => console::remark(&format!("internal error: {fault}")),
        });
        if self.arguments.stats {
            let mut counters = portfolio.counters();
            counters.insert("formulas", problem.formulas.len() as u64);
            counters.insert("microseconds reading", reading.as_micros() as u64);
            counters.insert("microseconds in all", self.started.elapsed().as_micros() as u64);
            counters.insert("peak memory in KiB", resources::peak_bytes() >> 10);
            for (name, count) in counters {
                console::remark(&format!("% {name}: {count}"));
            }
        }
        answer
    }
}

impl Host for Worker<'_> {
    fn solve(
        &mut self,
        problem: &Problem,
        realization: Option<&Problem>,
        asked: &CheckOptions,
    ) -> (Answer, Option<UncheckedModel>) {
        let mut options = self.arguments.options();
        options.needs_plain_model = self.format.dialect() == Some(Dialect::Nunchaku);
        options.wants_small_numbers =
            asked.purpose != Purpose::Verdict && !options.needs_plain_model;
        options.accepts = match (asked.purpose, options.accepts) {
            // In a dialogue the finders need not carry on until a question calls for them.
            (Purpose::Verdict, ModelKind::PreferablyFinite) if self.format.dialect().is_some() => {
                ModelKind::Any
            }
            (Purpose::VerdictWithModel, ModelKind::PreferablyFinite) | (Purpose::Model, _) => {
                ModelKind::Finite
            }
            (_, accepted) => accepted,
        };
        self.owed = match asked.purpose {
            Purpose::Model => Owed::model(&self.name, self.format),
            _ => Owed::new(&self.name, self.format),
        };
        let settings = &mut options.settings;
        settings.seed = asked.seed.unwrap_or(settings.seed);
        settings.step_limit = settings.step_limit.into_iter().chain(asked.step_limit).min();
        // The time limit of one `check-sat` must not stop the next.
        let (whole_run, this_check) = (self.stop, Stop::default());
        let stop = if asked.time_limit.is_some() { &this_check } else { whole_run };
        let mut portfolio = Portfolio::new(problem, &options, stop).with_realization(realization);
        let mut run = || self.run(problem, &mut portfolio);
        let answer = match asked.time_limit {
            None => run(),
            limit => this_check.with_timer(limit, || whole_run.is_raised(), run),
        };
        if asked.purpose == Purpose::Model {
            // The reply that follows is the session's own.
            console::answer("");
        }
        let candidate = portfolio.take_candidate();
        if self.stop.is_raised() {
            // The little time that is left is better spent on the remaining replies.
            std::mem::forget(portfolio);
        }
        (answer, candidate)
    }

    fn answer(&mut self, text: String) {
        console::answer(&self.owed.rest(&text));
        if let Some(remark) = self.owed.remark() {
            console::remark(&remark);
        }
        if self.arguments.status_only {
            // A batch must not take this answer for the last if the rest of the script is cut off.
            self.owed = Owed::new(&self.name, self.format);
        }
    }

    fn reply(&mut self, text: String) {
        console::print(&text);
    }

    fn remark(&mut self, text: String) {
        console::remark(&text);
    }

    fn redirect(&mut self, stream: Stream, channel: Channel) -> io::Result<()> {
        console::redirect(stream, channel)
    }
}
