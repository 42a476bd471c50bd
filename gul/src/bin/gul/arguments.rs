//! The arguments of the subcommands. The doc comments here are their help.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use gul::{Cell, Engine, Format};

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("graphs").multiple(true)))]
pub(crate) struct Run {
    /// Write the resulting graph to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE", group = "graphs")]
    pub(crate) output: Option<PathBuf>,
    /// Commit the result to the one .guldb input, with what the other inputs hold
    #[arg(long)]
    pub(crate) write: bool,
    /// Write the subgraph that the nodes and edges of the last `return` span to FILE
    #[arg(long, value_name = "FILE", group = "graphs")]
    pub(crate) subgraph: Option<PathBuf>,
    /// The format of those files, if their endings are not to decide
    #[arg(long, value_name = "FORMAT", value_parser = format, requires = "graphs")]
    pub(crate) to: Option<Format>,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t = RowFormat::Table)]
    pub(crate) format: RowFormat,
    /// In CSV, leave text as it is even where a spreadsheet would take it for a formula
    #[arg(long)]
    pub(crate) raw_cells: bool,
    /// Write the seconds that loading, each top-level statement, printing and writing took to FILE, as JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) timings: Option<PathBuf>,
    /// Input and result must belong to this schema. A database that is written then holds it
    #[arg(long, value_name = "FILE", help_heading = "Schema")]
    pub(crate) schema: Option<PathBuf>,
    /// The same for the result alone, for a program that moves data to another schema
    #[arg(long, value_name = "FILE", help_heading = "Schema")]
    pub(crate) new_schema: Option<PathBuf>,
    /// Drop the schema that an input database holds
    #[arg(long, conflicts_with_all = ["schema", "new_schema", "conform"], help_heading = "Schema")]
    pub(crate) no_schema: bool,
    /// Let each rule also add the classes that the schema asks for, and delete what it no longer allows
    #[arg(long, help_heading = "Schema")]
    pub(crate) conform: bool,
    #[command(flatten)]
    pub(crate) task: Task,
}

#[derive(Debug, Args)]
pub(crate) struct Completions {
    /// The shell that is to complete
    #[arg(value_enum)]
    pub(crate) shell: clap_complete::Shell,
}

#[derive(Debug, Args)]
pub(crate) struct Validate {
    /// The schema, or a database that holds it [default: that of the input database]
    #[arg(long, value_name = "FILE")]
    pub(crate) schema: Option<PathBuf>,
    /// Write the seconds that loading and validating took to FILE, as JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) timings: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) graph: Inputs,
}

#[derive(Debug, Args)]
pub(crate) struct Check {
    /// The program's file, or - for standard input
    #[arg(value_name = "PROGRAM", required_unless_present = "text", conflicts_with = "text")]
    pub(crate) file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) source: Source,
    /// The schema, or a database that holds it
    #[arg(long, value_name = "FILE")]
    pub(crate) schema: PathBuf,
    #[command(flatten)]
    pub(crate) work: Work,
}

#[derive(Debug, Args)]
pub(crate) struct Infer {
    #[command(flatten)]
    pub(crate) graph: Inputs,
}

#[derive(Debug, Args)]
pub(crate) struct Explain {
    /// Run the program, without keeping its changes, and add the real sizes and times
    #[arg(long)]
    pub(crate) analyze: bool,
    #[command(flatten)]
    pub(crate) task: Task,
}

/// What belongs to a program besides its file.
#[derive(Debug, Args)]
pub(crate) struct Source {
    /// The program itself, instead of a file
    #[arg(short = 'e', long = "execute", value_name = "TEXT")]
    pub(crate) text: Option<String>,
    /// The value of $NAME, as JSON: 42, '"text"', '[1, 2]'
    #[arg(long = "param", value_name = "NAME=JSON", value_parser = parameter)]
    pub(crate) params: Vec<(String, Cell)>,
}

#[derive(Debug, Args)]
pub(crate) struct Rounds {
    /// Give up a loop after N rounds, and a recursion at depth N
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = clap::value_parser!(u64).range(1..))]
    pub(crate) max_rounds: u64,
}

/// A program, and the graph to run it on.
#[derive(Debug, Args)]
pub(crate) struct Task {
    /// The program's file, unless -e is given; then files, folders, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "text")]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) rounds: Rounds,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) reading: Reading,
    #[command(flatten)]
    pub(crate) work: Work,
}

#[derive(Debug, Args)]
pub(crate) struct Convert {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Its format, if its ending is not to decide; `csv` and `parquet` write a folder of tables
    #[arg(long, value_name = "FORMAT", value_parser = format)]
    pub(crate) to: Option<Format>,
    /// In CSV, leave text as it is even where a spreadsheet would take it for a formula
    #[arg(long)]
    pub(crate) raw_cells: bool,
    /// The graph must belong to this schema. A database that is written then holds it
    #[arg(long, value_name = "FILE")]
    pub(crate) schema: Option<PathBuf>,
    /// Drop the schema that an input database holds
    #[arg(long, conflicts_with = "schema")]
    pub(crate) no_schema: bool,
    #[command(flatten)]
    pub(crate) graph: Inputs,
}

#[derive(Debug, Args)]
pub(crate) struct Info {
    /// How to print the sizes
    #[arg(long, value_enum, default_value_t = RowFormat::Table)]
    pub(crate) format: RowFormat,
    #[command(flatten)]
    pub(crate) graph: Inputs,
}

