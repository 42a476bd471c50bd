//! Runs that would never end, and programs that nest without end.

use gul::Engine;

use crate::support::{Folder, assert_contains};

/// Over [`numbers`], 10^12 embeddings, each of which must be looked at.
pub(crate) const CROSS_PRODUCT: &str = "match (a:P), (b:P), (c:P), (d:P), (e:P), (f:P)
    where (a.n + b.n + c.n + d.n + e.n + f.n) % 7 = 8 return count(*)";

pub(crate) fn numbers() -> String {
    (0..100).map(|n| format!("(:P {{n: {n}}})")).collect::<Vec<_>>().join(", ")
}

fn gives_up(program: &str, flags: &[&str]) -> String {
    let folder = Folder::with(&[("in.gdm", &numbers())]);
    folder.fails(3, &[&["run", "-e", program, "in.gdm", "-o", "out.gdm"], flags].concat())
}

#[test]
fn a_timeout_stops_one_long_match() {
    for engine in Engine::ALL {
        let stderr = gives_up(CROSS_PRODUCT, &["--timeout", "1", "--engine", engine.name()]);
        assert_contains(&stderr, "time limit");
    }
}

/// The estimate of its cost is astronomical, and must not buy planning without end.
#[test]
fn a_long_pattern_gets_planned() {
    let path: Vec<String> = (0..80).map(|at| format!("(n{at}:P)-[:e]->(n{})", at + 1)).collect();
    let folder = Folder::with(&[("in.gdm", &format!("{}, (n80:P)", path.join(", ")))]);
    let walk = path.join(", ").replace("->", "-");
    let turns: Vec<String> = (0..79).map(|at| format!("n{at} != n{}", at + 2)).collect();
    let program = format!("match {walk} where {} return count(*) as n", turns.join(" and "));
    let ended = folder.gul(&["run", "-e", &program, "in.gdm", "--format=csv"]);
    assert_eq!(ended.success(), "n\n2\n");
}

#[test]
fn a_memory_limit_stops_a_graph_that_doubles() {
    let stderr = gives_up("repeat { match (:P) add (:P) }", &["--max-memory", "300M"]);
    assert_contains(&stderr, "memory limit");
}

#[test]
fn max_rounds_stops_loops_and_recursion() {
    let flags = ["--max-rounds", "40"];
    assert_contains(&gives_up("repeat { add (:P) }", &flags), "after 40 rounds");
    assert_contains(&gives_up("method m() { call m() } call m()", &flags), "a depth of 40");
}

#[test]
fn a_loop_that_cycles_is_given_up() {
    let stderr = gives_up("repeat { match (p:P) set p.n := -p.n }", &[]);
    assert_contains(&stderr, "every 2 rounds");
}

#[test]
#[cfg(unix)]
fn ctrl_c_exits_130() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    use crate::support::entries;

    let folder = Folder::with(&[("in.gdm", &numbers())]);
    let program = format!("match (:Unknown) return 1; {CROSS_PRODUCT}");
    let mut command = folder.command(&["run", "-e", &program, "in.gdm", "-o", "out.gdm"]);
    // The timeout only keeps a failure from hanging.
    let mut child = command.args(["--timeout", "120"]).stderr(Stdio::piped()).spawn().unwrap();
    // The warning shows that the run has begun.
    let mut stderr = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let warning = stderr.next();
    let kill = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    let (last, status) = (stderr.last(), child.wait().unwrap());
    assert!(kill.unwrap().success());
    assert_contains(&warning.unwrap(), "no class `Unknown`");
    assert_contains(&last.unwrap(), "interrupted");
    assert_eq!(status.code(), Some(130));
    assert_eq!(entries(folder.path()), [folder.path().join("in.gdm")]);
}

/// A program that returns 1 on a node with a loop, as text before, in and after its layers.
struct Nest {
    parts: [&'static str; 5],
    /// With this many layers, the deepest bracket or operator is at level 256.
    most: usize,
}

#[rustfmt::skip]
const NESTS: [Nest; 16] = [
    Nest { most: 256, parts: ["return ", "(", "1", ")", ""] },
    Nest { most: 256, parts: ["return ", "[", "1", "]", ""] },
    Nest { most: 256, parts: ["return ", "abs(", "1", ")", ""] },
    Nest { most: 256, parts: ["match (a:A) where ", "not ", "true", "", " return 1"] },
    Nest { most: 255, parts: ["match (a:A) where -1 = ", "- ", "a.n", "", " return 1"] },
    Nest { most: 255, parts: ["match (a:A) return a", "", "", ".e", ".n"] },
    Nest { most: 255, parts: ["match (a:A) where ", "exists { (a) where ", "true", " }", " return 1"] },
    Nest { most: 255, parts: ["match (a:A) return ", "count { (a) where 1 = ", "1", " }", ""] },
    Nest { most: 255, parts: ["match (a:A), ", "group { (a)-[:e]->(), ", "(a)", " } [1..]", " return 1"] },
    Nest { most: 255, parts: ["match (a:A), ", "either { ", "(a)", " } or { (a) }", " return 1"] },
    Nest { most: 255, parts: ["match (a:A)-[:", "(", "e", ")", "]->() return 1"] },
    Nest { most: 256, parts: ["match (a:A)-[:", "^", "e", "", "]->() return 1"] },
    Nest { most: 256, parts: ["match (a:A)-[:e", "", "", "+", "]->() return 1"] },
    Nest { most: 255, parts: ["", "repeat { ", "merge (:B)", " }", " match (:B) return 1"] },
    Nest { most: 255, parts: ["add (:B ", "{r: ", "1", "}", "); match (:B) return 1"] },
    Nest { most: 128, parts: ["add ", "(:B {r: ", "1", "})", "; match (_ {r: 1}) return 1"] },
];

impl Nest {
    fn folder(&self, layers: usize) -> Folder {
        let [before, open, core, close, after] = self.parts;
        let program = [before, &open.repeat(layers), core, &close.repeat(layers), after].concat();
        Folder::with(&[("deep.gul", &program), ("in.gdm", "(a:A {n: 1})-[:e]->(a)")])
    }
}

const RUN_DEEP: [&str; 6] = ["run", "deep.gul", "in.gdm", "-o", "out.gdm", "--format=csv"];

#[test]
fn nesting_to_level_256_runs() {
    for nest in &NESTS {
        for engine in Engine::ALL {
            let ended =
                nest.folder(nest.most).gul(&[&RUN_DEEP[..], &["--engine", engine.name()]].concat());
            assert_eq!(ended.code, Some(0), "{:?} on {engine}: {}", nest.parts, ended.stderr);
            assert_eq!(ended.stdout.lines().skip(1).collect::<Vec<_>>(), ["1"], "{:?}", nest.parts);
        }
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for nest in &NESTS {
        for layers in [nest.most + 1, 20_000] {
            let stderr = nest.folder(layers).fails(2, &RUN_DEEP);
            assert_contains(&stderr, "nested more than 256 deep");
        }
    }
}

#[test]
fn data_with_20_000_nested_braces_is_refused() {
    let nested = |open: &str| [&open.repeat(20_000), "1", &"}".repeat(20_000)].concat();
    let gdm = format!("(:A {})", nested("{r: "));
    let json = format!(r#"{{"nodes": [{}]}}"#, nested(r#"{"id": "#));
    for (name, text) in [("deep.gdm", gdm), ("deep.gdm.json", json)] {
        let stderr = Folder::with(&[(name, &text)]).fails(2, &["convert", name, "-o", "out.gdm"]);
        assert_contains(&stderr, "256");
    }
}
