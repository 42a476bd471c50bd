//! The tuples of arguments with which a method was called.
//!
//! A record is passed by value, so its content is kept here, outside the graph. For a rule that
//! names its parameter, it is put into the graph under a class of its own and taken out again
//! afterwards. That rule runs in a form in which no other variable binds a node of that class.

use std::collections::BTreeMap;

use gul_diagnostic::Span;
use gul_eval::{Halt, Item, Split};
use gul_graph::store::{EdgeBuffer, Interner, Lists, sorted};
use gul_graph::{Budget, Graph, Mark, Stop};
use gul_isomorphism::{self as isomorphism, Outcome};
use gul_plan::{Expr, PASSED_CLASS};
use gul_value::{Direction, Label, NodeId, Sort, Value};
use hashbrown::HashMap;

use crate::bind::BoundRule;
use crate::pipeline::Stream;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Argument {
    /// An object or a basic value.
    Node(NodeId),
    /// A position in [`Arguments::records`].
    Record(u32),
}

#[derive(Default)]
pub(super) struct Arguments {
    tuples: Lists<Argument>,
    records: Lists<(Label, Argument)>,
}

/// Distinct tuples whose new values have no ids yet.
pub(super) struct Collected(Lists<Item<'static>>);

/// For each object that a contraction replaced: by which, and when.
#[derive(Default)]
pub(super) struct Successors(HashMap<NodeId, (NodeId, Mark)>);

impl Successors {
    pub(super) fn extend(&mut self, replaced: Vec<(NodeId, NodeId)>, when: Mark) {
        self.0.extend(replaced.into_iter().map(|(old, new)| (old, (new, when))));
    }

    /// What `node` had become at `moment`.
    fn follow(&self, mut node: NodeId, moment: Mark) -> NodeId {
        while let Some(&(next, _)) = self.0.get(&node).filter(|(_, when)| *when < moment) {
            node = next;
        }
        node
    }
}

/// The tuples for one rule, cut down to the parameters that it names.
pub(super) struct Bound {
    pub(super) tuples: Lists<NodeId>,
    /// The nodes that were put into the graph for this rule.
    visitors: Vec<NodeId>,
}

impl Bound {
    pub(super) fn has_records(&self) -> bool {
        !self.visitors.is_empty()
    }

    /// Takes the passed records out again. The graph is left to be settled.
    pub(super) fn release(mut self, graph: &mut Graph) {
        if self.has_records() {
            let passed = graph.class(PASSED_CLASS);
            graph.remove_class(passed, self.visitors.clone());
            self.visitors.retain(|&node| graph.is_record(node));
            graph.remove_nodes(self.visitors);
        }
    }
}

impl Arguments {
    /// The program itself runs once.
    pub(super) fn of_program() -> Arguments {
        Arguments { tuples: [[]].into_iter().collect(), records: Lists::default() }
    }

    /// One tuple for each combination of members, over all embeddings.
    pub(super) fn collect<'a>(
        arguments: &'a [(Expr, Span)],
        stream: &Stream<'a, '_>,
    ) -> Result<Collected, Halt> {
        let graph = stream.scope.graph();
        let parts = stream.fold(Split::ByPart, Interner::default, |tuples, context, batch| {
            let values = arguments.iter().map(|(argument, _)| context.evaluate(argument, batch));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            let (mut sets, mut tuple) = (vec![Vec::new(); arguments.len()], Vec::new());
            for row in 0..batch.len() {
                for (((_, span), value), set) in arguments.iter().zip(&values).zip(&mut sets) {
                    set.clear();
                    value.members(row, graph, set);
                    if set.iter().any(|member| matches!(member, Item::Edge(_))) {
                        let message = "an edge cannot be passed to a method: pass its ends";
                        return Err(Halt::fault(*span, message));
                    }
                }
                // A combination's number has a digit for each set, in the base of that set's size.
                for mut combination in 0..sets.iter().map(Vec::len).fold(1, usize::saturating_mul) {
                    context.poll()?;
                    tuple.clear();
                    for set in &sets {
                        tuple.push(set[combination % set.len()].clone());
                        combination /= set.len();
                    }
                    tuples.intern(&tuple);
                }
            }
            Ok(())
        })?;
        let mut all = Lists::default();
        for part in parts {
            part.into_lists().iter().for_each(|tuple| all.push(tuple.iter().map(owned)));
        }
        Ok(Collected(all))
    }

    /// Puts the records among the parameters that `rule` names into the graph. A tuple is skipped
    /// if one of those parameters is an object that is gone.
    pub(super) fn bind(
        &self,
        rule: &BoundRule,
        graph: &mut Graph,
        successors: &Successors,
    ) -> Result<Bound, Stop> {
        if rule.given.is_empty() && !rule.counts_embeddings {
            return Ok(Bound { tuples: [[]].into_iter().collect(), visitors: Vec::new() });
        }
        let columns: Vec<usize> = rule.given.iter().map(|var| var.index() - 1).collect();
        let mut bound = self.bind_columns(&columns, graph, successors, graph.mark())?;
        if bound.tuples.items().iter().any(|&node| is_gone(graph, node)) {
            let whole =
                bound.tuples.iter().filter(|tuple| !tuple.iter().any(|&node| is_gone(graph, node)));
            bound.tuples = whole.map(|tuple| tuple.iter().copied()).collect();
        }
        Ok(bound)
    }

    fn bind_columns(
        &self,
        columns: &[usize],
        graph: &mut Graph,
        successors: &Successors,
        moment: Mark,
    ) -> Result<Bound, Stop> {
        // By the id that it will get, what each new record is a copy of.
        let (first, mut models) = (graph.id_bound(), Vec::new());
        let node_for = |argument: Argument, models: &mut Vec<u32>| match argument {
            Argument::Node(node) => successors.follow(node, moment),
            Argument::Record(model) => {
                models.push(model);
                NodeId((first + models.len() - 1) as u32)
            }
        };
        let mut tuples = Lists::default();
        let mut roots = HashMap::new();
        for tuple in self.tuples.iter() {
            tuples.push(columns.iter().map(|&column| match tuple[column] {
                record @ Argument::Record(model) => {
                    *roots.entry(model).or_insert_with(|| node_for(record, &mut models))
                }
                node => node_for(node, &mut models),
            }));
        }
        let (mut edges, mut visitors) = (BTreeMap::<Label, EdgeBuffer>::new(), Vec::new());
        let mut next = 0;
        while let Some(&model) = models.get(next) {
            graph.check_room_for_nodes(models.len())?;
            let record = NodeId((first + next) as u32);
            visitors.push(record);
            for &(label, member) in self.records.get(model as usize) {
                let target = node_for(member, &mut models);
                if target.index() < first && is_gone(graph, target) {
                    continue;
                }
                visitors.extend(
                    (target.index() < first && !graph.nodes().contains(target)).then_some(target),
                );
                edges.entry(label).or_default().push(record, target);
            }
            next += 1;
        }
        if !models.is_empty() {
            graph.add_nodes(Sort::Record, models.len())?;
            edges
                .into_iter()
                .try_for_each(|(label, edges)| graph.add_missing_edges(label, edges.finish()))?;
            let passed = graph.class(PASSED_CLASS);
            graph.add_class(passed, visitors.clone());
        }
        Ok(Bound { tuples, visitors })
    }

    /// Whether the graph is isomorphic to what it was `then`, by a map that keeps these tuples.
    pub(super) fn keep_isomorphic(
        &self,
        graph: &Graph,
        then: Mark,
        successors: &Successors,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let columns: Vec<usize> = (0..self.tuples.get(0).len()).collect();
        let mut before = graph.as_of(then);
        let outcome = if columns.is_empty() {
            isomorphism::compare(&before, graph, budget)?
        } else {
            let mut after = graph.as_of(graph.mark());
            let tuples_before = self.bind_columns(&columns, &mut before, successors, then)?.tuples;
            let tuples_after =
                self.bind_columns(&columns, &mut after, successors, graph.mark())?.tuples;
            isomorphism::compare_keeping(&before, &tuples_before, &after, &tuples_after, budget)?
        };
        Ok(matches!(outcome, Outcome::Same(_)))
    }
}

