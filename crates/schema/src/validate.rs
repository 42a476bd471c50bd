//! Whether a graph belongs to a schema (Definitions 2.10 and 2.18), and if not, why.

use gul_diagnostic::{Diagnostic, Span, nearest};
use gul_executor::{describe_node, show_edge};
use gul_graph::store::NodeSet;
use gul_graph::{Budget, Graph, RecordValues, Stop};
use gul_language::quote_name;
use gul_value::{Label, NodeId, Sort};

use crate::constraints::Breach;
use crate::extension::{Cause, Extension, link_attributes};
use crate::words::{a, count, one_of};
use crate::{Constraint, FieldId, Schema, TypeId};

/// How many of the nodes that break one rule in one way are shown.
const MOST_EXAMPLES: usize = 3;

/// All that breaks one rule in one way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The thesis's name for the rule, or the name of the constraint.
    pub rule: &'static str,
    /// How many nodes or links break it.
    pub count: usize,
    /// What to tell the user, with examples.
    pub diagnostic: Diagnostic,
}

/// The violations, causes before their consequences. There is none if `graph` belongs to `schema`.
pub fn validate(schema: &Schema, graph: &Graph, budget: &Budget) -> Result<Vec<Violation>, Stop> {
    let extension = Extension::of(schema, graph, budget)?;
    let typed = NodeSet::union(&extension.members);
    let mut validator =
        Validator { schema, graph, extension: &extension, typed, found: Vec::new() };
    validator.classes();
    extension
        .of_wrong_sort
        .iter()
        .for_each(|(&(id, cause), nodes)| validator.wrong_sort(id, cause, nodes));
    extension.unnamed.iter().for_each(|(&(id, cause), nodes)| validator.unnamed(id, cause, nodes));
    let mut labels: Vec<Label> = graph.labels().collect();
    labels.sort_by_key(|&label| graph.label_name(label));
    for label in labels {
        budget.check()?;
        validator.edges(label);
        validator.links(label);
    }
    let mut values = RecordValues::default();
    for (id, field) in schema.fields.iter().enumerate() {
        budget.check()?;
        field.constraints.iter().for_each(|&(constraint, span)| {
            validator.constraint(id, constraint, span, &mut values)
        });
    }
    validator.nodes();
    Ok(validator.found)
}

struct Validator<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    extension: &'a Extension<'a>,
    /// The nodes that are in some type.
    typed: NodeSet,
    found: Vec<Violation>,
}

/// A violation that lacks only its culprits.
struct BrokenRule {
    rule: &'static str,
    message: String,
    span: Option<Span>,
    help: String,
}

impl<'a> Validator<'a> {
    /// Notes `broken` if there is a culprit. Each is a `noun`, and `show` tells one.
    fn report<T>(
        &mut self,
        broken: BrokenRule,
        noun: &str,
        mut culprits: impl Iterator<Item = T>,
        show: impl FnMut(T) -> String,
    ) {
        let mut examples: Vec<String> = culprits.by_ref().take(MOST_EXAMPLES).map(show).collect();
        let more = culprits.count();
        let BrokenRule { rule, message, span, help } = broken;
        let number = examples.len() + more;
        if number > 0 {
            examples.extend((more > 0).then(|| format!("and {more} more")));
            let diagnostic =
                Diagnostic::error(format!("{message} ({rule}): {}", count(number, noun)));
            let places = span.map(|span| self.schema.place(span));
            let diagnostic =
                places.into_iter().fold(diagnostic, Diagnostic::at).notes(examples).help(help);
            self.found.push(Violation { rule, count: number, diagnostic });
        }
    }

    fn classes(&mut self) {
        let (graph, declared) =
            (self.graph, || self.schema.classes().map(|(_, class)| &*class.name));
        let mut unknown: Vec<_> = graph
            .classes()
            .filter(|&class| declared().all(|name| name != graph.class_name(class)))
            .collect();
        unknown.sort_by_key(|&class| graph.class_name(class));
        for class in unknown {
            let name = graph.class_name(class);
            let help = match nearest(name, self.schema.classes().map(|(_, class)| &*class.name)) {
                Some(other) => format!("did you mean `{other}`?"),
                None => format!("declare it: `class {}`", quote_name(name)),
            };
            let broken = BrokenRule {
                rule: "CV-C",
                message: format!("the schema has no class `{name}`"),
                span: None,
                help,
            };
            self.report(broken, "node", graph.members(class).iter(), |node| {
                describe_node(graph, node)
            });
        }
    }

