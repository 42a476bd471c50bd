//! Covering the edges that the outline left out, or showing that no schema can.
//!
//! By Lemma 2.4 a schema covers an edge only if it has a path for some word of labels that leads from
//! a class along that edge. It can have such a path exactly when the nodes that the word leads to
//! from that class are of one sort at each step. So this searches the sets of nodes that words lead
//! to, as the subset construction does, and adds a path for each word that helps.

use std::collections::{BTreeMap, BTreeSet};

use gul_diagnostic::{Diagnostic, Span};
use gul_graph::store::{Interner, NodeSet};
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, Label, NodeId, Sort};

use super::{Draft, Inference};
use crate::extension::Extension;
use crate::validate::{describe_edge, describe_link};
use crate::{FieldId, TypeId};

/// The search may follow this many edges, and each of the graph's this many times more.
const SPARE_WORK: usize = 5_000_000;
const WORK_PER_EDGE: usize = 20;

/// A label, or an attribute of the links with a label.
type Step = (Label, Option<Label>);

/// The nodes that a word leads to from a class.
struct Reached {
    nodes: NodeSet,
    /// The set that the word without its last label leads to, and that label; or else the class.
    from: Result<(usize, Label), TypeId>,
    /// The type that stands for it, once it is needed.
    kind: Option<TypeId>,
}

struct Search<'d, 'g> {
    draft: &'d mut Draft<'g>,
    /// The nodes whose edges are still uncovered.
    needy: BTreeMap<Step, NodeSet>,
    sets: Vec<Reached>,
    fields: BTreeMap<(usize, Label), FieldId>,
}

/// `None` if the draft now covers the graph.
pub(super) fn add_to(draft: &mut Draft<'_>, budget: &Budget) -> Result<Option<Inference>, Stop> {
    let (graph, needy) = (draft.graph, uncovered(draft, budget)?);
    if needy.is_empty() {
        return Ok(None);
    }
    let useful = leading_to(graph, NodeSet::union(needy.values()));
    let classes = draft.classes.iter().enumerate();
    let sets = classes.map(|(id, &class)| Reached {
        nodes: graph.members(class).clone(),
        from: Err(id),
        kind: None,
    });
    let mut search = Search { sets: sets.collect(), draft, needy, fields: BTreeMap::new() };
    let (roots, mut seen) = (search.sets.len(), Interner::default());
    let (mut next, mut work) = (0, SPARE_WORK + WORK_PER_EDGE * graph.size());
    while next < search.sets.len() && !search.needy.is_empty() {
        budget.check()?;
        for (label, targets) in search.extend(next, &mut work) {
            let known = seen.len() as u32;
            if !targets.is_disjoint(&useful)
                && seen.intern(&targets.iter().collect::<Vec<_>>()) == known
            {
                search.sets.push(Reached { nodes: targets, from: Ok((next, label)), kind: None });
            }
        }
        next += 1;
        // Only its own classes can help a node that nothing leads to.
        let is_source = |node| !graph.is_entered(node);
        if let Some(clash) = (next == roots).then(|| search.clash(next, is_source)).flatten() {
            return Ok(Some(Inference::Impossible(clash.told("no schema fits"))));
        } else if work == 0 && next >= roots {
            let clash = search.clash(next, |_| true);
            let failure = clash.map_or(Diagnostic::error(GAVE_UP), |clash| clash.told(GAVE_UP));
            return Ok((!search.needy.is_empty()).then_some(Inference::GaveUp(failure)));
        }
    }
    Ok(search
        .clash(next, |_| true)
        .map(|clash| Inference::Impossible(clash.told("no schema fits"))))
}

const GAVE_UP: &str = "the search for a schema was given up";

fn uncovered(draft: &Draft<'_>, budget: &Budget) -> Result<BTreeMap<Step, NodeSet>, Stop> {
    let (extension, mut needy) =
        (Extension::of(&draft.schema, draft.graph, budget)?, BTreeMap::<Step, NodeSet>::new());
    for (&label, attributes) in &draft.links {
        needy.insert((label, None), extension.uncovered(label).into_iter().collect());
        for (&(name, _), sources) in attributes {
            let (allowed, needy) = (
                extension.allowed(label, Some(name)),
                needy.entry((label, Some(name))).or_default(),
            );
            sources
                .iter()
                .filter(|&source| !allowed.contains(source))
                .for_each(|source| _ = needy.insert(source));
        }
    }
    needy.retain(|_, nodes| !nodes.is_empty());
    Ok(needy)
}

/// `nodes`, and all from which they can be reached.
fn leading_to(graph: &Graph, mut nodes: NodeSet) -> NodeSet {
    let mut pending: Vec<NodeId> = nodes.iter().collect();
    while let Some(node) = pending.pop() {
        pending.extend(
            graph
                .edges_at(node, Direction::Backward)
                .map(|edge| edge.1)
                .filter(|&source| nodes.insert(source)),
        );
    }
    nodes
}

