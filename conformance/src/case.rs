//! One case of a fixture file, and whether an engine passes it.

use std::collections::BTreeMap;

use gul_language::{Parameters, read_graph};
use gul_model::{Budget, Engine, Graph};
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
    given: String,
    program: String,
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
}

impl Case {
    /// Refuses a case that no engine could fail, or that none could pass.
    pub(crate) fn validate(&self) -> Verdict {
        let has_result = self.expect.is_some() || self.rows.is_some();
        let endings = [has_result, self.error.is_some(), self.gives_up];
        let endings = endings.into_iter().filter(|&is_expected| is_expected).count();
        ensure!(endings > 0 || self.warning.is_some() || self.no_warning, "it expects nothing");
        ensure!(endings < 2, "a result, `error` and `gives-up` exclude each other");
        ensure!(self.warning.is_none() || !self.no_warning, "it wants a warning and none");
        let mut texts = [&self.error, &self.warning].into_iter().flatten();
        ensure!(texts.all(|text| !text.is_empty()), "every message contains the empty text");
        Ok(())
    }

    /// Whether `engine` does what is expected, and in all else what the `others` do.
    pub fn check(&self, engine: &dyn Engine, others: &[&dyn Engine]) -> Verdict {
        let outcome = self.run(engine)?;
        self.check_ending(&outcome.ending)?;
        self.check_warnings(&outcome.warnings)?;
        if let Some(text) = &self.expect {
            same_graph(&read("expect", text, YARDSTICK)?, &outcome.graph)?;
        }
        others.iter().try_for_each(|&other| {
            self.run(other)
                .and_then(|theirs| outcome.agrees_with(&theirs))
                .map_err(|fault| format!("`{}` disagrees: {fault}", other.name()))
        })
    }

    fn run(&self, engine: &dyn Engine) -> Verdict<Outcome> {
        let parameters =
            self.params.iter().map(|(name, value)| Ok((name.clone(), cells::members(value)?)));
        let parameters: Parameters = parameters.collect::<Verdict<_>>()?;
        let given = read("given", &self.given, engine)?;
        Outcome::of(&self.program, given, engine, &parameters, &Budget::default())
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

fn read(field: &str, text: &str, engine: &dyn Engine) -> Verdict<Graph> {
    let mut graph = Graph::default();
    read_graph(field, text, &mut graph, engine, &Budget::default())
        .map_err(|error| format!("`{field}` is no graph: {}", Ending::from(error)))?;
    graph.commit();
    Ok(graph)
}
