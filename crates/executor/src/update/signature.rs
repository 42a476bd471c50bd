//! Numbers that are equal for two new parts of a `merge` exactly when those are isomorphic, with
//! the old nodes held fixed and records compared by value.

use gul_diagnostic::Problem;
use gul_graph::store::{Interner, sorted};
use gul_graph::{Attributes, Budget, Graph, RecordValues, Stop};
use gul_isomorphism::{Canoniser, Structure, Vertex};
use gul_plan::{EffectKind, Fixed, FixedEdge, Merge, Owner, Update};
use gul_value::{Label, NodeId, Sort};

use super::bins::{Link, fixed_attributes};
use crate::error::Failure;

/// An edge between a new node and an old one, or the original of a new record.
#[derive(Clone, Copy, Default)]
pub(super) struct Fact {
    pub(super) effect: u32,
    pub(super) old: NodeId,
}

/// How a new node is attached to an old one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Attachment {
    To(Label),
    From(Label),
    Is,
}

impl Attachment {
    fn with(self, old: NodeId) -> u64 {
        let (label, kind) = match self {
            Attachment::To(label) => (label.0, 0),
            Attachment::From(label) => (label.0, 1),
            Attachment::Is => (0, 2),
        };
        u64::from(label << 2 | kind) << 32 | u64::from(old.0)
    }
}

