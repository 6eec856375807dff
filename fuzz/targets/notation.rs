#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wlog::fuzzing::notation(bytes));
