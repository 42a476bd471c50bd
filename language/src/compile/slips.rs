//! Warnings about what is legal but probably not meant.
//!
//! They are about the graph as the program finds it. Of a name that the program itself writes
//! nothing is known beforehand, so nothing is said.

use gul_model::query::{Expr, Function, Span};
use gul_model::{Class, Direction, Label, NodeId, Sort, Sorts};
use hashbrown::HashSet;

use super::Compiler;
use super::pattern::Level;
use crate::ast::{self, Action, ExprKind, Name, Route, Statement, Target};
use crate::problem::Problem;

/// The classes and labels that a program can add.
#[derive(Default)]
pub(super) struct Written<'p> {
    classes: HashSet<&'p str>,
    labels: HashSet<&'p str>,
}

impl<'p> Written<'p> {
    pub(super) fn by(program: &'p [Statement]) -> Self {
        let mut written = Written::default();
        Statement::rules(program).into_iter().for_each(|(rule, _)| written.note(&rule.action));
        written
    }

    fn note(&mut self, action: &'p Action) {
        if let Action::Abstract { class, member, .. } = action {
            self.classes.insert(&class.text);
            self.labels.insert(&member.text);
        }
        let Action::Update(update) = action else { return };
        self.classes.extend(
            update.addition.nodes.iter().flat_map(|node| &node.classes).map(|class| &*class.text),
        );
        self.labels.extend(update.assignments.iter().map(|assignment| &*assignment.label.text));
        for edge in &update.addition.edges {
            self.labels
                .extend(edge.attributes().unwrap_or_default().iter().map(|(name, _)| &*name.text));
            if let Route::Label(label) = &edge.route {
                self.labels.insert(&label.text);
            }
        }
    }
}

