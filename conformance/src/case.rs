//! One case of a fixture file, and whether an engine passes it.

use std::collections::BTreeMap;

use gul_eval::Engine;
use gul_executor::{Repair, Settings, read_graph};
use gul_graph::{Budget, Graph};
use gul_language::Parameters;
use gul_schema::{Conformer, Schema};
use serde::Deserialize;
use serde_yaml::Value as Yaml;

use crate::{Ending, Outcome, Verdict, YARDSTICK, cells, ensure, same_graph};

/// A program, its input, and what must come of them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Case {
    /// What the case shows.
    pub name: String,
    #[serde(default)]
    pub(crate) given: String,
    pub(crate) program: Option<String>,
    #[serde(default)]
    params: BTreeMap<String, Yaml>,
    expect: Option<String>,
    rows: Option<Vec<Vec<Yaml>>>,
    error: Option<String>,
    #[serde(default)]
    gives_up: bool,
    warning: Option<String>,
    #[serde(default)]
    no_warning: bool,
    pub(crate) schema: Option<String>,
    #[serde(default)]
    pub(crate) schema_error: bool,
    pub(crate) model: Option<ModelName>,
    pub(crate) violations: Option<Vec<String>>,
    pub(crate) check: Option<String>,
    pub(crate) leaves: Option<Vec<String>>,
    #[serde(default)]
    pub(crate) conform: bool,
    pub(crate) infers: Option<Vec<String>>,
    #[serde(default)]
    pub(crate) no_schema: bool,
    pub(crate) says: Option<String>,
    /// A rule of schemas or of typing that some message names.
    pub breaks: Option<String>,
    /// Such rules that the case puts to the test, and no message names.
    #[serde(default)]
    pub keeps: Vec<String>,
}

/// The values of `model`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ModelName {
    Basic,
    Constrained,
    Plus,
}

impl Case {
    /// Refuses a case that no engine could fail, or that none could pass.
    pub(crate) fn validate(&self) -> Verdict {
        let has_result = self.expect.is_some() || self.rows.is_some();
        let endings = [has_result, self.error.is_some(), self.gives_up];
        let endings = endings.into_iter().filter(|&is_expected| is_expected).count();
        ensure!(self.asks_about_a_run() || self.asks_about_schemas(), "it expects nothing");
        let needs_program =
            self.asks_about_a_run() || self.check.is_some() || self.leaves.is_some();
        ensure!(needs_program == self.program.is_some(), "`program` goes with a question about it");
        ensure!(endings < 2, "a result, `error` and `gives-up` exclude each other");
        ensure!(self.warning.is_none() || !self.no_warning, "it wants a warning and none");
        let mut texts = [&self.error, &self.warning, &self.says, &self.breaks]
            .into_iter()
            .flatten()
            .chain(self.infers.iter().flatten());
        ensure!(texts.all(|text| !text.is_empty()), "every message contains the empty text");
        self.validate_schema_fields()
    }

    fn asks_about_a_run(&self) -> bool {
        let has_text = [&self.expect, &self.error, &self.warning].into_iter().any(Option::is_some);
        has_text || self.rows.is_some() || self.gives_up || self.no_warning
    }

    /// Whether the program is run. If not, all engines fare alike.
    pub fn needs_engine(&self) -> bool {
        self.asks_about_a_run() || (self.program.is_some() && !self.given.is_empty())
    }

    /// Whether `engine` does what is expected, and in all else what the `others` do.
    pub fn check(&self, engine: &dyn Engine, others: &[&dyn Engine]) -> Verdict {
        let schema = self.check_schema()?;
        let Some(program) = self.program.as_deref().filter(|_| self.needs_engine()) else {
            return Ok(());
        };
        let run = |engine| self.run(program, schema.as_ref(), engine);
        let outcome = run(engine)?;
        self.check_ending(&outcome.ending)?;
        self.check_warnings(&outcome.warnings)?;
        if let Some(text) = &self.expect {
            same_graph(&read("expect", text, YARDSTICK)?, &outcome.graph)?;
        }
        if let Some(schema) = &schema {
            self.check_result(schema, &outcome.graph)?;
        }
        others.iter().try_for_each(|&other| {
            run(other)
                .and_then(|theirs| outcome.agrees_with(&theirs))
                .map_err(|fault| format!("`{}` disagrees: {fault}", other.name()))
        })
    }

    pub(crate) fn parameters(&self) -> Verdict<Parameters> {
        let parameters =
            self.params.iter().map(|(name, value)| Ok((name.clone(), cells::members(value)?)));
        parameters.collect()
    }

    fn run(&self, program: &str, schema: Option<&Schema>, engine: &dyn Engine) -> Verdict<Outcome> {
        let (parameters, budget) = (&self.parameters()?, Budget::default());
        let schema = schema.filter(|_| self.conform);
        let typing = schema.map(|schema| self.typing(schema)).transpose()?;
        let conformer =
            schema.zip(typing.as_ref()).map(|(schema, typing)| Conformer::new(schema, typing));
        let repair = conformer.as_ref().map(|conformer| conformer as &dyn Repair);
        let given = read("given", &self.given, engine)?;
        Outcome::under(
            program,
            given,
            Settings { parameters, repair, ..Settings::new(engine, &budget) },
        )
    }

    fn check_ending(&self, ending: &Ending) -> Verdict {
        match (ending, &self.error, self.gives_up) {
            (Ending::Refused(message), Some(part), _) if message.contains(part) => Ok(()),
            (_, Some(part), _) => Err(format!("expected an error with {part:?}, but {ending}")),
            (Ending::GaveUp(_), _, true) => Ok(()),
            (_, _, true) => Err(format!("expected the run to give up, but {ending}")),
            (Ending::Done(tables), ..) => match (&self.rows, tables.last()) {
                (Some(expected), Some(found)) => cells::check_rows(expected, found),
                (Some(_), None) => Err("expected rows, but there is no `return`".to_owned()),
                (None, _) => Ok(()),
            },
            _ => Err(format!("expected a result, but {ending}")),
        }
    }

    fn check_warnings(&self, warnings: &[String]) -> Verdict {
        ensure!(!self.no_warning || warnings.is_empty(), "expected no warning: {warnings:?}");
        if let Some(part) = &self.warning {
            let is_given = warnings.iter().any(|warning| warning.contains(part));
            ensure!(is_given, "expected a warning with {part:?} among {warnings:?}");
        }
        Ok(())
    }
}

pub(crate) fn read(field: &str, text: &str, engine: &dyn Engine) -> Verdict<Graph> {
    let mut graph = Graph::default();
    read_graph(field, text, &mut graph, engine, &Budget::default())
        .map_err(|error| format!("`{field}` is no graph: {}", Ending::from(error)))?;
    graph.commit();
    Ok(graph)
}
