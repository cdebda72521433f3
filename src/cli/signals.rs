//! The signals by which users and harnesses end a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use signal_hook::consts::{SIGALRM, SIGINT, SIGTERM, SIGXCPU};

use crate::answer::NoAnswer;

const MEANINGS: [(i32, NoAnswer); 4] = [
    (SIGXCPU, NoAnswer::Stopped),
    (SIGALRM, NoAnswer::Stopped),
    (SIGTERM, NoAnswer::Terminated),
    (SIGINT, NoAnswer::Interrupted),
];

/// The number of the latest signal, or 0.
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    pub fn catch() -> Signals {
        let latest = Arc::new(AtomicUsize::new(0));
        for (signal, _) in MEANINGS {
            // A signal that cannot be caught keeps its default, which also ends the run.
            let _ = signal_hook::flag::register_usize(signal, latest.clone(), signal as usize);
        }
        Signals(latest)
    }

    pub fn received(&self) -> Option<NoAnswer> {
        let latest = self.0.load(Ordering::Relaxed);
        MEANINGS.iter().find(|(signal, _)| *signal as usize == latest).map(|&(_, meaning)| meaning)
    }
}
