//! Classes, labels and values that the graph does not have.

use gul_diagnostic::{Problem, nearest};
use gul_language::ast::{Name, Node, Pattern};
use gul_language::{quote_name, quote_value};
use gul_value::Sorts;

use super::Linter;

const MOST_LISTED: usize = 8;

impl<'p> Linter<'p> {
    pub(super) fn read_names(&mut self, pattern: &Pattern) {
        for class in pattern.nodes.iter().flat_map(|node| &node.classes) {
            self.read_class(class);
        }
        for edge in &pattern.edges {
            let attributes = edge.attributes().unwrap_or_default().iter().map(|(name, _)| name);
            for label in edge.route.labels().into_iter().chain(attributes) {
                self.read_label(label);
            }
        }
    }

    pub(super) fn read_class(&mut self, name: &Name) {
        let graph = self.graph;
        let class = graph.find_class(&name.text);
        let is_used = class.is_some_and(|class| !graph.members(class).is_empty());
        if !is_used && !self.writes.classes.contains(&*name.text) {
            let known = graph.classes().map(|class| graph.class_name(class));
            self.unknown("class", name, known.chain(self.writes.classes.iter().copied()).collect());
        }
    }

    pub(super) fn read_label(&mut self, name: &Name) {
        let graph = self.graph;
        let is_used = graph.find_label(&name.text).is_some_and(|label| {
            graph.edge_count(label) > 0 || graph.attribute_sorts(label) != Sorts::NONE
        });
        if !is_used && !self.writes.labels.contains(&*name.text) {
            let known = graph.labels().chain(graph.attribute_names());
            let known = known.map(|label| graph.label_name(label));
            self.unknown("label", name, known.chain(self.writes.labels.iter().copied()).collect());
        }
    }

    fn unknown(&mut self, what: &str, name: &Name, mut known: Vec<&str>) {
        let message = format!("the graph has no {what} `{}`", name.text);
        if self.warnings.iter().any(|other| other.message == message) {
            return;
        }
        known.sort_unstable();
        known.dedup();
        // `x.col-1` is read as a subtraction, so the name that was meant goes on in the text.
        let rest = &self.text[name.span.start..];
        let spelt_out = known
            .iter()
            .copied()
            .rfind(|other| other.len() > name.text.len() && rest.starts_with(other));
        let help = match spelt_out.or_else(|| nearest(&name.text, known.iter().copied())) {
            Some(other) if quote_name(other) == other => format!("did you mean `{other}`?"),
            Some(other) => {
                format!("did you mean {}? Such a name needs its back quotes", quote_name(other))
            }
            None if known.is_empty() => format!("the graph has no {what} at all"),
            None => format!("it has {}", listed(&known)),
        };
        self.warnings.push(Problem::new(name.span, message).help(help));
    }

    /// A literal node is a value to find, though it looks like a way to name a constant.
    pub(super) fn literal_node(&mut self, node: &'p Node, is_lone: bool) {
        let Some(literal) = node.literal.as_deref() else { return };
        let [value] = self.constants(literal)[..] else { return };
        let is_there =
            self.graph.find_value(value).is_some_and(|id| self.graph.nodes().contains(id));
        // Without a name, at the end of an edge, it is plainly a lookup that may find nothing.
        if is_there || node.name.is_none() && !is_lone || self.writes.may_add(value, self.rule) {
            return;
        }
        let (value, written) = (quote_value(value), self.source(literal));
        let message = format!("this never matches: the graph has no value {value}");
        self.warnings.push(Problem::new(node.span, message).help(format!(
            "a match finds only values that are there; write a new one where it is used, \
             as in `set x.label := {written}` or `add (x {{label: {written}}})`"
        )));
    }
}

fn listed(names: &[&str]) -> String {
    let mut listed: Vec<_> =
        names.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_LISTED {
        listed.push(format!("and {} more", names.len() - MOST_LISTED));
    }
    listed.join(", ")
}
