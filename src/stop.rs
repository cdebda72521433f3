//! Cancellation. Every long loop looks at a [`Stop`] flag and unwinds with [`Stopped`].

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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

    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_raised() { Err(Stopped) } else { Ok(()) }
    }
}
