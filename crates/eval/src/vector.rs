//! The value of one expression for many rows.
//!
//! To a program every value is a set. But nearly always each row has at most one member, and all
//! are of one sort, so a vector takes the narrowest form that holds what it has.

use gul_graph::store::Lists;
use gul_graph::{Edge, Graph};
use gul_value::{Array, NodeId, Sort, Sorts, Value, has_gaps, take};

use crate::item::Item;

/// A set for each row.
#[derive(Clone, Debug)]
pub enum Vector<'a> {
    /// The same set in so many rows.
    Constant(Vec<Item<'a>>, usize),
    /// A node of the graph or [`NodeId::NONE`] in each row, and at least the sorts that they have.
    /// Stored values stay in this form until their content is needed: their ids can be compared,
    /// grouped and written to the graph as they are.
    Nodes(Vec<NodeId>, Sorts),
    /// At most one basic value in each row, all of one sort.
    Values(Typed<'a>),
    /// An edge in each row.
    Edges(Vec<Edge>),
    /// Anything.
    Sets(Lists<Item<'a>>),
}

/// Basic values of one sort, some of which may be missing.
#[derive(Clone, Debug)]
pub struct Typed<'a> {
    /// A value for each row; any at all where it is missing.
    pub array: Array<'a>,
    /// By row, whether its set is empty. `None` if none is.
    pub missing: Option<Vec<bool>>,
}

impl Typed<'_> {
    /// Whether `row` has a value.
    #[inline]
    pub fn has(&self, row: usize) -> bool {
        self.missing.as_ref().is_none_or(|missing| !missing[row])
    }
}

impl<'a> From<Array<'a>> for Vector<'a> {
    fn from(array: Array<'a>) -> Self {
        Vector::Values(Typed { array, missing: None })
    }
}

impl Default for Vector<'_> {
    fn default() -> Self {
        Vector::Constant(Vec::new(), 0)
    }
}

