//! Noting one effect for one embedding, and refusing what the data model does not allow.

use gul_diagnostic::Problem;
use gul_eval::{Context, Halt, Item, Vector};
use gul_graph::Graph;
use gul_plan::{Assignment, AssignmentMode, Effect, EffectKind, Expr, Update, Var, refusals};
use gul_value::{Label, NodeId, Sort, Sorts, Value};

use super::bins::{Bin, Link};

pub(super) struct EffectRecorder<'a> {
    graph: &'a Graph,
    pub(super) effect: &'a Effect,
    is_merge: bool,
    /// Scratch memory for the members of one set.
    items: Vec<Item<'a>>,
    /// Scratch memory for the attributes of one link.
    pairs: Vec<(Label, NodeId)>,
}

impl<'a> EffectRecorder<'a> {
    pub(super) fn new(graph: &'a Graph, update: &Update, effect: &'a Effect) -> Self {
        EffectRecorder {
            graph,
            effect,
            is_merge: update.merge.is_some(),
            items: Vec::new(),
            pairs: Vec::new(),
        }
    }

    /// `context` binds the embedding, and `new` is its new row. Each of the effect's expressions
    /// has its value at `row` of `values`.
    #[inline]
    pub(super) fn note(
        &mut self,
        bin: &mut Bin,
        new: u32,
        context: &Context<'a>,
        values: &[Vector<'a>],
        row: usize,
    ) -> Result<(), Halt> {
        let (graph, span) = (self.graph, self.effect.span);
        match &self.effect.kind {
            EffectKind::AddEdges { source, label, .. } => {
                let old = source.var().map(|var| self.owner(context, var)).transpose()?;
                let is_new = |target| old.is_none_or(|old| !graph.has_edge(old, *label, target));
                self.require_member(&values[0], row)?;
                self.note_targets(bin, old.unwrap_or(NodeId(new)), &values[0], row, is_new)?;
            }
            EffectKind::Attach { source, .. } => {
                bin.backward.push(NodeId(new), self.owner(context, *source)?)
            }
            EffectKind::AddLink { source, target, attributes, .. } => {
                let ends = [source, target]
                    .map(|end| end.var().map_or(NodeId::NONE, |var| context.node(var)));
                if !graph.sorts_of(&ends).is_within(Sorts::only(Sort::Object)) {
                    return Err(refusals::link_needs_objects(span).into());
                }
                for ((name, _), value) in attributes.iter().zip(values) {
                    self.require_member(value, row)?;
                    self.link_values(bin, *name, value, row)?;
                }
                bin.links.push(Link { row: new, ends, ..Link::default() });
                bin.link_values.push(self.pairs.drain(..));
            }
            EffectKind::AddClass(var, class) => match context.node(*var) {
                node if graph.members(*class).contains(node) => {}
                node if graph.is_record(node) => bin.copies.push((node, node)),
                node => _ = bin.nodes.insert(node),
            },
            EffectKind::Copy { original, .. } => {
                bin.copies.push((NodeId(new), context.node(*original)))
            }
            EffectKind::Require(var, sort) => self.require_sort(context.node(*var), *sort)?,
            EffectKind::Assign(assignment) => {
                self.note_assignment(assignment, bin, context, &values[0], row)?
            }
            EffectKind::DeleteNode { node, may_be_value } => {
                let node = context.node(*node);
                if !may_be_value && graph.sort(node).is_basic() {
                    return Err(self.value_deleted_everywhere(node).into());
                }
                bin.nodes.insert(node);
            }
            EffectKind::DeleteEdge(var) => bin.edges.push(context.edge(*var)),
            EffectKind::DeleteClass(var, _) => _ = bin.nodes.insert(context.node(*var)),
            EffectKind::DeleteEdges { source, target, .. } => {
                bin.forward.push(context.node(*source), context.node(*target))
            }
        }
        Ok(())
    }

    #[inline]
    fn note_assignment(
        &mut self,
        assignment: &Assignment,
        bin: &mut Bin,
        context: &Context<'a>,
        value: &Vector<'a>,
        row: usize,
    ) -> Result<(), Halt> {
        let (graph, span) = (self.graph, self.effect.span);
        let &Assignment { owner, label, mode, .. } = assignment;
        if mode != AssignmentMode::Replace && !matches!(assignment.value, Expr::Union(_)) {
            let is_number = |value: &Value<'_>| Sorts::NUMBERS.contains(value.sort());
            if self.members(value, row).iter().filter_map(Item::value).any(is_number) {
                return Err(refusals::not_arithmetic(span).into());
            }
        }
        if assignment.is_on_edge {
            let edge = context.edge(owner);
            if [edge.source, edge.target].into_iter().any(|end| graph.sort(end) != Sort::Object) {
                let help = "this edge is an attribute, and cannot have any of its own";
                return Err(refusals::link_needs_objects(span).help(help).into());
            }
            self.link_values(bin, label, value, row)?;
            bin.edges.push(edge);
            bin.links.push(Link::default());
            bin.link_values.push(self.pairs.drain(..));
            return Ok(());
        }
        let owner = self.owner(context, owner)?;
        bin.nodes.insert(owner);
        if mode == AssignmentMode::Remove {
            // A record is removed by value, wherever the equal one came from.
            let representative = |node| context.scope().representative(node);
            let nodes = self.members(value, row).iter().filter_map(|item| item.node(graph));
            let records: Vec<NodeId> =
                nodes.filter(|&node| graph.is_record(node)).map(representative).collect();
            for &target in graph.targets(owner, label) {
                if !records.is_empty() && records.contains(&representative(target)) {
                    bin.forward.push(owner, target);
                }
            }
        }
        self.note_targets(bin, owner, value, row, |_| true)
    }

    /// Notes an edge from `source` to each member at `row`, but for the nodes that are not `needed`.
    #[inline]
    fn note_targets(
        &mut self,
        bin: &mut Bin,
        source: NodeId,
        value: &Vector<'a>,
        row: usize,
        is_needed: impl Fn(NodeId) -> bool,
    ) -> Result<(), Halt> {
        let graph = self.graph;
        let note_edge = |bin: &mut Bin, target: NodeId| match target {
            _ if target == NodeId::NONE || !is_needed(target) => {}
            _ if graph.is_record(target) => bin.copies.push((source, target)),
            _ => bin.forward.push(source, target),
        };
        if let Vector::Nodes(targets, _) = value {
            note_edge(bin, targets[row]);
            return Ok(());
        }
        self.members(value, row);
        for item in self.items.drain(..) {
            match (item.node(graph), item) {
                (Some(target), _) => note_edge(bin, target),
                (None, Item::Value(value)) => bin.computed.push(source, value),
                (None, _) => {
                    let message = "an edge cannot be the value of an attribute";
                    return Err(Halt::fault(self.effect.span, message));
                }
            }
        }
        Ok(())
    }

    /// Appends the members at `row` to `pairs`, which will be the next of the bin's lists.
    fn link_values(
        &mut self,
        bin: &mut Bin,
        name: Label,
        value: &Vector<'a>,
        row: usize,
    ) -> Result<(), Halt> {
        if let Vector::Nodes(nodes, _) = value
            && nodes[row] != NodeId::NONE
            && self.graph.sort(nodes[row]).is_basic()
        {
            self.pairs.push((name, nodes[row]));
            return Ok(());
        }
        self.members(value, row);
        for item in self.items.drain(..) {
            let Item::Value(value) = item else {
                let found = item.describe(self.graph);
                let message = format!(
                    "the attributes of an edge hold basic values only, and this is {found}"
                );
                return Err(Halt::fault(self.effect.span, message));
            };
            let position = bin.link_values.items().len() + self.pairs.len();
            bin.computed.push(NodeId(position as u32), value);
            self.pairs.push((name, NodeId::NONE));
        }
        Ok(())
    }

    #[inline]
    fn members(&mut self, value: &Vector<'a>, row: usize) -> &[Item<'a>] {
        self.items.clear();
        value.members(row, self.graph, &mut self.items);
        &self.items
    }

    #[inline]
    fn require_member(&self, value: &Vector<'a>, row: usize) -> Result<(), Problem> {
        if !self.is_merge || value.size(row) > 0 {
            return Ok(());
        }
        Err(Problem::new(self.effect.span, "this is empty, so `merge` has nothing to look for").help(
            "leave such matches out with `where … != empty`, or give the attribute afterwards with `set`",
        ))
    }

    fn require_sort(&self, node: NodeId, sort: Sort) -> Result<(), Problem> {
        if self.graph.sort(node) == sort {
            return Ok(());
        }
        let found = Item::of(self.graph, node).describe(self.graph);
        Err(Problem::new(
            self.effect.span,
            format!("this must have the sort {sort}, and is {found}"),
        )
        .help("write the sort in the match, to leave out the other nodes"))
    }

    /// The node of `var`, which is about to get an attribute.
    #[inline]
    fn owner(&self, context: &Context<'a>, var: Var) -> Result<NodeId, Halt> {
        let node = context.node(var);
        if self.graph.sort(node).is_basic() {
            return Err(refusals::value_with_attribute(self.effect.span).into());
        }
        Ok(node)
    }

    fn value_deleted_everywhere(&self, value: NodeId) -> Problem {
        let (found, sort) =
            (Item::of(self.graph, value).describe(self.graph), self.graph.sort(value));
        Problem::new(self.effect.span, format!("this would delete {found} everywhere in the graph")).help(format!(
            "to take it from one node, write `delete (x)-[:label]->(v)`; to mean this, write its sort in the match: `(v {sort})`"
        ))
    }
}
