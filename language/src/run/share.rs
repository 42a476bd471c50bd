//! Steps 2 and 3 of `merge` (Definition 2.2 of the GOLD paper).
//!
//! The embeddings that were not there yet have each asked for a row of new nodes, as for `add`.
//! Rows that agree on the core are joined into a group. Each group's new part then gets a signature
//! that is equal for isomorphic parts, and one row is kept for each signature.

use std::hash::BuildHasher;

use gul_model::eval::RecordValues;
use gul_model::isomorphism::{Canoniser, Structure, Vertex};
use gul_model::store::{Interner, repeated_digests, sorted};
use gul_model::{Budget, Graph, Label, NodeId, Sort, Stop};
use hashbrown::DefaultHashBuilder;

use super::bins::{Bin, Gathered, Link};
use crate::problem::{Failure, Problem};
use crate::update::{EffectKind, Fixed, Merge, Owner, Update};

/// An edge between a new node and an old one, or the original of a new record.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    effect: u32,
    old: NodeId,
}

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
    let groups = Groups::of(parts, &per_row, merge.core.is_some(), graph);
    let mut signer = Signer::new(update, merge);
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
        let (mut cores, mut count) = (Interner::default(), 0);
        let mut bins: Vec<(usize, Bin, usize)> = Vec::new();
        let mut group_of = Vec::new();
        for part in parts.iter_mut().filter(|part| part.rows > 0) {
            bins.extend(
                per_row.iter().map(|&effect| {
                    (effect, std::mem::take(&mut part.bins[effect]), group_of.len())
                }),
            );
            let width = part.cores.len() / part.rows;
            for row in 0..std::mem::take(&mut part.rows) {
                let group = if has_core {
                    cores.intern(&part.cores[row * width..][..width])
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

/// How a fact is tied to its new node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    To(Label),
    From(Label),
    Is,
}

struct Signer<'u> {
    update: &'u Update,
    /// By effect, its new node and the number of its tie.
    slots: Vec<(u32, u32)>,
    /// The fixed edges to values that an effect could also make: new node, tie and value.
    fixed: Vec<(u32, u32, NodeId)>,
    /// By new node, a number for all that the pattern says of it in every row.
    kinds: Vec<u64>,
    /// Whether an isomorphism can only take each new node to itself, as it nearly always must.
    is_rigid: bool,
    records: RecordValues,
    /// Of the group at hand: new node, tie, old node; ascending.
    facts: Vec<(u32, u32, NodeId)>,
    words: Vec<u64>,
    colours: Interner<u64>,
    structure: Structure,
    canoniser: Canoniser,
}

impl<'u> Signer<'u> {
    fn new(update: &'u Update, merge: &Merge) -> Self {
        let ties: Vec<Option<(usize, Tie)>> = update.effects[..merge.additions]
            .iter()
            .map(|effect| match effect.kind {
                EffectKind::AddEdges { source: Owner::New(new), label, .. } => {
                    Some((new, Tie::To(label)))
                }
                EffectKind::Attach { label, new, .. } => Some((new, Tie::From(label))),
                EffectKind::Copy { new, .. } => Some((new, Tie::Is)),
                _ => None,
            })
            .collect();
        let number_of = |tie| {
            ties.iter()
                .position(|other| other.is_some_and(|other| other.1 == tie))
                .map(|number| number as u32)
        };
        let slots = ties
            .iter()
            .map(|tie| {
                tie.and_then(|(new, tie)| Some((new as u32, number_of(tie)?))).unwrap_or_default()
            })
            .collect();

        let mut fixed = Vec::new();
        let mut traits: Vec<Vec<(u32, u32, u32)>> =
            update.new_nodes.iter().map(|&sort| vec![(0, sort as u32, 0)]).collect();
        for &(node, class) in &update.fixed_classes {
            if let Fixed::New(new) = node {
                traits[new].push((1, class.0, 0));
            }
        }
        for edge in &update.fixed_edges {
            match (edge.target, number_of(Tie::To(edge.label))) {
                (Fixed::Value(value), Some(tie)) => fixed.push((edge.source as u32, tie, value)),
                (Fixed::Value(value), None) => traits[edge.source].push((2, edge.label.0, value.0)),
                (Fixed::New(target), _) => {
                    traits[edge.source].push((3, edge.label.0, 0));
                    traits[target].push((4, edge.label.0, 0));
                }
            }
        }
        let mut distinct = Interner::default();
        traits.iter_mut().for_each(sorted::normalise);
        let kinds: Vec<u64> = traits.iter().map(|traits| distinct.intern(traits).into()).collect();
        let has_links =
            update.effects.iter().any(|effect| matches!(effect.kind, EffectKind::AddLink { .. }));
        let is_rigid = distinct.len() == kinds.len() && !has_links;
        let (records, facts, words, colours, structure, canoniser) = Default::default();
        Signer {
            update,
            slots,
            fixed,
            kinds,
            is_rigid,
            records,
            facts,
            words,
            colours,
            structure,
            canoniser,
        }
    }

    fn signature(
        &mut self,
        graph: &Graph,
        facts: &[Fact],
        links: &[(Link, usize)],
        budget: &Budget,
    ) -> Result<&[u64], Failure> {
        budget.check()?;
        self.facts.clone_from(&self.fixed);
        for &Fact { effect, old } in facts {
            let ((new, tie), kind) =
                (self.slots[effect as usize], &self.update.effects[effect as usize].kind);
            let is_copied = graph.is_record(old) && !matches!(kind, EffectKind::Attach { .. });
            self.facts.push((
                new,
                tie,
                if is_copied { self.records.representative(graph, old) } else { old },
            ));
        }
        sorted::normalise(&mut self.facts);
        self.check_records()?;
        if !self.is_rigid {
            return Ok(self.canonical_form(links, budget)?);
        }
        self.words.clear();
        self.words.extend(self.facts.iter().map(|&(new, tie, old)| {
            u64::from(new * self.slots.len() as u32 + tie) << 32 | u64::from(old.0)
        }));
        Ok(&self.words)
    }

    /// One new record serves the whole group, so the group must agree on its place and its original.
    fn check_records(&self) -> Result<(), Problem> {
        for pair in
            self.facts.windows(2).filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        {
            let effect = &self.update.effects[pair[0].1 as usize];
            let message = match effect.kind {
                EffectKind::Attach { .. }
                    if self.update.new_nodes[pair[0].0 as usize] == Sort::Record =>
                {
                    "one new record would have several incoming edges (I-NS)"
                }
                EffectKind::Copy { .. } => {
                    "one new record would be a copy of several that differ (A-NMC)"
                }
                _ => continue,
            };
            return Err(Problem::new(effect.span, message).help(
                "name that variable after `per` too, so that each gets a record of its own",
            ));
        }
        Ok(())
    }

    /// New nodes and links are the vertices, coloured by all that ties them to the old graph.
    fn canonical_form(&mut self, links: &[(Link, usize)], budget: &Budget) -> Result<&[u64], Stop> {
        const LINK: u64 = u64::MAX;
        self.structure.clear();
        let mut vertices: Vec<Vertex> = Vec::with_capacity(self.kinds.len());
        for (new, &kind) in self.kinds.iter().enumerate() {
            self.words.clear();
            self.words.push(kind);
            self.words.extend(
                self.facts
                    .iter()
                    .filter(|fact| fact.0 == new as u32)
                    .map(|&(_, tie, old)| u64::from(tie) << 32 | u64::from(old.0)),
            );
            vertices.push(self.structure.add_vertex(self.colours.intern(&self.words).into()));
        }
        let mut add_link =
            |structure: &mut Structure, label: Label, ends: [Owner; 2], link: Link| {
                let [source, target] = link.ends.map(|end| end.map_or(LINK, |node| node.0.into()));
                let vertex = structure.add_vertex(
                    self.colours
                        .intern(&[LINK, label.0.into(), link.attributes.0.into(), source, target])
                        .into(),
                );
                for (end, colour) in ends.into_iter().zip([LINK, LINK - 1]) {
                    if let Owner::New(new) = end {
                        structure.add_edge(vertex, vertices[new], colour);
                    }
                }
            };
        for edge in &self.update.fixed_edges {
            match (edge.target, edge.link) {
                (Fixed::New(target), None) => self.structure.add_edge(
                    vertices[edge.source],
                    vertices[target],
                    edge.label.0.into(),
                ),
                (Fixed::New(target), Some(attributes)) => add_link(
                    &mut self.structure,
                    edge.label,
                    [edge.source, target].map(Owner::New),
                    Link { attributes, ..Link::default() },
                ),
                (Fixed::Value(_), _) => {}
            }
        }
        for &(link, effect) in links {
            if let EffectKind::AddLink { source, label, target, .. } =
                self.update.effects[effect].kind
            {
                add_link(&mut self.structure, label, [source, target], link);
            }
        }
        self.canoniser.canonical_form(&self.structure, budget)
    }
}
