//! A line on the terminal that says how far a long load has come.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use gul::Loader;

/// A load that is over by then shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);

/// What the line says now.
static SHOWN: Mutex<String> = Mutex::new(String::new());

/// Makes `loader` show its progress, if standard error is a terminal.
pub(crate) fn watch(loader: Loader) -> Loader {
    if !io::stderr().is_terminal() {
        return loader;
    }
    let start = Instant::now();
    loader.on_progress(move |read, total| {
        if start.elapsed() < PATIENCE {
            return;
        }
        if read < total {
            show(format!("reading: {}% of {} MB", read * 100 / total, total.div_ceil(1 << 20)));
        } else {
            show("building the graph".to_owned());
        }
    })
}

/// Takes the line away, as must be done before anything else is printed.
pub(crate) fn clear() {
    show(String::new());
}

fn show(line: String) {
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if *shown != line {
        _ = io::stderr().write_all(format!("\r{line:0$}\r", shown.len()).as_bytes());
        *shown = line;
    }
}
