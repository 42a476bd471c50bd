//! Graphs as text.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gul_fuzz::load(&["g.gdm"], bytes));
