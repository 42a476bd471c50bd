//! What the names in a header mean: the layouts of Neo4j, Neptune, LDBC, Gephi and NetworkX.

use gul_diagnostic::nearest;
use gul_value::Sort;

use super::conventions::{self, ApocColumns, Convention, DottedEnds};
use crate::TableKind;
use crate::declared::{sort_named, type_names};

/// The pairs of plain names that make a table one of edges.
const PLAIN_ENDS: [[&str; 2]; 2] = [["source", "target"], ["from", "to"]];

/// What a column is for, besides any attribute that it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// `:ID` or `~id`.
    Id,
    /// A plain `id`, which counts within its file.
    FileId,
    Classes,
    Source,
    Target,
    Label,
}

/// One name of a header, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Heading {
    pub(super) role: Option<Role>,
    /// The group of the ids in this column.
    pub(super) group: Option<String>,
    /// The class of the objects that are made for an end, if the layout names one.
    pub(super) class: Option<String>,
    /// The attribute that the column gives.
    pub(super) attribute: Option<String>,
    /// The sort that is declared.
    pub(super) sort: Option<Sort>,
    /// Whether a cell is a list, split at `;`.
    pub(super) is_list: bool,
    /// Whether it says that an object has one value at most, as Neptune's `(single)` does.
    pub(super) is_single: bool,
}

impl Heading {
    pub(super) fn of_role(role: Role) -> Heading {
        Heading { role: Some(role), ..Heading::default() }
    }

    pub(super) fn of_attribute(name: &str) -> Heading {
        Heading { attribute: Some(name.to_owned()), ..Heading::default() }
    }

    /// An end whose ids are those of `class`.
    pub(super) fn of_class(end: Role, class: &str) -> Heading {
        let class = Some(class.to_owned());
        Heading { group: class.clone(), class, ..Heading::of_role(end) }
    }

    /// In Neptune's layout, `\:` is a colon that starts no type.
    fn parse_escaped(text: &str) -> Heading {
        let is_untyped = text.rsplit_once(':').is_some_and(|(name, _)| name.ends_with('\\'));
        let heading = if is_untyped { Heading::of_attribute(text) } else { Heading::parse(text) };
        Heading { attribute: heading.attribute.map(|name| name.replace("\\:", ":")), ..heading }
    }

    fn parse(text: &str) -> Heading {
        match text.to_ascii_lowercase().as_str() {
            "~id" => Heading::of_role(Role::Id),
            "~label" => Heading::of_role(Role::Classes),
            "~from" => Heading::of_role(Role::Source),
            "~to" => Heading::of_role(Role::Target),
            _ => Heading::parse_typed(text).unwrap_or_else(|| Heading::of_attribute(text)),
        }
    }

    /// Reads `name:type(group)[]{options}`. A colon before any other word is part of a name.
    fn parse_typed(text: &str) -> Option<Heading> {
        let (text, _options) = split_bracket(text, '{', '}');
        let (text, list) = split_bracket(text, '[', ']');
        let (text, group) = split_bracket(text, '(', ')');
        let (name, word) = text.rsplit_once(':')?;
        // `rdfs:label` and `rdf:type` are names.
        let is_mark = name.trim().is_empty() || !word.contains(char::is_lowercase);
        let (name, word) = (name.trim(), word.trim().to_ascii_lowercase());
        let with_group = |role| Heading {
            group: group.filter(|group| !group.is_empty()).map(str::to_owned),
            ..Heading::of_role(role)
        };
        Some(match word.as_str() {
            "id" => Heading {
                attribute: (!name.is_empty()).then(|| name.to_owned()),
                ..with_group(Role::Id)
            },
            "start_id" => with_group(Role::Source),
            "end_id" => with_group(Role::Target),
            "label" if is_mark => Heading::of_role(Role::Classes),
            "type" if is_mark => Heading::of_role(Role::Label),
            "ignore" => Heading::default(),
            _ => Heading {
                sort: Some(sort_named(&word)?),
                is_list: list.is_some(),
                is_single: group.is_some_and(|word| word.eq_ignore_ascii_case("single")),
                ..Heading::of_attribute(name)
            },
        })
    }

    /// Whether nothing says that the cells are numbers, truth values or dates.
    pub(super) fn may_be_text(&self) -> bool {
        self.sort.is_none_or(|sort| sort == Sort::String)
    }

    fn is_called(&self, name: &str) -> bool {
        self.role.is_none()
            && self.attribute.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(name))
    }
}

/// `text` without a last part in these brackets, and that part.
fn split_bracket(text: &str, open: char, close: char) -> (&str, Option<&str>) {
    match text.strip_suffix(close).and_then(|text| text.rsplit_once(open)) {
        Some((before, inside)) => (before.trim_end(), Some(inside.trim())),
        None => (text, None),
    }
}

