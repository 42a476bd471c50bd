//! pyarrow reads Gul's Parquet, and Gul reads or refuses pyarrow's.

use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

use crate::parquet::{GRAPH, load_path, saved};
use crate::support::{assert_same, load_one};

/// The layout as the manual has it. `write` makes both tables in the working folder.
const PRELUDE: &str = r#"
import datetime, os, pyarrow as pa, pyarrow.parquet as pq
VALUES = [("string", pa.string()), ("int", pa.int64()), ("float", pa.float64()),
          ("bool", pa.bool_()), ("date", pa.date32())]
CLASSES = pa.schema([("class", pa.string()), ("node", pa.int64()), *VALUES])
EDGES = pa.schema([("source", pa.int64()), ("label", pa.string()), ("target", pa.int64()), *VALUES,
                   ("attributes", pa.list_(pa.struct([("name", pa.string()), *VALUES])))])
def member(name, node=None, **rest): return {"class": name, "node": node, **rest}
def edge(source, label, target=None, **rest): return dict(source=source, label=label, target=target, **rest)
def write(classes, edges, **options):
    pq.write_table(pa.Table.from_pylist(classes, CLASSES), "classes.parquet", **options)
    pq.write_table(pa.Table.from_pylist(edges, EDGES), "edges.parquet", **options)
"#;

/// [`GRAPH`], with a record twice, a row twice, and ids at both ends of the range.
const ROWS: &str = r#"
a, b, r = 2**63 - 1, 7, -2**63
classes = [member("B", b), member("V", int=5), member("A", a), member("R", -2), member("R", -2)]
edges = [edge(a, "k", b), edge(r, "f", float=0.5), edge(a, "k", b, attributes=[]), edge(a, "r", r),
         edge(a, "k", b, attributes=[dict(name="w", int=1), dict(name="w", string="x"),
                                     dict(name="d", date=datetime.date(1969, 12, 31))]),
         edge(a, "r", -1), edge(-1, "f", float=0.5), edge(b, "s", string="é"), edge(-2, "t", bool=True)]
"#;

fn python(folder: &Path, script: &str) -> String {
    let script = format!("{PRELUDE}{script}");
    let output = Command::new("python3").args(["-c", &script]).current_dir(folder).output();
    let output = output.expect("python3 is on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs python3 with pyarrow"]
fn pyarrow_sees_the_layout() {
    let script = r#"
classes, edges = pq.read_table("classes.parquet"), pq.read_table("edges.parquet")
assert classes.schema.names == CLASSES.names and classes.schema.types == CLASSES.types
assert edges.schema.names == EDGES.names and edges.schema.types[:-1] == EDGES.types[:-1]
names = {row["node"]: row["class"].lower() for row in classes.to_pylist()}
def shown(key, value):
    if key == "attributes": return "[" + ", ".join(sorted(map(line, value))) + "]"
    if key in ("node", "source", "target"): return ("+" if value > 0 else "-") + names.get(value, "")
    return f"{key}={value}"
def line(row): return " ".join(shown(*pair) for pair in row.items() if pair[1] is not None)
print(*map(line, classes.to_pylist()), *sorted(map(line, edges.to_pylist())), sep="\n")
"#;
    let expected = "class=A +a
class=B +b
class=R -r
class=V int=5
+a label=k +b []
+a label=k +b []
+a label=k +b [name=d date=1969-12-31, name=w int=1, name=w string=x]
+a label=r - []
+b label=s string=é []
- label=f float=0.5 []
-r label=t bool=True []
";
    assert_eq!(python(saved(GRAPH).path(), script), expected);
}

#[test]
#[ignore = "needs python3 with pyarrow"]
fn every_way_of_writing_gives_the_same_graph() {
    let as_spark = r#"
for name, rows, schema in ("classes", classes, CLASSES), ("edges", edges, EDGES):
    os.mkdir(f"{name}.parquet")
    for index, part in enumerate([rows[3:], [], rows[:3]]):
        pq.write_table(pa.Table.from_pylist(part, schema), f"{name}.parquet/part-{index}")
    for marker in "_SUCCESS", ".part-0.crc":
        open(f"{name}.parquet/{marker}", "w").close()
"#;
    for writing in [
        "write(classes, edges, compression='snappy', write_page_checksum=True)",
        "write(classes, edges, compression='zstd', row_group_size=2)",
        "write(classes, edges, compression='gzip', use_compliant_nested_type=False)",
        "write(classes, edges, compression='none', use_dictionary=False, data_page_version='2.0')",
        "write(classes, edges, data_page_size=1, write_batch_size=1)",
        as_spark,
    ] {
        let folder = tempdir().unwrap();
        python(folder.path(), &format!("{ROWS}{writing}"));
        let loaded = load_path(folder.path());
        assert_same(load_one("g.gdm", GRAPH).graph(), loaded.graph());
        loaded.is_silent();
    }
}

#[test]
#[ignore = "needs python3 with pyarrow"]
fn faults_in_lists_and_types_are_refused() {
    let link = |items| format!("write([member('A', 1)], [edge(1, 'k', 1, attributes={items})])");
    let retyped = |to| format!("CLASSES = CLASSES.set(1, pa.field('node', {to})); write([], [])");
    for (script, cause) in [
        (link("[None]"), "row 1: in `attributes`, `name` is null"),
        (link("[dict(name='w')]"), "row 1: in `attributes`, an item has no value"),
        (link("[dict(name='w', int=1, bool=False)]"), "both `int` and `bool` have a value"),
        (retyped("pa.uint64()"), "`node` is not of type int64"),
        (retyped("pa.timestamp('ns')"), "`node` is not of type int64"),
        ("write([member('A', 1)], [], compression='brotli')".to_owned(), "snappy, zstd, gzip"),
    ] {
        let folder = tempdir().unwrap();
        python(folder.path(), &script);
        load_path(folder.path()).is_refused(&[cause]);
    }
}
