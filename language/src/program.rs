//! The ways into this crate: a program, a graph written as text, and a schema.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gul_model::query::Span;
use gul_model::{Budget, Engine, Graph, Mark, Stop, Value};

use crate::checked::{self, Block};
use crate::compile::{Methods, compile, compile_graph};
use crate::lint::lint;
use crate::problem::Failure;
use crate::run::Runner;
use crate::syntax::{parse_declarations, parse_graph, parse_program};
use crate::{Diagnostic, Error, Observer, RulePlan, Severity, Table, ast};

/// The members of each `$name`.
pub type Parameters = BTreeMap<String, Vec<Value<'static>>>;

/// What a file calls each of its objects, in the order of their ids.
pub type ObjectNames = Vec<Option<Box<str>>>;

/// A program that is well-formed, and can run on any graph.
#[derive(Clone, Debug)]
pub struct Program {
    file: String,
    text: String,
    statements: Vec<ast::Statement>,
}

/// How to run a program.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// What finds embeddings and reduces.
    pub engine: &'a dyn Engine,
    /// What stops the run.
    pub budget: &'a Budget,
    /// The values of the parameters.
    pub parameters: &'a Parameters,
    /// The most rounds of one loop, and the deepest that calls may nest.
    pub max_rounds: u64,
    /// Whether to work out [`Report::subgraph`].
    pub subgraph: bool,
    /// What each rule has to do besides.
    pub repair: Option<&'a dyn Repair>,
    /// Who is shown what each rule matches.
    pub observer: Option<&'a dyn Observer>,
}

/// Changes that follow from a rule's own, and are part of it. The graph need not be settled, before
/// or after.
pub trait Repair: Sync {
    /// Whether the rule that is written at `rule` can call for any.
    fn concerns(&self, rule: Span) -> bool;

    /// Adds what the additions so far call for.
    fn complete(&self, graph: &mut Graph, budget: &Budget) -> Result<(), Stop>;

    /// Removes what cannot stay without that which was removed `since`.
    fn prune(&self, graph: &mut Graph, since: Mark, budget: &Budget) -> Result<(), Stop>;
}

impl<'a> Settings<'a> {
    /// No parameters and a million rounds, to be refined field by field.
    pub fn new(engine: &'a dyn Engine, budget: &'a Budget) -> Self {
        static NO_PARAMETERS: Parameters = Parameters::new();
        Settings {
            engine,
            budget,
            parameters: &NO_PARAMETERS,
            max_rounds: 1_000_000,
            subgraph: false,
            repair: None,
            observer: None,
        }
    }
}

/// What a run has to say.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// One for each `return`.
    pub tables: Vec<Table>,
    /// One for each top-level statement.
    pub timings: Vec<Duration>,
    /// One for each rule that was explained.
    pub plans: Vec<RulePlan>,
    /// What the nodes and edges of the last `return` span.
    pub subgraph: Option<Graph>,
}

impl Program {
    /// Parses and checks `text`, which messages will call `file`.
    pub fn parse(file: &str, text: &str) -> Result<Program, Error> {
        let refused = |problems| Error::refused(problems, file, text);
        let statements = parse_program(text).map_err(refused)?;
        // No error depends on the graph, so an empty one finds them all before any data is read.
        compile(&statements, text, &mut Graph::default(), None).map_err(refused)?;
        Ok(Program { file: file.to_owned(), text: text.to_owned(), statements })
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What messages call it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The checked form, in the ids of `graph`, which gains names and ids but no nodes. Without
    /// `parameters` each is the text [`checked::UNKNOWN_PARAMETER`].
    pub fn checked(
        &self,
        graph: &mut Graph,
        parameters: Option<&Parameters>,
    ) -> Result<checked::Program, Error> {
        let compiled = compile(&self.statements, &self.text, graph, parameters)
            .map_err(|problems| Error::refused(problems, &self.file, &self.text))?;
        let methods = (0..compiled.methods.len()).map(|at| compiled.methods.instance(at, 0, graph));
        Ok(checked::Program { methods: methods.collect(), statements: compiled.statements })
    }

    /// The names of the parameters that it reads.
    pub fn parameters(&self) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        for (rule, _) in ast::Statement::rules(&self.statements) {
            names.extend(rule.contents().parameters());
        }
        names
    }

