//! A draft as `.schema` text.

use std::collections::{BTreeMap, BTreeSet};

use gul_language::quote_name;
use gul_value::Sort;

use crate::{Constraint, FieldId, Schema, TypeId};

/// Braces go on one line if that is no wider.
const WIDTH: usize = 80;
/// A type that would lie deeper in braces gets a declaration of its own.
const MOST_DEPTH: usize = 6;

struct Printer<'a> {
    schema: &'a Schema,
    /// By field.
    constraints: &'a [Vec<Constraint>],
    /// The types that get a declaration, in order, and what each is called.
    declared: Vec<TypeId>,
    names: BTreeMap<TypeId, String>,
    taken: BTreeSet<String>,
}

pub(super) fn text_of(schema: &Schema, constraints: &[Vec<Constraint>]) -> String {
    let mut printer = Printer {
        schema,
        constraints,
        declared: schema.classes().map(|(id, _)| id).collect(),
        names: schema.classes().map(|(id, class)| (id, class.name.clone())).collect(),
        taken: schema.classes().map(|(_, class)| class.name.clone()).collect(),
    };
    let (mut text, mut next) = (String::new(), 0);
    while let Some(&id) = printer.declared.get(next) {
        text += &printer.declaration(id);
        next += 1;
    }
    text
}

impl Printer<'_> {
    fn declaration(&mut self, id: TypeId) -> String {
        let kind = &self.schema.types[id];
        let mut line =
            format!("{} {}", if kind.is_class() { "class" } else { "type" }, self.name(id));
        if kind.sort != Sort::Object {
            line += &format!(" {}", kind.sort);
        }
        let supers: Vec<String> = kind.supers.iter().map(|upper| self.name(upper.0)).collect();
        if !supers.is_empty() {
            line += &format!(" isa {}", supers.join(", "));
        }
        if !kind.fields.is_empty() {
            line += &format!(" {}", self.braces(&kind.fields, 0, line.len()));
        }
        line + "\n"
    }

    /// What a type is called. An anonymous one gets a name, and a declaration, when it is first asked for.
    fn name(&mut self, id: TypeId) -> String {
        let name = self.names.entry(id).or_insert_with(|| {
            let mut letters = self.schema.types[id].name.chars();
            let hint: String =
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            let mut candidates =
                [hint.clone()].into_iter().chain((2..).map(|number| format!("{hint}{number}")));
            self.declared.push(id);
            candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
        });
        if Sort::from_name(name).is_some() {
            format!("`{name}`")
        } else {
            quote_name(name).into_owned()
        }
    }

    /// `fields` in the order of their names, where `used` columns of the line are taken.
    fn braces(&mut self, fields: &[FieldId], depth: usize, used: usize) -> String {
        let mut fields = fields.to_vec();
        fields.sort_by_key(|&field| &self.schema.fields[field].label);
        let fields: Vec<String> =
            fields.into_iter().map(|field| self.field(field, depth + 1)).collect();
        let (line, indent) = (fields.join(", "), "  ".repeat(depth));
        if used + line.len() + " {  }".len() <= WIDTH && !line.contains('\n') {
            return format!("{{ {line} }}");
        }
        format!("{{\n{indent}  {}\n{indent}}}", fields.join(&format!(",\n{indent}  ")))
    }

    fn field(&mut self, id: FieldId, depth: usize) -> String {
        let field = &self.schema.fields[id];
        let (target, label) = (&self.schema.types[field.target], quote_name(&field.label));
        let constraints: String = self.constraints[id]
            .iter()
            .map(|constraint| format!(" {}", constraint.name()))
            .collect();
        let used = 2 * depth + label.len() + constraints.len();
        let target = match target.sort {
            _ if !self.schema.fills_its_target(field) => self.name(field.target),
            sort if target.fields.is_empty() => sort.to_string(),
            _ if depth >= MOST_DEPTH => self.name(field.target),
            Sort::Record => self.braces(&target.fields, depth, used),
            sort => format!("{sort} {}", self.braces(&target.fields, depth, used)),
        };
        let text = format!("{label}: {target}{constraints}");
        match &field.link_fields[..] {
            [] => text,
            link_fields => {
                format!("{text} with {}", self.braces(link_fields, depth, used + target.len()))
            }
        }
    }
}
