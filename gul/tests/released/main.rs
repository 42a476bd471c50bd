//! Programs written against each release, and files that it stored. See `README.md`.

// A released program cannot follow later lints or styles.
#[allow(clippy::all, deprecated)]
#[rustfmt::skip]
mod cb07a46;
