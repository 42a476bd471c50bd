//! What must hold for any bytes at all: no panic, errors that can be shown, and sound graphs.

use std::sync::LazyLock;
use std::time::Duration;

use gul::{ErrorKind, Format, Graph, Input, Loader, Options, Program, Schema};

/// Stands between the files, or blocks, of one input.
pub const FORM_FEED: u8 = 0x0C;

static SMALL_GRAPH: LazyLock<Graph> = LazyLock::new(|| {
    Graph::parse(include_str!("seeds/gdm/people.gdm")).expect("the seed is a graph")
});

fn limits() -> Options {
    Options::new().threads(1).timeout(Duration::from_millis(200)).max_rounds(20)
}

/// Loads `bytes` as files with these names.
pub fn load(names: &[&str], bytes: &[u8]) {
    let files = names.iter().zip(bytes.splitn(names.len(), |&byte| byte == FORM_FEED));
    let loader =
        files.map(|(&name, file)| Input::bytes(name, file)).fold(Loader::new(), Loader::input);
    match loader.load(&limits()) {
        Ok(graph) => {
            graph.notices().iter().for_each(|notice| drop(notice.to_string()));
            check(&graph, Format::ALL[bytes.len() % Format::ALL.len()]);
        }
        Err(error) => drop(error.to_string()),
    }
}

/// Runs `bytes` as a program on a small graph.
pub fn run(bytes: &[u8]) {
    let mut graph = SMALL_GRAPH.clone();
    let program = Program::parse(&String::from_utf8_lossy(bytes));
    match program.and_then(|program| graph.run_with(&program, &limits().param("x", 1))) {
        Ok(outcome) => {
            outcome.warnings().iter().for_each(|warning| drop(warning.to_string()));
            let rows = outcome.tables().iter().flat_map(|table| table.rows());
            rows.flatten().for_each(|cell| drop(gul::to_json(cell)));
            check(&graph, Format::GdmJson);
        }
        Err(error) => {
            drop(error.to_string());
            assert_eq!(
                graph.summary(),
                SMALL_GRAPH.summary(),
                "a failed program changed the graph"
            );
        }
    }
}

/// Takes `bytes` as a schema and a program, and checks and validates with them.
pub fn type_check(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let (schema, program) = text.split_once(char::from(FORM_FEED)).unwrap_or((&text, ""));
    let checked = Schema::parse(schema).and_then(|schema| {
        let violations = SMALL_GRAPH.validate_with(&schema, &limits())?;
        violations.violations().iter().for_each(|found| drop(found.diagnostic().to_string()));
        schema.check(&Program::parse(program)?, &limits())
    });
    match checked {
        Ok(typing) => typing.complaints().iter().for_each(|found| drop(found.diagnostic().to_string())),
        Err(error) => drop(error.to_string()),
    }
}

/// What Gul writes it can read, and from its own formats as the same graph. Reading `.gdm.json`
/// also checks the rules for instance graphs.
fn check(graph: &Graph, format: Format) {
    let mut bytes = Vec::new();
    if graph.write(&mut bytes, format, &limits()).is_err() || !format.is_readable() {
        return;
    }
    let copy = Loader::new().input(Input::bytes("copy", bytes).format(format)).load(&limits());
    match copy.and_then(|copy| graph.compare(&copy, &limits())) {
        Ok(comparison) if matches!(format, Format::Gdm | Format::GdmJson) => {
            assert_eq!(comparison.difference(), None);
        }
        Ok(_) => {}
        Err(error) => assert_eq!(error.kind(), ErrorKind::GaveUp, "{error}"),
    }
}
