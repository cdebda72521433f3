//! A problem, a line `---`, and a solution in any format are read as `finitary check` reads them.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| finitary::fuzz::solution(text));
