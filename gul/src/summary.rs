//! How much a graph holds of what.

use gul_graph::Graph;
use gul_value::Sort;

/// The sizes of a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    objects: usize,
    records: usize,
    values: usize,
    classes: Vec<(String, usize)>,
    labels: Vec<(String, usize)>,
}

impl Summary {
    pub(crate) fn of(graph: &Graph) -> Summary {
        let [objects, records] =
            [Sort::Object, Sort::Record].map(|sort| graph.nodes_of(sort).len());
        let mut classes: Vec<_> = graph
            .classes()
            .map(|class| (graph.class_name(class).to_owned(), graph.members(class).len()))
            .collect();
        let mut labels: Vec<_> = graph
            .labels()
            .map(|label| (graph.label_name(label).to_owned(), graph.edge_count(label)))
            .collect();
        classes.sort_unstable();
        labels.sort_unstable();
        Summary {
            objects,
            records,
            values: graph.nodes().len() - objects - records,
            classes,
            labels,
        }
    }

    /// The number of objects.
    pub fn objects(&self) -> usize {
        self.objects
    }

    /// The number of records.
    pub fn records(&self) -> usize {
        self.records
    }

    /// The number of basic values that are nodes.
    pub fn values(&self) -> usize {
        self.values
    }

    /// The number of edges, attributes included.
    pub fn edges(&self) -> usize {
        self.labels().map(|(_, edges)| edges).sum()
    }

    /// Each class with its number of members, in order of their names.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.classes.iter().map(|(name, size)| (name.as_str(), *size))
    }

    /// Each label with its number of edges, in order of their names.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.labels.iter().map(|(name, size)| (name.as_str(), *size))
    }
}
