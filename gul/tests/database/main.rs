//! The database file, through the library and through the command.

#[cfg(unix)]
mod accidents;
mod command;
mod damage;
#[cfg(target_os = "linux")]
mod failing_calls;
mod format;
mod handles;
mod outputs;
mod sequences;
mod support;
