//! LDBC's layout, in which `Person.id` in a header refers to the tables `person_0_0`, `person_1_0`, ….

use super::columns::Table;
use super::conventions::{self, Convention};
use super::header::{Heading, Role};
use crate::TableKind;

/// Gives `tables` the names and groups that they would have in Neo4j's layout.
///
/// Only a table of edges shows this layout. Without one, `sales_2024_0` keeps its name.
pub(super) fn align(tables: &mut [&mut Table]) {
    let of_edges = tables.iter().filter(|table| table.convention == Convention::Ldbc);
    let ends = of_edges.flat_map(|table| table.ends());
    let classes: Vec<String> = ends.filter_map(|end| end.heading.class.clone()).collect();
    if classes.is_empty() {
        return;
    }
    let is_class = |stem: &str| classes.iter().any(|class| class.eq_ignore_ascii_case(stem));
    // The groups of all ids.
    let mut groups: Vec<String> = Vec::new();
    for table in tables.iter_mut() {
        let Some(mut stem) = table.stem.clone() else { continue };
        if let Some(whole) = conventions::without_part_numbers(&stem)
            && (is_class(whole) || stem.ends_with("_0") || table.convention == Convention::Ldbc)
        {
            stem = whole.to_owned();
            table.stem = Some(stem.clone());
            table.provenance.is_part = true;
        }
        let Some(column) = table.id_column() else { continue };
        let heading = &mut table.columns[column].heading;
        if heading.role == Some(Role::FileId) && is_class(&stem) {
            heading.role = Some(Role::Id);
            heading.group = Some(stem);
        }
        groups.extend(heading.group.clone());
    }
    let group_of = |class: &str| {
        let fitting = groups.iter().filter(|group| group.eq_ignore_ascii_case(class));
        fitting.min_by_key(|group| *group != class).cloned()
    };
    for table in tables {
        if table.convention == Convention::Ldbc {
            for column in table.end_columns() {
                let heading = &mut table.columns[column].heading;
                if let Some(group) = heading.class.as_deref().and_then(group_of) {
                    heading.group = Some(group);
                }
            }
        } else if let Some(group) = class_of_values(table).and_then(group_of) {
            table.columns[0].heading = Heading { group: Some(group), ..Heading::of_role(Role::Id) };
            table.only_adds = true;
        }
    }
}

/// The class whose objects `table` gives an attribute with many values: `Person.id|email` in
/// `person_email_emailaddress`.
fn class_of_values<'t>(table: &'t Table) -> Option<&'t str> {
    let [id, values, rest @ ..] = &table.columns[..] else { return None };
    let class = conventions::dotted_class(&id.name)?;
    let stem = table.stem.as_deref()?.to_lowercase();
    let is_named_so = stem.starts_with(&format!("{}_", class.to_lowercase()))
        && stem.matches('_').count() >= 2
        && values.heading.role.is_none();
    let is_pair = rest.iter().all(|column| column.name.is_empty());
    (table.kind == TableKind::Nodes && is_named_so && is_pair).then_some(class)
}
