//! The flags that say what cells become.

use crate::support::{Folder, assert_contains};

#[test]
fn nulls_and_types_reach_the_reader() {
    let folder = Folder::with(&[("A.csv", "zip,n,a=b,seen\n1234,-99,?,01=02=2021\n")]);
    let nulls = ["--null", "-99", "--null", "?"];
    let types = ["--type", "zip=string", "--type", "a=b=int", "--type", "seen=date:%d=%m=%Y"];
    let ended = folder.gul(&[&["convert", "A.csv", "-o", "-"][..], &nulls, &types].concat());
    assert_eq!(ended.stderr, "");
    assert_eq!(ended.success(), "(n1:A {seen: date(\"2021-02-01\"), zip: \"1234\"})\n");
    assert_contains(&folder.fails(2, &["info", "A.csv", "--type", "zip"]), "COLUMN=TYPE");
    assert_contains(&folder.fails(2, &["info", "A.csv", "--type", "zip=itn"]), "`int`?");
}

#[test]
fn keep_order_takes_names_only_after_an_equals_sign() {
    let folder = Folder::with(&[("A.csv", "a:int[],b:int[],c:int[]\n1,2,3\n")]);
    let with = |flag| folder.gul(&["convert", flag, "A.csv", "-o", "-"]).success();
    let [a, b, c] = [1, 2, 3].map(|item| format!("{{index: 0, item: {item}}}"));
    assert_eq!(with("--keep-order"), format!("(n1:A {{a: {a}, b: {b}, c: {c}}})\n"));
    assert_eq!(with("--keep-order=a,c"), format!("(n1:A {{a: {a}, b: 2, c: {c}}})\n"));
}

#[test]
fn a_marker_is_not_the_greatest_number() {
    let folder = Folder::with(&[("Country.csv", "id,people\nNA,3\nNL,18\nXB,NULL\nZW,9\n")]);
    let query = "match (c:Country) return max(c.people) as most";
    let ended = folder.gul(&["run", "-e", query, "Country.csv", "--format", "csv"]);
    assert_contains(&ended.stderr, "note: `NULL` is taken as no value");
    assert_eq!(ended.success(), "most\n18\n");
}

#[test]
fn timestamps_sort_in_time_under_their_type() {
    let events =
        "id,at\n1,2024-03-01T09:00Z\n2,2024-03-01T09:00:30Z\n3,2024-03-01T10:00:00+02:00\n";
    let folder = Folder::with(&[("Event.csv", events)]);
    let query = "match (e:Event) return e.id as id, e.at as at order by at";
    let rows = folder
        .gul(&["run", "-e", query, "Event.csv", "--format=csv", "--type", "at=datetime"])
        .success();
    let ids: Vec<&str> = rows.lines().skip(1).map(|row| &row[..1]).collect();
    assert_eq!(ids, ["3", "1", "2"]);
}
