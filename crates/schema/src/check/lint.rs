//! Names that the schema lacks where that does no harm, as in `return p.nmae`.

use gul_diagnostic::nearest;
use gul_language::ast::{ExprKind, Method, Name, Rule};

use crate::Schema;

/// Each such name of `rule`, with a message and perhaps the name that was meant.
pub(super) fn unknown_names<'a>(
    schema: &'a Schema,
    rule: &'a Rule,
    method: Option<&Method>,
) -> Vec<(&'a Name, String, Option<&'a str>)> {
    let (contents, mut names) = (rule.contents(), Vec::new());
    for pattern in &contents.patterns {
        names.extend(pattern.nodes.iter().flat_map(|node| &node.classes).map(|name| (name, true)));
        for edge in &pattern.edges {
            let attributes = edge.attributes().unwrap_or_default().iter().map(|entry| &entry.0);
            names.extend(
                edge.route.labels().into_iter().chain(attributes).map(|name| (name, false)),
            );
        }
    }
    names.extend(contents.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::HasClass(_, name) => Some((name, true)),
        ExprKind::Attribute(_, name) => Some((name, false)),
        _ => None,
    }));
    names.retain(|(name, _)| {
        method.is_none_or(|method| method.locals.iter().all(|local| local.text != name.text))
    });
    names.sort_by_key(|entry| entry.0.span);
    let classes: Vec<&str> = schema.classes().map(|(_, class)| &*class.name).collect();
    let labels: Vec<&str> = schema.fields.iter().map(|field| &*field.label).collect();
    let unknown = names.into_iter().filter_map(|(name, is_class)| {
        let (known, noun) = if is_class { (&classes, "class") } else { (&labels, "attribute") };
        let message = format!("the schema has no {noun} `{}`", name.text);
        (!known.contains(&&*name.text))
            .then(|| (name, message, nearest(&name.text, known.iter().copied())))
    });
    unknown.collect()
}
