//! From maps, lists and values to objects, records and edges.

use std::hash::BuildHasher;

use gul_language::Diagnostic;
use gul_model::{Class, Label, Sort, Value};
use hashbrown::DefaultHashBuilder;

use crate::draft::{Draft, Node};
use crate::error::shown;
use crate::input::Reading;
use crate::remarks::Remarks;
use crate::source::Source;
use crate::text::{Spot, place};
use crate::{DEFAULT_CLASS, Error, Format, limits, number};

/// Builds the documents of one file.
pub(super) struct Builder<'a, 'g> {
    source: &'a Source<'a>,
    reading: Reading<'a>,
    draft: &'a mut Draft<'g>,
    class: Class,
    /// The open maps and lists, outermost first.
    levels: Vec<Level>,
    /// The keys of the open maps, each with what `depth_of_key` said before.
    keys: Vec<(Label, usize)>,
    /// By label, the depth of the innermost open map that has it as a key.
    depth_of_key: Vec<usize>,
    /// Fingerprints of what the open levels hold. They serve only to warn of duplicates.
    held: Vec<u64>,
    hasher: DefaultHashBuilder,
    is_empty: bool,
    pub(super) duplicates: usize,
    pub(super) first_duplicate: Option<Spot>,
    pub(super) remarks: Remarks,
}

struct Level {
    shape: Shape,
    /// What gets the items: nothing in the top-level list, whose items get the class.
    holder: Option<Node>,
    label: Label,
    items: i64,
    keys_from: usize,
    held_from: usize,
    start: Spot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Map,
    /// The value of a key, whose items go to the map.
    Attribute,
    /// A list at the top or in a list.
    List,
}

impl<'a, 'g> Builder<'a, 'g> {
    pub(super) fn new(source: &'a Source, reading: Reading<'a>, draft: &'a mut Draft<'g>) -> Self {
        Builder {
            source,
            reading,
            class: draft.graph.class(source.stem.as_deref().unwrap_or(DEFAULT_CLASS)),
            draft,
            levels: Vec::new(),
            keys: Vec::new(),
            depth_of_key: Vec::new(),
            held: Vec::new(),
            hasher: DefaultHashBuilder::default(),
            is_empty: true,
            duplicates: 0,
            first_duplicate: None,
            remarks: Remarks::default(),
        }
    }

    /// The error at `spot`. Parsing cannot go on afterwards.
    pub(super) fn error(&self, error: Diagnostic, spot: Spot) -> Error {
        place(error, spot, self.source, self.reading).into()
    }

    pub(super) fn open_map(&mut self, spot: Spot) -> Result<(), Error> {
        let node = if self.levels.last().is_some_and(|level| level.holder.is_some()) {
            self.put_record(spot)?
        } else {
            let object = self.draft.object()?;
            self.draft.classify(object, self.class);
            self.is_empty = false;
            object
        };
        self.open(Shape::Map, Some(node), Label::default(), spot)
    }

    pub(super) fn open_list(&mut self, spot: Spot) -> Result<(), Error> {
        if let Some(&Level { shape: Shape::Map, holder, label, .. }) = self.levels.last() {
            return self.open(Shape::Attribute, holder, label, spot);
        }
        let holder = if self.levels.is_empty() { None } else { Some(self.put_record(spot)?) };
        let item = self.draft.graph.label("item");
        self.open(Shape::List, holder, item, spot)
    }

    fn open(
        &mut self,
        shape: Shape,
        holder: Option<Node>,
        label: Label,
        start: Spot,
    ) -> Result<(), Error> {
        self.reading.budget.check()?;
        limits::check_depth(self.levels.len()).map_err(|error| self.error(error, start))?;
        let (keys_from, held_from) = (self.keys.len(), self.held.len());
        self.levels.push(Level { shape, holder, label, items: 0, keys_from, held_from, start });
        Ok(())
    }

    /// Closes the innermost map or list.
    pub(super) fn close(&mut self) {
        let Some(level) = self.levels.pop() else { return };
        for (label, depth) in self.keys.drain(level.keys_from..).rev() {
            self.depth_of_key[label.index()] = depth;
        }
        let mut held = self.held.split_off(level.held_from);
        let count = held.len();
        held.sort_unstable();
        held.dedup();
        if held.len() < count && level.shape != Shape::Map {
            self.duplicates += count - held.len();
            self.first_duplicate.get_or_insert(level.start);
        }
        match (level.shape, level.holder) {
            (Shape::Attribute, _) => self.held.extend(held),
            (_, Some(Node::Record(_))) => self.remember(&held),
            _ => {}
        }
    }

