//! The state in which one rule is written.

use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::{Name, Var};

/// What a variable will most likely bind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Object,
    Record,
    Number,
    Value,
    Edge,
}

impl Role {
    pub(super) const OWNERS: &[Role] = &[Role::Object, Role::Record];
    pub(super) const NODES: &[Role] = &[Role::Object, Role::Record, Role::Number, Role::Value];

    /// The labels that lead to such nodes.
    pub(super) fn labels(self) -> &'static [Name] {
        match self {
            Role::Object | Role::Edge => &["e", "e", "f"],
            Role::Record => &["r"],
            Role::Number => &["n"],
            Role::Value => &["s"],
        }
    }

    pub(super) fn classes(self) -> &'static [Name] {
        match self {
            Role::Object | Role::Edge => &["A", "A", "B", "B", "C"],
            Role::Record => &["R", "R", "S"],
            Role::Number | Role::Value => &["V"],
        }
    }
}

/// What rules are like. Chances are percentages.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// The most nodes of a match after its first, those of inner patterns included.
    pub(super) joins: usize,
    /// The chance that a further node is an object.
    pub(super) objects: usize,
    /// The chance that a further node is not joined to the others.
    pub(super) products: usize,
    /// The chance of each of the two conditions that a body may have.
    pub(super) conditions: usize,
    /// The chance of a choice that ignores roles, or that may bring a fault.
    pub(super) slips: usize,
    /// The chance that an addition may make objects or links, and so keep a loop going.
    pub(super) new_objects: usize,
    /// The chance that a rule deletes.
    pub(super) deletions: usize,
}

impl Style {
    pub(super) const WILD: Style = Style {
        joins: 3,
        objects: 45,
        products: 15,
        conditions: 30,
        slips: 4,
        new_objects: 100,
        deletions: 45,
    };
    pub(super) const FAULTY: Style = Style { conditions: 70, slips: 20, ..Style::WILD };
    pub(super) const DENSE: Style = Style { objects: 90, products: 0, slips: 0, ..Style::WILD };
    pub(super) const LOOPING: Style = Style {
        objects: 65,
        products: 3,
        conditions: 45,
        slips: 1,
        new_objects: 2,
        deletions: 25,
        ..Style::WILD
    };
}

pub(super) struct Writer<'d> {
    pub(super) dice: &'d mut Gen,
    pub(super) style: Style,
    /// The variables that may be named here.
    pub(super) scope: Vec<(Var, Role)>,
    pub(super) joins_left: usize,
    variables: usize,
}

impl<'d> Writer<'d> {
    pub(super) fn new(dice: &'d mut Gen, style: Style) -> Self {
        Writer { dice, style, scope: Vec::new(), joins_left: style.joins, variables: 0 }
    }

    pub(super) fn slips(&mut self) -> bool {
        self.dice.percent(self.style.slips)
    }

    /// A variable that is in no scope.
    pub(super) fn fresh(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables)
    }

    pub(super) fn declare(&mut self, role: Role) -> Var {
        let var = self.fresh();
        self.scope.push((var, role));
        var
    }

    /// A variable in scope with one of `roles`, or by a slip any that binds a node.
    pub(super) fn variable(&mut self, roles: &[Role]) -> Option<(Var, Role)> {
        let roles = if self.slips() { Role::NODES } else { roles };
        let fitting: Vec<_> = self.scope.iter().filter(|it| roles.contains(&it.1)).collect();
        (!fitting.is_empty()).then(|| *self.dice.pick(&fitting))
    }

    pub(super) fn role(&mut self) -> Role {
        match self.dice.percent(self.style.objects) {
            true => Role::Object,
            false => self.dice.pick(&[
                Role::Record,
                Role::Record,
                Role::Number,
                Role::Number,
                Role::Value,
            ]),
        }
    }

    pub(super) fn label(&mut self, to: Role) -> Name {
        let role = if self.slips() { self.role() } else { to };
        self.dice.pick(role.labels())
    }

    pub(super) fn class(&mut self, of: Role) -> Name {
        let role = if self.slips() { self.role() } else { of };
        self.dice.pick(role.classes())
    }
}