/// One graph, from at least one input.
#[derive(Debug, Args)]
pub(crate) struct Inputs {
    /// Files, folders, or - for standard input; all load into one graph
    #[arg(value_name = "INPUT", required_unless_present_any = ["nodes", "edges"])]
    pub(crate) paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) reading: Reading,
    #[command(flatten)]
    pub(crate) work: Work,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Tables {
    /// Load a table as objects, whatever its header suggests
    #[arg(long, value_name = "FILE")]
    pub(crate) nodes: Vec<PathBuf>,
    /// Load a table as edges, whatever its header suggests
    #[arg(long, value_name = "FILE")]
    pub(crate) edges: Vec<PathBuf>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The format of the inputs, if their endings are not to decide
    #[arg(long, value_name = "FORMAT", value_parser = format)]
    pub(crate) from: Option<Format>,
    /// Skip and count edges to unknown ids, instead of refusing them
    #[arg(long)]
    pub(crate) skip_dangling: bool,
    /// Make each item of a list a record {index: i, item: …}; with =a,b for those keys or columns only
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    pub(crate) keep_order: Option<Vec<String>>,
    /// Take a cell with this text as no value; may be repeated
    #[arg(long = "null", value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) nulls: Vec<String>,
    /// The type of a column or key, such as zip=string, tags=int[] or born=date:%d/%m/%Y
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = column_type)]
    pub(crate) types: Vec<(String, String)>,
    /// The encoding of text without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME")]
    pub(crate) encoding: Option<String>,
    /// What stands between the cells of a table: a character, or `tab`
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    pub(crate) separator: Option<char>,
    /// The decimal mark in tables: . or ,
    #[arg(long, value_name = "CHAR")]
    pub(crate) decimal: Option<char>,
    /// The line on which each table has its header
    #[arg(long, value_name = "N")]
    pub(crate) header_line: Option<NonZeroUsize>,
    /// The first row of a table is data; the columns are column1, column2, …
    #[arg(long)]
    pub(crate) no_header: bool,
    /// The first row of a table is data; the columns have these names
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) columns: Option<Vec<String>>,
    /// Take quotes in tables as ordinary characters
    #[arg(long)]
    pub(crate) no_quotes: bool,
    /// Leave the blanks around a cell in it
    #[arg(long)]
    pub(crate) keep_blanks: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Engine and limits")]
pub(crate) struct Work {
    /// The engine [default: the fastest]
    #[arg(long, value_parser = engine(), ignore_case = true)]
    pub(crate) engine: Option<Engine>,
    /// The number of threads; no result depends on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Give up above this much memory, such as 500M [default: 80% of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum RowFormat {
    /// Aligned columns, for people
    Table,
    /// A header and rows
    Csv,
    /// One line per table: an array of objects keyed by column name
    Json,
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| Engine::from_name(&name).ok_or("no such engine"))
}

pub(crate) fn format(name: &str) -> Result<Format, String> {
    let known: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
    Format::from_name(name).ok_or_else(|| format!("the formats are {}", known.join(", ")))
}

fn separator(text: &str) -> Result<char, &'static str> {
    if ["tab", "\\t"].contains(&text) {
        Ok('\t')
    } else {
        text.parse().map_err(|_| "give one character, or `tab`")
    }
}

/// Both a name and a format may hold a `=`.
fn column_type(text: &str) -> Result<(String, String), &'static str> {
    let format = ["=date:", "=datetime:"].iter().find_map(|start| text.find(start));
    let at = format.or_else(|| text.rfind('=')).ok_or("write COLUMN=TYPE, as in zip=string")?;
    Ok((text[..at].to_owned(), text[at + 1..].to_owned()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds: &f64| seconds > 0.0)
        .ok_or("give a positive number of seconds, such as 2.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// `K`, `M`, `G` and `T` are powers of 1024, with or without `B` or `iB`.
fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|prefix| ["", "B", "IB"].iter().any(|end| unit == format!("{prefix}{end}")));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as usize)
        }
        _ => Err("give a size such as 500M or 2G"),
    }
}

pub(crate) fn parameter(text: &str) -> Result<(String, Cell), String> {
    let (name, json) = text.split_once('=').ok_or("write NAME=JSON, as in year=2024")?;
    let value = serde_json::from_str(json).map_err(|cause| {
        format!("the value is not JSON ({cause}); text needs quotes: '{name}=\"{json}\"'")
    })?;
    // The JSON reader would round such a number to a float.
    let is_too_long = |word: &str| {
        word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
            && word.len() > 18
            && word.parse::<i64>().is_err()
    };
    if !json.contains('"') && json.split(['[', ']', ',', ' ']).any(is_too_long) {
        return Err("this integer does not fit in 64 bits".to_owned());
    }
    Ok((name.trim_start_matches('$').to_owned(), cell(value)?))
}

fn cell(json: serde_json::Value) -> Result<Cell, &'static str> {
    use serde_json::Value;
    Ok(match json {
        Value::Null => Cell::Null,
        Value::Bool(truth) => Cell::Bool(truth),
        Value::Number(number) if number.is_f64() => number.as_f64().map_or(Cell::Null, Cell::Float),
        Value::Number(number) => {
            Cell::Int(number.as_i64().ok_or("this integer does not fit in 64 bits")?)
        }
        Value::String(text) => Cell::String(text),
        Value::Array(items) => Cell::List(items.into_iter().map(cell).collect::<Result<_, _>>()?),
        Value::Object(_) => return Err("a parameter is a basic value or a list of them"),
    })
}
