//! A file that is not as it was written is an error, never another graph and never a panic.

use std::fs;

use gul::{Database, Graph};

use crate::format::example;
use crate::support::*;

const NODES: i64 = 0x2000_0000_0000_0000;
const MEMBERS: i64 = 0x3000_0000_0000_0000;
const EDGES: i64 = 0x4000_0000_0000_0000;
const LINKS: i64 = 0x5000_0000_0000_0000;

#[test]
fn each_kind_of_wrong_file_has_its_message() {
    for bytes in [&b""[..], b"x", b"id,name\n1,Ann\n", &[0; 9000]] {
        Site::with_bytes(bytes).is_refused("not a Gul database");
    }
    Site::with_bytes(&VERSION_1[..VERSION_1.len() / 2]).is_refused("damaged");
    let cases = [
        ("PRAGMA user_version = 2", "format version 2"),
        ("PRAGMA user_version = 0", "damaged"),
        ("PRAGMA application_id = 0", "not one of Gul's"),
        ("DROP TABLE blocks", "damaged"),
        ("ALTER TABLE blocks RENAME TO b; CREATE VIEW blocks AS SELECT * FROM b", "damaged"),
        ("UPDATE blocks SET data = zeroblob(9) WHERE key >> 60 = 2", "2000000000000000 fails its"),
        ("UPDATE blocks SET data = 'text' WHERE key >> 60 = 2", "damaged"),
        ("DELETE FROM blocks WHERE key = 0", "manifest"),
        ("DELETE FROM blocks WHERE key >> 60 = 5", "manifest"),
        ("DELETE FROM blocks", "manifest"),
        ("UPDATE blocks SET key = key + 0x10000 WHERE key >> 60 = 5", "fails its checksum"),
    ];
    for (statement, words) in cases {
        let site = Site::with_bytes(VERSION_1);
        site.sql(statement);
        let before = site.bytes();
        site.is_refused(words);
        assert!(Database::open(&site.path).is_err() && site.bytes() == before, "{statement}");
    }
}

#[test]
fn a_stale_block_is_noticed() {
    let site = Site::with(&graph("(:A {n: 1})"));
    fs::copy(&site.path, site.beside("old")).unwrap();
    Database::open(&site.path).unwrap().run("match (a:A) add (a)-[:n]->(a)").unwrap();
    site.sql(&format!(
        "ATTACH '{}' AS old; REPLACE INTO main.blocks SELECT * FROM old.blocks WHERE key = {EDGES}",
        site.beside("old").display()
    ));
    site.is_refused("manifest");
}

#[test]
fn a_flipped_bit_is_an_error_or_does_not_matter() {
    let site = Site::with_bytes(VERSION_1);
    let expected = text_of(&Graph::load(&site.path).unwrap());
    let stored: usize = site.blocks().values().map(Vec::len).sum();
    let (mut random, mut errors) = (fastrand::Rng::with_seed(1), 0);
    // Most of a small file is unused, and zero.
    let is_used = |&at: &usize| {
        VERSION_1[at.saturating_sub(8)..VERSION_1.len().min(at + 8)].iter().any(|&byte| byte != 0)
    };
    for at in (0..VERSION_1.len()).filter(|at| *at < 100 || is_used(at)) {
        let mut bytes = VERSION_1.to_vec();
        bytes[at] ^= 1 << random.u8(..8);
        fs::write(&site.path, bytes).unwrap();
        match Graph::load(&site.path) {
            Ok(graph) => assert_eq!(text_of(&graph), expected, "byte {at}"),
            Err(_) => errors += 1,
        }
    }
    assert!(errors > stored, "{errors} errors for {stored} bytes in blocks");
}

#[test]
fn a_right_checksum_does_not_make_a_block_right() {
    let cases: [(i64, &[u8], &str); 17] = [
        (NODES, b"\x01\x02\x00\x01\x07\x03An", "malformed"),
        (NODES, b"\x01\x02\x00\x01\x07\x01\xff", "malformed"),
        (NODES, b"\x01\x02\x00\x01\x06\0\0\0\0\0\0\xf0\x7f", "malformed"),
        (NODES, b"\x01\x02\x00\x01\x08\xe7\x07\x02\x1d", "malformed"),
        (NODES, b"\x01\xff\xff\xff\xff\x0f", "malformed"),
        (NODES, b"\x01\x02\x04\x04", "twice"),
        (NODES, b"\x01\x02\x03\x04", "I-REA"),
        (NODES, b"\x01\x03\x04", "I-REA"),
        (NODES, b"\x02\x02\x00\x01\x04", "link"),
        (NODES + (0x3_0000 << 16), b"\x01\x01", "out of all proportion"),
        (MEMBERS, b"\x06Person\x00\x00\x00", "no node"),
        (MEMBERS + (1 << 36), b"\x06Person\x00", "twice"),
        (EDGES, b"\x04name\x00\x01\xff\xff\xff\xff", "malformed"),
        (EDGES, b"\x04name\x00\x02\x03\0\0\0\x03\0\0\0", "malformed"),
        (EDGES, b"\x04name\x03\x01\x03\0\0\0", "I-BVA"),
        (LINKS, b"\x05knows\x01\0\0\0\0\x00", "link"),
        (0x6000_0000_0000_0000, b"x", "does not belong"),
    ];
    let site = Site::new();
    for (key, data, words) in cases {
        let mut blocks = example();
        blocks.insert(key, data.to_vec());
        site.forge(&blocks);
        site.is_refused(words);
    }
    // A record that holds itself.
    site.forge(&Blocks::from([(NODES, vec![2, 1]), (EDGES, b"\x01a\0\x01\0\0\0\0".to_vec())]));
    site.is_refused("I-REA");
}

#[test]
fn whatever_opens_after_a_forgery_can_be_used() {
    let site = Site::with_bytes(VERSION_1);
    let (original, mut random) = (site.blocks(), fastrand::Rng::with_seed(2));
    let (tries, mut opened) = (1000, 0);
    for _ in 0..tries {
        let mut blocks = original.clone();
        for _ in 0..random.usize(1..3) {
            let key = *random.choice(blocks.keys()).unwrap();
            let mut data = blocks.remove(&key).unwrap();
            let (at, byte) = (random.usize(..data.len()), random.u8(..) >> random.u8(..8));
            let mut key = key;
            match random.u8(..8) {
                0 => data.truncate(at + 1),
                1 => data.insert(at, byte),
                2 => key = (key ^ 1 << random.choice([0, 16, 30, 36, 60, 61]).unwrap()).max(1),
                3 => continue,
                _ => data[at] = byte,
            }
            blocks.insert(key, data);
        }
        site.forge(&blocks);
        if let Ok(mut graph) = Graph::load(&site.path) {
            opened += 1;
            text_of(&graph);
            graph.run("match (a) return a; match (a:Admin object) delete a").unwrap();
        }
    }
    assert!(opened > tries / 50 && opened < tries / 2, "{opened}");
}
