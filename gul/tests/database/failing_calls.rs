//! System calls that fail, or at which the command dies. strace arranges both.

use std::env;
use std::fs;
use std::process::{Command, Output};

use gul::{Database, Graph};

use crate::support::*;

const ADD: [&str; 5] = ["run", "-e", "add (:New)", "g.guldb", "--write"];
const JOURNAL: &str = "g.guldb-journal";
/// Which of these a plain rename is depends on the machine.
const RENAMES: &str = "?rename,?renameat";
const NO_EXCHANGE: &str = "renameat2:error=EINVAL";

/// strace in the site's folder, with `faults` for the calls on `files` there, or on any if none.
fn strace(site: &Site, faults: &[&str], files: &[&str]) -> Command {
    let mut strace = site.command("strace", &["-f", "-qq", "-o", "/dev/null"]);
    for fault in faults {
        strace.arg(format!("--inject={fault}"));
    }
    for file in files {
        strace
            .arg("-P")
            .arg(site.folder.path().canonicalize().unwrap().join(file).components().as_path());
    }
    strace
}

/// strace counts the calls of each thread apart, so one thread does the work.
fn gul_with(site: &Site, faults: &[&str], files: &[&str], arguments: &[&str]) -> Output {
    let mut strace = strace(site, faults, files);
    strace.arg(GUL).args(arguments).args(["--threads", "1"]).output().expect("strace is installed")
}

fn has_class(site: &Site, file: &str, name: &str) -> bool {
    Graph::load(site.beside(file)).unwrap().summary().classes().any(|class| class.0 == name)
}

/// A site whose folder `out` holds an `Old` in this format.
fn exported(format: &str) -> Site {
    let site = Site::new();
    site.gul(&["run", "-e", "add (:Old)", "--to", format, "-o", "out"], 0);
    site
}

fn export(format: &str) -> [&str; 7] {
    ["run", "-e", "add (:New)", "--to", format, "-o", "out"]
}

#[test]
#[ignore = "needs strace"]
fn a_folder_that_cannot_be_synced_earns_a_warning() {
    let to = |output| ["run", "-e", "add (:New)", "-o", output];
    let cases: [(&[&str], &str); 6] = [
        (&ADD, "g.guldb"),
        (&to("g.guldb"), "g.guldb"),
        (&to("new.guldb"), "new.guldb"),
        (&to("new.gdm"), "new.gdm"),
        (&export("csv"), "out"),
        (&export("parquet"), "out"),
    ];
    for (arguments, file) in cases {
        let site = Site::with(&graph("(:Old)"));
        let said = printed(gul_with(&site, &["fsync:error=EINVAL"], &[""], arguments), 0);
        assert!(said.starts_with("warning: ") && said.contains("could not be synced"), "{said}");
        assert!(said.matches("warning").count() == 1 && !said.contains("try again"), "{said}");
        assert!(has_class(&site, file, "New"));
    }
}

#[test]
#[ignore = "needs strace"]
fn the_library_succeeds_and_warns_where_a_folder_cannot_be_synced() {
    const IS_TRACED: &str = "GUL_TEST_IS_TRACED";
    if env::var_os(IS_TRACED).is_some() {
        let warns = |said: &[gul::Diagnostic]| {
            assert!(said.len() == 1 && said[0].is_warning(), "{said:?}");
            assert!(said[0].message().contains("could not be synced"));
        };
        let mut database = Database::create("g.guldb").unwrap();
        warns(database.graph().unwrap().notices());
        warns(&graph("(:A)").save("g.guldb").unwrap());
        warns(database.run("add (:B)").unwrap().warnings());
        warns(database.run("add (:C)").unwrap().warnings());
        return;
    }
    let (site, thread) = (Site::new(), std::thread::current());
    let mut again = strace(&site, &["fsync:error=EINVAL"], &[""]);
    again.arg(env::current_exe().unwrap()).args(["--ignored", "--exact", thread.name().unwrap()]);
    printed(again.env(IS_TRACED, "1").output().unwrap(), 0);
    site.holds(&graph("(:A), (:B), (:C)"));
}

#[test]
#[ignore = "needs strace"]
fn the_exit_code_tells_the_truth_whichever_call_fails() {
    // The file shrinks, which SQLite sees to after the commit.
    let arguments =
        ["run", "-e", "match (n:N) delete n; add (:New)", "g.guldb", "--write", "-o", "out.gdm"];
    let file = Site::with(&numbered(1500)).bytes();
    let (mut warnings, mut failures) = (0, 0);
    let calls = [
        ("fsync", 5),
        ("?unlink,unlinkat", 1),
        ("ftruncate", 1),
        ("pwrite64", 20),
        ("fcntl", 30),
        ("close", 8),
        ("?fstat,?newfstatat", 40),
    ];
    for (call, most) in calls {
        // One call fails, and then all from that one on.
        for when in (1..=most).flat_map(|nth| [format!("{nth}"), format!("{nth}+")]) {
            let (site, fault) = (Site::with_bytes(&file), format!("{call}:error=EIO:when={when}"));
            let output = gul_with(&site, &[&fault], &["", "g.guldb", JOURNAL], &arguments);
            let (code, said) = (output.status.code(), String::from_utf8(output.stderr).unwrap());
            let is_made = has_class(&site, "g.guldb", "New");
            if code == Some(4) {
                assert!(when.ends_with('+') && said.contains("not known"), "{fault}: {said}");
            } else {
                assert_eq!(code, Some(if is_made { 0 } else { 2 }), "{fault}: {said}");
            }
            assert_eq!(site.beside("out.gdm").exists(), code == Some(0), "{fault}: {said}");
            warnings += usize::from(said.contains("warning: the change is committed"));
            failures += usize::from(!is_made);
        }
    }
    assert!(warnings >= 6 && failures >= 6, "{warnings} warnings, {failures} failures");
}

