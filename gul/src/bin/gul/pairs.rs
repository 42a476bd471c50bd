//! The commands that take two graphs: `same` and `derive`.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use gul::{Format, Pair};

use crate::arguments::{Reading, Tables, Work};
use crate::failure::{Exit, Failure, Outcome, tell};
use crate::inputs::{loader, refuse_second_dash};
use crate::limits::Limits;
use crate::output::{Timings, check_writable, is_dash, print};
use crate::progress;

#[derive(Debug, Args)]
pub(crate) struct Same {
    /// If they are the same, list each object of A with its counterpart in B
    #[arg(long)]
    mapping: bool,
    /// Write the seconds that loading and comparing took to FILE, as JSON
    #[arg(long, value_name = "FILE")]
    timings: Option<PathBuf>,
    #[command(flatten)]
    graphs: Graphs,
}

#[derive(Debug, Args)]
#[command(
    after_help = "Objects with the same variable (.gdm) or id (.gdm.json) are the same object."
)]
pub(crate) struct Derive {
    /// Write such a program to this file, or - for standard output
    #[arg(short, long, value_name = "PROGRAM")]
    output: Option<PathBuf>,
    #[command(flatten)]
    graphs: Graphs,
}

#[derive(Debug, Args)]
struct Graphs {
    /// The first graph: a file, a folder, or -
    a: PathBuf,
    /// The second graph
    b: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    work: Work,
}

impl Graphs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        [&*self.a, &self.b].into_iter()
    }

    fn load(&self, limits: &Limits) -> Result<ManuallyDrop<Pair>, Failure> {
        refuse_second_dash(self.paths())?;
        let [a, b] = [&self.a, &self.b]
            .map(|path| loader(std::slice::from_ref(path), &Tables::default(), &self.reading));
        let pair = Pair::load(&a, &b, &limits.options());
        progress::clear();
        Ok(ManuallyDrop::new(pair?))
    }
}

pub(crate) fn same(same: &Same) -> Outcome {
    let limits = Limits::start(&same.graphs.work);
    let (timings, start) =
        (Timings::new(same.timings.as_deref(), same.graphs.paths())?, Instant::now());
    let pair = same.graphs.load(&limits)?;
    let loading = start.elapsed();
    let mapping = if same.mapping { pair.mapping(&limits.options())? } else { None };
    let comparison = mapping
        .is_none()
        .then(|| pair.first().compare(pair.second(), &limits.options()))
        .transpose()?;
    timings.write(&[("load", loading)], &[start.elapsed() - loading])?;
    let difference = comparison.as_ref().and_then(|comparison| comparison.difference());
    print(|out| {
        match difference {
            Some(difference) => writeln!(out, "not the same\n{difference}")?,
            None => writeln!(out, "the same")?,
        }
        mapping
            .iter()
            .flatten()
            .try_for_each(|(object, counterpart)| writeln!(out, "{object} -> {counterpart}"))
    })?;
    Ok(if difference.is_none() { Exit::Yes } else { Exit::No })
}

pub(crate) fn derive(derive: &Derive) -> Outcome {
    let (limits, output) = (Limits::start(&derive.graphs.work), derive.output.as_deref());
    output
        .filter(|path| !is_dash(path))
        .map_or(Ok(()), |path| check_writable(path, derive.graphs.paths()))?;
    let is_data = |path: &&Path| {
        Format::of_path(path).is_some_and(|format| format != Format::EdgeList)
            || path.extension().is_some_and(|ending| ending == "schema")
    };
    if let Some(path) = output.filter(is_data) {
        let message = format!("{} is no name for a program", path.display());
        return Err(Failure::Call(
            message,
            "`derive` writes a program and no graph: say `-o NAME.gul`",
        ));
    }
    let pair = derive.graphs.load(&limits)?;
    let derivation = pair.derive(&limits.options())?;
    if derivation.shared() == 0
        && pair.first().summary().objects() > 0
        && pair.second().summary().objects() > 0
    {
        tell(
            "note: the graphs share no object, so the second is built anew\n  = help: give an object the same variable (.gdm) or id (.gdm.json) in both to keep it",
        );
    }
    match derivation.obstacle() {
        Some(obstacle) => {
            return print(|out| writeln!(out, "not derivable\n{obstacle}")).map(|()| Exit::No);
        }
        None if output.is_some_and(is_dash) => {}
        None => print(|out| writeln!(out, "derivable"))?,
    }
    if let Some(path) = output
        && let Some(program) = derivation.program(&limits.options())?
    {
        limits.start_writing();
        if is_dash(path) {
            print(|out| write!(out, "{}", program.text()))?
        } else {
            program.save(path)?
        }
    }
    Ok(Exit::Yes)
}
