//! Finding the examples on a page. `docs/architecture.md` says how they are written.

pub(crate) enum Example<'p> {
    /// Commands after `$ `, each with what it prints.
    Session(Vec<(&'p str, String)>),
    /// A program, and what it must give if the page shows that.
    Program { text: String, graph: Source<'p>, result: Option<Shown> },
    /// A graph as `.gdm` text.
    Graph(String),
    /// Left to the doc tests.
    Rust,
}

/// The graph that a program runs on.
#[derive(Clone)]
pub(crate) enum Source<'p> {
    Text(String),
    Path(&'p str),
}

pub(crate) enum Shown {
    Output(String),
    Graph(String),
}

/// Each example with the line on which it starts.
pub(crate) fn examples(page: &str) -> Vec<(usize, Example<'_>)> {
    let mut examples = Vec::new();
    let mut graph = Source::Text(String::new());
    let mut lines = page.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        if let Some(path) = line.strip_prefix("<!-- graph: ") {
            graph = Source::Path(path.trim_end_matches(" -->"));
        }
        let Some(kind) = line.strip_prefix("```") else { continue };
        let body: Vec<&str> =
            lines.by_ref().map(|(line, _)| line).take_while(|&line| line != "```").collect();
        let text = body.iter().flat_map(|&line| [line, "\n"]).collect::<String>();
        match kind {
            "console" => examples.push((number, Example::Session(session(&body, number)))),
            "gul" => {
                let graph = graph.clone();
                examples.push((number, Example::Program { text, graph, result: None }));
            }
            "gdm" => {
                graph = Source::Text(text.clone());
                examples.push((number, Example::Graph(text)));
            }
            "text result" | "gdm result" => {
                let Some((_, Example::Program { result: result @ None, .. })) = examples.last_mut()
                else {
                    panic!("line {number}: no program stands before this result");
                };
                let shown = if kind == "gdm result" { Shown::Graph } else { Shown::Output };
                *result = Some(shown(text));
            }
            _ if kind.starts_with("rust") => examples.push((number, Example::Rust)),
            _ => {}
        }
    }
    examples
}

fn session<'p>(lines: &[&'p str], number: usize) -> Vec<(&'p str, String)> {
    let mut commands: Vec<(&str, String)> = Vec::new();
    for line in lines {
        match (line.strip_prefix("$ "), commands.last_mut()) {
            (Some(command), _) => commands.push((command, String::new())),
            (None, Some((_, output))) => output.extend([line, "\n"]),
            (None, None) => panic!("line {number}: a console block starts with `$ `"),
        }
    }
    commands
}
