//! The Gul language: text to checked program, and running that on any engine.
