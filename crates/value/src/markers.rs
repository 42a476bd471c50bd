//! The texts that people and tools write where they have no value.

/// As R, pandas, SQL dumps, spreadsheets and statistics packages write them.
const MARKERS: [&str; 17] = [
    "NA", "N/A", "n.a.", "<NA>", "#N/A", "#NA", "#N/A N/A", "NULL", "(null)", "\\N", "NaN", "-NaN",
    "NaT", "None", "nil", "-", "?",
];

/// Whether `text` is one of the usual markers of a missing value, in any letter case.
pub fn is_missing_marker(text: &str) -> bool {
    MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(text))
}
