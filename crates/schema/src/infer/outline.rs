//! The schema that a person would write: each attribute on the class that it belongs to, `isa` where
//! one class lies within another, and a type for each place where records or classless objects lie.

use std::collections::{BTreeMap, BTreeSet};

use gul_diagnostic::Span;
use gul_graph::store::NodeSet;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, Label, NodeId, Sort, Sorts};

use super::Draft;
use crate::TypeId;

/// The nodes of one type, and what leaves them.
#[derive(Default)]
struct Shape {
    members: NodeSet,
    slots: BTreeMap<Label, Slot>,
    /// For records, the shape and the label that first led to them.
    parent: Option<(usize, Label)>,
}

/// The edges with one label that leave a shape.
#[derive(Default)]
struct Slot {
    sources: NodeSet,
    targets: NodeSet,
    sorts: Sorts,
    edges: usize,
    need: Need,
    /// Whether some target has no class to cover its own edges.
    has_classless: bool,
    /// The shape of the targets, and those that it has not been given yet.
    inner: Option<usize>,
    waiting: Vec<NodeId>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Need {
    /// A field of another type covers these edges.
    #[default]
    None,
    /// So it does, but one here can say more.
    Refining,
    Covering,
}

impl Slot {
    fn sort(&self) -> Option<Sort> {
        self.sorts.iter().next().filter(|&sort| self.sorts == Sorts::only(sort))
    }
}

struct Survey<'g> {
    graph: &'g Graph,
    /// The classes first.
    shapes: Vec<Shape>,
    /// Objects can lie in many places, so one shape serves for all that one label leads to.
    objects: BTreeMap<Label, usize>,
    /// The slots that may have targets to pass on.
    busy: BTreeSet<(usize, Label)>,
}

pub(super) fn add_to(draft: &mut Draft<'_>, budget: &Budget) -> Result<(), Stop> {
    let graph = draft.graph;
    let mut survey =
        Survey { graph, shapes: Vec::new(), objects: BTreeMap::new(), busy: BTreeSet::new() };
    for (id, &class) in draft.classes.iter().enumerate() {
        budget.check()?;
        survey.shapes.push(Shape::default());
        survey.admit(id, graph.members(class).iter());
    }
    add_hierarchy(draft, &survey.shapes);
    survey.choose_owners(draft);
    while let Some((shape, label)) = survey.busy.pop_first() {
        budget.check()?;
        survey.pass_on(shape, label);
    }
    add_fields(draft, &survey.shapes);
    Ok(())
}

