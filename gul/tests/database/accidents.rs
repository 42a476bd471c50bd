//! Writers that die, disks that fill up, and users who may only read.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Output, Stdio};
use std::thread;
use std::time::Instant;

use gul::{Database, Graph};

use crate::support::*;

const GROW: &str = "match (a:N) add (a:M {m: a.n + 0.5, text: string(a.n)}) set a.n := 0 - a.n";
const WRITE: [&str; 5] = ["run", "-e", GROW, "g.guldb", "--write"];
const JOURNAL: &str = "g.guldb-journal";

/// A file, and its graph as text before and after [`GROW`].
struct Change {
    file: Vec<u8>,
    old: String,
    new: String,
}

impl Change {
    fn new() -> Change {
        let old = numbered(1500);
        Change {
            file: Site::with(&old).bytes(),
            new: text_of(&after(&old, GROW)),
            old: text_of(&old),
        }
    }

    /// Whether the change was made. It was so wholly or not at all, and another commit works.
    #[track_caller]
    fn is_made(&self, site: &Site) -> bool {
        let found = text_of(&Graph::load(&site.path).unwrap());
        assert!(found == self.old || found == self.new);
        Database::open(&site.path).unwrap().run("add (:Later)").unwrap();
        let later = Graph::load(&site.path).unwrap().summary();
        assert!(later.classes().any(|class| class == ("Later", 1)));
        assert_eq!(site.files(), ["g.guldb"]);
        found == self.new
    }

    /// A site whose writer died while its file was half written.
    fn torn(&self) -> Site {
        let site = Site::with_bytes(&self.file);
        assert_eq!(limited(&site, self.file.len() + 8192, true, &WRITE).status.code(), None);
        assert!(site.bytes() != self.file && site.beside(JOURNAL).exists());
        site
    }
}

/// Runs the command so that a write beyond `bytes` in any file kills it, or else fails.
fn limited(site: &Site, bytes: usize, is_deadly: bool, arguments: &[&str]) -> Output {
    let trap = if is_deadly { "" } else { "trap '' XFSZ;" };
    let script = format!("{trap} ulimit -c 0; ulimit -f {}; exec \"$0\" \"$@\"", bytes / 512);
    site.command("sh", &["-c", &script, GUL]).args(arguments).output().unwrap()
}

#[test]
fn a_killed_writer_leaves_the_old_graph_or_the_new() {
    let change = Change::new();
    let start = |site: &Site| site.command(GUL, &WRITE).stderr(Stdio::null()).spawn().unwrap();
    let (site, clock) = (Site::with_bytes(&change.file), Instant::now());
    assert!(start(&site).wait().unwrap().success());
    let whole_run = clock.elapsed();
    assert!(change.is_made(&site));
    for moment in 0..30 {
        let site = Site::with_bytes(&change.file);
        let mut writer = start(&site);
        if moment < 10 {
            thread::sleep(whole_run * moment / 10);
        } else {
            // The commit is a small part of the run, so most moments count from its start.
            while !site.beside(JOURNAL).exists() && writer.try_wait().unwrap().is_none() {
                thread::yield_now();
            }
            thread::sleep(whole_run * (moment - 10) / 200);
        }
        writer.kill().unwrap();
        let has_succeeded = writer.wait().unwrap().success();
        assert!(change.is_made(&site) || !has_succeeded);
    }
}

#[test]
fn a_full_disk_or_a_death_at_any_page_leaves_the_old_graph() {
    let change = Change::new();
    for is_deadly in [true, false] {
        let failures = (0..).step_by(7168).take_while(|&bytes| {
            let site = Site::with_bytes(&change.file);
            let output = limited(&site, bytes, is_deadly, &WRITE);
            let has_failed = !output.status.success();
            if has_failed && !is_deadly {
                assert!(printed(output, 2).contains("the disk is full"));
            }
            assert_eq!(change.is_made(&site), !has_failed);
            has_failed
        });
        assert!(failures.count() > change.file.len() / 7168);
    }
}

#[test]
fn an_output_that_does_not_fit_leaves_what_was_there() {
    let (site, source) = (Site::new(), Site::with(&numbered(5000)));
    let convert = ["convert", source.path.to_str().unwrap(), "-o", "g.guldb"];
    printed(limited(&site, 50_000, false, &convert), 2);
    assert_eq!(site.files(), [""; 0]);
    graph("(:Old)").save(&site.path).unwrap();
    printed(limited(&site, 50_000, false, &convert), 2);
    site.holds(&graph("(:Old)"));
}

#[test]
fn a_leftover_journal_does_not_reach_a_new_file() {
    let (change, new) = (Change::new(), graph("(:New)"));
    for is_deleted in [false, true] {
        let site = change.torn();
        if is_deleted {
            fs::remove_file(&site.path).unwrap();
        }
        new.save(&site.path).unwrap();
        site.holds(&new);
        assert_eq!(site.files(), ["g.guldb"]);
    }
}

#[test]
fn a_read_only_folder_opens_for_reading() {
    let change = Change::new();
    let set_mode = |path, mode| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    // Root may write anywhere, so it takes the part of another user, who needs a way to the command.
    let tools = Site::new();
    assert!(tools.command("cp", &[GUL, "gul"]).status().unwrap().success());
    set_mode(tools.folder.path().to_owned(), 0o755);
    let is_root = tools.folder.path().metadata().unwrap().uid() == 0;

    for (is_torn, file_mode) in [(false, 0o444), (false, 0o666), (true, 0o444), (true, 0o666)] {
        let site = if is_torn { change.torn() } else { Site::with_bytes(&change.file) };
        site.files().iter().for_each(|name| set_mode(site.beside(name), file_mode));
        set_mode(site.folder.path().to_owned(), 0o555);
        let as_user = |arguments: &[&str], code| {
            let mut command = site.command(tools.beside("gul"), arguments);
            if is_root {
                command.uid(65534).gid(65534);
            }
            printed(command.output().unwrap(), code)
        };
        assert!(as_user(&["convert", "g.guldb", "-o", "-"], 0) == change.old);
        let said = as_user(&WRITE, 2);
        assert!(said.contains("read-only"), "{said}");
        set_mode(site.folder.path().to_owned(), 0o755);
        site.files().iter().for_each(|name| set_mode(site.beside(name), 0o644));
        assert!(!change.is_made(&site));
    }
}
