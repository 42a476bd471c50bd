//! Where results go: standard output, and the file after `-o`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use gul::{Format, Graph, Staged};

use crate::failure::{Failure, tell};
use crate::limits::Limits;

pub(crate) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Lets `write` print. A reader that has seen enough, as `head` has, is no failure.
pub(crate) fn print(
    write: impl FnOnce(&mut BufWriter<StdoutLock<'static>>) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Call(
            format!("cannot write to standard output: {cause}"),
            "send it somewhere else",
        )),
        _ => Ok(()),
    }
}

/// The file after `--timings`, if there is one, checked before the work begins.
pub(crate) struct Timings<'a>(Option<&'a Path>);

impl<'a> Timings<'a> {
    pub(crate) fn new<'i>(
        path: Option<&'a Path>,
        inputs: impl Iterator<Item = &'i Path>,
    ) -> Result<Self, Failure> {
        path.map_or(Ok(()), |path| check_writable(path, inputs)).map(|()| Timings(path))
    }

    /// `phases` are what is timed besides the statements.
    pub(crate) fn write(
        &self,
        phases: &[(&str, Duration)],
        steps: &[Duration],
    ) -> Result<(), Failure> {
        let Some(path) = self.0 else { return Ok(()) };
        let statements: Vec<f64> = steps.iter().map(Duration::as_secs_f64).collect();
        let mut timings = serde_json::json!({"statements": statements});
        for &(phase, time) in phases {
            timings[phase] = time.as_secs_f64().into();
        }
        std::fs::write(path, format!("{timings}\n")).map_err(|cause| {
            Failure::Call(
                format!("cannot write {}: {cause}", path.display()),
                "give `--timings` another file",
            )
        })
    }
}

/// A graph that is written, and waits to take its place.
pub(crate) struct Output<'a> {
    pub(crate) path: &'a Path,
    pub(crate) staged: Staged,
}

/// Puts `outputs` in their places. Once the first is there, no limit parts it from the others.
pub(crate) fn publish(outputs: Vec<Output<'_>>, limits: &Limits) -> Result<(), Failure> {
    let mut outputs = outputs.into_iter();
    let Some(first) = outputs.next() else { return Ok(()) };
    first.staged.publish(&limits.options())?;
    for output in outputs {
        let note = format!("note: {} is written all the same", first.path.display());
        output.staged.publish(&limits.lifted()).inspect_err(|_| tell(&note))?;
    }
    Ok(())
}

/// A place for a graph, checked before the work begins.
pub(crate) struct Destination<'a> {
    path: &'a Path,
    format: Option<Format>,
    raw_cells: bool,
}

impl<'a> Destination<'a> {
    pub(crate) fn new<'i>(
        path: &'a Path,
        format: Option<Format>,
        raw_cells: bool,
        inputs: impl Iterator<Item = &'i Path>,
    ) -> Result<Self, Failure> {
        if !is_dash(path) {
            check_writable(path, inputs)?;
            Graph::check_save(path, format)?;
        } else if let Some(format) = format.filter(|format| !format.is_writable()) {
            // The library says best what is wrong.
            Graph::new().write(io::sink(), format, &gul::Options::new())?;
        }
        Ok(Destination { path, format, raw_cells })
    }

    pub(crate) fn is_database(&self) -> bool {
        self.format.or(Format::of_path(self.path)) == Some(Format::Database)
    }

    /// Writes `graph`. Unless it went to standard output, it has yet to be published.
    pub(crate) fn stage(
        &self,
        graph: &Graph,
        limits: &Limits,
    ) -> Result<Option<Output<'a>>, Failure> {
        if is_dash(self.path) {
            graph.write(io::stdout(), self.format.unwrap_or(Format::Gdm), &limits.options())?;
            return Ok(None);
        }
        limits.start_writing();
        let options = limits.options().raw_cells(self.raw_cells);
        Ok(Some(Output { path: self.path, staged: graph.stage(self.path, self.format, &options)? }))
    }
}

/// Refuses two outputs with one name, of which only the last would be left.
pub(crate) fn check_apart<'o>(outputs: impl Iterator<Item = &'o PathBuf>) -> Result<(), Failure> {
    let mut seen = Vec::new();
    // A device, such as standard output, takes one after the other.
    for path in
        outputs.filter(|path| !is_dash(path) && (!path.exists() || path.is_file() || path.is_dir()))
    {
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        let place = path.canonicalize().or_else(|_| {
            folder.canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default()))
        });
        let place = place.unwrap_or_else(|_| path.clone());
        if seen.contains(&place) {
            return Err(Failure::Call(
                format!("{} is given for two outputs", path.display()),
                "give each a file of its own",
            ));
        }
        seen.push(place);
    }
    Ok(())
}

/// Refuses a path that has no folder, or that would change an input or another program's database.
pub(crate) fn check_writable<'i>(
    path: &Path,
    inputs: impl Iterator<Item = &'i Path>,
) -> Result<(), Failure> {
    let name = path.display();
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(Failure::Call(
            format!("cannot write {name}: its folder does not exist"),
            "make the folder first",
        ));
    }
    if overlaps(path, inputs) {
        return Err(Failure::Call(
            format!(
                "{name} {} an input, and inputs are never changed",
                if path.is_dir() { "holds" } else { "is" }
            ),
            "write somewhere else",
        ));
    }
    // Whatever is written, a file is refused where a graph in Gul's own format would be.
    if path.is_file() {
        Graph::check_save(path, Some(Format::Gdm))?;
    }
    Ok(())
}

/// Whether `path` exists, and is one of `inputs`, holds one, or is loaded with one.
pub(crate) fn overlaps<'i>(path: &Path, mut inputs: impl Iterator<Item = &'i Path>) -> bool {
    let Some(existing) = path.canonicalize().ok().filter(|path| path.is_file() || path.is_dir())
    else {
        return false;
    };
    let is_loaded_from =
        |folder: &Path| existing.parent() == Some(folder) && Format::of_path(path).is_some();
    inputs.any(|input| {
        input
            .canonicalize()
            .is_ok_and(|input| input.starts_with(&existing) || is_loaded_from(&input))
    })
}
