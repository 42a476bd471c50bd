//! Parquet tables with rows and columns that Gul would not write.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use parquet::column::writer::ColumnWriter;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::parquet::load_path;
use crate::support::Loaded;

const VALUES: &str = "optional binary string (UTF8); optional int64 int; optional double float;
    optional boolean bool; optional int32 date (DATE);";

/// A row is like `class=A node=1`. A cell that it does not name is null, and a list has one item.
fn write(path: &Path, fields: &str, rows: &[&str]) {
    let schema = Arc::new(parse_message_type(&format!("message m {{ {fields} }}")).unwrap());
    let file = File::create(path).unwrap();
    let mut file = SerializedFileWriter::new(file, schema, Arc::default()).unwrap();
    let shapes = file.schema_descr().columns().to_vec();
    for row in rows {
        let mut group = file.next_row_group().unwrap();
        for shape in &shapes {
            let key = shape.path().string().replace("attributes.array", "") + "=";
            let cell = row.split(' ').find_map(|cell| cell.strip_prefix(&key));
            let in_item = shape.max_rep_level() > 0 && row.contains(" .");
            let level = shape.max_def_level() - i16::from(cell.is_none());
            let level = [if cell.is_some() || in_item { level } else { 0 }];
            let mut column = group.next_column().unwrap().unwrap();
            macro_rules! put {
                ($to:ident, $value:expr) => {
                    $to.write_batch(cell.map($value).as_slice(), Some(&level), Some(&[0]))
                };
            }
            match column.untyped() {
                ColumnWriter::ByteArrayColumnWriter(to) => put!(to, |it| match it {
                    "latin-1" => vec![0xE9].into(),
                    text => text.into(),
                }),
                ColumnWriter::Int64ColumnWriter(to) => put!(to, |it| it.parse().unwrap()),
                ColumnWriter::Int32ColumnWriter(to) => put!(to, |it| it.parse().unwrap()),
                ColumnWriter::DoubleColumnWriter(to) => put!(to, |it| it.parse().unwrap()),
                ColumnWriter::BoolColumnWriter(to) => put!(to, |it| it.parse().unwrap()),
                _ => panic!("no test has such a column"),
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.close().unwrap();
}

/// Loads the tables after replacing a text in both schemas. The list is in the old, two-level form.
fn altered(classes: &[&str], edges: &[&str], (old, new): (&str, &str)) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    let fields = format!("optional binary class (UTF8); optional int64 node; {VALUES}");
    write(&folder.path().join("classes.parquet"), &fields.replace(old, new), classes);
    let fields = format!(
        "optional int64 source; optional binary label (UTF8); optional int64 target; {VALUES}
        optional group attributes (LIST) {{
            repeated group array {{ optional binary name (UTF8); {VALUES} }}
        }}"
    );
    write(&folder.path().join("edges.parquet"), &fields.replace(old, new), edges);
    load_path(folder.path())
}

fn tables(classes: &[&str], edges: &[&str]) -> Loaded {
    altered(classes, edges, ("", ""))
}

#[test]
fn a_weak_instance_graph_is_reduced() {
    let edges = [
        "source=-1 label=d date=-719528",
        "source=9 label=r target=-1",
        "source=9 label=r target=-1",
        "source=9 label=r target=-9223372036854775808",
        "source=-9223372036854775808 label=d date=-719528",
    ];
    tables(&["class=A node=9", "class=A node=9"], &edges)
        .is(r#"(n1:A {r: {d: date("0000-01-01")}})"#)
        .is_silent();
}

#[test]
fn a_bad_member_is_refused_with_its_row() {
    for (row, cause) in [
        ("node=1", "`class` is null"),
        ("class=A", "`node` and all five values are null"),
        ("class=A node=1 int=1", "both `node` and `int`"),
        ("class=A string=x bool=true", "both `string` and `bool`"),
        ("class=A node=0", "0 is not an id"),
        ("class=A float=NaN", "the float NaN is not finite"),
        ("class=A float=-inf", "the float -inf is not finite"),
        ("class=A date=-719529", "the date -719529 days from 1970 is outside"),
        ("class=A date=2932897", "the date 2932897 days"),
        ("class=A date=2147483647", "the date 2147483647 days"),
        ("class=A string=latin-1", "a string is not UTF-8"),
    ] {
        tables(&["class=A node=1", row], &[])
            .is_refused(&[&format!("classes.parquet, row 2: {cause}")]);
    }
}

#[test]
fn a_bad_edge_is_refused_with_its_row() {
    for (row, cause) in [
        ("label=k target=1", "I-BVA"),
        ("source=1 target=1", "`label` is null"),
        ("source=1 label=k", "`target` and all five values are null"),
        ("source=1 label=k target=0", "0 is not an id"),
        ("source=2 label=k target=1", "node 2: a node needs a class"),
        ("source=-2 label=k target=-2", "I-REA"),
        ("source=-2 label=k int=1", "I-NS"),
        ("source=1 label=k int=1 .name=w .int=1", "only an edge between two objects"),
        ("source=1 label=k target=1 .name=w", "an item has no value"),
        ("source=1 label=k target=1 .int=1", "`name` is null"),
    ] {
        tables(&["class=A node=1"], &["source=1 label=k target=1", row])
            .is_refused(&["edges.parquet, row 2: ", cause]);
    }
}

#[test]
fn a_record_has_one_place() {
    let shared = ["row 1: node -1", "I-NS"];
    let edges = ["source=1 label=a target=-1", "source=1 label=b target=-1"];
    tables(&["class=A node=1"], &edges).is_refused(&shared);
    tables(&["class=R node=-1", "class=A node=1"], &edges[..1]).is_refused(&shared);
    tables(&["class=R node=-1", "class=S node=-1"], &[]).is_refused(&shared);
}

#[test]
fn columns_are_checked_even_without_rows() {
    for (change, cause) in [
        (("optional int64 node;", ""), "classes.parquet: there is no column `node`"),
        (
            ("int64 target", "int32 target"),
            "edges.parquet: the column `target` is not of type int64",
        ),
        (("date (DATE)", "date"), "the column `date` is not of type date"),
        (("class (UTF8)", "class"), "the column `class` is not of type string"),
        (("binary name", "binary key"), "there is no field `name` in the list `attributes`"),
        (("node;", "node; optional int64 node;"), "the column `node` is there twice"),
    ] {
        altered(&[], &[], change).is_refused(&[cause]);
    }
    altered(&["class=A node=1"], &[], ("node;", "node; optional int64 rank;"))
        .is("(n1:A)")
        .says("passed over the column `rank` of classes.parquet");
}
