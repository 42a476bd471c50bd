//! What a case says about schemas.

use gul_graph::{Budget, Graph};
use gul_language::Program;
use gul_schema::{Inference, Model, Schema, Typing, check, infer, validate};

use crate::case::{ModelName, read};
use crate::outcome::words;
use crate::{Case, Ending, Plain, Verdict, YARDSTICK, ensure};

impl From<ModelName> for Model {
    fn from(name: ModelName) -> Model {
        match name {
            ModelName::Basic => Model::Basic,
            ModelName::Constrained => Model::Constrained,
            ModelName::Plus => Model::Plus,
        }
    }
}

impl Case {
    pub(crate) fn asks_about_schemas(&self) -> bool {
        self.asks_of_its_schema() || self.infers.is_some() || self.no_schema
    }

    fn asks_of_its_schema(&self) -> bool {
        self.schema_error
            || self.model.is_some()
            || self.violations.is_some()
            || self.check.is_some()
            || self.leaves.is_some()
    }

    /// Refuses fields that would be ignored.
    pub(crate) fn validate_schema_fields(&self) -> Verdict {
        let needs_schema = self.asks_of_its_schema() || self.conform;
        ensure!(needs_schema == self.schema.is_some(), "`schema` goes with a question about it");
        let needs_run = self.leaves.is_some() || self.conform;
        ensure!(!needs_run || self.needs_engine(), "`leaves` and `conform` need a run");
        let has_more = self.model.is_some() || self.violations.is_some() || self.program.is_some();
        ensure!(!self.schema_error || !has_more, "`schema-error` excludes other questions");
        ensure!(self.infers.is_none() || !self.no_schema, "it wants a schema and none");
        let has_reason = self.breaks.is_some() || self.says.is_some();
        ensure!(has_reason || !(self.schema_error || self.no_schema), "a refusal needs its reason");
        let is_about_rules = has_reason || !self.keeps.is_empty();
        ensure!(!is_about_rules || self.asks_about_schemas(), "there is no message to look at");
        Ok(())
    }

    /// Checks all that needs no run, and gives the schema if there is one.
    pub(crate) fn check_schema(&self) -> Verdict<Option<Schema>> {
        if self.schema.is_none() && !self.asks_about_schemas() {
            return Ok(None);
        }
        let (given, mut messages) = (read("given", &self.given, YARDSTICK)?, Vec::new());
        let schema = match self.schema.as_ref().map(|text| Schema::parse("schema", text)) {
            Some(Err(error)) => {
                let ending = Ending::from(error);
                ensure!(self.schema_error, "expected a schema, but {ending}");
                messages.push(ending.to_string());
                None
            }
            parsed => {
                ensure!(!self.schema_error, "expected the schema to be refused");
                parsed.and_then(Result::ok)
            }
        };
        if let Some(schema) = &schema {
            messages.extend(self.check_model(schema)?);
            messages.extend(check_violations(schema, &given, self.violations.as_deref())?);
            messages.extend(self.check_typing(schema)?);
        }
        messages.extend(self.check_inference(&given)?);
        let is_said = |part: &String| messages.iter().any(|message| message.contains(part));
        for part in self.breaks.iter().chain(&self.says) {
            ensure!(is_said(part), "expected a message with {part:?} among {messages:#?}");
        }
        for rule in &self.keeps {
            ensure!(!is_said(rule), "expected no message with {rule:?} among {messages:#?}");
        }
        Ok(schema)
    }

    pub(crate) fn check_result(&self, schema: &Schema, result: &Graph) -> Verdict {
        check_violations(schema, result, self.leaves.as_deref())
            .map_err(|fault| format!("after the run, {fault}"))?;
        let has_left = self.leaves.as_ref().is_some_and(|rules| !rules.is_empty());
        if has_left && self.violations.as_ref().is_none_or(Vec::is_empty) {
            let is_warned_of = self.typing(schema)?.verdict() != gul_schema::Verdict::WellTyped;
            ensure!(is_warned_of, "the program is called well-typed, yet leaves the schema");
        }
        Ok(())
    }

    pub(crate) fn typing(&self, schema: &Schema) -> Verdict<Typing> {
        let parameters = self.parameters()?;
        Program::parse("program", self.program.as_deref().unwrap_or_default())
            .map_err(gul_executor::Error::from)
            .and_then(|program| check(schema, &program, &parameters, &Budget::default()))
            .map_err(|error| format!("expected a typing, but {}", Ending::from(error)))
    }

    fn check_model(&self, schema: &Schema) -> Verdict<Vec<String>> {
        let Some(expected) = self.model.map(Model::from) else { return Ok(Vec::new()) };
        let (found, notes) = schema.model();
        ensure!(found == expected, "expected the model {expected}, but found {found}");
        Ok(notes.iter().map(words).collect())
    }

    fn check_typing(&self, schema: &Schema) -> Verdict<Vec<String>> {
        let Some(expected) = &self.check else { return Ok(Vec::new()) };
        let typing = self.typing(schema)?;
        let messages = typing.complaints.iter().map(|it| words(&it.diagnostic)).collect();
        let found = typing.verdict().to_string();
        ensure!(found == *expected, "expected {expected}, but found {found}: {messages:#?}");
        Ok(messages)
    }

    fn check_inference(&self, given: &Graph) -> Verdict<Option<String>> {
        if self.infers.is_none() && !self.no_schema {
            return Ok(None);
        }
        match (infer(given, &Budget::default()).map_err(|stop| stop.to_string())?, &self.infers) {
            (Inference::Found(schema), Some(parts)) => {
                let text = schema.text().split_whitespace().collect::<Vec<_>>().join(" ");
                for part in parts {
                    ensure!(text.contains(part), "expected {part:?} in the schema {text:?}");
                }
                check_violations(&schema, given, None).map(|_| None)
            }
            (Inference::Found(schema), None) => {
                Err(format!("expected no schema, but found {}", schema.text()))
            }
            (Inference::Impossible(reason), None) => Ok(Some(words(&reason))),
            (Inference::Impossible(reason) | Inference::GaveUp(reason), _) => {
                Err(format!("inference failed: {}", words(&reason)))
            }
        }
    }
}

/// Whether `graph` breaks exactly the `expected` rules, and if so the messages.
fn check_violations(
    schema: &Schema,
    graph: &Graph,
    expected: Option<&[String]>,
) -> Verdict<Vec<String>> {
    let violations =
        validate(schema, graph, &Budget::default()).map_err(|stop| stop.to_string())?;
    let messages: Vec<String> = violations.iter().map(|it| words(&it.diagnostic)).collect();
    let mut found: Vec<&str> = violations.iter().map(|violation| violation.rule).collect();
    let mut expected: Vec<&str> = expected.into_iter().flatten().map(String::as_str).collect();
    found.sort_unstable();
    expected.sort_unstable();
    ensure!(
        found == expected,
        "expected the violations {expected:?}, but found {messages:#?} in\n{}",
        Plain::of(graph)
    );
    Ok(messages)
}
