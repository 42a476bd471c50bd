//! The tables of other tools: APOC, LDBC, `neo4j-admin` and Neptune.

use gul_formats::{Input, TableKind};

use crate::support::{Loaded, file, load, load_one};

fn load_all(files: &[(&str, &str)]) -> Loaded {
    load(&files.iter().map(|(name, content)| file(name, content)).collect::<Vec<_>>())
}

const APOC: &str = r#""_id","_labels","name","_start","_end","_type","since"
"0",":Person","Ann",,,,
"1",":Person:Chair","Bob",,,,
,,,"0","1","KNOWS","2020"
"#;

#[test]
fn apoc_has_objects_and_edges_in_one_file() {
    let graph = r#"(n1:Person {name: "Ann"}), (n2:Chair:Person {name: "Bob"}), (n1)-[:KNOWS {since: 2020}]->(n2)"#;
    load_one("all.csv", APOC).is(graph).is_silent();
    load_one("all.csv", APOC.replace('"', "")).is(graph).is_silent();
    let edited =
        "name,since,_TYPE,_END,_START,_LABELS,_ID\nAnn,,,,,:Person,0\nBob,,,,,:Person:Chair,1\n";
    load_one("all.csv", format!("{edited},2020,KNOWS,1,0,,\n")).is(graph).is_silent();
    let (header, rows) = APOC.split_once('\n').unwrap();
    let typed = "_id:id,_labels:label,name,_start:id,_end:id,_type:label,since:long";
    load_one("all.csv", format!("{typed}\n{rows}")).is(graph).is_silent();
    let (objects, edges) = rows.split_at(rows.find("\n,").unwrap());
    load_all(&[("e.csv", &format!("{header}{edges}")), ("n.csv", &format!("{header}\n{objects}"))])
        .is(graph)
        .is_silent();
    let twice = load_all(&[("a.csv", APOC), ("b.csv", APOC)]);
    assert_eq!(twice.graph().edge_count(twice.graph().find_label("KNOWS").unwrap()), 2);
}

