//! Running a program between two schemas.

use gul_diagnostic::Diagnostic;
use gul_executor::{Report, Settings};
use gul_formats::enforce;
use gul_graph::Graph;
use gul_language::Program;
use gul_schema::{Conformer, Schema, Typing};

use crate::{Error, Options, Result};

const BAD_INPUT: &str = "the input does not belong to the schema, so nothing was done";
const BAD_RESULT: &str =
    "the result does not belong to the schema, so nothing was changed or written";

pub(crate) type Warn<'a> = &'a mut dyn FnMut(Diagnostic);

pub(crate) struct Guard<'a> {
    pub(crate) settings: Settings<'a>,
    before: Option<&'a Schema>,
    after: Option<&'a Schema>,
    conform: bool,
}

impl<'a> Guard<'a> {
    /// `own` is the schema that the graph came with.
    pub(crate) fn new(
        settings: Settings<'a>,
        options: &'a Options,
        own: Option<&'a crate::Schema>,
    ) -> Result<Self> {
        let [mut before, mut after] = options.schemas.each_ref().map(Option::as_ref);
        if options.conform && after.is_none() {
            let missing = Diagnostic::error("there is no schema to conform to")
                .help("give one with `--schema`");
            before = Some(own.ok_or_else(|| Error::invalid(missing))?);
            after = before;
        }
        let [before, after] = [before, after].map(|schema| schema.map(|schema| &*schema.0));
        Ok(Guard { settings, before, after, conform: options.conform })
    }

    /// After an error the graph is as it was; after success the changes await a commit.
    pub(crate) fn run(
        &self,
        program: &Program,
        graph: &mut Graph,
        warn: Warn<'_>,
    ) -> Result<Report> {
        let (Settings { parameters, budget, .. }, start) = (self.settings, graph.mark());
        self.admit(self.before, graph, BAD_INPUT)?;

        // What `check` proves of a rule holds only for a graph that starts in the schema.
        let stays = self.has_one_schema();
        let typing = match self.after.filter(|_| self.conform && stays) {
            Some(schema) => gul_schema::check(schema, program, parameters, budget)
                .map_err(Error::of_language)?,
            None => Typing::default(),
        };
        let conformer =
            self.after.filter(|_| self.conform).map(|schema| Conformer::new(schema, &typing));
        let settings = Settings {
            repair: conformer.as_ref().map(|conformer| conformer as _),
            ..self.settings
        };
        let report =
            gul_executor::run(program, graph, settings, warn).map_err(Error::of_language)?;

        if !(stays && graph.changes_since(start).is_empty()) {
            self.admit(self.after, graph, BAD_RESULT).inspect_err(|_| graph.roll_back(start))?;
        }
        Ok(report)
    }

    /// As [`Guard::run`], for a program that only asks.
    pub(crate) fn query(&self, program: &Program, graph: &Graph, warn: Warn<'_>) -> Result<Report> {
        self.admit(self.before, graph, BAD_INPUT)?;
        let report =
            gul_executor::query(program, graph, self.settings, warn).map_err(Error::of_language)?;
        if !self.has_one_schema() {
            self.admit(self.after, graph, BAD_RESULT)?;
        }
        Ok(report)
    }

    fn has_one_schema(&self) -> bool {
        self.before.zip(self.after).is_some_and(|(before, after)| std::ptr::eq(before, after))
    }

    fn admit(&self, schema: Option<&Schema>, graph: &Graph, refusal: &str) -> Result<()> {
        let Some(schema) = schema else { return Ok(()) };
        enforce(schema, graph, Diagnostic::error(refusal), self.settings.budget)
            .map_err(Error::of_formats)
    }
}
