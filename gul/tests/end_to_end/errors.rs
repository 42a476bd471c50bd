//! An error keeps its cause, and its hint names an option as the library spells it.

use std::error::Error as _;
use std::io;

use gul::{Error, Graph, Input, Loader, Options, Program};

fn cause<T: std::error::Error + 'static>(error: &Error) -> Option<&T> {
    error.source()?.downcast_ref()
}

#[test]
fn a_file_out_of_reach_has_the_systems_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join("missing").join(name);
    for error in [
        Graph::load(path("a.csv")).unwrap_err(),
        Program::load(path("a.gul")).unwrap_err(),
        Graph::new().save(path("a.gdm")).unwrap_err(),
        gul::Database::create(path("a.guldb")).unwrap_err(),
    ] {
        let kind = cause::<io::Error>(&error.clone()).map(io::Error::kind);
        assert_eq!(kind, Some(io::ErrorKind::NotFound), "{error}");
    }
    assert_eq!(Graph::load(path("a.csv")).unwrap_err(), Graph::load(path("a.csv")).unwrap_err());
    assert!(Program::parse("return nobody").unwrap_err().source().is_none());
}

#[test]
fn a_database_has_sqlites_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.guldb");
    std::fs::write(&path, "no database ".repeat(100)).unwrap();
    let error = gul::Database::open(&path).unwrap_err();
    let code = cause(&error).and_then(rusqlite::Error::sqlite_error_code);
    assert_eq!(code, Some(rusqlite::ErrorCode::NotADatabase));
}

#[cfg(feature = "parquet")]
#[test]
fn a_damaged_table_has_the_decoders_error() {
    let folder = tempfile::tempdir().unwrap();
    let (path, format) = (folder.path().join("graph"), Some(gul::Format::Parquet));
    Graph::parse("(:A)").unwrap().save_with(&path, format, &Options::new()).unwrap();
    std::fs::write(path.join("edges.parquet"), "no table ".repeat(100)).unwrap();
    let error = Graph::load(&path).unwrap_err();
    assert!(error.source().unwrap().to_string().starts_with("Parquet error"), "{error}");
}

#[test]
fn a_hint_names_a_method_and_leaves_the_users_text() {
    let loader = Loader::new()
        .input(Input::bytes("A.csv", "id\na\n"))
        .input(Input::bytes("--nodes.csv", ":START_ID,:END_ID\na,--skip-dangling\n"));
    let error = loader.load(&Options::new()).unwrap_err();
    let first = &error.diagnostics()[0];
    assert!(first.help().unwrap().ends_with("with `Loader::skip_dangling(true)`"), "{error}");
    assert!(error.to_string().contains(first.help().unwrap()));
    assert!(first.message().contains("--skip-dangling"), "{error}");
    assert_eq!(first.file(), Some("--nodes.csv"));

    let endless = Program::parse("repeat { add (:A) }").unwrap();
    let error = Graph::new().run_with(&endless, &Options::new().max_rounds(3)).unwrap_err();
    assert!(error.to_string().contains("`Options::max_rounds` sets the limit"), "{error}");
}
