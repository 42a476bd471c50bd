//! Following a change back to the variables of a rule whose expressions may read it.
//!
//! If `where a.boss.age > 40` reads an `age` that has changed, the dirty nodes of `a` are those from
//! which `boss` leads to its owner. A nested pattern is walked back in the same way.

use gul_graph::store::sorted;
use gul_plan::{EdgePattern, Expr, Members, Pattern, Var};
use gul_value::{Direction, Label, NodeId, Sorts};

use super::delta::{Delta, Watch};
use super::{Dirty, Untraceable, mark};

impl Delta<'_> {
    /// Marks the bindings under which a condition of `pattern` may have changed its truth.
    pub(super) fn trace_conditions(
        &self,
        pattern: &Pattern,
        watch: Watch,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        // Any change can bring out a fault.
        let watch_for = |condition: &Expr| if condition.can_fail() { Watch::Both } else { watch };
        pattern
            .conditions
            .iter()
            .try_for_each(|condition| self.trace_expr(condition, watch_for(condition), dirty))
    }

    /// Marks the bindings under which `expr` reads a fact that has changed as `watch` says.
    pub(super) fn trace_expr(
        &self,
        expr: &Expr,
        watch: Watch,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        // `not` swaps what can make its part count, `and` and `or` keep it, and nothing else is monotone.
        let inner_watch = match (expr, watch) {
            (Expr::Not(_), Watch::Additions) => Watch::Removals,
            (Expr::Not(_), Watch::Removals) => Watch::Additions,
            (Expr::All(_) | Expr::Any(_), _) => watch,
            _ => Watch::Both,
        };
        match expr {
            Expr::Exists(nested) => {
                self.trace_pattern(&nested.pattern, &nested.given, watch, Dirty::new(), dirty)?
            }
            Expr::Count(nested) | Expr::CountIn(nested, _) => self.trace_pattern(
                &nested.pattern,
                &nested.given,
                Watch::Both,
                Dirty::new(),
                dirty,
            )?,
            Expr::Over(members, call) => {
                let mut own = Dirty::new();
                call.argument
                    .iter()
                    .try_for_each(|argument| self.trace_expr(argument, Watch::Both, &mut own))?;
                return self.trace_members(Some(members), own, dirty);
            }
            // A walk has any length, so a changed edge may lie anywhere on it.
            Expr::Reaches(reach) => {
                let has_changed = |label| self.changed_edges(label, watch).next().is_some();
                if reach.labels().any(has_changed) {
                    return Err(Untraceable);
                }
            }
            Expr::HasClass(owner, class) => {
                self.trace_to_variables(owner, self.changed_members(*class, watch), dirty)?
            }
            Expr::Attribute(owner, label) => {
                self.trace_to_variables(
                    owner,
                    self.changed_starts(*label, Direction::Forward, Watch::Both),
                    dirty,
                )?;
            }
            Expr::Edge(_) if self.has_changed_links() => return Err(Untraceable),
            _ => {}
        }
        let mut traced = Ok(());
        expr.for_each_part(|part| {
            if traced.is_ok() {
                traced = self.trace_expr(part, inner_watch, dirty);
            }
        });
        traced
    }

    /// Dirty the bindings under which `expr` can have one of `nodes` as a member.
    fn trace_to_variables(
        &self,
        expr: &Expr,
        mut nodes: Vec<NodeId>,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        sorted::normalise_nodes(&mut nodes);
        match expr {
            _ if nodes.is_empty() => {}
            Expr::Edge(_) => {}
            Expr::Node(var) => mark(dirty, *var, nodes),
            Expr::Union(parts) => parts
                .iter()
                .try_for_each(|part| self.trace_to_variables(part, nodes.clone(), dirty))?,
            Expr::Attribute(_, label) if self.graph.attribute_sorts(*label) != Sorts::NONE => {
                return Err(Untraceable);
            }
            Expr::Attribute(owner, label) => {
                let owners = nodes.iter().flat_map(|&node| self.graph.sources(node, *label));
                self.trace_to_variables(owner, owners.copied().collect(), dirty)?;
            }
            _ => return Err(Untraceable),
        }
        Ok(())
    }

    /// Marks the bindings of the outer variables `given` under which the nested `pattern` may have
    /// gained or lost an embedding. `inner` has the nodes of its variables that are dirty already.
    ///
    /// Such an embedding holds a changed fact, but a lost one can no longer be walked as a whole. So
    /// take a spanning forest of the pattern, rooted in the outer variables, and mark each changed edge
    /// at its end nearer to the root. Of the changed facts of one embedding, some has no other between
    /// itself and the root. That way is still in the graph as it is now, so moving the dirty nodes from
    /// the leaves to the roots, along the edges of the graph, finds the outer binding.
    pub(super) fn trace_pattern(
        &self,
        pattern: &Pattern,
        given: &[Var],
        watch: Watch,
        mut inner: Dirty,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        self.mark_nodes(pattern, given, watch, &mut inner);
        self.trace_conditions(pattern, watch, &mut inner)?;

        // A forest that grows from the outer variables: each variable with its edge to its parent.
        let mut reached = given.to_vec();
        let mut tree = Vec::new();
        let mut edges: Vec<&EdgePattern> = pattern.edges.iter().collect();
        while let Some(next) = edges
            .iter()
            .position(|edge| reached.contains(&edge.source) || reached.contains(&edge.target))
        {
            let edge = edges.swap_remove(next);
            let (parent, child, direction) = match reached.contains(&edge.source) {
                true => (edge.source, edge.target, Direction::Forward),
                false => (edge.target, edge.source, Direction::Backward),
            };
            self.mark_end(edge, direction, watch, &mut inner);
            if !reached.contains(&child) {
                reached.push(child);
                tree.push((child, edge, direction.reversed(), parent));
            }
        }
        // The edges that are left are not connected to any outer variable.
        edges
            .into_iter()
            .for_each(|edge| self.mark_end(edge, Direction::Forward, watch, &mut inner));

        for (child, edge, direction, parent) in tree.into_iter().rev() {
            let mut nodes = inner.remove(&child).unwrap_or_default();
            sorted::normalise_nodes(&mut nodes);
            let parents = inner.entry(parent).or_default();
            for way in edge.directions(direction) {
                self.append_neighbours(&nodes, edge.label, way, parents);
            }
        }
        for (var, nodes) in inner.into_iter().filter(|(_, nodes)| !nodes.is_empty()) {
            // A change in an unconnected part concerns every outer binding.
            if !given.contains(&var) {
                return Err(Untraceable);
            }
            mark(dirty, var, nodes);
        }
        Ok(())
    }

    /// Appends at least the nodes that `label` leads to from `nodes`. They may repeat.
    fn append_neighbours(
        &self,
        nodes: &[NodeId],
        label: Label,
        direction: Direction,
        out: &mut Vec<NodeId>,
    ) {
        if nodes.is_empty() {
            return;
        }
        let table = self.graph.adjacency(label, direction);
        let edges: usize = nodes.iter().map(|&node| table.degree(node)).sum();
        // So many edges reach nearly every node that has one, and those are listed already.
        let ends = || self.graph.adjacency(label, direction.reversed()).keys();
        if edges > table.edge_count() / 4 && edges > 2 * ends().len() {
            ends().append_to(out);
        } else {
            nodes.iter().for_each(|&node| out.extend_from_slice(table.row(node)));
        }
    }

    /// Adds `own` to `dirty`. Those of its variables that range over `members`, the bindings of a
    /// counted part, are not the rule's, and are first traced through that part's pattern.
    pub(super) fn trace_members(
        &self,
        members: Option<&Members>,
        mut own: Dirty,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        for source in members.iter().flat_map(|members| &members.sources) {
            let on_members = own
                .iter()
                .filter(|(var, _)| source.kept.contains(var))
                .map(|(var, nodes)| (*var, nodes.clone()));
            self.trace_pattern(
                &source.pattern,
                &source.given,
                Watch::Both,
                on_members.collect(),
                dirty,
            )?;
        }
        own.retain(|var, _| members.is_none_or(|members| !members.vars.contains(var)));
        own.into_iter().for_each(|(var, nodes)| mark(dirty, var, nodes));
        Ok(())
    }
}
