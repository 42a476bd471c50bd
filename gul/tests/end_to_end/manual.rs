//! Every example in the README, in `docs/` and in `examples/` does what its page says.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use gul::{Engine, Graph, Program};

use crate::markdown::{Example, Shown, Source, examples};
use crate::support::{Ended, Folder, assert_contains, binary, difference, entries};

/// Lets a command be written as the README has it, and keeps a page from starting a build.
const SHELL_PRELUDE: &str = r#"
exec 2>&1
gul() { "$GUL" "$@"; }
cargo() { [ "$1 $2 $3" = "run --release --" ] && shift 3 && gul "$@"; }
"#;

type Check = Result<(), String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn with_ending(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths = entries(folder);
    paths.retain(|path| path.extension().is_some_and(|found| found == ending));
    assert!(!paths.is_empty(), "{} has no .{ending} file", folder.display());
    paths
}

fn name_of(path: &Path) -> String {
    path.strip_prefix(root()).unwrap().to_str().unwrap().replace('\\', "/")
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for path in entries(from) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &copy);
        } else {
            fs::copy(path, copy).unwrap();
        }
    }
}

/// Tries the examples of a page in order, in one folder that starts with a copy of `examples/`.
fn check_page(name: &str, page: &str) -> Vec<Check> {
    let folder = Folder::with(&[]);
    copy_folder(&root().join("examples"), &folder.path().join("examples"));
    let check = |example| match example {
        Example::Session(commands) => check_session(&folder, &commands),
        Example::Program { text, graph, result: Some(result) } => {
            Engine::ALL.iter().try_for_each(|engine| {
                check_program(&folder, &text, &graph, &result, engine.name())
                    .map_err(|failure| format!("on {engine}: {failure}"))
            })
        }
        Example::Program { text, .. } => Program::parse(&text).map(drop).map_err(|e| e.to_string()),
        Example::Graph(text) => Graph::parse(&text).map(drop).map_err(|e| e.to_string()),
        Example::Rust => include_str!("../../src/lib.rs")
            .contains(&format!("include_str!(\"../{name}\")"))
            .then_some(())
            .ok_or("add this page to the doc tests at the end of gul/src/lib.rs".to_owned()),
    };
    examples(page)
        .into_iter()
        .map(|(line, example)| {
            check(example).map_err(|failure| format!("{name}:{line}: {failure}"))
        })
        .collect()
}

fn check_session(folder: &Folder, commands: &[(&str, String)]) -> Check {
    let mut commands = commands.iter().peekable();
    while let Some((command, shown)) = commands.next() {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{SHELL_PRELUDE}{command}")]).env("GUL", binary());
        let ended = Ended::of(shell.current_dir(folder.path()).stdin(Stdio::null()));
        compare(command, shown, &ended.stdout)?;
        let code = commands.next_if(|(next, _)| *next == "echo $?").map_or("0\n", |(_, code)| code);
        let found = format!("{}\n", ended.code.unwrap_or(-1));
        compare(&format!("the exit code of {command}"), code, &found)?;
    }
    Ok(())
}

fn check_program(
    folder: &Folder,
    text: &str,
    graph: &Source,
    shown: &Shown,
    engine: &str,
) -> Check {
    let input = match graph {
        Source::Path(path) => path,
        Source::Text(text) => {
            folder.write("given.gdm", text);
            "given.gdm"
        }
    };
    let ended = folder.gul(&["run", "-e", text, input, "--engine", engine, "-o", "result.gdm"]);
    compare("standard error", "", &ended.stderr)?;
    match shown {
        Shown::Output(shown) => compare("the output", shown, &ended.success()),
        Shown::Graph(shown) => {
            compare("the output", "", &ended.success())?;
            difference(&folder.path().join("result.gdm"), shown).map_or(Ok(()), Err)
        }
    }
}

fn compare(what: &str, shown: &str, found: &str) -> Check {
    if shown == found { Ok(()) } else { Err(format!("{what}\nshown:\n{shown}found:\n{found}")) }
}

fn assert_pages_hold(paths: &[PathBuf]) {
    let check = |path: &PathBuf| check_page(&name_of(path), &fs::read_to_string(path).unwrap());
    let checks: Vec<Check> = paths.iter().flat_map(check).collect();
    assert!(!checks.is_empty(), "there is no example in {paths:?}");
    let failures: Vec<String> = checks.into_iter().filter_map(Result::err).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_readme_holds() {
    assert_pages_hold(&[root().join("README.md")]);
}

#[test]
fn the_docs_hold() {
    assert_pages_hold(&with_ending(&root().join("docs"), "md"));
}

#[test]
fn each_example_folder_shows_what_its_programs_print() {
    let folders = entries(&root().join("examples"));
    assert!(!folders.is_empty());
    for folder in folders {
        let page = folder.join("README.md");
        for program in with_ending(&folder, "gul") {
            let command = format!("\n$ gul run {}", name_of(&program));
            assert_contains(&fs::read_to_string(&page).unwrap(), &command);
        }
        assert_pages_hold(&[page]);
    }
}

#[test]
fn a_wrong_example_is_caught() {
    let session = |lines: &str| format!("```console\n{lines}\n```");
    let program = |text: &str, kind: &str, result: &str| {
        format!("```gdm\n(:A)\n```\n```gul\n{text}\n```\n```{kind} result\n{result}\n```")
    };
    let count =
        |shown: u32| program("match (:A) return count(*) as n", "text", &format!("n\n-\n{shown}"));
    let doubling = |shown: &str| program("match (:A) add (:A)", "gdm", shown);
    let unknown_class = program("match (:B) add (:A)", "gdm", "(:A)");
    for (right, wrong) in [
        (session("$ echo 1\n1"), session("$ echo 1\n2")),
        (session("$ false\n$ echo $?\n1"), session("$ false")),
        (session("$ cargo run --release -- run -e ''"), session("$ cargo test")),
        ("```gul\nreturn 1\n```".to_owned(), "```gul\nretrun 1\n```".to_owned()),
        ("```gdm\n(:A)\n```".to_owned(), "```gdm\n(:A\n```".to_owned()),
        (count(1), count(2)),
        (doubling("(:A), (:A)"), doubling("(:A)")),
        (doubling("(:A), (:A)"), unknown_class),
    ] {
        assert_eq!(check_page("page", &right).pop(), Some(Ok(())), "{right}");
        assert!(check_page("page", &wrong).pop().unwrap().is_err(), "{wrong}");
    }
    assert!(check_page("page", "```rust\n```")[0].is_err());
}
