//! From maps, lists and values to objects, records and edges.

use std::hash::BuildHasher;

use gul_diagnostic::Diagnostic;
use gul_value::{Class, Label, Sort, Value};
use hashbrown::{DefaultHashBuilder, HashMap};

use super::literal::Literal;
use super::lookalikes::Suspect;
use super::sequence::{Rank, Sequence};
use crate::declared::Declared;
use crate::draft::{Draft, Node};
use crate::error::shown;
use crate::input::Reading;
use crate::lost_order::LostOrder;
use crate::ordered::{ITEM, SHAPE};
use crate::remarks::Remarks;
use crate::source::Source;
use crate::survey::Survey;
use crate::text::{Spot, place};
use crate::{DEFAULT_CLASS, Error, Format, limits, scalar};

/// What is judged once all files are read.
#[derive(Default)]
pub(super) struct Findings<'a> {
    pub(super) lost_order: LostOrder<'a>,
    pub(super) suspects: Vec<Suspect<'a>>,
}

/// Builds the documents of one file.
pub(super) struct Builder<'a, 'd, 'g> {
    source: &'a Source<'a>,
    reading: Reading<'a>,
    draft: &'d mut Draft<'g>,
    findings: &'d mut Findings<'a>,
    class: Class,
    /// The open maps and lists, outermost first.
    levels: Vec<Level<'a>>,
    /// The keys of the open maps, each with what `depth_of_key` said before.
    keys: Vec<(Label, usize)>,
    /// By label, the depth of the innermost open map that has it as a key.
    depth_of_key: Vec<usize>,
    /// Fingerprints of what the open levels hold. They serve only to count the repeats.
    held: Vec<u64>,
    hasher: DefaultHashBuilder,
    /// How many items the top-level lists have had. Counted afresh, equal items would become one.
    top_items: usize,
    is_empty: bool,
    survey: Survey,
    /// How each float under each key was first spelled.
    spellings: HashMap<(Label, Value<'static>), Box<str>>,
    pub(super) remarks: Remarks,
}

struct Level<'a> {
    shape: Shape,
    /// What gets the items: nothing in the top-level list, whose items get the class.
    holder: Option<Node>,
    label: Label,
    /// The key that the next value stands under, however deep in lists, and its `--type`.
    key: Option<Label>,
    declared: Option<&'a Declared>,
    /// Whether it is a list whose order is kept.
    is_ordered: bool,
    items: usize,
    /// The first entry of such a list, as long as it has had nothing but nulls.
    first_null: Option<Node>,
    /// Of a map.
    rank: Option<Rank>,
    /// Of a list whose order is not kept.
    sequence: Sequence,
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

impl<'a, 'd, 'g> Builder<'a, 'd, 'g> {
    pub(super) fn new(
        source: &'a Source<'a>,
        reading: Reading<'a>,
        draft: &'d mut Draft<'g>,
        findings: &'d mut Findings<'a>,
    ) -> Self {
        Builder {
            source,
            reading,
            class: draft.graph.class(source.stem.as_deref().unwrap_or(DEFAULT_CLASS)),
            draft,
            findings,
            levels: Vec::new(),
            keys: Vec::new(),
            depth_of_key: Vec::new(),
            held: Vec::new(),
            hasher: DefaultHashBuilder::default(),
            top_items: 0,
            is_empty: true,
            survey: Survey::default(),
            spellings: HashMap::new(),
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
            if let Some(top) = self.levels.last_mut() {
                top.items += 1;
            }
            object
        };
        self.open(Shape::Map, Some(node), Label::default(), spot)
    }

