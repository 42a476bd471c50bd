//! Steps 2 and 3 of `merge` (Definition 2.2 of the GOLD paper).
//!
//! The embeddings that were not there yet have each asked for a row of new nodes, as for `add`.
//! Rows that agree on the core are joined into a group. Each group's new part then gets a signature
//! that is equal for isomorphic parts, and one row is kept for each signature.

use std::hash::BuildHasher;

use gul_graph::store::{Interner, repeated_digests};
use gul_graph::{Budget, Graph};
use gul_plan::{EffectKind, Merge, Update};
use gul_value::{NodeId, take};
use hashbrown::DefaultHashBuilder;

use super::bins::{Bin, Gathered, Link};
use super::repeats::Seen;
use super::signature::{Fact, Signer};
use crate::error::Failure;

/// Replaces the rows of `parts` with one for each distinct new part.
pub(super) fn merge_rows(
    graph: &mut Graph,
    update: &Update,
    merge: &Merge,
    parts: &mut Vec<Gathered>,
    budget: &Budget,
) -> Result<(), Failure> {
    let per_row: Vec<usize> =
        (0..merge.additions).filter(|&effect| update.effects[effect].kind.is_per_row()).collect();
    if update.new_nodes.is_empty() && per_row.is_empty() {
        return Ok(());
    }
    let mut signer = Signer::new(update, merge, graph);
    if merge.core.is_none()
        && signer.goes_by_effects()
        && let Some(shared) = distinct_rows(update, &per_row, parts)
    {
        parts.push(shared);
        return Ok(());
    }
    let groups = Groups::of(parts, &per_row, merge.core.is_some(), graph);
    let mut shared = Gathered::new(update.effects.len());
    // Most parts are like no other, and a hash shows that without keeping their signatures.
    let hasher = DefaultHashBuilder::default();
    let digests = groups
        .iter()
        .map(|(facts, links)| Ok(hasher.hash_one(signer.signature(graph, facts, links, budget)?)));
    let mut suspects =
        repeated_digests(&digests.collect::<Result<Vec<u64>, Failure>>()?).into_iter().peekable();
    let mut signatures = Interner::default();
    for (group, (facts, links)) in groups.iter().enumerate() {
        let known = signatures.len() as u32;
        if suspects.next_if_eq(&group).is_none()
            || signatures.intern(signer.signature(graph, facts, links, budget)?) == known
        {
            keep(graph, update, facts, links, &mut shared);
        }
    }
    parts.push(shared);
    Ok(())
}

/// Takes the rows out of `parts` and returns the first of each kind, if every row has just one old
/// node for each of the `per_row` effects. Then those nodes are its signature.
fn distinct_rows(update: &Update, per_row: &[usize], parts: &mut [Gathered]) -> Option<Gathered> {
    let is_attach =
        |effect: usize| matches!(update.effects[effect].kind, EffectKind::Attach { .. });
    let mut tables = Vec::new();
    for part in parts.iter() {
        let columns = per_row.iter().map(|&effect| {
            let bin = &part.bins[effect];
            let edges = if is_attach(effect) { &bin.backward } else { &bin.forward };
            edges.as_column().filter(|column| column.len() == part.rows && bin.copies.is_empty())
        });
        tables.push((part.rows, columns.collect::<Option<Vec<_>>>()?));
    }
    let (mut shared, mut seen) = (Gathered::new(update.effects.len()), Seen::default());
    for (rows, columns) in tables {
        let fresh = seen.fresh_rows(&columns, rows);
        let ids: Vec<NodeId> = (shared.rows as u32..).take(fresh.len()).map(NodeId).collect();
        for (&effect, column) in per_row.iter().zip(columns) {
            let bin = &mut shared.bins[effect];
            let edges = if is_attach(effect) { &mut bin.backward } else { &mut bin.forward };
            edges.push_columns(&ids, &take(column, &fresh));
        }
        shared.rows += fresh.len();
    }
    for part in parts {
        part.rows = 0;
        per_row.iter().for_each(|&effect| part.bins[effect] = Bin::default());
    }
    Some(shared)
}

