//! Finding something to show a person about two graphs that are not isomorphic.
//!
//! Each test gives every node or edge a key that any isomorphism would keep, and looks for a key
//! that one side has more often. Some keys are hashes. A collision can only hide a difference from
//! one test, and never makes one up.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gul_graph::{Budget, Graph, Stop};
use gul_value::{Label, NodeId};
use hashbrown::HashMap;

use super::Vertex;
use super::encode::Palette;
use super::view::View;

/// A larger neighbourhood is more than a person can check.
const MAX_RADIUS: usize = 4;

/// One of the two graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first.
    A,
    /// The second.
    B,
}

/// A node of something that its own graph has more of than the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Example {
    /// The graph that has more.
    pub side: Side,
    /// A node of that graph.
    pub node: NodeId,
    /// How many there are in the first graph, and in the second.
    pub counts: [usize; 2],
}

/// How two graphs differ. The variants go from the most concrete to the least.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// A class has different numbers of members.
    Class {
        /// Its name.
        name: String,
        /// The numbers in the first graph and in the second.
        counts: [usize; 2],
    },
    /// A label has different numbers of edges.
    Label {
        /// Its name.
        name: String,
        /// The numbers in the first graph and in the second.
        counts: [usize; 2],
    },
    /// Only one graph has this basic value as a node.
    Value(Example),
    /// Nodes with this one's sort, classes and values, its own or its attributes', are more common.
    Node(Example),
    /// Pairs of nodes with just the links that lead from the example to `target` are more common.
    Links {
        /// The source of the links.
        example: Example,
        /// Their label, in the example's graph.
        label: Label,
        /// Their target, in the example's graph.
        target: NodeId,
    },
    /// Nodes that look like this one up to `radius` edges away are more common. Edges are followed
    /// either way, but not through basic values.
    Neighbourhood {
        /// The centre.
        example: Example,
        /// The least radius that shows a difference.
        radius: usize,
    },
    /// Connected components with `size` objects and records are more common. Basic values do not
    /// connect.
    Component {
        /// A node of such a component. The counts are of components.
        example: Example,
        /// The number of objects and records in it.
        size: usize,
    },
    /// None of the above: only the way in which the whole is wired differs.
    Wiring,
}

/// The most concrete difference between two graphs that are known not to be isomorphic.
pub fn difference(a: &Graph, b: &Graph, budget: &Budget) -> Result<Difference, Stop> {
    budget.check()?;
    if let Some(difference) = in_sizes([a, b]) {
        return Ok(difference);
    }
    let mut palette = Palette::new(a);
    let views = [View::new(a, &mut palette, budget)?, View::new(b, &mut palette, budget)?];
    let pair = Pair { views, budget };
    for test in [
        Pair::in_values,
        Pair::in_nodes,
        Pair::in_links,
        Pair::in_neighbourhoods,
        Pair::in_components,
    ] {
        if let Some(difference) = test(&pair)? {
            return Ok(difference);
        }
    }
    Ok(Difference::Wiring)
}

fn in_sizes(graphs: [&Graph; 2]) -> Option<Difference> {
    let mut classes = BTreeMap::<&str, [usize; 2]>::new();
    let mut labels = classes.clone();
    for (side, graph) in graphs.into_iter().enumerate() {
        for class in graph.classes() {
            classes.entry(graph.class_name(class)).or_default()[side] += graph.members(class).len();
        }
        for label in graph.labels() {
            labels.entry(graph.label_name(label)).or_default()[side] += graph.edge_count(label);
        }
    }
    let uneven = |sizes: BTreeMap<&str, [usize; 2]>| {
        let entry = sizes.into_iter().find(|(_, [a, b])| a != b);
        entry.map(|(name, counts)| (name.to_owned(), counts))
    };
    let class = uneven(classes).map(|(name, counts)| Difference::Class { name, counts });
    class.or_else(|| uneven(labels).map(|(name, counts)| Difference::Label { name, counts }))
}

