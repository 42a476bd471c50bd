//! The commands that are about a schema: `validate`, `check` and `infer`.

use std::io::Write;
use std::time::Instant;

use gul::{Diagnostic, Schema, Verdict};

use crate::arguments::{Check, Infer, Validate};
use crate::failure::{Exit, Failure, Outcome, rendered};
use crate::limits::Limits;
use crate::output::{Timings, print};

pub(crate) fn validate(validate: &Validate) -> Outcome {
    let (inputs, limits) = (&validate.graph, Limits::start(&validate.graph.work));
    let timings = Timings::new(
        validate.timings.as_deref(),
        inputs.all_paths().chain(validate.schema.as_deref()),
    )?;
    let given = validate
        .schema
        .as_ref()
        .map(|path| Schema::load_with(path, &limits.options()))
        .transpose()?;
    let start = Instant::now();
    let graph = inputs.load(&limits)?;
    let loading = start.elapsed();
    let schema = given.as_ref().or(graph.schema()).ok_or_else(|| {
        Failure::Call(
            "there is no schema to validate against".to_owned(),
            "give one with `--schema FILE`; `gul infer` makes one to start from",
        )
    })?;
    let validation = graph.validate_with(schema, &limits.options())?;
    timings.write(&[("load", loading)], &[start.elapsed() - loading])?;
    print(|out| {
        print_all(out, validation.violations().iter().map(|violation| violation.diagnostic()))?;
        match validation.violations().len() {
            0 => writeln!(out, "valid")?,
            1 => writeln!(out, "not valid: 1 violation")?,
            count => writeln!(out, "not valid: {count} violations")?,
        }
        writeln!(out, "the schema lies in {}", schema.model())?;
        schema.model_notes().iter().try_for_each(|note| writeln!(out, "  {}", note.message()))
    })?;
    Ok(if validation.is_valid() { Exit::Yes } else { Exit::No })
}

pub(crate) fn check(check: &Check) -> Outcome {
    let limits = Limits::start(&check.work);
    let (program, _) = check.source.program(check.file.as_slice())?;
    let schema = Schema::load_with(&check.schema, &limits.options())?;
    let typing = schema.check(&program, &check.source.with_parameters(limits.options()))?;
    print(|out| {
        print_all(out, typing.complaints().iter().map(|complaint| complaint.diagnostic()))?;
        writeln!(out, "{}", typing.verdict())
    })?;
    Ok(match typing.verdict() {
        Verdict::WellTyped => Exit::Yes,
        Verdict::NotDecided => Exit::GaveUp,
        _ => Exit::No,
    })
}

pub(crate) fn infer(infer: &Infer) -> Outcome {
    let limits = Limits::start(&infer.graph.work);
    let schema = infer.graph.load(&limits)?.infer_with(&limits.options())?;
    print(|out| write!(out, "{schema}"))?;
    Ok(Exit::Yes)
}

fn print_all<'a>(
    out: &mut impl Write,
    mut diagnostics: impl Iterator<Item = &'a Diagnostic>,
) -> std::io::Result<()> {
    diagnostics
        .try_for_each(|diagnostic| writeln!(out, "{}\n", rendered(diagnostic, &std::io::stdout())))
}
