//! The objects that are made for the ends of edges, and ends that nearly fit.

use gul_formats::{Input, ReadOptions, TableKind};

use crate::support::{Loaded, file, load, load_one, load_with};

fn as_edges(name: &str, content: &str) -> Input {
    Input { table: Some(TableKind::Edges), ..file(name, content) }
}

fn typed(inputs: &[Input], column: &str, sort: &str) -> Loaded {
    let types = vec![(column.to_owned(), sort.to_owned())];
    load_with(inputs, ReadOptions { types, ..Default::default() })
}

fn named(input: Input, names: &str, header_line: Option<usize>) -> Loaded {
    let columns = Some(names.split(',').map(str::to_owned).collect());
    load_with(&[input], ReadOptions { columns, header_line, ..Default::default() })
}

fn one_edge(source: &str, target: &str) -> String {
    format!("(n1:Node {{id: {source}}}), (n2:Node {{id: {target}}}), (n1)-[:e]->(n2)")
}

#[test]
fn ids_are_numbers_only_if_each_prints_as_written() {
    for (ids, source, target) in [
        ("2104.08810 1905.0230", r#""2104.08810""#, r#""1905.0230""#),
        ("1 2.5", r#""1""#, r#""2.5""#),
        ("1e3 5", r#""1e3""#, r#""5""#),
        ("TRUE false", r#""TRUE""#, r#""false""#),
        ("1.5 2.25", "1.5", "2.25"),
        ("1 -2", "1", "-2"),
    ] {
        let graph = one_edge(source, target);
        load_one("e.txt", ids).is(&graph).is_silent();
        load_one("e.csv", format!("source,target\n{}\n", ids.replace(' ', ",")))
            .is(&graph)
            .does_not_warn();
    }
}

#[test]
fn a_type_on_an_end_is_obeyed() {
    for (table, source, target) in [
        ("source:string,target:string\n1,2\n", r#""1""#, r#""2""#),
        ("source:string,target\n1.5,2.5\n", r#""1.5""#, r#""2.5""#),
        ("from:int,to:int\n007,2.0\n", "7", "2"),
        ("from:float,to:int\n1.50,2\n", "1.5", "2.0"),
        ("from:int,to\n1,x\n", r#""1""#, r#""x""#),
    ] {
        load_one("e.csv", table).is(&one_edge(source, target)).does_not_warn();
    }
    typed(&[file("e.txt", "1 2\n")], "source", "string")
        .is(&one_edge(r#""1""#, r#""2""#))
        .is_silent();
    load_one("e.csv", "from:int,to\n1,2\nx,2\n")
        .is_refused(&["e.csv:3:1", "`x` is not of sort int"]);
}

#[test]
fn ids_that_look_like_one_are_pointed_out() {
    let next = [file("e.csv", "source,target\n1,2.0\n2,3.0\n")];
    load(&next).says("`2` and `2.0` look like one id").says("e.csv:2:3").says("--type target=int");
    typed(&next, "target", "int")
        .is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n3:Node {id: 3}), (n1)-[:e]->(n2), (n2)-[:e]->(n3)")
        .does_not_warn();
    typed(&next, "target", "string").does_not_warn();
    for ids in ["7 007", "+7 7", "2.50 2.5", "1e+05 100000", "07 007", "0 -0", ".5 0.5"] {
        load_one("e.txt", ids).says("look like one id");
    }
    for ids in ["10 1.0", "007 070", "1.05 1.5", "12e3 12000", "1.2.0 1.2", "- ."] {
        load_one("e.txt", ids).is_silent();
    }
    load_one("e.csv", ":START_ID(A),:END_ID(B)\n7,007\n").is_silent();
}

#[test]
fn an_end_that_nearly_fits_is_pointed_out() {
    let inputs = [file("N.csv", "id\n1\n2\n"), file("e.csv", "from,to\n1,2.0\n")];
    load(&inputs).is_refused(&["e.csv:2:3", "`2.0` looks like the id `2`", "--type to=int"]);
    typed(&inputs, "to", "int").is("(n1:N {id: 1}), (n2:N {id: 2}), (n1)-[:e]->(n2)");
    let inputs = [file("N.csv", "id\n007\n"), file("e.csv", "from,to\n007,9\n007,7\n")];
    load_with(&inputs, ReadOptions { skip_dangling: true, ..Default::default() })
        .says("`7` looks like the id `007`");
    load(&[file("N.csv", "id\n007\n"), file("e.csv", "from:int,to:int\n007,007\n")])
        .is(r#"(n1:N {id: "007"}), (n1)-[:e]->(n1)"#);
}

#[test]
fn konect_says_which_lists_are_bipartite() {
    for header in ["% bip unweighted\n", "%bip positive\r\n% 2 2 1\r\n"] {
        load_one("m.txt", format!("{header}1 1\n2 1\n"))
            .is("(n1:Left {id: 1}), (n2:Right {id: 1}), (n3:Left {id: 2}), (n1)-[:m]->(n2), (n3)-[:m]->(n2)")
            .is_silent();
    }
    for header in ["% sym unweighted\n", "% bipolar cells\n"] {
        load_one("m.txt", format!("{header}1 1\n")).is("(n1:Node {id: 1}), (n1)-[:m]->(n1)");
    }
    load_one("m.txt", "% bip weighted\n1 1 5 99\n")
        .is("(n1:Left {id: 1}), (n2:Right {id: 1}), (n1)-[:m {time: 99, weight: 5}]->(n2)")
        .is_silent();
    load(&[file("P.csv", "id\n1\n"), as_edges("m.txt", "% bip unweighted\n1 1\n")])
        .is("(n1:P {id: 1}), (n1)-[:m]->(n1)")
        .says("two kinds of thing");
}

#[test]
fn two_kinds_of_ends_are_pointed_out_with_a_way_that_works() {
    let apart = "(n1:User {id: 1}), (n2:Movie {id: 1}), (n1)-[:r {stars: 5}]->(n2)";
    let rated = || as_edges("r.csv", "Ratings\r\nuserId,movieId,stars\r\n1,1,5\r\n");
    load(&[rated()])
        .says("look like two kinds of thing")
        .says("--header-line 2 --columns User.id,Movie.id,stars");
    named(rated(), "User.id,Movie.id,stars", Some(2)).is(apart).is_silent();

    let list = || file("r.txt", "user movie\n1 1\n");
    load(&[list()]).says("--header-line 1 --columns User.id,Movie.id");
    named(list(), "User.id,Movie.id", None).says("looks like a header");
    named(list(), "User.id,Movie.id", Some(1))
        .is("(n1:User {id: 1}), (n2:Movie {id: 1}), (n1)-[:r]->(n2)")
        .is_silent();

    for names in ["user_id,item_id", "CUSTOMER,PRODUCT", "authorid,paperid", "Student No,Course No"]
    {
        load(&[as_edges("r.csv", &format!("{names}\n1,2\n2,3\n"))]).says("two kinds of thing");
    }
    load(&[file("users.csv", "id\n1\n"), as_edges("r.csv", "userId,movieId\n1,1\n")])
        .says(":START_ID(User),:END_ID(Movie)");
}

#[test]
fn ends_of_one_kind_get_no_warning() {
    for names in [
        "from,to",
        "src,dst",
        "node1,node2",
        "user_a,user_b",
        "follower,followee",
        "u,v",
        "id1,id2",
        "user_id,friend_id",
        "FromNodeId,ToNodeId",
        "citing_paper,cited_paper",
        "employer,employee",
        "post_id,quoted_post_id",
        "protein1,protein2",
    ] {
        load(&[as_edges("r.csv", &format!("{names}\n1,2\n2,1\n"))]).does_not_warn();
    }
    load(&[as_edges("r.csv", "userId,movieId\nu1,m1\n")]).does_not_warn();
    load(&[as_edges("r.csv", "teacher,pupil\nAnn,Bob\nBob,Cy\n")]).does_not_warn();
}

#[test]
fn an_edge_list_takes_names_for_its_columns() {
    named(file("e.txt", "1 2 0.5\n"), "source,target,w", None)
        .is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:e {w: 0.5}]->(n2)")
        .is_silent();
    named(file("e.txt", "1 2 3 4\n"), "a,b,w", None).is_refused(&["e.txt:1:7", "--columns"]);
    load_one("e.txt", "u v\n1 2\n").is(&one_edge("1", "2")).says("--no-header");
    load_with(&[file("e.txt", "from to\n")], ReadOptions { no_header: true, ..Default::default() })
        .is(&one_edge(r#""from""#, r#""to""#))
        .is_silent();
}

#[test]
fn a_marker_among_ends_that_are_numbers_gets_a_warning() {
    load_one("e.txt", "1 2\n2 \\N\n").says(r"--null '\N' --skip-dangling");
    load_one("e.csv", "source,target\n1,2\nNA,2\n").says("e.csv:3:1").says("--type source=string");
    load_one("e.txt", "NL NA\n").is_silent();
}
