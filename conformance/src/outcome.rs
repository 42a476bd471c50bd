//! Running a program, and comparing two runs.

use std::fmt;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::{Cell, Error, Settings, Table};
use gul_graph::{Budget, Graph};
use gul_isomorphism as isomorphism;
use gul_language::ast::{Action, Statement};
use gul_language::{Parameters, Program};

use crate::{Plain, Verdict, ensure};

/// The rounds after which a loop is given up.
pub const MAX_ROUNDS: u64 = 40;

/// All that a run shows.
#[derive(Debug)]
pub struct Outcome {
    /// The graph afterwards.
    pub graph: Graph,
    /// How it ended.
    pub ending: Ending,
    /// The message and help of each warning.
    pub warnings: Vec<String>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With the rows of each `return`.
    Done(Vec<Rows>),
    /// With these errors.
    Refused(String),
    /// At a limit, or in a cycle.
    GaveUp(String),
}

/// What one `return` gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rows {
    /// In the order in which they came.
    pub rows: Vec<Vec<Cell>>,
    /// Whether the program asked for an order.
    pub is_ordered: bool,
}

impl Outcome {
    /// Runs `program`. Fails if the run breaks a promise that holds for every program: that it
    /// leaves an instance graph, and that it changes nothing unless it succeeds.
    pub fn of(
        program: &str,
        graph: Graph,
        engine: &dyn Engine,
        parameters: &Parameters,
        budget: &Budget,
    ) -> Verdict<Outcome> {
        Outcome::under(program, graph, Settings { parameters, ..Settings::new(engine, budget) })
    }

    /// The same with any `settings`, whose limit on rounds is replaced.
    pub fn under(program: &str, mut graph: Graph, settings: Settings<'_>) -> Verdict<Outcome> {
        let before = Plain::of(&graph);
        let mut warnings = Vec::new();
        let settings = Settings { max_rounds: MAX_ROUNDS, ..settings };
        let tables = Program::parse("program", program).map_err(Error::from).and_then(|program| {
            let report = gul_executor::run(&program, &mut graph, settings, &mut |warning| {
                warnings.push(words(&warning))
            })?;
            Ok(Rows::of_each_return(&program, &report.tables))
        });
        let ending = tables.map_or_else(Ending::from, Ending::Done);
        let after = Plain::of(&graph);
        ensure!(
            matches!(ending, Ending::Done(_)) || before == after,
            "{ending}, yet the graph has become\n{after}"
        );
        after.check_instance().map_err(|rule| format!("the result breaks {rule}:\n{after}"))?;
        Ok(Outcome { graph, ending, warnings })
    }

    /// Whether two runs differ only where the language lets them: in ids, in the order of rows
    /// that have none, and in which of several faults was met.
    pub fn agrees_with(&self, other: &Outcome) -> Verdict {
        let end_alike = match (&self.ending, &other.ending) {
            (Ending::Done(ours), Ending::Done(theirs)) => {
                ours.iter().map(Rows::comparable).eq(theirs.iter().map(Rows::comparable))
            }
            (ours, theirs) => std::mem::discriminant(ours) == std::mem::discriminant(theirs),
        };
        ensure!(end_alike, "at first {},\nand then {}", self.ending, other.ending);
        same_graph(&self.graph, &other.graph)
    }
}

/// Whether the graphs are isomorphic.
pub fn same_graph(expected: &Graph, found: &Graph) -> Verdict {
    ensure!(
        matches!(
            isomorphism::compare(expected, found, &Budget::default()),
            Ok(isomorphism::Outcome::Same(_))
        ),
        "expected the graph\n{}\nbut found\n{}",
        Plain::of(expected),
        Plain::of(found)
    );
    Ok(())
}

impl Rows {
    fn of_each_return(program: &Program, tables: &[Table]) -> Vec<Rows> {
        let orders = program.statements().iter().filter_map(|statement| match statement {
            Statement::Rule(rule) => match &rule.action {
                Action::Query(query) => Some(!query.order.is_empty()),
                _ => None,
            },
            _ => None,
        });
        let tables = tables.iter().map(|table| table.rows().map(<[Cell]>::to_vec).collect());
        tables.zip(orders).map(|(rows, is_ordered)| Rows { rows, is_ordered }).collect()
    }

    fn comparable(&self) -> Vec<&Vec<Cell>> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        if !self.is_ordered {
            rows.sort_unstable();
        }
        rows
    }
}

/// Without the line of the program, in which a fixture would find its own words.
pub(crate) fn words(diagnostic: &Diagnostic) -> String {
    match &diagnostic.help {
        Some(help) => format!("{}; {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}

impl From<Error> for Ending {
    fn from(error: Error) -> Ending {
        match error {
            Error::Refused(errors) => {
                Ending::Refused(errors.iter().map(words).collect::<Vec<_>>().join("\n"))
            }
            Error::Endless(reason) => Ending::GaveUp(words(&reason)),
            Error::Stopped(stop) => Ending::GaveUp(stop.to_string()),
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Done(tables) => {
                f.write_str("it ran to its end")?;
                tables.iter().try_for_each(|rows| write!(f, ", returning {rows}"))
            }
            Ending::Refused(message) => write!(f, "it was refused: {message}"),
            Ending::GaveUp(message) => write!(f, "it gave up: {message}"),
        }
    }
}

impl fmt::Display for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Cell::List(self.rows.iter().cloned().map(Cell::List).collect()).fmt(f)
    }
}
