//! A picture of a schema.

use gul_schema::{Field, Naming, Schema, Type};

use crate::Look;
use crate::picture::{Block, Diagram, Heads, Node, Picture, Shape};
use crate::text::{Fate, Line, MOST_COLUMNS, at_most, number, wrapped};

/// With more arrows than this, each attribute is a line in its owner's shape, and only `isa` is drawn.
const MOST_ARROWS: usize = 80;
const MOST_TYPES: usize = 150;
const MOST_LINES: usize = 40;

/// A shape for each class, an arrow for each attribute, and a hollow one for each `isa`.
pub fn schema(schema: &Schema, look: Look) -> Picture {
    let (types, fields) = (schema.types(), schema.fields());
    let is_value = |kind: &Type| kind.naming == Naming::InPlace && kind.sort.is_basic();
    let is_arrow =
        |field: &Field| field.on.is_none() && (look.unfolded || !is_value(&types[field.target]));
    let has_arrows = fields.iter().filter(|field| is_arrow(field)).count() <= MOST_ARROWS;
    let is_drawn = |kind: &Type| {
        kind.naming != Naming::InPlace
            || kind
                .incoming
                .iter()
                .any(|&field| is_arrow(&fields[field]) && (has_arrows || !is_value(kind)))
    };

    let (mut diagram, mut places) = (Diagram::default(), vec![None; types.len()]);
    for (id, kind) in types.iter().enumerate().filter(|(_, kind)| is_drawn(kind)).take(MOST_TYPES) {
        let title = match kind.naming {
            Naming::Class => Line::new(&kind.name, Fate::Kept),
            Naming::InPlace if has_arrows => Line::default(),
            _ => Line::new(&kind.name, Fate::Aside),
        };
        let folded = kind
            .fields
            .iter()
            .map(|&field| &fields[field])
            .filter(|field| !has_arrows || !is_arrow(field));
        let lines = folded
            .map(|field| line_of(schema, field, true))
            .chain(kind.sort.is_basic().then(|| Line::new(kind.sort.name(), Fate::Kept)));
        let lines = at_most(MOST_LINES, lines.collect());
        places[id] = Some(diagram.add(Node {
            shape: Shape::of(kind.sort),
            title: title.cut(MOST_COLUMNS),
            lines,
            tint: kind.is_class().then_some(id),
            ..Node::default()
        }));
    }
    for (id, kind) in types.iter().enumerate() {
        for (lower, upper) in kind.supers.iter().filter_map(|upper| places[id].zip(places[upper.0]))
        {
            diagram.join(lower, upper, Vec::new(), Fate::Kept).heads = Heads::Hollow;
        }
    }
    for field in fields.iter().filter(|field| has_arrows && is_arrow(field)) {
        let link_lines =
            field.link_fields.iter().map(|&inner| line_of(schema, &fields[inner], true));
        if let Some((source, target)) = places[field.owner].zip(places[field.target]) {
            diagram.join(
                source,
                target,
                [line_of(schema, field, false)].into_iter().chain(link_lines).collect(),
                Fate::Kept,
            );
        }
    }
    diagram.bundle_edges(MOST_LINES);

    let left_out = types.iter().filter(|kind| is_drawn(kind)).count() - diagram.nodes.len();
    let captions = [
        types.is_empty().then(|| "the empty schema".to_owned()),
        fields
            .iter()
            .any(|field| !field.constraints.is_empty())
            .then(|| "f functional, t total, i injective, s surjective".to_owned()),
        (left_out > 0).then(|| format!("{} more classes are not shown", number(left_out))),
    ];
    Picture(vec![
        Block::Diagram(diagram),
        Block::Text(
            captions.iter().flatten().flat_map(|caption| wrapped(caption, Fate::Aside)).collect(),
        ),
    ])
}

fn line_of(schema: &Schema, field: &Field, with_target: bool) -> Line {
    let (target, start) =
        (&schema.types()[field.target], if field.on.is_some() { "with " } else { "" });
    let target = if target.naming == Naming::InPlace && target.sort.is_basic() {
        target.sort.name()
    } else {
        &target.name
    };
    let text =
        if with_target { format!("{start}{}: {target}", field.label) } else { field.label.clone() };
    let mut line = Line::new(&text, Fate::Kept).cut(MOST_COLUMNS);
    let letters: Vec<&str> =
        field.constraints.iter().map(|(constraint, _)| &constraint.name()[..1]).collect();
    line.push(
        &if letters.is_empty() { String::new() } else { format!(" [{}]", letters.join(",")) },
        Fate::Aside,
    );
    line
}
