//! Sizes of graphs, and their differences, in one line.

use gul::Summary;
use gul::internal::counted;

/// Such as `+2 objects, -1 edge`.
pub(super) fn difference(before: &Summary, after: &Summary) -> String {
    let parts: Vec<String> = std::iter::zip(sizes(before), sizes(after))
        .filter(|(old, new)| old != new)
        .map(|((old, noun), (new, _))| {
            format!("{}{}", if new > old { '+' } else { '-' }, counted(new.abs_diff(old), noun))
        })
        .collect();
    if parts.is_empty() { "the totals are the same".to_owned() } else { parts.join(", ") }
}

/// Such as `2 objects, 1 edge`.
pub(super) fn totals(summary: &Summary) -> String {
    format!("{}, {}", counted(summary.objects(), "object"), counted(summary.edges(), "edge"))
}

fn sizes(summary: &Summary) -> [(usize, &'static str); 5] {
    [
        (summary.objects(), "object"),
        (summary.records(), "record"),
        (summary.values(), "value"),
        (summary.edges(), "edge"),
        (summary.classes().map(|(_, members)| members).sum(), "class member"),
    ]
}
