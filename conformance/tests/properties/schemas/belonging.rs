//! Whether a graph belongs to a schema, straight from Definitions 2.10, 2.17 and 2.18 of the thesis.

use std::collections::BTreeSet;

use gul_conformance::{Edge, Id, Plain, Verdict, ensure};
use gul_schema::Constraint;
use gul_value::Value;

use super::design::{Design, Field};

/// The least relation that keeps to ER-CLN, ER-ATT and ER-ISA.
pub(super) fn extension(design: &Design, graph: &Plain) -> BTreeSet<(usize, Id)> {
    let (mut relation, mut pending) = (BTreeSet::new(), Vec::new());
    for m in design.ids(|it| it.is_class) {
        let named = graph.nodes.iter().filter(|(_, node)| node.classes.contains(design.0[m].name));
        pending.extend(named.map(|(&n, _)| (m, n)));
    }
    while let Some((m, n)) = pending.pop() {
        if relation.insert((m, n)) {
            pending.extend(design.0[m].supers.iter().map(|&upper| (upper, n)));
            for field in &design.0[m].fields {
                pending.extend(edges(graph, n, field).map(|edge| (field.target, edge.target)));
            }
        }
    }
    relation
}

pub(super) fn edges<'g>(
    graph: &'g Plain,
    source: Id,
    field: &Field,
) -> impl Iterator<Item = &'g Edge> + use<'g> {
    let label = field.label;
    graph.edges.iter().filter(move |edge| edge.source == source && edge.label == label)
}

/// Fails with the name of a rule that the graph breaks.
pub(super) fn belongs(design: &Design, graph: &Plain) -> Verdict {
    let xi = extension(design, graph);
    let types_of = |n: Id| xi.iter().filter(move |it| it.1 == n).map(|it| &design.0[it.0]);
    let members = |m: usize| xi.iter().filter(move |it| it.0 == m).map(|it| it.1);
    for (&n, node) in &graph.nodes {
        ensure!(types_of(n).all(|m| m.sort == graph.sort(n)), "ER-SRT at n{n}");
        ensure!(types_of(n).next().is_some(), "CV-N at n{n}");
        let is_covered = |class: &String| types_of(n).any(|m| m.is_class && m.name == class);
        ensure!(node.classes.iter().all(is_covered), "CV-C at n{n}");
    }
    for edge in &graph.edges {
        let fields = types_of(edge.source).flat_map(|m| &m.fields);
        let fields: Vec<&Field> = fields.filter(|field| field.label == edge.label).collect();
        ensure!(fields.iter().any(|it| xi.contains(&(it.target, edge.target))), "CV-E at {edge:?}");
        for (name, value) in &edge.attributes {
            let mut listed = fields.iter().flat_map(|it| &it.with).filter(|it| it.label == name);
            ensure!(listed.clone().next().is_some(), "CV-E at {edge:?}");
            ensure!(
                listed.all(|it| design.0[it.target].sort == value.sort()),
                "ER-SRT at {edge:?}"
            );
        }
    }
    let contents = graph.contents();
    for &(m, n) in xi.iter().filter(|it| design.0[it.0].is_class) {
        let mut equals = graph.nodes.iter().filter(|(other, _)| contents[other] == contents[&n]);
        ensure!(equals.any(|it| it.1.classes.contains(design.0[m].name)), "SP-CNC at n{n}");
    }
    for (m, field) in (0..).zip(&design.0).flat_map(|(m, it)| it.fields.iter().map(move |f| (m, f)))
    {
        let under: Vec<&Edge> = members(m).flat_map(|n| edges(graph, n, field)).collect();
        let pairs = under.iter().map(|edge| (&contents[&edge.source], &contents[&edge.target]));
        let [from, to] = [m, field.target].map(|m| members(m).map(|n| &contents[&n]).collect());
        satisfies(field, pairs.collect(), from, to)?;
        // Each link is an owner of its own, and its values are in no class.
        for attribute in &field.with {
            let pairs = under.iter().enumerate().flat_map(|(link, edge)| {
                let own = edge.attributes.iter().filter(|pair| pair.0 == attribute.label);
                own.map(move |pair| (link, &pair.1))
            });
            let pairs: BTreeSet<(usize, &Value<'_>)> = pairs.collect();
            satisfies(attribute, pairs, (0..under.len()).collect(), Vec::new())?;
        }
    }
    Ok(())
}

fn satisfies<A: Ord, B: Ord>(
    field: &Field,
    pairs: BTreeSet<(A, B)>,
    from: Vec<A>,
    to: Vec<B>,
) -> Verdict {
    let (left, right): (BTreeSet<&A>, BTreeSet<&B>) = pairs.iter().map(|(a, b)| (a, b)).unzip();
    for constraint in &field.constraints {
        let holds = match constraint {
            Constraint::Functional => left.len() == pairs.len(),
            Constraint::Total => from.iter().all(|a| left.contains(a)),
            Constraint::Injective => right.len() == pairs.len(),
            Constraint::Surjective => to.iter().all(|b| right.contains(b)),
        };
        ensure!(holds, "{} at `{}`", constraint.name(), field.label);
    }
    Ok(())
}
