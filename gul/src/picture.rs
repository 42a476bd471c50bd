//! Pictures of graphs, schemas and programs.

use std::path::Path;

use gul_draw::Look;

use crate::supervisor::supervise;
use crate::{Error, Graph, Options, Program, Result, Schema};

/// What to draw, and how.
///
/// ```
/// use gul::{Drawing, Graph, Options};
///
/// let graph = Graph::parse(r#"(:Person {name: "Ann"})-[:knows]->(:Person {name: "Bob"})"#)?;
/// let drawing = Drawing::new().around(r#"(p:Person {name: "Ann"})"#);
/// assert!(graph.draw(&drawing, &Options::new())?.svg().contains("Bob"));
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Drawing {
    look: Look,
    summary: bool,
    around: Option<String>,
    depth: usize,
}

impl Drawing {
    /// All of a small graph, and the summary of a large one, with values folded into their owners.
    pub fn new() -> Drawing {
        Drawing { look: Look::default(), summary: false, around: None, depth: 1 }
    }

    /// Draws each value as an oval of its own, as the papers do.
    pub fn unfolded(mut self, unfolded: bool) -> Drawing {
        self.look.unfolded = unfolded;
        self
    }

    /// Draws the classes and labels of a graph, however small it is.
    pub fn summary(self, summary: bool) -> Drawing {
        Drawing { summary, ..self }
    }

    /// Draws only what is near the nodes that `pattern` names, or near its first if it names none.
    /// It is written as after `match`.
    pub fn around(self, pattern: impl Into<String>) -> Drawing {
        Drawing { around: Some(pattern.into()), ..self }
    }

    /// How many edges away from those nodes the picture reaches; at first one.
    pub fn depth(self, depth: usize) -> Drawing {
        Drawing { depth, ..self }
    }
}

impl Default for Drawing {
    fn default() -> Drawing {
        Drawing::new()
    }
}

/// A picture in the notation of the papers.
#[derive(Clone, Debug, Default)]
pub struct Picture(gul_draw::Picture);

impl Picture {
    /// As an SVG document, which has no script and needs no other file.
    pub fn svg(&self) -> String {
        self.0.svg()
    }

    /// As input for Graphviz.
    pub fn dot(&self) -> String {
        self.0.dot()
    }

    /// Puts `other` below this picture.
    pub fn append(&mut self, other: Picture) {
        self.0.append(other.0);
    }

    /// Writes DOT if `path` ends in `.dot` or `.gv`, and else SVG. The file appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        supervise(&Options::new().threads(1), |budget| {
            let text = if crate::Format::of_path(path) == Some(crate::Format::Dot) {
                self.dot()
            } else {
                self.svg()
            };
            gul_formats::save_text(&text, path, budget).map_err(Error::of_formats)
        })
    }
}

impl Program {
    /// Each rule as what it finds, with what it adds in bold and what it deletes dashed.
    pub fn draw(&self, drawing: &Drawing) -> Picture {
        Picture(gul_draw::program(&self.checked, drawing.look))
    }
}

impl Schema {
    /// The classes, their attributes and `isa`.
    pub fn draw(&self, drawing: &Drawing) -> Picture {
        Picture(gul_draw::schema(&self.0, drawing.look))
    }
}

impl Graph {
    /// The graph, or as much of it as a person can take in. Only [`Drawing::around`] can fail.
    pub fn draw(&self, drawing: &Drawing, options: &Options) -> Result<Picture> {
        let Some(pattern) = &drawing.around else {
            let picture = if drawing.summary {
                gul_draw::summary(&self.store)
            } else {
                gul_draw::graph(&self.store, drawing.look)
            };
            return Ok(Picture(picture));
        };
        let (program, parameters) = (
            Program::parse_named("<around>", &format!("match {pattern}\nreturn 1"))?,
            options.parameters()?,
        );
        supervise(options, |budget| {
            let settings = options.settings(&parameters, budget);
            let nodes = gul_executor::named_nodes(&program.checked, &self.store, settings);
            let refusal = |message: &str| {
                Error::invalid(gul_diagnostic::Diagnostic::error(format!("{message}: {pattern}")))
            };
            match nodes.map_err(Error::of_language)? {
                None => Err(refusal("this is more than a pattern")),
                Some(nodes) if nodes.is_empty() => Err(refusal("nothing matches")),
                Some(nodes) => {
                    Ok(Picture(gul_draw::around(&self.store, &nodes, drawing.depth, drawing.look)))
                }
            }
        })
    }
}
