//! Runs a piece of work on a thread of its own, while the main thread enforces the limits, heeds
//! signals and shows progress.
//!
//! The main thread never waits for the worker or for a stream, so a limit holds in every phase.

use std::convert::Infallible;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{io, thread};

use super::signals::Signals;
use super::{console, resources};
use crate::answer::NoAnswer;
use crate::stop::Stop;

/// How often the limits are looked at.
const TICK: Duration = Duration::from_millis(5);
/// How long a worker that is out of time has to print what it has.
const GRACE: Duration = Duration::from_millis(40);
/// After a signal it has less, since the process must be gone in 100 ms, and freeing memory takes long.
const GRACE_AFTER_SIGNAL: Duration = Duration::from_millis(10);
/// At a CPU limit the process may be killed without warning. So it stops while each of its threads
/// can still run for this long.
const CPU_RESERVE: Duration = Duration::from_millis(80);
/// A run that is over by now shows no progress line.
const QUIET_START: Duration = Duration::from_millis(200);
/// How often the progress line is drawn.
const REDRAW: Duration = Duration::from_millis(100);
/// As much as a main thread usually has.
const WORKER_STACK: usize = 8 << 20;

/// What the worker is doing, for the progress line.
static POSITION: Mutex<String> = Mutex::new(String::new());

#[derive(Default)]
pub struct Limits {
    pub wall_clock: Option<Duration>,
    /// For all threads together. The system's limit holds as well.
    pub cpu: Option<Duration>,
    pub resident_bytes: Option<u64>,
    /// How many threads search at once.
    pub threads: usize,
}

impl Limits {
    /// The CPU time after which the worker is told to stop.
    fn cpu_budget(&self) -> Option<Duration> {
        let limit = [self.cpu, resources::system_cpu_limit()].into_iter().flatten().min()?;
        let reserve = CPU_RESERVE * self.threads.clamp(1, 1024) as u32;
        Some(limit - reserve.min(limit / 2))
    }
}

pub fn set_position(position: String) {
    if let Ok(mut shown) = POSITION.lock() {
        *shown = position;
    }
}

/// Runs `work`, which ends the process with [`console::conclude`] unless it is cut off first.
pub fn run(limits: &Limits, work: impl FnOnce(&Stop) -> Infallible + Send) -> ! {
    report_failed_mappings();
    set_position("reading".into());
    let stop = Stop::default();
    let watch = Watchdog {
        limits,
        cpu_budget: limits.cpu_budget(),
        stop: &stop,
        signals: Signals::catch(),
        started: Instant::now(),
        stopped: None,
    };
    let worker = || {
        let Err(_panic) = panic::catch_unwind(AssertUnwindSafe(|| work(&stop)));
        console::cut_off(NoAnswer::InternalError)
    };
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped::<_, ()>(scope, worker) {
            Ok(_) => watch.until_the_end(),
            Err(_) => console::cut_off(NoAnswer::Memory),
        }
    })
}

/// Stacks do not come from the allocator. The libraries that map them panic when that fails.
fn report_failed_mappings() {
    let no_memory = io::Error::from_raw_os_error(libc::ENOMEM).to_string();
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let message = info.payload().downcast_ref::<String>().map_or("", String::as_str);
        if message.contains(&no_memory) || message.starts_with("failed to spawn thread") {
            console::cut_off(NoAnswer::Memory);
        }
        usual_hook(info);
    }));
}

struct Watchdog<'a> {
    limits: &'a Limits,
    cpu_budget: Option<Duration>,
    stop: &'a Stop,
    signals: Signals,
    started: Instant,
    /// When the worker was told that time is up.
    stopped: Option<Instant>,
}

impl Watchdog<'_> {
    fn until_the_end(mut self) -> ! {
        let mut next_drawing = QUIET_START;
        loop {
            thread::sleep(TICK);
            console::finish_if_unread();
            if let Some(reason) = self.reason_to_end() {
                console::cut_off(reason);
            }
            let elapsed = self.started.elapsed();
            if elapsed >= next_drawing
                && let Ok(position) = POSITION.try_lock()
            {
                console::show_progress(&format!("{:.1} s, {position}", elapsed.as_secs_f64()));
                next_drawing = elapsed + REDRAW;
            }
        }
    }

    fn reason_to_end(&mut self) -> Option<NoAnswer> {
        if self.limits.resident_bytes.is_some_and(|limit| resources::peak_bytes() > limit) {
            return Some(NoAnswer::Memory);
        }
        let grace = match self.signals.received() {
            Some(NoAnswer::Stopped) => GRACE_AFTER_SIGNAL,
            Some(reason) => return Some(reason),
            None if self.is_out_of_time() => GRACE,
            None => return None,
        };
        self.stop.raise();
        let stopped = self.stopped.get_or_insert_with(Instant::now);
        (stopped.elapsed() >= grace).then_some(NoAnswer::Stopped)
    }

    fn is_out_of_time(&self) -> bool {
        self.limits.wall_clock.is_some_and(|limit| self.started.elapsed() >= limit)
            || self.cpu_budget.is_some_and(|budget| resources::cpu_time() >= budget)
    }
}
