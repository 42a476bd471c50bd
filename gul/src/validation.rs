//! What a schema says of a graph, and which schema a graph has.

use std::sync::Arc;

use gul_schema::Inference;

use crate::supervisor::supervise;
use crate::{Diagnostic, Error, ErrorKind, Graph, Options, Result, Schema};

impl Graph {
    /// Whether the graph belongs to `schema`, and if not, why.
    pub fn validate(&self, schema: &Schema) -> Result<Validation> {
        self.validate_with(schema, &Options::new())
    }

    /// As [`Graph::validate`], within these limits.
    pub fn validate_with(&self, schema: &Schema, options: &Options) -> Result<Validation> {
        let found = supervise(options, |budget| {
            gul_schema::validate(&schema.0, &self.store, budget).map_err(Error::stopped)
        })?;
        let violations =
            found.into_iter().map(|gul_schema::Violation { rule, count, diagnostic }| Violation {
                rule,
                count,
                diagnostic: Diagnostic::new(diagnostic),
            });
        Ok(Validation { violations: violations.collect() })
    }

    /// A readable schema that the graph belongs to, with the constraints that hold. If there is none,
    /// the error is [`ErrorKind::OutsideSchema`] and says why.
    pub fn infer(&self) -> Result<Schema> {
        self.infer_with(&Options::new())
    }

    /// As [`Graph::infer`], within these limits.
    pub fn infer_with(&self, options: &Options) -> Result<Schema> {
        supervise(options, |budget| {
            match gul_schema::infer(&self.store, budget).map_err(Error::stopped)? {
                Inference::Found(schema) => Ok(Schema(Arc::new(schema))),
                Inference::Impossible(reason) => Err(Error::new(ErrorKind::OutsideSchema, reason)),
                Inference::GaveUp(reason) => Err(Error::new(ErrorKind::GaveUp, reason)),
            }
        })
    }
}

/// The answer of [`Graph::validate`].
#[derive(Clone, Debug)]
pub struct Validation {
    violations: Vec<Violation>,
}

impl Validation {
    /// Whether the graph belongs to the schema.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// Causes come before their consequences.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }
}

/// All that breaks one rule of a schema in one way.
#[derive(Clone, Debug)]
pub struct Violation {
    rule: &'static str,
    count: usize,
    diagnostic: Diagnostic,
}

impl Violation {
    /// The thesis's name for the rule, such as `CV-E`, or the constraint, such as `total`.
    pub fn rule(&self) -> &str {
        self.rule
    }

    /// How many nodes or links break it.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What is the matter, with the place in the schema and some examples.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}
