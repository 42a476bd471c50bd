//! What stands in for the database when its feature is off.

use std::io::{self, Write};
use std::path::Path;

use gul_model::{Budget, Engine, Graph};

use crate::Error;
use crate::source::Source;

fn absent() -> io::Error {
    io::Error::other("this build of Gul lacks the feature `database`")
}

pub(crate) fn read(
    source: &Source,
    _: &mut Graph,
    _: &dyn Engine,
    _: &Budget,
) -> Result<(), Error> {
    Err(Error::reading(&source.name, &absent()))
}

pub(crate) fn save(_: &Graph, _: &Path, name: &str, _: &Budget) -> Result<(), Error> {
    Err(Error::writing(name, &absent()))
}

pub(crate) fn write(_: &Graph, _: &mut dyn Write, _: &Budget) -> io::Result<()> {
    Err(absent())
}