#[test]
#[ignore = "needs strace"]
fn a_commit_that_fails_leaves_every_kind_of_output_as_it_was() {
    let outputs: [&[&str]; 6] = [
        &["-o", "out.gdm"],
        &["-o", "out.guldb"],
        &["-o", "out.gdm.gz"],
        &["-o", "out.parquet"],
        &["-o", "out", "--to", "csv"],
        &["--subgraph", "out.gdm"],
    ];
    for output in outputs {
        let site = Site::with(&graph("(:A)"));
        let program = "add (:New); match (n:New) return n";
        let write = [&["run", "-e", program, "g.guldb", "--write"], output].concat();
        let fail = || printed(gul_with(&site, &["fsync:error=EIO"], &[JOURNAL], &write), 2);
        fail();
        assert_eq!(site.files(), ["g.guldb"]);

        site.gul(&[&["run", "-e", "add (:Old); match (n) return n"], output].concat(), 0);
        fail();
        assert_eq!(site.files(), ["g.guldb", output[1]]);
        assert!(has_class(&site, output[1], "Old") && !has_class(&site, output[1], "New"));
        site.holds(&graph("(:A)"));
    }
}

#[test]
#[ignore = "needs strace"]
fn an_output_that_fails_after_the_commit_does_not_deny_it() {
    let site = Site::with(&graph("(:Old)"));
    let (fault, write) = (format!("{RENAMES}:error=EIO"), [&ADD[..], &["-o", "out.gdm"]].concat());
    let said = printed(gul_with(&site, &[&fault], &[], &write), 0);
    assert!(said.starts_with("warning: the change is committed, but out.gdm"), "{said}");
    site.holds(&graph("(:Old), (:New)"));
    assert_eq!(site.files(), ["g.guldb"]);
}

#[test]
#[ignore = "needs strace"]
fn ctrl_c_during_the_commit_comes_too_late() {
    let site = Site::with(&graph("(:Old)"));
    let fault = "?unlink,unlinkat:signal=INT:delay_exit=500000";
    let write = [&ADD[..], &["-o", "out.gdm"]].concat();
    assert_eq!(printed(gul_with(&site, &[fault], &[JOURNAL], &write), 0), "");
    assert!(has_class(&site, "g.guldb", "New") && has_class(&site, "out.gdm", "New"));
}

#[test]
#[ignore = "needs strace"]
fn a_kill_at_any_step_leaves_the_old_folder_or_the_new() {
    for format in ["csv", "parquet"] {
        for call in [RENAMES, "renameat2", "fsync", "unlinkat"] {
            for nth in 1.. {
                let (site, fault) = (exported(format), format!("{call}:signal=KILL:when={nth}"));
                let has_ended = gul_with(&site, &[&fault], &[], &export(format)).status.success();
                assert!(site.beside("out").is_dir(), "{fault}");
                let is_new = has_class(&site, "out", "New");
                assert!(is_new != has_class(&site, "out", "Old") && (is_new || !has_ended));
                if has_ended {
                    break;
                }
            }
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn the_swap_is_synced_before_the_old_files_go() {
    let site = exported("csv");
    let mut strace = site.command("strace", &["-fqqy", "--trace=renameat2,fsync,unlinkat", GUL]);
    let calls = printed(strace.args(export("csv")).output().unwrap(), 0);
    let folder = format!("<{}>)", site.folder.path().canonicalize().unwrap().display());
    let steps = ["/new>)", "RENAME_EXCHANGE", &folder, "Old.csv"];
    assert!(steps.map(|step| calls.find(step).expect(&calls)).is_sorted(), "{calls}");
}

#[test]
#[ignore = "needs strace"]
fn without_an_exchange_the_next_read_or_write_restores_the_folder() {
    let next: [(&str, &[&str], &str); 5] = [
        ("csv", &["info", "out"], "Old"),
        ("csv", &["info", "out/Old.csv"], "Old"),
        ("csv", &export("csv"), "New"),
        ("parquet", &["info", "./out/"], "Old"),
        ("parquet", &export("parquet"), "New"),
    ];
    for (format, arguments, class) in next {
        // The second rename fails, and so does the one that would undo the first.
        for fault in ["signal=KILL:when=2", "error=EIO:when=2+"] {
            let (site, fault) = (exported(format), format!("{RENAMES}:{fault}"));
            let output = gul_with(&site, &[NO_EXCHANGE, &fault], &[], &export(format));
            assert!(!output.status.success() && !site.beside("out").exists());
            assert!(site.gul(&["info", "other"], 2).contains("cannot read other"));
            assert!(site.gul(arguments, 0).contains("the folder is restored"));
            assert!(has_class(&site, "out", class));
            assert_eq!(site.files(), ["out"]);
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn without_an_exchange_only_an_unfinished_swap_is_undone() {
    let site = exported("csv");
    let fault = format!("{RENAMES}:error=EIO:when=2");
    printed(gul_with(&site, &[NO_EXCHANGE, &fault], &[], &export("csv")), 2);
    assert!(site.files() == ["out"] && has_class(&site, "out", "Old"));

    assert_eq!(printed(gul_with(&site, &[NO_EXCHANGE], &[], &export("csv")), 0), "");
    assert!(site.files() == ["out"] && has_class(&site, "out", "New"));

    // The old files of a finished swap do not come back when their successor is deleted.
    gul_with(&site, &[NO_EXCHANGE, "unlinkat:signal=KILL"], &[], &export("csv"));
    assert_eq!(site.files().len(), 2);
    fs::remove_dir_all(site.beside("out")).unwrap();
    assert!(site.gul(&["info", "out"], 2).contains("cannot read out"));
}
