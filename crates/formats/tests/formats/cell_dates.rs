//! Dates that are not written as ISO has them, timestamps, and times of day.

use gul_diagnostic::Severity::{Note, Warning};

use crate::cell_values::{column, graph_of, typed};
use crate::support::{Loaded, load_one};

fn loaded(cells: &[&str]) -> Loaded {
    load_one("t.csv", column(cells))
}

fn dates(days: &[&str]) -> String {
    let values: Vec<String> = days.iter().map(|day| format!("date({day:?})")).collect();
    graph_of(&values.iter().map(String::as_str).collect::<Vec<_>>())
}

fn texts(cells: &[&str]) -> String {
    let values: Vec<String> = cells.iter().map(|cell| format!("{cell:?}")).collect();
    graph_of(&values.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn dates_with_one_reading_are_dates() {
    for cells in [
        ["14/03/1990", "02/05/2020"],
        ["3/14/1990", "5/2/2020"],
        ["14.03.1990", "2.5.2020"],
        ["14. 3. 1990", "2. 5. 2020"],
        ["03-14-1990", "05-02-2020"],
        ["1990/03/14", "2020/05/02"],
        ["1990.03.14", "2020.05.02"],
        ["1990-3-14", "2020-05-02"],
        ["14 Mar 1990", "2 May 2020"],
        ["14-MAR-1990", "02-MAY-2020"],
        ["14MAR1990", "02MAY2020"],
        ["14 March 1990", "2 May 2020"],
        ["Mar 14, 1990", "May 2, 2020"],
        ["March 14, 1990", "May 2, 2020"],
    ] {
        loaded(&cells)
            .is(&dates(&["1990-03-14", "2020-05-02"]))
            .says_only(Note, &["is 1990-03-14", "--type x=string"]);
    }
    loaded(&["01/01/2020", "02/02/2020"]).is(&dates(&["2020-01-01", "2020-02-02"]));
    load_one("t.csv", "x:date\n14/03/1990\n").is(&dates(&["1990-03-14"]));
    loaded(&["NULL", "14/03/1990"]).is(&graph_of(&["", r#"date("1990-03-14")"#]));
}

#[test]
fn a_late_cell_settles_the_reading() {
    let mut cells = vec!["01/02/2021"; 500];
    cells.push("01/13/2021");
    loaded(&cells).says_only(Note, &["is 2021-01-02"]);
}

#[test]
fn dates_with_two_readings_stay_text_until_a_type_says_which() {
    let cells = ["01/02/2021", "03/04/2021"];
    loaded(&cells).is(&texts(&cells)).says_only(
        Warning,
        &["2021-02-01 or 2021-01-02", "--type x=date:%d/%m/%Y or --type x=date:%m/%d/%Y"],
    );
    typed(&column(&cells), &[("x", "date:%d/%m/%Y")])
        .is(&dates(&["2021-02-01", "2021-04-03"]))
        .is_silent();
    typed(&column(&cells), &[("x", "string")]).is(&texts(&cells)).is_silent();
    load_one("t.csv", "x:date\n01/02/2021\n").is_refused(&["t.csv:2:1", "--type x=date:"]);
}

#[test]
fn a_century_is_not_guessed() {
    for (cell, flag) in [
        ("14/03/90", "--type x=date:%d/%m/%y"),
        ("3/14/90", "--type x=date:%m/%d/%y"),
        ("14.03.90", "--type x=date:%d.%m.%y"),
        ("14 Mar 90", "--type 'x=date:%d %b %y'"),
    ] {
        loaded(&[cell]).is(&texts(&[cell])).says_only(Warning, &["century", flag]);
    }
    typed("x\n14/03/90\n", &[("x", "date:%d/%m/%y")]).is(&dates(&["1990-03-14"]));
    typed("x\n14/03/90\n", &[("x", "date:%d/%m/%Y")]).is_refused(&["t.csv:2:1", "does not fit"]);
}

#[test]
fn a_cell_that_keeps_a_column_from_dates_is_shown() {
    for cells in [
        ["14/03/1990", "15/03/1990", "31/02/1990"],
        ["14/03/1990", "15/03/1990", "03/16/1990"],
        ["1990-03-14", "1990-03-15", "unknown"],
    ] {
        loaded(&cells).is(&texts(&cells)).says_only(Warning, &["mostly dates", "t.csv:4:"]);
    }
}

#[test]
fn versions_and_codes_are_no_dates() {
    for cells in [
        ["1.2.3", "1.2.10"],
        ["2024.1.15", "2024.2.1"],
        ["10.1.2600", "6.1.7601"],
        ["555-01-0100", "555-01-0101"],
        ["3-1-10", "2-2-11"],
        ["1:1000", "1:2500"],
        ["http://a.example:80", "note: 12"],
    ] {
        loaded(&cells).is(&texts(&cells)).is_silent();
    }
}

#[test]
fn timestamps_stay_text_with_a_note() {
    for cells in [
        ["2024-03-01T10:00:00+02:00", "2024-03-01T09:00:00+02:00"],
        ["2024-03-01 09:00:00", "2024-03-01 09:00:00.25"],
        ["2024/03/01 09:00", "2024/03/02 08:00"],
        ["09:20:00", "16:00:00"],
    ] {
        loaded(&cells).is(&texts(&cells)).says_only(Note, &["kept as text", "x=datetime"]);
        typed(&column(&cells), &[("x", "string")]).is_silent();
    }
}

#[test]
fn times_that_sort_otherwise_as_text_get_a_warning() {
    for (cells, remedy) in [
        (["2024-03-01T09:00Z", "2024-03-01T09:00:30Z"], "--type x=datetime"),
        (["2024-03-01T09:00:00+00:00", "2024-03-01T10:00:00+02:00"], "--type x=datetime"),
        (["2024-03-01 10:00:00", "2024-03-01T09:00:00"], "--type x=datetime"),
        (["14/03/2024 09:00", "13/04/2024 09:00"], "--type 'x=datetime:%d/%m/%Y %H:%M'"),
        (["3/14/2024 9:00 AM", "3/14/2024 1:00 PM"], "--type 'x=datetime:%m/%d/%Y %I:%M %p'"),
        (["Sun, 03 Mar 2024 09:00:00 GMT", "Mon, 04 Mar 2024 09:00:00 GMT"], "x=datetime:%a,"),
        (["9:20:00", "16:00:00"], "--type x=datetime:%H:%M:%S"),
        (["12:30 AM", "01:00 AM"], "--type 'x=datetime:%I:%M %p'"),
        (["9:20:00", "25:10:00"], "equally many digits"),
    ] {
        loaded(&cells)
            .is(&texts(&cells))
            .says_only(Warning, &["text order is not time order", remedy]);
    }
    load_one("t.csv", "x:datetime\n2024-03-01T09:00Z\n2024-03-01T09:00:30Z\n")
        .says_only(Warning, &["text order is not time order"]);
}

#[test]
fn a_datetime_is_text_in_utc_of_one_width() {
    for (written, cell, utc) in [
        ("datetime", "2024-03-01T09:00Z", "2024-03-01T09:00:00.000000Z"),
        ("datetime", "2024-03-01 01:00:30.5+02:00", "2024-02-29T23:00:30.500000Z"),
        ("datetime", "2024-03-01", "2024-03-01T00:00:00.000000Z"),
        ("datetime:%d/%m/%Y %H:%M", "14/03/2024 9:05", "2024-03-14T09:05:00.000000Z"),
        ("datetime:%H:%M:%S", "9:20:00", "1970-01-01T09:20:00.000000Z"),
        ("datetime:%s", "86401", "1970-01-02T00:00:01.000000Z"),
    ] {
        typed(&column(&[cell]), &[("x", written)]).is(&texts(&[utc])).says_only(Note, &["UTC"]);
    }
    for cell in ["soon", "2024-03-01T09:00[Europe/Berlin]", "9999-12-31T23:00-05:00"] {
        typed(&column(&[cell]), &[("x", "datetime")]).is_refused(&["t.csv:2:", "does not fit"]);
    }
}

#[test]
fn markers_among_times_are_no_value() {
    for time in ["2024-03-01T09:00Z", "09:20:00", "14/03/1990 09:00"] {
        let table = format!("at\n{time}\nNULL\n");
        load_one("t.csv", table)
            .is(&format!("(n1:t {{at: {time:?}}}), (n2:t)"))
            .says("`NULL` is taken as no value in `at`");
    }
}

#[test]
fn documents_and_graphml_warn_of_times_that_sort_badly() {
    let files = |[a, b]: [&str; 2]| {
        let node = |id, text| format!(r#"<node id="{id}"><data key="at">{text}</data></node>"#);
        let (one, other) = (node("a", a), node("b", b));
        [
            ("t.json", format!(r#"[{{"at": "{a}"}}, {{"at": "{b}"}}]"#)),
            ("t.yaml", format!("- at: '{a}'\n- at: '{b}'\n")),
            (
                "t.graphml",
                format!(r#"<graphml><key id="at"/><graph>{one}{other}</graph></graphml>"#),
            ),
        ]
    };
    for (times, written) in [
        (["2024-03-01T09:00Z", "2024-03-01T09:00:30Z"], "at=datetime;"),
        (["9:20:00", "16:00:00"], "at=datetime:%H:%M:%S"),
        (["3/14/2020 9:00", "11/1/2020 10:00"], "at=datetime:%m/%d/%Y %H:%M"),
        (["14/03/1990", "02/05/2020"], "at=date:%d/%m/%Y"),
    ] {
        for (name, text) in files(times) {
            let loaded = load_one(name, text);
            loaded.says("text order is not time order").says(written);
            assert_eq!(loaded.notices.len(), 1);
        }
    }
    for harmless in [["09:20", "16:00"], ["2024-03-01", "1990-12-31"], ["1.10.12", "1.2.13"]] {
        files(harmless).into_iter().for_each(|(name, text)| load_one(name, text).is_silent());
    }
}
