//! What a call of the library may spend, and how to call it off.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::options::Options;
use crate::stop::Stop;

/// Limits on a search. By default it has one thread, 4096 MiB, and all the time it needs.
///
/// ```
/// use finitary::{Answer, Cancel, Limits, Problem, Reason};
///
/// // Only infinite models satisfy this, so the search would go on for ever.
/// let problem = Problem::parse("fof(a, axiom, ! [X, Y] : (s(X) != zero & (s(X) = s(Y) => X = Y))).")?;
/// let cancel = Cancel::new();
/// let limits = Limits::new().cancel(&cancel);
/// let answer = std::thread::scope(|scope| {
///     scope.spawn(|| cancel.cancel());
///     problem.solve(&limits)
/// });
/// assert!(matches!(answer, Answer::Unknown(Reason::Cancelled)));
///
/// let small = problem.solve(&Limits::new().max_size(4));
/// assert!(matches!(small, Answer::Unknown(Reason::SizesExhausted)));
/// # Ok::<(), finitary::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    pub(super) time: Option<Duration>,
    mebibytes: Option<u64>,
    max_size: Option<u32>,
    threads: usize,
    cancel: Option<Cancel>,
}

/// Ends the searches that were given it or a clone of it, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Stop);

impl Cancel {
    /// A handle that has not been cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Cancels the searches that are running, and any later one.
    pub fn cancel(&self) {
        self.0.raise();
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Limits {
        Limits::default()
    }

    /// Gives up after this much wall-clock time.
    pub fn time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// Ends each search that would, by its own estimate, outgrow its part of this much memory.
    pub fn memory(self, mebibytes: u64) -> Limits {
        Limits { mebibytes: Some(mebibytes.min(1 << 40)), ..self }
    }

    /// Looks only for models with at most this many elements in each sort, and at least one.
    pub fn max_size(self, size: u32) -> Limits {
        Limits { max_size: Some(size.max(1)), ..self }
    }

    /// Searches on this many threads. With more than one, the model may differ from run to run.
    pub fn threads(self, threads: usize) -> Limits {
        Limits { threads, ..self }
    }

    /// Gives up once `cancel` says so.
    pub fn cancel(self, cancel: &Cancel) -> Limits {
        Limits { cancel: Some(cancel.clone()), ..self }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|cancel| cancel.0.is_raised())
    }

    pub(super) fn options(&self) -> Options {
        let mut options =
            Options { jobs: NonZeroUsize::new(self.threads.max(1)), ..Options::default() };
        options.settings.max_size = self.max_size;
        options.settings.memory_limit = self.mebibytes.unwrap_or(options.settings.memory_limit);
        options
    }
}