    pub(super) fn open_list(&mut self, spot: Spot) -> Result<(), Error> {
        if let Some(&Level { shape: Shape::Map, holder, label, .. }) = self.levels.last() {
            return self.open(Shape::Attribute, holder, label, spot);
        }
        let holder = if self.levels.is_empty() { None } else { Some(self.put_record(spot)?) };
        let item = self.draft.graph.label(ITEM);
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
        let outer = self.levels.last().filter(|_| shape != Shape::Map);
        let (key, declared) = outer.map_or((None, None), |outer| (outer.key, outer.declared));
        let is_ordered = match key {
            Some(key) => self.reading.options.keeps_order(self.draft.graph.label_name(key)),
            None => shape == Shape::List && self.reading.options.keep_order,
        };
        self.levels.push(Level {
            shape,
            holder,
            label,
            key,
            declared,
            is_ordered,
            items: if holder.is_none() { self.top_items } else { 0 },
            first_null: None,
            rank: None,
            sequence: Sequence::Empty,
            keys_from: self.keys.len(),
            held_from: self.held.len(),
            start,
        });
        Ok(())
    }

    /// Closes the innermost map or list.
    pub(super) fn close(&mut self) -> Result<(), Error> {
        let Some(level) = self.levels.pop() else { return Ok(()) };
        for (label, depth) in self.keys.drain(level.keys_from..).rev() {
            self.depth_of_key[label.index()] = depth;
        }
        let mut held = self.held.split_off(level.held_from);
        let count = held.len();
        held.sort_unstable();
        held.dedup();
        if level.shape != Shape::Map {
            self.end_list(&level, count - held.len())?;
        }
        match (level.shape, level.holder) {
            (Shape::Attribute, _) => self.held.extend(held),
            (_, Some(Node::Record(_))) => {
                self.remember(&held);
                self.follow(level.rank);
            }
            _ => {}
        }
        Ok(())
    }

    fn end_list(&mut self, list: &Level, repeats: usize) -> Result<(), Error> {
        let Some(holder) = list.holder else {
            // The items at the top are like the rows of a table, whose order nobody misses.
            self.top_items = list.items;
            if repeats > 0 {
                self.findings.lost_order.add(None, repeats, self.source, list.start);
            }
            return Ok(());
        };
        if matches!(list.sequence, Sequence::Unsorted) {
            self.findings.lost_order.add(list.key, repeats, self.source, list.start);
        } else if let Some(entry) = list.first_null {
            self.draft.mark_as_list(entry)?;
        } else if list.is_ordered && list.shape == Shape::List && list.items == 0 {
            self.draft.mark_as_list(holder)?;
        }
        Ok(())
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
        let map = &mut self.levels[depth - 1];
        (map.label, map.key, map.declared) = (label, Some(label), self.reading.types.of(name));
        if name == ITEM {
            self.suspect();
        } else if name == SHAPE {
            self.remarks.add("mark", spot, || {
                Diagnostic::warning(format!(
                    "Gul tells lists from maps by the key {}, so JSON output may misplace it",
                    shown(name)
                ))
                .help("rename the key")
            });
        }
        if before == depth {
            self.remarks.add("repeated key", spot, || {
                Diagnostic::warning(format!(
                    "the key {} is given twice, and gets both values",
                    shown(name)
                ))
            });
        }
    }

    /// Notes that the innermost map may look like part of a list.
    fn suspect(&mut self) {
        if let [.., outer, Level { holder: Some(record @ Node::Record(_)), start, .. }] =
            &self.levels[..]
        {
            let holder = outer.holder.filter(|_| !outer.is_ordered);
            self.findings.suspects.push(Suspect {
                record: *record,
                holder: holder.map(|holder| (holder, outer.label)),
                source: self.source,
                spot: *start,
            });
        }
    }

