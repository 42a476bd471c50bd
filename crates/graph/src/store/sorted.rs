//! Set operations on ascending slices without duplicates.

use gul_value::NodeId;

use super::node_set::ones;

/// From this ratio of lengths on, searching the longer list beats walking it.
pub const GALLOP_RATIO: usize = 16;

/// Up to this length, comparing with every node beats anything clever.
const SCAN_LIMIT: usize = 8;
/// Fewer nodes are as quickly sorted by comparing them.
const FEWEST_TO_MARK: usize = 64;

/// The first position in `list` that holds `node` or more. Costs the logarithm of that position.
#[inline]
pub fn gallop(list: &[NodeId], node: NodeId) -> usize {
    let mut bound = 1;
    while bound <= list.len() && list[bound - 1] < node {
        bound *= 2;
    }
    let start = bound / 2;
    start + list[start..(bound - 1).min(list.len())].partition_point(|&member| member < node)
}

/// Whether `node` is in `list`.
#[inline]
pub fn contains(list: &[NodeId], node: NodeId) -> bool {
    list.binary_search(&node).is_ok()
}

/// Moves to the front of `list` the members whose presence in `other` equals `wanted`, and returns
/// their number: an intersection for `true`, a difference for `false`.
#[inline]
pub fn keep(list: &mut [NodeId], mut other: &[NodeId], wanted: bool) -> usize {
    let (mut kept, mut next) = (0, 0);
    if other.len() > list.len() * GALLOP_RATIO {
        for next in 0..list.len() {
            let node = list[next];
            other = &other[gallop(other, node)..];
            list[kept] = node;
            kept += usize::from((other.first() == Some(&node)) == wanted);
        }
        return kept;
    }
    // No branch depends on the data: the processor could only guess at it.
    let mut at = 0;
    while next < list.len() && at < other.len() {
        let (node, theirs) = (list[next], other[at]);
        list[kept] = node;
        kept += usize::from(if wanted { node == theirs } else { node < theirs });
        next += usize::from(node <= theirs);
        at += usize::from(node >= theirs);
    }
    if wanted {
        return kept;
    }
    list.copy_within(next.., kept);
    kept + list.len() - next
}

/// The number of nodes that are in both lists.
#[inline]
pub fn count_common(a: &[NodeId], b: &[NodeId]) -> usize {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if long.len() <= SCAN_LIMIT {
        return short.iter().map(|node| long.iter().filter(|&other| other == node).count()).sum();
    } else if long.len() > short.len() * GALLOP_RATIO / 2 {
        return short.iter().filter(|&&node| contains(long, node)).count();
    }
    let (mut i, mut j, mut common) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        let (left, right) = (a[i], b[j]);
        common += usize::from(left == right);
        i += usize::from(left <= right);
        j += usize::from(left >= right);
    }
    common
}

/// Appends the union of `a` and `b` to `out`.
pub fn union(a: &[NodeId], b: &[NodeId], out: &mut Vec<NodeId>) {
    out.reserve(a.len() + b.len());
    let (mut i, mut j) = (0, 0);
    while i < a.len() && j < b.len() {
        let (left, right) = (a[i], b[j]);
        out.push(left.min(right));
        i += usize::from(left <= right);
        j += usize::from(left >= right);
    }
    out.extend_from_slice(&a[i..]);
    out.extend_from_slice(&b[j..]);
}

/// As [`normalise`]. Many nodes that lie close together are sorted by marking them in a bitmap.
pub fn normalise_nodes(list: &mut Vec<NodeId>) {
    if list.len() < FEWEST_TO_MARK || list.is_sorted_by(|a, b| a < b) {
        return normalise(list);
    }
    let (low, high) =
        list.iter().fold((u32::MAX, 0), |(low, high), node| (low.min(node.0), high.max(node.0)));
    let words = (high - low) as usize / 64 + 1;
    if words > 2 * list.len() {
        return normalise(list);
    }
    let mut marks = vec![0u64; words];
    for offset in list.drain(..).map(|node| node.0 - low) {
        marks[offset as usize / 64] |= 1 << (offset % 64);
    }
    for (at, word) in marks.into_iter().enumerate() {
        list.extend(ones(word).map(|bit| NodeId(low + (at * 64 + bit) as u32)));
    }
}

/// Sorts `list` and drops its duplicates.
pub fn normalise<T: Ord>(list: &mut Vec<T>) {
    if !list.is_sorted_by(|a, b| a < b) {
        list.sort_unstable();
        list.dedup();
    }
}
