//! Standard output and error, and the end of the process.
//!
//! The worker thread prints, and may block while it does. It also says in advance what is to be
//! printed if the run is cut off. Any thread can then call [`cut_off`], which neither allocates nor
//! waits for a reader that has stopped reading.
//!
//! An answer is printed once, and is not cut short while its reader takes it. Nothing allocates
//! while the state is locked, since a failed allocation needs the lock to report itself.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use libc::{STDERR_FILENO as STDERR, STDOUT_FILENO as STDOUT};

use crate::answer::NoAnswer;
use crate::session::{Channel, Stream};

/// A run that is cut off gives up on a reader that has taken nothing for this long.
const PATIENCE: Duration = Duration::from_millis(250);

/// So many bytes are written at a time, so that a long write is seen to advance.
const CHUNK: usize = 16 << 10;

/// A stream that is ready takes this many bytes without blocking, on every POSIX system.
const READY_BYTES: usize = 512;

const ERASE_LINE: &str = "\r\x1b[K";

/// Why3's drivers recognise the words "memory allocation of".
const OUT_OF_MEMORY: &str = "error: out of memory: a memory allocation of this process failed\n";

const CUT_SHORT: &str = "error: the run ended while its output was not being read\n";

/// The reasons for which a run can be cut off.
const REASONS: [NoAnswer; 5] = [
    NoAnswer::Stopped,
    NoAnswer::Memory,
    NoAnswer::Terminated,
    NoAnswer::Interrupted,
    NoAnswer::InternalError,
];

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Answer = 0,
    NoAnswer = 1,
    BadInput = 2,
}

/// What a run that is cut off prints, in whole lines, and how it exits.
pub struct Fallback {
    pub stdout: String,
    pub stderr: String,
    pub exit: Exit,
}

enum Destination {
    Standard(RawFd),
    File(File),
}

impl Destination {
    fn descriptor(&self) -> RawFd {
        match self {
            Destination::Standard(descriptor) => *descriptor,
            Destination::File(file) => file.as_raw_fd(),
        }
    }
}

struct ConsoleState {
    /// Standard output and error, unless an SMT-LIB script has chosen other channels.
    regular: Destination,
    diagnostic: Destination,
    /// One for each of [`REASONS`] while an answer is owed, and otherwise none.
    fallbacks: Vec<(NoAnswer, Fallback)>,
    /// Whether the reader of standard output has gone.
    is_unread: bool,
    shows_progress: bool,
    /// The exit status, once the last of the output is being printed.
    conclusion: Option<Exit>,
}

static STATE: Mutex<ConsoleState> = Mutex::new(ConsoleState {
    regular: Destination::Standard(STDOUT),
    diagnostic: Destination::Standard(STDERR),
    fallbacks: Vec::new(),
    is_unread: false,
    shows_progress: false,
    conclusion: None,
});

/// Set by the one thread that ends the process.
static IS_ENDING: AtomicBool = AtomicBool::new(false);

static BYTES_WRITTEN: AtomicUsize = AtomicUsize::new(0);

/// Sends what is printed, or what is remarked, to `channel` from now on.
pub fn redirect(stream: Stream, channel: Channel) -> io::Result<()> {
    let destination = match channel {
        Channel::Stdout => Destination::Standard(STDOUT),
        Channel::Stderr => Destination::Standard(STDERR),
        Channel::File(path) => {
            Destination::File(File::options().append(true).create(true).open(path)?)
        }
    };
    match stream {
        Stream::Regular => lock().regular = destination,
        Stream::Diagnostic => lock().diagnostic = destination,
    }
    Ok(())
}

/// Says that an answer is owed, and what stands in for it if the run is cut off.
pub fn owe(fallback: impl Fn(NoAnswer) -> Fallback) {
    let fallbacks = REASONS.map(|reason| (reason, fallback(reason))).into();
    lock().fallbacks = fallbacks;
}

/// Prints the start of the answer, and says in the same moment what stands in for the rest.
pub fn begin_answer(text: &str, fallback: impl Fn(NoAnswer) -> Fallback) {
    let fallbacks = REASONS.map(|reason| (reason, fallback(reason))).into();
    let mut state = lock();
    state.fallbacks = fallbacks;
    print_locked(state, text);
}

/// Prints the answer that was owed.
pub fn answer(text: &str) {
    let mut state = lock();
    state.fallbacks.clear();
    print_locked(state, text);
}

/// Prints the last of the output, which settles all that was owed, and ends the process.
pub fn conclude(text: &str, exit: Exit) -> ! {
    let mut state = lock();
    state.fallbacks.clear();
    state.conclusion = Some(exit);
    print_locked(state, text);
    finish(exit)
}

/// Prints anything else on standard output.
pub fn print(text: &str) {
    print_locked(lock(), text);
}

/// A closed pipe is no error. Any other failure, such as a full disk, is reported.
fn print_locked(mut state: MutexGuard<ConsoleState>, text: &str) {
    if state.is_unread {
        return;
    }
    state.erase_progress();
    match write_blocking(state.regular.descriptor(), text) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => state.is_unread = true,
        Err(error) => {
            let exit = state.conclusion.unwrap_or(Exit::NoAnswer).max(Exit::NoAnswer);
            state.conclusion = Some(exit);
            drop(state);
            remark(&format!("error: cannot write the answer: {error}"));
            finish(exit);
        }
    }
}

