//! The memory and CPU time that this process has used, and the system's limits on them.

use std::sync::OnceLock;
use std::time::Duration;

/// The most memory that has been resident at once, over all threads.
pub fn peak_bytes() -> u64 {
    peak_from_proc().unwrap_or_else(peak_from_rusage)
}

fn peak_from_proc() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = line.trim_end_matches("kB").trim().parse().ok()?;
    Some(kibibytes << 10)
}

/// On Linux this figure starts at the peak of the parent process. So it counts only once it has
/// grown beyond its first reading, and is 0 until then.
fn peak_from_rusage() -> u64 {
    static FIRST_READING: OnceLock<u64> = OnceLock::new();
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let peak = usage().ru_maxrss as u64 * unit;
    let first = *FIRST_READING.get_or_init(|| peak);
    if cfg!(target_os = "linux") && peak == first { 0 } else { peak }
}

/// The user and system time of all threads.
pub fn cpu_time() -> Duration {
    let duration = |time: libc::timeval| {
        Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64)
    };
    let usage = usage();
    duration(usage.ru_utime) + duration(usage.ru_stime)
}

fn usage() -> libc::rusage {
    // SAFETY: `rusage` holds only integers, and is valid for writing.
    unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    }
}

/// What `ulimit -t` allows.
pub fn system_cpu_limit() -> Option<Duration> {
    // SAFETY: `limit` is valid for writing.
    soft_limit(|limit| unsafe { libc::getrlimit(libc::RLIMIT_CPU, limit) }).map(Duration::from_secs)
}

/// What `ulimit -v` allows, in bytes.
pub fn system_memory_limit() -> Option<u64> {
    // SAFETY: `limit` is valid for writing.
    soft_limit(|limit| unsafe { libc::getrlimit(libc::RLIMIT_AS, limit) })
}

/// Takes a closure because the type of a resource differs between C libraries.
fn soft_limit(read: impl FnOnce(&mut libc::rlimit) -> libc::c_int) -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    let is_limited = read(&mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY;
    is_limited.then_some(limit.rlim_cur as _)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_is_known_without_proc() {
        peak_from_rusage();
        let size = usage().ru_maxrss as usize * 1024 + (32 << 20);
        let size = if cfg!(target_os = "linux") { size } else { 32 << 20 };
        let block = std::hint::black_box(vec![1_u8; size]);
        let peak = peak_from_rusage();
        assert!(peak >= block.len() as u64 && peak < 100 * block.len() as u64, "{peak}");
    }
}
