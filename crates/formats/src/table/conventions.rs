//! Telling the tables of other tools by the names in their headers.

/// Whose rules a table follows, where they go beyond what single columns mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Convention {
    #[default]
    Plain,
    /// A backslash escapes `:` in a name and `;` in a list, and a vertex may have many rows.
    Neptune,
    /// Objects and edges in one table, as `apoc.export.csv` writes it.
    Apoc,
    /// Edges whose header names the classes of their ends: `Person.id|Tag.id`.
    Ldbc,
}

pub(super) fn is_neptune(names: &[String]) -> bool {
    names.iter().any(|name| ["~id", "~from"].iter().any(|mark| name.eq_ignore_ascii_case(mark)))
}

/// Where APOC's own columns are.
pub(super) struct ApocColumns {
    /// `_id` and `_labels`.
    pub(super) objects: Option<[usize; 2]>,
    /// `_start`, `_end` and `_type`.
    pub(super) edges: Option<[usize; 3]>,
}

pub(super) fn apoc_columns(names: &[String]) -> Option<ApocColumns> {
    // Under `useTypes` they are `_id:id`, `_labels:label` and so on.
    let at = |own: &str| {
        let mut bare = names.iter().map(|name| name.split(':').next().unwrap_or_default());
        bare.position(|name| name.eq_ignore_ascii_case(own))
    };
    let objects = at("_id").zip(at("_labels")).map(Into::into);
    let edges = match ["_start", "_end", "_type"].map(at) {
        [Some(start), Some(end), Some(label)] => Some([start, end, label]),
        _ => None,
    };
    // Search engines export an `_id` and a `_type` too, beside whatever their documents have.
    let is_apoc = objects.is_some() || (edges.is_some() && at("_id").is_none());
    // Somebody has made it a header for `neo4j-admin`.
    let is_marked = names.iter().any(|name| name.ends_with(":LABEL") || name.ends_with(":TYPE"));
    (is_apoc && !is_marked).then_some(ApocColumns { objects, edges })
}

/// The `Person` of `Person.id`, and of the `Person.id.1` that pandas makes of a second one.
pub(super) fn dotted_class(name: &str) -> Option<&str> {
    let (class, id) = name.strip_suffix(".1").unwrap_or(name).rsplit_once('.')?;
    let is_word = class.starts_with(char::is_alphabetic)
        && class.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    (is_word && id.eq_ignore_ascii_case("id")).then_some(class)
}

/// The two columns of a header in LDBC's manner that are the ends of edges.
pub(super) struct DottedEnds<'n> {
    pub(super) columns: [usize; 2],
    pub(super) classes: [&'n str; 2],
}

impl<'n> DottedEnds<'n> {
    /// Flattened documents have dots in their names too, but in more of them.
    pub(super) fn find(names: &'n [String]) -> Option<DottedEnds<'n>> {
        let dotted: Vec<usize> = (0..names.len()).filter(|&at| names[at].contains('.')).collect();
        let [source, target] = dotted[..] else { return None };
        let (from, to) = (dotted_class(&names[source])?, dotted_class(&names[target])?);
        let classes = match (from.strip_suffix('1'), to.strip_suffix('2')) {
            (Some(one), Some(two)) if one == two => [one, two],
            _ => [from, to],
        };
        Some(DottedEnds { columns: [source, target], classes })
    }

    /// Whether a file with this `stem` is named after them, as `person_likes_tag_0_0` is.
    pub(super) fn are_named_by(&self, stem: &str) -> bool {
        let stem = without_part_numbers(stem).unwrap_or(stem).to_lowercase();
        let [from, to] = self.classes.map(str::to_lowercase);
        stem.starts_with(&format!("{from}_")) && stem.ends_with(&format!("_{to}"))
    }
}

/// `stem` without the `_0_0` by which LDBC numbers the parts of a table, if it ends so.
pub(super) fn without_part_numbers(stem: &str) -> Option<&str> {
    fn without_number(stem: &str) -> Option<&str> {
        let (rest, number) = stem.rsplit_once('_')?;
        (crate::number::is_digits(number) && !rest.is_empty()).then_some(rest)
    }
    without_number(without_number(stem)?)
}
