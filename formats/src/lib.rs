//! The readers and writers of Gul's files.
