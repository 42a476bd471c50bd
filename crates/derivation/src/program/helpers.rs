//! The classes and labels that a program uses for itself, and the words of its rules.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use gul_graph::{Attributes, Graph};
use gul_language::{quote_name, quote_value};
use gul_value::{Class, Label, NodeId};

use crate::Pair;

/// Hands out names that neither graph has, and remembers how to be rid of them.
pub(super) struct Helpers {
    prefix: String,
    numbers: Cell<usize>,
    /// In the order in which to run them.
    cleanup: RefCell<BTreeSet<(u8, String)>>,
}

impl Helpers {
    pub(super) fn new(pair: &Pair<'_>) -> Helpers {
        let names = [pair.a.graph, pair.b.graph].into_iter().flat_map(|graph| {
            let labels =
                graph.labels().chain(graph.attribute_names()).map(|label| graph.label_name(label));
            graph.classes().map(|class| graph.class_name(class)).chain(labels)
        });
        let most = names.map(|name| name.len() - name.trim_start_matches('_').len()).max();
        Helpers {
            prefix: "_".repeat(most.unwrap_or(0) + 1),
            numbers: Cell::new(0),
            cleanup: RefCell::default(),
        }
    }

    /// One that has not been given out.
    pub(super) fn number(&self) -> usize {
        self.numbers.update(|last| last + 1);
        self.numbers.get()
    }

    /// A label whose edges all touch a mark, and so go with it.
    pub(super) fn mark_label(&self, name: impl std::fmt::Display) -> String {
        format!("{}{name}", self.prefix)
    }

    /// A label for edges between other nodes.
    pub(super) fn label(&self, name: impl std::fmt::Display) -> String {
        let label = self.mark_label(name);
        self.cleanup
            .borrow_mut()
            .insert((1, format!("match (x)-[:{label}]->(y) delete (x)-[:{label}]->(y)")));
        label
    }

    /// The class of a new object that is to have none.
    pub(super) fn stand_in_class(&self) -> String {
        let class = self.mark_label("New");
        self.cleanup.borrow_mut().insert((2, format!("match (x:{class}) delete x:{class}")));
        class
    }

    /// A *mark*: a node that stands for the tuple of `members`, as the paper's `AUT` nodes stand for
    /// a tuple of all nodes. The `number` tells the marks of one set of tuples from all others.
    pub(super) fn mark(&self, variable: &str, number: usize, members: &[String]) -> String {
        let prefix = &self.prefix;
        self.cleanup.borrow_mut().insert((0, format!("match (m:{prefix}Mark) delete m")));
        let members: String = members
            .iter()
            .zip(1..)
            .map(|(member, place)| format!(", {prefix}{place}: {member}"))
            .collect();
        format!("({variable}:{prefix}Mark {{{prefix}set: {number}{members}}})")
    }

    /// The rules that remove all that was handed out.
    pub(super) fn cleanup(&self) -> Vec<String> {
        self.cleanup.borrow().iter().map(|(_, rule)| rule.clone()).collect()
    }
}

/// The variable for the old object at this place of a tuple.
pub(super) fn variable(place: usize) -> String {
    ["x", "y", "z"].get(place).map_or_else(|| format!("x{}", place + 1), |&name| name.to_owned())
}

pub(super) fn variables(count: usize) -> Vec<String> {
    (0..count).map(variable).collect()
}

pub(super) fn class(graph: &Graph, class: Class) -> String {
    quote_name(graph.class_name(class)).into_owned()
}

/// The classes of `node`, as a program writes them, in an order that is the same for every graph.
pub(super) fn classes(graph: &Graph, node: NodeId) -> BTreeSet<String> {
    graph.classes_of(node).iter().map(|&id| class(graph, id)).collect()
}

pub(super) fn label(graph: &Graph, label: Label) -> String {
    quote_name(graph.label_name(label)).into_owned()
}

/// `node` as a literal, if it is a basic value.
pub(super) fn literal(graph: &Graph, node: NodeId) -> Option<String> {
    graph.value(node).map(|value| quote_value(&value))
}

/// `{a: 1, b: [2, 3]}`
pub(super) fn braces(pairs: impl IntoIterator<Item = (String, String)>) -> String {
    let pairs = Vec::from_iter(BTreeSet::from_iter(pairs));
    let attributes = pairs.chunk_by(|a, b| a.0 == b.0).map(|pairs| match pairs {
        [(label, only)] => format!("{label}: {only}"),
        _ => format!(
            "{}: [{}]",
            pairs[0].0,
            pairs.iter().map(|pair| &pair.1[..]).collect::<Vec<_>>().join(", ")
        ),
    });
    format!("{{{}}}", attributes.collect::<Vec<_>>().join(", "))
}

/// The braces of a link.
pub(super) fn link(graph: &Graph, attributes: Attributes) -> String {
    let pairs = graph.attributes(attributes).iter();
    braces(pairs.filter_map(|&(name, value)| Some((label(graph, name), literal(graph, value)?))))
}

/// `(x:A:B record {a: 1})`, in which every part may be missing.
pub(super) fn node(
    variable: &str,
    classes: impl IntoIterator<Item = String>,
    sort: &str,
    attributes: Vec<(String, String)>,
) -> String {
    let head: String = [variable.to_owned()]
        .into_iter()
        .chain(classes.into_iter().map(|class| format!(":{class}")))
        .collect();
    // A sort never comes first.
    let head = if head.is_empty() && !sort.is_empty() { "_".to_owned() } else { head };
    let attributes = if attributes.is_empty() { String::new() } else { braces(attributes) };
    let parts: Vec<&str> =
        [&head, sort, &attributes].into_iter().filter(|part| !part.is_empty()).collect();
    format!("({})", parts.join(" "))
}