    /// Whether the innermost map has this key.
    pub(super) fn has_key(&self, name: &str) -> bool {
        let depth = |label: Label| self.depth_of_key.get(label.index());
        self.draft.graph.find_label(name).and_then(depth) == Some(&self.levels.len())
    }

    /// Names the next value of the innermost map.
    pub(super) fn key(&mut self, name: &str, spot: Spot) {
        let (label, depth) = (self.draft.graph.label(name), self.levels.len());
        self.depth_of_key.resize(self.depth_of_key.len().max(label.index() + 1), 0);
        let before = std::mem::replace(&mut self.depth_of_key[label.index()], depth);
        self.keys.push((label, before));
        self.levels[depth - 1].label = label;
        if before == depth {
            self.remarks.add("repeated key", spot, || {
                Diagnostic::warning(format!(
                    "the key {} is given twice, and gets both values",
                    shown(name)
                ))
            });
        }
    }

    /// Takes a basic value, or null.
    pub(super) fn value(&mut self, value: Option<Value>, spot: Spot) -> Result<(), Error> {
        let Some(value) = value else { return self.put(None, spot) };
        if self.levels.is_empty() {
            let error = Diagnostic::error("a document is a map or a list, not a single value");
            return Err(self.error(error.help("give it a key, or check --from"), spot));
        }
        if self.is_sort_of_node(&value) {
            self.remarks.add("graph", spot, || {
                Diagnostic::note(
                    "this is read as a document, though it looks like a graph in Gul's JSON",
                )
                .help("to load that graph, end the name in .gdm.json or say --from gdm.json")
            });
        }
        let id = self.draft.value(&value)?;
        self.remember(id);
        self.put(Some(Node::Value(id)), spot)
    }

    /// Takes what the file calls a number.
    pub(super) fn number(&mut self, text: &str, spot: Spot) -> Result<(), Error> {
        let value = number::parse(text).unwrap_or_else(|| {
            self.remarks.add("number", spot, || number::kept_as_text(text));
            text.into()
        });
        self.value(Some(value), spot)
    }

    /// Whether `value` stands where `.gdm.json` has the sort of its first node.
    fn is_sort_of_node(&self, value: &Value) -> bool {
        let ([graph, nodes, node], Value::String(text)) = (&self.levels[..], value) else {
            return false;
        };
        let is_at = |level: &Level, key| {
            level.shape == Shape::Map && self.draft.graph.label_name(level.label) == key
        };
        nodes.items == 1
            && self.source.format == Format::Json
            && is_at(graph, "nodes")
            && is_at(node, "sort")
            && Sort::from_name(text).is_some()
    }

    fn remember(&mut self, content: impl std::hash::Hash) {
        if let Some(level) = self.levels.last().filter(|_| !self.reading.options.keep_order) {
            self.held.push(self.hasher.hash_one((level.label, content)));
        }
    }

    fn put_record(&mut self, spot: Spot) -> Result<Node, Error> {
        let record = self.draft.record()?;
        self.put(Some(record), spot)?;
        Ok(record)
    }

    /// Gives `node` to the innermost map or list.
    fn put(&mut self, mut node: Option<Node>, spot: Spot) -> Result<(), Error> {
        let Some(level) = self.levels.last_mut() else { return Ok(()) };
        let draft = &mut *self.draft;
        let has_place = node.is_some() || level.holder.is_some();
        if level.shape != Shape::Map && self.reading.options.keep_order && has_place {
            let (entry, position) = (draft.record()?, draft.value(&Value::Int(level.items))?);
            let [index, item] = ["index", "item"].map(|name| draft.graph.label(name));
            draft.hold(entry, index, Node::Value(position));
            node.replace(entry).into_iter().for_each(|node| draft.hold(entry, item, node));
        }
        level.items += 1;
        match (level.holder, node) {
            (_, None) => {}
            (Some(holder), Some(node)) => draft.hold(holder, level.label, node),
            (None, Some(node)) => {
                draft.classify(node, self.class);
                self.is_empty = false;
                self.remarks.add("no map", spot, || {
                    Diagnostic::warning(
                        "this item is no map, so it gets the class but is no object",
                    )
                });
            }
        }
        Ok(())
    }

    /// What there is to say about the file.
    pub(super) fn finish(self) -> Vec<Diagnostic> {
        let mut said = self.remarks.placed(self.source, self.reading);
        said.extend(
            self.is_empty
                .then(|| Diagnostic::warning(format!("{} holds no map", self.source.name))),
        );
        said
    }
}
