//! What each command does.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use gul::{Cell, Format, Graph, Input, Loader, Options, Program};

use crate::arguments::{
    Convert, Explain, Info, Inputs, Reading, RowFormat, Run, Same, Tables, Task,
};
use crate::commit::{Subject, Target};
use crate::failure::{Exit, Failure};
use crate::limits::Limits;
use crate::output::{Destination, check_writable, is_dash, print};
use crate::progress;
use crate::rows::Printer;

type Outcome = Result<Exit, Failure>;

pub(crate) fn run(run: &Run) -> Outcome {
    let task = &run.task;
    let limits = Limits::start(&task.work);
    let read = || all_paths(&task.files, &task.tables);
    let [destination, subgraph] = [&run.output, &run.subgraph].map(|path| {
        path.as_deref()
            .map(|path| Destination::new(path, run.to, run.raw_cells, read()))
            .transpose()
    });
    let (destination, subgraph) = (destination?, subgraph?);
    run.timings.iter().try_for_each(|path| check_writable(path, read()))?;
    let (program, inputs) = task.program()?;

    let start = Instant::now();
    let target = run.write.then(|| Target::among(inputs, task)).transpose()?;
    let inputs = target.as_ref().map_or(inputs, |target| &target.others);
    let graph = load(inputs, &task.tables, &task.reading, &limits)?;
    let mut database = ManuallyDrop::new(target.map(|target| target.open(&limits)).transpose()?);
    let mut subject = Subject::new(graph, database.as_mut(), &limits)?;
    let loading = start.elapsed();
    let outcome = ManuallyDrop::new(
        subject.run(&program, &task.options(&limits).subgraph(subgraph.is_some()))?,
    );
    if subgraph.is_some() && outcome.subgraph().is_none() {
        return Err(Failure::Call(
            "`--subgraph` needs a `return`".to_owned(),
            "return the nodes and edges to keep, or write the whole graph with `-o`",
        ));
    }

    print(|out| {
        let mut printer = Printer { out, format: run.format, raw_cells: run.raw_cells, printed: 0 };
        outcome.tables().iter().try_for_each(|table| printer.print(table.columns(), table.rows()))
    })?;
    if let Some(path) = &run.timings {
        let statements: Vec<f64> = outcome.timings().iter().map(Duration::as_secs_f64).collect();
        let timings = serde_json::json!({"load": loading.as_secs_f64(), "statements": statements});
        let failure = |cause| {
            Failure::Call(
                format!("cannot write {}: {cause}", path.display()),
                "give `--timings` another file",
            )
        };
        std::fs::write(path, format!("{timings}\n")).map_err(failure)?;
    }
    // The graph comes last, since a run that fails writes none.
    subgraph
        .iter()
        .zip(outcome.subgraph())
        .try_for_each(|(destination, subgraph)| destination.write(subgraph, &limits))?;
    destination.iter().try_for_each(|destination| destination.write(subject.graph(), &limits))?;
    subject.commit(&limits)?;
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
                    .print(plan.steps().columns(), plan.steps().rows())?;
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
    let destination = Destination::new(
        &convert.output,
        convert.to,
        convert.raw_cells,
        all_paths(&inputs.paths, &inputs.tables),
    )?;
    destination.write(&*inputs.load(&limits)?, &limits)?;
    Ok(Exit::Yes)
}

pub(crate) fn same(same: &Same) -> Outcome {
    let limits = Limits::start(&same.work);
    refuse_second_dash([&*same.a, &same.b].into_iter())?;
    let one = |path| load(std::slice::from_ref(path), &Tables::default(), &same.reading, &limits);
    let comparison = one(&same.a)?.compare(&*one(&same.b)?, &limits.options())?;
    print(|out| match comparison.difference() {
        Some(difference) => writeln!(out, "not the same\n{difference}"),
        None => writeln!(out, "the same"),
    })?;
    Ok(if comparison.is_same() { Exit::Yes } else { Exit::No })
}

