//! Public data with answers from outside. `docs/architecture.md` says where both come from.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::Folder;

const FAST: [&str; 2] = ["indexed", "bitset"];

fn data(name: &str) -> PathBuf {
    let folder = env::var_os("GUL_DATA").expect("GUL_DATA names the folder of data sets");
    fs::canonicalize(Path::new(&folder).join(name)).expect(name)
}

fn workload(name: &str) -> String {
    fs::read_to_string(data(&format!("../workloads/{name}"))).unwrap()
}

/// Each `return` of the program must give one row with one number.
fn assert_answers(program: &str, graph: &str, engines: &[&str], expected: &[u64]) {
    let folder = Folder::with(&[("work.gul", program)]);
    let graph = data(graph);
    for engine in engines {
        let arguments =
            ["run", "work.gul", graph.to_str().unwrap(), "--format=csv", "--engine", engine];
        let output = folder.gul(&arguments).success();
        let number = |table: &str| table.split_once('\n').unwrap().1.trim().parse().unwrap();
        assert_eq!(output.split("\n\n").map(number).collect::<Vec<u64>>(), expected, "on {engine}");
    }
}

#[test]
#[ignore = "needs GUL_DATA"]
fn lsqb_on_its_example() {
    let engines = ["naive", "indexed", "bitset"];
    assert_answers(&workload("lsqb.gul"), "lsqb-example", &engines, &[8, 3, 6, 8, 3, 8, 11, 2, 4]);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn lsqb_on_the_social_network() {
    let counts = [0, 66_721, 23_484, 661_483, 863_560, 36_244_660, 1_295_606, 432_435, 33_076_830];
    assert_answers(&workload("lsqb.gul"), "snb", &FAST, &counts);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn protein_patterns() {
    let answers = workload("hprd-answers.csv");
    let count = |line: &str| line.split_once(',').unwrap().1.parse().unwrap();
    let counts: Vec<u64> = answers.lines().skip(1).map(count).collect();
    assert_eq!(counts.len(), 100);
    assert_answers(&workload("hprd.gul"), "hprd", &FAST, &counts);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn triangles_of_votes() {
    assert_answers(&workload("triangles.gul"), "wiki-vote", &FAST, &[608_389]);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn closure_of_wordnet() {
    assert_answers(&workload("wordnet-closure.gul"), "wordnet", &FAST, &[743_241]);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn closure_of_votes() {
    assert_answers(&workload("vote-closure.gul"), "wiki-vote", &FAST, &[11_947_132]);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn reduction_of_two_step_walks() {
    assert_answers(&workload("reduce.gul"), "wiki-vote", &FAST, &[1_831_112]);
}

#[test]
#[ignore = "needs GUL_DATA"]
fn air_routes_and_their_distances() {
    let program =
        "match ()-[:route]->() return count(*); match ()-[r:route]->() return sum(r.dist)";
    assert_answers(program, "air-routes", &FAST, &[50_637, 61_418_542]);
}
