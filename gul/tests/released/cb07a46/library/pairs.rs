//! `Pair` and `Derivation`.

use gul::{Derivation, Graph, Input, Loader, Options, Pair, Program};

use super::super::assert_graph;

fn pair(first: &str, second: &str) -> gul::Result<Pair> {
    let [first, second] =
        [first, second].map(|text| Loader::new().input(Input::bytes("a.gdm", text)));
    Pair::load(&first, &second, &Options::new())
}

#[test]
fn mappings() -> gul::Result<()> {
    let same = pair("(a:S)-[:next]->(b:S)", "(x:S)<-[:next]-(y:S)")?;
    let mut mapping: Vec<(String, String)> = same.mapping(&Options::new())?.unwrap();
    mapping.sort();
    assert_eq!(mapping, [("a".into(), "y".into()), ("b".into(), "x".into())]);
    assert_eq!(pair("(a:S)", "(a:T)")?.mapping(&Options::new())?, None);
    Ok(())
}

#[test]
fn derivations() -> gul::Result<()> {
    let (twins, options) = ("(a:Twin), (b:Twin)", Options::new());
    let one_way = pair(twins, "(a:Twin)-[:likes]->(b:Twin)")?;
    let no: Derivation<'_> = one_way.derive(&options)?;
    let obstacle: Option<String> = no.obstacle();
    assert!(!no.is_possible() && obstacle.is_some() && no.program(&options)?.is_none());
    assert_eq!(no.shared(), 2usize);

    let mutual = "(a:Twin)-[:likes]->(b:Twin)-[:likes]->(a)";
    let both_ways = pair(twins, mutual)?;
    let yes = both_ways.derive(&options)?;
    assert!(yes.is_possible() && yes.obstacle().is_none());
    let program: Program = yes.program(&options)?.unwrap();
    let mut graph: Graph = both_ways.first().clone();
    graph.run_with(&program, &options)?;
    assert_graph(&graph, mutual);
    assert_graph(both_ways.second(), mutual);
    Ok(())
}
