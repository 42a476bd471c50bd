//! Theorem 4.9: in GDM[com,n-obj] a pattern is well-typed iff it occurs in a graph of the schema.

use std::fmt;

use gul_conformance::{Edge, Id, Plain, Verdict, ensure};
use gul_schema::Verdict::{NeverMatches, WellTyped};
use gul_value::Sort;
use quickcheck::{Arbitrary, Gen};

use super::belonging::belongs;
use super::design::{Design, Features};
use super::members::kind;
use super::trial::{occurs, typed};
use crate::dice::Dice;
use crate::property::{Notes, check};
use crate::reference::settled;

#[derive(Clone)]
struct Question {
    design: Design,
    /// Its values stand for any of their sort, and all differ.
    pattern: Plain,
    equal: Vec<[Id; 2]>,
}

impl Arbitrary for Question {
    fn arbitrary(dice: &mut Gen) -> Question {
        let (design, mut pattern) = (Design::new(dice, Features::default()), Plain::default());
        let (mut types, mut objects) = (Vec::new(), Vec::new());
        for step in 0..dice.within(3..=8) {
            let mut source = None;
            let id = if step == 0 || dice.percent(15) {
                dice.pick(&design.ids(|it| it.is_class && !it.sort.is_basic()))
            } else {
                let (node, id) = dice.pick(&types);
                let owner = if dice.percent(80) { id } else { dice.below(design.0.len()) };
                let fields = design.fields_of(owner);
                if fields.is_empty() || pattern.sort(node).is_basic() {
                    continue;
                }
                let field = dice.pick(&fields);
                source = Some((node, field.label));
                field.target
            };
            let own = &design.0[id];
            let is_old = own.sort == Sort::Object && dice.below(2) < objects.len();
            let node =
                if is_old { dice.pick(&objects) } else { pattern.add_node(kind(own.sort, step)) };
            objects.extend((own.sort == Sort::Object && !is_old).then_some(node));
            if own.is_class && (source.is_none() || dice.percent(30)) {
                pattern.add_class(node, own.name);
            }
            pattern.edges.extend(source.map(|(source, label)| Edge::new(source, label, node)));
            types.push((node, id));
        }
        pattern.edges.sort_unstable();
        pattern.edges.dedup();
        let mut records: Vec<Id> = pattern.nodes.keys().copied().collect();
        records.retain(|&node| pattern.sort(node) == Sort::Record);
        dice.shuffle(&mut records);
        let equal =
            records.windows(2).filter(|_| dice.percent(65)).map(|it| [it[0], it[1]]).collect();
        Question { design, pattern, equal }
    }
}

impl Question {
    fn body(&self) -> String {
        let nodes = self.pattern.nodes.iter().map(|(id, node)| {
            let classes: String = node.classes.iter().map(|class| format!(":{class}")).collect();
            format!("(n{id}{classes} {})", node.kind.sort())
        });
        let edges = self.pattern.edges.iter();
        let edges = edges.map(|it| format!("(n{})-[:{}]->(n{})", it.source, it.label, it.target));
        let equal = self.equal.iter().map(|[a, b]| format!("n{a} is n{b}"));
        nodes.chain(edges).chain(equal).collect::<Vec<_>>().join(", ")
    }

    /// Gives `record` what `like` and its equals have. Fails if that has no end.
    fn fill(&self, graph: &mut Plain, record: Id, like: Id, depth: usize) -> Option<()> {
        let mut equals = vec![like];
        for _ in &self.equal {
            for pair in &self.equal {
                if equals.contains(&pair[0]) != equals.contains(&pair[1]) {
                    equals.extend(pair);
                }
            }
        }
        for edge in self.pattern.edges.iter().filter(|edge| equals.contains(&edge.source)) {
            let mut target = edge.target;
            if graph.sort(target) == Sort::Record {
                target = graph.add_node(kind(Sort::Record, 0));
                self.fill(graph, target, edge.target, depth.checked_sub(1)?)?;
            }
            graph.edges.push(Edge::new(record, &edge.label, target));
        }
        Some(())
    }

    /// Any graph in which the pattern occurs has the image of one of those that are tried here.
    fn witness(&self) -> Option<Plain> {
        let mut least = self.pattern.clone();
        least.edges.retain(|edge| self.pattern.sort(edge.source) == Sort::Object);
        let mut open = Vec::new();
        for (&node, own) in &self.pattern.nodes {
            if own.kind.sort() == Sort::Record {
                self.fill(&mut least, node, node, self.pattern.nodes.len())?;
                continue;
            }
            let classes =
                self.design.0.iter().filter(|it| it.is_class && it.sort == own.kind.sort());
            open.extend(
                classes.filter(|it| !own.classes.contains(it.name)).map(|it| (node, it.name)),
            );
        }
        let least = settled(least);
        let graphs = (0..1_usize << open.len()).map(|bits| {
            let mut graph = least.clone();
            let chosen = open.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
            chosen.for_each(|(_, &(node, class))| graph.add_class(node, class));
            graph
        });
        graphs.into_iter().find(|graph| belongs(&self.design, graph).is_ok())
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}match {} return count(*)", self.design, self.body())
    }
}

fn is_exact(question: &Question, notes: &mut Notes) -> Verdict {
    let (body, witness) = (question.body(), question.witness());
    let schema = gul_schema::Schema::parse("schema", &question.design.to_string()).unwrap();
    let Some((_, typing)) = typed(&schema, &format!("match {body} return count(*)")) else {
        ensure!(witness.is_none(), "it is refused, yet has a witness");
        return Ok(());
    };
    let (verdict, has_is) = (typing.verdict(), !question.equal.is_empty());
    match &witness {
        Some(graph) => {
            graph.check_instance()?;
            ensure!(occurs(&body, graph), "it does not occur in\n{graph}");
            ensure!(verdict == WellTyped, "{verdict}, yet it occurs in\n{graph}");
        }
        None => {
            ensure!(verdict == NeverMatches, "{verdict}, yet it has no witness");
        }
    }
    notes.note(if witness.is_some() { "occurs" } else { "never" }, true);
    notes.note(if witness.is_some() { "occurs with is" } else { "never with is" }, has_is);
    Ok(())
}

#[test]
fn a_pattern_is_well_typed_iff_it_has_a_witness() {
    let shares = [("occurs", 40), ("never", 12), ("occurs with is", 5), ("never with is", 4)];
    check(3000, Question::arbitrary, &shares, is_exact);
}
