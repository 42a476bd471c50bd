//! Small graphs with many symmetries, as the elements of `.gdm` text.

use std::collections::BTreeSet;
use std::fmt;

use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::property::with_fewer;

/// Text in which `#` and `%` stand for two objects, and the numbers of those.
type Fact = (&'static str, usize, usize);

const PLAIN: &[&str] = &["(#)-[:e]->(%)", "(#)-[:e]->(%)", "(#)-[:f]->(%)", "(#:Q)", "(# {v: 1})"];
const RICH: &[&str] = &[
    "(# {r: {to: %}})",
    "(# {r: {in: {v: 2}}})",
    "(:R record {to: #})",
    "(#)-[:e {w: 1}]->(%)",
    "(#)-[:e {}]->(%)",
    "(#)-[:f]->(h#)",
    "(# {_v: [\"a\", 2.5]}), (:V \"a\")",
];

fn permutation(dice: &mut Gen, len: usize) -> Vec<usize> {
    let mut images: Vec<usize> = (0..len).collect();
    if dice.percent(50) {
        dice.shuffle(&mut images);
    } else if len > 0 {
        images.rotate_left(dice.below(len));
    }
    images
}

/// `count` random facts about the objects `among`, and all that the `symmetries` make of them.
fn facts(
    dice: &mut Gen,
    count: usize,
    kinds: &[&'static str],
    among: [&[usize]; 2],
    symmetries: &[Vec<usize>],
) -> BTreeSet<Fact> {
    let mut waiting: Vec<Fact> =
        (0..count).map(|_| (dice.pick(kinds), dice.pick(among[0]), dice.pick(among[1]))).collect();
    let mut facts = BTreeSet::new();
    while let Some(fact @ (text, x, y)) = waiting.pop() {
        if facts.insert(fact) {
            waiting.extend(symmetries.iter().map(|image| (text, image[x], image[y])));
        }
    }
    facts
}

fn elements(
    objects: impl Iterator<Item = (usize, &'static str)>,
    facts: &BTreeSet<Fact>,
) -> Vec<String> {
    let facts = facts
        .iter()
        .map(|(text, x, y)| text.replace('#', &format!("n{x}")).replace('%', &format!("n{y}")));
    objects.map(|(object, class)| format!("(n{object}:{class})")).chain(facts).collect()
}

/// A graph, and a GOOD program.
#[derive(Clone)]
pub(super) struct Made {
    pub(super) graph: Vec<String>,
    pub(super) rules: Vec<String>,
}

impl Made {
    pub(super) fn any(dice: &mut Gen) -> Made {
        let objects: Vec<usize> = (0..dice.within(2..=5)).collect();
        let kinds = if dice.percent(40) { [PLAIN, RICH].concat() } else { PLAIN.to_vec() };
        let (count, symmetry) = (dice.below(4), permutation(dice, objects.len()));
        let facts = facts(dice, count, &kinds, [&objects; 2], &[symmetry]);
        let rules = (0..dice.within(1..=5)).map(|_| operation(dice)).collect();
        Made { graph: elements(objects.into_iter().map(|object| (object, "P")), &facts), rules }
    }
}

fn operation(dice: &mut Gen) -> String {
    let [x, y] = [(); 2].map(|()| dice.pick(&[":P", ":P", ":P", ":Q", ":N", " object"]));
    let [label, other] = [(); 2].map(|()| dice.pick(&["e", "f", "g"]));
    let pattern = match dice.below(6) {
        0..=2 => format!("(x{x}), (y{y})"),
        3 => format!("(x{x} {{v: 1}}), (y{y})"),
        4 => format!("(x{x})-[:{other}]->()-[:{label}]->(y{y})"),
        _ => format!("(x{x})-[:{other}]->(y{y})"),
    };
    match dice.below(16) {
        0 => format!("match {pattern} merge (:N {{{label}: x}})"),
        1 | 2 => format!("match {pattern} merge (:N {{g: x, {}: y}})", dice.pick(&["e", "f"])),
        3 | 4 => format!("match {pattern} add (x)-[:{label}]->(y)"),
        5 => format!("match {pattern} add (x {{v: 2}})"),
        6 => format!("match {pattern} delete {}", dice.pick(&["x", "y"])),
        7 => format!("match {pattern}, (x)-[:{label}]->(y) delete (x)-[:{label}]->(y)"),
        8 => format!("match (x)-[:{label}]->(x) delete (x)-[:{label}]->(x)"),
        9 => format!("match {pattern} abstract x by {label} into N via {other}"),
        // An object for each pair without an order, which no node addition makes.
        10 | 14 | 15 => format!(
            "match {pattern} merge (:T {{a: x, b: y}}); match (t:T)-[:a|b]->(z) add (t)-[:c]->(z);
             match (t:T) abstract t by c into N via m; match (n:N)-[:m]->()-[:c]->(z) add (n)-[:{label}]->(z);
             match (t:T) delete t"
        ),
        // Negation, for those without such an edge.
        11 => format!("match (x{x}) add (x {{no: 0}}); match (x {{no: v}})-[:{label}]->() delete (x)-[:no]->(v)"),
        // Beyond GOOD's model, but as blind to identity.
        12 => format!("match {pattern} add (x {{r: {{to: y, in: {{v: 3}}}}}})"),
        _ => format!("match {pattern} add (x)-[:{label} {{w: 2}}]->(y)"),
    }
}

/// Two graphs. The second follows some symmetries of the first, but moves its new objects at random.
#[derive(Clone)]
pub(super) struct Twisted {
    pub(super) a: Vec<String>,
    pub(super) b: Vec<String>,
}

impl Twisted {
    pub(super) fn any(dice: &mut Gen) -> Twisted {
        // Rings that wind round each other, as in the paper's figure 8, are the hard cases.
        let winds = dice.percent(50);
        let (old, new) = if winds {
            dice.pick(&[(2, 4), (2, 4), (2, 6), (2, 8), (3, 6), (4, 2), (4, 8)])
        } else {
            (dice.pick(&[2, 2, 3, 3, 4]), dice.within(1..=6))
        };
        let turn = (0..old).map(|at| (at + 1) % old).chain((0..new).map(|at| old + (at + 1) % new));
        let symmetry = |dice: &mut Gen| {
            let on_new = permutation(dice, new).into_iter().map(|image| old + image);
            permutation(dice, old).into_iter().chain(on_new).collect()
        };
        let symmetries: Vec<Vec<usize>> = if winds {
            vec![turn.collect()]
        } else {
            (0..dice.within(1..=2)).map(|_| symmetry(dice)).collect()
        };
        let (olds, news): (Vec<usize>, Vec<usize>) =
            (0..old + new).partition(|&object| object < old);
        let [in_a, ties, among_new] =
            [dice.below(2) * (old - 2), dice.pick(&[1, 1, 2]), dice.pick(&[0, 1, 1, 2])];
        let in_a = facts(dice, in_a, PLAIN, [&olds; 2], &symmetries);
        let mut in_b = facts(dice, ties, &PLAIN[1..3], [&news, &olds], &symmetries);
        in_b.extend(facts(dice, among_new, PLAIN, [&news; 2], &symmetries));
        in_b.extend(in_a.iter().filter(|_| ties == 1));
        let b = elements(
            (0..old + new).map(|object| (object, if object < old { "P" } else { "N" })),
            &in_b,
        );
        // Under another name, an old object is deleted and a new one made.
        let renamed = if dice.percent(15) { dice.below(old) } else { old + new };
        Twisted {
            a: elements(olds.into_iter().map(|object| (object, "P")), &in_a),
            b: b.iter().map(|element| element.replace(&format!("n{renamed}"), "other")).collect(),
        }
    }
}

impl Arbitrary for Made {
    fn arbitrary(dice: &mut Gen) -> Made {
        Made::any(dice)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Made>> {
        Box::new(shrunk(&self.graph, &self.rules).map(|(graph, rules)| Made { graph, rules }))
    }
}

impl Arbitrary for Twisted {
    fn arbitrary(dice: &mut Gen) -> Twisted {
        Twisted::any(dice)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Twisted>> {
        Box::new(shrunk(&self.a, &self.b).map(|(a, b)| Twisted { a, b }))
    }
}

fn shrunk(
    first: &[String],
    second: &[String],
) -> impl Iterator<Item = (Vec<String>, Vec<String>)> + use<> {
    let (first, second) = (first.to_vec(), second.to_vec());
    let in_first = with_fewer(first.clone()).zip(std::iter::repeat(second.clone()));
    in_first.chain(std::iter::repeat(first).zip(with_fewer(second)))
}

impl fmt::Display for Made {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "given: {}\nprogram: {}", self.graph.join(", "), self.rules.join(";\n"))
    }
}

impl fmt::Display for Twisted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A: {}\nB: {}", self.a.join(", "), self.b.join(", "))
    }
}
