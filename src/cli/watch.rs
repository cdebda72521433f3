//! The main thread: enforces the limits, heeds signals, shows progress, and writes what the worker
//! sends.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::arguments::Arguments;
use super::signals::Signals;
use super::{Exit, Message, memory, streams};
use crate::answer::NoAnswer;
use crate::report;
use crate::report::Format;
use crate::stop::Stop;
use crate::syntax::smtlib::print as smtlib;

/// How often the limits are looked at.
const TICK: Duration = Duration::from_millis(5);
/// How long a worker that is out of time has to send what it has.
const GRACE: Duration = Duration::from_millis(40);
/// After a signal it has less, since the process must be gone in 100 ms, and freeing memory takes long.
const GRACE_AFTER_SIGNAL: Duration = Duration::from_millis(10);
/// A run that is over by now shows no progress line.
const QUIET_START: Duration = Duration::from_millis(200);

pub struct Watch<'a> {
    arguments: &'a Arguments,
    stop: &'a Stop,
    signals: Signals,
    started: Instant,
    /// When the worker was told that time is up.
    stopped: Option<Instant>,
    progress: Option<ProgressBar>,
}

impl<'a> Watch<'a> {
    pub fn new(arguments: &'a Arguments, stop: &'a Stop) -> Self {
        let (signals, started) = (Signals::catch(), Instant::now());
        Watch { arguments, stop, signals, started, stopped: None, progress: None }
    }

    pub fn until_finished(mut self, messages: &Receiver<Message>) -> Exit {
        let mut position = String::from("reading");
        let mut next_look = TICK;
        let mut owed = Some(self.arguments.format(None));
        let mut provisional = None;
        // Set once standard output can take no more.
        let mut mute: Option<Exit> = None;
        let reason = loop {
            let message = messages.recv_timeout(next_look.saturating_sub(self.started.elapsed()));
            if !matches!(message, Ok(Message::Position(_)) | Err(RecvTimeoutError::Timeout)) {
                self.clear_progress();
            }
            match (message, mute) {
                (Ok(Message::Finished(exit)), _) => {
                    return mute.map_or(exit, |ending| ending.max(exit));
                }
                (Ok(Message::Remark(remark)), _) => streams::remark(&remark),
                (_, Some(ending)) => return ending,
                (Ok(Message::Position(latest)), _) => position = latest,
                (Ok(Message::Owes(format)), _) => (owed, provisional) = (Some(format), None),
                (Ok(Message::Provisional(text)), _) => provisional = Some(text),
                (Ok(Message::Answer(text)), _) => {
                    (owed, mute) = (None, streams::write(&text).err())
                }
                (Ok(Message::Reply(text)), _) => mute = streams::write(&text).err(),
                (Err(RecvTimeoutError::Disconnected), _) => break NoAnswer::InternalError,
                (Err(RecvTimeoutError::Timeout), _) => {}
            }
            if self.started.elapsed() >= next_look {
                next_look = self.started.elapsed() + TICK;
                if let Some(reason) = self.reason_to_end() {
                    break reason;
                }
                if owed.is_some() {
                    self.show(&position);
                }
            }
        };
        self.clear_progress();
        let Some(format) = owed else { return Exit::NoAnswer };
        if let Some(text) = provisional {
            return streams::finish(&text, Exit::Answer);
        }
        if format == Format::SMTLIB {
            // The script ends here, so its own `get-info` will not be answered.
            streams::remark(&format!("(:reason-unknown {})", smtlib::reason_unknown(reason)));
        }
        streams::finish(
            &report::no_answer(reason, &self.arguments.problem_name(), format),
            Exit::NoAnswer,
        )
    }

    fn reason_to_end(&mut self) -> Option<NoAnswer> {
        if memory::peak_bytes() > self.arguments.options.settings.memory_bytes() {
            return Some(NoAnswer::Memory);
        }
        let is_late =
            self.arguments.time_limit().is_some_and(|limit| self.started.elapsed() >= limit);
        let reason = self.signals.received().or(is_late.then_some(NoAnswer::Stopped))?;
        if reason == NoAnswer::Stopped {
            self.stop.raise();
            let grace = if is_late { GRACE } else { GRACE_AFTER_SIGNAL };
            return (self.stopped.get_or_insert_with(Instant::now).elapsed() >= grace)
                .then_some(reason);
        }
        Some(reason)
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
}
