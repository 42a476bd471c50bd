//! Counting a leaf for all rows of a batch, from the lengths of rows and what they have in common.

use gul_eval::{Batch, Context};
use gul_graph::store::Adjacency;
use gul_plan::Var;

use super::candidates::is_object;
use super::expand::column;
use super::{Candidates, Probe};

/// If the row of an average edge is longer than this, the masks of a [`Probe`] intersect for less.
const SHORT_ROW: u64 = 20;

/// The row of a variable in a table.
type Side<'a> = (&'a Adjacency, Var);

pub(super) enum Tally<'a> {
    Row(Side<'a>),
    /// A row less the object of a variable, which is known to be in it.
    AllButOne(Side<'a>, Var),
    Both(Side<'a>, Side<'a>),
    /// Those of the first row that are not in the second.
    Without(Side<'a>, Side<'a>),
    /// The pairs of a node of one row and another node of the other.
    Pairs(Side<'a>, Side<'a>),
}

fn side<'a>(probe: &Probe<'a>) -> Option<Side<'a>> {
    Some((probe.table()?, probe.from))
}

/// A row of one node is better tested than intersected.
fn short_side<'a>(probe: &Probe<'a>) -> Option<Side<'a>> {
    side(probe).filter(|(table, _)| {
        !table.is_single_valued()
            && table.squared_degrees() <= SHORT_ROW * table.edge_count() as u64
    })
}

impl<'a> Tally<'a> {
    pub(super) fn of(candidates: &Candidates<'a>) -> Option<Self> {
        let Candidates { joined, excluded, differs, .. } = candidates;
        Some(match (&joined[..], &excluded[..], &differs[..]) {
            _ if !candidates.is_countable() => return None,
            ([only], [], []) => Tally::Row(side(only)?),
            ([only], [], [differ]) if differ.is_in_row => Tally::AllButOne(side(only)?, differ.var),
            ([first, second], [], []) => Tally::Both(short_side(first)?, short_side(second)?),
            ([only], [without], []) => Tally::Without(short_side(only)?, short_side(without)?),
            _ => return None,
        })
    }

    /// For two leaves that must differ, one of which binds only objects.
    pub(super) fn of_pairs(first: &Candidates<'a>, second: &Candidates<'a>) -> Option<Self> {
        let (Tally::Row(_), Tally::Row(_)) = (Tally::of(first)?, Tally::of(second)?) else {
            return None;
        };
        Some(Tally::Pairs(short_side(&first.joined[0])?, short_side(&second.joined[0])?))
    }

    /// The count for each row of `batch`, and the bindings in all of the leaf and of its sibling.
    pub(super) fn counts(self, batch: &Batch<'a>, context: &Context<'a>) -> (Vec<u64>, [u64; 2]) {
        let nodes = |var| column(batch, var, context);
        let degrees = |(table, var): Side<'a>| table.degrees(&nodes(var));
        let common = |a: Side<'a>, b: Side<'a>| a.0.count_common(&nodes(a.1), b.0, &nodes(b.1));
        let less =
            |all: Vec<u64>, some: Vec<u64>| all.into_iter().zip(some).map(|(a, b)| a - b).collect();
        let counts: Vec<u64> = match self {
            Tally::Row(row) => degrees(row),
            Tally::AllButOne(row, var) => {
                let is_counted = |(degree, &node): (u64, _)| {
                    degree.saturating_sub(is_object(context, node).into())
                };
                degrees(row).into_iter().zip(nodes(var).iter()).map(is_counted).collect()
            }
            Tally::Both(first, second) => common(first, second),
            Tally::Without(row, without) => less(degrees(row), common(row, without)),
            Tally::Pairs(first, second) => {
                let lengths = [degrees(first), degrees(second)];
                let all = lengths[0].iter().zip(&lengths[1]).map(|(a, b)| a * b).collect();
                return (less(all, common(first, second)), lengths.map(|it| it.iter().sum()));
            }
        };
        let bindings = counts.iter().sum();
        (counts, [bindings, 0])
    }
}
