//! Patterns and conditions that the sorts in the data can never satisfy.

use gul_diagnostic::{Problem, Span};
use gul_language::ast::{Edge, Expr, ExprKind, Name, Pattern, Route, Target};
use gul_value::{Direction, Sort, Sorts};

use super::Linter;

const BOOL: Sorts = Sorts::only(Sort::Bool);
const INT: Sorts = Sorts::only(Sort::Int);
const STRING: Sorts = Sorts::only(Sort::String);

impl<'p> Linter<'p> {
    /// Works out the sorts of the variables of `pattern`, and warns where none is left.
    pub(super) fn narrow_sorts(&mut self, pattern: &'p Pattern) {
        let before = self.warnings.len();
        let mut sorts = Vec::new();
        for node in &pattern.nodes {
            let outer = node.name.as_ref().and_then(|name| self.variables.get(&*name.text));
            let mut own = outer.copied().unwrap_or(Sorts::ANY);
            let literal = node.literal.as_deref().map(|literal| self.sorts_of(literal));
            let written = node.sort.map(Sorts::only).or(literal);
            self.narrow(&mut own, written.unwrap_or(Sorts::ANY), node.span);
            for class in &node.classes {
                self.narrow(&mut own, self.class_sorts(class), class.span);
            }
            sorts.push(own);
        }
        let mut is_lone = vec![true; pattern.nodes.len()];
        for edge in &pattern.edges {
            let [sources, targets] = self.end_sorts(edge);
            is_lone[edge.source] = false;
            self.narrow(&mut sorts[edge.source], sources, edge.span);
            match &edge.target {
                &Target::Node(target) => {
                    is_lone[target] = false;
                    self.narrow(&mut sorts[target], targets, edge.span);
                }
                Target::Expr(term) => self.narrow(&mut self.sorts_of(term), targets, term.span),
            }
            for (name, term) in edge.attributes().unwrap_or_default() {
                let Some(label) = self.settled_label(name) else { continue };
                for value in self.constants(term) {
                    let found = self.graph.attribute_sorts(label);
                    self.narrow(&mut Sorts::only(value.sort()), found, term.span);
                }
            }
        }
        // A value of the wrong sort is missing too, and one warning is enough.
        if self.warnings.len() == before {
            pattern
                .nodes
                .iter()
                .zip(is_lone)
                .for_each(|(node, lone)| self.literal_node(node, lone));
        }
        for (node, sorts) in pattern.nodes.iter().zip(sorts) {
            if let Some(name) = &node.name {
                self.variables.entry(&name.text).or_insert(sorts);
            }
        }
        let node_counts = pattern.nodes.iter().filter_map(|node| node.count.as_deref());
        let counts = node_counts.chain(pattern.edges.iter().filter_map(Edge::count));
        for count in counts.chain(pattern.groups.iter().map(|(_, count)| count)) {
            self.variables.extend(count.counter.as_ref().map(|name| (&*name.text, INT)));
        }
    }

    fn class_sorts(&self, name: &Name) -> Sorts {
        match self.graph.find_class(&name.text) {
            Some(class) if !self.writes.classes.contains(&*name.text) => {
                self.graph.class_sorts(class)
            }
            _ => Sorts::ANY,
        }
    }

    /// The sorts that the data has at the source and at the target of `edge`.
    fn end_sorts(&self, edge: &Edge) -> [Sorts; 2] {
        let label = match &edge.route {
            Route::Label(name) if !edge.undirected => self.settled_label(name),
            _ => None,
        };
        [Direction::Forward, Direction::Backward]
            .map(|way| label.map_or(Sorts::ANY, |label| self.graph.start_sorts(label, way)))
    }

    fn narrow(&mut self, sorts: &mut Sorts, found: Sorts, span: Span) {
        if sorts.overlaps(found) {
            *sorts = sorts.and(found);
        } else if found != Sorts::NONE && *sorts != Sorts::NONE {
            let message = format!(
                "this never matches: it asks for {}, and the data has {} here",
                list(*sorts),
                list(found)
            );
            self.warnings.push(Problem::new(span, message).help(how_to_convert(*sorts, found)));
            *sorts = Sorts::ANY;
        }
    }

