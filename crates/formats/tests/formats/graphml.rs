//! Reading GraphML.

use gul_formats::ReadOptions;

use crate::support::{Loaded, file, load_one, load_with};

fn document(keys: &str, graph: &str) -> String {
    format!("<graphml>{keys}\n<graph edgedefault='undirected'>{graph}</graph></graphml>")
}

fn graphml(keys: &str, graph: &str) -> Loaded {
    load_one("g.graphml", document(keys, graph))
}

/// A node that has `text` under a key with these attributes.
fn datum(key: &str, text: &str) -> Loaded {
    graphml(
        &format!("<key id='id' {key}/>"),
        &format!("<node id='a'><data key='id'>{text}</data></node>"),
    )
}

#[test]
fn ids_are_text_and_each_edge_is_stored_once_as_written() {
    graphml("", "<edge source='7' target='007'/><node id='007'/><node id='7'/><edge source='7' target='007'/>")
        .is(r#"(n1:Node {id: "007"}), (n2:Node {id: "7"}), (n2)-[:edge {}]->(n1), (n2)-[:edge {}]->(n1)"#)
        .is_silent();
}

#[test]
fn classes_and_labels_come_from_their_keys() {
    graphml(
        "<key id='a' attr.name='labels'/><key id='labelV'/><key id='labelE'/><key id='label'/>",
        "<node id='1'><data key='a'>:A:B</data><data key='label'>x</data></node>
         <node id='2' labels=':C'><data key='labelV'>d:e</data></node>
         <edge source='1' target='2'><data key='label'>k</data></edge>
         <edge source='2' target='1'><data key='label'>k</data><data key='labelE'>l</data></edge>
         <edge source='2' target='2' label='m'/>",
    )
    .is(r#"(n1:A:B {id: "1", label: "x"}), (n2:C:d:e {id: "2"}), (n1)-[:k]->(n2), (n2)-[:l {label: "k"}]->(n1), (n2)-[:m]->(n2)"#)
    .is_silent();
}

#[test]
fn defaults_apply_and_one_key_id_serves_nodes_and_edges() {
    graphml(
        "<key id='k' for='node' attr.name='colour'><default>red</default></key>
         <key id='k' for='edge' attr.name='id' attr.type='double'><default>1</default></key>",
        "<node id='a'/><node id='b'><data key='k'/></node>
         <edge source='a' target='b'/><edge source='b' target='a'><data key='k'>2</data></edge>",
    )
    .is(r#"(n1:Node {colour: "red", id: "a"}), (n2:Node {colour: "", id: "b"}), (n1)-[:edge {id: 1.0}]->(n2), (n2)-[:edge {id: 2.0}]->(n1)"#)
    .is_silent();
}

#[test]
fn keys_give_the_sorts() {
    for (key, text, read) in [
        ("", "007", r#""007""#),
        ("", " a\r\n<![CDATA[<&]]>&lt;&#233;<!-- c --> ", r#"" a\n<&<é ""#),
        ("attr.type='string'", "4e999", r#""4e999""#),
        ("attr.type='long'", "\n 9007199254740993 ", "9007199254740993"),
        ("attr.type='boolean'", "True", "true"),
        ("attr.type='string' attr.list='long'", "[1, 2]", "[1, 2]"),
    ] {
        datum(key, text).is(&format!("(n1:Node {{id: {read}}})")).is_silent();
    }
    datum("attr.type='int'", "").is(r#"(n1:Node {id: "a"})"#);
    datum("attr.type='double'", "INF").is(r#"(n1:Node {id: "INF"})"#).says("kept as text");
    datum("attr.type='int'", "1.5").is_refused(&["g.graphml:2:", "`1.5`", "attr.type"]);
}

#[test]
fn a_node_without_data_for_id_keeps_its_xml_id() {
    graphml(
        "<key id='k' for='node' attr.name='id' attr.type='long'/>",
        "<node id='a'><data key='k'>7</data></node><node id='b'/>",
    )
    .is(r#"(n1:Node {id: 7}), (n2:Node {id: "b"})"#)
    .is_silent();
}

#[test]
fn a_colon_parts_classes_but_not_an_address() {
    let class = |name: &str| {
        graphml(
            "<key id='labelV'/>",
            &format!("<node id='a'><data key='labelV'>{name}</data></node>"),
        )
    };
    class("A:B").is(r#"(n1:A:B {id: "a"})"#).is_silent();
    class("A::B").is(r#"(n1:A:B {id: "a"})"#);
    class("https://example.org/A").is(r#"(n1:`https://example.org/A` {id: "a"})"#);
}

#[test]
fn an_export_without_the_namespace_is_known_by_its_keys() {
    graphml(
        r#"<key id="labelV" for="node" attr.name="labelV" attr.type="string"/>
           <key id="labelE" for="edge" attr.name="labelE" attr.type="string"/>
           <key id="d0" for="node" attr.name="id" attr.type="string"/>
           <key id="d1" for="node" attr.name="n" attr.type="long"/>
           <key id="d2" for="node" attr.name="n" attr.type="double"/>"#,
        r#"<node id="n1"><data key="labelV">dc:Work</data><data key="d1">3</data></node>
           <node id="n2"><data key="labelV">A</data><data key="d2">2.5</data></node>"#,
    )
    .is("(n1:`dc:Work` {n: 3}), (n2:A {n: 2.5})")
    .is_silent();
}

#[test]
fn a_group_has_only_its_active_caption() {
    let drawing =
        |caption| format!("<y:GroupNode><y:NodeLabel>{caption}</y:NodeLabel></y:GroupNode>");
    let drawings = drawing("Open") + &drawing("Closed");
    for (active, caption) in [("active='0'", "Open"), ("active='1'", "Closed"), ("", "Open")] {
        graphml(
            "<key id='g' yfiles.type='nodegraphics'/>",
            &format!("<node id='n'><data key='g'><y:ProxyAutoBoundsNode><y:Realizers {active}>{drawings}</y:Realizers></y:ProxyAutoBoundsNode></data></node>"),
        )
        .is(&format!(r#"(n1:Node {{id: "n", label: "{caption}"}})"#));
    }
}

#[test]
fn a_node_inside_a_group_loads() {
    graphml(
        "<key id='x'/>",
        "<node id='g'><graph><node id='g::a'/></graph><data key='x'>1</data></node><edge source='g::a' target='g'/>",
    )
    .is(r#"(n1:Node {id: "g", x: "1"}), (n2:Node {id: "g::a"}), (n2)-[:edge]->(n1)"#);
}

#[test]
fn what_is_left_out_is_told() {
    graphml(
        "<key id='d' yfiles.type='nodegraphics'/>",
        "<data key='n'>Title</data><hyperedge/><node id='a'><port name='p'/><data key='u'>1</data>
         <data key='d'><y:Shape><y:NodeLabel>Start<y:Model/>\n</y:NodeLabel></y:Shape></data></node>",
    )
    .is(r#"(n1:Node {id: "a", label: "Start", u: "1"})"#)
    .says("whole graph")
    .says("hyperedge")
    .says("port")
    .says("`u` is not declared")
    .says("yEd");
}

#[test]
fn ids_must_be_known_and_unique() {
    let dangling = document("", "<node id='a'/>\n<edge source='a' target='b'/>");
    load_one("g.xml", &dangling).is_refused(&["g.xml:3:1", "`b`", "--skip-dangling"]);
    load_with(
        &[file("g.xml", &dangling)],
        ReadOptions { skip_dangling: true, ..ReadOptions::default() },
    )
    .is(r#"(n1:Node {id: "a"})"#)
    .says("skipped 1 edge");
    graphml("", "<node id='a'/><node id='a'/>").is_refused(&["twice"]);
    graphml("", "<node/>").is_refused(&["no `id`"]);
}

#[test]
fn a_declared_encoding_is_obeyed_unless_it_cannot_be_true() {
    let declaring = |encoding: &str, id: &[u8]| {
        let start = format!("<?xml version='1.0' encoding='{encoding}'?><graphml><node id='");
        load_one("g.xml", [start.as_bytes(), id, b"'/></graphml>"].concat())
    };
    declaring("windows-1251", b"\xFF").is(r#"(n1:Node {id: "я"})"#).is_silent();
    declaring("UTF-16", "я".as_bytes()).is(r#"(n1:Node {id: "я"})"#).is_silent();
    declaring("UTF-8", b"\xE9").is(r#"(n1:Node {id: "é"})"#).says("--encoding");
}

#[test]
fn entities_have_a_limit_and_stay_in_the_file() {
    let with = |entities: &str| {
        load_one(
            "g.xml",
            format!("<!DOCTYPE graphml [{entities}]>{}", document("", "<node id='&e0;'/>")),
        )
    };
    with("<!-- <!ENTITY e0 'no'> --><!ENTITY e0 'a&e1;'><!ENTITY e1 \"b&amp;\">")
        .is(r#"(n1:Node {id: "ab&"})"#);
    let level = |n: usize| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n + 1).repeat(10));
    with(&((0..30).map(level).collect::<String>() + "<!ENTITY e30 ''>"))
        .is_refused(&["entities", "10 MB"]);
    with("<!ENTITY e0 '&e0;'>").is_refused(&["256"]);
    let other = tempfile::NamedTempFile::new().unwrap();
    with(&format!("<!ENTITY e0 SYSTEM '{}'>", other.path().display())).is_refused(&["external"]);
    with("").is_refused(&["`&e0`"]);
}

#[test]
fn what_is_not_graphml_is_refused() {
    graphml("", &"<graph>".repeat(100_000)).is_refused(&["256"]);
    graphml("", "<node id='a'></edge>").is_refused(&["g.graphml:2:", "not XML"]);
    load_one("g.xml", "<graphml><graph><node id='a'/>").is_refused(&["cut off"]);
    load_one("g.xml", "<project/>").is_refused(&["`project`"]);
    load_one("g.xml", "").is_refused(&["g.xml", "not GraphML"]);
    load_one("g.dot", "digraph {}").is_refused(&["does not read"]);
}
