//! A 64-bit code for each set, which is the same for two sets exactly when `=` takes their members
//! as the same. Groups and `distinct` hash and compare only these.
//!
//! A number's code is its bits as a float, so `1` and `1.0` have one code. No value is NaN, which
//! leaves all the bit patterns of NaN free: they hold a tag and a 32-bit number, such as the id of
//! an object or of a stored string. What fits neither way gets its number from a shared table.

use std::sync::{Mutex, PoisonError};

use gul_graph::Graph;
use gul_graph::store::Interner;
use gul_value::{Element, NodeId, Sort, Sorts, Value, with_elements};

use super::Scope;
use crate::item::Item;
use crate::vector::Vector;

#[derive(Clone, Copy)]
enum Tag {
    Node,
    Bool,
    Date,
    Other,
}

const EMPTY: u64 = boxed(Tag::Node, NodeId::NONE.0);
/// Stands for a code that the shared table has yet to give.
const PENDING: u64 = boxed(Tag::Other, u32::MAX);
/// The sorts whose code is their id.
const BY_ID: Sorts =
    Sorts::only(Sort::Object).or(Sorts::only(Sort::Record)).or(Sorts::only(Sort::String));

const fn boxed(tag: Tag, number: u32) -> u64 {
    0x7ff8 << 48 | (tag as u64) << 32 | number as u64
}

/// Gives the same codes on all threads.
#[derive(Default)]
pub struct Coder<'a> {
    others: Mutex<Interner<Item<'a>>>,
}

impl<'a> Coder<'a> {
    /// The code of each row of `vector`, which is [by value](by_value). A list keeps its repeats.
    pub fn codes(&self, vector: &Vector<'a>, is_list: bool, scope: &Scope<'a>) -> Vec<u64> {
        let graph = scope.graph();
        let mut codes = typed_codes(vector, graph).unwrap_or_else(|| vec![PENDING; vector.len()]);
        let (mut others, mut members) = (None, Vec::new());
        for (row, code) in codes.iter_mut().enumerate().filter(|(_, code)| **code == PENDING) {
            members.clear();
            vector.members(row, graph, &mut members);
            members.iter_mut().for_each(|item| scope.make_canonical(item));
            if !is_list {
                members.dedup();
            }
            *code = match &members[..] {
                // The yardstick has only the table, and so checks all that the kernels do.
                _ if !scope.uses_kernels() => PENDING,
                [] => EMPTY,
                [Item::Node(node)] => boxed(Tag::Node, node.0),
                [Item::Value(value)] => code_of(value, graph),
                _ => PENDING,
            };
            if *code == PENDING {
                let lock = || self.others.lock().unwrap_or_else(PoisonError::into_inner);
                *code = boxed(Tag::Other, others.get_or_insert_with(lock).intern(&members));
            }
        }
        codes
    }
}

/// Whether `code` is that of the empty set, where kernels are used.
pub(super) fn is_empty(code: u64) -> bool {
    code == EMPTY
}

fn typed_codes<'a>(vector: &Vector<'a>, graph: &'a Graph) -> Option<Vec<u64>> {
    if let Vector::Nodes(nodes, _) = vector
        && vector.sorts(graph).is_within(BY_ID)
    {
        return Some(nodes.iter().map(|node| boxed(Tag::Node, node.0)).collect());
    }
    let typed = vector.typed(graph)?;
    let mut codes: Vec<u64> = with_elements!(typed.array, elements => {
        elements.into_iter().map(|element| code_of(&element.into_value(), graph)).collect()
    });
    for (code, &is_missing) in codes.iter_mut().zip(typed.missing.iter().flatten()) {
        *code = if is_missing { EMPTY } else { *code };
    }
    Some(codes)
}

#[inline(always)]
fn code_of(value: &Value<'_>, graph: &Graph) -> u64 {
    match *value {
        Value::Float(float) => float.get().to_bits(),
        Value::Int(int) if int.unsigned_abs() <= 1 << 53 || value.numeric_twin().is_some() => {
            (int as f64).to_bits()
        }
        Value::Bool(truth) => boxed(Tag::Bool, truth.into()),
        Value::Date(date) => boxed(Tag::Date, date.ordinal()),
        Value::String(_) => graph.find_value(value).map_or(PENDING, |id| boxed(Tag::Node, id.0)),
        _ => PENDING,
    }
}

/// `vector` with one record standing for all that are equal to it, and each set ascending.
pub fn by_value<'a>(vector: Vector<'a>, is_list: bool, scope: &Scope<'a>) -> Vector<'a> {
    let graph = scope.graph();
    match vector {
        Vector::Nodes(mut nodes, sorts) => {
            if sorts.contains(Sort::Record) && !graph.nodes_of(Sort::Record).is_empty() {
                for node in nodes.iter_mut().filter(|node| **node != NodeId::NONE) {
                    *node = scope.representative(*node);
                }
            }
            Vector::Nodes(nodes, sorts)
        }
        Vector::Constant(mut members, len) => {
            scope.take_by_value(&mut members, is_list);
            Vector::Constant(members, len)
        }
        Vector::Sets(sets) => {
            let (mut merged, mut members) = (gul_graph::store::Lists::default(), Vec::new());
            for set in sets.iter() {
                members.extend_from_slice(set);
                scope.take_by_value(&mut members, is_list);
                merged.push(members.drain(..));
            }
            Vector::Sets(merged)
        }
        Vector::Values(_) | Vector::Edges(_) => vector,
    }
}
