//! Every picture is well-formed XML, in which no node or label lies on another or beyond the edge.

use gul_conformance::{Verdict, ensure};
use gul_draw::{Look, Picture};
use gul_graph::Budget;
use gul_language::Program;
use gul_schema::Inference;
use quick_xml::events::{BytesStart, Event};
use quickcheck::Gen;

use crate::dice::Dice;
use crate::generate::{self, written};
use crate::property::check;
use crate::scenario::Scenario;

/// Left, top, right and bottom.
type Bounds = [f64; 4];

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let value = element.try_get_attribute(name).unwrap()?.value;
    Some(String::from_utf8_lossy(value.as_ref().as_ref()).into_owned())
}

/// The size of the picture, and the first shape of each node and of each label.
fn shapes(svg: &str) -> Verdict<(Bounds, Vec<Bounds>)> {
    let (mut reader, mut origins) = (quick_xml::Reader::from_str(svg), vec![[0.0; 2]]);
    let (mut page, mut shapes, mut is_due) = ([0.0; 4], Vec::new(), false);
    loop {
        let event = reader.read_event().map_err(|error| format!("{error} in {svg}"))?;
        let [x, y] = origins[origins.len() - 1];
        match &event {
            Event::Start(element) => {
                let number = |name| attribute(element, name).map(|text| text.parse().unwrap());
                page = number("width")
                    .zip(number("height"))
                    .map_or(page, |(width, height)| [0.0, 0.0, width, height]);
                let shift = attribute(element, "transform").unwrap_or("translate(0 0)".into());
                let (right, down) =
                    shift["translate(".len()..shift.len() - 1].split_once(' ').unwrap();
                origins.push([x + right.parse::<f64>().unwrap(), y + down.parse::<f64>().unwrap()]);
                is_due = matches!(attribute(element, "class").as_deref(), Some("node" | "label"));
            }
            Event::Empty(element) if std::mem::take(&mut is_due) => {
                let number = |names: &[&str]| {
                    names.iter().find_map(|name| attribute(element, name)?.parse::<f64>().ok())
                };
                shapes.push(match number(&["x"]).zip(number(&["y"])) {
                    Some((left, top)) => {
                        let [width, height] =
                            ["width", "height"].map(|name| number(&[name]).unwrap());
                        [x + left, y + top, x + left + width, y + top + height]
                    }
                    None => {
                        let [cx, cy, rx, ry] = [&["cx"][..], &["cy"], &["rx", "r"], &["ry", "r"]]
                            .map(|names| number(names).unwrap());
                        [x + cx - rx, y + cy - ry, x + cx + rx, y + cy + ry]
                    }
                });
            }
            Event::End(_) => drop(origins.pop()),
            Event::Eof => return Ok((page, shapes)),
            _ => {}
        }
    }
}

/// Returns the number of shapes.
fn tidy(picture: &Picture) -> Verdict<usize> {
    let svg = picture.svg();
    ensure!(!svg.contains("NaN") && !svg.contains("inf"), "a position is no number:\n{svg}");
    let (page, shapes) = shapes(&svg)?;
    for (position, a) in shapes.iter().enumerate() {
        ensure!(
            a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= page[2] && a[3] <= page[3],
            "{a:?} is off the page:\n{svg}"
        );
        let overlaps = |b: &&Bounds| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
        ensure!(
            !shapes[..position].iter().any(|b| overlaps(&b)),
            "something lies on {a:?}:\n{svg}"
        );
    }
    Ok(shapes.len())
}

fn any(dice: &mut Gen) -> Scenario {
    dice.pick(&[generate::small, written::small, written::small])(dice)
}

#[test]
fn nothing_overlaps_in_any_picture() {
    let shares = [("a full program", 50), ("a full graph", 50), ("a group", 5), ("a schema", 5)];
    check(150, any, &shares, |scenario, notes| {
        let (graph, text) = (scenario.given.to_graph(), scenario.program.to_string());
        let look = Look { unfolded: text.len() % 3 == 0 };
        if let Ok(program) = Program::parse("program", &text) {
            notes.note("a full program", tidy(&gul_draw::program(&program, look))? > 5);
            notes.note("a group", text.contains("group {"));
        }
        notes.note("a full graph", tidy(&gul_draw::graph(&graph, look))? > 5);
        tidy(&gul_draw::summary(&graph))?;
        tidy(&gul_draw::around(
            &graph,
            &graph.nodes().iter().take(1).collect::<Vec<_>>(),
            2,
            look,
        ))?;
        if let Ok(Inference::Found(schema)) = gul_schema::infer(&graph, &Budget::default()) {
            notes.note("a schema", tidy(&gul_draw::schema(&schema, look))? > 0);
        }
        Ok(())
    });
}
