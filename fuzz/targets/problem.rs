//! A problem in either language is read, searched for a moment, and its answer printed.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| finitary::fuzz::problem(bytes));