    fn wrong_sort(&mut self, id: TypeId, cause: Cause, nodes: &NodeSet) {
        let (kind, formatter) = (&self.schema.types[id], self.formatter(cause));
        let (message, span) = match cause {
            Cause::Field(field) => {
                let field = &self.schema.fields[field];
                (
                    format!(
                        "by ER-ATT each target of {} must be {}",
                        self.schema.path(field),
                        a(kind.sort)
                    ),
                    field.span,
                )
            }
            _ => (
                format!("by ER-CLN each member of `{}` must be {}", kind.name, a(kind.sort)),
                kind.span,
            ),
        };
        let help = match kind.sort {
            Sort::Object | Sort::Record | Sort::Bool => {
                "change the sort in the schema, or mend the data".to_owned()
            }
            sort => {
                format!("change the sort in the schema, or convert the values with `{sort}(…)`")
            }
        };
        self.report(
            BrokenRule { rule: "ER-SRT", message, span: Some(span), help },
            "node",
            nodes.iter(),
            formatter,
        );
    }

    fn unnamed(&mut self, id: TypeId, cause: Cause, nodes: &NodeSet) {
        let (class, formatter) = (&self.schema.types[id], self.formatter(cause));
        let (subject, span) = match cause {
            Cause::Field(field) => {
                let field = &self.schema.fields[field];
                (format!("by ER-ATT each target of {}", self.schema.path(field)), field.span)
            }
            Cause::Isa(lower) => {
                let lower = &self.schema.types[lower];
                let written = lower.supers.iter().find(|upper| upper.0 == id);
                (
                    format!("by ER-ISA each member of `{}`", lower.name),
                    written.map_or(lower.span, |upper| upper.1),
                )
            }
            Cause::Name => unreachable!("a node that carries the name is not unnamed"),
        };
        let (rule, message, help) = if class.sort == Sort::Record {
            (
                "SP-CNC",
                format!("{subject} must equal a record of the class `{}`", class.name),
                "add those records",
            )
        } else {
            (
                "CNC",
                format!("{subject} must have the class `{}`", class.name),
                "add the class where it is missing",
            )
        };
        let help = format!("{help}; `gul run --conform` does that for what a program adds");
        self.report(
            BrokenRule { rule, message, span: Some(span), help },
            "node",
            nodes.iter(),
            formatter,
        );
    }

