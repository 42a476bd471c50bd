//! What the shell keeps between entries, and running a statement.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use gul::internal::counted;
use gul::{Cell, Graph, Options, Program, Summary, Table};

use super::changes::difference;
use super::entries::Entry;
use super::methods::Methods;
use super::undo::Timeline;
use super::{Shell, commands, interrupt};
use crate::arguments::{RowFormat, Tables};
use crate::failure::{Failure, tell};
use crate::inputs::{all_paths, read_graph};
use crate::output::{is_dash, print};
use crate::rows::Printer;

const MOST_ROWS_ON_A_TERMINAL: usize = 40;

pub(super) struct Session<'a> {
    shell: &'a Shell,
    methods: Methods,
    pub(super) timeline: Timeline,
    pub(super) options: Options,
    /// They last for many entries, so each entry is given only those that it reads.
    pub(super) parameters: BTreeMap<String, Cell>,
    pub(super) format: RowFormat,
    pub(super) shows_time: bool,
    /// How many `.read`s are under way.
    pub(super) script_depth: usize,
    pub(super) has_quit: bool,
}

impl<'a> Session<'a> {
    pub(super) fn start(shell: &'a Shell) -> Result<Self, Failure> {
        let max_memory = shell.work.memory_limit();
        let options =
            shell.work.options().max_memory(max_memory).max_rounds(shell.rounds.max_rounds);
        let graph = shell.read(&shell.inputs, &shell.tables, &options)?;
        Ok(Session {
            shell,
            methods: Methods::default(),
            // The copies count towards the limit, and must leave room for the work.
            timeline: Timeline::new(graph, max_memory / 4),
            options: shell.work.timeout.into_iter().fold(options, Options::timeout),
            parameters: shell.params.iter().cloned().collect(),
            format: shell.format,
            shows_time: false,
            script_depth: 0,
            has_quit: false,
        })
    }

    /// Carries out an entry, with limits of its own.
    pub(super) fn enter(&mut self, entry: &Entry) -> Result<(), Failure> {
        self.options = self.options.clone().cancel(&interrupt::next_switch());
        self.carry_out(entry)
    }

    pub(super) fn carry_out(&mut self, entry: &Entry) -> Result<(), Failure> {
        match entry {
            Entry::Command(line) => commands::carry_out(self, line),
            Entry::Statement(text) => self.run("<entry>", text),
        }
    }

    /// Runs a program, which messages will call `name`. After an error the graph is as it was,
    /// unless the error is in printing the rows, and says so.
    pub(super) fn run(&mut self, name: &str, text: &str) -> Result<(), Failure> {
        let program = Program::parse_named(name, &self.methods.complete(text))?;
        let before = self.timeline.graph.summary();
        let copy = if program.is_query() { None } else { self.timeline.copy() };
        let options = self.options_for(&program);
        let start = Instant::now();
        let outcome = self.timeline.graph.run_with(&program, &options)?;
        let time = start.elapsed();
        self.methods.remember(text);
        if outcome.changed() {
            self.timeline.changed_from(copy);
            self.tell_difference("changed", &before);
        }
        match self.print_tables(outcome.tables()) {
            Err(Failure::Call(message, _)) if outcome.changed() => {
                return Err(Failure::Call(message, "only the rows are lost: the change is made"));
            }
            printed => printed?,
        }
        if self.shows_time {
            tell(&format!("time: {:.3} ms", time.as_secs_f64() * 1e3));
        }
        Ok(())
    }

    fn options_for(&self, program: &Program) -> Options {
        let given = program.parameters().filter_map(|name| self.parameters.get_key_value(name));
        given
            .fold(self.options.clone(), |options, (name, value)| options.param(name, value.clone()))
    }

    pub(super) fn read(&self, paths: &[PathBuf]) -> Result<Graph, Failure> {
        self.shell.read(paths, &Tables::default(), &self.options)
    }

    pub(super) fn tell_difference(&self, verb: &str, before: &Summary) {
        tell(&format!("{verb}: {}", difference(before, &self.timeline.graph.summary())));
    }

    fn print_tables(&self, tables: &[Table]) -> Result<(), Failure> {
        let is_cut = self.format == RowFormat::Table && io::stdout().is_terminal();
        let most = if is_cut { MOST_ROWS_ON_A_TERMINAL } else { usize::MAX };
        print(|out| {
            let mut printer = Printer { out, format: self.format, raw_cells: false, printed: 0 };
            for table in tables {
                printer.print_first(table, most)?;
                if table.rows().len() > most {
                    let rest = counted(table.rows().len() - most, "more row");
                    writeln!(printer.out, "({rest}; `.format csv` shows all)")?;
                }
            }
            Ok(())
        })
    }
}

impl Shell {
    fn read(
        &self,
        paths: &[PathBuf],
        tables: &Tables,
        options: &Options,
    ) -> Result<Graph, Failure> {
        if all_paths(paths, tables).any(is_dash) {
            return Err(Failure::Call(
                "the shell reads its entries from standard input, so no graph can come from there"
                    .to_owned(),
                "put the graph into a file",
            ));
        }
        read_graph(paths, tables, &self.reading, options)
    }
}
