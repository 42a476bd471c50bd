//! The table of cases.

use gul_graph::Graph;

use crate::graphs::{path, rows, skewed, tree, uniform};

/// One job, on graphs of one shape.
pub struct Case {
    /// The kind of job: `embedding`, `fixpoint` or `reduction`.
    pub group: &'static str,
    /// Unique among all groups.
    pub name: &'static str,
    /// Ascending. The naive engine takes the first alone, and milliseconds for it.
    pub sizes: [usize; 3],
    pub(crate) graph: fn(usize) -> Graph,
    /// What to run. Without one, the engine is asked for the duplicates in class `Row`.
    pub(crate) program: Option<&'static str>,
}

const CHAIN: &str = "match (a)-[:to]->(b)-[:to]->(c)-[:to]->(d) return count(*)";
const STAR: &str = "match (a)-[:to]->(b), (a)-[:to]->(c), (a)<-[:to]-(d) return count(*)";
const CYCLE: &str = "match (a)-[:to]->(b)-[:to]->(c)-[:to]->(d)-[:to]->(a) return count(*)";
const CLIQUE: &str = "match (a)-[:to]->(b)-[:to]->(c)-[:to]->(d),
    (a)-[:to]->(c), (a)-[:to]->(d), (b)-[:to]->(d) return count(*)";
const SELECTIVE: &str = "match (:Common)-[:to]->(:Common)-[:to]->(:Rare) return count(*)";
const UNSELECTIVE: &str = "match (:Common)-[:to]->(:Common)-[:to]->(:Common) return count(*)";
const NEGATION: &str =
    "match (a)-[:to]->()-[:to]->(c) where not exists { (a)-[:to]->(c) } return count(*)";
const CLOSURE: &str = "match (a)-[:to]->(b) add (a)-[:reaches]->(b);
    repeat { match (a)-[:reaches]->()-[:to]->(c) add (a)-[:reaches]->(c) }
    match ()-[:reaches]->() return count(*)";
const SPREAD: &str =
    "repeat { match (:Front)-[:to]->(b) add (b:Front) } match (:Front) return count(*)";
const NEW_RECORDS: &str = "match (a)-[:to]->()<-[:to]-(c)
    add (:Pair record {ends: {first: a, last: c}}); match (:Pair) return count(*)";

/// Every case. Each needs a row in the table of `benches/instructions.rs` too.
pub const CASES: &[Case] = &[
    embedding("chain", uniform, CHAIN),
    embedding("star", uniform, STAR),
    embedding("cycle", uniform, CYCLE),
    embedding("clique", uniform, CLIQUE),
    embedding("skewed_chain", skewed, CHAIN),
    embedding("skewed_star", skewed, STAR),
    embedding("skewed_cycle", skewed, CYCLE),
    embedding("skewed_clique", skewed, CLIQUE),
    embedding("selective", uniform, SELECTIVE),
    embedding("unselective", uniform, UNSELECTIVE),
    embedding("negation", uniform, NEGATION),
    fixpoint("closure", tree, CLOSURE),
    fixpoint("spread", path, SPREAD),
    reduction("flat", [100, 5_000, 50_000], |size| rows(size, 5 * size, 1)),
    reduction("deep", [8, 500, 5_000], |size| rows(size, size, 12)),
    reduction("duplicates", [50, 5_000, 50_000], |size| rows(size, size / 25, 2)),
    Case { program: Some(NEW_RECORDS), ..reduction("new_records", [20, 2_000, 20_000], tree) },
];

impl Case {
    /// The case with this name, which must exist.
    pub fn named(name: &str) -> &'static Case {
        CASES.iter().find(|case| case.name == name).unwrap_or_else(|| panic!("no case {name}"))
    }
}

const fn embedding(name: &'static str, graph: fn(usize) -> Graph, program: &'static str) -> Case {
    Case { group: "embedding", name, sizes: [40, 500, 5_000], graph, program: Some(program) }
}

const fn fixpoint(name: &'static str, graph: fn(usize) -> Graph, program: &'static str) -> Case {
    Case { group: "fixpoint", name, sizes: [100, 2_000, 20_000], graph, program: Some(program) }
}

const fn reduction(name: &'static str, sizes: [usize; 3], graph: fn(usize) -> Graph) -> Case {
    Case { group: "reduction", name, sizes, graph, program: None }
}
