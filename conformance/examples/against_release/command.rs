//! Running a command, and taking apart what it prints.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fmt, io};

use gul_conformance::MAX_ROUNDS;

use crate::cases::Case;
use crate::settings::Settings;

pub(crate) struct Call<'s> {
    command: &'s Path,
    arguments: Vec<String>,
}

/// The calls of the released command and of the present one. The first always takes its fastest
/// way, and gets less time and memory, so that the second has no excuse for reaching a limit.
pub(crate) fn calls<'s>(case: &Case, inputs: &[String], settings: &'s Settings) -> [Call<'s>; 2] {
    let call = |command, engine, threads, seconds, memory| {
        let flags = format!(
            "--format json -o - --to gdm --max-rounds {MAX_ROUNDS} --engine {engine} \
             --threads {threads} --timeout {seconds} --max-memory {memory}"
        );
        let inputs = inputs.iter().map(String::as_str);
        let arguments = ["run"].into_iter().chain(inputs).chain(flags.split(' '));
        Call { command, arguments: arguments.map(str::to_owned).collect() }
    };
    [
        call(&settings.released, "indexed", 1, 30, "1G"),
        call(&settings.present, case.engine, case.threads, 600, "4G"),
    ]
}

impl Call<'_> {
    pub(crate) fn run(&self, folder: &Path) -> io::Result<Ended> {
        let mut command = Command::new(self.command);
        let output =
            command.args(&self.arguments).current_dir(folder).stdin(Stdio::null()).output()?;
        let [printed, messages] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Ended { code: output.status.code(), printed, messages })
    }
}

/// As a shell takes it.
impl fmt::Display for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.command.display())?;
        self.arguments.iter().try_for_each(|argument| match argument.contains('[') {
            true => write!(f, " '{argument}'"),
            false => write!(f, " {argument}"),
        })
    }
}

pub(crate) struct Ended {
    /// `None` if a signal ended it.
    pub(crate) code: Option<i32>,
    pub(crate) printed: String,
    pub(crate) messages: String,
}

impl Ended {
    /// Whether it gave up for want of time or memory, which says nothing of the program.
    pub(crate) fn is_exhausted(&self) -> bool {
        let is_named = |flag| self.messages.contains(flag);
        self.code == Some(3) && (is_named("--timeout") || is_named("--max-memory"))
    }

    /// The rows of each `return`, and the graph as `.gdm` text, of which no line starts with `[`.
    pub(crate) fn tables_and_graph(&self) -> (Vec<Vec<&str>>, &str) {
        let (mut tables, mut rest) = (Vec::new(), self.printed.as_str());
        while let Some((table, after)) = rest.strip_prefix('[').and_then(|it| it.split_once("]\n"))
        {
            tables.push(items(table));
            rest = after;
        }
        (tables, rest)
    }
}

/// The items of a JSON list without its brackets. They stay text, since a reader of JSON might
/// take `1.0` for `1`, or round a float.
fn items(list: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, byte) in list.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b',' if depth == 0 => {
                items.push(&list[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    if !list.is_empty() {
        items.push(&list[start..]);
    }
    items
}
