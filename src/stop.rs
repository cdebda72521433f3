//! Cancellation. Every long loop looks at a [`Stop`] flag and unwinds with [`Stopped`].

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often a timer looks at the clock.
const TICK: Duration = Duration::from_millis(5);

/// A flag that any clone may raise, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

/// The work was abandoned because its [`Stop`] flag was raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work`, and raises the flag if it outlasts `limit` or `is_cancelled` says so.
    pub fn with_timer<T>(
        &self,
        limit: Option<Duration>,
        is_cancelled: impl Fn() -> bool + Send,
        work: impl FnOnce() -> T,
    ) -> T {
        let started = Instant::now();
        std::thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if is_cancelled() || limit.is_some_and(|limit| started.elapsed() >= limit) {
                        return self.raise();
                    }
                }
            });
            work()
        })
    }

    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_raised() { Err(Stopped) } else { Ok(()) }
    }
}
