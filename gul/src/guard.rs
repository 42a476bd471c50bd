//! Running a program between two schemas.

use gul_formats::enforce;
use gul_language::{Diagnostic, Program, Report, Settings};
use gul_model::Graph;
use gul_schema::{Conformer, Schema, Typing};

use crate::{Error, Options, Result};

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
        let admit = |schema: Option<&Schema>, graph: &Graph, refusal: &str| {
            schema
                .map_or(Ok(()), |schema| enforce(schema, graph, Diagnostic::error(refusal), budget))
                .map_err(Error::of_formats)
        };
        admit(self.before, graph, "the input does not belong to the schema, so nothing was done")?;

        // What `check` proves of a rule holds only for a graph that starts in the schema.
        let stays =
            self.before.zip(self.after).is_some_and(|(before, after)| std::ptr::eq(before, after));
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
        let report = program.run(graph, settings, warn).map_err(Error::of_language)?;

        if !(stays && graph.changes_since(start).is_empty()) {
            admit(
                self.after,
                graph,
                "the result does not belong to the schema, so nothing was changed or written",
            )
            .inspect_err(|_| graph.roll_back(start))?;
        }
        Ok(report)
    }
}