#[test]
fn apoc_writes_gaps_as_empty_text_and_lists_as_json() {
    let table = r#"_id,_labels,name,_start,_end,_type,name,roles
0,:A,"",,,,,
1,:A,x,,,,,
,,,0,1,T,7,"[""Neo"",""One""]"
"#;
    load_one("all.csv", table)
        .is(r#"(n1:A), (n2:A {name: "x"}), (n1)-[:T {name: 7, roles: ["Neo", "One"]}]->(n2)"#)
        .does_not_warn();
}

#[test]
fn apoc_faults_have_their_place() {
    load_one("all.csv", format!("{APOC},,,1,9,KNOWS,\n")).is_refused(&["all.csv:5:6", "`9`"]);
    load_one("all.csv", format!("{APOC}1,:A,x,,,,\n")).is_refused(&["all.csv:5:1", "line 3"]);
    load_one("all.csv", format!("{APOC}2,:A,x,0,1,T,\n")).is_refused(&["all.csv:5:8", "both"]);
}

const PEOPLE: (&str, &str) = ("person_0_0.csv", "id|name\n1|Ann\n2|Bob\n");
const TAGS: (&str, &str) = ("tag_0_0.csv", "id|name\n1|Jazz\n");

#[test]
fn ldbc_names_classes_in_the_header() {
    let graph = concat!(
        r#"(n1:person {id: 1, name: "Ann"}), (n2:person {id: 2, name: "Bob"}), "#,
        r#"(n3:tag {id: 1, name: "Jazz"}), (n2)-[:likes {since: 2020}]->(n3)"#
    );
    for likes in [
        "Person.id|Tag.id|since\n2|1|2020\n",
        "person.ID|TAG.id|since|\n2|1|2020|\n",
        "since|Person.id|Tag.id\n2020|2|1\n",
    ] {
        load_all(&[PEOPLE, ("person_likes_tag_0_0.csv", likes), TAGS]).is(graph).is_silent();
    }
    let likes = "Person.id|Tag.id|since\n2|1|2020\n";
    load_all(&[("person.csv", PEOPLE.1), ("likes.csv", likes), ("tag.csv", TAGS.1)])
        .is(graph)
        .says("--nodes");
    load_all(&[PEOPLE, ("person_likes_tag_0_0.csv", likes)]).is_refused(&["called Tag"]);
    load_one("person_likes_tag_0_0.csv", "Person.id|Tag.id\n1|1\n")
        .is("(n1:Person {id: 1}), (n2:Tag {id: 1}), (n1)-[:likes]->(n2)");
}

#[test]
fn ldbc_parts_are_one_table() {
    let with = |more_people, knows| {
        load_all(&[
            ("person_0_0.csv", "id|zip\n1|10\n"),
            ("person_1_0.csv", more_people),
            ("person_email_emailaddress_0_0.csv", "Person.id|email\n1|a\n1|b\n"),
            ("person_knows_person_0_0.csv", knows),
        ])
    };
    for knows in ["Person.id|Person.id\n1|2\n", "Person1.id|Person2.id\n1|2\n"] {
        with("id|zip\n2|010\n", knows)
            .is(concat!(
                r#"(n1:person {email: ["a", "b"], id: 1, zip: "10"}), "#,
                r#"(n2:person {id: 2, zip: "010"}), (n1)-[:knows]->(n2)"#
            ))
            .is_silent();
    }
    with("id|zip\n1|2\n", "Person.id|Person.id\n")
        .is_refused(&["person_1_0.csv:2:1", "line 2 of person_0_0.csv"]);
}

#[test]
fn other_dots_and_numbers_are_not_ldbc() {
    load_one("sales_2024_0.csv", "id\n1\n").is("(n1:sales_2024_0 {id: 1})");
    load_one("t.csv", "user.id,repo.id\n1,2\n").is("(n1:t {`repo.id`: 2, `user.id`: 1})");
    load_one("t.csv", "id,A.id,B.id\n1,2,3\n").is("(n1:t {`A.id`: 2, `B.id`: 3, id: 1})");
    let edges = Input { table: Some(TableKind::Edges), ..file("e.csv", "A.id,B.id\n1,2\n") };
    load(&[file("N.csv", "id\n1\n2\n"), edges])
        .is("(n1:N {id: 1}), (n2:N {id: 2}), (n1)-[:e]->(n2)");
}

#[test]
fn a_header_may_have_a_file_of_its_own() {
    let graph =
        r#"(n1:people {key: "a", n: "1"}), (n2:people {key: "b", n: "01"}), (n1)-[:knows]->(n2)"#;
    let knows = [("knows.csv", "a,b\n"), ("knows_header.csv", ":START_ID,:END_ID\n")];
    let header = "key:ID;n\n";
    for people in [
        &[("people.csv", "a;1\nb;01\n"), ("people_header.csv", header)][..],
        &[("people-header.csv", header), ("people-part1.csv", "a;1"), ("people-part2.csv", "b;01")],
        &[
            ("Header_people.csv", header),
            ("people_0.csv", "a;1"),
            ("people_1.csv", "key:ID;n\nb;01"),
        ],
        &[("h/people.header.csv", header), ("people1.csv", "a;1\nb;01"), ("people2.csv", "")],
    ] {
        load_all(&[people, &knows].concat()).is(graph).is_silent();
    }
    load_all(&[("p-header.csv", "n:int\n"), ("p-part1.csv", "1\n"), ("p-part2.csv", "2\nx\n")])
        .is_refused(&["p-part2.csv:2:1"]);
}

#[test]
fn a_table_is_not_a_header_by_its_name_alone() {
    load_all(&[("order.csv", "a\n1\n"), ("order_header.csv", "b\n2\n")])
        .is("(n1:order {a: 1}), (n2:order_header {b: 2})")
        .is_silent();
    load_all(&[("order.csv", "id\n1\n"), ("order_header.csv", "b\n")])
        .is("(n1:order {id: 1})")
        .says("order_header.csv is a header without rows");
    load_all(&[("p.csv", "1\n"), ("p_header.csv", "b\n")])
        .is("(n1:p {b: 1})")
        .says("taken as the header of p.csv");
}

#[test]
fn neptune_escapes_colons_in_names() {
    load_one("v.csv", "~id,dc\\:title:String,a\\:int,b\\:itn\nv1,Moss,x,1\n")
        .is(r#"(n1:v {`a:int`: "x", `b:itn`: 1, `dc:title`: "Moss"})"#)
        .is_silent();
}

#[test]
fn a_neptune_vertex_may_have_from_and_to() {
    load_one("v.csv", "~id,~label,from:String,to:String\nm1,mail,ann,bob\n")
        .is(r#"(n1:mail {from: "ann", to: "bob"})"#)
        .is_silent();
    load_one("v.csv", "~id,source,target\nm1,1,2\n")
        .is("(n1:v {source: 1, target: 2})")
        .is_silent();
}

#[test]
fn a_neptune_vertex_may_have_many_rows() {
    load_one("v.csv", "~id,~label,name:String\nv1,person,Ann\nv1,person,Annie\n")
        .is(r#"(n1:person {name: ["Ann", "Annie"]})"#)
        .is_silent();
    load_all(&[
        ("a.csv", "~id,age:Int(single)\n1,30\n2,40\n"),
        ("b.csv", "~id,~label,n:Int(set)[],age:Int(single)\n3,C,,\n1,A,1,30\n1,B,2,\n"),
        ("c.csv", "~id,n:Int\n3,9\n"),
        ("e.csv", "~id,~from,~to\ne1,1,3\ne2,3,2\n"),
    ])
    .is("(n1:A:B {age: 30, n: [1, 2]}), (n2:a {age: 40}), (n3:C {n: 9}), (n1)-[:e]->(n3), (n3)-[:e]->(n2)")
    .is_silent();
}

#[test]
fn what_neptune_would_not_keep_twice_is_pointed_out() {
    load_one("v.csv", "~id,age:Int(single)\n1,30\n1,31\n")
        .is("(n1:v {age: [30, 31]})")
        .says("v.csv:3:3")
        .says("(single)");
    load_one("e.csv", "~id,~from,~to\n5,1,2\n5,1,2\n").says("e.csv:3:1").says("the id `5`");
}
