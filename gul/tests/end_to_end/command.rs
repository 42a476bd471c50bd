//! The flags, outputs and exit codes that scripts rely on.

use std::fs::File;

use gul::Engine;
use serde_json::{Value, json};

use crate::support::{Ended, Folder, assert_contains};

const PEOPLE: &str = r#"(a:Person {name: "Ann", born: 1970, tag: ["x", "y"]}),
    (b:Person {name: "Bob", born: 1985}), (c:Person {name: "Cy"}),
    (a)-[:knows {since: 2020}]->(b), (b)-[:knows]->(c), (a)-[:likes]->(b)"#;

fn people() -> Folder {
    Folder::with(&[("people.gdm", PEOPLE)])
}

fn run(folder: &Folder, program: &str, flags: &[&str]) -> String {
    folder.gul(&[&["run", "-e", program, "people.gdm"], flags].concat()).success()
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn rows_print_as_a_table_as_csv_or_as_json() {
    let program =
        "match (p:Person) return p.name as name, p.born, p.tag order by name; return 0.5 as x";
    let print = |format| run(&people(), program, &["--format", format]);
    let table = [
        "name  p.born  p.tag",
        "----  ------  ----------",
        r#"Ann     1970  ["x", "y"]"#,
        "Bob     1985  null",
        "Cy      null  null",
        "",
        "  x\n---\n0.5\n",
    ];
    assert_eq!(print("table"), table.join("\n"));
    assert_eq!(run(&people(), program, &[]), print("table"));
    let csv =
        ["name,p.born,p.tag", r#"Ann,1970,"[""x"",""y""]""#, "Bob,1985,", "Cy,,", "", "x\n0.5\n"];
    assert_eq!(print("csv"), csv.join("\n"));
    let rows = json!([
        {"name": "Ann", "p.born": 1970, "p.tag": ["x", "y"]},
        {"name": "Bob", "p.born": 1985, "p.tag": null},
        {"name": "Cy", "p.born": null, "p.tag": null},
    ]);
    assert_eq!(json_lines(&print("json")), [rows, json!([{"x": 0.5}])]);
}

#[test]
fn csv_text_starts_no_formula_unless_asked() {
    let print = |flags| run(&people(), "return '=1+1' as text, -1 as number", flags);
    assert_eq!(print(&["--format", "csv"]), "text,number\n'=1+1,-1\n");
    assert_eq!(print(&["--format", "csv", "--raw-cells"]), "text,number\n=1+1,-1\n");
}

#[test]
fn every_engine_and_number_of_threads_gives_the_answer() {
    let program = "match (a)-[:knows+]->(b) return a.name + b.name as pair order by pair";
    for engine in Engine::ALL {
        for threads in ["1", "3"] {
            let flags = ["--engine", engine.name(), "--threads", threads, "--format", "csv"];
            assert_eq!(run(&people(), program, &flags), "pair\nAnnBob\nAnnCy\nBobCy\n");
        }
    }
}

#[test]
fn a_parameter_that_the_program_does_not_use_is_reported() {
    let folder = Folder::with(&[("s.schema", "class A {}"), ("script", "return 1 as one;")]);
    let given = ["-e", "return $year", "--param", "year=1", "--param", "yaer=2"];
    for command in [&["run"][..], &["explain"], &["sql"], &["check", "--schema", "s.schema"]] {
        let ended = folder.gul(&[command, &given[..]].concat());
        assert_eq!(ended.code, Some(0), "{command:?}: {}", ended.stderr);
        assert_eq!(ended.stderr.matches("warning").count(), 1, "{command:?}: {}", ended.stderr);
        assert_contains(&ended.stderr, "the parameter `yaer` is given, and the program does not");
    }
    // The shell's parameters are for whichever entries want them.
    let script = std::fs::File::open(folder.path().join("script")).unwrap();
    let shell = Ended::of(folder.command(&["shell", "--param", "year=1"]).stdin(script));
    assert_eq!((shell.code, shell.stderr.as_str()), (Some(0), ""));
}

#[test]
fn parameters_are_json() {
    let program = "match (p {name: $name}) return p.born + $years as years, $none as none";
    let flags =
        [r#"--param=name="Bob""#, "--param=years=[1, 2]", "--param=none=null", "--format=json"];
    let rows = json_lines(&run(&people(), program, &flags));
    assert_eq!(rows, [json!([{"years": [1986, 1987], "none": null}])]);
    assert_contains(&people().fails(2, &["run", "-e", "return $name"]), "`$name` has no value");
    let unquoted = people().fails(2, &["run", "-e", "return $name", "--param", "name=Bob"]);
    assert_contains(&unquoted, "text needs quotes");
}

#[test]
fn timings_have_one_figure_for_each_top_level_statement() {
    let folder = people();
    let program =
        "add (:A); repeat { merge (:B); merge (:C) } method m() { add (:D); add (:E) } call m()";
    run(&folder, program, &["--timings", "times.json"]);
    let timings: Value = serde_json::from_str(&folder.read("times.json")).unwrap();
    let statements = timings["statements"].as_array().unwrap();
    assert_eq!(statements.len(), 4);
    let phases = ["load", "print", "write"].map(|phase| &timings[phase]);
    assert!(statements.iter().chain(phases).all(Value::is_f64), "{timings}");
}

#[test]
fn the_result_is_written_and_the_input_stays() {
    let folder = people();
    let program = "match (p:Person {born: _}) delete p";
    for name in ["out.gdm", "out.gdm.json", "out.gdm.gz"] {
        assert_eq!(run(&folder, program, &["-o", name]), "");
        folder.assert_graph(name, r#"(:Person {name: "Cy"})"#);
    }
    assert_eq!(folder.read("people.gdm"), PEOPLE);
}

#[test]
fn a_run_that_fails_late_prints_and_writes_nothing() {
    let folder = Folder::with(&[("old.gdm", "(:Old)")]);
    for name in ["old.gdm", "new.gdm"] {
        let stderr =
            folder.fails(2, &["run", "-e", "add (:A); return 1; return 1 / 0", "-o", name]);
        assert_contains(&stderr, "division by zero");
    }
    assert_eq!(folder.read("old.gdm"), "(:Old)");
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = people();
    for input in ["people.gdm", "./people.gdm", "."] {
        for flag in ["-o", "--subgraph", "--timings"] {
            let stderr =
                folder.fails(2, &["run", "-e", "add (:A); return 1", input, flag, "people.gdm"]);
            assert_contains(&stderr, "is an input");
        }
        assert_contains(&folder.fails(2, &["convert", input, "-o", "people.gdm"]), "is an input");
    }
    assert_eq!(folder.read("people.gdm"), PEOPLE);
}

#[test]
fn a_subgraph_has_the_returned_edges_or_else_all() {
    let folder = people();
    let nodes = r#"(a:Person {name: "Ann", born: 1970, tag: ["x", "y"]}), (b:Person {name: "Bob", born: 1985})"#;
    run(&folder, "match (a)-[x:likes]->(b) return x", &["--subgraph", "edges.gdm"]);
    folder.assert_graph("edges.gdm", &format!("{nodes}, (a)-[:likes]->(b)"));
    run(&folder, "match (a)-[:likes]->(b) return a, b", &["--subgraph", "nodes.gdm"]);
    let all = format!("{nodes}, (a)-[:likes]->(b), (a)-[:knows {{since: 2020}}]->(b)");
    folder.assert_graph("nodes.gdm", &all);
    let stderr =
        folder.fails(2, &["run", "-e", "add (:A)", "--subgraph", "none.gdm", "-o", "all.gdm"]);
    assert_contains(&stderr, "needs a `return`");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::with(&[
        ("people.gdm", PEOPLE),
        ("count.gul", "match (:Person) return count(*) as n"),
    ]);
    let piping = |file: &str, arguments: &[&str]| {
        let stdin = File::open(folder.path().join(file)).unwrap();
        Ended::of(folder.command(arguments).stdin(stdin)).success()
    };
    assert_eq!(piping("count.gul", &["run", "-", "people.gdm"]), "n\n-\n3\n");
    assert_eq!(piping("people.gdm", &["run", "count.gul", "-", "--from", "gdm"]), "n\n-\n3\n");
    let json = folder.gul(&["convert", "people.gdm", "-o", "-", "--to", "gdm.json"]).success();
    folder.write("copy.gdm.json", &json);
    folder.assert_graph("copy.gdm.json", PEOPLE);
}

#[test]
fn same_answers_with_its_exit_code() {
    let folder = Folder::with(&[
        ("ring.gdm", "(a:N)-[:e]->(:N)-[:e]->(:N)-[:e]->(:N)-[:e]->(a)"),
        ("renamed.gdm", "(x:N)<-[:e]-(:N)<-[:e]-(y:N), (x)-[:e]->(:N)-[:e]->(y)"),
        ("pairs.gdm", "(a:N)-[:e]->(:N)-[:e]->(a), (b:N)-[:e]->(:N)-[:e]->(b)"),
        ("small.gdm", "(:N)"),
    ]);
    assert_eq!(folder.gul(&["same", "ring.gdm", "renamed.gdm"]).success(), "the same\n");
    assert_eq!(folder.gul(&["same", "ring.gdm", "pairs.gdm"]).code, Some(1));
    let ended = folder.gul(&["same", "ring.gdm", "small.gdm"]);
    assert_eq!(ended.code, Some(1));
    assert_contains(&ended.stdout, "class N: 4 in the first graph, 1 in the second");
}

#[test]
fn info_counts_classes_and_labels() {
    let label = |name, edges| json!({"label": name, "edges": edges});
    assert_eq!(
        json_lines(&people().gul(&["info", "people.gdm", "--format", "json"]).success()),
        [
            json!([{"objects": 3, "records": 0, "values": 7, "edges": 10}]),
            json!([{"class": "Person", "nodes": 3}]),
            json!([
                label("born", 2),
                label("knows", 2),
                label("likes", 1),
                label("name", 3),
                label("tag", 2)
            ]),
        ]
    );
}

#[test]
fn explain_runs_the_program_only_to_analyze() {
    let folder = people();
    let faulty = "match (p:Person) return p;\nmatch (p:Person) return p.born / 0";
    let plans = folder.gul(&["explain", "-e", faulty, "people.gdm"]).success();
    for part in ["line 1: match (p:Person) return p\n", "line 2: ", "estimated\n"] {
        assert_contains(&plans, part);
    }
    let stderr = folder.fails(2, &["explain", "--analyze", "-e", faulty, "people.gdm"]);
    assert_contains(&stderr, "division by zero");
    // Two rounds each mark one person, and the third finds nothing new.
    let spread =
        "match (p {born: 1970}) add (p:Seen); repeat { match (:Seen)-[:knows]->(p) add (p:Seen) }";
    let plans = folder.gul(&["explain", "--analyze", "-e", spread, "people.gdm"]).success();
    for part in ["real\n", "ran once", "ran 3 times"] {
        assert_contains(&plans, part);
    }
}

#[test]
fn a_typo_is_shown_with_its_place_and_a_suggestion() {
    let folder = Folder::with(&[("typo.gul", "// Names.\nmatch (p:Person) retrun p.name\n")]);
    let stderr = folder.fails(2, &["run", "typo.gul", "-o", "out.gdm"]);
    for part in ["typo.gul:2:18", "match (p:Person) retrun p.name", "did you mean `return`?"] {
        assert_contains(&stderr, part);
    }
}

#[test]
fn a_warning_goes_to_standard_error_and_stops_nothing() {
    let ended = people().gul(&["run", "-e", "match (:Persn) return count(*) as n", "people.gdm"]);
    assert_contains(&ended.stderr, "did you mean `Person`?");
    assert_eq!(ended.success(), "n\n-\n0\n");
}

#[test]
fn a_bad_call_or_input_exits_2_and_names_the_cause() {
    let folder = Folder::with(&[("people.gdm", PEOPLE), ("bad.gdm", "(:A),\n(:B {n: })")]);
    for (arguments, cause) in [
        (&["frobnicate"][..], "frobnicate"),
        (&["run", "missing.gul"], "missing.gul"),
        (&["run", "people.gdm"], "is data, not a program"),
        (&["run", "match (a:A) return a"], "write `-e` before it"),
        (&["run", "-e", "return 1", "--engine", "steam"], "steam"),
        (&["run", "-e", "return 1", "--max-memory", "lots"], "such as 500M"),
        (&["run", "-e", "return 1", "-o", "nowhere/out.gdm"], "folder does not exist"),
        (&["run", "-e", "return 1", "-o", "out.unknown"], "out.unknown"),
        (&["convert", "bad.gdm", "-o", "out.gdm"], "bad.gdm:2:9"),
        (&["info", "missing.csv"], "missing.csv"),
        (&["same", "people.gdm", "missing.gdm"], "missing.gdm"),
    ] {
        assert_contains(&folder.fails(2, arguments), cause);
    }
}
