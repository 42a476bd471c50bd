//! Schemas over so few names that the attributes of their classes collide.

use std::collections::BTreeSet;
use std::fmt;

use gul_schema::Constraint;
use gul_value::Sort;
use quickcheck::Gen;

use crate::dice::Dice;

pub(super) const LABELS: [&str; 4] = ["a", "b", "c", "d"];
pub(super) const LINK_LABELS: [&str; 2] = ["v", "w"];
const BASIC: [Sort; 5] = [Sort::Int, Sort::Int, Sort::Int, Sort::String, Sort::Float];

#[derive(Clone)]
pub(super) struct Design(pub(super) Vec<Type>);

#[derive(Clone)]
pub(super) struct Type {
    /// Empty for a basic sort that is written in place.
    pub(super) name: &'static str,
    pub(super) is_class: bool,
    pub(super) sort: Sort,
    pub(super) supers: Vec<usize>,
    pub(super) fields: Vec<Field>,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) label: &'static str,
    pub(super) target: usize,
    pub(super) constraints: Vec<Constraint>,
    pub(super) with: Vec<Field>,
}

/// What a schema may have beyond GDM[com,n-obj].
#[derive(Clone, Copy, Default)]
pub(super) struct Features {
    pub(super) constraints: bool,
    pub(super) anonymous_objects: bool,
    pub(super) plus: bool,
    pub(super) links: bool,
}

impl Features {
    pub(super) fn any(dice: &mut Gen) -> Features {
        let [constraints, anonymous_objects, plus, links] =
            [45, 25, 25, 50].map(|chance| dice.percent(chance));
        Features { constraints, anonymous_objects, plus, links }
    }
}

impl Design {
    pub(super) fn new(dice: &mut Gen, features: Features) -> Design {
        let declared = [
            ("A", true, Sort::Object, true),
            ("B", true, Sort::Object, true),
            ("C", true, Sort::Object, dice.percent(50)),
            ("R", true, Sort::Record, dice.percent(60)),
            ("V", true, Sort::Int, dice.percent(40)),
            ("T", false, Sort::Record, true),
            ("U", false, Sort::Record, dice.percent(50)),
            ("N", false, Sort::Int, dice.percent(20)),
            ("O", false, Sort::Object, features.anonymous_objects),
            ("P", false, Sort::Object, features.anonymous_objects && dice.percent(40)),
        ];
        let types =
            declared.into_iter().filter(|entry| entry.3).map(|(name, is_class, sort, _)| Type {
                name,
                is_class,
                sort,
                supers: Vec::new(),
                fields: Vec::new(),
            });
        let mut design = Design(types.collect());
        let count = design.0.len();
        let targets = design.ids(|it| features.plus || !(it.is_class && it.sort == Sort::Record));
        // Where a label has one target throughout, more programs are well-typed.
        let usual = LABELS.map(|_| dice.percent(70).then(|| dice.pick(&targets)));
        let harmony = dice.pick(&[0, 60, 90]);
        for id in 0..count {
            let sort = design.0[id].sort;
            for &upper in &targets {
                if upper != id && design.0[upper].sort == sort && dice.percent(12) {
                    design.0[id].supers.push(upper);
                }
            }
            for (label, usual) in LABELS.into_iter().zip(usual) {
                if sort.is_basic() || dice.percent(62) {
                    continue;
                }
                let target = match usual {
                    Some(target) if dice.percent(harmony) => target,
                    None if dice.percent(harmony) => design.in_place(Sort::Int),
                    _ if dice.percent(70) => dice.pick(&targets),
                    _ => design.in_place(dice.pick(&BASIC)),
                };
                let mut field = Field::new(dice, label, target, features);
                let joins_objects = [sort, design.0[target].sort] == [Sort::Object; 2];
                for name in LINK_LABELS {
                    if features.links && joins_objects && dice.percent(60) {
                        let values = design.in_place(dice.pick(&BASIC));
                        field.with.push(Field::new(dice, name, values, features));
                    }
                }
                design.0[id].fields.push(field);
            }
        }
        let used = design.used();
        (0..count).filter(|id| !used.contains(id)).for_each(|id| design.0[id].fields.clear());
        design
    }

    fn in_place(&mut self, sort: Sort) -> usize {
        let (supers, fields) = Default::default();
        self.0.push(Type { name: "", is_class: false, sort, supers, fields });
        self.0.len() - 1
    }

    pub(super) fn ids(&self, holds: impl Fn(&Type) -> bool) -> Vec<usize> {
        (0..self.0.len()).filter(|&id| holds(&self.0[id])).collect()
    }

    /// `id` and the types above it.
    pub(super) fn above(&self, id: usize) -> BTreeSet<usize> {
        self.closure(vec![id], |it| it.supers.clone())
    }

    /// Its own and those that it inherits.
    pub(super) fn fields_of(&self, id: usize) -> Vec<&Field> {
        self.above(id).into_iter().flat_map(|upper| &self.0[upper].fields).collect()
    }

    pub(super) fn has_constraints(&self) -> bool {
        let fields = self.0.iter().flat_map(|it| &it.fields);
        fields.flat_map(|it| it.with.iter().chain([it])).any(|it| !it.constraints.is_empty())
    }

    /// The others are not written, as S-REA forbids them.
    fn used(&self) -> BTreeSet<usize> {
        self.closure(self.ids(|it| it.is_class), |it| {
            it.fields.iter().map(|field| field.target).chain(it.supers.clone()).collect()
        })
    }

    fn closure(&self, mut pending: Vec<usize>, next: fn(&Type) -> Vec<usize>) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(next(&self.0[id]));
            }
        }
        found
    }

    fn braces(&self, fields: &[Field]) -> String {
        let fields = fields.iter().map(|field| {
            let Type { name, sort, .. } = self.0[field.target];
            let mut text =
                format!("{}: {}", field.label, if name.is_empty() { sort.name() } else { name });
            field.constraints.iter().for_each(|it| text += &format!(" {}", it.name()));
            if field.with.is_empty() { text } else { text + " with" + &self.braces(&field.with) }
        });
        let text = fields.collect::<Vec<_>>().join(", ");
        if text.is_empty() { text } else { format!(" {{ {text} }}") }
    }
}

impl Field {
    fn new(dice: &mut Gen, label: &'static str, target: usize, features: Features) -> Field {
        use Constraint::*;
        let chances = [(Functional, 30), (Total, 18), (Injective, 10), (Surjective, 7)];
        let chosen = chances.into_iter().filter(|it| features.constraints && dice.percent(it.1));
        Field { label, target, constraints: chosen.map(|it| it.0).collect(), with: Vec::new() }
    }

    pub(super) fn is(&self, constraint: Constraint) -> bool {
        self.constraints.contains(&constraint)
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for it in self.used().into_iter().map(|id| &self.0[id]).filter(|it| !it.name.is_empty()) {
            write!(f, "{} {} {}", if it.is_class { "class" } else { "type" }, it.name, it.sort)?;
            for (position, &upper) in it.supers.iter().enumerate() {
                write!(f, "{} {}", if position == 0 { " isa" } else { "," }, self.0[upper].name)?;
            }
            writeln!(f, "{}", self.braces(&it.fields))?;
        }
        Ok(())
    }
}
