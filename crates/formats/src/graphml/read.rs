//! From graphs, nodes and edges to objects and the edges between them.

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::{Attributes, Graph};
use gul_value::{Label, NodeId, Sort, Value};
use hashbrown::HashMap;

use super::datum::{Content, Datum, Key};
use super::keys::{Keys, Owner};
use super::xml::{Element, Xml};
use super::{CLASS, CLASSES, LABEL, NAMESPACE, SORT};
use crate::draft::{Draft, Node};
use crate::error::{counted, shown};
use crate::input::Reading;
use crate::lost_order::LostOrder;
use crate::remarks::Remarks;
use crate::source::Source;
use crate::survey::Survey;
use crate::text::{Spot, in_file};
use crate::{DEFAULT_CLASS, DEFAULT_LABEL, Error};

/// Adds the graph in `source` to `graph`, and reduces.
pub(crate) fn read<'a>(
    source: &'a Source<'a>,
    reading: Reading<'a>,
    graph: &mut Graph,
    engine: &dyn Engine,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let before = graph.mark();
    let mut reader = Reader {
        source,
        reading,
        xml: Xml::open(source, reading)?,
        draft: Draft::new(graph),
        keys: Keys::default(),
        objects: HashMap::new(),
        early_edges: Vec::new(),
        has_namespace: false,
        has_records: false,
        lost_order: LostOrder::default(),
        survey: Survey::default(),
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
        reader.has_namespace = root.get("xmlns:gul") == Some(NAMESPACE);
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
    reader.survey.remark(reader.draft.graph, &mut reader.remarks, reading.budget)?;
    notices.extend(reader.remarks.placed(source, reading));
    notices.extend(reader.lost_order.warning(reader.draft.graph, reading));
    reader.draft.finish(reading.budget)?;
    if reader.has_records {
        settle(graph, before, engine, reading.budget)?;
    }
    Ok(())
}

struct Reader<'a, 'g> {
    source: &'a Source<'a>,
    reading: Reading<'a>,
    xml: Xml<'a>,
    draft: Draft<'g>,
    keys: Keys,
    objects: HashMap<String, Node>,
    /// The edges that came before one of their nodes.
    early_edges: Vec<([String; 2], Label, Attributes, Spot)>,
    /// Whether the file declares Gul's namespace.
    has_namespace: bool,
    has_records: bool,
    lost_order: LostOrder<'a>,
    survey: Survey,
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
        // Gul writes a class as it is, and has made up the XML id of a node that has no `id`.
        let is_own = self.has_namespace || self.keys.are_own();
        let mut classes: Vec<String> = element.get(CLASSES).map(split_classes).unwrap_or_default();
        for datum in
            data.extract_if(.., |datum| [CLASS, CLASSES].contains(&datum.key.name.as_str()))
        {
            match datum.key.name.as_str() {
                CLASSES => classes.extend(split_classes(&datum.text)),
                _ if is_own || datum.text.contains("://") => {
                    classes.extend(name_in(&datum.text).map(str::to_owned));
                }
                _ => classes.extend(split_at_colons(&datum.text)),
            }
        }
        if classes.is_empty() {
            classes.push(DEFAULT_CLASS.to_owned());
        }
        for name in classes {
            let class = self.draft.graph.class(&name);
            self.draft.classify(object, class);
        }
        let mut has_id = false;
        for datum in data.iter().chain(&drawn) {
            let has_value = self.attribute(object, datum)?;
            has_id |= has_value && datum.key.name == "id";
        }
        if !has_id && !is_own {
            let datum = Datum { key: Key::of_text("id"), text: id.into(), spot: element.spot };
            self.attribute(object, &datum)?;
        }
        Ok(())
    }

    /// Gives `object` the values of `datum`, and says whether there was one.
    fn attribute(&mut self, object: Node, datum: &Datum) -> Result<bool, Error> {
        let (label, content) = (self.draft.graph.label(&datum.key.name), self.content(datum)?);
        let is_ordered = content.is_list && self.reading.options.keeps_order(&datum.key.name);
        let has_value = content.items.iter().any(Option::is_some);
        if let (false, Some(repeats)) = (is_ordered, content.repeats_if_unsorted()) {
            self.lost_order.add(Some(label), repeats, self.source, datum.spot);
        }
        for (index, item) in content.items.iter().enumerate() {
            let item = item.as_ref().map(|value| self.value(value, label, datum)).transpose()?;
            let item = item.map(Node::Value);
            if is_ordered {
                let entry = self.draft.entry(index, item)?;
                self.draft.hold(object, label, entry);
                self.has_records = true;
                if index == 0 && !has_value {
                    self.draft.mark_as_list(entry)?;
                }
            } else if let Some(item) = item {
                self.draft.hold(object, label, item);
            }
        }
        Ok(has_value)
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
        let mut pairs = self.pairs(data.iter().chain(&drawn))?;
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
        let key = match element.get(SORT).and_then(Sort::from_name) {
            Some(sort) => key.with_sort(sort),
            None => key,
        };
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
        // A group has a drawing for when it is open and one for when it is closed.
        let active = (element.name == "Realizers")
            .then(|| element.get("active").and_then(|text| text.parse().ok()).unwrap_or(0));
        let (mut text, mut position) = (String::new(), 0);
        while let Some(child) = self.xml.child_after(&mut text)? {
            if active.is_none_or(|active: usize| active == position) {
                self.markup(&child, drawn)?;
            } else {
                self.xml.text()?;
            }
            position += 1;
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

    fn content<'d>(&mut self, datum: &'d Datum) -> Result<Content<'d>, Error> {
        let content = datum.content(self.reading, &mut self.remarks);
        content.map_err(|error| self.xml.error(error, datum.spot))
    }

    /// Interns a value of `datum`, whose key has `label`.
    fn value(&mut self, value: &Value, label: Label, datum: &Datum) -> Result<NodeId, Error> {
        let id = self.draft.value(value)?;
        if self.reading.types.of(&datum.key.name).is_none() {
            self.survey.add(label, value, id, datum.spot);
        }
        Ok(id)
    }

    /// The attributes of a link.
    fn pairs<'d>(
        &mut self,
        data: impl Iterator<Item = &'d Datum>,
    ) -> Result<Vec<(Label, NodeId)>, Error> {
        let mut pairs = Vec::new();
        for datum in data {
            let (label, content) = (self.draft.graph.label(&datum.key.name), self.content(datum)?);
            if content.repeats_if_unsorted().is_some() {
                self.remarks.add("order", datum.spot, || {
                    Diagnostic::warning(format!(
                        "the list under {} loses its order and any repeats, which an edge cannot keep even with --keep-order",
                        shown(&datum.key.name)
                    ))
                    .help("to keep it as one text, remove `attr.list` from its key")
                });
            }
            for value in content.items.iter().flatten() {
                pairs.push((label, self.value(value, label, datum)?));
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
    serde_json::from_str(text).unwrap_or_else(|_| split_at_colons(text).collect())
}

fn split_at_colons(text: &str) -> impl Iterator<Item = String> {
    text.split(':').filter_map(name_in).map(str::to_owned)
}
