//! Whether two graphs are the same, and if not, a difference in words.

use gul_executor::describe_node;
use gul_graph::{Budget, Graph, Stop};
use gul_isomorphism as isomorphism;
use gul_isomorphism::{Difference, Example, Outcome, Side};
use gul_language::quote_name;
use gul_value::{Direction, NodeId};

/// The most edges of a node that a difference lists.
const MOST_EDGES: usize = 8;

/// The answer of [`Graph::compare`](crate::Graph::compare).
#[derive(Clone, Debug)]
pub struct Comparison {
    difference: Option<String>,
}

impl Comparison {
    pub(crate) fn of(graphs: [&Graph; 2], budget: &Budget) -> Result<Comparison, Stop> {
        let difference = match isomorphism::compare(graphs[0], graphs[1], budget)? {
            Outcome::Same(_) => None,
            Outcome::Different => {
                Some(in_words(&isomorphism::difference(graphs[0], graphs[1], budget)?, graphs))
            }
        };
        Ok(Comparison { difference })
    }

    /// Whether the graphs are isomorphic.
    pub fn is_same(&self) -> bool {
        self.difference.is_none()
    }

    /// If they are not, something that sets them apart, for a person to read.
    pub fn difference(&self) -> Option<&str> {
        self.difference.as_deref()
    }
}

fn in_words(difference: &Difference, graphs: [&Graph; 2]) -> String {
    let sizes =
        |[first, second]: [usize; 2]| format!("{first} in the first graph, {second} in the second");
    let graph_of = |example: &Example| graphs[usize::from(example.side == Side::B)];
    let shown = |example: &Example| describe_node(graph_of(example), example.node);
    match difference {
        Difference::Class { name, counts } => format!("members of the class {}: {}", quote_name(name), sizes(*counts)),
        Difference::Label { name, counts } => format!("edges with the label {}: {}", quote_name(name), sizes(*counts)),
        Difference::Value(example) => {
            let side = if example.side == Side::A { "first" } else { "second" };
            format!("only the {side} graph has the value {}{}", shown(example), surroundings(graph_of(example), example.node))
        }
        Difference::Node(example) => format!("nodes like {}: {}", shown(example), sizes(example.counts)),
        Difference::Links { example, label, target } => {
            let graph = graph_of(example);
            let edges = graph.edges(example.node, *label, *target).take(MOST_EDGES).map(|edge| {
                format!("\n  {}-{}->{}", shown(example), gul_executor::show_edge(graph, edge), describe_node(graph, *target))
            });
            format!("pairs of nodes with just these links: {}{}", sizes(example.counts), edges.collect::<String>())
        }
        Difference::Neighbourhood { example, radius } => format!(
            "nodes that look like {} up to {radius} edge{} away: {}{}",
            shown(example),
            if *radius == 1 { "" } else { "s" },
            sizes(example.counts),
            surroundings(graph_of(example), example.node)
        ),
        Difference::Component { example, size } => {
            format!("connected parts of {size} objects and records, such as that of {}: {}", shown(example), sizes(example.counts))
        }
        _ => "the sizes, the values and all small neighbourhoods agree; only the wiring of the whole differs".to_owned(),
    }
}

/// A line for each of the first edges between `node` and other objects or records.
fn surroundings(graph: &Graph, node: NodeId) -> String {
    let outgoing = graph
        .edges_at(node, Direction::Forward)
        .filter(|&(_, target)| graph.value(target).is_none());
    let edges = outgoing.map(|(label, target)| (node, label, target));
    let mut edges = edges.chain(
        graph.edges_at(node, Direction::Backward).map(|(label, source)| (source, label, node)),
    );
    let line = |(source, label, target)| {
        format!(
            "\n  {}-[:{}]->{}",
            describe_node(graph, source),
            quote_name(graph.label_name(label)),
            describe_node(graph, target)
        )
    };
    let lines: String = edges.by_ref().take(MOST_EDGES).map(line).collect();
    match edges.count() {
        0 => lines,
        more => format!("{lines}\n  and {more} more"),
    }
}
