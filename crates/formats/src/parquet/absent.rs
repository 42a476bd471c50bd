//! What stands in for Parquet when its feature is off.

use std::io;
use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_graph::{Budget, Graph};

use crate::source::Source;
use crate::{Error, Staged};

fn absent() -> io::Error {
    io::Error::other("this build of Gul lacks the feature `parquet`")
}

pub(crate) fn read(
    sources: &[&Source],
    _: &mut Graph,
    _: &dyn Engine,
    budget: &Budget,
    _: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    budget.check()?;
    sources.first().map_or(Ok(()), |source| Err(Error::reading(&source.name, absent())))
}

pub(crate) fn check_save(path: &Path) -> Result<(), Error> {
    Err(Error::writing(&path.display().to_string(), absent()))
}

pub(crate) fn stage(_: &Graph, path: &Path, _: &Budget) -> Result<Staged, Error> {
    Err(Error::writing(&path.display().to_string(), absent()))
}