pub(super) struct Signer<'u> {
    update: &'u Update,
    /// By effect, its new node and its tie.
    slots: Vec<Option<(usize, Attachment)>>,
    /// The fixed edges to values.
    fixed: Vec<(usize, Attachment, NodeId)>,
    /// The edges to new records that hold no new object, innermost first. Such a record counts by
    /// its value, as a copy does.
    to_values: Vec<(&'u FixedEdge, usize)>,
    /// The other fixed edges between new nodes.
    between: Vec<(&'u FixedEdge, usize)>,
    /// For each of those, its attributes if it is a link.
    links_between: Vec<Option<Attributes>>,
    /// By new node, a number for its sort, its classes and the labels of `between` at it.
    kinds: Vec<u64>,
    /// Whether an isomorphism can only take each new node to itself, as it nearly always must.
    is_rigid: bool,
    records: RecordValues,
    /// Of the group at hand, ascending.
    facts: Vec<(usize, Attachment, NodeId)>,
    words: Vec<u64>,
    colours: Interner<u64>,
    structure: Structure,
    canoniser: Canoniser,
}

impl<'u> Signer<'u> {
    pub(super) fn new(update: &'u Update, merge: &Merge, graph: &mut Graph) -> Self {
        let slots = update.effects[..merge.additions].iter().map(|effect| match effect.kind {
            EffectKind::AddEdges { source: Owner::New(new), label, .. } => {
                Some((new, Attachment::To(label)))
            }
            EffectKind::Attach { label, new, .. } => Some((new, Attachment::From(label))),
            EffectKind::Copy { new, .. } => Some((new, Attachment::Is)),
            _ => None,
        });
        let (mut fixed, mut between, mut to_values) = (Vec::new(), Vec::new(), Vec::new());
        for edge in &update.fixed_edges {
            match edge.target {
                Fixed::Value(value) => {
                    fixed.push((edge.source, Attachment::To(edge.label), update.values[value].id))
                }
                Fixed::New(target) => between.push((edge, target)),
            }
        }
        let is_value = |between: &[(&FixedEdge, usize)], new: usize| {
            update.new_nodes[new] == Sort::Record
                && between.iter().all(|(edge, _)| edge.source != new)
        };
        while let Some(next) = between.iter().position(|&(_, target)| is_value(&between, target)) {
            let (edge, target) = between.remove(next);
            // An edge may be written twice.
            between.retain(|&(_, other)| other != target);
            to_values.push((edge, target));
        }

        let mut traits: Vec<Vec<(u32, u32)>> =
            update.new_nodes.iter().map(|&sort| vec![(0, sort as u32)]).collect();
        for &(node, class, _) in &update.fixed_classes {
            if let Fixed::New(new) = node {
                traits[new].push((1, class.0));
            }
        }
        for &(edge, target) in &between {
            traits[edge.source].push((2, edge.label.0));
            traits[target].push((3, edge.label.0));
        }
        // What counts as a value has no ties left, and is best kept apart from all else.
        to_values.iter().for_each(|&(_, record)| traits[record].push((4, record as u32)));
        traits.iter_mut().for_each(sorted::normalise);
        let mut distinct = Interner::default();
        let kinds: Vec<u64> = traits.iter().map(|traits| distinct.intern(traits).into()).collect();
        let has_links =
            update.effects.iter().any(|effect| matches!(effect.kind, EffectKind::AddLink { .. }));
        let is_rigid = distinct.len() == kinds.len() && !has_links;
        let (records, facts, words, colours, structure, canoniser) = Default::default();
        Signer {
            update,
            slots: slots.collect(),
            fixed,
            to_values,
            links_between: between
                .iter()
                .map(|(edge, _)| Some(fixed_attributes(edge.link.as_ref()?, graph)))
                .collect(),
            between,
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

    /// Whether two parts that have one old node for each effect, and no record among those, are
    /// isomorphic exactly if they agree in each.
    pub(super) fn goes_by_effects(&self) -> bool {
        let fixed = self.fixed.iter().map(|&(new, tie, _)| (new, tie));
        let to_values = self.to_values.iter().map(|it| (it.0.source, Attachment::To(it.0.label)));
        let mut ties: Vec<_> =
            self.slots.iter().flatten().copied().chain(fixed).chain(to_values).collect();
        let count = ties.len();
        sorted::normalise(&mut ties);
        self.is_rigid && ties.len() == count
    }

    pub(super) fn signature(
        &mut self,
        graph: &Graph,
        facts: &[Fact],
        links: &[(Link, usize)],
        budget: &Budget,
    ) -> Result<&[u64], Failure> {
        budget.check()?;
        self.facts.clone_from(&self.fixed);
        for &Fact { effect, old } in facts {
            let slot = self.slots[effect as usize];
            self.facts.extend(slot.map(|(new, tie)| {
                (
                    new,
                    tie,
                    if let Attachment::From(_) = tie {
                        old
                    } else {
                        self.records.representative(graph, old)
                    },
                )
            }));
        }
        sorted::normalise(&mut self.facts);
        self.check_records()?;
        self.fold_values();
        if !self.is_rigid {
            return Ok(self.canonical_form(links, budget)?);
        }
        self.words.clear();
        self.words
            .extend(self.facts.iter().flat_map(|&(new, tie, old)| [new as u64, tie.with(old)]));
        Ok(&self.words)
    }

    /// One new record serves the whole group, so the group must agree on its place and its original.
    fn check_records(&self) -> Result<(), Problem> {
        for pair in
            self.facts.windows(2).filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        {
            let (new, tie, _) = pair[0];
            let message = match tie {
                Attachment::From(_) if self.update.new_nodes[new] == Sort::Record => {
                    "one new record would have several incoming edges (I-NS)"
                }
                Attachment::Is => "one new record would be a copy of several that differ (A-NMC)",
                _ => continue,
            };
            let effect =
                self.slots.iter().position(|&slot| slot == Some((new, tie))).unwrap_or_default();
            let problem = Problem::new(self.update.effects[effect].span, message);
            return Err(problem.help(
                "name that variable after `per` too, so that each gets a record of its own",
            ));
        }
        Ok(())
    }

    /// Replaces the ties of each record that counts by its value with one tie of its holder.
    fn fold_values(&mut self) {
        for &(edge, record) in &self.to_values {
            let (mut content, mut original) = (Vec::new(), None);
            for (_, tie, old) in self.facts.extract_if(.., |fact| fact.0 == record) {
                match tie {
                    Attachment::To(label) => content.push((label, old)),
                    _ => original = Some(old),
                }
            }
            let value = original.unwrap_or_else(|| self.records.of_content(&mut content));
            self.facts.push((edge.source, Attachment::To(edge.label), value));
        }
        sorted::normalise(&mut self.facts);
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
                self.facts.iter().filter(|fact| fact.0 == new).map(|&(_, tie, old)| tie.with(old)),
            );
            vertices.push(self.structure.add_vertex(self.colours.intern(&self.words).into()));
        }
        let mut add_link =
            |structure: &mut Structure, label: Label, ends: [Owner; 2], link: Link| {
                let [source, target] = link.ends.map(|end| u64::from(end.0));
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
        for (&(edge, target), &link) in self.between.iter().zip(&self.links_between) {
            match link {
                None => self.structure.add_edge(
                    vertices[edge.source],
                    vertices[target],
                    edge.label.0.into(),
                ),
                Some(attributes) => add_link(
                    &mut self.structure,
                    edge.label,
                    [edge.source, target].map(Owner::New),
                    Link { attributes, ..Link::default() },
                ),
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
