//! What an addition must keep to (Definitions 2.4 and 3.16 of the thesis), as far as the written
//! sorts show it. The rest is checked as it happens.

use gul_diagnostic::Problem;
use gul_plan::refusals::{link_needs_objects, record_contains_itself, value_with_attribute};
use gul_plan::{Pattern, Var};
use gul_value::Sort;
use hashbrown::{HashMap, HashSet};

use super::Checked;
use super::addition::{End, Resolved};
use crate::syntax::ast::{self, Edge, Route, Target};

pub(super) fn check(
    addition: &Resolved<'_>,
    matched: &Pattern,
    sort_of: impl Fn(Var) -> Option<Sort>,
) -> Checked<()> {
    addition.check_copies()?;
    addition.check_edge_ends()?;
    addition.check_no_record_contains_itself(matched, sort_of)?;
    addition.check_places_of_records()?;
    addition.check_reachable()
}

impl Resolved<'_> {
    fn is_new(&self, node: usize) -> bool {
        matches!(self.ends[node], End::Fixed(_))
    }

    fn is_record(&self, node: usize) -> bool {
        self.sorts[node] == Some(Sort::Record)
    }

    /// The edges between written nodes, with their targets.
    fn edges(&self) -> impl Iterator<Item = (&Edge, usize)> {
        self.written.edges.iter().filter_map(|edge| match edge.target {
            Target::Node(target) => Some((edge, target)),
            Target::Expr(_) => None,
        })
    }

    /// Each `is`, as the new node and its original.
    fn copies(&self) -> impl Iterator<Item = (usize, usize)> {
        self.written
            .equalities
            .iter()
            .map(|&(left, right, _)| if self.is_new(left) { (left, right) } else { (right, left) })
    }

    fn check_copies(&self) -> Checked<()> {
        let mut originals = HashMap::new();
        for ((copy, original), &(_, _, span)) in self.copies().zip(&self.written.equalities) {
            let refuse = |message: &str, help: &str| Err(Problem::new(span, message).help(help));
            if self.is_new(copy) == self.is_new(original) {
                return refuse(
                    "`is` in an addition joins one new node and one matched node (A-CON)",
                    "`b is a` makes the new `b` a copy of the matched `a`",
                );
            } else if !self.is_record(copy) || !self.is_record(original) {
                return refuse(
                    "`is` copies records only (P-CVI)",
                    "objects and values are shared: use the variable itself",
                );
            } else if *originals.entry(copy).or_insert(original) != original {
                return refuse(
                    "a new record cannot be a copy of two (A-NMC)",
                    "use one new node for each copy",
                );
            }
        }
        match self.written.edges.iter().find(|edge| originals.contains_key(&edge.source)) {
            Some(edge) => {
                Err(Problem::new(edge.span, "a copy cannot be given attributes of its own (A-NEC)")
                    .help("add them in a second rule"))
            }
            None => Ok(()),
        }
    }

    fn check_edge_ends(&self) -> Checked<()> {
        if let Some(edge) = self
            .written
            .edges
            .iter()
            .find(|edge| self.sorts[edge.source].is_some_and(Sort::is_basic))
        {
            return Err(value_with_attribute(edge.span));
        }
        let is_no_object = |node: usize| self.sorts[node].is_some_and(|sort| sort != Sort::Object);
        let mut links = self.edges().filter(|(edge, _)| edge.attributes().is_some());
        match links.find(|&(edge, target)| is_no_object(edge.source) || is_no_object(target)) {
            Some((edge, _)) => Err(link_needs_objects(edge.span)),
            None => Ok(()),
        }
    }

    /// A record contains the records that its edges lead to, and a copy what its original does.
    fn check_no_record_contains_itself(
        &self,
        matched: &Pattern,
        sort_of: impl Fn(Var) -> Option<Sort>,
    ) -> Checked<()> {
        let written = self.written.nodes.len();
        let positions = self.ends.iter().enumerate();
        let position_of: HashMap<Var, usize> = positions
            .filter_map(
                |(node, end)| if let End::Matched(var) = end { Some((*var, node)) } else { None },
            )
            .collect();
        let position = |var: Var| position_of.get(&var).copied().unwrap_or(written + var.index());
        let is_record = |var: Var| {
            position_of
                .get(&var)
                .map_or(sort_of(var) == Some(Sort::Record), |&node| self.is_record(node))
        };

        let new_edges = self.edges().map(|(edge, target)| (edge.source, target));
        let mut contains: Vec<_> = new_edges
            .filter(|&(outer, inner)| self.is_record(outer) && self.is_record(inner))
            .collect();
        contains.extend(self.copies());
        let old_edges = matched
            .edges
            .iter()
            .filter(|edge| !edge.undirected && is_record(edge.source) && is_record(edge.target));
        contains.extend(old_edges.map(|edge| (position(edge.source), position(edge.target))));

        match on_cycles(contains).into_iter().filter(|&node| node < written).min() {
            Some(node) => Err(record_contains_itself(self.written.nodes[node].span)),
            None => Ok(()),
        }
    }

    fn check_places_of_records(&self) -> Checked<()> {
        let mut places = HashSet::new();
        for (edge, target) in self.edges().filter(|&(_, target)| self.is_record(target)) {
            if let Route::Label(label) = &edge.route {
                places.insert((target, Some(edge.source), &label.text));
            }
        }
        for (record, node) in
            self.written.nodes.iter().enumerate().filter(|&(node, _)| self.is_record(node))
        {
            places.extend(node.classes.iter().map(|class| (record, None, &class.text)));
        }
        let mut counts = vec![0; self.ends.len()];
        places.into_iter().for_each(|(record, ..)| counts[record] += 1);
        match (0..counts.len())
            .find(|&node| self.is_new(node) && self.is_record(node) && counts[node] != 1)
        {
            Some(node) => {
                let message = format!(
                    "a new record needs exactly one incoming edge or one class, and this one has {} (I-NS)",
                    counts[node]
                );
                let help = if counts[node] == 0 {
                    "without either, nothing could reach it (I-REA)"
                } else {
                    "records are not shared: write one for each place, or make it an object"
                };
                Err(Problem::new(self.written.nodes[node].span, message).help(help))
            }
            None => Ok(()),
        }
    }

    fn check_reachable(&self) -> Checked<()> {
        let nodes = &self.written.nodes;
        let mut reached: Vec<bool> = (0..nodes.len())
            .map(|node| !self.is_new(node) || !nodes[node].classes.is_empty())
            .collect();
        let mut edges: Vec<_> = self
            .edges()
            .map(|(edge, target)| (edge.source, target))
            .filter(|edge| !reached[edge.1])
            .collect();
        edges.sort_unstable();
        let mut pending: Vec<usize> = (0..nodes.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = pending.pop() {
            pending.extend(
                targets(&edges, node)
                    .filter(|&target| !std::mem::replace(&mut reached[target], true)),
            );
        }
        match reached.iter().position(|reached| !reached) {
            Some(node) => Err(Problem::new(
                nodes[node].span,
                "this new node has no class, and nothing leads to it (I-REA)",
            )
            .help("give it a class, or an edge from a matched node or from a node with a class")),
            None => Ok(()),
        }
    }
}

