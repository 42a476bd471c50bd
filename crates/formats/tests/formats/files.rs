//! Folders, compression, threads, the budget, and how files are replaced.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use gul_formats::{Error, Format, Input, Origin, Progress, ReadOptions};
use gul_graph::{Budget, Stop};

use crate::support::{Loaded, file, load, load_one, load_with, load_within, written};

fn load_path(path: &Path) -> Loaded {
    load(&[Origin::Path(path.to_owned()).into()])
}

fn save(path: &Path, budget: &Budget) -> Result<(), Error> {
    gul_formats::save(load_one("A.csv", "x\n1\n").graph(), path, None, budget, &mut Vec::new())
}

const SAVED: &str = "(n1:A {x: 1})\n";

fn stopped() -> Budget {
    let budget = Budget::default();
    budget.stop(Stop::Timeout);
    budget
}

#[test]
fn endings_choose_the_format() {
    assert_eq!(Format::of_path(Path::new("a.b/G.GDM.json.gz")), Some(Format::GdmJson));
    assert_eq!(Format::of_path(Path::new("a.csv/notes")), None);
    assert!(Format::ALL.iter().all(|&format| Format::from_name(format.name()) == Some(format)));
    load_one("t.dat", "x\n1\n").is_refused(&["t.dat", "--from"]);
    load(&[Input { format: Some(Format::Csv), ..file("t.dat", "x\n1\n") }]).is("(n1:t {x: 1})");
}

#[test]
fn a_folder_is_read_in_order_and_says_what_it_leaves() {
    let folder = tempfile::tempdir().unwrap();
    load_path(folder.path()).is_refused(&["no graph file"]);
    for (name, text) in [
        ("c.csv", ":ID\n2\n"),
        ("a.csv", "~from,~to\n1,2\n"),
        ("b.tsv", ":ID\n1\n"),
        ("x.md", ""),
        ("._b.csv", "?"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let graph = "(n1:b), (n2:c), (n1)-[:a]->(n2)";
    load_path(folder.path()).is(graph).says("._b.csv, x.md");
    load(
        &[folder.path().to_owned(), folder.path().join("c.csv")]
            .map(|path| Origin::Path(path).into()),
    )
    .is(graph);
    load_path(&folder.path().join("none.csv")).is_refused(&["cannot read", "none.csv"]);
}

#[test]
fn gzip_is_written_and_read_through() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.gdm.json.gz");
    save(&path, &Budget::default()).unwrap();
    let packed = fs::read(&path).unwrap();
    assert!(packed.starts_with(b"\x1F\x8B"));
    load_path(&path).is(SAVED.trim_end());
    load_one("g.gdm.json.gz", &packed[..packed.len() - 9]).is_refused(&["cannot read"]);
}

#[test]
fn ids_do_not_depend_on_the_threads() {
    let rows = |row: fn(usize) -> String| (0..20_000).map(row).collect::<String>();
    let inputs = [
        file("A.csv", "id,x\n".to_owned() + &rows(|n| format!("a{n},{}\n", n % 7))),
        file("B.csv", "id\n".to_owned() + &rows(|n| format!("{n}\n"))),
        file("e.csv", "from,to\n".to_owned() + &rows(|n| format!("a{},{}\n", n * n % 999, n % 5))),
    ];
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| load(&inputs))
    });
    assert_eq!(one.graph().edge_count(one.graph().find_label("e").unwrap()), 20_000);
    assert!(written(one.graph(), Format::GdmJson) == written(four.graph(), Format::GdmJson));
}

#[test]
fn every_reader_heeds_the_budget() {
    for format in Format::ALL.iter().filter(|format| format.is_readable()) {
        let loaded = load_within(
            &[file(&format!("g.{}", format.name()), "1 2")],
            &ReadOptions::default(),
            &stopped(),
        );
        assert!(matches!(loaded.outcome, Err(Error::Stopped(Stop::Timeout))), "{format:?}");
    }
}

#[test]
fn progress_counts_each_byte_once() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&calls);
    let progress = Progress(Arc::new(move |read, total| heard.lock().unwrap().push((read, total))));
    // The warning has the table read twice.
    let table = format!("x\n{}y\n", "1\n".repeat(100_000));
    let inputs = [file("A.csv", &table), file("b.json", "{}")];
    load_with(&inputs, ReadOptions { progress: Some(progress), ..ReadOptions::default() })
        .says("mostly numbers");
    let (calls, total) = (calls.lock().unwrap(), table.len() as u64 + 2);
    assert!(calls.is_sorted() && calls.iter().any(|call| (1000..total).contains(&call.0)));
    assert_eq!(calls.last(), Some(&(total, total)));
}

#[test]
fn a_file_that_is_cut_anywhere_loads_or_is_refused_by_name() {
    for (name, whole) in [
        ("g.graphml", include_str!("../../../../fuzz/seeds/graphml/groups.graphml")),
        ("g.json", include_str!("../../../../fuzz/seeds/json/two").split('\x0C').next().unwrap()),
        ("g.yaml", include_str!("../../../../fuzz/seeds/yaml/anchors.yaml")),
    ] {
        load_one(name, whole).graph();
        for (length, _) in whole.char_indices() {
            match load_one(name, &whole[..length]).outcome {
                Ok(graph) => graph.check_rules().unwrap(),
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
            }
        }
    }
}

#[test]
fn a_failed_save_leaves_what_was_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.gdm");
    fs::write(&path, "old").unwrap();
    assert!(matches!(save(&path, &stopped()), Err(Error::Stopped(Stop::Timeout))));
    assert!(matches!(save(&folder.path().join("g.what"), &Budget::default()), Err(Error::Bad(_))));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_follows_links_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real, usual] = ["link.gdm", "real", "usual"].map(|name| folder.path().join(name));
    let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
    fs::write(&usual, "").unwrap();
    symlink("real", &link).unwrap();
    save(&link, &Budget::default()).unwrap();
    assert_eq!(mode(&real), mode(&usual));

    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    save(&link, &Budget::default()).unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read_to_string(&real).unwrap().as_str(), mode(&real)), (SAVED, 0o640));
}

/// A pipe can be read only once, yet an error at the end of a long one has its line.
#[cfg(target_os = "linux")]
#[test]
fn pipes_are_read_and_written() {
    use std::io::{self, Write};
    use std::os::fd::AsRawFd;
    let path = |end: &dyn AsRawFd| Path::new("/dev/fd").join(end.as_raw_fd().to_string());

    let (reader, mut writer) = io::pipe().unwrap();
    let text = format!("a,b:int\n{}x,y\n", format!("{},1\n", " ".repeat(1000)).repeat(9000));
    std::thread::spawn(move || writer.write_all(text.as_bytes()));
    load(&[Input { format: Some(Format::Csv), ..Origin::Path(path(&reader)).into() }])
        .is_refused(&[":9002:3"]);

    let (reader, writer) = io::pipe().unwrap();
    let loaded = load_one("g.gdm", SAVED);
    gul_formats::save(
        loaded.graph(),
        &path(&writer),
        Some(Format::Gdm),
        &Budget::default(),
        &mut Vec::new(),
    )
    .unwrap();
    drop(writer);
    assert_eq!(io::read_to_string(reader).unwrap(), SAVED);
}
