//! Questions about two graphs in which the names of their objects matter.

use gul_derivation::{Answer, MOST_AUTOMORPHISMS, Named};
use gul_diagnostic::Diagnostic;
use gul_isomorphism as isomorphism;
use gul_isomorphism::Outcome;
use gul_language::ObjectNames;
use gul_value::Sort;

use crate::supervisor::supervise;
use crate::{Error, ErrorKind, Graph, Loader, Options, Program, Result};

/// Two graphs, with what their files call their objects: the variables of a `.gdm` file, or the ids
/// of a `.gdm.json` file.
///
/// ```
/// use gul::{Input, Loader, Options, Pair};
///
/// let text = |text: &str| Loader::new().input(Input::bytes("graph.gdm", text));
/// let (twins, options) = (text("(a:Twin), (b:Twin)"), Options::new());
///
/// let pair = Pair::load(&twins, &text("(a:Twin)-[:likes]->(b:Twin)"), &options)?;
/// assert!(!pair.derive(&options)?.is_possible());
///
/// let pair = Pair::load(&twins, &text("(a:Twin)-[:likes]->(b:Twin)-[:likes]->(a)"), &options)?;
/// let program = pair.derive(&options)?.program(&options)?.unwrap();
/// let mut graph = pair.first().clone();
/// graph.run_with(&program, &options)?;
/// assert!(graph.same(pair.second())?);
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pair([(Graph, ObjectNames); 2]);

impl Pair {
    /// Loads both. Only the objects of a loader with one such file have names.
    pub fn load(first: &Loader, second: &Loader, options: &Options) -> Result<Pair> {
        Ok(Pair([first.load_named(options)?, second.load_named(options)?]))
    }

    /// The first graph.
    pub fn first(&self) -> &Graph {
        &self.0[0].0
    }

    /// The second graph.
    pub fn second(&self) -> &Graph {
        &self.0[1].0
    }

    fn named(&self) -> [Named<'_>; 2] {
        self.0.each_ref().map(|(graph, names)| Named::new(&graph.store, names))
    }

    /// If the graphs are isomorphic, each object of the first with its counterpart in the second.
    /// One without a name shows its classes and values. Equal names need not be counterparts.
    pub fn mapping(&self, options: &Options) -> Result<Option<Vec<(String, String)>>> {
        let (a, b) = (&self.first().store, &self.second().store);
        supervise(options, |budget| {
            let Outcome::Same(images) =
                isomorphism::compare(a, b, budget).map_err(Error::stopped)?
            else {
                return Ok(None);
            };
            let [in_a, in_b] = self.named();
            let objects = images.into_iter().filter(|&(node, _)| a.sort(node) == Sort::Object);
            let described = objects.map(|(node, image)| {
                budget.check().map_err(Error::stopped)?;
                Ok((in_a.describe(node), in_b.describe(image)))
            });
            described.collect::<Result<_>>().map(Some)
        })
    }

    /// Whether a GOOD program can turn the first graph into the second, where objects with one name
    /// are the same object. It may [give up](ErrorKind::GaveUp) on a first graph with more than
    /// 40,320 automorphisms.
    pub fn derive(&self, options: &Options) -> Result<Derivation<'_>> {
        let [a, b] = self.named();
        let pair = gul_derivation::Pair::new(a, b);
        let answer = supervise(options, |budget| {
            gul_derivation::decide(&pair, budget).map_err(|error| refusal(error, "decide this"))
        })?;
        Ok(Derivation { pair, answer })
    }
}

/// The answer of [`Pair::derive`].
#[derive(Clone, Debug)]
pub struct Derivation<'p> {
    pair: gul_derivation::Pair<'p>,
    answer: Answer,
}

impl Derivation<'_> {
    /// Whether there is such a program.
    pub fn is_possible(&self) -> bool {
        matches!(self.answer, Answer::Yes(_))
    }

    /// How many objects the graphs have in common. With none, there always is a program.
    pub fn shared(&self) -> usize {
        self.pair.shared()
    }

    /// If there is none, the symmetry of the first graph that the second cannot follow, for a person
    /// to read.
    pub fn obstacle(&self) -> Option<String> {
        if let Answer::No(obstacle) = &self.answer { Some(obstacle.to_string()) } else { None }
    }

    /// If there is one, writes it, and runs it on a copy of the first graph to be sure.
    pub fn program(&self, options: &Options) -> Result<Option<Program>> {
        let Answer::Yes(morphism) = &self.answer else { return Ok(None) };
        let text = supervise(options, |budget| {
            let written = gul_derivation::write(
                &self.pair,
                morphism,
                options.engine.implementation(),
                budget,
            );
            written.map_err(|error| refusal(error, "write the program"))
        })?;
        Program::parse_named("<derived>", &text).map(Some)
    }
}

fn refusal(error: gul_derivation::Error, task: &str) -> Error {
    let (cause, help) = match error {
        gul_derivation::Error::Stopped(stop) => return Error::stopped(stop),
        gul_derivation::Error::TooSymmetric => (
            format!(
                "the first graph has more than {MOST_AUTOMORPHISMS} automorphisms, which is the limit"
            ),
            "tell its look-alike objects apart with values, or try a smaller case",
        ),
        gul_derivation::Error::Indiscernible([a, b]) => (
            format!(
                "{a} and {b} differ only in links or records that GOOD's patterns cannot count"
            ),
            "tell them apart with a value or a class",
        ),
        gul_derivation::Error::Unconfirmed => (
            "the one that Gul made does not give the second graph".to_owned(),
            "this is a fault in Gul; please report it",
        ),
    };
    Error::new(ErrorKind::GaveUp, Diagnostic::error(format!("cannot {task}: {cause}")).help(help))
}
