//! The ways into this crate. All of them work on the current rayon pool, and pass each warning to
//! `warn` as soon as it is known.

use gul_diagnostic::{Diagnostic, Problem, Severity};
use gul_eval::Engine;
use gul_graph::{Budget, Graph};
use gul_language::{ObjectNames, Program, plan_graph};
use gul_plan::Plan;
use gul_value::NodeId;

use crate::bind::{Binder, Block, BoundStatement, Target};
use crate::error::{Error, Failure};
use crate::lint::lint;
use crate::query::named;
use crate::run::{Report, Runner, run_queries};
use crate::settings::Settings;

type Warn<'w> = &'w mut dyn FnMut(Diagnostic);

/// Runs `program`. After an error the graph is as it was; after success the changes await a commit.
pub fn run(
    program: &Program,
    graph: &mut Graph,
    settings: Settings<'_>,
    warn: Warn<'_>,
) -> Result<Report, Error> {
    with_runner(program, graph, settings, warn, |runner, statements| runner.run(statements))
}

/// Runs a program that [only asks](Program::is_query), on a graph that others may be reading too.
pub fn query(
    program: &Program,
    graph: &Graph,
    settings: Settings<'_>,
    warn: Warn<'_>,
) -> Result<Report, Error> {
    let (file, text) = (program.file(), program.text());
    if let Some(span) = program.first_update() {
        let problem =
            Problem::new(span, "a query can only `return`, and this may change the graph");
        return Err(Failure::Refused(problem.help("run it with `run`")).locate(file, text));
    }
    let Plan { statements, names, .. } = plan(program, graph, settings, warn)?;
    let statements = Binder::new(&names, Target::Shared(graph), settings).block(statements, false);
    run_queries(&statements, graph, settings).map_err(|failure| failure.locate(file, text))
}

/// The nodes that the match of `program` names, or `None` if that is not just one rule.
pub fn named_nodes(
    program: &Program,
    graph: &Graph,
    settings: Settings<'_>,
) -> Result<Option<Vec<NodeId>>, Error> {
    let mut plan = program.plan(Some(settings.parameters))?;
    plan.push_filters_down();
    let mut binder = Binder::new(&plan.names, Target::Shared(graph), settings);
    let [BoundStatement::Rule(rule)] = &*binder.block(plan.statements, false) else {
        return Ok(None);
    };
    let nodes = named::named_nodes(rule, graph, settings).map_err(Failure::from);
    nodes.map(Some).map_err(|failure| failure.locate(program.file(), program.text()))
}

/// Plans each rule. With `analyze` the program also runs, and is then undone.
pub fn explain(
    program: &Program,
    graph: &mut Graph,
    settings: Settings<'_>,
    analyze: bool,
    warn: Warn<'_>,
) -> Result<Report, Error> {
    let start = graph.mark();
    let report = with_runner(program, graph, settings, warn, |runner, statements| {
        runner.keep_plans(program.text());
        if analyze { runner.run(statements) } else { runner.explain(statements) }
    });
    graph.roll_back(start);
    report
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
    let (Plan { statements, names, .. }, objects) = plan_graph(file, text)?;
    let settings = Settings::new(engine, budget);
    let statements = Binder::new(&names, Target::Own(graph), settings).block(statements, false);
    let outcome = Runner::new(graph, settings, Vec::new(), names).run(&statements);
    outcome.map(|()| objects).map_err(|failure| failure.locate(file, text))
}

/// The plan, after the warnings that can be given beforehand.
fn plan(
    program: &Program,
    graph: &Graph,
    settings: Settings<'_>,
    warn: Warn<'_>,
) -> Result<Plan, Error> {
    let mut plan = program.plan(Some(settings.parameters))?;
    let mut warnings = lint(program.statements(), program.text(), settings.parameters, graph);
    warnings.append(&mut plan.warnings);
    warnings.sort_by_key(|warning| warning.span);
    announce(warnings, program, warn);
    Ok(plan)
}

fn announce(warnings: Vec<Problem>, program: &Program, warn: Warn<'_>) {
    for warning in warnings {
        warn(warning.locate(Severity::Warning, program.file(), program.text()));
    }
}

fn with_runner<'p>(
    program: &'p Program,
    graph: &mut Graph,
    settings: Settings<'p>,
    warn: Warn<'_>,
    work: impl FnOnce(&mut Runner<'_, 'p>, &Block) -> Result<(), Failure>,
) -> Result<Report, Error> {
    let Plan { statements, methods, names, .. } = plan(program, graph, settings, warn)?;
    let statements = Binder::new(&names, Target::Own(graph), settings).block(statements, false);
    let start = graph.mark();
    let mut runner = Runner::new(graph, settings, methods, names);
    let outcome = work(&mut runner, &statements);
    let (report, warnings) = runner.finish();
    announce(warnings, program, warn);
    if let Err(failure) = outcome {
        graph.roll_back(start);
        return Err(failure.locate(program.file(), program.text()));
    }
    Ok(report)
}
