//! From graphs, nodes and edges to objects and the edges between them.

use gul_language::Diagnostic;
use gul_model::{Attributes, Graph, Label, NodeId};
use hashbrown::HashMap;

use super::keys::{Datum, Key, Keys, Owner};
use super::xml::{Element, Xml};
use super::{CLASS, CLASSES, LABEL};
use crate::draft::{Draft, Node};
use crate::error::{counted, shown};
use crate::input::Reading;
use crate::remarks::Remarks;
use crate::source::Source;
use crate::text::{Spot, in_file};
use crate::{DEFAULT_CLASS, DEFAULT_LABEL, Error};

/// Adds the graph in `source` to `graph`. It holds no records, so that stays reduced.
pub(crate) fn read(
    source: &Source,
    reading: Reading,
    graph: &mut Graph,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let mut reader = Reader {
        xml: Xml::open(source, reading)?,
        draft: Draft::new(graph),
        keys: Keys::default(),
        objects: HashMap::new(),
        early_edges: Vec::new(),
        remarks: Remarks::default(),
    };
    let mut roots = 0;
    while let Some(root) = reader.xml.child()? {
        if root.name != "graphml" {
            let message =
                format!("this is not GraphML: it has {} in place of `graphml`", shown(&root.name));
            let error =
                Diagnostic::error(message).help("Gul reads no other XML: convert it to JSON");
            return Err(reader.xml.error(error, root.spot));
        }
        reader.graph()?;
        roots += 1;
    }
    if roots == 0 {
        let error =
            Diagnostic::error("this is not GraphML: it has no element").help("check --from");
        return Err(in_file(error, source).into());
    }
    notices.extend(reader.xml.doubt());
    reader.join_early_edges(reading.options.skip_dangling)?;
    notices.extend(reader.remarks.placed(source, reading));
    Ok(reader.draft.finish(reading.budget)?)
}

struct Reader<'a, 'g> {
    xml: Xml<'a>,
    draft: Draft<'g>,
    keys: Keys,
    objects: HashMap<String, Node>,
    /// The edges that came before one of their nodes.
    early_edges: Vec<([String; 2], Label, Attributes, Spot)>,
    remarks: Remarks,
}

impl Reader<'_, '_> {
    /// Reads the open `<graphml>` or `<graph>`.
    fn graph(&mut self) -> Result<(), Error> {
        while let Some(child) = self.xml.child()? {
            match child.name.as_str() {
                "key" => self.keys.declare(&child, &mut self.xml, &mut self.remarks)?,
                "graph" => self.graph()?,
                "node" => self.node(&child)?,
                "edge" => self.edge(&child)?,
                _ => self.leave_out(&child)?,
            }
        }
        Ok(())
    }

    fn leave_out(&mut self, element: &Element) -> Result<(), Error> {
        let is_blank = self.xml.text()?.trim().is_empty();
        let (kind, say): (_, fn(String) -> Diagnostic) = match element.name.as_str() {
            "data" | "desc" if is_blank => return Ok(()),
            "data" => ("data about a whole graph", Diagnostic::note),
            "desc" => ("a description", Diagnostic::note),
            "port" => ("a port, whose edges go to its node,", Diagnostic::note),
            "hyperedge" => ("a hyperedge", Diagnostic::warning),
            "locator" => ("what lies in another file", Diagnostic::warning),
            _ => ("an element that GraphML does not have", Diagnostic::warning),
        };
        self.remarks.add(kind, element.spot, || say(format!("{kind} is left out")));
        Ok(())
    }

    fn node(&mut self, element: &Element) -> Result<(), Error> {
        let id = self.xml.required(element, "id")?;
        let object = self.draft.object()?;
        if self.objects.insert(id.to_owned(), object).is_some() {
            let error = Diagnostic::error(format!("the id {} is given twice", shown(id)));
            return Err(self
                .xml
                .error(error.help("give each node an id of its own"), element.spot));
        }
        let (mut data, drawn) = self.data(element, Owner::Node)?;
        let mut classes: Vec<String> = element.get(CLASSES).map(split_classes).unwrap_or_default();
        for datum in
            data.extract_if(.., |datum| [CLASS, CLASSES].contains(&datum.key.name.as_str()))
        {
            match datum.key.name.as_str() {
                CLASSES => classes.extend(split_classes(&datum.text)),
                _ => classes.extend(name_in(&datum.text).map(str::to_owned)),
            }
        }
        if classes.is_empty() {
            classes.push(DEFAULT_CLASS.to_owned());
        }
        for name in classes {
            let class = self.draft.graph.class(&name);
            self.draft.classify(object, class);
        }
        if !self.keys.has_id && !data.iter().any(|datum| datum.key.name == "id") {
            data.push(Datum { key: Key::of_text("id"), text: id.into(), spot: element.spot });
        }
        for (label, value) in self.values(data.iter().chain(&drawn))? {
            self.draft.hold(object, label, Node::Value(value));
        }
        Ok(())
    }

