//! `Table`, `Cell`, `Entity`, `Date` and `to_json`.

use gul::{Cell, Date, Entity, Table, to_json};

use super::super::{answer, graph};

const PEOPLE: &str =
    "(:Person:Chair {name: 'Ann', home: {city: 'Oslo'}})-[:paid {amount: 5}]->(:Bank)";

#[test]
fn tables() {
    let outcome = graph("(:N 1), (:N 2)").run("match (n:N) return n, n * 2 as twice order by n");
    let tables: Vec<Table> = outcome.unwrap().into_tables();
    let columns: &[String] = tables[0].columns();
    assert_eq!(columns, ["n", "twice"]);
    let rows = tables[0].rows();
    let last: Option<&[Cell]> = rows.clone().next_back();
    assert_eq!((rows.len(), last), (2, Some(&[Cell::Int(2), Cell::Int(4)][..])));
    assert_eq!(tables[0].get(0usize, 1usize), Some(&Cell::Int(2)));
    assert_eq!((tables[0].get(2, 0), tables[0].get(0, 2)), (None, None));
}

#[test]
fn basic_cells() {
    let day = Date::new(2024, 2, 29).unwrap();
    let cells: [(&str, Cell, Cell, &str, &str); 8] = [
        ("true", Cell::Bool(true), true.into(), "true", "true"),
        ("1", Cell::Int(1i64), 1i32.into(), "1", "1"),
        ("1.5", Cell::Float(1.5f64), 1.5.into(), "1.5", "1.5"),
        ("2", Cell::Int(2), 2i64.into(), "2", "2"),
        ("'a'", Cell::String("a".to_owned()), "a".into(), "a", "\"a\""),
        ("'b'", Cell::String("b".to_owned()), "b".to_owned().into(), "b", "\"b\""),
        ("date('2024-02-29')", Cell::Date(day), day.into(), "2024-02-29", "\"2024-02-29\""),
        (
            "[2, 1]",
            Cell::List(vec![Cell::Int(1), Cell::Int(2)]),
            vec![1, 2].into(),
            "[1, 2]",
            "[1,2]",
        ),
    ];
    for (literal, cell, converted, shown, json) in &cells {
        assert_eq!(&answer(&graph(""), &format!("return {literal}")), cell);
        assert_eq!(converted, cell);
        assert_eq!((&*cell.to_string(), &*to_json(cell)), (*shown, *json));
    }
    assert!(cells.is_sorted_by_key(|entry| &entry.1));
    assert_eq!(answer(&graph(""), "return empty"), Cell::Null);
    assert_eq!([Cell::Null.to_string(), to_json(&Cell::Null)], ["null", "null"]);
    assert_ne!(Cell::Int(1), Cell::Float(1.0));

    let [int, float, text] = [Cell::Int(1), Cell::Float(2.0), Cell::from("a")];
    assert_eq!([int.as_int(), float.as_int()], [Some(1i64), None]);
    assert_eq!([int.as_float(), float.as_float(), text.as_float()], [Some(1f64), Some(2.0), None]);
    assert_eq!([text.as_str(), int.as_str()], [Some("a"), None]);
}

#[test]
fn entities() {
    let cells = ["p.home", "p", "x"]
        .map(|column| answer(&graph(PEOPLE), &format!("match (p)-[x:paid]->() return {column}")));
    let [Cell::Record(home), Cell::Object(ann), Cell::Edge(paid)] = &cells else {
        panic!("{cells:?}")
    };
    let ann: &Entity = ann;
    assert_eq!(ann.classes().collect::<Vec<&str>>(), ["Chair", "Person"]);
    assert_eq!(
        ann.attributes().collect::<Vec<(&str, &Cell)>>(),
        [("home", &Cell::Record(home.clone())), ("name", &"Ann".into())]
    );
    assert_eq!((home.classes().len(), home.attributes().len()), (0, 1));
    assert_eq!((paid.get("amount"), paid.get("name")), (Some(&Cell::Int(5)), None));
    assert_eq!(paid.classes().collect::<Vec<_>>(), ["paid"]);

    assert!(Cell::List(Vec::new()) < cells[0] && cells.is_sorted() && cells[2] < Cell::Null);
    assert_eq!(
        cells.each_ref().map(Cell::to_string),
        [
            r#"{city: "Oslo"}"#,
            r#"(:Chair:Person {home: {city: "Oslo"}, name: "Ann"})"#,
            "[:paid {amount: 5}]"
        ]
    );
    assert_eq!(
        cells.each_ref().map(to_json),
        [
            r#"{"city":"Oslo"}"#,
            r#"{":classes":["Chair","Person"],"home":{"city":"Oslo"},"name":"Ann"}"#,
            r#"{":label":"paid","amount":5}"#
        ]
    );
}

#[test]
fn dates() {
    let (first, later) =
        (Date::new(2024i16, 2i8, 1i8).unwrap(), Date::parse("2024-03-01").unwrap());
    assert_eq!((first.year(), first.month(), first.day()), (2024i16, 2i8, 1i8));
    assert_eq!([first.days_until(later), later.days_until(first)], [29i64, -29]);
    assert!(first < later);
    assert_eq!(first.to_string(), "2024-02-01");
    assert_eq!([Date::new(2023, 2, 29), Date::parse("2024-2-1")], [None, None]);
}
