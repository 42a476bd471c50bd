//! Finding a schema that a graph belongs to.
//!
//! `outline` makes the schema that a person would write. An attribute that has two sorts in one
//! class is left out of it, and `rescue` looks for other ways to cover such edges. If there is none,
//! no schema fits at all. Last, each constraint is tried on each field, and `print` makes the text.

mod outline;
mod print;
mod rescue;

use std::collections::BTreeMap;

use gul_diagnostic::{Diagnostic, Span};
use gul_executor::describe_node;
use gul_graph::store::NodeSet;
use gul_graph::{Budget, Graph, RecordValues, Stop};
use gul_value::{Class, Label, NodeId, Sort};

use crate::extension::{Extension, link_attributes};
use crate::words::a;
use crate::{Constraint, FieldId, Naming, Schema, TypeId};

/// What [`infer`] found.
#[derive(Clone, Debug)]
pub enum Inference {
    /// The graph belongs to this schema.
    Found(Schema),
    /// It belongs to none, for this reason.
    Impossible(Diagnostic),
    /// This stands in the way of a plain schema, and the search for another was given up.
    GaveUp(Diagnostic),
}

/// A readable schema that `graph` belongs to, with the constraints that hold.
pub fn infer(graph: &Graph, budget: &Budget) -> Result<Inference, Stop> {
    let mut draft = match Draft::of_classes(graph) {
        Ok(draft) => draft,
        Err(mixed) => return Ok(Inference::Impossible(mixed)),
    };
    outline::add_to(&mut draft, budget)?;
    if let Some(failure) = rescue::add_to(&mut draft, budget)? {
        return Ok(failure);
    }
    let (schema, mut values) = (&draft.schema, RecordValues::default());
    let extension = Extension::of(schema, graph, budget)?;
    let constraints = schema.fields.iter().enumerate().map(|(id, field)| {
        budget.check()?;
        // Of an anonymous class it says nothing.
        let can_tell = |&constraint: &Constraint| {
            constraint != Constraint::Surjective || schema.types[field.target].is_class()
        };
        let holds = |&constraint: &Constraint| {
            extension.breaches(id, constraint, &mut values).next().is_none()
        };
        Ok(Constraint::ALL.into_iter().filter(can_tell).filter(holds).collect())
    });
    let text = print::text_of(schema, &constraints.collect::<Result<Vec<_>, Stop>>()?);
    Ok(Inference::Found(Schema::parse("<inferred>", &text).expect("a draft keeps to the S- rules")))
}

/// A schema without constraints that is being fitted to a graph. No edge that it covers breaks a rule.
struct Draft<'g> {
    graph: &'g Graph,
    schema: Schema,
    /// The first types, in the order of their names.
    classes: Vec<Class>,
    /// For each label that has links, see [`link_attributes`].
    links: BTreeMap<Label, BTreeMap<(Label, Sort), NodeSet>>,
}

impl<'g> Draft<'g> {
    fn of_classes(graph: &'g Graph) -> Result<Self, Diagnostic> {
        let mut classes: Vec<Class> = graph.classes().collect();
        classes.sort_by_key(|&class| graph.class_name(class));
        let mut schema = Schema::empty("", "");
        for &class in &classes {
            let (name, mut members) = (graph.class_name(class), graph.members(class).iter());
            let first = members.next().expect("only classes with a member are listed");
            if let Some(other) = members.find(|&other| graph.sort(other) != graph.sort(first)) {
                let [one, another] = [first, other].map(|node| a(graph.sort(node)));
                let message = format!(
                    "no schema fits: the class `{name}` has {one} and {another}, but a class has one sort (ER-SRT)"
                );
                let examples = [first, other].map(|node| describe_node(graph, node));
                return Err(Diagnostic::error(message)
                    .notes(examples)
                    .help("give each sort a class of its own"));
            }
            schema.add_type(name.to_owned(), Naming::Class, graph.sort(first), Span::default());
        }
        let links = graph.labels().map(|label| (label, link_attributes(graph, label))).collect();
        Ok(Draft { graph, schema, classes, links })
    }

    /// An anonymous type, which `print` may call after `hint`.
    fn add_type(&mut self, hint: &str, sort: Sort) -> TypeId {
        self.schema.add_type(hint.to_owned(), Naming::InPlace, sort, Span::default())
    }

    /// A field, with each link attribute that has one sort among the `members` of its owner.
    fn add_field(
        &mut self,
        owner: TypeId,
        members: &NodeSet,
        label: Label,
        target: TypeId,
    ) -> FieldId {
        let (graph, nowhere) = (self.graph, Span::default());
        let field = self.schema.add_field(owner, None, graph.label_name(label), target, nowhere);
        for (name, sort) in self.uniform_attributes(members, label) {
            let values = self.add_type("", sort);
            self.schema.add_field(owner, Some(field), graph.label_name(name), values, nowhere);
        }
        field
    }

    /// The attributes that have one sort on the links with `label` from `members`.
    fn uniform_attributes(&self, members: &NodeSet, label: Label) -> Vec<(Label, Sort)> {
        let present =
            self.links[&label].iter().filter(|(_, sources)| !sources.is_disjoint(members));
        let present: Vec<(Label, Sort)> = present.map(|(&attribute, _)| attribute).collect();
        present
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|sorts| sorts.len() == 1)
            .map(|only| only[0])
            .collect()
    }

    /// The smallest class that has all of `nodes`, which are at least one.
    fn class_of(&self, nodes: &NodeSet) -> Option<TypeId> {
        let (graph, first): (_, NodeId) = (self.graph, nodes.iter().next()?);
        let fitting =
            graph.classes_of(first).iter().filter(|&&class| nodes.is_subset(graph.members(class)));
        let smallest =
            fitting.min_by_key(|&&class| (graph.members(class).len(), graph.class_name(class)))?;
        self.classes
            .binary_search_by_key(&graph.class_name(*smallest), |&class| graph.class_name(class))
            .ok()
    }
}