    fn edge(&mut self, element: &Element) -> Result<(), Error> {
        let ends = [self.xml.required(element, "source")?, self.xml.required(element, "target")?];
        let (mut data, drawn) = self.data(element, Owner::Edge)?;
        let position = |name| data.iter().position(|datum| datum.key.name == name);
        let naming = position(LABEL).or_else(|| position("label")).map(|at| data.remove(at));
        let names = [naming.as_ref().map(|datum| &*datum.text), element.get("label")];
        let label = self
            .draft
            .graph
            .label(names.into_iter().flatten().find_map(name_in).unwrap_or(DEFAULT_LABEL));
        let mut pairs = self.values(data.iter().chain(&drawn))?;
        let link = self.draft.graph.intern_attributes(&mut pairs);
        match ends.map(|id| self.objects.get(id)) {
            [Some(&source), Some(&target)] => self.draft.join(source, label, target, link),
            _ => self.early_edges.push((ends.map(str::to_owned), label, link, element.spot)),
        }
        Ok(())
    }

    /// Reads the open node or edge: its data with the defaults, and the texts that yEd draws on it.
    fn data(&mut self, element: &Element, owner: Owner) -> Result<(Vec<Datum>, Vec<Datum>), Error> {
        let (mut data, mut drawn) = (Vec::new(), Vec::new());
        while let Some(child) = self.xml.child()? {
            match child.name.as_str() {
                "data" => data.extend(self.datum(&child, owner, &mut drawn)?),
                "graph" => {
                    self.remarks.add("group", element.spot, || {
                        Diagnostic::note(
                            "the graph in here loads, but no edge says that it is in here",
                        )
                    });
                    self.graph()?;
                }
                _ => self.leave_out(&child)?,
            }
        }
        self.keys.complete(owner, &mut data);
        Ok((data, drawn))
    }

    /// Reads the open `<data>`.
    fn datum(
        &mut self,
        element: &Element,
        owner: Owner,
        drawn: &mut Vec<Datum>,
    ) -> Result<Option<Datum>, Error> {
        let (id, spot) = (self.xml.required(element, "key")?, element.spot);
        let key = self.keys.find(id, owner).unwrap_or_else(|| {
            self.remarks.add("key", spot, || {
                Diagnostic::warning(format!(
                    "the key {} is not declared above, so it is text",
                    shown(id)
                ))
            });
            Key::of_text(id)
        });
        let (mut text, mut has_markup) = (String::new(), false);
        while let Some(child) = self.xml.child_after(&mut text)? {
            self.markup(&child, drawn)?;
            has_markup = true;
        }
        if has_markup {
            self.remarks.add("markup", spot, || {
                Diagnostic::note("markup in data is left out, such as yEd's shapes; their text is kept as `label`")
            });
        }
        let is_void = (has_markup || key.is_drawing) && text.trim().is_empty();
        Ok((!is_void).then(|| Datum { key, text: text.into(), spot }))
    }

    /// Looks through the open element for yEd's labels.
    fn markup(&mut self, element: &Element, drawn: &mut Vec<Datum>) -> Result<(), Error> {
        let mut text = String::new();
        while let Some(child) = self.xml.child_after(&mut text)? {
            self.markup(&child, drawn)?;
        }
        if ["NodeLabel", "EdgeLabel", "Label.Text"].contains(&element.name.as_str()) {
            let datum = |text: &str| Datum {
                key: Key::of_text("label"),
                text: text.into(),
                spot: element.spot,
            };
            drawn.extend(name_in(&text).map(datum));
        }
        Ok(())
    }

    fn values<'d>(
        &mut self,
        data: impl Iterator<Item = &'d Datum>,
    ) -> Result<Vec<(Label, NodeId)>, Error> {
        let mut pairs = Vec::new();
        for datum in data {
            let label = self.draft.graph.label(&datum.key.name);
            for value in datum
                .values(&mut self.remarks)
                .map_err(|error| self.xml.error(error, datum.spot))?
            {
                pairs.push((label, self.draft.value(&value)?));
            }
        }
        Ok(pairs)
    }

    fn join_early_edges(&mut self, skips_dangling: bool) -> Result<(), Error> {
        let (mut skipped, mut first) = (0, None);
        for (ends, label, link, spot) in std::mem::take(&mut self.early_edges) {
            match ends.map(|id| self.objects.get(&id).copied().ok_or(id)) {
                [Ok(source), Ok(target)] => self.draft.join(source, label, target, link),
                [Err(id), _] | [_, Err(id)] if !skips_dangling => {
                    let error = Diagnostic::error(format!("no node has the id {}", shown(&id)));
                    return Err(self.xml.error(
                        error.help("add it, or skip such edges with --skip-dangling"),
                        spot,
                    ));
                }
                _ => (skipped, first) = (skipped + 1, first.or(Some(spot))),
            }
        }
        if let Some(spot) = first {
            let message = format!(
                "skipped {} with an unknown id, of which this is the first",
                counted(skipped, "edge")
            );
            self.remarks.add("dangling", spot, || Diagnostic::warning(message));
        }
        Ok(())
    }
}

fn name_in(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|name| !name.is_empty())
}

/// Reads Neo4j's `:Person:Actor`, or a list in JSON.
fn split_classes(text: &str) -> Vec<String> {
    serde_json::from_str(text)
        .unwrap_or_else(|_| text.split(':').filter_map(name_in).map(str::to_owned).collect())
}