impl<'a> Vector<'a> {
    /// `sets` in the narrowest form.
    pub fn of_sets(sets: Lists<Item<'a>>) -> Vector<'a> {
        let sort = match sets.items().first() {
            _ if sets.iter().any(|set| set.len() > 1) => return Vector::Sets(sets),
            None | Some(Item::Node(_)) => {
                let node = |set: &[Item<'a>]| match set {
                    [] => Some(NodeId::NONE),
                    [Item::Node(node)] => Some(*node),
                    _ => None,
                };
                let nodes: Option<Vec<NodeId>> = sets.iter().map(node).collect();
                return nodes.map_or(Vector::Sets(sets), |nodes| Vector::Nodes(nodes, Sorts::ANY));
            }
            Some(Item::Edge(_)) => return Vector::Sets(sets),
            Some(Item::Value(value)) => value.sort(),
        };
        if !sets.items().iter().all(|item| item.value().is_some_and(|value| value.sort() == sort)) {
            return Vector::Sets(sets);
        }
        let array = Array::collect(sort, sets.iter().map(|set| set.first()?.value().cloned()));
        let missing = (sets.items().len() < sets.len())
            .then(|| sets.iter().map(<[Item<'a>]>::is_empty).collect());
        Vector::Values(Typed { array, missing })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match self {
            Vector::Constant(_, len) => *len,
            Vector::Nodes(nodes, _) => nodes.len(),
            Vector::Values(typed) => typed.array.len(),
            Vector::Edges(edges) => edges.len(),
            Vector::Sets(sets) => sets.len(),
        }
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends the members of `row` to `out`.
    #[inline]
    pub fn members(&self, row: usize, graph: &'a Graph, out: &mut Vec<Item<'a>>) {
        match self {
            Vector::Constant(items, _) => out.extend_from_slice(items),
            Vector::Nodes(nodes, _) if nodes[row] == NodeId::NONE => {}
            Vector::Nodes(nodes, _) => out.push(Item::of(graph, nodes[row])),
            Vector::Values(typed) if typed.has(row) => out.push(Item::Value(typed.array.get(row))),
            Vector::Values(_) => {}
            Vector::Edges(edges) => out.push(Item::Edge(edges[row])),
            Vector::Sets(sets) => out.extend_from_slice(sets.get(row)),
        }
    }

    /// As [`Vector::members`], without a copy of a computed text.
    #[inline]
    pub fn lend_members<'v>(&'v self, row: usize, graph: &'a Graph, out: &mut Vec<Item<'v>>) {
        match self {
            Vector::Values(typed @ Typed { array: Array::String(texts), .. }) if typed.has(row) => {
                out.push(Item::Value(Value::from(&*texts[row])))
            }
            _ => Vector::<'v>::members(self, row, graph, out),
        }
    }

    /// The number of members of `row`.
    #[inline]
    pub fn size(&self, row: usize) -> usize {
        match self {
            Vector::Constant(items, _) => items.len(),
            Vector::Nodes(nodes, _) => usize::from(nodes[row] != NodeId::NONE),
            Vector::Values(typed) => usize::from(typed.has(row)),
            Vector::Edges(_) => 1,
            Vector::Sets(sets) => sets.get(row).len(),
        }
    }

    /// The member of `row`, if it has just one and that is a basic value.
    #[inline]
    pub fn value(&self, row: usize, graph: &'a Graph) -> Option<Value<'a>> {
        match self {
            _ if self.size(row) != 1 => None,
            Vector::Constant(items, _) => items[0].value().cloned(),
            Vector::Nodes(nodes, _) => graph.value(nodes[row]),
            Vector::Values(typed) => Some(typed.array.get(row)),
            Vector::Edges(_) => None,
            Vector::Sets(sets) => sets.get(row)[0].value().cloned(),
        }
    }

    /// The sorts of its members; an edge has none. A stored column that can only be of one sort is
    /// taken to be of that sort, even if it has no members.
    pub fn sorts(&self, graph: &Graph) -> Sorts {
        let of_items =
            |items: &[Item<'a>]| items.iter().filter_map(|item| item.sort(graph)).collect();
        match self {
            Vector::Constant(items, _) => of_items(items),
            Vector::Nodes(_, sorts) if sorts.single().is_some() => *sorts,
            Vector::Nodes(nodes, _) => graph.sorts_of(nodes),
            Vector::Values(typed) => Sorts::only(typed.array.sort()),
            Vector::Edges(_) => Sorts::NONE,
            Vector::Sets(sets) => of_items(sets.items()),
        }
    }

    /// Its values as an array, if each row has at most one and all are of one basic sort.
    pub fn typed(&self, graph: &'a Graph) -> Option<Typed<'a>> {
        match self {
            Vector::Values(typed) => Some(typed.clone()),
            Vector::Constant(items, len) => match &items[..] {
                [Item::Value(value)] => {
                    Some(Typed { array: Array::repeat(value, *len), missing: None })
                }
                _ => None,
            },
            Vector::Nodes(nodes, _) => {
                let sort = self.sorts(graph).single().filter(|&sort| Sort::is_basic(sort))?;
                Some(Typed { array: graph.values_of(sort, nodes), missing: gaps(nodes) })
            }
            Vector::Edges(_) | Vector::Sets(_) => None,
        }
    }

    /// As [`Vector::typed`], without a copy.
    pub fn into_typed(self, graph: &'a Graph) -> Option<Typed<'a>> {
        self.try_into_typed(graph).ok()
    }

    /// As [`Vector::into_typed`], or else itself.
    pub fn try_into_typed(self, graph: &'a Graph) -> Result<Typed<'a>, Vector<'a>> {
        match self {
            Vector::Values(typed) => Ok(typed),
            other => other.typed(graph).ok_or(other),
        }
    }

    /// The sets of `rows`, in that order.
    pub fn take(&self, rows: &[u32]) -> Vector<'a> {
        match self {
            Vector::Constant(items, _) => Vector::Constant(items.clone(), rows.len()),
            Vector::Nodes(nodes, sorts) => Vector::Nodes(take(nodes, rows), *sorts),
            Vector::Values(Typed { array, missing }) => Vector::Values(Typed {
                array: array.take(rows),
                missing: missing.as_ref().map(|missing| take(missing, rows)),
            }),
            Vector::Edges(edges) => Vector::Edges(take(edges, rows)),
            Vector::Sets(sets) => Vector::Sets(
                rows.iter().map(|&row| sets.get(row as usize).iter().cloned()).collect(),
            ),
        }
    }

    /// Appends the rows of `other`. If the two forms differ, the result has the general one.
    pub fn append(&mut self, other: &Vector<'a>, graph: &'a Graph) {
        let len = self.len();
        match (&mut *self, other) {
            _ if other.is_empty() => {}
            _ if len == 0 => self.clone_from(other),
            (Vector::Constant(items, len), Vector::Constant(same, more)) if items == same => {
                *len += more
            }
            (Vector::Nodes(nodes, sorts), Vector::Nodes(more, more_sorts)) => {
                nodes.extend_from_slice(more);
                *sorts = sorts.or(*more_sorts);
            }
            (Vector::Values(own), Vector::Values(more))
                if own.array.sort() == more.array.sort() =>
            {
                own.array.append(&more.array);
                if own.missing.is_some() || more.missing.is_some() {
                    let missing = own.missing.get_or_insert_with(|| vec![false; len]);
                    missing.extend((0..more.array.len()).map(|row| !more.has(row)));
                }
            }
            (Vector::Edges(edges), Vector::Edges(more)) => edges.extend_from_slice(more),
            (Vector::Sets(sets), _) => other.append_to(sets, graph),
            _ => {
                let mut sets = Lists::default();
                self.append_to(&mut sets, graph);
                other.append_to(&mut sets, graph);
                *self = Vector::Sets(sets);
            }
        }
    }

    fn append_to(&self, sets: &mut Lists<Item<'a>>, graph: &'a Graph) {
        let mut members = Vec::new();
        for row in 0..self.len() {
            self.members(row, graph, &mut members);
            sets.push(members.drain(..));
        }
    }
}

/// Which of `nodes` are missing, if any is.
pub(crate) fn gaps(nodes: &[NodeId]) -> Option<Vec<bool>> {
    has_gaps(nodes).then(|| nodes.iter().map(|&node| node == NodeId::NONE).collect())
}