/// Prints a line on standard error.
pub fn remark(text: &str) {
    let line = format!("{text}\n");
    let comment: String = text.lines().map(|line| format!("; {line}\n")).collect();
    let mut state = lock();
    state.erase_progress();
    let stream = state.diagnostic.descriptor();
    // Among the replies to a script, it must not be taken for one.
    let line = if stream == state.regular.descriptor() { &comment } else { &line };
    // With standard error gone there is nowhere left to complain.
    let _ = write_blocking(stream, line);
}

/// Shows one line on a terminal while an answer is owed, until anything else is printed. It never blocks.
pub fn show_progress(text: &str) {
    let is_dumb = std::env::var_os("TERM").is_none_or(|terminal| terminal == "dumb");
    if is_dumb || !io::stderr().is_terminal() {
        return;
    }
    // A line that wraps could not be erased.
    let line = format!("{ERASE_LINE}{text:.72}");
    if let Ok(mut state) = STATE.try_lock()
        && !state.fallbacks.is_empty()
    {
        state.shows_progress |= write_within(STDERR, &line, Duration::ZERO);
    }
}

/// Ends the process quietly if the reader of standard output has gone. It never blocks.
pub fn finish_if_unread() {
    let Ok(state) = STATE.try_lock() else { return };
    let (is_unread, conclusion) = (state.is_unread, state.conclusion);
    drop(state);
    if is_unread {
        finish(conclusion.unwrap_or(Exit::Answer));
    }
}

fn finish(exit: Exit) -> ! {
    claim_the_end();
    std::process::exit(exit as i32)
}

/// Ends the run at once, with the fallback for `reason` if an answer is owed.
pub fn cut_off(reason: NoAnswer) -> ! {
    debug_assert!(REASONS.contains(&reason));
    claim_the_end();
    let exit = match lock_unless_stalled() {
        Some(mut state) => state.print_fallback(reason),
        None => {
            write_within(STDERR, CUT_SHORT, Duration::ZERO);
            Exit::NoAnswer
        }
    };
    // SAFETY: it only ends the process. Unlike `exit`, it runs no handler that might allocate.
    unsafe { libc::_exit(exit as i32) }
}

impl ConsoleState {
    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            write_within(STDERR, ERASE_LINE, PATIENCE);
        }
    }

    fn print_fallback(&mut self, reason: NoAnswer) -> Exit {
        self.erase_progress();
        if let Some(exit) = self.conclusion {
            return exit;
        }
        let Some((_, fallback)) = self.fallbacks.iter().find(|(cause, _)| *cause == reason) else {
            if reason == NoAnswer::Memory {
                write_within(STDERR, OUT_OF_MEMORY, PATIENCE);
            }
            return Exit::NoAnswer;
        };
        if write_within(self.regular.descriptor(), &fallback.stdout, PATIENCE) {
            // Why3 merges the two streams, and heeds a reason only after its `unknown`.
            write_within(STDERR, &fallback.stderr, PATIENCE);
            return fallback.exit;
        }
        write_within(STDERR, CUT_SHORT, Duration::ZERO);
        Exit::NoAnswer
    }
}

/// Locks the state. Once another thread is ending the process, it never returns.
fn lock() -> MutexGuard<'static, ConsoleState> {
    let state = STATE.lock().unwrap_or_else(PoisonError::into_inner);
    if IS_ENDING.load(Ordering::SeqCst) {
        drop(state);
        wait_for_the_end();
    }
    state
}

/// Waits for the write that is under way, for as long as it advances.
fn lock_unless_stalled() -> Option<MutexGuard<'static, ConsoleState>> {
    let mut written = BYTES_WRITTEN.load(Ordering::Relaxed);
    let mut last_advance = Instant::now();
    while last_advance.elapsed() < PATIENCE {
        if let Ok(state) = STATE.try_lock() {
            return Some(state);
        }
        std::thread::sleep(Duration::from_millis(1));
        if written != BYTES_WRITTEN.load(Ordering::Relaxed) {
            written = BYTES_WRITTEN.load(Ordering::Relaxed);
            last_advance = Instant::now();
        }
    }
    None
}

/// Returns only in the first thread that calls it.
fn claim_the_end() {
    if IS_ENDING.swap(true, Ordering::SeqCst) {
        wait_for_the_end();
    }
}

fn wait_for_the_end() -> ! {
    loop {
        std::thread::sleep(Duration::from_secs(1));
    }
}

fn write_blocking(stream: RawFd, text: &str) -> io::Result<()> {
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        match write_once(stream, &rest[..rest.len().min(CHUNK)]) {
            Ok(count) => rest = &rest[count..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                is_ready(stream, PATIENCE);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Returns whether all of `text` was written, without ever waiting longer than `patience`.
fn write_within(stream: RawFd, text: &str, patience: Duration) -> bool {
    let mut rest = text.as_bytes();
    while !rest.is_empty() && is_ready(stream, patience) {
        match write_once(stream, &rest[..rest.len().min(READY_BYTES)]) {
            Ok(count) => rest = &rest[count..],
            Err(_) => break,
        }
    }
    rest.is_empty()
}

fn write_once(stream: RawFd, bytes: &[u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length are those of one slice.
    let result = unsafe { libc::write(stream, bytes.as_ptr().cast(), bytes.len()) };
    let count = usize::try_from(result).map_err(|_| io::Error::last_os_error())?;
    BYTES_WRITTEN.fetch_add(count, Ordering::Relaxed);
    Ok(count)
}

/// Whether a write would return at once, with success or with an error.
fn is_ready(stream: RawFd, patience: Duration) -> bool {
    let mut request = libc::pollfd { fd: stream, events: libc::POLLOUT, revents: 0 };
    // SAFETY: it passes one valid request.
    unsafe { libc::poll(&mut request, 1, patience.as_millis() as i32) > 0 }
}
