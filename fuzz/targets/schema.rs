//! A schema, and a program that is checked against it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gul_fuzz::type_check(bytes));