    /// The syntax tree.
    pub fn statements(&self) -> &[ast::Statement] {
        &self.statements
    }

    /// Runs the program on the current rayon pool, and passes each warning to `warn` when it is
    /// known. After an error the graph is as it was; after success the changes await a commit.
    pub fn run(
        &self,
        graph: &mut Graph,
        settings: Settings<'_>,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Report, Error> {
        self.with_runner(graph, settings, warn, |runner, statements| runner.run(statements))
    }

    /// Plans each rule. With `analyze` the program also runs, and is then undone.
    pub fn explain(
        &self,
        graph: &mut Graph,
        settings: Settings<'_>,
        analyze: bool,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Report, Error> {
        let start = graph.mark();
        let report = self.with_runner(graph, settings, warn, |runner, statements| {
            runner.plans = Some(BTreeMap::new());
            if analyze { runner.run(statements) } else { runner.explain(statements) }
        });
        graph.roll_back(start);
        report
    }

    fn with_runner(
        &self,
        graph: &mut Graph,
        settings: Settings<'_>,
        warn: &mut dyn FnMut(Diagnostic),
        work: impl FnOnce(&mut Runner<'_>, &Block) -> Result<(), Failure>,
    ) -> Result<Report, Error> {
        let (file, text) = (&self.file, &self.text);
        let compiled = compile(&self.statements, text, graph, Some(settings.parameters));
        let compiled = compiled.map_err(|problems| Error::refused(problems, file, text))?;
        let mut warnings = lint(&self.statements, text, settings.parameters, graph);
        warnings.extend(compiled.warnings);
        warnings.sort_by_key(|warning| warning.span);
        for warning in warnings {
            warn(warning.locate(Severity::Warning, file, text));
        }

        let start = graph.mark();
        let mut runner = Runner::new(graph, settings, &compiled.methods);
        let outcome = work(&mut runner, &compiled.statements);
        let Runner { report, warnings, plans, .. } = runner;
        warnings
            .into_iter()
            .for_each(|warning| warn(warning.locate(Severity::Warning, file, text)));
        if let Err(failure) = outcome {
            graph.roll_back(start);
            return Err(failure.locate(file, text));
        }
        Ok(Report { plans: plans.unwrap_or_default().into_values().collect(), ..report })
    }
}

/// The syntax tree of a program that need not have a meaning yet, as one in an editor.
pub fn parse_statements(file: &str, text: &str) -> Result<Vec<ast::Statement>, Error> {
    parse_program(text).map_err(|problems| Error::refused(problems, file, text))
}

/// The declarations in the `.schema` text of `file`. Their names are not resolved.
pub fn parse_schema(file: &str, text: &str) -> Result<Vec<ast::Declaration>, Error> {
    parse_declarations(text).map_err(|problem| Error::refused(vec![problem], file, text))
}

/// Adds the graph that the `.gdm` text of `file` describes to `graph`, and reduces. After an error
/// `graph` is in no useful state.
pub fn read_graph(
    file: &str,
    text: &str,
    graph: &mut Graph,
    engine: &dyn Engine,
    budget: &Budget,
) -> Result<ObjectNames, Error> {
    let mut read = || -> Result<ObjectNames, Failure> {
        let settings = Settings::new(engine, budget);
        let methods = Methods::of(&[], text, Some(settings.parameters));
        let (program, names) = compile_graph(&parse_graph(text)?, &methods, graph)?;
        Runner::new(graph, settings, &methods).run(&program).map(|()| names)
    };
    read().map_err(|failure| failure.locate(file, text))
}
