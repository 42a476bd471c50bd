//! Semi-naive evaluation: which embeddings a rule in a loop must look at again.
//!
//! This is for rules that make no objects and no links, so that applying one twice to an embedding
//! is the same as once. After such a rule has run, an embedding matters again only if
//!
//! - it is new, and so holds a fact that has been added since;
//! - something has changed that its conditions or expressions read; or
//! - something that the rule added for it has been removed.
//!
//! Each case names nodes that one of the rule's variables must then bind. Too many is harmless.

use std::collections::BTreeMap;

use gul_model::query::{EdgePattern, Expr, Nested, Pattern, Var};
use gul_model::store::{EdgeBuffer, EdgeSet, sorted};
use gul_model::{Change, Class, Direction, Facts, Focus, Graph, Label, Mark, NodeId, Sort};
use std::borrow::Cow;

use crate::checked::{EffectKind, Owner, Update};

/// The places to search. Their embeddings may overlap.
#[derive(Default)]
pub(super) struct Revisit<'g> {
    nodes: Marks,
    edges: Vec<(usize, Cow<'g, EdgeSet>)>,
}

type Marks = BTreeMap<Var, Vec<NodeId>>;

/// The changes cannot be traced to the rule's variables.
struct Untraceable;

/// Which changes can turn a condition from false to true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Watch {
    Additions,
    Removals,
    Both,
    /// Removals, except of duplicates.
    Losses,
}

impl<'g> Revisit<'g> {
    /// `None` if the whole graph must be searched. The rule last matched at `since`, and no record
    /// has been edited since then.
    pub(super) fn since(
        graph: &'g Graph,
        since: Mark,
        pattern: &Pattern,
        update: &Update,
    ) -> Option<Revisit<'g>> {
        let tracer = Tracer { graph, changes: graph.changes_since(since) };
        let mut revisit = Revisit::default();
        tracer.new_embeddings(pattern, &mut revisit);
        tracer.conditions(pattern, Watch::Additions, &mut revisit.nodes).ok()?;
        tracer.effects(update, &mut revisit.nodes).ok()?;
        for nodes in revisit.nodes.values_mut() {
            nodes.retain(|&node| graph.nodes().contains(node));
            sorted::normalise(nodes);
        }
        Some(revisit)
    }

    pub(super) fn foci(&self) -> impl Iterator<Item = Focus<'_>> {
        let nodes = self
            .nodes
            .iter()
            .filter(|(_, nodes)| !nodes.is_empty())
            .map(|(var, nodes)| Focus::Nodes(*var, nodes));
        let edges = self
            .edges
            .iter()
            .filter(|(_, pairs)| !pairs.is_empty())
            .map(|(edge, pairs)| Focus::Edge(*edge, pairs));
        nodes.chain(edges)
    }
}

fn mark(marks: &mut Marks, var: Var, nodes: impl IntoIterator<Item = NodeId>) {
    marks.entry(var).or_default().extend(nodes);
}

struct Tracer<'g> {
    graph: &'g Graph,
    changes: &'g [Change],
}

impl<'g> Tracer<'g> {
    fn facts(&self, watch: Watch) -> impl Iterator<Item = &'g Facts> + use<'g> {
        let watched = self.changes.iter().filter(move |change| match watch {
            Watch::Additions => change.added,
            Watch::Removals => !change.added,
            Watch::Losses => !change.added && !change.merged,
            Watch::Both => true,
        });
        watched.map(|change| &change.facts)
    }

    fn members(&self, class: Class, watch: Watch) -> Vec<NodeId> {
        let batches = self.facts(watch).filter_map(|facts| match facts {
            Facts::Members(other, nodes) if *other == class => Some(nodes),
            _ => None,
        });
        batches.flatten().copied().collect()
    }

    fn batches(&self, label: Label, watch: Watch) -> impl Iterator<Item = &'g EdgeSet> + use<'g> {
        self.facts(watch).filter_map(move |facts| match facts {
            Facts::Edges(other, edges) if *other == label => Some(edges),
            _ => None,
        })
    }

