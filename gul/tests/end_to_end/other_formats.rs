//! The command with the files of other tools.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::{Ended, Folder, assert_contains};

#[test]
fn flags_reach_the_readers_and_writers() {
    let folder = Folder::with(&[("A.yaml", "l: ['=1']")]);
    let ordered = folder.gul(&["convert", "A.yaml", "--keep-order", "-o", "-"]);
    assert_eq!(ordered.success(), "(n1:A {l: {index: 0, item: \"=1\"}})\n");
    let guarded = folder.gul(&["convert", "A.yaml", "--to", "csv", "-o", "out"]);
    assert_contains(&guarded.stderr, "--raw-cells");
    assert_contains(&folder.read("out/A.csv"), ",'=1\n");
    folder.gul(&["convert", "A.yaml", "--to", "csv", "-o", "out", "--raw-cells"]).success();
    folder.gul(&["same", "A.yaml", "out"]).success();
    assert_contains(
        &folder.fails(2, &["convert", "out", "--to", "csv", "-o", "out"]),
        "never changed",
    );
    assert_contains(&folder.fails(2, &["convert", "A.yaml", "-o", "one.csv"]), "--to csv");
    assert_contains(&folder.fails(2, &["convert", "A.yaml", "--to", "csv", "-o", "-"]), "FOLDER");
}

#[test]
#[cfg(feature = "database")]
fn a_database_keeps_the_order_of_lists() {
    let place = r#"{"at": [52.5, 5.75], "item": {"index": 0, "item": [[], ["b", "a", "b"]]}}"#;
    let folder = Folder::with(&[("Place.json", place)]);
    folder.gul(&["convert", "Place.json", "--keep-order", "-o", "places.guldb"]).success();
    let written = folder.gul(&["convert", "places.guldb", "--to", "json", "-o", "-"]).success();
    assert_eq!(written, format!("[\n  {place}\n]\n"));
}

#[test]
fn the_example_reads_what_cargo_prints() {
    let folder = Folder::with(&[(
        "dependencies.gul",
        include_str!("../../../examples/cargo-metadata/dependencies.gul"),
    )]);
    for (path, name, version, rest) in [
        ("app", "app", 1, "web.path = '../web'\nbytes.path = '../old'\n[workspace]"),
        ("web", "web", 1, "bytes.path = '../new'"),
        ("old", "bytes", 1, ""),
        ("new", "bytes", 2, ""),
    ] {
        let package = folder.path().join(path);
        fs::create_dir_all(package.join("src")).unwrap();
        fs::write(package.join("src/lib.rs"), "").unwrap();
        let manifest = format!(
            "[package]\nname = '{name}'\nversion = '{version}.0.0'\nedition = '2024'\n[dependencies]\n{rest}"
        );
        fs::write(package.join("Cargo.toml"), manifest).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version", "1", "--offline", "--quiet"])
        .current_dir(folder.path().join("app"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut gul =
        folder.command(&["run", "dependencies.gul", "-", "--from", "json", "--format", "json"]);
    let ended = Ended::of(gul.stdin(cargo.stdout.take().unwrap()));
    assert!(cargo.wait().unwrap().success());
    let expected = r#"[{"member":"app","direct":2,"total":3}]
[{"dependency":"web","brings":1},{"dependency":"bytes","brings":0}]
[{"duplicate":"bytes","version":"1.0.0","users":["app"]},{"duplicate":"bytes","version":"2.0.0","users":["web"]}]
"#;
    assert_eq!(ended.success(), expected);
}