    /// Takes what is neither a map nor a list. `text` is without quotes and escapes.
    pub(super) fn scalar(&mut self, text: &str, literal: Literal, spot: Spot) -> Result<(), Error> {
        let Some(level) = self.levels.last() else { return self.lone_scalar(text, literal, spot) };
        let declared = level.declared;
        let is_split = level.shape == Shape::Map && declared.is_some_and(|it| it.is_list);
        if is_split && matches!(literal, Literal::Text) {
            self.open_list(spot)?;
            for item in text.split(';').filter(|item| !item.trim().is_empty()) {
                self.scalar(item, Literal::Text, spot)?;
            }
            return self.close();
        }
        match literal.value(text, declared, self.reading.options, spot, &mut self.remarks) {
            Ok(Some(value)) => {
                if self.source.format == Format::Yaml && matches!(value, Value::Float(_)) {
                    self.compare_spellings(text, &value, spot);
                }
                self.value(value, spot)
            }
            Ok(None) => self.put(None, spot),
            Err(error) => Err(self.error(error, spot)),
        }
    }

    /// Warns if the key has had `float` in another spelling. YAML has versions without quotes.
    fn compare_spellings(&mut self, text: &str, float: &Value, spot: Spot) {
        let Some(&Level { key: Some(key), declared: None, .. }) = self.levels.last() else {
            return;
        };
        let entry = self.spellings.entry((key, float.clone().into_owned()));
        let first = entry.or_insert_with(|| text.into());
        if **first != *text {
            let name = self.draft.graph.label_name(key);
            self.remarks.add("spelling", spot, || scalar::one_value([first, text], name, false));
        }
    }

    /// Takes a scalar that is a whole document.
    fn lone_scalar(&mut self, text: &str, literal: Literal, spot: Spot) -> Result<(), Error> {
        if matches!(literal, Literal::Null) {
            return Ok(());
        }
        if !self.reading.options.keep_order {
            let error = Diagnostic::error("a document is a map or a list, not a single value");
            return Err(self.error(error.help("give it a key, or check --from"), spot));
        }
        self.open_list(spot)?;
        self.scalar(text, literal, spot)?;
        self.close()
    }

    fn value(&mut self, value: Value, spot: Spot) -> Result<(), Error> {
        if self.is_sort_of_node(&value) {
            self.remarks.add("graph", spot, || {
                Diagnostic::note(
                    "this is read as a document, though it looks like a graph in Gul's JSON",
                )
                .help("to load that graph, end the name in .gdm.json or say --from gdm.json")
            });
        }
        let id = self.draft.value(&value)?;
        if let Some(&Level { key: Some(key), declared: None, .. }) = self.levels.last() {
            self.survey.add(key, &value, id, spot);
        }
        self.remember(id);
        match self.levels.last_mut() {
            Some(map @ Level { shape: Shape::Map, .. }) => {
                map.rank.get_or_insert(Rank { key: map.key, value: id });
            }
            _ => self.follow(Some(Rank { key: None, value: id })),
        }
        self.put(Some(Node::Value(id)), spot)
    }

    /// Tells the innermost level of its next item, if it is a list that is to become a set.
    fn follow(&mut self, rank: Option<Rank>) {
        let is_set = |level: &&mut Level| level.shape != Shape::Map && !level.is_ordered;
        if let Some(list) = self.levels.last_mut().filter(is_set) {
            list.sequence.push(rank, self.draft.graph);
        }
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
            let index = level.is_ordered.then_some(level.items);
            self.held.push(self.hasher.hash_one((level.label, index, content)));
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
        if level.is_ordered && has_place {
            let entry = draft.entry(level.items, node)?;
            level.first_null = match (node, level.items) {
                (Some(_), _) => None,
                (None, 0) => Some(entry),
                (None, _) => level.first_null,
            };
            node = Some(entry);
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
    pub(super) fn finish(mut self) -> Result<Vec<Diagnostic>, Error> {
        self.survey.remark(self.draft.graph, &mut self.remarks, self.reading.budget)?;
        let mut said = self.remarks.placed(self.source, self.reading);
        said.extend(
            self.is_empty
                .then(|| Diagnostic::warning(format!("{} holds no map", self.source.name))),
        );
        Ok(said)
    }
}
