//! One way through the choices of a sketch: a pattern as the thesis has it, with its changes.

use gul_diagnostic::Span;
use gul_functions::BinaryOp;
use gul_value::{Class, Sort, Sorts};

use super::sketch::{Change, Edge, Fact, Formula, Node, NodeIx, Origin, Precision, Sketch};
use crate::TypeId;

#[derive(Clone)]
pub(super) struct Case {
    /// Those of the sketch, and then those that `is` and copies call for. One that takes no part has
    /// no sort.
    pub(super) nodes: Vec<Node>,
    /// By node, one that it is the same as.
    aliases: Vec<NodeIx>,
    pub(super) edges: Vec<Edge>,
    pub(super) names: Vec<ClassName>,
    /// The classes that a node is known not to have.
    pub(super) excluded: Vec<(NodeIx, TypeId)>,
    pub(super) equal: Vec<[NodeIx; 2]>,
    formulas: Vec<(NodeIx, Formula)>,
    pub(super) changes: Vec<Change>,
    pub(super) precision: Precision,
}

/// A class name on a node.
#[derive(Clone, Copy)]
pub(super) struct ClassName {
    pub(super) node: NodeIx,
    pub(super) class: TypeId,
    pub(super) is_new: bool,
    pub(super) span: Span,
}

/// Why facts cannot hold together in any graph of the schema.
pub(super) enum Conflict {
    UnknownClass(Class, Span),
    /// No sort is left for this node.
    Sorts(NodeIx),
    /// This record would lie in two places (I-NS).
    Shared(NodeIx),
    /// This record would contain itself (P-NCV).
    Recursive(NodeIx),
}

impl Case {
    pub(super) fn of(sketch: &Sketch, facts: &[&Fact]) -> Result<Case, Conflict> {
        let mut case = Case {
            nodes: sketch
                .nodes
                .iter()
                .map(|node| Node { sorts: Sorts::NONE, ..node.clone() })
                .collect(),
            aliases: (0..sketch.nodes.len()).collect(),
            edges: Vec::new(),
            names: Vec::new(),
            excluded: Vec::new(),
            equal: Vec::new(),
            formulas: Vec::new(),
            changes: Vec::new(),
            precision: Precision::Exact,
        };
        for fact in facts {
            if let Fact::Node(node, _) = **fact {
                case.nodes[node].sorts = sketch.nodes[node].sorts;
            }
        }
        let mut same = Vec::new();
        for fact in facts {
            match **fact {
                Fact::Node(node, sorts) => case.narrow(node, sorts)?,
                Fact::Class(node, class, span) => {
                    case.names.push(ClassName { node, class, is_new: false, span })
                }
                Fact::NotClass(node, class) => case.excluded.push((node, class)),
                Fact::UnknownClass(class, span) => return Err(Conflict::UnknownClass(class, span)),
                Fact::Edge(edge) => case.edges.push(edge),
                Fact::Same(first, second) => same.push([first, second]),
                Fact::Equal(first, second) => case.equal.push([first, second]),
                Fact::Computed(node, formula) => case.formulas.push((node, formula)),
                Fact::Inexact(precision) => case.precision = case.precision.max(precision),
                Fact::Change(change) => case.changes.push(change),
            }
        }
        same.into_iter().try_for_each(|nodes| case.join(nodes))?;
        case.edges.iter().for_each(|edge| case.nodes[edge.target].may_be_untyped = false);
        Ok(case)
    }

    /// The node that stands for `node` of the sketch.
    pub(super) fn find(&self, mut node: NodeIx) -> NodeIx {
        while self.aliases[node] != node {
            node = self.aliases[node];
        }
        node
    }

