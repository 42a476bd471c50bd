//! Writing a graph to a stream, or to a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use gul_language::Diagnostic;
use gul_model::Budget;

use crate::format::strip_ending;
use crate::{Contents, Error, Format, database, export, gdm, gdm_json, parquet};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a graph. It reports a `Stop` or an [`Error`] wrapped in an I/O error.
type Writer = fn(Contents<'_>, &mut dyn Write, &Budget, &mut Vec<Diagnostic>) -> io::Result<()>;

fn writer_of(format: Format) -> Option<Writer> {
    match format {
        Format::Gdm => Some(|all, out, budget, _| gdm::write(all.graph, out, budget)),
        Format::GdmJson => Some(|all, out, budget, _| gdm_json::write(all.graph, out, budget)),
        Format::Database => Some(|all, out, budget, _| database::write(all, out, budget)),
        Format::Json => {
            Some(|all, out, budget, notices| export::json::write(all.graph, out, budget, notices))
        }
        Format::GraphMl => Some(|all, out, budget, notices| {
            export::graphml::write(all.graph, out, budget, notices)
        }),
        Format::Dot => Some(|all, out, budget, _| export::dot::write(all.graph, out, budget)),
        Format::Csv
        | Format::Tsv
        | Format::EdgeList
        | Format::JsonLines
        | Format::Yaml
        | Format::Parquet => None,
    }
}

impl Format {
    /// Whether graphs can be written to one file in this format. As [`Format::Csv`] and
    /// [`Format::Parquet`] they are a folder.
    pub fn is_writable(self) -> bool {
        writer_of(self).is_some()
    }
}

/// Writes `graph` to `out`, which need not be buffered. What the format leaves out goes to `notices`.
pub fn write<'a>(
    graph: impl Into<Contents<'a>>,
    format: Format,
    out: &mut dyn Write,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let (graph, writer) = (graph.into(), choose_writer(Some(format), "the graph")?);
    buffered(out, |out| writer(graph, out, budget, notices))
        .map_err(|cause| failure("the graph", cause))
}

/// Writes `graph` to `path`, in `format` or else that of the ending. `.gz` compresses.
///
/// The file appears whole or not at all. One that was there keeps its permissions, a symbolic link
/// is followed, and a device or a pipe is simply written to. For Parquet, `path` is a folder.
pub fn save<'a>(
    graph: impl Into<Contents<'a>>,
    path: &Path,
    format: Option<Format>,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let (graph, name) = (graph.into(), path.display().to_string());
    let format = format_for(path, format);
    if format == Some(Format::Parquet) {
        return parquet::save(graph.graph, path, budget);
    }
    if format == Some(Format::Database) && strip_ending(&name, "gz").is_none() {
        let path = follow_links(path).map_err(|cause| failure(&name, cause))?;
        if !is_descriptor(&path) && (path.is_file() || !path.exists()) {
            return database::save(graph, &path, &name, budget);
        }
    }
    let writer = choose_writer(format, &name)?;
    let fill = |out: &mut dyn Write| {
        if strip_ending(&name, "gz").is_some() {
            let mut packed = GzEncoder::new(out, Compression::default());
            buffered(&mut packed, |out| writer(graph, out, budget, notices))?;
            packed.finish()?.flush()
        } else {
            buffered(out, |out| writer(graph, out, budget, notices))
        }
    };
    put(path, budget, fill).map_err(|cause| failure(&name, cause))
}

/// Writes `text` to `path` as [`save`] would write a graph, but never compressed.
pub fn save_text(text: &str, path: &Path, budget: &Budget) -> Result<(), Error> {
    put(path, budget, |out| out.write_all(text.as_bytes()))
        .map_err(|cause| failure(&path.display().to_string(), cause))
}

/// Refuses what [`save`], or for CSV [`save_tables`](crate::save_tables), would refuse for any graph.
pub fn check_save(path: &Path, format: Option<Format>) -> Result<(), Error> {
    if format == Some(Format::Csv) {
        return export::csv::check_tables_folder(path);
    }
    match format_for(path, format) {
        Some(Format::Parquet) => parquet::check_save(path),
        format => Ok(choose_writer(format, &path.display().to_string()).map(drop)?),
    }
}

fn format_for(path: &Path, asked: Option<Format>) -> Option<Format> {
    asked.or(Format::of_path(path)).or((path == Path::new("/dev/null")).then_some(Format::Gdm))
}

fn choose_writer(format: Option<Format>, name: &str) -> Result<Writer, Diagnostic> {
    format.and_then(writer_of).ok_or_else(|| {
        let message = match format {
            Some(Format::Csv) => {
                return Diagnostic::error(format!("{name} cannot be written as one table"))
                    .help("for a folder of tables say --to csv -o FOLDER; for the rows of a `return`, --format csv");
            }
            Some(Format::Parquet) => {
                return Diagnostic::error(format!("{name} cannot be written as one Parquet file"))
                    .help("for a folder of tables say --to parquet -o FOLDER");
            }
            Some(format) => format!("{name} cannot be written as {}", format.name()),
            None => format!("the format for {name} is not known"),
        };
        let formats = Format::listed(Format::is_writable);
        Diagnostic::error(message).help(format!("choose one by the ending or with --to: {formats}, or csv or parquet for a folder"))
    })
}

pub(crate) fn failure(name: &str, cause: io::Error) -> Error {
    let failure = cause.downcast().map(Error::Stopped).or_else(io::Error::downcast);
    failure.unwrap_or_else(|cause| Error::writing(name, &cause))
}

pub(crate) fn buffered(
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    out.flush()
}

/// Lets `fill` write what `path` is to hold.
fn put(
    path: &Path,
    budget: &Budget,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path)?;
    if path == Path::new("/dev/stdout") {
        return fill(&mut io::stdout().lock());
    }
    let permissions = match File::options().append(true).open(&path) {
        Ok(mut stream) if is_descriptor(&path) || !stream.metadata()?.is_file() => {
            return fill(&mut stream);
        }
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let mut draft = draft_beside(&path)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    budget.check().map_err(io::Error::other)?;
    draft.persist(&path)?;
    Ok(())
}

/// An empty file that can be renamed to `path`, and is removed if it is dropped.
pub(crate) fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    // Made as any new file is, where the library's own way would let only the owner read it.
    tempfile::Builder::new().prefix(".gul-").make_in(folder, |path| File::create_new(path))
}

/// Whether `path` stands for something that is open already, such as redirected output.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
}

/// Where `path` leads, which need not exist.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if is_descriptor(&path) || !path.is_symlink() {
            return Ok(path);
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