/// The type or mark that the word after the colon in an untyped `name` is probably a slip for.
pub(super) fn intended_type(name: &str) -> Option<&'static str> {
    let (_, rest) = name.rsplit_once(':').filter(|(before, _)| !before.ends_with('\\'))?;
    let word = rest.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_').next()?;
    if word.contains(char::is_lowercase) {
        return nearest(word, type_names());
    }
    let marks = ["ID", "START_ID", "END_ID", "LABEL", "TYPE", "IGNORE"];
    marks.into_iter().find(|&mark| mark == word && word != rest).or_else(|| nearest(word, marks))
}

/// Whether `name` ends in options for Neo4j's importer.
pub(super) fn has_options(name: &str) -> bool {
    name.ends_with('}') && Heading::parse_typed(name).is_some()
}

/// Whether `names` can hardly be anything but a header.
pub(super) fn is_special<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let headings: Vec<Heading> = names.map(Heading::parse).collect();
    let is_marked = |heading: &Heading| {
        heading.role.is_some() || heading.sort.is_some() || heading.is_called("id")
    };
    headings.iter().any(is_marked) || plain_ends(&headings).is_some()
}

/// Whether `names` are what a header calls a source and a target.
pub(super) fn names_ends(names: [&str; 2]) -> bool {
    plain_ends(&names.map(Heading::parse)) == Some([0, 1])
}

fn position(headings: &[Heading], role: Role) -> Option<usize> {
    headings.iter().position(|heading| heading.role == Some(role))
}

/// The column with this plain name, in lower case if there is a choice.
fn called(headings: &[Heading], name: &str) -> Option<usize> {
    let columns = (0..headings.len()).filter(|&column| headings[column].is_called(name));
    columns.min_by_key(|&column| headings[column].attribute.as_deref() != Some(name))
}

fn plain_ends(headings: &[Heading]) -> Option<[usize; 2]> {
    PLAIN_ENDS
        .iter()
        .find_map(|[source, target]| Some([called(headings, source)?, called(headings, target)?]))
}

/// What a table holds, column by column.
pub(super) struct Header {
    pub(super) kind: TableKind,
    pub(super) convention: Convention,
    pub(super) headings: Vec<Heading>,
    /// The columns that were taken as source and target though nothing marks them so.
    pub(super) presumed_ends: Option<[usize; 2]>,
}

/// What is wrong with which column, and what to do.
pub(super) struct Fault {
    pub(super) column: usize,
    pub(super) message: &'static str,
    pub(super) help: &'static str,
}

impl Header {
    /// The header with these `names` in a file with this `stem`. `kind` is what is demanded.
    pub(super) fn new(
        names: &[String],
        stem: Option<&str>,
        kind: Option<TableKind>,
    ) -> Result<Header, Fault> {
        let may_hold_edges = kind != Some(TableKind::Nodes);
        if let Some(columns) = conventions::apoc_columns(names).filter(|_| may_hold_edges) {
            return Ok(Header::of_apoc(names, &columns));
        }
        let (convention, parse): (_, fn(&str) -> Heading) = match conventions::is_neptune(names) {
            true => (Convention::Neptune, Heading::parse_escaped),
            false => (Convention::Plain, Heading::parse),
        };
        let headings: Vec<Heading> = names.iter().map(|name| parse(name)).collect();
        let mut header =
            Header { kind: TableKind::Nodes, convention, headings, presumed_ends: None };
        if may_hold_edges && let Some(ends) = DottedEnds::find(names) {
            header.take_dotted(&ends, stem, kind.is_some());
        }
        header.kind = kind.unwrap_or_else(|| header.suggested_kind(names));
        match header.kind {
            TableKind::Nodes => header.cast_for_objects(names),
            TableKind::Edges => header.cast_for_edges(kind.is_some())?,
        }
        let headings = &header.headings;
        let repeated = (0..headings.len()).find(|&column| {
            headings[column].role.is_some_and(|role| {
                role != Role::Classes && position(headings, role) != Some(column)
            })
        });
        match repeated {
            Some(column) => Err(Fault {
                column,
                message: "an earlier column has the same role as this one",
                help: "keep one, and give the other a plain name",
            }),
            None => Ok(header),
        }
    }

    /// The header of both objects and edges, which `apoc` takes apart.
    fn of_apoc(names: &[String], columns: &ApocColumns) -> Header {
        let mut headings: Vec<Heading> = names.iter().map(|name| Heading::parse(name)).collect();
        let mut cast = |positions: &[usize], roles: &[Role]| {
            for (&at, &role) in positions.iter().zip(roles) {
                headings[at] = Heading::of_role(role);
            }
        };
        if let Some(positions) = &columns.objects {
            cast(positions, &[Role::Id, Role::Classes]);
        }
        if let Some(positions) = &columns.edges {
            cast(positions, &[Role::Source, Role::Target, Role::Label]);
        }
        let (kind, convention) = (TableKind::Nodes, Convention::Apoc);
        Header { kind, convention, headings, presumed_ends: None }
    }

