//! Ctrl-C stops the entry that is running, and never the shell.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use gul::Cancel;

fn current() -> MutexGuard<'static, Cancel> {
    static CURRENT: LazyLock<Mutex<Cancel>> = LazyLock::new(Mutex::default);
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Until this is called Ctrl-C ends the process, which is right while the inputs load.
pub(super) fn catch() {
    _ = ctrlc::set_handler(|| current().cancel());
}

/// The switch for the next entry. It is a new one, since a used one stays used.
pub(super) fn next_switch() -> Cancel {
    let switch = Cancel::new();
    *current() = switch.clone();
    switch
}