pub(crate) fn info(info: &Info) -> Outcome {
    let summary = info.graph.load(&Limits::start(&info.graph.work))?.summary();
    let totals = [summary.objects(), summary.records(), summary.values(), summary.edges()];
    let count = |count: usize| Cell::Int(count as i64);
    let row = |(name, size): (&str, usize)| vec![name.into(), count(size)];
    let tables: [(&[&str], Vec<Vec<Cell>>); 3] = [
        (&["objects", "records", "values", "edges"], vec![totals.map(count).to_vec()]),
        (&["class", "nodes"], summary.classes().map(row).collect()),
        (&["label", "edges"], summary.labels().map(row).collect()),
    ];
    print(|out| {
        let mut printer = Printer { out, format: info.format, raw_cells: false, printed: 0 };
        let shown =
            tables.iter().filter(|(_, rows)| !rows.is_empty() || info.format != RowFormat::Table);
        shown.into_iter().try_for_each(|(columns, rows)| {
            printer.print(
                &columns.iter().map(|&name| name.to_owned()).collect::<Vec<_>>(),
                rows.iter().map(Vec::as_slice),
            )
        })
    })?;
    Ok(Exit::Yes)
}

impl Task {
    /// The program, and those of the files that are inputs.
    fn program(&self) -> Result<(Program, &[PathBuf]), Failure> {
        refuse_second_dash(all_paths(&self.files, &self.tables))?;
        match (&self.text, self.files.split_first()) {
            (None, Some((path, inputs))) if is_dash(path) => {
                Ok((Program::read("<stdin>", std::io::stdin())?, inputs))
            }
            (None, Some((path, _)))
                if !path.exists() && path.to_string_lossy().contains(['(', ' ']) =>
            {
                Err(Failure::Call(
                    format!("there is no file called {:?}", path.display()),
                    "to give the program itself, write `-e` before it",
                ))
            }
            (None, Some((path, inputs))) => match Program::load(path) {
                Err(_)
                    if path.is_dir()
                        || path.exists()
                            && Format::of_path(path)
                                .is_some_and(|format| format != Format::EdgeList) =>
                {
                    Err(Failure::Call(
                        format!("{} is data, not a program", path.display()),
                        "the program comes first: `gul run PROGRAM INPUT`, or `gul run -e TEXT INPUT`",
                    ))
                }
                program => Ok((program?, inputs)),
            },
            (text, _) => {
                Ok((Program::parse_named("-e", text.as_deref().unwrap_or_default())?, &self.files))
            }
        }
    }

    fn options(&self, limits: &Limits) -> Options {
        let options = limits.options().max_rounds(self.max_rounds);
        self.params
            .iter()
            .cloned()
            .fold(options, |options, (name, value)| options.param(name, value))
    }
}

impl Inputs {
    fn load(&self, limits: &Limits) -> Result<ManuallyDrop<Graph>, Failure> {
        refuse_second_dash(all_paths(&self.paths, &self.tables))?;
        load(&self.paths, &self.tables, &self.reading, limits)
    }
}

fn all_paths<'a>(paths: &'a [PathBuf], tables: &'a Tables) -> impl Iterator<Item = &'a Path> {
    paths.iter().chain(&tables.nodes).chain(&tables.edges).map(PathBuf::as_path)
}

fn refuse_second_dash<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.filter(|path| is_dash(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::Call(
            "standard input can be read only once".to_owned(),
            "put all but one `-` into files",
        )),
    }
}

/// The graph is never freed: the process ends sooner without.
fn load(
    paths: &[PathBuf],
    tables: &Tables,
    reading: &Reading,
    limits: &Limits,
) -> Result<ManuallyDrop<Graph>, Failure> {
    let input = |path: &PathBuf| {
        let input = if is_dash(path) { Input::stdin() } else { Input::path(path) };
        reading.from.into_iter().fold(input, Input::format)
    };
    let inputs = paths.iter().map(input).chain(tables.nodes.iter().map(input).map(Input::nodes));
    let mut loader = inputs
        .chain(tables.edges.iter().map(input).map(Input::edges))
        .fold(Loader::new(), Loader::input);
    loader =
        reading.encoding.iter().fold(loader.skip_dangling(reading.skip_dangling), Loader::encoding);
    loader = reading.separator.into_iter().fold(loader, Loader::separator);
    loader = reading.decimal.into_iter().fold(loader, Loader::decimal);
    loader = reading.header_line.map(usize::from).into_iter().fold(loader, Loader::header_line);
    let graph = progress::watch(loader.keep_order(reading.keep_order)).load(&limits.options());
    progress::clear();
    Ok(ManuallyDrop::new(graph?))
}