    /// Marks `ends`, unless they are more likely the foreign keys of objects.
    fn take_dotted(&mut self, ends: &DottedEnds, stem: Option<&str>, is_demanded: bool) {
        let headings = &mut self.headings;
        if headings.iter().any(|heading| heading.role.is_some()) || plain_ends(headings).is_some() {
            return;
        }
        let is_named_so = stem.is_some_and(|stem| ends.are_named_by(stem));
        let are_classes = ends.classes.iter().all(|class| class.starts_with(char::is_uppercase));
        let come_first = first_two(headings) == Some(ends.columns);
        let is_likely = come_first && are_classes && called(headings, "id").is_none();
        let is_certain = is_named_so || (come_first && is_demanded);
        if !is_certain && !is_likely {
            return;
        }
        for (at, end) in [Role::Source, Role::Target].into_iter().enumerate() {
            headings[ends.columns[at]] = Heading::of_class(end, ends.classes[at]);
        }
        self.convention = Convention::Ldbc;
        self.presumed_ends = (!is_certain).then_some(ends.columns);
    }

    fn suggested_kind(&self, names: &[String]) -> TableKind {
        let at = |role| position(&self.headings, role);
        let is_marked = at(Role::Source).is_some() || at(Role::Target).is_some();
        // Letters, for one, have `from` and `to` too. But Neptune marks the ends of every edge, and
        // in Neo4j's layout only objects have both an id and classes.
        let is_of_objects = self.convention == Convention::Neptune
            || [Role::Id, Role::Classes]
                .map(at)
                .iter()
                .all(|column| column.is_some_and(|column| names[column].contains(':')));
        match is_marked || (plain_ends(&self.headings).is_some() && !is_of_objects) {
            true => TableKind::Edges,
            false => TableKind::Nodes,
        }
    }

    fn cast_for_objects(&mut self, names: &[String]) {
        for (heading, name) in self.headings.iter_mut().zip(names) {
            if matches!(heading.role, Some(Role::Source | Role::Target | Role::Label)) {
                *heading = Heading::of_attribute(name);
            }
        }
        if let (None, Some(column)) =
            (position(&self.headings, Role::Id), called(&self.headings, "id"))
        {
            self.headings[column].role = Some(Role::FileId);
            self.headings[column].attribute = Some("id".to_owned());
        }
    }

    fn cast_for_edges(&mut self, is_demanded: bool) -> Result<(), Fault> {
        let headings = &mut self.headings;
        for heading in headings.iter_mut() {
            match heading.role {
                // Nothing refers to the id of an edge.
                Some(Role::Id) => heading.role = None,
                Some(Role::Classes) => heading.role = Some(Role::Label),
                _ => {}
            }
        }
        if let (None, Some(column)) = (position(headings, Role::Label), called(headings, "label")) {
            headings[column] = Heading::of_role(Role::Label);
        }
        let [source, target] = match (
            position(headings, Role::Source),
            position(headings, Role::Target),
        ) {
            (Some(_), Some(_)) => return Ok(()),
            (Some(column), None) | (None, Some(column)) => {
                return Err(Fault {
                    column,
                    message: "the header marks only one end of an edge",
                    help: "mark both, as :START_ID and :END_ID or as ~from and ~to, or load the table with --nodes",
                });
            }
            (None, None) => plain_ends(headings).or_else(|| first_two(headings)).ok_or(Fault {
                column: 0,
                message: "a table of edges needs two columns",
                help: "check --separator, or load the table without --edges",
            })?,
        };
        if !is_demanded || plain_ends(headings).is_none() {
            self.presumed_ends = Some([source, target]);
        }
        for (column, end) in [(source, Role::Source), (target, Role::Target)] {
            headings[column] = Heading { sort: headings[column].sort, ..Heading::of_role(end) };
        }
        Ok(())
    }
}

/// The first two plain columns, leaving aside the edge's own `id` if there are enough others.
fn first_two(headings: &[Heading]) -> Option<[usize; 2]> {
    let plain = (0..headings.len())
        .filter(|&at| headings[at].role.is_none() && headings[at].attribute.is_some());
    let mut others =
        plain.clone().filter(|&at| !headings[at].is_called("id") && !headings[at].is_called(""));
    let two = |columns: &mut dyn Iterator<Item = usize>| Some([columns.next()?, columns.next()?]);
    two(&mut others).or_else(|| two(&mut plain.clone()))
}
