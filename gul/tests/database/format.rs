//! Version 1 of the format: what must open for ever, and what a commit writes.

use gul::{Database, Format, Graph, Input, Loader, Options, Program};

use crate::support::*;

#[test]
fn the_file_of_version_1_opens_and_takes_a_commit() {
    let (site, twin) = (Site::with_bytes(VERSION_1), graph(VERSION_1_TEXT));
    site.holds(&twin);
    assert!(site.bytes() == VERSION_1);
    let program =
        r#"match (p:Admin), (m:Movie) add (p)-[:rated {stars: 4.5}]->(m), (p {role: "Twin"})"#;
    Database::open(&site.path).unwrap().run(program).unwrap();
    site.holds(&after(&twin, program));
}

/// The example of docs/database.md.
pub(crate) fn example() -> Blocks {
    Blocks::from([
        (0x2000_0000_0000_0000, b"\x01\x02\x00\x01\x07\x03Ann".to_vec()),
        (0x3000_0000_0000_0000, b"\x06Person\x00\x00".to_vec()),
        (0x4000_0000_0000_0000, b"\x04name\x00\x01\x03\0\0\0".to_vec()),
        (0x4000_0010_0000_0000, b"\x05knows\x01\x01\0\0\0\0".to_vec()),
        (0x5000_0000_0000_0000, b"\x05knows\x01\0\0\0\0\x01\x01\x00\x00\x04well\x04".to_vec()),
    ])
}

const EXAMPLE: &str = r#"(:Person {name: "Ann"})<-[:knows {well: true}]-(:Person)"#;

#[test]
fn a_file_made_from_the_description_opens() {
    let site = Site::new();
    site.forge(&example());
    site.holds(&graph(EXAMPLE));
}

#[test]
fn a_schema_block_is_enforced() {
    let (site, mut blocks) = (Site::new(), example());
    let schema = "class Person { name: string, knows: Person with { well: bool } }";
    blocks.insert(0x1000_0000_0000_0000, schema.into());
    site.forge(&blocks);
    let refusals = [
        Database::open(&site.path).unwrap().run("add (:A)").unwrap_err(),
        graph("(:A)").save(&site.path).unwrap_err(),
    ];
    assert!(refusals.iter().all(|error| error.to_string().contains("(CV-C)")));
    site.holds(&graph(EXAMPLE));
    assert_eq!(Graph::load(&site.path).unwrap().schema().unwrap().to_string(), schema);

    blocks.insert(0x1000_0000_0000_0000, b"class".to_vec());
    site.forge(&blocks);
    site.is_refused("its schema is malformed");
}

#[test]
fn graphs_come_back_from_files_and_streams() {
    let odd = "(:`a\0b` {``: \"\\u0000\"})";
    for graph in [Graph::new(), graph(VERSION_1_TEXT), graph(odd), numbered(4096), numbered(4097)] {
        let site = Site::with(&graph);
        site.holds(&graph);
        graph.save(site.beside("g.guldb.gz")).unwrap();
        assert_same(&Graph::load(site.beside("g.guldb.gz")).unwrap(), &graph);
        let mut bytes = Vec::new();
        graph.write(&mut bytes, Format::Database, &Options::new()).unwrap();
        let loader = Loader::new().input(Input::bytes("piped.guldb", bytes));
        assert_same(&loader.load(&Options::new()).unwrap(), &graph);
        assert_eq!(site.files(), ["g.guldb", "g.guldb.gz"]);
    }
}

#[test]
fn a_long_section_is_cut_into_parts_and_shrinks_again() {
    let site = Site::with(&graph("(:A)"));
    let mut database = Database::open(&site.path).unwrap();
    let program = Program::parse("match (a:A) set a.text := $text").unwrap();
    for (len, parts) in [(600_000, 3), (300_000, 2), (5, 1)] {
        let (options, mut expected) =
            (Options::new().param("text", "x".repeat(len)), graph("(:A)"));
        database.run_with(&program, &options).unwrap();
        expected.run_with(&program, &options).unwrap();
        site.holds(&expected);
        assert_eq!(site.blocks().keys().filter(|&key| key >> 60 == 2).count(), parts);
    }
    assert!(site.bytes().len() < 100_000);
}

fn changed_blocks(site: &Site, program: &str) -> usize {
    let before = site.blocks();
    Database::open(&site.path).unwrap().run(program).unwrap();
    site.blocks().iter().filter(|(key, data)| before.get(key) != Some(data)).count()
}

