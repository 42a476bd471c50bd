//! Vertices and arcs as the rows of a table, and the attributes that such rows have.

use std::io;

use gul_graph::Graph;
use gul_value::{Direction, Label, NodeId, Sort, Sorts};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::flat::{Arc, Flat, Property};

/// The rows that a thread takes at a time. Their columns and their text fit its cache.
pub(super) const PIECE_ROWS: usize = 2048;

pub(super) trait Row: Copy + Send + Sync {
    /// The headings of its ids, and of its classes or its label.
    const HEADINGS: &'static str;

    /// The vertices whose ids start its line.
    fn vertices(self) -> impl Iterator<Item = NodeId>;

    /// Notes what it holds under each name.
    fn survey(self, flat: &Flat, shapes: &mut Shapes);

    fn property<'g>(self, flat: &Flat<'g>, name: Label) -> Option<Property<'g>>;

    /// For each of `rows` its value of a plain attribute, or [`NodeId::NONE`].
    fn column(rows: &[Self], graph: &Graph, name: Label) -> Vec<NodeId>;
}

impl Row for NodeId {
    const HEADINGS: &'static str = ":ID,:LABEL";

    fn vertices(self) -> impl Iterator<Item = NodeId> {
        [self].into_iter()
    }

    fn survey(self, flat: &Flat, shapes: &mut Shapes) {
        for (name, targets) in flat.graph.neighbours(self, Direction::Forward) {
            let shape = shapes.entry(name).or_default();
            shape.add(targets.iter().map(|&target| flat.graph.sort(target)));
            shape.has_entries |= flat.is_entry(targets[0]);
        }
    }

    fn property<'g>(self, flat: &Flat<'g>, name: Label) -> Option<Property<'g>> {
        flat.property_of_vertex(self, name)
    }

    fn column(rows: &[NodeId], graph: &Graph, name: Label) -> Vec<NodeId> {
        graph.attribute_column(name, rows).expect("no row has two values of a plain attribute")
    }
}

impl Row for Arc {
    const HEADINGS: &'static str = ":START_ID,:END_ID,:TYPE";

    fn vertices(self) -> impl Iterator<Item = NodeId> {
        [self.source, self.target].into_iter()
    }

    fn survey(self, flat: &Flat, shapes: &mut Shapes) {
        for pairs in flat.graph.attributes(self.attributes).chunk_by(|a, b| a.0 == b.0) {
            let sorts = pairs.iter().map(|pair| flat.graph.sort(pair.1));
            shapes.entry(pairs[0].0).or_default().add(sorts);
        }
    }

    fn property<'g>(self, flat: &Flat<'g>, name: Label) -> Option<Property<'g>> {
        flat.property(name, values_of(self, flat.graph, name))
    }

    fn column(rows: &[Arc], graph: &Graph, name: Label) -> Vec<NodeId> {
        rows.iter().map(|&arc| values_of(arc, graph, name).next().unwrap_or(NodeId::NONE)).collect()
    }
}

fn values_of(arc: Arc, graph: &Graph, name: Label) -> impl Iterator<Item = NodeId> {
    let pairs = graph.attributes(arc.attributes);
    let from_name = &pairs[pairs.partition_point(|pair| pair.0 < name)..];
    from_name.iter().take_while(move |pair| pair.0 == name).map(|pair| pair.1)
}

pub(super) type Shapes = HashMap<Label, Shape>;

/// What some rows hold under one name.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    sorts: Sorts,
    has_several: bool,
    /// Whether a row has a list whose order is kept.
    has_entries: bool,
}

impl Shape {
    #[inline]
    fn add(&mut self, of_row: impl ExactSizeIterator<Item = Sort>) {
        self.has_several |= of_row.len() > 1;
        self.sorts = self.sorts.or(of_row.collect());
    }

    fn merge(&mut self, other: Shape) {
        self.sorts = self.sorts.or(other.sorts);
        self.has_several |= other.has_several;
        self.has_entries |= other.has_entries;
    }
}

/// The attributes of some rows.
#[derive(Default)]
pub(super) struct Survey {
    /// Those that give each row at most one value, all of one sort. They are read by column.
    pub(super) plain: HashMap<Label, Sort>,
    /// The others, which are read a row at a time.
    pub(super) irregular: Vec<Label>,
}

impl Survey {
    pub(super) fn of(flat: &Flat, rows: &[impl Row]) -> io::Result<Survey> {
        let of_pieces = rows.par_chunks(PIECE_ROWS).map(|rows| {
            let mut shapes = Shapes::new();
            rows.iter().for_each(|row| row.survey(flat, &mut shapes));
            flat.check().map(|()| shapes)
        });
        let shapes = of_pieces.try_reduce(Shapes::new, |mut all, more| {
            more.into_iter().for_each(|(name, shape)| all.entry(name).or_default().merge(shape));
            Ok(all)
        })?;
        let mut survey = Survey::default();
        for (name, shape) in shapes {
            match shape.sorts.single() {
                Some(sort) if sort.is_basic() && !shape.has_several => {
                    survey.plain.insert(name, sort);
                }
                _ if shape.has_entries || shape.sorts.overlaps(Sorts::BASIC) => {
                    survey.irregular.push(name);
                }
                _ => {}
            }
        }
        Ok(survey)
    }
}