impl Search<'_, '_> {
    /// Covers what the set `at` can, and returns the sets of one sort that follow it.
    fn extend(&mut self, at: usize, work: &mut usize) -> Vec<(Label, NodeSet)> {
        let (graph, mut rows) =
            (self.draft.graph, BTreeMap::<Label, (NodeSet, BTreeSet<Sort>)>::new());
        for (label, target) in
            self.sets[at].nodes.iter().flat_map(|node| graph.edges_at(node, Direction::Forward))
        {
            let (targets, sorts) = rows.entry(label).or_default();
            targets.insert(target);
            sorts.insert(graph.sort(target));
            *work = work.saturating_sub(1);
        }
        rows.retain(|_, (_, sorts)| sorts.len() == 1);
        for (&label, (_, sorts)) in &rows {
            let attributes = self.draft.uniform_attributes(&self.sets[at].nodes, label);
            for step in
                attributes.into_iter().map(|(name, _)| (label, Some(name))).chain([(label, None)])
            {
                let nodes = &self.sets[at].nodes;
                let Some(needy) =
                    self.needy.get_mut(&step).filter(|needy| !needy.is_disjoint(nodes))
                else {
                    continue;
                };
                nodes.iter().for_each(|node| _ = needy.remove(node));
                sorts.iter().for_each(|&sort| _ = self.field(at, label, sort));
            }
        }
        self.needy.retain(|_, nodes| !nodes.is_empty());
        rows.into_iter().map(|(label, (targets, _))| (label, targets)).collect()
    }

    /// The field for `label` from the set `at`, with the path that leads there.
    fn field(&mut self, at: usize, label: Label, sort: Sort) -> FieldId {
        let parent = |&set: &usize| self.sets[set].from.ok().map(|from| from.0);
        let missing = std::iter::successors(Some(at), parent)
            .take_while(|&set| self.sets[set].kind.is_none());
        for set in missing.collect::<Vec<_>>().into_iter().rev() {
            let first = self.sets[set].nodes.iter().next().expect("no set is empty");
            let sort = self.draft.graph.sort(first);
            self.sets[set].kind = Some(match self.sets[set].from {
                Ok((parent, label)) => {
                    let field = self.field(parent, label, sort);
                    self.draft.schema.fields[field].target
                }
                Err(class) => {
                    let part = self
                        .draft
                        .add_type(&format!("{}Part", self.draft.schema.types[class].name), sort);
                    self.draft.schema.add_isa(class, part, Span::default());
                    part
                }
            });
        }
        let Reached { nodes, kind, .. } = &self.sets[at];
        *self.fields.entry((at, label)).or_insert_with(|| {
            let target = self.draft.add_type(self.draft.graph.label_name(label), sort);
            self.draft.add_field(kind.expect("the path has been made"), nodes, label, target)
        })
    }

    /// Why one of the first `sets` cannot cover a needy node that is `hopeless`.
    fn clash(&self, sets: usize, hopeless: impl Fn(NodeId) -> bool) -> Option<Clash> {
        let graph = self.draft.graph;
        let candidates =
            self.needy.iter().flat_map(|(&step, needy)| (0..sets).map(move |at| (step, needy, at)));
        let mut stuck = candidates.filter(|&(_, needy, at)| {
            NodeSet::intersection(&[needy, &self.sets[at].nodes]).iter().any(&hopeless)
        });
        let ((label, attribute), _, at) = stuck.next()?;
        // By sort, the first example; of the edges themselves if those differ.
        let (mut edges, mut values) = (BTreeMap::new(), BTreeMap::new());
        for source in self.sets[at].nodes.iter() {
            for &target in graph.targets(source, label) {
                edges
                    .entry(graph.sort(target))
                    .or_insert_with(|| describe_edge(graph, source, label, target));
                for link in graph.edges(source, label, target) {
                    for pair in graph
                        .attributes(link.attributes)
                        .iter()
                        .filter(|pair| Some(pair.0) == attribute)
                    {
                        values
                            .entry(graph.sort(pair.1))
                            .or_insert_with(|| describe_link(graph, link));
                    }
                }
            }
        }
        let (mut path, mut set) = (vec![graph.label_name(label)], at);
        while let Ok((parent, label)) = self.sets[set].from {
            path.push(graph.label_name(label));
            set = parent;
        }
        path.extend(self.sets[set].from.err().map(|class| &*self.draft.schema.types[class].name));
        path.reverse();
        Some(match attribute.filter(|_| edges.len() == 1) {
            Some(name) => Clash {
                place: format!("`{}` on `{}`", graph.label_name(name), path.join(".")),
                examples: values,
            },
            None => Clash { place: format!("`{}`", path.join(".")), examples: edges },
        })
    }
}

/// An attribute with targets of several sorts.
struct Clash {
    place: String,
    examples: BTreeMap<Sort, String>,
}

impl Clash {
    fn told(self, verdict: &str) -> Diagnostic {
        let sorts: Vec<&str> = self.examples.keys().map(|sort| sort.name()).collect();
        let message = format!(
            "{verdict}: {} has the sorts {}, but an attribute has one sort (ER-SRT)",
            self.place,
            sorts.join(" and ")
        );
        let help = "convert the values with `set` and `float(…)` or `string(…)`, or give each sort a label of its own";
        Diagnostic::error(message).notes(self.examples.into_values()).help(help)
    }
}
