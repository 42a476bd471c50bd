//! A graph as a folder with two Parquet tables, of classes and of edges. It loses nothing.

mod cell;
mod chunk;
mod column;
mod damage;
mod encoding;
mod leaf;
mod pages;
mod read;
mod rows;
mod table;
mod write;

pub(crate) use read::read;
pub(crate) use write::{check_save, stage};
