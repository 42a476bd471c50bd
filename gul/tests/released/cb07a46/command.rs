//! Every subcommand and flag of the command, and its exit codes.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use gul::{Graph, Schema};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{assert_graph, graph};

pub(super) const READING: &str = "--from csv --skip-dangling --keep-order --encoding utf-8 --separator , --decimal . --header-line 1";
pub(super) const LIMITS: &str = "--engine bitset --threads 2 --timeout 600.5 --max-memory 8G";

const PEOPLE: &str = "(:Person {id: 1, name: 'Ann'})-[:knows]->(:Person {id: 2, name: 'Bob'})";
const SCHEMA: &str =
    "class Person { id: int, name: string, knows: Person }  class Author isa Person";

/// A working folder with a graph in several forms, its schema and a query.
pub(super) struct Folder(TempDir);

impl Folder {
    pub(super) fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("people.gdm", PEOPLE);
        folder.write("Person.csv", "id,name\n1,Ann\n2,Bob\n");
        folder.write("knows.csv", "source,target\n1,2\n");
        folder.write("people.schema", SCHEMA);
        folder.write("count.gul", "match (p:Person) return count(*) as n");
        folder
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Blanks part the arguments, except between `'` and `'`.
    pub(super) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gul"));
        for (position, part) in line.split('\'').enumerate() {
            match position % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// The standard output. The line may end in ` < FILE`.
    #[track_caller]
    fn exits(&self, code: i32, line: &str) -> String {
        let output = match line.split_once(" < ") {
            Some((line, file)) => {
                self.command(line).stdin(File::open(self.path(file)).unwrap()).output()
            }
            None => self.command(line).output(),
        };
        let output = output.unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "gul {line}\n{messages}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn gul(&self, line: &str) -> String {
        self.exits(0, line)
    }

    #[track_caller]
    fn assert_holds(&self, name: &str, expected: &str) {
        assert_graph(&Graph::load(self.path(name)).unwrap(), expected);
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }
}

#[test]
fn help_and_reference() {
    let folder = Folder::new();
    let subcommands = "run shell convert same derive info explain validate check infer draw sql studio completions manual";
    for name in subcommands.split(' ') {
        for line in [format!("{name} -h"), format!("{name} --help"), format!("help {name}")] {
            assert!(folder.gul(&line).contains(name));
        }
    }
    for line in ["-h", "--help", "help", "-V", "--version", "manual"] {
        assert!(folder.gul(line).contains("gul"));
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(folder.gul(&format!("completions {shell}")).contains("convert"));
    }
}

#[test]
fn the_shared_flags_go_with_each_subcommand_that_loads() {
    let folder = Folder::new();
    let tables = "--nodes Person.csv --edges knows.csv";
    for line in [
        format!("run count.gul {tables} --max-rounds 9"),
        format!("explain count.gul {tables} --max-rounds 9"),
        format!("shell {tables} --max-rounds 9"),
        format!("convert {tables} -o out.gdm"),
        format!("info {tables}"),
        format!("validate {tables} --schema people.schema"),
        format!("infer {tables}"),
        format!("draw {tables} -o out.svg"),
        "same Person.csv Person.csv".to_owned(),
        "derive Person.csv Person.csv".to_owned(),
    ] {
        folder.gul(&format!("{line} {READING} {LIMITS}"));
    }
    folder.assert_holds("out.gdm", PEOPLE);
}

#[test]
fn reading() {
    let folder = Folder::new();
    folder.write("A.json", r#"{"l": [7]}"#);
    folder.write("A.csv", "x\ty\na\tb\n1,234\t2\n");
    for (inputs, expected) in [
        ("Person.csv knows.csv", PEOPLE),
        ("- --from gdm < people.gdm", PEOPLE),
        // The flag takes no value from the word after it.
        ("--keep-order A.json", "(:A {l: {index: 0, item: 7}})"),
        ("--separator tab --decimal , --header-line 2 A.csv", "(:A {a: 1.234, b: 2})"),
        ("--separator=\\t --decimal=, --header-line=2 A.csv", "(:A {a: 1.234, b: 2})"),
    ] {
        assert_graph(&graph(&folder.gul(&format!("convert -o - --to gdm {inputs}"))), expected);
    }
}

#[test]
fn run() {
    let folder = Folder::new();
    let names =
        "run -e 'match (p:Person) return p.name as name, p.id as id order by id' people.gdm";
    let table = "name  id\n----  --\nAnn    1\nBob    2\n";
    assert_eq!([folder.gul(names), folder.gul(&format!("{names} --format table"))], [table; 2]);
    assert_eq!(folder.gul(&format!("{names} --format csv")), "name,id\nAnn,1\nBob,2\n");
    for engine in ["indexed", "bitset", "naive"] {
        let line = format!("run - people.gdm --format json --engine {engine} < count.gul");
        assert_eq!(folder.gul(&line), "[{\"n\":2}]\n");
    }

    let echo =
        r#"run --execute 'return $a as a, $b as b' --param a="=1" --param b=null --format csv"#;
    assert_eq!(folder.gul(echo), "a,b\n'=1,\n");
    assert_eq!(folder.gul(&format!("{echo} --raw-cells")), "a,b\n=1,\n");

    folder.gul("run -e 'add (:A); match (p {id: 1}) return p' people.gdm --output all.gdm --subgraph part.gdm --to gdm --timings t.json");
    folder.assert_holds("all.gdm", &format!("{PEOPLE}, (:A)"));
    folder.assert_holds("part.gdm", "(:Person {id: 1, name: 'Ann'})");
    let timings = folder.json("t.json");
    assert!(timings["load"].is_number() && timings["statements"][1].is_number());

    folder.exits(2, "run -e 'return 1 / 0'");
    folder.exits(2, "run count.gul missing.gdm");
    folder.exits(3, "run -e 'repeat { add (:A) }' --max-rounds 9");
}

#[test]
fn databases_and_their_schemas() {
    let folder = Folder::new();
    let schema_of = |name| Graph::load(folder.path(name)).unwrap().schema().map(Schema::to_string);
    folder.gul("convert people.gdm --schema people.schema --output a.guldb");
    folder.exits(1, "run -e 'add (:Author)' a.guldb --write");
    folder.exits(1, "run -e 'add (:Author)' people.gdm --schema people.schema");
    folder.gul("run -e 'add (:Author)' a.guldb --write --conform");
    folder.assert_holds("a.guldb", &format!("{PEOPLE}, (:Author:Person)"));
    folder.gul("validate a.guldb");

    folder.gul("convert a.guldb --no-schema -o b.guldb");
    assert_eq!([schema_of("a.guldb"), schema_of("b.guldb")], [Some(SCHEMA.to_owned()), None]);

    folder.write("new.schema", "class User");
    folder.gul(
        "run -e 'match (p:Person) add (:User) delete p' a.guldb --new-schema new.schema --write",
    );
    assert_eq!(schema_of("a.guldb").as_deref(), Some("class User"));
    folder.gul("run -e '' a.guldb people.gdm --no-schema --write");
    folder.assert_holds("a.guldb", &format!("{PEOPLE}, (:User), (:User), (:User)"));
}

#[test]
fn convert_and_info() {
    let folder = Folder::new();
    for format in ["gdm", "gdm.json", "guldb", "graphml", "csv --raw-cells", "parquet"] {
        let name = format!("out.{}", format.replace("csv --raw-cells", "tables"));
        folder.gul(&format!("convert people.gdm --to {format} -o {name}"));
        folder.assert_holds(&name, PEOPLE);
    }
    assert!(folder.gul("convert people.gdm --to dot -o -").contains("digraph"));
    folder.gul("convert Person.csv -o Person.json");
    assert_eq!(folder.json("Person.json").as_array().unwrap().len(), 2);

    let info = folder.gul("info people.gdm --format json");
    let tables: Vec<Value> = info.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let totals = ["objects", "records", "values", "edges"].map(|key| tables[0][0][key].clone());
    assert_eq!(totals, [2, 0, 4, 5].map(|count| json!(count)));
    assert!(tables[1][0]["class"] == "Person" && tables[1][0]["nodes"] == 2);
    assert!(tables[2][1]["label"] == "knows" && tables[2][1]["edges"] == 1);
    for format in ["table", "csv"] {
        assert!(folder.gul(&format!("info people.gdm --format {format}")).contains("Person"));
    }
}

#[test]
fn same_and_derive() {
    let folder = Folder::new();
    folder.write("twins.gdm", "(a:Twin), (b:Twin)");
    folder.write("one.gdm", "(a:Twin)-[:likes]->(b:Twin)");
    folder.write("other.gdm", "(x:Twin)<-[:likes]-(y:Twin)");
    folder.write("both.gdm", "(a:Twin)-[:likes]->(b:Twin)-[:likes]->(a)");
    assert!(folder.gul("same one.gdm other.gdm --mapping --timings t.json").contains("a -> y"));
    assert!(folder.json("t.json")["load"].is_number());
    folder.exits(1, "same one.gdm both.gdm");

    folder.exits(1, "derive twins.gdm one.gdm");
    for output in ["-o", "--output"] {
        folder.gul(&format!("derive twins.gdm both.gdm {output} derived.gul"));
        folder.gul("run derived.gul twins.gdm -o out.gdm");
        folder.gul("same out.gdm both.gdm");
    }
}

#[test]
fn validate_infer_and_check() {
    let folder = Folder::new();
    folder.write("inferred.schema", &folder.gul("infer people.gdm"));
    folder.gul("validate people.gdm --schema inferred.schema --timings t.json");
    assert!(folder.json("t.json")["load"].is_number());
    folder.write("stranger.gdm", "(:Stranger)");
    folder.exits(1, "validate stranger.gdm --schema inferred.schema");

    folder.gul(&format!("check count.gul --schema people.schema {LIMITS}"));
    folder.gul("check - --schema people.schema < count.gul");
    folder.gul("check -e 'add (:Person {id: $id})' --param id=1 --schema people.schema");
    folder.exits(1, "check --execute 'add (:Author)' --schema people.schema");
}

#[test]
fn explain_sql_and_draw() {
    let folder = Folder::new();
    let rule = "'match (p:Person) where p.id = $id return count(*)' --param id=1";
    for program in ["count.gul".to_owned(), format!("-e {rule}"), format!("--execute {rule}")] {
        assert!(folder.gul(&format!("explain {program} people.gdm")).contains("Person"));
        assert!(folder.gul(&format!("explain {program} people.gdm --analyze")).contains("Person"));
        assert!(folder.gul(&format!("sql {program}")).to_lowercase().contains("select"));
    }
    for (arguments, word) in [
        ("people.gdm count.gul people.schema --unfold", "Author"),
        ("people.gdm --summary --to svg", "<svg"),
        ("people.gdm --around '(p {id: 1})' --depth 2", "Bob"),
        ("-e 'add (:Added)' --to dot", "digraph"),
        ("--execute 'add (:Added)'", "Added"),
    ] {
        assert!(folder.gul(&format!("draw {arguments} --output -")).contains(word), "{arguments}");
    }
}

#[test]
fn shell() {
    let folder = Folder::new();
    let entries = [
        "return $a as a;",
        ".param a=2",
        ".format csv",
        "return $a as a;",
        ".open Person.csv knows.csv",
        ".read count.gul",
        ".load people.gdm",
        "add (:Undone);",
        ".undo",
        ".timer on",
        ".timer off",
        ".save out.gdm",
        ".draw out.svg",
        ":info",
        "\\help",
    ];
    for end in [".quit", ".exit"] {
        folder.write("entries", &format!("{}\n{end}\nreturn 1 / 0;\n", entries.join("\n")));
        let printed = folder.gul("shell people.gdm --format json --param a=1 < entries");
        let lines: Vec<&str> = printed.lines().filter(|line| !line.is_empty()).collect();
        assert_eq!(lines[..5], ["[{\"a\":1}]", "a", "2", "n", "2"]);
        folder.assert_holds("out.gdm", &format!("{PEOPLE}, {PEOPLE}"));
        assert!(folder.path("out.svg").is_file());
    }
}
