//! Up to three tables that may refer to each other.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gul_fuzz::load(&["A.csv", "b.csv", "c.tsv"], bytes));
