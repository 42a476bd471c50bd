//! `Drawing` and `Picture`.

use gul::{Drawing, Options, Picture, Program, Schema};

use super::super::graph;

#[test]
fn drawings() -> gul::Result<()> {
    let chain =
        graph("(:Stop {at: 'Ayr'})-[:next]->(:Stop {at: 'Bath'})-[:next]->(:Stop {at: 'Cork'})");
    let svg = |drawing: Drawing| chain.draw(&drawing, &Options::new()).map(|picture| picture.svg());
    let whole: String = svg(Drawing::new())?;
    assert!(whole.contains("<svg") && whole.contains("Cork"));
    assert_ne!(svg(Drawing::default().unfolded(true))?, whole);

    let summary = svg(Drawing::new().summary(true))?;
    assert!(summary.contains("Stop") && !summary.contains("Cork"));

    let around = Drawing::new().around("(s {at: 'Ayr'})");
    let near = svg(around.clone())?;
    assert!(near.contains("Bath") && !near.contains("Cork"));
    assert!(svg(around.depth(2usize))?.contains("Cork"));
    Ok(())
}

#[test]
fn pictures() -> gul::Result<()> {
    let mut picture = Picture::default();
    picture.append(Program::parse("add (:Added)")?.draw(&Drawing::new()));
    picture.append(Schema::parse("class Declared")?.draw(&Drawing::new()));
    let dot: String = picture.dot();
    assert!(["digraph", "Added", "Declared"].iter().all(|word| dot.contains(word)));

    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("a.svg", picture.svg()), ("a.dot", dot)] {
        let () = picture.save(folder.path().join(name))?;
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    Ok(())
}
