//! What comes with published data: prose, subfolders and padding.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use gul_formats::Origin;

use crate::support::{Loaded, load, load_one};

fn load_folder(files: &[(&str, &str)]) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    load(&[Origin::Path(folder.path().to_owned()).into()])
}

#[test]
fn prose_is_passed_over_with_a_note() {
    for (name, content) in [
        ("README.txt", "These tables are an example of a layout.\n"),
        ("readme_data.TXT", "Example data\nVersion 2\n"),
        ("LICENSE.txt", "MIT License\n"),
        ("NOTICE.txt", ""),
        ("about.txt", "The data\n\nIt was gathered in 2020, by a survey.\nAsk us for more\n"),
    ] {
        load_folder(&[("A.csv", "x\n1\n"), (name, content)])
            .is("(n1:A {x: 1})")
            .says(&format!("as not graph files: {name}"));
    }
}

#[test]
fn an_edge_list_is_not_taken_for_prose() {
    let loaded = load_folder(&[("license.txt", "# What is under what, by name.\na MIT\nb MIT\n")]);
    assert_eq!(loaded.graph().edge_count(loaded.graph().find_label("license").unwrap()), 2);
    for faulty in ["1 2 0.5\n", "ann bob likes\n", "1 2\n3 4\nThe list ends just here.\n"] {
        load_folder(&[("A.csv", "x\n1\n"), ("e.txt", faulty)]).is_refused(&["e.txt:"]);
    }
}

#[test]
fn a_folder_of_folders_says_how_to_load_them() {
    let loaded = load_folder(&[
        ("README.txt", "Read me first, please.\n"),
        ("dynamic/person.csv", "id\n1\n"),
        ("more/static/tag.csv", "id\n1\n"),
    ]);
    loaded.is_refused(&["give as inputs", "dynamic ", "static"]);
    loaded.is_silent();
}

#[test]
fn zeros_after_gzip_are_passed_over() {
    let packed = |text: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    for zeros in [0, 1, 512, 100_000] {
        let bytes = [packed("x\n"), vec![0; zeros], packed("1\n"), vec![0; zeros]].concat();
        load_one("A.csv.gz", bytes).is("(n1:A {x: 1})").is_silent();
    }
    load_one("A.csv.gz", [packed("x\n1\n"), b"\0\0and more than that".to_vec()].concat())
        .is_refused(&["cannot read A.csv.gz"]);
}
