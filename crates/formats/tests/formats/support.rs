//! Loading texts, and looking at the result as `.gdm`.

use std::collections::{BTreeSet, HashSet};

use gul_diagnostic::{Diagnostic, Severity};
use gul_eval::explain::PlanStep;
use gul_eval::{Bindings, Context, Engine, Halt, Matcher, Search, Sink};
use gul_formats::{Error, Format, Input, Origin, ReadOptions};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_isomorphism as isomorphism;
use gul_value::{Direction, NodeId};

/// Reduces by spelling records out. The only pattern that loading looks for is the empty one.
struct Reducer;

impl Engine for Reducer {
    fn name(&self) -> &'static str {
        "reducer"
    }

    fn plan<'a>(&self, _: &'a Graph, _: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Reducer)
    }

    fn reduce(
        &self,
        graph: &Graph,
        rivals: &Lists<NodeId>,
        _: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        let mut duplicates = Vec::new();
        for list in rivals.iter() {
            let mut seen = HashSet::new();
            duplicates.extend(list.iter().filter(|&&record| !seen.insert(spelled(graph, record))));
        }
        Ok(duplicates)
    }
}

impl<'a> Matcher<'a> for Reducer {
    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Reducer)
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        Vec::new()
    }

    fn run(
        &mut self,
        _: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        sink(context, Bindings::single(1))
    }
}

fn spelled(graph: &Graph, node: NodeId) -> String {
    if !graph.is_record(node) {
        return node.0.to_string();
    }
    let edges = graph.edges_at(node, Direction::Forward);
    format!(
        "{:?}",
        edges.map(|(label, target)| (label, spelled(graph, target))).collect::<BTreeSet<_>>()
    )
}

pub(crate) fn file(name: &str, content: impl AsRef<[u8]>) -> Input {
    Origin::Bytes { name: name.to_owned(), bytes: content.as_ref().to_vec() }.into()
}

pub(crate) struct Loaded {
    pub(crate) outcome: Result<Graph, Error>,
    pub(crate) notices: Vec<Diagnostic>,
}

pub(crate) fn load_within(inputs: &[Input], options: &ReadOptions, budget: &Budget) -> Loaded {
    let mut notices = Vec::new();
    let outcome = gul_formats::load(inputs, options, &Reducer, budget, &mut notices);
    Loaded { outcome: outcome.map(|loaded| loaded.graph), notices }
}

pub(crate) fn load_with(inputs: &[Input], options: ReadOptions) -> Loaded {
    load_within(inputs, &options, &Budget::default())
}

pub(crate) fn load(inputs: &[Input]) -> Loaded {
    load_with(inputs, ReadOptions::default())
}

pub(crate) fn load_one(name: &str, content: impl AsRef<[u8]>) -> Loaded {
    load(&[file(name, content)])
}

pub(crate) fn written(graph: &Graph, format: Format) -> String {
    let mut out = Vec::new();
    gul_formats::write(graph, format, &mut out, &Budget::default(), &mut Vec::new()).unwrap();
    String::from_utf8(out).unwrap()
}

/// Asserts that the graphs are isomorphic.
#[track_caller]
pub(crate) fn assert_same(a: &Graph, b: &Graph) {
    let outcome = isomorphism::compare(a, b, &Budget::default()).unwrap();
    assert!(outcome != isomorphism::Outcome::Different, "{:.2000}", written(b, Format::Gdm));
}

impl Loaded {
    #[track_caller]
    pub(crate) fn graph(&self) -> &Graph {
        match &self.outcome {
            Ok(graph) => graph,
            Err(error) => panic!("{error}"),
        }
    }

    /// The graph as `.gdm` on one line.
    #[track_caller]
    pub(crate) fn text(&self) -> String {
        self.graph().check_rules().unwrap();
        written(self.graph(), Format::Gdm).trim_end().replace('\n', " ")
    }

    #[track_caller]
    pub(crate) fn is(&self, expected: &str) -> &Self {
        assert_eq!(self.text(), expected);
        self
    }

    #[track_caller]
    pub(crate) fn is_silent(&self) {
        assert_eq!(self.notices, []);
    }

    #[track_caller]
    pub(crate) fn does_not_warn(&self) {
        self.graph();
        assert!(self.notices.iter().all(|it| it.severity == Severity::Note), "{:?}", self.notices);
    }

    #[track_caller]
    pub(crate) fn says(&self, words: &str) -> &Self {
        let said: String = self.notices.iter().map(Diagnostic::to_string).collect();
        assert!(said.contains(words), "no {words:?} in {said:?}");
        self
    }

    /// Asserts an error whose rendering has all of `parts`, such as `file:line:column`.
    #[track_caller]
    pub(crate) fn is_refused(&self, parts: &[&str]) {
        let Err(Error::Bad(error)) = &self.outcome else { panic!("loaded as {}", self.text()) };
        for part in parts {
            assert!(error.to_string().contains(part), "no {part:?} in\n{error}");
        }
    }
}
