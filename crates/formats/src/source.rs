//! From inputs to single files that can be read more than once.
//!
//! Readers keep no lines and count none. When a message needs a place, they read the file again.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use gul_diagnostic::Diagnostic;
use gul_graph::Budget;
use hashbrown::HashSet;

use crate::error::shown;
use crate::format::split_name;
use crate::listing::graph_files;
use crate::parquet_parts::{Part, Tally, table_files, table_of};
use crate::progress::{Meter, Metered, Progress};
use crate::{Error, Format, Input, Origin, TableKind, TypedTable};

/// A stream longer than this is kept in a temporary file.
const STREAM_IN_MEMORY: u64 = 8 << 20;

/// One file to read.
pub(crate) struct Source<'a> {
    /// What messages call it.
    pub(crate) name: String,
    /// Its name without folder and endings. Standard input has none.
    pub(crate) stem: Option<String>,
    pub(crate) format: Format,
    pub(crate) table: Option<TableKind>,
    /// Which Parquet table it belongs to, if any.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub(crate) part: Option<Part>,
    content: Content<'a>,
    /// Taken by the first reader, since reading again is no progress.
    meter: Mutex<Option<Arc<Meter>>>,
}

enum Content<'a> {
    File(PathBuf),
    Given(&'a [u8]),
    ShortStream(Vec<u8>),
    LongStream(File),
    Typed(&'a TypedTable),
}

impl<'a> Source<'a> {
    /// The files of `inputs` in order, those of a folder sorted by name.
    pub(crate) fn all(
        inputs: &'a [Input],
        budget: &Budget,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Source<'a>>, Error> {
        for input in inputs {
            if let Origin::Path(path) = &input.origin {
                crate::swap::recover(path, budget, notices)?;
            }
        }
        let named = inputs.iter().filter_map(|input| match &input.origin {
            Origin::Path(path) => path.canonicalize().ok(),
            _ => None,
        });
        let named: HashSet<PathBuf> = named.collect();
        let (mut sources, mut tally) = (Vec::new(), Tally::default());
        for input in inputs {
            match &input.origin {
                Origin::Path(folder) if folder.is_dir() && table_of(folder).is_none() => {
                    for path in graph_files(folder, input, notices)? {
                        // A file that is also an input by itself is read once, as that input says.
                        if !path.canonicalize().is_ok_and(|path| named.contains(&path)) {
                            sources.extend(Source::files(&path, input, &mut tally, budget)?);
                        }
                    }
                }
                Origin::Path(path) => {
                    sources.extend(Source::files(path, input, &mut tally, budget)?)
                }
                Origin::Stdin => sources.push(Source::new("<stdin>", None, input, || {
                    keep_stream(io::stdin().lock(), "<stdin>", budget)
                })?),
                Origin::Bytes { name, bytes } => {
                    let content = || Ok(Content::Given(bytes));
                    sources.push(Source::new(name, Some(Path::new(name)), input, content)?);
                }
                Origin::Table(table) => sources.push(Source::of_table(table, input)),
            }
        }
        Ok(sources)
    }

    /// The file at `path`, or all files of the Parquet table there.
    fn files(
        path: &Path,
        input: &Input,
        tally: &mut Tally,
        budget: &Budget,
    ) -> Result<Vec<Source<'a>>, Error> {
        let may_be_parquet = input.format.is_none_or(|format| format == Format::Parquet);
        let Some(table) = table_of(path).filter(|_| may_be_parquet) else {
            return Ok(vec![Source::at(path, input, budget)?]);
        };
        let part = tally.part(path, table);
        let input = Input { format: Some(Format::Parquet), ..input.clone() };
        let source = |file: &PathBuf| {
            Ok(Source { part: Some(part.clone()), ..Source::at(file, &input, budget)? })
        };
        table_files(path)?.iter().map(source).collect()
    }

    fn at(path: &Path, input: &Input, budget: &Budget) -> Result<Source<'a>, Error> {
        let name = path.display().to_string();
        let unreadable = |cause| Error::reading(&name, cause);
        let is_file = path.metadata().map_err(unreadable)?.is_file();
        Source::new(&name, Some(path), input, || match is_file {
            true => Ok(Content::File(path.to_owned())),
            false => keep_stream(File::open(path).map_err(unreadable)?, &name, budget),
        })
    }

    fn of_table(table: &'a TypedTable, input: &Input) -> Source<'a> {
        Source {
            name: format!("table {}", shown(&table.name)),
            stem: Some(table.name.clone()).filter(|stem| !stem.is_empty()),
            // Its header is that of CSV, and it is read together with such files.
            format: Format::Csv,
            table: input.table,
            part: None,
            content: Content::Typed(table),
            meter: Mutex::default(),
        }
    }

    fn new(
        name: &str,
        path: Option<&Path>,
        input: &Input,
        content: impl FnOnce() -> Result<Content<'a>, Error>,
    ) -> Result<Source<'a>, Error> {
        let file_name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        let (stem, by_ending) = split_name(&file_name);
        let format = match (input.format.or(by_ending), input.table) {
            (Some(Format::EdgeList), Some(TableKind::Nodes)) | (None, Some(_)) => Format::Csv,
            (Some(format @ (Format::Csv | Format::Tsv | Format::EdgeList)), _)
            | (Some(format), None) => format,
            (Some(format), Some(_)) => {
                let message = format!("{name} is a {} file, not a table", format.name());
                return Err(Diagnostic::error(message)
                    .help("give it without --nodes or --edges")
                    .into());
            }
            (None, None) if name.ends_with(".schema") => {
                let error = Diagnostic::error(format!("{name} is a schema, not a graph"));
                return Err(error.help("a schema comes after --schema").into());
            }
            (None, None) if name.ends_with(".gul") => {
                let error = Diagnostic::error(format!("{name} is a program, not a graph"));
                return Err(error.help("to run it, say `gul run PROGRAM INPUT`").into());
            }
            (None, None) => {
                let help = format!("name it with --from: {}", Format::listed(Format::is_readable));
                return Err(Diagnostic::error(format!("the format of {name} is not known"))
                    .help(help)
                    .into());
            }
        };
        let stem = Some(stem.to_owned()).filter(|stem| !stem.is_empty());
        Ok(Source {
            name: name.to_owned(),
            stem,
            format,
            table: input.table,
            part: None,
            content: content()?,
            meter: Mutex::default(),
        })
    }

    /// The ordinary file that it is, if it is one.
    #[cfg(feature = "database")]
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Content::File(path) = &self.content { Some(path) } else { None }
    }

    /// The table of typed columns that it is, if it is one. That has no bytes.
    pub(crate) fn typed(&self) -> Option<&'a TypedTable> {
        if let Content::Typed(table) = self.content { Some(table) } else { None }
    }

    /// The bytes, from the start. An earlier reader of this source must not be used afterwards.
    pub(crate) fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        let bytes: Box<dyn Read> = match &self.content {
            Content::File(path) => Box::new(File::open(path)?),
            Content::Given(bytes) => Box::new(*bytes),
            Content::ShortStream(bytes) => Box::new(bytes.as_slice()),
            Content::LongStream(file) => {
                let mut file = file;
                file.rewind()?;
                Box::new(file)
            }
            Content::Typed(_) => Box::new(io::empty()),
        };
        Ok(match self.meter.lock().ok().and_then(|mut meter| meter.take()) {
            Some(meter) => Box::new(Metered(bytes, meter)),
            None => bytes,
        })
    }

    /// Has the reading of `sources` reported to `progress`.
    pub(crate) fn meter(sources: &mut [Source], progress: &Progress) {
        let size = |source: &Source| match &source.content {
            Content::File(path) => path.metadata().map_or(0, |file| file.len()),
            Content::Given(bytes) => bytes.len() as u64,
            Content::ShortStream(bytes) => bytes.len() as u64,
            Content::LongStream(file) => file.metadata().map_or(0, |file| file.len()),
            Content::Typed(_) => 0,
        };
        let meter = Arc::new(Meter::new(progress.clone(), sources.iter().map(size).sum()));
        sources.iter_mut().for_each(|source| source.meter = Some(Arc::clone(&meter)).into());
    }
}

/// Keeps what can be read only once.
fn keep_stream<'a>(
    mut stream: impl Read,
    name: &str,
    budget: &Budget,
) -> Result<Content<'a>, Error> {
    let mut bytes = Vec::new();
    let mut read_more = |bytes: &mut Vec<u8>| -> Result<bool, Error> {
        budget.check()?;
        let read = stream.by_ref().take(1 << 16).read_to_end(bytes);
        Ok(read.map_err(|cause| Error::reading(name, cause))? > 0)
    };
    while (bytes.len() as u64) < STREAM_IN_MEMORY {
        if !read_more(&mut bytes)? {
            return Ok(Content::ShortStream(bytes));
        }
    }
    let unwritable = |cause| Error::writing(&format!("a temporary copy of {name}"), cause);
    let mut file = tempfile::tempfile().map_err(unwritable)?;
    while !bytes.is_empty() {
        file.write_all(&bytes).map_err(unwritable)?;
        bytes.clear();
        read_more(&mut bytes)?;
    }
    Ok(Content::LongStream(file))
}