    /// The pairs whose twins or attributes have changed, which may be for better or worse.
    fn relinked(&self, label: Label) -> impl Iterator<Item = (NodeId, NodeId)> + use<'g> {
        let batches = self.facts(Watch::Both).filter_map(move |facts| match facts {
            Facts::Links(other, links) if *other == label => Some(links),
            _ => None,
        });
        batches.flatten().map(|link| (link.0, link.1))
    }

    /// The nodes from which a changed edge with `label` can be followed in `direction`.
    fn starts(&self, label: Label, direction: Direction, watch: Watch) -> Vec<NodeId> {
        let is_forward = direction == Direction::Forward;
        let plain = self
            .batches(label, watch)
            .flat_map(|edges| if is_forward { edges.sources() } else { edges.targets() });
        plain
            .copied()
            .chain(
                self.relinked(label)
                    .map(|(source, target)| if is_forward { source } else { target }),
            )
            .collect()
    }

    /// Marks the end of `edge` from which it is followed in `direction`.
    fn mark_end(&self, edge: &EdgePattern, direction: Direction, watch: Watch, marks: &mut Marks) {
        let (end, _) = edge.ends(direction);
        mark(
            marks,
            end,
            edge.directions(direction).flat_map(|way| self.starts(edge.label, way, watch)),
        );
    }

    /// Marks the nodes of `pattern` whose classes have changed, or that have come or gone where
    /// neither a class nor an edge would show it.
    fn mark_nodes(&self, pattern: &Pattern, given: &[Var], watch: Watch, marks: &mut Marks) {
        for node in &pattern.nodes {
            mark(
                marks,
                node.var,
                node.classes.iter().flat_map(|&class| self.members(class, watch)),
            );
            let has_edge =
                pattern.edges.iter().any(|edge| edge.source == node.var || edge.target == node.var);
            if node.classes.is_empty() && !has_edge && !given.contains(&node.var) {
                let batches = self.facts(watch).filter_map(|facts| {
                    if let Facts::Nodes(nodes) = facts { Some(nodes) } else { None }
                });
                mark(marks, node.var, batches.flatten().copied());
            }
        }
    }

    fn new_embeddings(&self, pattern: &Pattern, revisit: &mut Revisit<'g>) {
        self.mark_nodes(pattern, &[], Watch::Additions, &mut revisit.nodes);
        for (position, edge) in pattern.edges.iter().enumerate() {
            let is_plain =
                edge.source != edge.target && edge.attributes.is_empty() && edge.name().is_none();
            if !is_plain {
                self.mark_end(edge, Direction::Forward, Watch::Additions, &mut revisit.nodes);
                continue;
            }
            let batches: Vec<&EdgeSet> = self.batches(edge.label, Watch::Additions).collect();
            let some_are_gone = self.batches(edge.label, Watch::Removals).next().is_some();
            let pairs = match batches[..] {
                [] => continue,
                [only] if !some_are_gone && !edge.undirected => Cow::Borrowed(only),
                _ => Cow::Owned(self.surviving(edge, &batches)),
            };
            revisit.edges.push((position, pairs));
        }
    }

    /// The pairs of `batches` that still have an edge, and for an undirected one their reverses.
    fn surviving(&self, edge: &EdgePattern, batches: &[&EdgeSet]) -> EdgeSet {
        let mut pairs =
            EdgeBuffer::concat(batches.iter().map(|&batch| batch.clone().into()).collect())
                .finish();
        pairs.keep(self.graph.adjacency(edge.label, Direction::Forward), true);
        if !edge.undirected {
            return pairs;
        }
        EdgeBuffer::concat(vec![pairs.transposed().into(), pairs.into()]).finish()
    }

    fn effects(&self, update: &Update, marks: &mut Marks) -> Result<(), Untraceable> {
        let none_lost = |class| {
            if self.members(class, Watch::Losses).is_empty() { Ok(()) } else { Err(Untraceable) }
        };
        update.fixed_classes.iter().try_for_each(|&(_, class)| none_lost(class))?;
        for effect in &update.effects {
            effect
                .kind
                .exprs()
                .into_iter()
                .try_for_each(|expr| self.expr(expr, Watch::Both, marks))?;
            match effect.kind {
                EffectKind::AddEdges { source: Owner::Matched(source), label, .. }
                | EffectKind::Attach { source, label, .. } => {
                    mark(marks, source, self.starts(label, Direction::Forward, Watch::Losses));
                }
                // A lost copy does not say what it was a copy of.
                EffectKind::AddClass(_, class)
                    if self.graph.class_sorts(class).contains(Sort::Record) =>
                {
                    none_lost(class)?
                }
                EffectKind::AddClass(var, class) => {
                    mark(marks, var, self.members(class, Watch::Losses))
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn conditions(
        &self,
        pattern: &Pattern,
        watch: Watch,
        marks: &mut Marks,
    ) -> Result<(), Untraceable> {
        // Any change can bring out a fault.
        let watch_for = |condition: &Expr| if condition.can_fail() { Watch::Both } else { watch };
        pattern
            .conditions
            .iter()
            .try_for_each(|condition| self.expr(condition, watch_for(condition), marks))
    }

    fn expr(&self, expr: &Expr, watch: Watch, marks: &mut Marks) -> Result<(), Untraceable> {
        let inner_watch = match (expr, watch) {
            (Expr::Not(_), Watch::Additions) => Watch::Removals,
            (Expr::Not(_), Watch::Removals) => Watch::Additions,
            (Expr::All(_) | Expr::Any(_), _) => watch,
            _ => Watch::Both,
        };
        match expr {
            Expr::Exists(nested) => self.nested(nested, watch, marks)?,
            Expr::Count(nested) => self.nested(nested, Watch::Both, marks)?,
            Expr::HasClass(owner, class) => {
                self.back_to_variables(owner, self.members(*class, watch), marks)?
            }
            Expr::Attribute(owner, label) => {
                self.back_to_variables(
                    owner,
                    self.starts(*label, Direction::Forward, Watch::Both),
                    marks,
                )?;
            }
            Expr::Edge(_)
                if self.facts(Watch::Both).any(|facts| matches!(facts, Facts::Links(..))) =>
            {
                return Err(Untraceable);
            }
            _ => {}
        }
        let mut traced = Ok(());
        expr.for_each_part(|part| {
            traced = std::mem::replace(&mut traced, Ok(()))
                .and_then(|()| self.expr(part, inner_watch, marks))
        });
        traced
    }

    /// Marks the bindings under which `expr` can have one of `nodes` as a member.
    fn back_to_variables(
        &self,
        expr: &Expr,
        mut nodes: Vec<NodeId>,
        marks: &mut Marks,
    ) -> Result<(), Untraceable> {
        sorted::normalise(&mut nodes);
        match expr {
            _ if nodes.is_empty() => {}
            Expr::Edge(_) => {}
            Expr::Node(var) => mark(marks, *var, nodes),
            Expr::Union(parts) => parts
                .iter()
                .try_for_each(|part| self.back_to_variables(part, nodes.clone(), marks))?,
            Expr::Attribute(_, label)
                if self.graph.attribute_sorts(*label) != gul_model::Sorts::NONE =>
            {
                return Err(Untraceable);
            }
            Expr::Attribute(owner, label) => {
                let owners = nodes.iter().flat_map(|&node| self.graph.sources(node, *label));
                self.back_to_variables(owner, owners.copied().collect(), marks)?;
            }
            _ => return Err(Untraceable),
        }
        Ok(())
    }

    /// An inner embedding that came or went has a changed fact. From the one nearest to an outer
    /// variable, the way there is unchanged, and so can be walked in the graph as it is now.
    fn nested(&self, nested: &Nested, watch: Watch, marks: &mut Marks) -> Result<(), Untraceable> {
        let pattern = &nested.pattern;
        let mut inner = Marks::new();
        self.mark_nodes(pattern, &nested.given, watch, &mut inner);
        self.conditions(pattern, watch, &mut inner)?;

        // A forest that grows from the outer variables: each variable with its edge to its parent.
        let mut reached = nested.given.clone();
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
        edges
            .into_iter()
            .for_each(|edge| self.mark_end(edge, Direction::Forward, watch, &mut inner));

        for (child, edge, direction, parent) in tree.into_iter().rev() {
            let mut nodes = inner.remove(&child).unwrap_or_default();
            sorted::normalise(&mut nodes);
            let parents = inner.entry(parent).or_default();
            nodes
                .into_iter()
                .for_each(|node| edge.neighbours(self.graph, node, direction, parents));
        }
        for (var, nodes) in inner.into_iter().filter(|(_, nodes)| !nodes.is_empty()) {
            if !nested.given.contains(&var) {
                return Err(Untraceable);
            }
            mark(marks, var, nodes);
        }
        Ok(())
    }
}
