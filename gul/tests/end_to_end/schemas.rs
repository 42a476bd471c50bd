//! The commands and flags that are about schemas.

use crate::support::{Folder, assert_contains};

const SCHEMA: &str = "class Person { name: string functional } class Author isa Person";
const WIDER: &str = "class Person { name: string } class Author isa Person class Book";
const GRAPH: &str = "(:Person {name: \"Ann\"})";

fn folder() -> Folder {
    Folder::with(&[
        ("s.schema", SCHEMA),
        ("wider.schema", WIDER),
        ("g.gdm", GRAPH),
        ("bad.gdm", "(:Book)"),
    ])
}

fn with_database() -> Folder {
    let folder = folder();
    folder.gul(&["convert", "g.gdm", "--schema", "s.schema", "-o", "g.guldb"]).success();
    folder
}

#[test]
fn each_verdict_has_its_exit_code() {
    let folder = folder();
    for (program, code, verdict) in [
        ("match (p:Person) add (p:Author)", 0, "well-typed"),
        ("add (:Author)", 1, "ill-typed"),
        ("match (b:Book) return b", 1, "never matches"),
        ("match (p:Person) add (p {name: \"Bo\"})", 3, "not decided"),
    ] {
        let ended = folder.gul(&["check", "-e", program, "--schema", "s.schema"]);
        assert_eq!((ended.code, ended.stdout.lines().last()), (Some(code), Some(verdict)));
    }
    folder.fails(2, &["check", "-e", "match (", "--schema", "s.schema"]);
    folder.fails(2, &["check", "-e", "add (:Person)", "--schema", "missing.schema"]);
}

#[test]
fn a_parameter_is_checked_for_its_value_or_for_any() {
    let folder = folder();
    let check = ["check", "-e", "add (:Person {name: $n})", "--schema", "s.schema"];
    let code = |more: &[&str]| folder.gul(&[&check[..], more].concat()).code;
    assert_eq!(
        [&[][..], &["--param", "n=\"x\""], &["--param", "n=1"]].map(code),
        [3, 0, 1].map(Some)
    );
}

#[test]
fn a_bad_schema_is_refused_with_its_place_and_rule() {
    let folder = folder();
    folder.write("twice.schema", "class A\nclass A");
    let error = folder.fails(2, &["validate", "g.gdm", "--schema", "twice.schema"]);
    assert_contains(&error, "(S-UCN)\n --> twice.schema:2:7");
    folder.write("deep.schema", &format!("class A {}", "{ a: ".repeat(100_000)));
    assert_contains(&folder.fails(2, &["validate", "g.gdm", "--schema", "deep.schema"]), "256");
    assert_contains(&folder.fails(2, &["validate", "g.gdm"]), "--schema");
}

#[test]
fn many_violations_of_one_kind_are_summed_up() {
    let folder = folder();
    folder.write(
        "Person.csv",
        &(0..1000).fold("age\n".to_owned(), |text, age| format!("{text}{age}\n")),
    );
    let ended = folder.gul(&["validate", "Person.csv", "--schema", "s.schema"]);
    assert_eq!(ended.code, Some(1));
    assert_contains(&ended.stdout, "(CV-E): 1000 nodes");
    assert_contains(&ended.stdout, "and 997 more");
}

#[test]
fn a_graph_without_a_schema_is_a_no() {
    let folder = Folder::with(&[("g.gdm", "(:Product {price: 1}), (:Product {price: 1.5})")]);
    assert_contains(
        &folder.fails(1, &["infer", "g.gdm"]),
        "`Product.price` has the sorts int and float",
    );
}

#[test]
fn an_input_or_a_result_outside_the_schema_prints_and_writes_nothing() {
    let folder = folder();
    let run =
        |program, input| ["run", "-e", program, input, "--schema", "s.schema", "-o", "out.gdm"];
    assert_contains(&folder.fails(1, &run("add (:Author); return 1", "g.gdm")), "the result");
    assert_contains(&folder.fails(1, &run("match (b:Book) delete b", "bad.gdm")), "the input");
    assert_contains(
        &folder.fails(1, &["convert", "bad.gdm", "--schema", "s.schema", "-o", "out.gdm"]),
        "CV-C",
    );
    folder.gul(&[&run("add (:Author)", "g.gdm")[..], &["--conform"]].concat()).success();
    folder.assert_graph("out.gdm", "(:Person {name: \"Ann\"}), (:Author:Person)");
    assert_contains(&folder.fails(2, &["run", "-e", "", "g.gdm", "--conform"]), "--schema");
}

