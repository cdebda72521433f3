//! How much memory this process holds.

/// The most that has been resident at once, or 0 where the system does not say.
pub fn peak_bytes() -> u64 {
    // Linux lets `getrusage` inherit the peak of the parent process, so ask it another way.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = line.and_then(|line| line.trim_end_matches("kB").trim().parse::<u64>().ok());
    kibibytes.unwrap_or(0) << 10
}
