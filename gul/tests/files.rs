//! The command with the files of other tools.

#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

fn gul(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gul"));
    command.args(arguments.split(' ')).current_dir(folder);
    command
}

/// Standard output and standard error, of a command that must exit with `code`.
#[track_caller]
fn ended(code: i32, command: &mut Command) -> [String; 2] {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let texts = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(status.code(), Some(code), "{}", texts[1]);
    texts
}

#[test]
fn flags_reach_the_readers_and_writers() {
    let folder = tempfile::tempdir().unwrap();
    let run = |code, arguments| ended(code, &mut gul(folder.path(), arguments));
    let table = || fs::read_to_string(folder.path().join("out/A.csv")).unwrap();
    fs::write(folder.path().join("A.yaml"), "l: ['=1']").unwrap();
    assert_eq!(
        run(0, "convert A.yaml --keep-order -o -"),
        ["(n1:A {l: {index: 0, item: \"=1\"}})\n", ""]
    );
    assert!(run(0, "convert A.yaml --to csv -o out")[1].contains("--raw-cells"));
    assert!(table().ends_with(",'=1\n"));
    assert_eq!(run(0, "convert A.yaml --to csv -o out --raw-cells"), ["", ""]);
    run(0, "same A.yaml out");
    assert!(run(2, "convert out --to csv -o out")[1].contains("never changed"));
    assert!(run(2, "convert A.yaml -o one.csv")[1].contains("--to csv"));
    assert!(run(2, "convert A.yaml --to csv -o -")[1].contains("FOLDER"));
    assert!(table().ends_with(",=1\n"));
}

#[test]
fn the_example_reads_what_cargo_prints() {
    let folder = tempfile::tempdir().unwrap();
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
        .args(["metadata", "--format-version", "1", "--offline"])
        .current_dir(folder.path().join("app"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/cargo-metadata");
    let mut command = gul(&example, "run dependencies.gul - --from json --format json");
    let printed = ended(0, command.stdin(cargo.stdout.take().unwrap()));
    assert!(cargo.wait().unwrap().success());
    let expected = r#"[{"member":"app","direct":2,"total":3}]
[{"dependency":"web","brings":1},{"dependency":"bytes","brings":0}]
[{"duplicate":"bytes","version":"1.0.0","users":["app"]},{"duplicate":"bytes","version":"2.0.0","users":["web"]}]
"#;
    assert_eq!(printed, [expected, ""]);
}
