//! The worker thread: reads a problem, solves it, and words the answer.

use std::sync::mpsc::Sender;
use std::time::Instant;

use super::arguments::Arguments;
use super::{Exit, Message, memory};
use crate::logic::Problem;
use crate::portfolio::{Answer, Event, Portfolio};
use crate::report::szs;
use crate::stop::Stop;
use crate::syntax::{InputError, Source, tptp};

pub fn work(arguments: &Arguments, stop: &Stop, sender: Sender<Message>) {
    // The receiver outlives this thread unless the process is ending anyway.
    let tell = |message| drop(sender.send(message));
    let (name, started) = (arguments.problem_name(), Instant::now());
    let problem = match read(arguments) {
        Ok((problem, warnings)) => {
            warnings
                .iter()
                .for_each(|warning| tell(Message::Remark(format!("warning: {warning}"))));
            problem
        }
        Err(error) => {
            tell(Message::Remark(format!("error: {error}")));
            return tell(Message::Finished(szs::refusal(&error, &name), Exit::BadInput));
        }
    };
    let reading = started.elapsed();

    let mut portfolio = Portfolio::new(&problem, &arguments.options, stop);
    let answer = portfolio.run(&mut |event| match event {
        Event::Position(position) => tell(Message::Position(position)),
        Event::Fault(fault) => tell(Message::Remark(format!("internal error: {fault}"))),
    });
    if arguments.stats {
        let mut counters = portfolio.counters();
        counters.insert("formulas", problem.formulas.len() as u64);
        counters.insert("microseconds reading", reading.as_micros() as u64);
        counters.insert("microseconds in all", started.elapsed().as_micros() as u64);
        counters.insert("peak memory in KiB", memory::peak_bytes() >> 10);
        counters
            .iter()
            .for_each(|(name, count)| tell(Message::Remark(format!("% {name}: {count}"))));
    }
    let exit = if matches!(answer, Answer::None(_)) { Exit::NoAnswer } else { Exit::Answer };
    tell(Message::Finished(szs::answer(&problem, &answer, &name, arguments.output), exit));
}

fn read(arguments: &Arguments) -> Result<(Problem, Vec<InputError>), InputError> {
    let source =
        arguments.file().map_or_else(Source::from_stdin, |path| Source::from_file(path))?;
    tptp::read(&source, &arguments.include_dirs())
}
