//! From declarations to a schema graph, under the S- rules of Definition 2.8.

use gul_diagnostic::{Diagnostic, Span, nearest};
use gul_executor::Error;
use gul_language::ast::{self, Declaration, FieldTarget, Name};
use gul_value::Sort;
use hashbrown::HashMap;

use crate::words::a;
use crate::{FieldId, Naming, Schema, Type, TypeId};

/// After this many errors the rest are likely to follow from them.
const MOST_ERRORS: usize = 20;

impl Schema {
    /// Parses and checks `text`, which messages will call `file`.
    pub fn parse(file: &str, text: &str) -> Result<Schema, Error> {
        resolve(file, text, &gul_language::parse_schema(file, text)?).map_err(Error::Refused)
    }
}

struct Resolver<'d> {
    schema: Schema,
    by_name: HashMap<&'d str, TypeId>,
    /// Declared types that stand for the sort of a link's attribute.
    used_by_links: Vec<TypeId>,
    errors: Vec<Diagnostic>,
}

fn resolve(
    file: &str,
    text: &str,
    declarations: &[Declaration],
) -> Result<Schema, Vec<Diagnostic>> {
    let schema = Schema::empty(file, text);
    let mut resolver =
        Resolver { schema, by_name: HashMap::new(), used_by_links: Vec::new(), errors: Vec::new() };
    declarations.iter().for_each(|declaration| resolver.declare(declaration));
    for (id, declaration) in declarations.iter().enumerate() {
        declaration.supers.iter().for_each(|name| resolver.isa(id, name));
    }
    for (id, declaration) in declarations.iter().enumerate() {
        resolver.fields(id, None, &declaration.fields);
    }
    if resolver.errors.is_empty() {
        resolver.check_reachable();
    }
    if resolver.errors.is_empty() { Ok(resolver.schema) } else { Err(resolver.errors) }
}

