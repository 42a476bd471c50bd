//! The entries that start with a dot.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use gul::internal::nearest;
use gul::{Drawing, Format, Graph};

use super::changes::totals;
use super::entries::Entries;
use super::session::Session;
use crate::arguments::{RowFormat, parameter};
use crate::commands::print_info;
use crate::failure::{Failure, tell};
use crate::output::print;

/// The name, the arguments and the purpose of each.
pub(super) const COMMANDS: [(&str, &str, &str); 13] = [
    ("help", "", "show this"),
    ("info", "", "list the classes and labels, with their sizes"),
    ("load", "FILE…", "add files or folders to the graph"),
    ("open", "FILE…", "replace the graph"),
    ("save", "FILE", "write the graph, in the format of the ending"),
    ("undo", "", "take back the last change or load"),
    ("read", "FILE", "run a .gul program, or a script of entries"),
    ("draw", "FILE.svg", "write a picture of the graph"),
    ("format", "table|csv|json", "choose how rows are printed"),
    ("param", "NAME=JSON", "give $NAME a value"),
    ("timer", "on|off", "show how long each statement takes"),
    ("quit", "", "leave, as Ctrl-D does"),
    ("exit", "", "the same"),
];

const INTRODUCTION: &str = r#"A statement ends with `;` or an empty line. Tab completes, and Ctrl-C stops a rule.

  add (:Person {name: "Ann"})-[:knows]->(:Person {name: "Bob"});
  match (a:Person)-[:knows]->(b) return a.name, b.name;
"#;

/// Ends a script that reads itself.
const DEEPEST_SCRIPT: usize = 16;

pub(super) fn carry_out(session: &mut Session<'_>, line: &str) -> Result<(), Failure> {
    let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let (name, rest) = (name.to_lowercase(), rest.trim());
    let paths = paths(rest).ok_or_else(|| misuse(&name));
    match (name.as_str(), rest) {
        ("help" | "?", _) => help()?,
        ("quit" | "exit" | "q", "") => session.has_quit = true,
        ("info", "") => print_info(&session.timeline.graph, session.format)?,
        ("undo", "") => undo(session)?,
        ("timer", "on" | "off") => session.shows_time = rest == "on",
        ("format", _) => {
            session.format = RowFormat::from_str(rest, true).map_err(|_| misuse(&name))?;
        }
        ("param", _) => {
            let (name, value) = parameter(rest)
                .map_err(|message| Failure::Call(message, r#"for example `.param name="Ann"`"#))?;
            session.parameters.insert(name, value);
        }
        (_, _) => match (name.as_str(), &paths?[..]) {
            ("load", paths @ [_, ..]) => load(session, paths)?,
            ("open", paths @ [_, ..]) => open(session, paths)?,
            ("save", [path]) => save(session, path)?,
            ("read", [path]) => read(session, path)?,
            ("draw", [path]) if ends_in(path, "svg") || ends_in(path, "dot") => {
                session.timeline.graph.draw(&Drawing::new(), &session.options)?.save(path)?;
                tell(&format!("drawn: {}", path.display()));
            }
            _ => return Err(misuse(&name)),
        },
    }
    Ok(())
}

fn misuse(name: &str) -> Failure {
    let message = match COMMANDS.iter().find(|command| command.0 == name) {
        Some((_, "", _)) => format!("`.{name}` takes nothing after it"),
        Some((_, arguments, _)) => format!("write `.{name} {arguments}`"),
        None => match nearest(name, COMMANDS.map(|command| command.0)) {
            Some(near) => format!("there is no command `.{name}`; did you mean `.{near}`?"),
            None => format!("there is no command `.{name}`"),
        },
    };
    Failure::Call(message, "`.help` lists the commands")
}

fn help() -> Result<(), Failure> {
    print(|out| {
        writeln!(out, "{INTRODUCTION}")?;
        COMMANDS.iter().try_for_each(|(name, arguments, purpose)| {
            writeln!(out, ".{:23}{purpose}", format!("{name} {arguments}"))
        })
    })
}

fn undo(session: &mut Session<'_>) -> Result<(), Failure> {
    let before = session.timeline.graph.summary();
    if !session.timeline.undo() {
        return Err(Failure::Call(
            "there is nothing to undo".to_owned(),
            "`.open FILE` starts again from a file",
        ));
    }
    session.tell_difference("undone", &before);
    Ok(())
}

fn load(session: &mut Session<'_>, paths: &[PathBuf]) -> Result<(), Failure> {
    let before = session.timeline.graph.summary();
    if before == Graph::new().summary() {
        return open(session, paths);
    }
    let (loaded, copy) = (session.read(paths)?, session.timeline.copy());
    session.timeline.graph.add(&loaded, &session.options)?;
    session.timeline.changed_from(copy);
    session.tell_difference("loaded", &before);
    Ok(())
}

fn open(session: &mut Session<'_>, paths: &[PathBuf]) -> Result<(), Failure> {
    let graph = session.read(paths)?;
    tell(&format!("opened: {}", totals(&graph.summary())));
    if !session.timeline.is_saved() {
        tell("note: the graph before had changes that were not saved");
    }
    session.timeline.open(graph);
    Ok(())
}

fn save(session: &mut Session<'_>, path: &Path) -> Result<(), Failure> {
    let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if !is_folder && ends_in(path, "csv") {
        return Err(Failure::Call(
            "a graph cannot be written as one table".to_owned(),
            "`.save FOLDER/` writes a folder of tables",
        ));
    }
    let is_csv = is_folder && Format::of_path(path) != Some(Format::Parquet);
    session.timeline.graph.save_with(path, is_csv.then_some(Format::Csv), &session.options)?;
    // DOT cannot be read back.
    if Format::of_path(path) != Some(Format::Dot) {
        session.timeline.mark_saved();
    }
    tell(&format!("saved: {}", path.display()));
    Ok(())
}

/// A program runs whole or not at all, as in `gul run`. A script stops at its first error.
fn read(session: &mut Session<'_>, path: &Path) -> Result<(), Failure> {
    let name = path.display().to_string();
    let text = std::fs::read_to_string(path).map_err(|cause| {
        Failure::Call(format!("cannot read {name}: {cause}"), "name a text file in UTF-8")
    })?;
    if ends_in(path, "gul") {
        return session.run(&name, &text);
    } else if session.script_depth == DEEPEST_SCRIPT {
        return Err(Failure::Call(
            format!("scripts are nested too deeply at {name}"),
            "a script must not `.read` itself",
        ));
    }
    let mut entries = Entries::default();
    let mut script = text.lines().map(Some).chain([None]).flat_map(|line| entries.take(line));
    session.script_depth += 1;
    let result = script
        .try_for_each(|entry| if session.has_quit { Ok(()) } else { session.carry_out(&entry) });
    session.script_depth -= 1;
    result
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(ending))
}

/// The paths in `text`, unless a quote is left open. Tab completion escapes with a backslash.
fn paths(text: &str) -> Option<Vec<PathBuf>> {
    let (mut words, mut quote, mut characters) = (vec![String::new()], None, text.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' if cfg!(unix) && quote != Some('\'') => words.last_mut()?.push(characters.next()?),
            _ if quote == Some(character) => quote = None,
            '"' | '\'' if quote.is_none() => quote = Some(character),
            _ if quote.is_none() && character.is_whitespace() => words.push(String::new()),
            _ => words.last_mut()?.push(character),
        }
    }
    let path = |word: &String| match word.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => PathBuf::from(word),
    };
    quote.is_none().then(|| words.iter().filter(|word| !word.is_empty()).map(path).collect())
}