    pub(super) fn comparison(&mut self, left: &'p Expr, right: &'p Expr) {
        let span = left.span.to(right.span);
        let [left, right] = [left, right].map(|side| self.sorts_of(side));
        let comparable =
            left.overlaps(right) || left.overlaps(Sorts::NUMBERS) && right.overlaps(Sorts::NUMBERS);
        if !comparable && left != Sorts::NONE && right != Sorts::NONE {
            let message = format!(
                "this compares {} with {}, which are never equal or ordered",
                list(left),
                list(right)
            );
            self.warnings.push(Problem::new(span, message).help(how_to_convert(left, right)));
        }
    }

    /// Warns if `part` stands for a condition but is never a bool.
    pub(super) fn condition(&mut self, part: &'p Expr, help: Option<String>) {
        if !self.is_never_bool(part) {
            return;
        }
        let (text, sorts) = (self.source(part), list(self.sorts_of(part)));
        let message = format!("`{text}` never holds: it gives {sorts}, and only `true` holds");
        let help = help.unwrap_or_else(|| {
            format!("compare it with something, or write `{text} != empty` for having a value")
        });
        self.warnings.push(Problem::new(part.span, message).help(help));
    }

    /// Other languages let `a or b` give a default, and speech lets it share a comparison.
    pub(super) fn alternatives(&mut self, parts: &'p [Expr]) {
        let Some(position) = parts.iter().rposition(|part| self.is_never_bool(part)) else {
            return;
        };
        let (first, odd) = (self.source(&parts[0]), self.source(&parts[position]));
        let help = match &parts[0].kind {
            _ if position == 0 => None,
            ExprKind::Compare(_, left, right) => Some(format!(
                "for one of several values, write `{} in [{}, {odd}]`",
                self.source(left),
                self.source(right)
            )),
            ExprKind::Attribute(..) => Some(format!(
                "`or` gives `true` or `false`, not a default; for that, put a rule before this one: \
                 `match … where {first} = empty set {first} := {odd}`"
            )),
            _ => None,
        };
        self.condition(&parts[position], help);
    }

    fn is_never_bool(&self, expr: &'p Expr) -> bool {
        let sorts = self.sorts_of(expr);
        sorts != Sorts::NONE && !sorts.overlaps(BOOL)
    }

    /// At least the sorts that `expr` gives on this graph.
    fn sorts_of(&self, expr: &'p Expr) -> Sorts {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Parameter(_) => {
                let values = self.constants(expr).into_iter();
                values.map(|value| Sorts::only(value.sort())).fold(Sorts::NONE, Sorts::or)
            }
            ExprKind::Variable(name) => self.variables.get(&**name).copied().unwrap_or(Sorts::ANY),
            ExprKind::Union(parts) => {
                parts.iter().map(|part| self.sorts_of(part)).fold(Sorts::NONE, Sorts::or)
            }
            ExprKind::Attribute(_, name) => match self.settled_label(name) {
                Some(label) => {
                    let of_nodes = self.graph.start_sorts(label, Direction::Backward);
                    of_nodes.or(self.graph.attribute_sorts(label))
                }
                None => Sorts::ANY,
            },
            ExprKind::Count(_) => INT,
            ExprKind::Negate(_) => Sorts::NUMBERS,
            ExprKind::Arithmetic(..) => Sorts::NUMBERS.or(STRING),
            ExprKind::Call { name, .. } => result_sorts(&name.text),
            _ => Sorts::ANY,
        }
    }
}

fn result_sorts(name: &str) -> Sorts {
    match gul_functions::named(name) {
        Some(function) => function.gives(),
        None if name.eq_ignore_ascii_case("size") => INT,
        None => Sorts::ANY,
    }
}

fn list(sorts: Sorts) -> String {
    sorts.iter().map(|sort| format!("{sort}s")).collect::<Vec<_>>().join(" or ")
}

fn how_to_convert(a: Sorts, b: Sorts) -> &'static str {
    let both = a.or(b);
    if both == Sorts::NUMBERS {
        "`10` and `10.0` are two values: write the other one, or compare with `where x.label = 10`"
    } else if both.contains(Sort::Date) {
        "write a date as `date(\"2024-03-01\")`, or convert with `date(…)` or `string(…)`"
    } else if both.is_within(Sorts::BASIC) {
        "text has quotes and a number has none; `string(…)`, `int(…)` and `float(…)` convert"
    } else {
        "use an attribute of the node, as in `x.name`"
    }
}
