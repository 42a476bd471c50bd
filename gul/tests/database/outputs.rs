//! What an output may replace, and when.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use gul::{Database, Format, Graph, Options};
use rusqlite::Connection;

use crate::support::*;

const REFUSAL: &str = "an SQLite database, but not one of Gul's";
const ACCOUNTS: &str = "CREATE TABLE accounts (name); INSERT INTO accounts VALUES ('Ann')";

fn foreign() -> Vec<u8> {
    let site = Site::new();
    site.sql(ACCOUNTS);
    site.bytes()
}

#[test]
fn no_output_of_the_command_replaces_a_foreign_database() {
    let (site, bytes) = (Site::with(&graph("(:A)")), foreign());
    fs::write(site.beside("a.gdm"), "(:A)").unwrap();
    let cases: [(&[&str], &str); 10] = [
        (&["convert", "a.gdm", "-o"], "x.guldb"),
        (&["convert", "a.gdm", "-o"], "x.guldb.gz"),
        (&["convert", "a.gdm", "-o"], "x.gdm"),
        (&["convert", "a.gdm", "--to", "guldb", "-o"], "x.db"),
        (&["convert", "a.gdm", "--to", "json", "-o"], "x.sqlite"),
        (&["run", "-e", "add (:B)", "g.guldb", "--write", "-o"], "x.graphml"),
        (&["run", "-e", "match (a) return a", "a.gdm", "--subgraph"], "x.guldb"),
        (&["run", "-e", "add (:B)", "--timings"], "x.db"),
        (&["draw", "a.gdm", "-o"], "x.svg"),
        (&["derive", "a.gdm", "a.gdm", "-o"], "x.gul"),
    ];
    for (arguments, name) in cases {
        fs::write(site.beside(name), &bytes).unwrap();
        let said = site.gul(&[arguments, &[name]].concat(), 2);
        assert!(said.contains(REFUSAL) && said.contains(name), "{said}");
        assert!(fs::read(site.beside(name)).unwrap() == bytes);
    }
    site.holds(&graph("(:A)"));
}

#[test]
fn neither_the_library_nor_the_shell_replaces_a_foreign_database() {
    let whole = foreign();
    for bytes in [&whole, &whole[..200]] {
        let site = Site::with_bytes(bytes);
        for format in [None, Some(Format::Gdm)] {
            let error = graph("(:A)").save_with(&site.path, format, &Options::new()).unwrap_err();
            assert!(error.to_string().contains(REFUSAL), "{error}");
            assert_eq!(Graph::check_save(&site.path, format), Err(error));
        }
        let mut shell = site.command(GUL, &["shell"]);
        let mut shell = shell.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        shell.stdin.take().unwrap().write_all(b".save g.guldb\n").unwrap();
        assert!(printed(shell.wait_with_output().unwrap(), 2).contains(REFUSAL));
        assert!(site.bytes() == bytes && site.files() == ["g.guldb"]);
    }
}

#[test]
fn a_foreign_database_keeps_its_log() {
    let (source, site) = (Site::new(), Site::new());
    let owner = Connection::open(&source.path).unwrap();
    owner.execute_batch(&format!("PRAGMA journal_mode = WAL; {ACCOUNTS}")).unwrap();
    // As after a crash of its owner: the table is in the log alone.
    let names = ["g.guldb", "g.guldb-wal"];
    let contents = |site: &Site| names.map(|name| fs::read(site.beside(name)).unwrap());
    for name in names {
        fs::copy(source.beside(name), site.beside(name)).unwrap();
    }
    assert!(graph("(:A)").save(&site.path).unwrap_err().to_string().contains(REFUSAL));
    assert!(contents(&site) == contents(&source) && site.files() == names);
}

#[test]
fn looking_at_a_database_keeps_the_lock_on_it() {
    let site = Site::with(&graph("(:A)"));
    let mut database = Database::open(&site.path).unwrap();
    let _transaction = database.begin(&Options::new()).unwrap();
    Graph::check_save(&site.path, None).unwrap();
    site.gul(&["run", "-e", "add (:B)", "g.guldb", "--write", "--timeout", "0.5"], 3);
}

#[test]
fn a_staged_output_meets_what_has_appeared_since() {
    let options = Options::new();
    for format in [Format::Database, Format::Gdm] {
        let site = Site::new();
        let staged = graph("(:A)").stage(&site.path, Some(format), &options).unwrap();
        site.sql(ACCOUNTS);
        assert!(staged.publish(&options).unwrap_err().to_string().contains(REFUSAL));
        assert!(site.bytes() == foreign() && site.files() == ["g.guldb"]);
    }
    let site = Site::new();
    let staged = graph("(:Late)").stage(&site.path, None, &options).unwrap();
    graph("(:Early)").save(&site.path).unwrap();
    staged.publish(&options).unwrap();
    site.holds(&graph("(:Late)"));
    assert_eq!(site.files(), ["g.guldb"]);
}

#[test]
fn an_output_that_fails_takes_the_other_and_the_commit_with_it() {
    let site = Site::with(&graph("(:A)"));
    fs::create_dir(site.beside("taken.gdm")).unwrap();
    let run = ["run", "-e", "add (:B); match (b:B) return b", "g.guldb", "--subgraph", "part.gdm"];
    for output in ["taken.gdm", "free.gdm/"] {
        for write in [&["--write"][..], &[]] {
            site.gul(&[&run[..], &["-o", output], write].concat(), 2);
            assert_eq!(site.files(), ["g.guldb", "taken.gdm"]);
        }
    }
    site.holds(&graph("(:A)"));
}

#[cfg(target_os = "linux")]
#[test]
fn rows_that_cannot_be_printed_are_not_taken_for_the_change() {
    let site = Site::with(&graph("(:A)"));
    let program = "add (:B); match (b:B) return b";
    let on_full_disk = |arguments: &[&str], entries: &[u8]| {
        let mut gul = site.command(GUL, arguments);
        gul.stdout(fs::File::options().write(true).open("/dev/full").unwrap());
        let mut gul = gul.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        gul.stdin.take().unwrap().write_all(entries).unwrap();
        printed(gul.wait_with_output().unwrap(), 2)
    };
    on_full_disk(&["run", "-e", program, "g.guldb", "--write"], b"");
    site.holds(&graph("(:A)"));
    fs::write(site.beside("add.gul"), program).unwrap();
    assert!(on_full_disk(&["shell"], b".read add.gul\n").contains("the change is made"));
}
