//! The state in which one rule is written as text.

use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::Name;

/// Ways to write the same rule differently.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling {
    pub(super) shuffles: bool,
    pub(super) names_edges: bool,
}

/// The variables that may be named, by what they bind.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) objects: Vec<String>,
    pub(super) numbers: Vec<String>,
    pub(super) records: Vec<String>,
    pub(super) edges: Vec<String>,
    /// Counted objects.
    pub(super) members: Vec<String>,
    pub(super) counted_edges: Vec<String>,
}

pub(super) struct Author {
    /// Decides what is said, and so is never thrown for a spelling.
    pub(super) dice: Gen,
    pub(super) scope: Scope,
    pub(super) spelling: Spelling,
    spelling_dice: Gen,
    variables: usize,
}

impl Author {
    /// Two authors with one seed write programs with one meaning.
    pub(super) fn new(seed: u64, spelling: Spelling) -> Author {
        let [dice, spelling_dice] = [seed, !seed].map(|seed| Gen::from_size_and_seed(1, seed));
        Author { dice, scope: Scope::default(), spelling, spelling_dice, variables: 0 }
    }

    pub(super) fn plain(dice: &mut Gen) -> Author {
        Author::new(seed(dice), Spelling::default())
    }

    pub(super) fn fresh(&mut self, prefix: &str) -> String {
        self.variables += 1;
        format!("{prefix}{}", self.variables)
    }

    pub(super) fn any(&mut self, kind: fn(&Scope) -> &Vec<String>) -> Option<String> {
        let names = kind(&self.scope);
        (!names.is_empty()).then(|| self.dice.pick(names))
    }

    pub(super) fn object(&mut self) -> String {
        self.dice.pick(&self.scope.objects)
    }

    pub(super) fn label(&mut self) -> Name {
        self.dice.pick(&["e", "e", "f"])
    }

    pub(super) fn class(&mut self) -> Name {
        self.dice.pick(&["A", "A", "B", "B", "C"])
    }

    /// What follows the name of an object in its parentheses.
    pub(super) fn kind(&mut self) -> Name {
        self.dice.pick(&[" object", " object", " object", ":A object", ":B object"])
    }

    pub(super) fn comparison(&mut self) -> String {
        format!("{} {}", self.dice.pick(&["=", "!=", "<", "<=", ">", ">="]), self.dice.below(4))
    }

    /// Joins parts whose order means nothing.
    pub(super) fn list(&mut self, mut parts: Vec<String>, separator: &str) -> String {
        if self.spelling.shuffles {
            self.spelling_dice.shuffle(&mut parts);
        }
        parts.join(separator)
    }

    /// A name that nothing uses, or none.
    pub(super) fn idle_name(&mut self) -> String {
        let idle = self.fresh("idle");
        let is_named = self.spelling.names_edges && self.spelling_dice.percent(70);
        if is_named { idle } else { String::new() }
    }

    pub(super) fn arrow(&mut self) -> Arrow {
        let (tail, head) = self.dice.pick(&[("-", "->"), ("-", "->"), ("<-", "-"), ("-", "-")]);
        let weight = if self.dice.percent(5) { " {w: 1}" } else { "" };
        Arrow { tail, head, label: self.label(), weight }
    }
}

pub(super) fn seed(dice: &mut Gen) -> u64 {
    dice.below(1 << 40) as u64
}

/// An edge between objects, without its ends.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    tail: Name,
    head: Name,
    label: Name,
    weight: Name,
}

impl Arrow {
    pub(super) fn text(self, name: &str, count: &str) -> String {
        let Arrow { tail, head, label, weight } = self;
        format!("{tail}[{name}:{label}{weight}{count}]{head}")
    }
}
