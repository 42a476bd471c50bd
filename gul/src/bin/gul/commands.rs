//! The commands that run a program, and those that look at a graph or write it.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use gul::internal::{rows_from, table_of};
use gul::{Cell, Graph, Options, Program, Schema};

use crate::arguments::{Convert, Explain, Info, RowFormat, Run};
use crate::commit::{Subject, Target};
use crate::failure::{Exit, Failure, Outcome, tell};
use crate::inputs::{all_paths, load};
use crate::limits::Limits;
use crate::output::{Destination, Timings, check_apart, print};
use crate::rows::Printer;

pub(crate) fn run(run: &Run) -> Outcome {
    let task = &run.task;
    let limits = Limits::start(&task.work);
    let schemas = || run.schema.iter().chain(&run.new_schema).map(PathBuf::as_path);
    let read = || all_paths(&task.files, &task.tables).chain(schemas());
    check_apart([&run.output, &run.subgraph, &run.timings].into_iter().flatten())?;
    let [destination, subgraph] = [&run.output, &run.subgraph].map(|path| {
        path.as_deref()
            .map(|path| Destination::new(path, run.to, run.raw_cells, read()))
            .transpose()
    });
    let (destination, subgraph) = (destination?, subgraph?);
    let timings = Timings::new(run.timings.as_deref(), read())?;
    let (program, inputs) = task.program()?;
    let [schema, new_schema] = [&run.schema, &run.new_schema].map(|path| {
        path.as_ref().map(|path| Schema::load_with(path, &limits.options())).transpose()
    });
    let (schema, new_schema) = (schema?, new_schema?);

    let start = Instant::now();
    let target = run.write.then(|| Target::among(inputs, task)).transpose()?;
    let inputs = target.as_ref().map_or(inputs, |target| &target.others);
    let graph = load(inputs, &task.tables, &task.reading, &limits)?;
    let mut database = ManuallyDrop::new(target.map(|target| target.open(&limits)).transpose()?);
    let mut subject = Subject::new(graph, database.as_mut(), &limits)?;
    let loading = start.elapsed();
    let mut options = task.options(&limits).subgraph(subgraph.is_some()).conform(run.conform);
    options = schema.iter().fold(options, Options::schema);
    let held = subject.graph().schema().cloned();
    let given = new_schema.or(schema);
    if given.is_some() || run.no_schema {
        subject.set_schema(given.clone());
    }
    // What a database would refuse is refused before anything is printed or written.
    let is_stored = run.write || destination.as_ref().is_some_and(Destination::is_database);
    let binding = subject.graph().schema().filter(|_| given.is_some() || is_stored && !run.conform);
    options = binding.into_iter().fold(options, Options::result_schema);
    let outcome = ManuallyDrop::new(subject.run(&program, &options)?);
    if subgraph.is_some() && outcome.subgraph().is_none() {
        return Err(Failure::Call(
            "`--subgraph` needs a `return`".to_owned(),
            "return the nodes and edges to keep, or write the whole graph with `-o`",
        ));
    }

    let start = Instant::now();
    print(|out| {
        let mut printer = Printer { out, format: run.format, raw_cells: run.raw_cells, printed: 0 };
        outcome.tables().iter().try_for_each(|table| printer.print(table))
    })?;
    let (printing, start) = (start.elapsed(), Instant::now());
    // The graph comes last, since a run that fails writes none.
    let mut outputs = Vec::new();
    if let Some((destination, graph)) = subgraph.zip(outcome.subgraph()) {
        outputs.extend(destination.stage(graph, &limits)?);
    }
    if let Some(destination) = destination {
        outputs.extend(destination.stage(subject.graph(), &limits)?);
    }
    let phases = [("load", loading), ("print", printing), ("write", start.elapsed())];
    timings.write(&phases, outcome.timings())?;
    subject.finish(outputs, &limits)?;
    if run.write && held.zip(given).is_some_and(|(old, new)| old.to_string() != new.to_string()) {
        tell("note: the database's schema has been replaced");
    }
    Ok(Exit::Yes)
}

pub(crate) fn explain(explain: &Explain) -> Outcome {
    let task = &explain.task;
    let limits = Limits::start(&task.work);
    let (program, inputs) = task.program()?;
    let mut graph = load(inputs, &task.tables, &task.reading, &limits)?;
    let how = if explain.analyze { Graph::analyze } else { Graph::explain };
    let plans = how(&mut graph, &program, &task.options(&limits))?;
    print(|out| {
        for (position, plan) in plans.iter().enumerate() {
            let text = plan.text().split_whitespace().collect::<Vec<_>>().join(" ");
            writeln!(out, "{}line {}: {text}", if position > 0 { "\n" } else { "" }, plan.line())?;
            if plan.steps().rows().len() > 0 {
                Printer { out: &mut *out, format: RowFormat::Table, raw_cells: false, printed: 0 }
                    .table(plan.steps().columns(), rows_from(plan.steps(), 0), "")?;
            }
            if explain.analyze {
                let runs = if plan.runs() == 1 {
                    "once".to_owned()
                } else {
                    format!("{} times", plan.runs())
                };
                writeln!(out, "ran {runs} in {:.3} ms", plan.time().as_secs_f64() * 1e3)?;
            }
        }
        Ok(())
    })?;
    Ok(Exit::Yes)
}

pub(crate) fn convert(convert: &Convert) -> Outcome {
    let inputs = &convert.graph;
    let limits = Limits::start(&inputs.work);
    let read = inputs.all_paths().chain(convert.schema.as_deref());
    let destination = Destination::new(&convert.output, convert.to, convert.raw_cells, read)?;
    let schema = convert
        .schema
        .as_ref()
        .map(|path| Schema::load_with(path, &limits.options()))
        .transpose()?;
    let mut graph = inputs.load(&limits)?;
    if let Some(schema) = &schema {
        graph.run_with(&Program::parse("")?, &limits.options().schema(schema))?;
    }
    if schema.is_some() || convert.no_schema {
        graph.set_schema(schema);
    }
    if let Some(output) = destination.stage(&graph, &limits)? {
        output.staged.publish(&limits.options())?;
    }
    Ok(Exit::Yes)
}

pub(crate) fn info(info: &Info) -> Outcome {
    let graph = info.graph.load(&Limits::start(&info.graph.work))?;
    print_info(&graph, info.format)?;
    Ok(Exit::Yes)
}

pub(crate) fn print_info(graph: &Graph, format: RowFormat) -> Result<(), Failure> {
    let summary = graph.summary();
    let totals = [summary.objects(), summary.records(), summary.values(), summary.edges()];
    let count = |count: usize| Cell::Int(count as i64);
    let row = |(name, size): (&str, usize)| vec![name.into(), count(size)];
    let tables: [(&[&str], Vec<Vec<Cell>>); 3] = [
        (&["objects", "records", "values", "edges"], vec![totals.map(count).to_vec()]),
        (&["class", "nodes"], summary.classes().map(row).collect()),
        (&["label", "edges"], summary.labels().map(row).collect()),
    ];
    print(|out| {
        let mut printer = Printer { out, format, raw_cells: false, printed: 0 };
        let mut shown =
            tables.into_iter().filter(|(_, rows)| !rows.is_empty() || format != RowFormat::Table);
        shown.try_for_each(|(columns, rows)| printer.print(&table_of(columns, rows)))?;
        let schema = graph.schema().filter(|_| format == RowFormat::Table);
        schema.into_iter().try_for_each(|schema| {
            writeln!(printer.out, "\nschema\n------\n{}", schema.to_string().trim_end())
        })
    })
}