struct Pair<'g> {
    views: [View<'g>; 2],
    budget: &'g Budget,
}

/// Per side, things to count: each has a key, and a vertex to show for it.
type Keyed = [Vec<(u64, Vertex)>; 2];

impl Pair<'_> {
    fn in_values(&self) -> Result<Option<Difference>, Stop> {
        let values = self.views.each_ref().map(|view| {
            let colours = &view.encoded.structure.colours;
            let value = |vertex| Palette::without_classes(colours[vertex as usize]);
            view.vertices(true).map(|vertex| (value(vertex), vertex)).collect()
        });
        Ok(self.surplus(&values)?.map(|(example, _)| Difference::Value(example)))
    }

    fn in_nodes(&self) -> Result<Option<Difference>, Stop> {
        let profiles = self.views.each_ref().map(|view| by_vertex(&view.profiles));
        Ok(self.surplus(&profiles)?.map(|(example, _)| Difference::Node(example)))
    }

    fn in_links(&self) -> Result<Option<Difference>, Stop> {
        let edges = self
            .views
            .each_ref()
            .map(|view| view.inner_edges.iter().map(|edge| (edge.colour, edge.source)).collect());
        Ok(self.surplus(&edges)?.map(|(example, index)| {
            let view = &self.views[example.side as usize];
            let edge = view.inner_edges[index];
            let (label, target) = (view.encoded.label_of(edge.colour), view.node(edge.target));
            Difference::Links { example, label, target }
        }))
    }

    fn in_neighbourhoods(&self) -> Result<Option<Difference>, Stop> {
        let mut hashes = self.views.each_ref().map(|view| view.profiles.clone());
        for radius in 1..=MAX_RADIUS {
            for (view, hashes) in self.views.iter().zip(&mut hashes) {
                *hashes = view.widen(hashes, self.budget)?;
            }
            if let Some((example, _)) =
                self.surplus(&hashes.each_ref().map(|all| by_vertex(all)))?
            {
                return Ok(Some(Difference::Neighbourhood { example, radius }));
            }
        }
        Ok(None)
    }

    fn in_components(&self) -> Result<Option<Difference>, Stop> {
        let [a, b] = &self.views;
        let sizes = [a.components(self.budget)?, b.components(self.budget)?];
        Ok(self.surplus(&sizes)?.map(|(example, index)| Difference::Component {
            example,
            size: sizes[example.side as usize][index].0 as usize,
        }))
    }

    /// The best example of a key that its side has more often, with its index in that side's list.
    /// Best is one that the other side lacks altogether, and next one that is easy to recognise.
    fn surplus(&self, keyed: &Keyed) -> Result<Option<(Example, usize)>, Stop> {
        let mut tally = HashMap::<u64, [usize; 2]>::with_capacity(keyed[0].len());
        for (side, items) in keyed.iter().enumerate() {
            for &(key, _) in items {
                self.budget.check()?;
                tally.entry(key).or_default()[side] += 1;
            }
        }
        let mut best = None;
        for side in [Side::A, Side::B] {
            let view = &self.views[side as usize];
            for (index, &(key, vertex)) in keyed[side as usize].iter().enumerate() {
                self.budget.check()?;
                let counts = tally[&key];
                let (here, there) = (counts[side as usize], counts[1 - side as usize]);
                if here > there {
                    let merit = (there == 0, view.recognisability(vertex), Reverse(here));
                    if best.as_ref().is_none_or(|(best, _)| merit > *best) {
                        let example = Example { side, node: view.node(vertex), counts };
                        best = Some((merit, (example, index)));
                    }
                }
            }
        }
        Ok(best.map(|(_, found)| found))
    }
}

fn by_vertex(keys: &[u64]) -> Vec<(u64, Vertex)> {
    keys.iter().copied().zip(0..).collect()
}
