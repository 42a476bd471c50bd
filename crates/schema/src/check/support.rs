//! The extension relations that support a pattern (Definition 4.3), without listing them.
//!
//! ER-ATT and ER-ISA say "if this pair then that one", and covering says "one of these pairs". So the
//! union of two supporting relations is one too, and among those that lack certain pairs there is a
//! largest, or none. It is found by taking pairs away, as in Theorem 4.10. Every question that the
//! checks ask has the form "is there one without these pairs and with one of those?", and so takes
//! polynomial time, as in Theorems 5.11 and 5.12.

use gul_value::Sort;

use super::automaton::{Automaton, TypeSet};
use super::case::Case;
use super::sketch::{Edge, NodeIx};
use crate::{Field, TypeId};

/// A node is in a type.
pub(super) type Pair = (NodeIx, TypeId);

/// By node, the types that it is in.
#[derive(Clone)]
pub(super) struct Relation(Vec<TypeSet>);

impl std::ops::Index<NodeIx> for Relation {
    type Output = TypeSet;

    fn index(&self, node: NodeIx) -> &TypeSet {
        &self.0[node]
    }
}

impl Relation {
    pub(super) fn has(&self, (node, id): Pair) -> bool {
        self.0[node].contains(id)
    }

    /// Tells whether the pair was missing.
    fn insert(&mut self, (node, id): Pair) -> bool {
        !self.0[node].put(id)
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.0.iter().enumerate().flat_map(|(node, types)| types.ones().map(move |id| (node, id)))
    }
}

/// What keeps every relation from supporting a pattern.
pub(super) enum Gap<'a> {
    /// ER-SRT or a condition keeps the node out of this type, which it must be in.
    Barred(Pair),
    /// ER-SRT keeps the target of this edge out of the target of this field.
    Clash(Edge, &'a Field),
    /// CV-E
    Edge(Edge),
    /// CV-N
    Node(NodeIx),
}

pub(super) struct Support<'a> {
    pub(super) automaton: &'a Automaton<'a>,
    pub(super) case: Case,
    /// By node, the positions of the edges that leave it and of those that enter it.
    leaving: Vec<Vec<usize>>,
    entering: Vec<Vec<usize>>,
    /// The pairs that need no reason in the pattern, as the graph may have names and edges beyond it.
    /// The others follow from these: that is minimality on records (Definition 4.2).
    free: Relation,
    /// What every supporting relation has.
    pub(super) always: Relation,
    /// What some supporting relation has, which is itself one unless there is a [`Support::gap`].
    pub(super) largest: Relation,
}

impl<'a> Support<'a> {
    pub(super) fn new(automaton: &'a Automaton<'a>, case: Case) -> Self {
        let empty = Relation(vec![automaton.set([]); case.nodes.len()]);
        let (mut leaving, mut entering) =
            (vec![Vec::new(); case.nodes.len()], vec![Vec::new(); case.nodes.len()]);
        for (position, edge) in case.edges.iter().enumerate() {
            leaving[edge.source].push(position);
            entering[edge.target].push(position);
        }
        let mut support = Support {
            automaton,
            case,
            leaving,
            entering,
            free: empty.clone(),
            always: empty.clone(),
            largest: empty,
        };
        let case = &support.case;
        for node in case.old_nodes() {
            let is_placed = case.is_record(node) && case.has_place(node);
            let fits = |kind: &crate::Type| case.nodes[node].sorts.contains(kind.sort);
            support.largest.0[node] = automaton.types_where(fits);
            support.free.0[node] = automaton.types_where(|kind| {
                !is_placed
                    && fits(kind)
                    && (kind.sort != Sort::Object || kind.is_class() || Automaton::is_fed(kind))
            });
        }
        let named: Vec<Pair> = support.names(false).filter(|&pair| support.fits(pair)).collect();
        named.iter().for_each(|&pair| _ = support.free.insert(pair));
        support.always = support.spread(support.always.clone(), named, false);
        let clashes = support.case.edges.iter().filter(|edge| !edge.is_new()).flat_map(|edge| {
            let clashing = automaton
                .fields(edge.step)
                .filter(|field| !support.fits((edge.target, field.target)));
            clashing.map(|field| (edge.source, field.owner))
        });
        support.largest = support.shrink(clashes.chain(support.case.excluded.iter().copied()));
        support
    }