impl<'p> Compiler<'p, '_> {
    pub(super) fn class_to_write(&mut self, name: &Name) -> Class {
        self.graph.class(&self.name_in_graph(name))
    }

    pub(super) fn label_to_write(&mut self, name: &Name) -> Label {
        self.graph.label(&self.name_in_graph(name))
    }

    pub(super) fn class_to_read(&mut self, name: &Name) -> Class {
        let class = self.class_to_write(name);
        if self.graph.members(class).is_empty() && !self.may_add_class(&name.text) {
            let known = self.graph.classes().map(|class| self.graph.class_name(class));
            let problem = unknown(
                "class",
                name,
                known
                    .chain(self.written.iter().flat_map(|written| &written.classes).copied())
                    .collect(),
            );
            self.warn_once(problem);
        }
        class
    }

    pub(super) fn label_to_read(&mut self, name: &Name) -> Label {
        let label = self.label_to_write(name);
        let is_used =
            self.graph.edge_count(label) > 0 || self.graph.attribute_sorts(label) != Sorts::NONE;
        if !is_used && !self.may_add_label(&name.text) {
            let known = self
                .graph
                .labels()
                .chain(self.graph.attribute_names())
                .map(|label| self.graph.label_name(label));
            let problem = unknown(
                "label",
                name,
                known
                    .chain(self.written.iter().flat_map(|written| &written.labels).copied())
                    .collect(),
            );
            self.warn_once(problem);
        }
        label
    }

    fn may_add_class(&self, name: &str) -> bool {
        self.written.as_ref().is_none_or(|written| written.classes.contains(name))
    }

    fn may_add_label(&self, name: &str) -> bool {
        self.written.as_ref().is_none_or(|written| written.labels.contains(name))
    }

    fn warn_once(&mut self, problem: Problem) {
        if !self.warnings.iter().any(|other| other.message == problem.message) {
            self.warnings.push(problem);
        }
    }

    /// Warns of lone nodes, and of nodes that no sort in the data could satisfy.
    pub(super) fn warn_of_pattern(&mut self, level: &Level<'_>) {
        let Level { written, vars, .. } = level;
        let mut sorts: Vec<Sorts> =
            vars.iter().map(|&var| self.rule.variables[var].seen_sorts).collect();
        let mut is_lone = vec![written.groups.is_empty() && written.unions.is_empty(); vars.len()];
        written
            .equalities
            .iter()
            .for_each(|&(left, right, _)| (is_lone[left], is_lone[right]) = (false, false));
        for (node, index) in written.nodes.iter().zip(0..) {
            let own = node
                .sort
                .map(Sorts::only)
                .or(node.literal.as_deref().map(|literal| self.literal_sorts(literal)));
            is_lone[index] &= own.is_none() && node.classes.is_empty();
            self.narrow(&mut sorts[index], own.unwrap_or(Sorts::ANY), node.span);
            for class in &node.classes {
                let found =
                    self.graph.find_class(&class.text).filter(|_| !self.may_add_class(&class.text));
                self.narrow(
                    &mut sorts[index],
                    found.map_or(Sorts::ANY, |class| self.graph.class_sorts(class)),
                    class.span,
                );
            }
        }
        for edge in &written.edges {
            let [sources, targets] = match &edge.route {
                Route::Label(name) if !edge.undirected => [Direction::Forward, Direction::Backward]
                    .map(|direction| {
                        self.seen_sorts(name, |label| self.graph.start_sorts(label, direction))
                    }),
                _ => [Sorts::ANY; 2],
            };
            is_lone[edge.source] = false;
            self.narrow(&mut sorts[edge.source], sources, edge.span);
            match &edge.target {
                Target::Node(target) => {
                    is_lone[*target] = false;
                    self.narrow(&mut sorts[*target], targets, edge.span);
                }
                Target::Expr(literal) => {
                    self.narrow(&mut self.literal_sorts(literal), targets, literal.span)
                }
            }
        }
        for (index, node) in
            written.nodes.iter().enumerate().filter(|&(index, _)| !level.is_outer[index])
        {
            self.rule.variables[vars[index]].seen_sorts = sorts[index];
            if is_lone[index] {
                let name = node.name.as_ref().map_or("_", |name| self.source(name.span));
                self.warnings.push(
                    Problem::new(node.span, "a lone node also matches every value and record")
                        .help(format!(
                            "write `({name} object)` for the objects, or `({name}:Class)`"
                        )),
                );
            }
        }
    }

    pub(super) fn warn_of_link_literals(&mut self, name: &Name, values: &[NodeId], span: Span) {
        let seen = self.seen_sorts(name, |label| self.graph.attribute_sorts(label));
        values
            .iter()
            .for_each(|&value| self.narrow(&mut Sorts::only(self.graph.sort(value)), seen, span));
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

    pub(super) fn warn_of_comparison(&mut self, sides: &[Box<Expr>; 2], spans: [Span; 2]) {
        let [left, right] = sides.each_ref().map(|side| self.expr_sorts(side));
        let comparable =
            left.overlaps(right) || left.overlaps(Sorts::NUMBERS) && right.overlaps(Sorts::NUMBERS);
        if !comparable && left != Sorts::NONE && right != Sorts::NONE {
            let message = format!(
                "this compares {} with {}, which are never equal or ordered",
                list(left),
                list(right)
            );
            self.warnings.push(
                Problem::new(spans[0].to(spans[1]), message).help(how_to_convert(left, right)),
            );
        }
    }

    pub(super) fn warn_of_sorts_as_variables(&mut self) {
        let own = self.rule.variables.iter().skip(1 + self.method_parameters().len());
        let used_once = own.filter(|variable| variable.uses == 1);
        for name in used_once.map(|variable| variable.name).collect::<Vec<_>>() {
            self.warn_of_sort_as_variable(name);
        }
    }

    pub(super) fn warn_of_sort_as_variable(&mut self, name: Option<&Name>) {
        if let Some((name, sort)) =
            name.and_then(|name| Some((name, Sort::from_name(self.source(name.span))?)))
        {
            let problem =
                Problem::new(name.span, format!("`{}` is a variable here, not a sort", name.text));
            self.warnings.push(problem.help(format!("for the sort, write `(_ {sort})`")));
        }
    }

    fn seen_sorts(&self, name: &Name, sorts: impl Fn(Label) -> Sorts) -> Sorts {
        let label = self.graph.find_label(&name.text).filter(|_| !self.may_add_label(&name.text));
        label.map_or(Sorts::ANY, sorts)
    }

    fn literal_sorts(&self, literal: &ast::Expr) -> Sorts {
        match &literal.kind {
            ExprKind::Literal(value) => Sorts::only(value.sort()),
            ExprKind::Parameter(name) => {
                let values = self
                    .program
                    .parameters
                    .and_then(|parameters| parameters.get(&**name))
                    .into_iter()
                    .flatten();
                values
                    .map(|value| Sorts::only(value.sort()))
                    .reduce(Sorts::or)
                    .unwrap_or(Sorts::ANY)
            }
            _ => Sorts::ANY,
        }
    }

    fn expr_sorts(&self, expr: &Expr) -> Sorts {
        use Function::*;
        match expr {
            Expr::Constant(value) => Sorts::only(self.graph.sort(*value)),
            Expr::Node(var) => self.rule.variables[*var].seen_sorts,
            Expr::Union(parts) => {
                parts.iter().map(|part| self.expr_sorts(part)).fold(Sorts::NONE, Sorts::or)
            }
            Expr::Attribute(_, label) if !self.may_add_label(self.graph.label_name(*label)) => self
                .graph
                .start_sorts(*label, Direction::Backward)
                .or(self.graph.attribute_sorts(*label)),
            Expr::Size(_)
            | Expr::Count(_)
            | Expr::Call(Length | Int | Year | Month | Day | DaysBetween, ..) => {
                Sorts::only(Sort::Int)
            }
            Expr::Call(Lower | Upper | Trim | Split | Replace | Substring | String, ..) => {
                Sorts::only(Sort::String)
            }
            Expr::Call(Date, ..) => Sorts::only(Sort::Date),
            _ => Sorts::ANY,
        }
    }
}

fn unknown(what: &str, name: &Name, mut known: Vec<&str>) -> Problem {
    const MOST_LISTED: usize = 8;
    known.sort_unstable();
    known.dedup();
    let mut listed: Vec<String> =
        known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    listed.extend(
        (known.len() > MOST_LISTED).then(|| format!("and {} more", known.len() - MOST_LISTED)),
    );
    let help = if listed.is_empty() {
        format!("the graph has no {what} at all")
    } else {
        format!("it has {}", listed.join(", "))
    };
    Problem::new(name.span, format!("the graph has no {what} `{}`", name.text))
        .help(help)
        .suggest(&name.text, known)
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