    /// The nodes that take part.
    pub(super) fn all_nodes(&self) -> impl Iterator<Item = NodeIx> + Clone {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].sorts != Sorts::NONE)
    }

    pub(super) fn old_nodes(&self) -> impl Iterator<Item = NodeIx> + Clone {
        self.all_nodes().filter(|&node| !self.nodes[node].is_new)
    }

    /// The sort of `node`, once it has only one.
    pub(super) fn sort(&self, node: NodeIx) -> Option<Sort> {
        self.nodes[node]
            .sorts
            .iter()
            .next()
            .filter(|&sort| self.nodes[node].sorts == Sorts::only(sort))
    }

    pub(super) fn is_record(&self, node: NodeIx) -> bool {
        self.nodes[node].sorts == Sorts::only(Sort::Record)
    }

    pub(super) fn is_deleted(&self, node: NodeIx) -> bool {
        self.changes
            .iter()
            .any(|change| matches!(*change, Change::DeleteNode(other, _) if other == node))
    }

    /// The edge that holds `record`, if the case shows it.
    pub(super) fn holder(&self, record: NodeIx) -> Option<&Edge> {
        self.edges.iter().find(|edge| edge.target == record)
    }

    /// Whether the case shows the one edge or class that `record` has.
    pub(super) fn has_place(&self, record: NodeIx) -> bool {
        self.holder(record).is_some() || self.names.iter().any(|name| name.node == record)
    }

    pub(super) fn narrow(&mut self, node: NodeIx, sorts: Sorts) -> Result<(), Conflict> {
        self.nodes[node].sorts = self.nodes[node].sorts.and(sorts);
        if self.nodes[node].sorts == Sorts::NONE { Err(Conflict::Sorts(node)) } else { Ok(()) }
    }

    /// Leaves each computed value the sorts that its operands can give.
    pub(super) fn compute(&mut self) -> Result<(), Conflict> {
        for (node, formula) in self.formulas.clone() {
            let sorts = |node| self.nodes[self.find(node)].sorts;
            let result = match formula {
                Formula::Like(other) => sorts(other),
                Formula::Operator(operator, left, right) => {
                    let pairs = sorts(left)
                        .iter()
                        .flat_map(|left| sorts(right).iter().map(move |right| (left, right)));
                    pairs.fold(Sorts::NONE, |all, (left, right)| {
                        all.or(result_of(operator, left, right))
                    })
                }
            };
            self.narrow(self.find(node), result)?;
        }
        Ok(())
    }

    /// Makes one node of two.
    pub(super) fn join(&mut self, nodes: [NodeIx; 2]) -> Result<(), Conflict> {
        let [kept, dropped] = nodes.map(|node| self.find(node));
        if kept == dropped {
            return Ok(());
        }
        let Node { sorts, is_new, may_be_untyped, .. } = self.nodes[dropped];
        self.narrow(kept, sorts)?;
        self.nodes[kept].is_new |= is_new;
        self.nodes[kept].may_be_untyped &= may_be_untyped;
        (self.nodes[dropped].sorts, self.aliases[dropped]) = (Sorts::NONE, kept);
        let ends = self.edges.iter_mut().flat_map(|edge| [&mut edge.source, &mut edge.target]);
        let named = self
            .names
            .iter_mut()
            .map(|name| &mut name.node)
            .chain(self.excluded.iter_mut().map(|entry| &mut entry.0));
        ends.chain(named)
            .chain(self.equal.iter_mut().flatten())
            .filter(|node| **node == dropped)
            .for_each(|node| *node = kept);
        Ok(())
    }

    pub(super) fn add_record(&mut self, span: Span, is_new: bool) -> NodeIx {
        let sorts = Sorts::only(Sort::Record);
        self.nodes.push(Node {
            sorts,
            name: None,
            span,
            is_new,
            may_be_untyped: false,
            is_shared: false,
        });
        self.aliases.push(self.aliases.len());
        self.nodes.len() - 1
    }

    /// Puts the additions among the edges and names, once all sorts are known. What would go to a
    /// matched record goes to a copy, and what the pattern has already is not added.
    pub(super) fn add_additions(&mut self) {
        for change in std::mem::take(&mut self.changes) {
            match self.with_aliases_resolved(change) {
                Change::Class(node, class, _)
                    if self.names.iter().any(|name| (name.node, name.class) == (node, class)) => {}
                Change::Class(node, class, span) => {
                    let node = self.copy_if_record(node, span);
                    self.names.push(ClassName { node, class, is_new: true, span });
                }
                Change::Edge(new)
                    if new.step.attribute.is_none()
                        && self.is_record(new.target)
                        && self.edges.iter().any(|old| {
                            old.origin == Origin::Matched
                                && (old.source, old.step, old.target)
                                    == (new.source, new.step, new.target)
                        }) => {}
                Change::Edge(edge) => {
                    let target = self.copy_if_record(edge.target, edge.span);
                    self.edges.push(Edge { target, ..edge });
                }
                other => self.changes.push(other),
            }
        }
        self.drop_unreachable();
    }

    fn copy_if_record(&mut self, original: NodeIx, span: Span) -> NodeIx {
        if self.nodes[original].is_new || !self.is_record(original) {
            return original;
        }
        let new = self.add_record(span, true);
        self.changes.push(Change::Copy { new, original, span });
        new
    }

    /// A new node that only a counted variable leads to is not there without a member, and an
    /// operand is not added at all.
    fn drop_unreachable(&mut self) {
        let mut is_reached: Vec<bool> = self.nodes.iter().map(|node| !node.is_new).collect();
        self.names.iter().for_each(|name| is_reached[name.node] = true);
        for change in &self.changes {
            if let Change::Flow(_, node, _) = *change {
                is_reached[node] = true;
            }
        }
        while let Some(edge) =
            self.edges.iter().find(|edge| is_reached[edge.source] && !is_reached[edge.target])
        {
            is_reached[edge.target] = true;
        }
        self.edges.retain(|edge| is_reached[edge.source]);
        self.changes
            .retain(|change| !matches!(*change, Change::Copy { new, .. } if !is_reached[new]));
        self.nodes
            .iter_mut()
            .zip(is_reached)
            .filter(|entry| !entry.1)
            .for_each(|(node, _)| node.sorts = Sorts::NONE);
    }

    fn with_aliases_resolved(&self, mut change: Change) -> Change {
        let nodes = match &mut change {
            Change::Class(node, ..)
            | Change::DeleteNode(node, _)
            | Change::DeleteClass(node, ..)
            | Change::Flow(_, node, _)
            | Change::DeleteEdges { source: node, .. } => vec![node],
            Change::Edge(Edge { source: first, target: second, .. })
            | Change::Copy { new: first, original: second, .. } => vec![first, second],
            Change::Contract { objects, key, .. } => key.iter_mut().chain([objects]).collect(),
            Change::UnknownClass(..) | Change::Write(_) => Vec::new(),
        };
        nodes.into_iter().for_each(|node| *node = self.find(*node));
        change
    }

    /// The matched part as it stands after the additions, which is what deletions meet.
    pub(super) fn after_additions(&self) -> Case {
        let mut case = self.clone();
        case.edges.retain(|edge| !edge.is_new());
        case.names.retain(|name| !self.nodes[name.node].is_new);
        case.names.iter_mut().for_each(|name| name.is_new = false);
        case
    }

    /// `node` as the subject of a message.
    pub(super) fn subject(&self, node: NodeIx) -> String {
        match (&self.nodes[node].name, self.sort(node)) {
            (Some(name), _) => format!("`{name}`"),
            (None, Some(sort)) => format!("this {sort}"),
            (None, None) => "this node".to_owned(),
        }
    }
}

fn result_of(operator: BinaryOp, left: Sort, right: Sort) -> Sorts {
    let overloads = operator.function().overloads().iter();
    overloads.filter(|way| way.takes == [left, right]).map(|way| way.gives).collect()
}
