//! Values that an update has computed. They get their ids once the graph may be changed.

use gul_graph::{Graph, Stop};
use gul_value::{Array, Element, NodeId, Sort, Value, with_elements};

/// Values of one sort, and for each what is waiting for its id.
struct Chunk {
    waiting: Vec<NodeId>,
    values: Array<'static>,
}

/// What waits is the source of an edge, or a position among the attributes of links.
#[derive(Default)]
pub(super) struct Computed(Vec<Chunk>);

impl Computed {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn push(&mut self, waiting: NodeId, value: Value<'_>) {
        let (sort, value) = (value.sort(), value.into_owned());
        let mut recent = self.0.iter_mut().rev().take(Sort::ALL.len());
        match recent.find(|chunk| chunk.values.sort() == sort) {
            Some(chunk) => {
                chunk.waiting.push(waiting);
                with_elements!(&mut chunk.values, all => all.push(element(value)));
            }
            None => self.push_all(vec![waiting], Array::repeat(&value, 1)),
        }
    }

    pub(super) fn push_all(&mut self, waiting: Vec<NodeId>, values: Array<'_>) {
        self.0.push(Chunk { waiting, values: values.into_owned() });
    }
}

fn element<E: Element<'static>>(value: Value<'static>) -> E {
    E::from_value(value).expect("the chunk is of that sort")
}

/// Gives ids to the values of many [`Computed`]s, one after the other.
pub(super) struct Interning {
    /// By sort, how many values are still to come.
    left: [usize; Sort::ALL.len()],
}

impl Interning {
    pub(super) fn of<'c>(
        all: impl Iterator<Item = &'c Computed>,
        graph: &Graph,
    ) -> Result<Interning, Stop> {
        let mut left = [0; Sort::ALL.len()];
        for chunk in all.flat_map(|computed| &computed.0) {
            left[chunk.values.sort() as usize] += chunk.waiting.len();
        }
        graph.check_room_for_nodes(left.iter().sum())?;
        Ok(Interning { left })
    }

    /// Calls `visit` with what is waiting and with the ids.
    pub(super) fn intern(
        &mut self,
        computed: Computed,
        graph: &mut Graph,
        mut visit: impl FnMut(&[NodeId], &[NodeId]),
    ) {
        for Chunk { waiting, values } in computed.0 {
            let (sort, known) = (values.sort(), graph.id_bound());
            visit(&waiting, &graph.intern_all(&values));
            let left = &mut self.left[sort as usize];
            *left -= waiting.len();
            // The rest are taken to be as often new as these, so that the table grows only once.
            if waiting.len() >= FEWEST_TO_JUDGE_BY {
                graph.reserve_values(sort, *left * (graph.id_bound() - known) / waiting.len());
            }
        }
    }
}

const FEWEST_TO_JUDGE_BY: usize = 256;
