//! The main thread: enforces the limits, shows progress, and writes what the worker sends.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::arguments::Arguments;
use super::{Exit, Message, memory};
use crate::portfolio::NoAnswer;
use crate::report;
use crate::stop::Stop;

/// How often the limits are looked at.
const TICK: Duration = Duration::from_millis(5);
/// How long a worker that is out of time has to send its statistics.
const GRACE: Duration = Duration::from_millis(50);
/// A run that is over by now shows no progress line.
const QUIET_START: Duration = Duration::from_millis(200);

pub struct Watch<'a> {
    arguments: &'a Arguments,
    stop: &'a Stop,
    started: Instant,
    progress: Option<ProgressBar>,
    /// Whether writing to standard output has failed.
    is_mute: bool,
}

impl<'a> Watch<'a> {
    pub fn new(arguments: &'a Arguments, stop: &'a Stop) -> Self {
        Watch { arguments, stop, started: Instant::now(), progress: None, is_mute: false }
    }

    pub fn until_finished(mut self, messages: &Receiver<Message>) -> Exit {
        let mut position = String::from("reading");
        let mut next_look = TICK;
        let mut owed = Some(self.arguments.format(None));
        let reason = loop {
            match messages.recv_timeout(next_look.saturating_sub(self.started.elapsed())) {
                Ok(Message::Position(latest)) => position = latest,
                Ok(Message::Remark(remark)) => self.remark(&remark),
                Ok(Message::Owes(format)) => owed = Some(format),
                Ok(Message::Answer(text)) => {
                    owed = None;
                    self.write(&text);
                }
                Ok(Message::Reply(text)) => self.write(&text),
                Ok(Message::Finished(exit)) => {
                    return if self.is_mute { Exit::NoAnswer } else { exit };
                }
                Err(RecvTimeoutError::Disconnected) => break NoAnswer::InternalError,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if self.started.elapsed() >= next_look {
                next_look = self.started.elapsed() + TICK;
                if let Some(reason) = self.exceeded_limit() {
                    break reason;
                }
                if owed.is_some() {
                    self.show(&position);
                }
            }
        };
        if let Some(format) = owed {
            self.write(&report::no_answer(reason, &self.arguments.problem_name(), format));
        }
        Exit::NoAnswer
    }

    fn exceeded_limit(&self) -> Option<NoAnswer> {
        if memory::peak_bytes() > self.arguments.options.settings.memory_bytes() {
            return Some(NoAnswer::Memory);
        }
        let overdue = self.started.elapsed().checked_sub(self.arguments.time_limit()?)?;
        self.stop.raise();
        (overdue >= GRACE).then_some(NoAnswer::Stopped)
    }

    fn show(&mut self, position: &str) {
        let elapsed = self.started.elapsed();
        if elapsed >= QUIET_START && io::stderr().is_terminal() {
            let progress = self.progress.get_or_insert_with(ProgressBar::new_spinner);
            progress.set_message(format!("{:.1} s, {position}", elapsed.as_secs_f64()));
        }
    }

    fn clear_progress(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.finish_and_clear();
        }
    }

    fn remark(&mut self, remark: &str) {
        self.clear_progress();
        // With standard error gone there is nowhere left to complain.
        let _ = writeln!(io::stderr(), "{remark}");
    }

    fn write(&mut self, text: &str) {
        self.clear_progress();
        let mut stdout = io::stdout().lock();
        if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.remark(&format!("error: cannot write the answer: {error}"));
            self.is_mute = true;
        }
    }
}