#[test]
fn a_database_enforces_its_schema_on_every_kind_of_commit() {
    let folder = with_database();
    for commit in [
        &["run", "-e", "add (:Book); return 1", "g.guldb", "--write", "-o", "out.gdm"][..],
        &["run", "-e", "", "g.guldb", "bad.gdm", "--write"],
        &["convert", "bad.gdm", "-o", "g.guldb"],
        &["run", "-e", "add (:Book)", "g.guldb", "-o", "copy.guldb"],
        &["convert", "g.guldb", "bad.gdm", "-o", "copy.guldb.gz"],
    ] {
        assert_contains(&folder.fails(1, commit), "(CV-C)");
        folder.assert_graph("g.guldb", GRAPH);
    }
    folder.gul(&["run", "-e", "add (:Book)", "g.guldb", "-o", "free.gdm"]).success();
    folder.gul(&["run", "-e", "add (:Author)", "g.guldb", "--conform", "--write"]).success();
    folder.assert_graph("g.guldb", "(:Person {name: \"Ann\"}), (:Author:Person)");
    folder.gul(&["convert", "g.gdm", "-o", "g.guldb"]).success();
    assert_contains(&folder.gul(&["info", "g.guldb"]).success(), SCHEMA);
}

#[test]
fn a_database_takes_another_schema_only_if_its_data_fits() {
    let folder = with_database();
    let write = |program, flags: &[&'static str]| {
        [&["run", "-e", program, "g.guldb", "--write"], flags].concat()
    };
    assert_contains(&folder.gul(&write("", &["--schema", "wider.schema"])).stderr, "replaced");
    folder.gul(&write("add (:Book)", &[])).success();
    folder.fails(1, &write("", &["--schema", "s.schema"]));
    assert_contains(&folder.gul(&["info", "g.guldb"]).success(), WIDER);

    folder.gul(&write("match (b:Book) delete b", &["--new-schema", "s.schema"])).success();
    folder.fails(1, &write("add (:Book)", &[]));
    folder.gul(&write("add (:Book)", &["--no-schema"])).success();
    folder.fails(2, &["validate", "g.guldb"]);
}

#[test]
fn a_handle_keeps_the_last_commit_when_the_schema_refuses_one() {
    let folder = with_database();
    let (mut database, options) =
        (gul::Database::open(folder.path().join("g.guldb")).unwrap(), gul::Options::new());
    assert_eq!(database.run("add (:Book)").unwrap_err().kind(), gul::ErrorKind::OutsideSchema);
    let mut transaction = database.begin(&options).unwrap();
    transaction.set_schema(Some(gul::Schema::parse("").unwrap()));
    assert_eq!(transaction.commit(&options).unwrap_err().kind(), gul::ErrorKind::OutsideSchema);
    let graph = database.graph().unwrap();
    assert_eq!(
        (graph.summary().objects(), graph.schema().unwrap().to_string()),
        (1, SCHEMA.to_owned())
    );

    let mut transaction = database.begin(&options).unwrap();
    transaction.run("match (p:Person) delete p").unwrap();
    transaction.set_schema(Some(gul::Schema::parse("").unwrap()));
    transaction.commit(&options).unwrap();
    folder.fails(1, &["run", "-e", "add (:Person)", "g.guldb", "--write"]);
}

#[test]
fn no_output_replaces_a_schema_or_another_output() {
    let folder = Folder::with(&[("s.schema", "class A"), ("g.gdm", "(:A)"), ("p.gul", "")]);
    for (call, cause) in [
        ("run p.gul g.gdm --schema s.schema --timings s.schema", "is an input"),
        ("run p.gul g.gdm --new-schema s.schema -o s.schema --to gdm", "is an input"),
        ("convert g.gdm --schema s.schema -o s.schema --to gdm", "is an input"),
        ("validate g.gdm --schema s.schema --timings s.schema", "is an input"),
        ("run p.gul g.gdm -o x.gdm --timings ./x.gdm", "two outputs"),
        ("validate g.gdm s.schema", "is a schema, not a graph"),
        ("info p.gul", "is a program, not a graph"),
    ] {
        assert_contains(&folder.fails(2, &call.split(' ').collect::<Vec<_>>()), cause);
    }
    assert_eq!(folder.read("s.schema"), "class A");
}
