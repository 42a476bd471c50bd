//! Semi-naive evaluation: which embeddings a rule in a loop must look at again.
//!
//! This is for rules that make no objects and no links, or only by `merge`, so that applying one
//! twice to an embedding is the same as once. After such a rule has run, an embedding matters again only if
//!
//! - it is new, and so holds a fact that has been added since;
//! - something has changed that its conditions or expressions read; or
//! - something that the rule added for it has been removed.
//!
//! Each case names nodes that one of the rule's variables must then bind. Too many is harmless.

use std::borrow::Cow;
use std::collections::BTreeMap;

use gul_eval::{FitEdge, FitPattern, Focus};
use gul_graph::store::{EdgeBuffer, EdgeSet, sorted};
use gul_graph::{Change, Facts, Graph, Mark};
use gul_plan::{
    Assignment, EdgePattern, Effect, EffectKind, Expr, Members, Owner, Pattern, Update, Var,
};
use gul_value::{Class, Direction, Label, NodeId, Sort, Sorts};

use crate::bind::BoundRule;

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
        rule: &BoundRule,
        update: &Update,
    ) -> Option<Revisit<'g>> {
        if may_edit_what_it_makes(graph, rule, update) {
            return None;
        }
        let tracer = Tracer { graph, changes: graph.changes_since(since) };
        let mut revisit = Revisit::default();
        if update.assignments().next().is_some() {
            revisit.nodes = tracer.owners(rule, update).ok()?;
        } else {
            tracer.new_embeddings(rule, &mut revisit);
            tracer.conditions(&rule.pattern, Watch::Additions, &mut revisit.nodes).ok()?;
            tracer.effects(update, &mut revisit.nodes).ok()?;
        }
        for (var, nodes) in &mut revisit.nodes {
            nodes.retain(|&node| graph.nodes().contains(node) || rule.given.contains(var));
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

/// Making a record twice is the same as once only while the first stays as it was, and a copy only
/// while its original does. A rule that also changes records can spoil that in the very same run.
fn may_edit_what_it_makes(graph: &Graph, rule: &BoundRule, update: &Update) -> bool {
    let may_be_record = |var| rule.pattern.possible_sorts(graph, var).contains(Sort::Record);
    let may_hold_record = |expr: &Expr| match *expr {
        Expr::Node(var) => may_be_record(var),
        Expr::Attribute(_, label) => {
            graph.start_sorts(label, Direction::Backward).contains(Sort::Record)
        }
        Expr::Constant(_) | Expr::Arithmetic(..) | Expr::Call(..) => false,
        _ => true,
    };
    let copies = |effect: &Effect| match effect.kind {
        EffectKind::AddClass(var, _) => may_be_record(var),
        ref other => other.exprs().into_iter().any(may_hold_record),
    };
    let edits = |effect: &Effect| match effect.kind {
        EffectKind::AddEdges { source: Owner::Matched(owner), .. }
        | EffectKind::Attach { source: owner, .. }
        | EffectKind::Assign(Assignment { owner, .. }) => may_be_record(owner),
        // Any other deletion ends its embedding, so that no old one is left to be skipped.
        ref other => other.removes() && effect.members.is_some(),
    };
    !graph.nodes_of(Sort::Record).is_empty()
        && update.effects.iter().any(edits)
        && (update.new_nodes.contains(&Sort::Record) || update.effects.iter().any(copies))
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

    /// What `set` leaves on a node depends on all the embeddings that assign to it, also on one that
    /// has gone. So if there is one owner, every change is traced to that, as to an outer variable.
    fn owners(&self, rule: &BoundRule, update: &Update) -> Result<Marks, Untraceable> {
        let mut inner = Marks::new();
        let mut owners = Vec::new();
        for (effect, assignment) in update.assignments() {
            if assignment.is_on_edge || effect.members.is_some() {
                return Err(Untraceable);
            }
            owners.push(assignment.owner);
            mark(
                &mut inner,
                assignment.owner,
                self.starts(assignment.label, Direction::Forward, Watch::Both),
            );
        }
        owners.dedup();
        if owners.len() > 1 || !rule.given.is_empty() {
            return Err(Untraceable);
        }
        self.effects(update, &mut inner)?;
        let mut marks = Marks::new();
        self.mark_nodes(&rule.pattern, &[], Watch::Both, &mut inner);
        self.trace(&rule.pattern, &owners, Watch::Both, inner, &mut marks)?;
        Ok(marks)
    }

    fn new_embeddings(&self, rule: &BoundRule, revisit: &mut Revisit<'g>) {
        let pattern = &rule.pattern;
        self.mark_nodes(pattern, &rule.given, Watch::Additions, &mut revisit.nodes);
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
        update.fixed_classes.iter().try_for_each(|&(_, class, _)| none_lost(class))?;
        if update.merge.is_some() {
            // What was found to be there must still be: its parts are not told apart here.
            let labels = update
                .fixed_edges
                .iter()
                .map(|edge| edge.label)
                .chain(update.effects.iter().filter_map(|effect| effect.kind.added_label()));
            labels.into_iter().try_for_each(|label| {
                if self.starts(label, Direction::Forward, Watch::Losses).is_empty() {
                    Ok(())
                } else {
                    Err(Untraceable)
                }
            })?;
        }
        for effect in &update.effects {
            let (mut own, members) = (Marks::new(), effect.members.as_ref());
            effect
                .kind
                .exprs()
                .into_iter()
                .try_for_each(|expr| self.expr(expr, Watch::Both, &mut own))?;
            match effect.kind {
                EffectKind::AddEdges { source: Owner::Matched(source), label, .. }
                | EffectKind::Attach { source, label, .. } => {
                    mark(&mut own, source, self.starts(label, Direction::Forward, Watch::Losses));
                }
                // A lost copy does not say what it was a copy of.
                EffectKind::AddClass(_, class)
                    if self.graph.class_sorts(class).contains(Sort::Record) =>
                {
                    none_lost(class)?
                }
                EffectKind::AddClass(var, class) => {
                    mark(&mut own, var, self.members(class, Watch::Losses))
                }
                _ => {}
            }
            self.through_members(members, own, marks)?;
        }
        Ok(())
    }

    /// Passes on the marks of something that is done for each of `members`, if there are any.
    fn through_members(
        &self,
        members: Option<&Members>,
        mut own: Marks,
        marks: &mut Marks,
    ) -> Result<(), Untraceable> {
        for source in members.iter().flat_map(|members| &members.sources) {
            let on_members = own
                .iter()
                .filter(|(var, _)| source.kept.contains(var))
                .map(|(var, nodes)| (*var, nodes.clone()));
            self.trace(&source.pattern, &source.given, Watch::Both, on_members.collect(), marks)?;
        }
        own.retain(|var, _| members.is_none_or(|members| !members.vars.contains(var)));
        own.into_iter().for_each(|(var, nodes)| mark(marks, var, nodes));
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
            Expr::Exists(nested) => {
                self.trace(&nested.pattern, &nested.given, watch, Marks::new(), marks)?
            }
            Expr::Count(nested) | Expr::CountIn(nested, _) => {
                self.trace(&nested.pattern, &nested.given, Watch::Both, Marks::new(), marks)?
            }
            Expr::Over(members, call) => {
                let mut own = Marks::new();
                call.argument
                    .iter()
                    .try_for_each(|argument| self.expr(argument, Watch::Both, &mut own))?;
                return self.through_members(Some(members), own, marks);
            }
            Expr::Reaches(reach)
                if reach.labels().any(|label| self.batches(label, watch).next().is_some()) =>
            {
                return Err(Untraceable);
            }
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
            Expr::Attribute(_, label) if self.graph.attribute_sorts(*label) != Sorts::NONE => {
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
    fn trace(
        &self,
        pattern: &Pattern,
        given: &[Var],
        watch: Watch,
        mut inner: Marks,
        marks: &mut Marks,
    ) -> Result<(), Untraceable> {
        self.mark_nodes(pattern, given, watch, &mut inner);
        self.conditions(pattern, watch, &mut inner)?;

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
            if !given.contains(&var) {
                return Err(Untraceable);
            }
            mark(marks, var, nodes);
        }
        Ok(())
    }
}
