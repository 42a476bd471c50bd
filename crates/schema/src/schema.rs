//! A schema graph (Definitions 2.8, 2.12 and 2.16 of the thesis), with link attributes.

use std::fmt;

use gul_diagnostic::{Diagnostic, Place, Span};
use gul_value::Sort;

use crate::Constraint;

/// A position in [`Schema::types`].
pub type TypeId = usize;
/// A position in [`Schema::fields`].
pub type FieldId = usize;

/// A well-formed schema.
#[derive(Clone, Debug)]
pub struct Schema {
    pub(crate) file: String,
    pub(crate) text: String,
    pub(crate) types: Vec<Type>,
    pub(crate) fields: Vec<Field>,
}

/// Who knows the name of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// `class`: its members carry its name.
    Class,
    /// `type`: only the schema.
    Private,
    /// Nobody: it is written as the target of one field.
    InPlace,
}

/// A node of the schema graph: a named class, or an anonymous one.
#[derive(Clone, Debug)]
pub struct Type {
    /// For one that is written in place, the path to it, as in `Employee.address`.
    pub name: String,
    /// Who knows that name.
    pub naming: Naming,
    /// The sort of its members.
    pub sort: Sort,
    /// The types that it is directly under, with where each is written.
    pub supers: Vec<(TypeId, Span)>,
    /// The types that are directly under it.
    pub subs: Vec<TypeId>,
    /// Its own attributes.
    pub fields: Vec<FieldId>,
    /// The attributes whose target it is.
    pub incoming: Vec<FieldId>,
    /// Where it is written.
    pub span: Span,
}

/// An attribute edge of the schema graph, or an attribute of the links on one.
#[derive(Clone, Debug)]
pub struct Field {
    /// The type that it leaves.
    pub owner: TypeId,
    /// Its name.
    pub label: String,
    /// The type that it enters.
    pub target: TypeId,
    /// What it keeps to, with where that is written.
    pub constraints: Vec<(Constraint, Span)>,
    /// What its links may carry.
    pub link_fields: Vec<FieldId>,
    /// For an attribute of links, the field that they lie on.
    pub on: Option<FieldId>,
    /// Where it is written.
    pub span: Span,
}

/// The least of the thesis's data models that has a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Model {
    /// No constraints, and nothing leads to a named class of records.
    Basic,
    /// With constraints on attributes.
    Constrained,
    /// With what needs records to be compared by value.
    Plus,
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["basic GDM", "GDM[f,t,i,s]", "GDM⁺[f,t,i,s]"][*self as usize])
    }
}

impl Type {
    /// Whether its members carry its name.
    pub fn is_class(&self) -> bool {
        self.naming == Naming::Class
    }

    /// Whether it is a named class of records that other records are put in (against S-UNR).
    pub(crate) fn is_filled_by_value(&self) -> bool {
        let is_entered = !self.incoming.is_empty() || !self.subs.is_empty();
        self.is_class() && self.sort == Sort::Record && is_entered
    }
}

impl Field {
    /// Where `constraint` is written, if the field has it.
    pub fn constraint(&self, constraint: Constraint) -> Option<Span> {
        self.constraints.iter().find(|entry| entry.0 == constraint).map(|entry| entry.1)
    }
}

impl Schema {
    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The declared types in their order, and then those that are written in place.
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// All fields, those of links too.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The model that the schema lies in and, for [`Model::Plus`], a note for each reason.
    pub fn model(&self) -> (Model, Vec<Diagnostic>) {
        let mut reasons = Vec::new();
        for class in self.types.iter().filter(|class| class.is_filled_by_value()) {
            let message =
                format!("an attribute or `isa` leads to the records of `{}` (S-UNR)", class.name);
            reasons.push(Diagnostic::note(message).at(self.place(class.span)));
        }
        for field in
            self.fields.iter().filter(|field| self.types[field.target].sort == Sort::Record)
        {
            for (constraint, rule) in
                [(Constraint::Injective, "SA-ICA"), (Constraint::Surjective, "SA-SCA")]
            {
                let message = format!(
                    "{} holds records and is {} ({rule})",
                    self.path(field),
                    constraint.name()
                );
                reasons.extend(
                    field
                        .constraint(constraint)
                        .map(|span| Diagnostic::note(message).at(self.place(span))),
                );
            }
        }
        let is_constrained = self.fields.iter().any(|field| !field.constraints.is_empty());
        let model = match (reasons.is_empty(), is_constrained) {
            (false, _) => Model::Plus,
            (true, true) => Model::Constrained,
            (true, false) => Model::Basic,
        };
        (model, reasons)
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        Place::in_text(&self.file, &self.text, span)
    }

    /// The named classes.
    pub(crate) fn classes(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.types.iter().enumerate().filter(|(_, class)| class.is_class())
    }

    /// `field` as messages call it, in back quotes.
    pub(crate) fn path(&self, field: &Field) -> String {
        let owner = &self.types[field.owner].name;
        match field.on {
            Some(edge) => format!("`{}` on `{owner}.{}`", field.label, self.fields[edge].label),
            None => format!("`{owner}.{}`", field.label),
        }
    }

    /// `start` and all types above it.
    pub(crate) fn ancestry(&self, start: TypeId) -> Vec<TypeId> {
        let (mut found, mut next) = (vec![start], 0);
        while let Some(&lower) = found.get(next) {
            for &(upper, _) in &self.types[lower].supers {
                if !found.contains(&upper) {
                    found.push(upper);
                }
            }
            next += 1;
        }
        found
    }

    /// Whether nothing but `field` puts a node into its target, so that it is surjective anyway.
    pub(crate) fn fills_its_target(&self, field: &Field) -> bool {
        let target = &self.types[field.target];
        !target.is_class() && target.subs.is_empty() && target.incoming.len() == 1
    }
}

/// Building, which checks nothing.
impl Schema {
    pub(crate) fn empty(file: &str, text: &str) -> Schema {
        Schema {
            file: file.to_owned(),
            text: text.to_owned(),
            types: Vec::new(),
            fields: Vec::new(),
        }
    }

    pub(crate) fn add_type(
        &mut self,
        name: String,
        naming: Naming,
        sort: Sort,
        span: Span,
    ) -> TypeId {
        let (supers, subs, fields, incoming) = Default::default();
        self.types.push(Type { name, naming, sort, supers, subs, fields, incoming, span });
        self.types.len() - 1
    }

    pub(crate) fn add_isa(&mut self, lower: TypeId, upper: TypeId, span: Span) {
        self.types[lower].supers.push((upper, span));
        self.types[upper].subs.push(lower);
    }

    pub(crate) fn add_field(
        &mut self,
        owner: TypeId,
        on: Option<FieldId>,
        label: &str,
        target: TypeId,
        span: Span,
    ) -> FieldId {
        let (id, (constraints, link_fields)) = (self.fields.len(), Default::default());
        self.fields.push(Field {
            owner,
            label: label.to_owned(),
            target,
            constraints,
            link_fields,
            on,
            span,
        });
        self.types[target].incoming.push(id);
        match on {
            Some(edge) => self.fields[edge].link_fields.push(id),
            None => self.types[owner].fields.push(id),
        }
        id
    }
}
