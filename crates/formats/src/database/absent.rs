//! What stands in for the database when its feature is off.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use gul_eval::Engine;
use gul_graph::{Budget, Graph};
use gul_schema::Schema;

use crate::source::Source;
use crate::{Contents, Error, Staged};

fn absent() -> io::Error {
    io::Error::other("this build of Gul lacks the feature `database`")
}

pub(crate) fn read(
    source: &Source,
    _: &mut Graph,
    _: &dyn Engine,
    _: &Budget,
) -> Result<Option<Arc<Schema>>, Error> {
    Err(Error::reading(&source.name, absent()))
}

pub(crate) fn stage(_: Contents<'_>, _: &Path, name: &str, _: &Budget) -> Result<Staged, Error> {
    Err(Error::writing(name, absent()))
}

pub(crate) fn write(_: Contents<'_>, _: &mut dyn Write, _: &Budget) -> io::Result<()> {
    Err(absent())
}
