//! Tables of typed columns. The Python package's tests have more, by way of Arrow.

use gul_formats::{Datum, Input, Origin, TypedColumn, TypedTable};

use crate::support::{file, load};

fn table(name: &str, columns: &[(&str, &[Datum])]) -> Input {
    let rows = columns.iter().map(|(_, data)| data.len()).max().unwrap();
    let column = |&(name, data): &(&str, &[Datum])| {
        let mut column = TypedColumn::new(name);
        data.iter().for_each(|&datum| column.push(datum));
        column
    };
    Origin::Table(TypedTable::new(name, rows, columns.iter().map(column).collect())).into()
}

#[test]
fn each_cell_keeps_its_sort_and_a_short_column_ends_in_nulls() {
    let mixed = [Datum::Int(1), Datum::Text(" 1"), Datum::Day(-1)];
    load(&[table("A", &[("x", &mixed), ("y", &[Datum::Bool(true)])])])
        .is(r#"(n1:A {x: 1, y: true}), (n2:A {x: " 1"}), (n3:A {x: date("1969-12-31")})"#)
        .is_silent();
}

#[test]
fn ends_find_the_objects_of_a_file() {
    let edges =
        table("r", &[(":START_ID", &[Datum::Float(1.2e10)]), (":END_ID", &[Datum::Int(2)])]);
    load(&[file("A.csv", "id\n12000000000\n2\n"), edges])
        .is("(n1:A {id: 12000000000}), (n2:A {id: 2}), (n1)-[:r]->(n2)")
        .is_silent();
}

#[test]
fn an_error_names_the_table_the_row_and_the_column() {
    let edges =
        table("r", &[("~from", &[Datum::Int(1); 2]), ("~to", &[Datum::Int(1), Datum::Int(9)])]);
    load(&[file("A.csv", "id\n1\n"), edges]).is_refused(&["table `r`, row 2, column `~to`", "`9`"]);
}

#[test]
fn times_that_sort_badly_as_text_get_a_warning() {
    let loaded = |times: [&str; 2]| load(&[table("A", &[("at", &times.map(Datum::Text))])]);
    loaded(["9:20", "16:00"]).says("row 2, column `at`").says("text order is not time order");
    loaded(["09:20", "16:00"]).is_silent();
}