fn keep(
    graph: &Graph,
    update: &Update,
    facts: &[Fact],
    links: &[(Link, usize)],
    shared: &mut Gathered,
) {
    let row = NodeId(shared.rows as u32);
    for &Fact { effect, old } in facts {
        let bin = &mut shared.bins[effect as usize];
        match update.effects[effect as usize].kind {
            EffectKind::Attach { .. } => bin.backward.push(row, old),
            _ if graph.is_record(old) => bin.copies.push((row, old)),
            _ => bin.forward.push(row, old),
        }
    }
    links
        .iter()
        .for_each(|&(link, effect)| shared.bins[effect].links.push(Link { row: row.0, ..link }));
    shared.rows += 1;
}

struct Groups {
    /// Group by group, perhaps with repeats.
    facts: Vec<Fact>,
    /// Where each group's facts start, and where the last one's end.
    starts: Vec<u32>,
    /// Each with its effect, ascending by group, which is in `row`.
    links: Vec<(Link, usize)>,
}

impl Groups {
    /// The facts and the links of each group.
    fn iter(&self) -> impl Iterator<Item = (&[Fact], &[(Link, usize)])> {
        self.starts.windows(2).zip(0..).scan(&self.links[..], |links, (range, group)| {
            let own = links
                .split_off(..links.iter().take_while(|(link, _)| link.row == group).count())?;
            Some((&self.facts[range[0] as usize..range[1] as usize], own))
        })
    }

    /// Takes the bins of the `per_row` effects out of `parts`.
    fn of(parts: &mut [Gathered], per_row: &[usize], has_core: bool, graph: &mut Graph) -> Groups {
        let (mut keys, mut count) = (Interner::default(), 0);
        let mut bins: Vec<(usize, Bin, usize)> = Vec::new();
        let mut group_of = Vec::new();
        for part in parts.iter_mut().filter(|part| part.rows > 0) {
            bins.extend(
                per_row.iter().map(|&effect| {
                    (effect, std::mem::take(&mut part.bins[effect]), group_of.len())
                }),
            );
            let width = part.merge_keys.len() / part.rows;
            for row in 0..std::mem::take(&mut part.rows) {
                let group = if has_core {
                    keys.intern(&part.merge_keys[row * width..][..width])
                } else {
                    count
                };
                count = count.max(group + 1);
                group_of.push(group);
            }
        }
        let for_each_fact = |visit: &mut dyn FnMut(usize, Fact)| {
            for (effect, bin, first_row) in &bins {
                let pairs = bin
                    .forward
                    .pairs()
                    .chain(bin.backward.pairs())
                    .chain(bin.copies.iter().copied());
                pairs.for_each(|(row, old)| {
                    visit(
                        group_of[first_row + row.index()] as usize,
                        Fact { effect: *effect as u32, old },
                    )
                });
            }
        };
        // A counting sort, after which each group's cursor has become the start of the next.
        let mut starts = vec![0u32; count as usize + 2];
        for_each_fact(&mut |group, _| starts[group + 2] += 1);
        (2..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let mut facts = vec![Fact::default(); starts[starts.len() - 1] as usize];
        for_each_fact(&mut |group, fact| {
            facts[starts[group + 1] as usize] = fact;
            starts[group + 1] += 1;
        });
        starts.pop();

        let links = bins.iter().flat_map(|(effect, bin, first_row)| {
            bin.links.iter().map(move |link| (link, *effect, first_row))
        });
        let links = links
            .map(|(link, effect, first_row)| {
                (Link { row: group_of[first_row + link.row as usize], ..*link }, effect)
            })
            .collect();
        Groups { facts, starts, links: unite_links(graph, links) }
    }
}

/// One link for each group, written edge and pair of ends, with the union of the attributes.
fn unite_links(graph: &mut Graph, mut links: Vec<(Link, usize)>) -> Vec<(Link, usize)> {
    let place = |(link, effect): &(Link, usize)| (link.row, *effect, link.ends);
    links.sort_unstable_by_key(place);
    let united = links.chunk_by(|a, b| place(a) == place(b)).map(|same| match same {
        [only] => *only,
        _ => {
            let mut pairs = same
                .iter()
                .flat_map(|(link, _)| graph.attributes(link.attributes))
                .copied()
                .collect();
            (Link { attributes: graph.intern_attributes(&mut pairs), ..same[0].0 }, same[0].1)
        }
    });
    united.collect()
}