#[test]
fn a_commit_writes_only_the_blocks_that_changed() {
    let site = Site::with(&after(&numbered(20_000), "match (a:N) add (a)-[:to]->(a)"));
    assert_eq!(changed_blocks(&site, "match (a:N {n: 5000}), (b:N {n: 7}) add (a)-[:to]->(b)"), 1);
    // The object, its value, its class, and its rows under two labels.
    let program = "match (a:N {n: 5000}) delete a; match (a:Unknown object {x: 1.5}) delete a";
    assert_eq!(changed_blocks(&site, program), 5);
    let before = site.bytes();
    assert_eq!(changed_blocks(&site, "match (a:N {n: 9}) add (a:N)"), 0);
    assert!(site.bytes() == before);
}

#[test]
fn a_new_edge_shifts_little_of_a_long_section() {
    let dense = after(&numbered(400), "match (a:N), (b:N) where b.n > 0 add (a)-[:to]->(b)");
    let (site, program) = (Site::with(&dense), "match (a:N {n: 0}) add (a)-[:to]->(a)");
    assert!(site.bytes().len() > 2 * (256 << 10));
    assert_eq!(changed_blocks(&site, program), 1);
    assert!(text_of(&Graph::load(&site.path).unwrap()) == text_of(&after(&dense, program)));
}

#[test]
fn values_that_only_links_have_do_not_spread_the_ids() {
    let site = Site::with(&after(&numbered(5000), "match (a:N) add (a)-[:to {w: a.n + 0.5}]->(a)"));
    changed_blocks(&site, "add (:New)");
    let blocks = site.blocks().len();
    for _ in 0..4 {
        assert_eq!(changed_blocks(&site, "add (:New)"), 2);
    }
    assert_eq!(site.blocks().len(), blocks);
}

#[test]
fn repeated_updates_do_not_grow_the_file() {
    let site = Site::with(&graph("(:Kept {name: 1})"));
    let (mut database, batch) = (Database::open(&site.path).unwrap(), numbered(9000));
    let (mut sizes, mut highest_ranges) = (Vec::new(), Vec::new());
    for round in 0..14 {
        let options = Options::new();
        let mut transaction = database.begin(&options).unwrap();
        transaction.run("match (a:N) delete a").unwrap();
        transaction.add(&batch, &options).unwrap();
        transaction.run(&format!("match (a:N) add (a:C{round} {{l{round}: 0}})")).unwrap();
        transaction.commit(&options).unwrap();
        sizes.push(site.bytes().len());
        let blocks = site.blocks();
        highest_ranges.push(blocks.keys().map(|key| key >> 16 & 0xf_ffff).max().unwrap());
        assert!(blocks.keys().all(|key| key >> 36 & 0xff_ffff < 6), "numbers of names are reused");
    }
    assert!(sizes.iter().all(|&size| size < sizes[0] * 3 / 2), "{sizes:?}");

    // Few nodes are left among many ids, so this commit renumbers.
    database.run("match (a:N) where a.n > 2 delete a").unwrap();
    assert!(highest_ranges[13] > 20 && site.blocks().keys().all(|key| key >> 16 & 0xf_ffff == 0));
    database.run("match (a:N), (k:Kept) delete a:N, k; match (a:C13) set a.l13 := empty").unwrap();
    site.holds(&graph("(:C13 {n: 0}), (:C13 {n: 1}), (:C13 {n: 2})"));
    assert!(site.bytes().len() < sizes[0] / 4);
}

#[test]
fn a_tiny_graph_with_high_ids_opens() {
    let sparse = after(&numbered(32_000), "match (a:N) where a.n < 31999 delete a");
    let site = Site::with(&sparse);
    assert!(site.blocks().keys().any(|key| key >> 16 & 0xf_ffff == 15));
    site.holds(&graph("(:N {n: 31999})"));
}

#[test]
fn ids_beyond_what_the_format_allows_are_renumbered() {
    // In memory, links with many names of attributes leave room for many more ids than they use.
    let links: Vec<_> = (0..280).map(|n| format!("(a)-[:to {{w{n}: 0}}]->(a)")).collect();
    let start = graph(&format!("(a:A), {}", links.join(", ")));
    let site = Site::with(&start);
    let churn =
        "match (:A)-[:to]->(), (:A)-[:to]->() add (:T), (:T), (:T), (:T); match (t:T) delete t";
    Database::open(&site.path).unwrap().run(&format!("{churn}; add (:B)")).unwrap();
    site.holds(&after(&start, "add (:B)"));
}
