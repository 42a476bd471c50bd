//! The blocks of a database. They get right checksums, or no input would reach the decoder.

#![no_main]

use std::collections::BTreeMap;

use rusqlite::Connection;
use twox_hash::XxHash3_64;

const START: &str = "PRAGMA application_id = 0x47756c44; PRAGMA user_version = 1;
    CREATE TABLE blocks (key INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, data BLOB NOT NULL)";

/// Spreads a byte over the kind, name, range and part of a key.
fn key(byte: u8) -> i64 {
    let bits = i64::from(byte);
    (bits >> 4 & 7).max(1) << 60 | (bits & 3) << 36 | (bits >> 2 & 1) << 16 | bits >> 3 & 1
}

/// A file with a block for each piece of `bytes`, whose first byte gives the key.
fn file(bytes: &[u8]) -> rusqlite::Result<Vec<u8>> {
    let pieces = bytes.split(|&byte| byte == gul_fuzz::FORM_FEED).filter_map(<[u8]>::split_first);
    let blocks: BTreeMap<_, _> = pieces.map(|(&first, data)| (key(first), data)).collect();
    let mut connection = Connection::open_in_memory()?;
    connection.execute_batch(START)?;
    let insert = |key: i64, data: &[u8]| {
        let checksum = XxHash3_64::oneshot_with_seed(key as u64, data) as i64;
        let inserted =
            connection.execute("INSERT INTO blocks VALUES (?, ?, ?)", (key, checksum, data));
        inserted.map(|_| checksum)
    };
    let mut sum = 0i64;
    for (&key, data) in &blocks {
        sum = sum.wrapping_add(insert(key, data)?);
    }
    let count = blocks.len() as u64;
    insert(0, &[&1u32.to_le_bytes()[..], &count.to_le_bytes(), &sum.to_le_bytes()].concat())?;
    Ok(connection.serialize("main")?.to_vec())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    gul_fuzz::load(&["a.guldb"], &file(bytes).expect("SQLite works in memory"))
});