fn targets(sorted_edges: &[(usize, usize)], source: usize) -> impl Iterator<Item = usize> {
    let first = sorted_edges.partition_point(|edge| edge.0 < source);
    sorted_edges[first..].iter().take_while(move |edge| edge.0 == source).map(|edge| edge.1)
}

/// The nodes on or below a cycle: those that are left when nodes without incoming edges are peeled off.
fn on_cycles(mut edges: Vec<(usize, usize)>) -> Vec<usize> {
    edges.sort_unstable();
    let mut incoming = HashMap::<usize, usize>::new();
    edges.iter().for_each(|edge| *incoming.entry(edge.1).or_default() += 1);
    let mut free: Vec<usize> =
        edges.iter().map(|edge| edge.0).filter(|node| !incoming.contains_key(node)).collect();
    free.dedup();
    while let Some(node) = free.pop() {
        for target in targets(&edges, node) {
            if incoming
                .get_mut(&target)
                .is_some_and(|count| std::mem::replace(count, *count - 1) == 1)
            {
                incoming.remove(&target);
                free.push(target);
            }
        }
    }
    incoming.into_keys().collect()
}

pub(super) fn refuse_match_only_forms(written: &ast::Pattern) -> Checked<()> {
    let refuse = |span, what: &str, help: &str| {
        Err(Problem::new(span, format!("what is added cannot have {what}")).help(help))
    };
    let node_counts = written.nodes.iter().filter_map(|node| node.count.as_deref());
    let counts = node_counts.chain(written.edges.iter().filter_map(ast::Edge::count));
    if let Some(count) = counts.chain(written.groups.iter().map(|group| &group.1)).next() {
        return refuse(count.span, "a count", "counts and groups belong in the `match`");
    }
    if let Some((_, span)) = written.unions.first() {
        return refuse(*span, "alternatives", "`either` belongs in the `match`");
    }
    for edge in &written.edges {
        if edge.undirected {
            return refuse(
                edge.span,
                "an edge without a direction",
                "write `-[:label]->`; `-[:label]-` matches it from either end",
            );
        } else if !matches!(edge.route, Route::Label(_)) {
            return refuse(edge.span, "a route", "write one plain label");
        } else if let Some(name) = edge.name() {
            return refuse(
                name.span,
                "a named edge",
                "drop the name, and write the attributes in braces",
            );
        }
    }
    Ok(())
}
