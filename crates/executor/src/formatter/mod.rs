//! Turning the members of a set into a cell.

mod shown;

use gul_eval::{Item, Scope, Vector};
use gul_graph::{Edge, Graph};
use gul_language::{MAX_NESTING, quote_name, quote_value};
use gul_value::{Direction, NodeId, Sort};
use hashbrown::HashMap;

use crate::cell::{Cell, Entity, cell_of};
pub(crate) use shown::{Pivot, Shown};

/// The most characters with which a message shows one node.
const MOST_CHARS: usize = 160;

/// Makes cells, sharing the picture of a node between the rows that have it.
pub(crate) struct Formatter<'a, 's> {
    pub(crate) scope: &'s Scope<'a>,
    made: HashMap<NodeId, Cell>,
}

/// Records nest deeper than a cell may.
pub(crate) struct TooDeep;

impl<'a, 's> Formatter<'a, 's> {
    /// Bounds the memory of a query that looks at many nodes and keeps few rows.
    const MOST_REMEMBERED: usize = 1 << 16;

    pub(crate) fn new(scope: &'s Scope<'a>) -> Self {
        Formatter { scope, made: HashMap::new() }
    }

    /// The cell of `row`. A list shows as one at any length.
    #[inline]
    pub(crate) fn cell(
        &mut self,
        vector: &Vector<'a>,
        row: usize,
        is_list: bool,
    ) -> Result<Cell, TooDeep> {
        let graph = self.scope.graph();
        if let Some(value) = vector.value(row, graph).filter(|_| !is_list) {
            return Ok(cell_of(value));
        }
        let mut members = Vec::new();
        vector.members(row, graph, &mut members);
        if members.len() > 1 {
            self.scope.take_by_value(&mut members, is_list);
        }
        let cells = members.into_iter().map(|item| self.item(item)).collect::<Result<_, _>>()?;
        Ok(if is_list { sorted_list(cells) } else { set_of(cells) })
    }

    /// What is ordered as [`Formatter::cell`] is, and for most objects costs far less.
    pub(crate) fn shown(
        &mut self,
        vector: &Vector<'a>,
        row: usize,
        is_list: bool,
    ) -> Result<Shown<'a>, TooDeep> {
        if !is_list
            && let Some(node) = shown::node_at(vector, row)
            && let Some(flat) = Shown::flat(self.scope.graph(), node)
        {
            return Ok(flat);
        }
        self.cell(vector, row, is_list).map(Shown::Cell)
    }

    fn item(&mut self, item: Item<'_>) -> Result<Cell, TooDeep> {
        match item {
            Item::Value(value) => Ok(cell_of(value)),
            Item::Edge(edge) => Ok(show_edge(self.scope.graph(), edge)),
            Item::Node(node) => {
                if let Some(cell) = self.made.get(&node) {
                    return Ok(cell.clone());
                }
                if self.made.len() == Self::MOST_REMEMBERED {
                    self.made.clear();
                }
                let cell = node_cell(self.scope.graph(), node, 0)?;
                Ok(self.made.entry(node).or_insert(cell).clone())
            }
        }
    }
}

/// `edge` as a query would show it.
pub fn show_edge(graph: &Graph, edge: Edge) -> Cell {
    let attributes = graph.attributes(edge.attributes).chunk_by(|a, b| a.0 == b.0).map(|pairs| {
        let values = pairs.iter().filter_map(|pair| graph.value(pair.1)).map(cell_of);
        (graph.label_name(pairs[0].0).to_owned(), set_of(values.collect()))
    });
    Cell::Edge(Entity::new(vec![graph.label_name(edge.label).to_owned()], attributes.collect()))
}

/// `node` as a query would show it. `None` if its records nest too deep.
pub fn show_node(graph: &Graph, node: NodeId) -> Option<Cell> {
    node_cell(graph, node, 0).ok()
}

/// `node` in one line of a message, by its classes and attributes.
pub fn describe_node(graph: &Graph, node: NodeId) -> String {
    let classes: String = graph
        .classes_of(node)
        .iter()
        .map(|&class| format!(":{}", quote_name(graph.class_name(class))))
        .collect();
    let text = match (graph.value(node), show_node(graph, node)) {
        (Some(value), _) if classes.is_empty() => quote_value(&value),
        (Some(value), _) => format!("({classes} {})", quote_value(&value)),
        (None, Some(record @ Cell::Record(_))) if !classes.is_empty() => {
            format!("({classes} record {record})")
        }
        (None, cell) => cell.map_or(format!("({classes} …)"), |cell| cell.to_string()),
    };
    text.char_indices()
        .nth(MOST_CHARS)
        .map_or(text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// An object inside a record shows only its basic values, which keeps cycles out.
fn node_cell(graph: &Graph, node: NodeId, depth: usize) -> Result<Cell, TooDeep> {
    if let Some(value) = graph.value(node) {
        return Ok(cell_of(value));
    }
    if depth > MAX_NESTING {
        return Err(TooDeep);
    }
    let is_record = graph.is_record(node);
    let is_shown = |target: &&NodeId| match graph.sort(**target) {
        Sort::Object => is_record,
        Sort::Record => is_record || depth == 0,
        _ => true,
    };
    let mut attributes = Vec::new();
    for (label, targets) in graph.neighbours(node, Direction::Forward) {
        let cells =
            targets.iter().filter(is_shown).map(|&target| node_cell(graph, target, depth + 1));
        let cells = cells.collect::<Result<Vec<_>, _>>()?;
        if !cells.is_empty() {
            attributes.push((graph.label_name(label).to_owned(), set_of(cells)));
        }
    }
    if is_record {
        // Equal records are one member of a set, so where each lies must not show.
        return Ok(Cell::Record(Entity::new(Vec::new(), attributes)));
    }
    let classes = graph.classes_of(node).iter().map(|&class| graph.class_name(class).to_owned());
    Ok(Cell::Object(Entity::new(classes.collect(), attributes)))
}

fn set_of(mut cells: Vec<Cell>) -> Cell {
    if cells.len() > 1 { sorted_list(cells) } else { cells.pop().unwrap_or(Cell::Null) }
}

fn sorted_list(mut cells: Vec<Cell>) -> Cell {
    cells.sort_unstable();
    Cell::List(cells)
}
