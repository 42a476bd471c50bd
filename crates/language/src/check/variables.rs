//! The variables of one rule.

use gul_diagnostic::{Problem, Span};
use gul_plan::Var;
use gul_value::Sort;
use hashbrown::HashMap;

use super::Checked;
use crate::syntax::ast::Name;

/// Engines recurse once per variable, and plan in more than linear time.
const MOST_VARIABLES: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Node,
    Edge,
    /// The `n` of `[n := 1..]`.
    Counter,
}

#[derive(Clone, Debug)]
pub(super) struct Variable<'p> {
    pub(super) name: Option<&'p Name>,
    pub(super) kind: Kind,
    pub(super) span: Span,
    /// The sort that its own pattern writes.
    pub(super) sort: Option<Sort>,

    pub(super) uses: usize,
    /// The parts that bind it; none if it has one binding in each embedding of its body.
    pub(super) homes: Vec<usize>,
    /// For a counter, the parts that it counts.
    pub(super) counts: Vec<usize>,
    /// Whether it is a method's parameter, or is reached from one.
    pub(super) is_passed: bool,
}

impl<'p> Variable<'p> {
    fn new(name: Option<&'p Name>, kind: Kind, span: Span) -> Self {
        Variable {
            name,
            kind,
            span,
            sort: None,

            uses: 0,
            homes: Vec::new(),
            counts: Vec::new(),
            is_passed: false,
        }
    }
}

pub(super) struct Variables<'p> {
    all: Vec<Variable<'p>>,
    /// An inner pattern shares the names around it, so no name hides another.
    visible: HashMap<&'p str, Var>,
}

impl Default for Variables<'_> {
    fn default() -> Self {
        Variables {
            all: vec![Variable::new(None, Kind::Node, Span::default())],
            visible: HashMap::new(),
        }
    }
}

impl<'p> Variables<'p> {
    /// The variable that will be declared next. All that are lower belong to the surroundings.
    pub(super) fn next(&self) -> Var {
        Var(self.all.len() as u32)
    }

    pub(super) fn declare(
        &mut self,
        name: Option<&'p Name>,
        kind: Kind,
        span: Span,
    ) -> Checked<Var> {
        if self.all.len() > MOST_VARIABLES {
            return Err(Problem::new(
                span,
                format!("a rule can match at most {MOST_VARIABLES} nodes and named edges"),
            )
            .help("split it into several rules"));
        }
        let var = self.next();
        self.all.push(Variable::new(name, kind, span));
        self.visible.extend(name.map(|name| (&*name.text, var)));
        Ok(var)
    }

    /// Hides the variables from `first` on, at the end of the pattern that declared them.
    pub(super) fn hide_from(&mut self, first: Var) {
        self.visible.retain(|_, var| *var < first);
    }

    pub(super) fn peek(&self, name: &str) -> Option<Var> {
        self.visible.get(name).copied()
    }

    pub(super) fn name(&self, var: Var) -> &'p str {
        self[var].name.map_or("_", |name| &name.text)
    }

    /// The visible variable with this name, which counts as a use.
    pub(super) fn find(&mut self, name: &str) -> Option<Var> {
        let var = self.peek(name)?;
        self[var].uses += 1;
        Some(var)
    }

    pub(super) fn get(&mut self, name: &str, span: Span) -> Checked<Var> {
        self.find(name).ok_or_else(|| {
            let is_hidden =
                self.iter().any(|variable| variable.name.is_some_and(|other| &*other.text == name));
            let problem = Problem::new(span, format!("`{name}` is not a variable of the match"));
            match name {
                _ if is_hidden => {
                    problem.help("a variable of an inner pattern ends with its braces")
                }
                "null" | "NULL" => problem.help("a missing value is `empty`"),
                _ => problem
                    .help("name a node in the pattern first; text is written in quotes")
                    .suggest(name, self.visible.keys().copied()),
            }
        })
    }

    pub(super) fn get_node(&mut self, name: &Name) -> Checked<Var> {
        let var = self.get(&name.text, name.span)?;
        self.of_kind(var, Kind::Node, name)
    }

    pub(super) fn of_kind(&self, var: Var, kind: Kind, name: &Name) -> Checked<Var> {
        let words = |kind| ["a node", "an edge", "a counter"][kind as usize];
        if self[var].kind == kind {
            return Ok(var);
        }
        let message = format!(
            "`{}` is {}, and stands here for {}",
            name.text,
            words(self[var].kind),
            words(kind)
        );
        Err(Problem::new(name.span, message).help("use another variable"))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Variable<'p>> {
        self.all.iter()
    }
}

impl<'p> std::ops::Index<Var> for Variables<'p> {
    type Output = Variable<'p>;

    fn index(&self, var: Var) -> &Variable<'p> {
        &self.all[var.index()]
    }
}

impl std::ops::IndexMut<Var> for Variables<'_> {
    fn index_mut(&mut self, var: Var) -> &mut Self::Output {
        &mut self.all[var.index()]
    }
}