impl Survey<'_> {
    fn admit(&mut self, id: usize, nodes: impl Iterator<Item = NodeId>) {
        let (graph, Shape { members, slots, .. }) = (self.graph, &mut self.shapes[id]);
        for node in nodes.filter(|&node| members.insert(node)) {
            for (label, row) in graph.neighbours(node, Direction::Forward) {
                let slot = slots.entry(label).or_default();
                slot.sources.insert(node);
                slot.edges += row.len();
                if !graph.has_class(node) {
                    slot.need = Need::Covering;
                }
                for &target in row.iter().filter(|&&target| slot.targets.insert(target)) {
                    let sort = graph.sort(target);
                    slot.sorts = slot.sorts.or(Sorts::only(sort));
                    slot.has_classless |= !sort.is_basic() && !graph.has_class(target);
                    slot.waiting.extend((!sort.is_basic()).then_some(target));
                }
                if slot.has_classless {
                    self.busy.insert((id, label));
                }
            }
        }
    }

    /// A class need not declare an attribute that it has only where it overlaps a better owner: one
    /// that has more of those edges, or as many and fewer members.
    fn choose_owners(&mut self, draft: &Draft<'_>) {
        let mut owners = BTreeMap::<Label, Vec<TypeId>>::new();
        for (id, shape) in self.shapes.iter().enumerate() {
            let uniform = shape.slots.iter().filter(|(_, slot)| slot.sort().is_some());
            uniform.for_each(|(&label, _)| owners.entry(label).or_default().push(id));
        }
        for (label, owners) in owners {
            let slot = |id: TypeId| &self.shapes[id].slots[&label];
            let size = |id: TypeId| self.shapes[id].members.len();
            let merit = |id| (slot(id).sources.len(), std::cmp::Reverse(size(id)));
            let says = |id| {
                let Slot { sources, edges, targets, .. } = slot(id);
                (sources.len() == size(id), sources.len() == *edges, draft.class_of(targets))
            };
            let need = |id: TypeId| {
                let better = owners.iter().filter(|&&other| {
                    merit(other) > merit(id) && slot(id).sources.is_subset(&slot(other).sources)
                });
                let above = |other: &TypeId| {
                    self.shapes[id].members.is_subset(&self.shapes[*other].members)
                };
                match better.min_by_key(|&&other| merit(other)) {
                    None => Need::Covering,
                    Some(_) if slot(id).has_classless => Need::None,
                    Some(other) if above(other) && says(id) != says(*other) => Need::Refining,
                    Some(_) => Need::None,
                }
            };
            for (id, need) in owners.iter().map(|&id| (id, need(id))).collect::<Vec<_>>() {
                self.shapes[id].slots.entry(label).and_modify(|slot| slot.need = need);
            }
        }
    }

    /// Gives the waiting targets of a slot to their shape.
    fn pass_on(&mut self, id: usize, label: Label) {
        let slot = &self.shapes[id].slots[&label];
        let Some(sort) = slot.sort().filter(|_| slot.need == Need::Covering) else { return };
        let inner = slot.inner.unwrap_or_else(|| self.shape_for(id, label, sort));
        let slot = self.shapes[id].slots.entry(label).or_default();
        slot.inner = Some(inner);
        let waiting = std::mem::take(&mut slot.waiting);
        self.admit(inner, waiting.into_iter());
    }

    /// Records that one label leads to again, within each other, are of a recursive type.
    fn shape_for(&mut self, owner: usize, label: Label, sort: Sort) -> usize {
        let next = self.shapes.len();
        let mut around =
            std::iter::successors(Some(owner), |&id| self.shapes[id].parent.map(|parent| parent.0));
        let id = match sort {
            Sort::Object => *self.objects.entry(label).or_insert(next),
            _ => around
                .find(|&id| self.shapes[id].parent.is_some_and(|parent| parent.1 == label))
                .unwrap_or(next),
        };
        if id == next {
            self.shapes.push(Shape {
                parent: (sort == Sort::Record).then_some((owner, label)),
                ..Shape::default()
            });
        }
        id
    }
}

/// Two classes with the same members do not show which is under which, and get no `isa`.
fn add_hierarchy(draft: &mut Draft<'_>, classes: &[Shape]) {
    let is_within = |lower: TypeId, upper: TypeId| {
        let [lower, upper] = [lower, upper].map(|id| &classes[id].members);
        lower.len() < upper.len() && lower.is_subset(upper)
    };
    for lower in 0..classes.len() {
        let above: Vec<TypeId> =
            (0..classes.len()).filter(|&upper| is_within(lower, upper)).collect();
        for &upper in
            above.iter().filter(|&&upper| !above.iter().any(|&between| is_within(between, upper)))
        {
            draft.schema.add_isa(lower, upper, Span::default());
        }
    }
}

/// Makes a type of each shape that a class leads to.
fn add_fields(draft: &mut Draft<'_>, shapes: &[Shape]) {
    let graph = draft.graph;
    let mut types: BTreeMap<usize, TypeId> = (0..draft.classes.len()).map(|id| (id, id)).collect();
    let mut pending: Vec<(usize, TypeId)> = types.iter().map(|(&shape, &id)| (shape, id)).collect();
    while let Some((shape, owner)) = pending.pop() {
        for (&label, slot) in shapes[shape].slots.iter().filter(|(_, slot)| slot.need != Need::None)
        {
            let (Some(sort), hint) = (slot.sort(), graph.label_name(label)) else { continue };
            let target = match slot.inner {
                Some(inner) => *types.entry(inner).or_insert_with(|| {
                    let target = draft.add_type(hint, sort);
                    pending.push((inner, target));
                    target
                }),
                None => draft.class_of(&slot.targets).unwrap_or_else(|| draft.add_type(hint, sort)),
            };
            draft.add_field(owner, &shapes[shape].members, label, target);
        }
    }
}