    /// What shows a node together with the edge that is the `cause`, if one is.
    fn formatter(&self, cause: Cause) -> impl Fn(NodeId) -> String + use<'a> {
        let (graph, extension) = (self.graph, self.extension);
        move |node| {
            let field = if let Cause::Field(field) = cause { Some(field) } else { None };
            let edge = field.and_then(|field| {
                let (label, owners) = (
                    extension.label(field)?,
                    &extension.members[extension.schema.fields[field].owner],
                );
                Some((
                    *graph.sources(node, label).iter().find(|&&source| owners.contains(source))?,
                    label,
                ))
            });
            edge.map_or_else(
                || describe_node(graph, node),
                |(source, label)| describe_edge(graph, source, label, node),
            )
        }
    }

    /// The edges of a node that is in no type are left to CV-N.
    fn edges(&mut self, label: Label) {
        let (graph, name) = (self.graph, self.graph.label_name(label));
        let mut sources = self.extension.uncovered(label);
        sources.retain(|&source| self.typed.contains(source));
        if sources.is_empty() {
            return;
        }
        let fields: Vec<_> = self
            .extension
            .fields_for(label, None)
            .map(|field| &self.schema.fields[field])
            .collect();
        let broken = match fields.first() {
            Some(first) => BrokenRule {
                rule: "CV-E",
                message: format!(
                    "only a member of {} can have the attribute `{name}`",
                    one_of(fields.iter().map(|field| &*self.schema.types[field.owner].name))
                ),
                span: Some(first.span),
                help: "declare it for a class of these nodes too".to_owned(),
            },
            None => BrokenRule {
                rule: "CV-E",
                message: format!("the schema has no attribute `{name}`"),
                span: None,
                help: nearest(name, self.schema.fields.iter().map(|field| &*field.label))
                    .map_or("declare it for a class of these nodes".to_owned(), |other| {
                        format!("did you mean `{other}`?")
                    }),
            },
        };
        self.report(broken, "node", sources.into_iter(), |source| {
            describe_edge(graph, source, label, graph.targets(source, label)[0])
        });
    }

    fn links(&mut self, label: Label) {
        let (graph, extension) = (self.graph, self.extension);
        let mut attributes: Vec<_> = link_attributes(graph, label).into_iter().collect();
        attributes.sort_by_key(|&((name, sort), _)| (graph.label_name(name), sort));
        for ((name, sort), sources) in attributes {
            let show = |source| {
                let mut links = graph
                    .targets(source, label)
                    .iter()
                    .flat_map(|&target| graph.edges(source, label, target));
                let has_it =
                    |&(other, value): &(Label, NodeId)| other == name && graph.sort(value) == sort;
                links
                    .find(|link| graph.attributes(link.attributes).iter().any(has_it))
                    .map(|link| describe_link(graph, link))
                    .unwrap_or_default()
            };
            for field in
                extension.fields_for(label, Some(name)).map(|field| &self.schema.fields[field])
            {
                let expected = self.schema.types[field.target].sort;
                let message = format!(
                    "each value of {} must be {}, and not {}",
                    self.schema.path(field),
                    a(expected),
                    a(sort)
                );
                let help = "change the sort in the schema, or convert the values".to_owned();
                let culprits = sources.iter().filter(|&source| {
                    expected != sort && extension.members[field.owner].contains(source)
                });
                self.report(
                    BrokenRule { rule: "ER-SRT", message, span: Some(field.span), help },
                    "node",
                    culprits,
                    show,
                );
            }
            let (may_have_edge, may_have_it) =
                (extension.allowed(label, None), extension.allowed(label, Some(name)));
            let broken = BrokenRule {
                rule: "CV-E",
                message: format!(
                    "the links `{}` from these cannot have the attribute `{}`",
                    graph.label_name(label),
                    graph.label_name(name)
                ),
                span: extension
                    .fields_for(label, None)
                    .next()
                    .map(|field| self.schema.fields[field].span),
                help: format!(
                    "allow it: `with {{ {}: {sort} }}`",
                    quote_name(graph.label_name(name))
                ),
            };
            let culprits = sources
                .iter()
                .filter(|&source| may_have_edge.contains(source) && !may_have_it.contains(source));
            self.report(broken, "node", culprits, show);
        }
    }

    fn constraint(
        &mut self,
        id: FieldId,
        constraint: Constraint,
        span: Span,
        values: &mut RecordValues,
    ) {
        let (graph, extension, field) = (self.graph, self.extension, &self.schema.fields[id]);
        let (path, owner) =
            (self.schema.path(field), if field.on.is_some() { "link" } else { "node" });
        let message = match constraint {
            Constraint::Functional => format!("no {owner} can have more than one {path}"),
            Constraint::Total => format!("no {owner} can be without {path}"),
            Constraint::Injective => format!("no {owner} can have the same {path} as another"),
            Constraint::Surjective => format!(
                "each member of `{}` must be a target of {path}",
                self.schema.types[field.target].name
            ),
        };
        let broken = BrokenRule {
            rule: constraint.name(),
            message,
            span: Some(span),
            help: "mend the data, or drop the constraint".to_owned(),
        };
        self.report(broken, owner, extension.breaches(id, constraint, values), |breach| {
            match (breach, extension.label(id)) {
                (Breach::Sharing { owner, target }, Some(label)) => {
                    describe_edge(graph, owner, label, target)
                }
                (Breach::Node(node) | Breach::Sharing { owner: node, .. }, _) => {
                    describe_node(graph, node)
                }
                (Breach::Link(link), _) => describe_link(graph, link),
            }
        });
    }

    /// A value or a record that is in no type has been reported with the edge that leads to it.
    fn nodes(&mut self) {
        let graph = self.graph;
        if graph.nodes().is_subset(&self.typed) {
            return;
        }
        let untyped = graph.nodes().iter().filter(|&node| !self.typed.contains(node));
        let untyped: Vec<NodeId> = untyped
            .filter(|&node| graph.has_class(node) || graph.sort(node) == Sort::Object)
            .collect();
        let help = "this follows from the errors before".to_owned();
        let broken = BrokenRule {
            rule: "CV-N",
            message: "the schema has no place for these".to_owned(),
            span: None,
            help,
        };
        self.report(broken, "node", untyped.into_iter(), |node| describe_node(graph, node));
    }
}

pub(crate) fn describe_edge(graph: &Graph, source: NodeId, label: Label, target: NodeId) -> String {
    format!(
        "{}-[:{}]->{}",
        describe_node(graph, source),
        quote_name(graph.label_name(label)),
        describe_node(graph, target)
    )
}

pub(crate) fn describe_link(graph: &Graph, link: gul_graph::Edge) -> String {
    format!(
        "{}-{}->{}",
        describe_node(graph, link.source),
        show_edge(graph, link),
        describe_node(graph, link.target)
    )
}
