//! Schemas, and what they say of graphs and of programs.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use gul_formats::Origin;
use gul_schema::Inference;

use crate::supervisor::{supervise, supervise_files};
use crate::{
    Diagnostic, Error, ErrorKind, Format, Graph, Model, Options, Program, Result, Verdict,
};

/// What the graphs of one kind may hold. It displays as its text, and is cheap to clone.
///
/// ```
/// use gul::{Graph, Options, Program, Schema, Verdict};
///
/// let schema = Schema::parse("class Person { name: string }  class Author isa Person")?;
/// assert!(Graph::parse(r#"(:Person {name: "Ann"})"#)?.validate(&schema)?.is_valid());
///
/// let check = |text| schema.check(&Program::parse(text)?, &Options::new());
/// assert_eq!(check("match (p:Person) add (p:Author)")?.verdict(), Verdict::WellTyped);
/// assert_eq!(check("add (:Author)")?.complaints()[0].rule(), Some("TA-NCN"));
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema(pub(crate) Arc<gul_schema::Schema>);

impl Schema {
    /// Parses and checks `text`.
    pub fn parse(text: &str) -> Result<Schema> {
        Schema::parse_named("<schema>", text)
    }

    /// Parses and checks `text`, which messages will call `name`.
    pub fn parse_named(name: &str, text: &str) -> Result<Schema> {
        supervise(&Options::new().threads(1), |_| {
            Ok(Schema(Arc::new(gul_schema::Schema::parse(name, text).map_err(Error::of_language)?)))
        })
    }

    /// Reads a `.schema` file, or the schema that a `.guldb` file holds.
    pub fn load(path: impl AsRef<Path>) -> Result<Schema> {
        Schema::load_with(path, &Options::new())
    }

    /// As [`Schema::load`], telling the listener of `options` what was guessed of the encoding.
    pub fn load_with(path: impl AsRef<Path>, options: &Options) -> Result<Schema> {
        let path = path.as_ref();
        if Format::of_path(path) == Some(Format::Database) {
            let missing =
                gul_diagnostic::Diagnostic::error(format!("{} holds no schema", path.display()));
            let help = "`gul infer` makes one, and `gul convert --schema` stores it";
            return crate::Loader::new()
                .path(path)
                .load(options)?
                .schema
                .ok_or_else(|| Error::invalid(missing.help(help)));
        }
        let ((name, text), _) = supervise_files(options, |budget, notices| {
            gul_formats::read_text(Origin::Path(path.to_owned()), budget, notices)
        })?;
        Schema::parse_named(&name, &text)
    }

    /// The least of the thesis's data models that has this schema.
    pub fn model(&self) -> Model {
        self.0.model().0
    }

    /// For [`Model::Plus`], a note on each part that the lesser models do not allow.
    pub fn model_notes(&self) -> Vec<Diagnostic> {
        self.0.model().1.into_iter().map(Diagnostic).collect()
    }

    /// Whether `program` keeps every graph of this schema in it. A parameter that `options` give no
    /// value may have any.
    pub fn check(&self, program: &Program, options: &Options) -> Result<Typing> {
        let parameters = options.parameters()?;
        let typing = supervise(options, |budget| {
            gul_schema::check(&self.0, &program.checked, &parameters, budget)
                .map_err(Error::of_language)
        })?;
        let verdict = typing.verdict();
        let notices = program.notices(options).into_iter().chain(typing.warnings);
        let complaints = typing.complaints.into_iter().map(
            |gul_schema::Complaint { verdict, rule, diagnostic }| Complaint {
                verdict,
                rule,
                diagnostic: Diagnostic(diagnostic),
            },
        );
        Ok(Typing {
            verdict,
            complaints: complaints.collect(),
            warnings: notices.map(|notice| options.announce(notice)).collect(),
        })
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text())
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.0.text()).finish()
    }
}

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
                diagnostic: Diagnostic(diagnostic),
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

    /// The schema that goes with the graph into a database: that of the one it came from, unless
    /// [`Graph::set_schema`] has given another. It is enforced when the graph is saved there, and
    /// changes nothing else.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// Replaces or drops [`Graph::schema`].
    pub fn set_schema(&mut self, schema: Option<Schema>) {
        self.schema = schema;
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

/// The answer of [`Schema::check`].
#[derive(Clone, Debug)]
pub struct Typing {
    verdict: Verdict,
    complaints: Vec<Complaint>,
    warnings: Vec<Diagnostic>,
}

impl Typing {
    /// That of the worst complaint, or [`Verdict::WellTyped`] if there is none.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// In the order of the program.
    pub fn complaints(&self) -> &[Complaint] {
        &self.complaints
    }

    /// What is harmless, but probably a slip.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// One reason why a program is not known to be well-typed.
#[derive(Clone, Debug)]
pub struct Complaint {
    verdict: Verdict,
    rule: Option<&'static str>,
    diagnostic: Diagnostic,
}

impl Complaint {
    /// How bad it is.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The thesis's name for the rule, such as `TA-COV`, or the constraint, if one is at stake.
    pub fn rule(&self) -> Option<&str> {
        self.rule
    }

    /// What is the matter, with the places in the program and in the schema, and what would mend it.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}
