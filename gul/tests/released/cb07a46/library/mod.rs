//! Every public item of the crate. Results are bound with their types, so that those are held too.

mod cells;
mod databases;
mod files;
mod pairs;
mod pictures;
mod running;
mod schemas;
mod traits;
