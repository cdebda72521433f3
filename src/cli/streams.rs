//! Standard output and error. A closed pipe ends the process quietly, and a full disk loudly.

use std::io::{self, Write};

use super::Exit;

pub fn remark(text: &str) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes and flushes `text`. If nothing more can be written, returns how the process should end.
pub fn write(text: &str) -> Result<(), Exit> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Exit::Answer;
        }
        remark(&format!("error: cannot write the answer: {error}"));
        Exit::NoAnswer
    })
}

/// Writes the last of the output, and returns the exit status.
pub fn finish(text: &str, exit: Exit) -> Exit {
    write(text).map_or_else(|ending| ending.max(exit), |()| exit)
}
