//! `.gdm`: a graph as one pattern of the language. Refused until the language has a parser.

use std::io::{self, Write};

use gul_language::Diagnostic;
use gul_model::{Budget, Engine, Graph, Label, NodeId};

use crate::Error;
use crate::input::Reading;
use crate::source::Source;

pub(crate) fn read(
    source: &Source,
    _: Reading,
    _: &mut Graph,
    _: &dyn Engine,
    _: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    Err(Diagnostic::error(format!("{}: .gdm cannot be read yet", source.name)).into())
}

pub(crate) fn write(_: &Graph, _: &mut dyn Write, _: &Budget) -> io::Result<()> {
    Err(io::Error::other(".gdm cannot be written yet"))
}

/// Pairs of label and node, ordered by name and value, which do not depend on how they were loaded.
pub(crate) fn by_name(
    graph: &Graph,
    pairs: impl Iterator<Item = (Label, NodeId)>,
) -> Vec<(Label, NodeId)> {
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by_key(|&(label, node)| (graph.label_name(label), graph.value(node)));
    pairs
}
