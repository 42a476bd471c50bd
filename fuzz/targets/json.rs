//! JSON documents and JSON Lines.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gul_fuzz::load(&["a.json", "b.jsonl"], bytes));
