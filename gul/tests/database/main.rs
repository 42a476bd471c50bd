//! The database file, through the library and through the command.

#[cfg(unix)]
mod accidents;
mod command;
mod damage;
mod format;
mod handles;
mod sequences;
mod support;