impl Collected {
    /// `None` if there is no tuple.
    pub(super) fn intern(self, graph: &mut Graph) -> Result<Option<Arguments>, Stop> {
        graph.check_room_for_nodes(self.0.items().len())?;
        let (mut tuples, mut records) = (Interner::default(), Snapshots::default());
        let mut arguments = Vec::new();
        for tuple in self.0.iter() {
            arguments.clear();
            arguments.extend(tuple.iter().map(|item| match item {
                Item::Value(value) => Argument::Node(graph.intern(value)),
                Item::Node(node) => records.take(graph, *node),
                Item::Edge(_) => unreachable!("edges have been refused"),
            }));
            tuples.intern(&arguments);
        }
        Ok((!tuples.is_empty()).then(|| Arguments {
            tuples: tuples.into_lists(),
            records: records.contents.into_lists(),
        }))
    }
}

/// The contents of records, each once.
#[derive(Default)]
struct Snapshots {
    contents: Interner<(Label, Argument)>,
    by_node: HashMap<NodeId, u32>,
}

impl Snapshots {
    fn take(&mut self, graph: &Graph, node: NodeId) -> Argument {
        if graph.is_record(node) {
            for record in graph
                .records_within(node, |inner| self.by_node.contains_key(&inner))
                .into_iter()
                .rev()
            {
                let mut content = graph
                    .edges_at(record, Direction::Forward)
                    .map(|(label, target)| (label, self.argument(target)))
                    .collect();
                sorted::normalise(&mut content);
                self.by_node.insert(record, self.contents.intern(&content));
            }
        }
        self.argument(node)
    }

    fn argument(&self, node: NodeId) -> Argument {
        self.by_node.get(&node).map_or(Argument::Node(node), |&content| Argument::Record(content))
    }
}

fn is_gone(graph: &Graph, node: NodeId) -> bool {
    graph.sort(node) == Sort::Object && !graph.nodes().contains(node)
}

fn owned(item: &Item<'_>) -> Item<'static> {
    match item {
        Item::Value(value) => Item::Value(Value::into_owned(value.clone())),
        Item::Node(node) => Item::Node(*node),
        Item::Edge(edge) => Item::Edge(*edge),
    }
}