    /// The same pattern, with only those relations that lack `pairs`.
    pub(super) fn restricted(&self, pairs: impl IntoIterator<Item = Pair>) -> Option<Support<'a>> {
        let mut case = self.case.clone();
        case.excluded.extend(pairs);
        Some(Support::new(self.automaton, case)).filter(|support| support.gap().is_none())
    }

    /// The pairs of the class names that are matched, or of those that are added.
    pub(super) fn names(&self, is_new: bool) -> impl Iterator<Item = Pair> {
        self.case
            .names
            .iter()
            .filter(move |name| name.is_new == is_new)
            .map(|name| (name.node, name.class))
    }

    /// ER-SRT
    pub(super) fn fits(&self, (node, id): Pair) -> bool {
        self.case.nodes[node].sorts.contains(self.automaton.kind(id).sort)
    }

    /// The field by which `edge` breaks ER-SRT under `relation`, if there is one.
    pub(super) fn clash(&self, edge: &Edge, relation: &Relation) -> Option<&'a Field> {
        self.automaton.fields(edge.step).find(|field| {
            relation.has((edge.source, field.owner)) && !self.fits((edge.target, field.target))
        })
    }

    /// `None` if the pattern is well-typed.
    pub(super) fn gap(&self) -> Option<Gap<'a>> {
        let mut barred = self
            .names(false)
            .filter(|&pair| !self.fits(pair))
            .chain(self.case.excluded.iter().copied().filter(|&pair| self.always.has(pair)));
        let mut old_edges = self.case.edges.iter().filter(|edge| !edge.is_new());
        barred
            .next()
            .map(Gap::Barred)
            .or_else(|| {
                old_edges.find_map(|edge| Some(Gap::Clash(*edge, self.clash(edge, &self.always)?)))
            })
            .or_else(|| self.uncovered(&self.largest))
    }

    fn uncovered(&self, relation: &Relation) -> Option<Gap<'a>> {
        let is_covered = |edge: &Edge| {
            self.automaton.fields(edge.step).any(|field| relation.has((edge.source, field.owner)))
        };
        let mut lacking = self.case.edges.iter().filter(|edge| !edge.is_new() && !is_covered(edge));
        // An edge of a record is uncovered whenever the edge to that record is.
        let first = lacking
            .clone()
            .find(|edge| !self.case.is_record(edge.source) || !relation[edge.source].is_clear());
        let untyped = || {
            self.case
                .old_nodes()
                .find(|&node| !self.case.nodes[node].may_be_untyped && relation[node].is_clear())
        };
        first.or(lacking.next()).map(|edge| Gap::Edge(*edge)).or_else(|| untyped().map(Gap::Node))
    }

    /// The largest supporting relation that has none of `pairs`.
    pub(super) fn without(&self, pairs: impl IntoIterator<Item = Pair>) -> Option<Relation> {
        let pairs: Vec<Pair> = pairs.into_iter().collect();
        if pairs.iter().any(|&pair| self.always.has(pair)) {
            return None;
        }
        Some(self.shrink(pairs)).filter(|relation| self.uncovered(relation).is_none())
    }

    /// The largest supporting relation that puts `node` into none of `types`.
    pub(super) fn outside(&self, node: NodeIx, types: &TypeSet) -> Option<Relation> {
        self.without(types.ones().map(|id| (node, id)))
    }

    /// `relation` with what the additions bring: its minimal extension (Definition 5.1), but for the
    /// pairs that break ER-SRT.
    pub(super) fn extended(&self, relation: &Relation) -> Relation {
        let sources = self.case.edges.iter().filter(|edge| edge.is_new()).map(|edge| edge.source);
        let mut seeds: Vec<Pair> = self.names(true).filter(|&pair| self.fits(pair)).collect();
        seeds.extend(sources.flat_map(|node| relation[node].ones().map(move |id| (node, id))));
        self.spread(relation.clone(), seeds, true)
    }

    /// Whether the minimal extension of every supporting relation has one of `goals`.
    pub(super) fn surely_gets(&self, goals: impl IntoIterator<Item = Pair>) -> bool {
        self.causes(goals).and_then(|causes| self.without(causes)).is_none()
    }

    /// The pairs that a relation must lack for its minimal extension to have none of `goals`; `None`
    /// if the added names alone bring one.
    pub(super) fn causes(&self, goals: impl IntoIterator<Item = Pair>) -> Option<Vec<Pair>> {
        let mut causes = Relation(vec![self.automaton.set([]); self.case.nodes.len()]);
        let mut pending: Vec<Pair> = goals.into_iter().collect();
        while let Some(pair) = pending.pop() {
            if self.fits(pair) && causes.insert(pair) {
                self.premises(pair, true, &mut pending);
            }
        }
        self.names(true).all(|pair| !causes.has(pair)).then(|| causes.pairs().collect())
    }

    /// The largest relation without `pairs` that keeps to the ER- rules and is minimal on records.
    fn shrink(&self, pairs: impl IntoIterator<Item = Pair>) -> Relation {
        let (mut left, mut pending): (_, Vec<Pair>) =
            (self.largest.clone(), pairs.into_iter().collect());
        while let Some(pair @ (node, id)) = pending.pop() {
            if left.has(pair) {
                left.0[node].remove(id);
                self.premises(pair, false, &mut pending);
            }
        }
        left.0.iter_mut().zip(&self.free.0).for_each(|(left, free)| left.intersect_with(free));
        let seeds = left.pairs().collect();
        self.spread(left, seeds, false)
    }

    /// Adds `seeds` to `relation`, with all that follows from them by ER-ISA and ER-ATT.
    fn spread(
        &self,
        mut relation: Relation,
        mut seeds: Vec<Pair>,
        with_additions: bool,
    ) -> Relation {
        /// What a row costs to copy.
        const STEPS_PER_NODE: usize = 20;
        self.automaton.spend(STEPS_PER_NODE * self.case.nodes.len());
        seeds.iter().for_each(|&pair| _ = relation.insert(pair));
        while let Some((node, id)) = seeds.pop() {
            self.automaton.spend(1 + self.leaving[node].len());
            let edges = self.leaving[node]
                .iter()
                .map(|&position| &self.case.edges[position])
                .filter(|edge| with_additions || !edge.is_new());
            let targets = edges.filter_map(|edge| {
                Some((edge.target, self.automaton.follow(id, edge.step)?.target))
            });
            let uppers = self.automaton.kind(id).supers.iter().map(|upper| (node, upper.0));
            seeds.extend(
                uppers.chain(targets).filter(|&pair| self.fits(pair) && relation.insert(pair)),
            );
        }
        relation
    }

    /// Appends the pairs from which `pair` follows in one step.
    fn premises(&self, (node, id): Pair, with_additions: bool, out: &mut Vec<Pair>) {
        let kind = self.automaton.kind(id);
        self.automaton.spend(1 + self.entering[node].len() * kind.incoming.len());
        out.extend(kind.subs.iter().map(|&lower| (node, lower)));
        for edge in self.entering[node]
            .iter()
            .map(|&position| &self.case.edges[position])
            .filter(|edge| with_additions || !edge.is_new())
        {
            let fields =
                kind.incoming.iter().filter(|&&field| self.automaton.steps[field] == edge.step);
            out.extend(fields.map(|&field| (edge.source, self.automaton.field(field).owner)));
        }
    }
}
