//! The prompt, line editing and history.

use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::changes::totals;
use super::completion::Completion;
use super::entries::Entries;
use super::interrupt;
use super::session::Session;
use crate::failure::{Exit, Failure, Outcome, tell};

const HISTORY_LENGTH: usize = 1000;

type LineEditor = Editor<Completion, FileHistory>;

pub(super) fn converse(session: &mut Session<'_>) -> Outcome {
    let mut editor = editor().map_err(unusable)?;
    // After the editor, which has a handler of its own.
    interrupt::catch();
    tell(&format!(
        "Gul {}, with {} in memory.\nEnd a statement with `;`. Enter `.help` for more.",
        env!("CARGO_PKG_VERSION"),
        totals(&session.timeline.graph.summary())
    ));
    let (mut entries, mut typed) = (Entries::default(), String::new());
    while !session.has_quit {
        let pending = entries.pending().to_owned();
        let prompt = if pending.is_empty() { "gul> " } else { "...> " };
        editor.set_helper(Some(Completion { names: session.timeline.graph.summary(), pending }));
        let input = match editor.readline(prompt) {
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => {
                (entries, typed) = Default::default();
                continue;
            }
            Err(ReadlineError::Eof) => break,
            Err(cause) => return Err(unusable(cause)),
        };
        // What is pasted or recalled may have several lines.
        let ended: Vec<_> = input.split('\n').flat_map(|line| entries.push_line(line)).collect();
        typed.extend([&input, "\n"]);
        if entries.pending().is_empty() {
            add_to_history(&mut editor, std::mem::take(&mut typed).trim());
        }
        for entry in ended {
            if let Err(failure) = session.enter(&entry) {
                // What was pasted after a failed entry probably relies on it.
                failure.report();
                entries = Entries::default();
                add_to_history(&mut editor, std::mem::take(&mut typed).trim());
                break;
            } else if session.has_quit {
                break;
            }
        }
    }
    Ok(Exit::Yes)
}

fn editor() -> rustyline::Result<LineEditor> {
    let config = Config::builder().completion_type(CompletionType::List);
    let mut editor = Editor::with_config(config.max_history_size(HISTORY_LENGTH)?.build())?;
    if let Some(file) = history_file() {
        _ = editor.load_history(&file);
    }
    Ok(editor)
}

/// The shell works as well without a history file, so a failure is not worth a word.
fn add_to_history(editor: &mut LineEditor, entry: &str) {
    if let (Ok(true), Some(file)) = (editor.add_history_entry(entry), history_file()) {
        _ = file.parent().map(fs::create_dir_all);
        _ = editor.append_history(&file);
    }
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("GUL_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let state = env::var_os(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" });
    let state = state.map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("gul/history"))
}

fn unusable(cause: ReadlineError) -> Failure {
    Failure::Call(format!("cannot use the terminal: {cause}"), "send the entries through a pipe")
}
