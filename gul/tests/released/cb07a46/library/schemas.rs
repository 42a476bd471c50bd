//! `Schema`, and what it says of graphs and programs.

use gul::{
    Complaint, Diagnostic, ErrorKind, Graph, Model, Options, Program, Schema, Typing, Validation,
    Verdict, Violation,
};

use super::super::{assert_graph, graph};

const PEOPLE: &str = "class Person { name: string }  class Author isa Person";

#[test]
fn reading() -> gul::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [text, database] = ["a.schema", "a.guldb"].map(|name| folder.path().join(name));
    std::fs::write(&text, PEOPLE).unwrap();
    let mut people = graph("(:Person)");
    assert!(people.schema().is_none());
    people.set_schema(Some(Schema::parse(PEOPLE)?));
    people.save(&database)?;
    let held: Option<&Schema> = people.schema();
    for schema in
        [held.unwrap(), &Schema::load(text)?, &Schema::load_with(database, &Options::new())?]
    {
        assert_eq!(schema.to_string(), PEOPLE);
    }
    let error = Schema::parse_named("twice", "class A class A").unwrap_err();
    assert_eq!((error.kind(), error.diagnostics()[0].file()), (ErrorKind::Invalid, Some("twice")));
    Ok(())
}

#[test]
fn models() -> gul::Result<()> {
    let models = [
        (PEOPLE, Model::Basic, "basic GDM"),
        ("class A { n: int total }", Model::Constrained, "GDM[f,t,i,s]"),
        ("class A { r: R }  class R record", Model::Plus, "GDM⁺[f,t,i,s]"),
    ];
    for (text, model, name) in models {
        let schema = Schema::parse(text)?;
        let notes: Vec<Diagnostic> = schema.model_notes();
        assert_eq!((schema.model(), &*model.to_string()), (model, name));
        assert_eq!(notes.is_empty(), model != Model::Plus);
    }
    assert!(models.is_sorted_by_key(|entry| entry.1));
    Ok(())
}

#[test]
fn validating_and_inferring() -> gul::Result<()> {
    let schema = Schema::parse("class A { n: int total }")?;
    assert!(graph("(:A {n: 1})").validate(&schema)?.is_valid());
    let validation: Validation = graph("(:A), (:A)").validate_with(&schema, &Options::new())?;
    let violations: &[Violation] = validation.violations();
    assert!(!validation.is_valid());
    assert_eq!((violations[0].rule(), violations[0].count()), ("total", 2usize));
    assert_eq!(violations[0].diagnostic().line(), Some(1));

    let inferred: Schema = graph("(:A {n: 1})").infer()?;
    assert!(graph("(:A {n: 2})").validate(&inferred)?.is_valid());
    assert!(!graph("(:A {n: 'two'})").validate(&inferred)?.is_valid());
    let clash = graph("(:A {n: 1}), (:A {n: 'two'})").infer_with(&Options::new());
    assert_eq!(clash.unwrap_err().kind(), ErrorKind::OutsideSchema);
    Ok(())
}

#[test]
fn checking() -> gul::Result<()> {
    let schema = Schema::parse(PEOPLE)?;
    let check = |text| schema.check(&Program::parse(text)?, &Options::new());
    let good: Typing = check("match (p:Person) add (p:Author)")?;
    assert!(good.verdict() == Verdict::WellTyped && good.complaints().is_empty());
    let _: &[Diagnostic] = good.warnings();
    assert_eq!(check("match (x:Stranger) delete x")?.verdict(), Verdict::NeverMatches);

    let bad = check("add (:Author)")?;
    let complaint: &Complaint = &bad.complaints()[0];
    assert_eq!([bad.verdict(), complaint.verdict()], [Verdict::IllTyped; 2]);
    assert_eq!(complaint.rule(), Some("TA-NCN"));
    assert_eq!(complaint.diagnostic().line(), Some(1));

    let verdicts =
        [Verdict::WellTyped, Verdict::NotDecided, Verdict::NeverMatches, Verdict::IllTyped];
    assert!(verdicts.is_sorted());
    assert_eq!(
        verdicts.map(|verdict| verdict.to_string()),
        ["well-typed", "not decided", "never matches", "ill-typed"]
    );
    Ok(())
}

#[test]
fn running_under_a_schema() -> gul::Result<()> {
    let (schema, adding) = (Schema::parse(PEOPLE)?, Program::parse("add (:Author)")?);
    let (mut people, bound) = (Graph::new(), Options::new().schema(&schema));
    assert_eq!(people.run_with(&adding, &bound).unwrap_err().kind(), ErrorKind::OutsideSchema);
    people.run_with(&adding, &bound.clone().conform(true))?;
    assert_graph(&people, "(:Author:Person)");

    let moving = Program::parse("match (p:Person) add (:User) delete p")?;
    people.run_with(&moving, &bound.result_schema(&Schema::parse("class User")?))?;
    assert_graph(&people, "(:User)");
    Ok(())
}