impl<'d> Resolver<'d> {
    fn refuse(&mut self, span: Span, message: String, help: impl Into<String>) {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(Diagnostic::error(message).at(self.schema.place(span)).help(help));
        }
    }

    fn declare(&mut self, declaration: &'d Declaration) {
        let Name { text, span } = &declaration.name;
        let naming = if declaration.is_class { Naming::Class } else { Naming::Private };
        let id = self.schema.add_type(
            text.to_string(),
            naming,
            declaration.sort.unwrap_or(Sort::Object),
            *span,
        );
        if *self.by_name.entry(text).or_insert(id) != id {
            self.refuse(
                *span,
                format!("`{text}` is declared twice (S-UCN)"),
                "join the two, or rename one",
            );
        }
    }

    fn find(&mut self, name: &Name) -> Option<TypeId> {
        let found = self.by_name.get(&*name.text).copied();
        if found.is_none() {
            let known = self.by_name.keys().copied().chain(Sort::ALL.map(Sort::name));
            let help = match (nearest(&name.text, known), sort_meant_by(&name.text)) {
                (Some(other), _) | (_, Some(other)) => format!("did you mean `{other}`?"),
                _ => "declare it with `class` or `type`, or write a sort: object, record, string, int, float, bool, date".to_owned(),
            };
            self.refuse(name.span, format!("there is no class or type `{}`", name.text), help);
        }
        found
    }

    fn isa(&mut self, lower: TypeId, name: &Name) {
        let Some(upper) = self.find(name) else { return };
        let [own, other] = [lower, upper].map(|id| self.schema.types[id].sort);
        if own != other {
            let lower = self.schema.types[lower].name.clone();
            let message = format!(
                "a member of `{lower}` is {}, and one of `{}` is {} (S-ESI)",
                a(own),
                name.text,
                a(other)
            );
            self.refuse(name.span, message, format!("`isa` joins equal sorts, and the default is `object`: write `{lower} {other} isa …`"));
        }
        self.schema.add_isa(lower, upper, name.span);
    }

    /// The fields of `owner`, or those of the links `on` one of them.
    fn fields(&mut self, owner: TypeId, on: Option<FieldId>, written: &[ast::Field]) {
        let sort = self.schema.types[owner].sort;
        if let Some(first) = written.first().filter(|_| sort.is_basic()) {
            let help = "make it a record, with the value as one of its attributes";
            return self.refuse(
                first.span,
                format!("{} cannot have attributes (S-NAB)", a(sort)),
                help,
            );
        }
        let mut labels = HashMap::new();
        for field in written {
            let label = &field.label.text;
            if labels.insert(label, ()).is_some() {
                let help = "an attribute has one target; to allow several classes, put them under one with `isa`";
                self.refuse(
                    field.label.span,
                    format!("the attribute `{label}` is declared twice here (S-UAN)"),
                    help,
                );
            }
            let path = format!("{}.{label}", self.schema.types[owner].name);
            let target =
                if on.is_some() { self.link_target(path, field) } else { self.target(path, field) };
            if let Some(target) = target {
                self.add_field(owner, on, field, target);
            }
        }
    }

    fn target(&mut self, path: String, field: &ast::Field) -> Option<TypeId> {
        let (sort, fields) = match &field.target {
            FieldTarget::Name(name, Some(sort)) if !self.by_name.contains_key(&*name.text) => {
                (*sort, &[][..])
            }
            FieldTarget::Name(name, _) => return self.find(name),
            FieldTarget::InPlace(sort, fields) => (*sort, &fields[..]),
        };
        let target = self.schema.add_type(path, Naming::InPlace, sort, field.span);
        self.fields(target, None, fields);
        Some(target)
    }

    /// The values of a link are not nodes, so all that their type can say is a sort.
    fn link_target(&mut self, path: String, field: &ast::Field) -> Option<TypeId> {
        let target = self.target(path.clone(), field)?;
        let Type { sort, naming, .. } = self.schema.types[target];
        if !sort.is_basic() {
            let message =
                format!("the attributes of a link hold basic values, and not {}", a(sort));
            self.refuse(field.span, message, "make the relationship a class of its own");
        } else if self.schema.ancestry(target).iter().any(|&id| self.schema.types[id].is_class()) {
            let message = "the values of a link are not nodes, and so have no class".to_owned();
            self.refuse(field.span, message, format!("write `{sort}`"));
        } else if naming == Naming::InPlace {
            return Some(target);
        } else {
            self.used_by_links.push(target);
            return Some(self.schema.add_type(path, Naming::InPlace, sort, field.span));
        }
        None
    }

    fn add_field(
        &mut self,
        owner: TypeId,
        on: Option<FieldId>,
        written: &ast::Field,
        target: TypeId,
    ) {
        let schema = &mut self.schema;
        let id = schema.add_field(owner, on, &written.label.text, target, written.span);
        schema.fields[id].constraints.clone_from(&written.constraints);
        let joins_objects =
            [owner, target].iter().all(|&end| schema.types[end].sort == Sort::Object);
        match written.link_fields.first() {
            Some(first) if !joins_objects => {
                let message = "only an edge between two objects can be a link".to_owned();
                self.refuse(
                    first.span,
                    message,
                    "drop `with`, and put these attributes into a record",
                );
            }
            _ => self.fields(owner, Some(id), &written.link_fields),
        }
    }

    fn check_reachable(&mut self) {
        let Schema { types, fields, .. } = &self.schema;
        let mut pending: Vec<TypeId> = self
            .schema
            .classes()
            .map(|(id, _)| id)
            .chain(self.used_by_links.iter().copied())
            .collect();
        let mut is_reached = vec![false; types.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                pending.extend(types[id].supers.iter().map(|upper| upper.0));
                pending.extend(types[id].fields.iter().map(|&field| fields[field].target));
            }
        }
        let lost = types
            .iter()
            .zip(is_reached)
            .filter(|(lost, is_reached)| lost.naming == Naming::Private && !is_reached);
        for (name, span) in lost.map(|(lost, _)| (lost.name.clone(), lost.span)).collect::<Vec<_>>()
        {
            let message =
                format!("no class leads to the type `{name}`, so nothing can be in it (S-REA)");
            self.refuse(
                span,
                message,
                "use it as the target of an attribute, or declare it with `class`",
            );
        }
    }
}

/// The sort that other languages call `word`.
fn sort_meant_by(word: &str) -> Option<&'static str> {
    Some(match &*word.to_lowercase() {
        "str" | "text" | "varchar" => "string",
        "integer" | "long" | "bigint" => "int",
        "double" | "real" | "number" | "decimal" => "float",
        "boolean" => "bool",
        _ => return None,
    })
}
