//! Binding a plan to a graph: its names become the graph's ids, and it is decided where each
//! condition is tested and which loops need no rounds.

mod linear;
mod pushdown;

use std::rc::Rc;

use gul_diagnostic::Span;
use gul_eval::{Scope, Search, Task};
use gul_graph::Graph;
use gul_graph::store::Lists;
use gul_plan::{
    Action, Column, Method, Names, Operator, Pattern, Rename, Renaming, Rule, Statement, Var,
    Variable,
};
use gul_value::{Class, Label, NodeId, Value};

use crate::settings::Settings;
pub(crate) use linear::Linear;

/// Statements that run one after the other.
pub(crate) type Block = Rc<[BoundStatement]>;

pub(crate) enum BoundStatement {
    Rule(Box<BoundRule>),
    Repeat(BoundRepeat),
    /// The definition of the method with this number.
    Method(usize),
}

pub(crate) struct BoundRepeat {
    pub(crate) body: Block,
    /// Whether a round can undo what an earlier one did. If not, the loop cannot cycle.
    pub(crate) removes: bool,
    /// Present if the loop needs no rounds.
    pub(crate) linear: Option<Box<Linear>>,
    pub(crate) span: Span,
}

/// The body of a method, for one depth of its recursion.
#[derive(Clone)]
pub(crate) struct BoundMethod {
    pub(crate) body: Block,
    /// Each local name, as a class and as a label.
    pub(crate) locals: Rc<[(Class, Label)]>,
}

/// A [`Rule`] in the ids of one graph, with what a loop would otherwise work out in every round.
pub(crate) struct BoundRule {
    pub(crate) pattern: Pattern,
    /// Those after the match.
    pub(crate) operators: Vec<Operator>,
    pub(crate) action: Action,
    pub(crate) variables: Vec<Variable>,
    pub(crate) given: Vec<Var>,
    pub(crate) counts_embeddings: bool,
    pub(crate) for_records: Option<Box<BoundRule>>,
    pub(crate) span: Span,
    wanted: Vec<Var>,
    follow_ups: usize,
}

impl BoundRule {
    /// What the threads share while it reads `graph`.
    pub(crate) fn scope<'a>(&self, graph: &'a Graph, settings: Settings<'a>) -> Scope<'a> {
        Scope::new(graph, settings.engine, settings.budget, self.variables.len())
            .with_batch_rows(settings.batch_rows)
    }

    /// Its match, for each of the `tuples` of its given variables.
    pub(crate) fn task<'a: 't, 't>(&'a self, tuples: &'t Lists<NodeId>) -> Task<'a, 't> {
        let search = Search {
            given: &self.given,
            wanted: &self.wanted,
            follow_ups: self.follow_ups,
            enough: if self.counts_embeddings { u64::MAX } else { 1 },
            ..Search::count(&self.pattern)
        };
        Task { search, tuples }
    }

    /// The columns that rows have when they come to the operator at `position`.
    pub(crate) fn columns_before(&self, position: usize) -> &[Column] {
        let last = self.operators[..position].iter().rev().find_map(|operator| match operator {
            Operator::Project(columns) => Some(&columns[..]),
            _ => None,
        });
        last.unwrap_or_default()
    }
}

/// The graph that a plan is bound to.
pub(crate) enum Target<'g> {
    /// It learns the names and values that it lacks, since some rule may add them.
    Own(&'g mut Graph),
    /// It is only read, so what it lacks stays unknown and matches nothing.
    Shared(&'g Graph),
}

pub(crate) struct Binder<'g> {
    target: Target<'g>,
    /// By the plan's id, the graph's.
    classes: Vec<Class>,
    labels: Vec<Label>,
    /// An observer is shown the embeddings that pass `where`.
    is_observed: bool,
}

impl<'g> Binder<'g> {
    pub(crate) fn new(names: &Names, mut target: Target<'g>, settings: Settings<'_>) -> Self {
        let classes = names.classes().map(|name| target.class(name)).collect();
        let labels = names.labels().map(|name| target.label(name)).collect();
        Binder { target, classes, labels, is_observed: settings.observer.is_some() }
    }

    /// `method` with local names that no other `depth` has.
    pub(crate) fn method(mut self, method: &Method, names: &Names, depth: usize) -> BoundMethod {
        let locals = method.locals.iter().map(|&(class, label)| {
            let name = format!("{}\0{depth}", names.class_name(class));
            let local = (self.target.class(&name), self.target.label(&name));
            (self.classes[class.index()], self.labels[label.index()]) = local;
            local
        });
        let locals = locals.collect();
        BoundMethod { body: self.block(method.body.clone(), false), locals }
    }

    /// `is_repeated` says whether they stand in a loop.
    pub(crate) fn block(&mut self, statements: Vec<Statement>, is_repeated: bool) -> Block {
        let bound = statements.into_iter().map(|statement| match statement {
            Statement::Rule(mut rule) => {
                rule.rename(self);
                BoundStatement::Rule(Box::new(self.rule(*rule, is_repeated)))
            }
            Statement::Repeat(repeat) => {
                let removes = repeat.body.iter().any(Statement::removes);
                let body = self.block(repeat.body, true);
                let linear = linear::recognise(&body).map(Box::new);
                BoundStatement::Repeat(BoundRepeat { body, removes, linear, span: repeat.span })
            }
            Statement::Method(method) => BoundStatement::Method(method),
        });
        bound.collect()
    }

    fn rule(&self, mut rule: Rule, is_repeated: bool) -> BoundRule {
        // A loop traces changes to the embeddings that they concern, through the whole condition.
        if is_repeated || self.is_observed {
            rule.push_filter_down(|_| true);
        } else {
            pushdown::where_it_pays(&mut rule);
        }
        let has_groups = |operator: &Operator| matches!(operator, Operator::Aggregate(grouping) if !grouping.keys.is_empty());
        let is_sort = |operator: &Operator| matches!(operator, Operator::Sort(_));
        // Groups come out in an order that depends on the threads.
        if rule.pipeline.iter().any(has_groups) && !rule.pipeline.iter().any(is_sort) {
            rule.pipeline.push(Operator::Sort(Vec::new()));
        }
        let (wanted, follow_ups) = (rule.wanted(), rule.follow_ups());
        let counts_embeddings = rule.counts_embeddings();
        let Rule { variables, given, mut pipeline, action, for_records, span } = rule;
        let Operator::Match(pattern) = pipeline.remove(0) else {
            unreachable!("a pipeline starts with a match")
        };
        BoundRule {
            pattern,
            operators: pipeline,
            action,
            variables,
            given,
            counts_embeddings,
            for_records: for_records.map(|rule| Box::new(self.rule(*rule, is_repeated))),
            span,
            wanted,
            follow_ups,
        }
    }
}

impl Renaming for Binder<'_> {
    fn class(&mut self, class: Class) -> Class {
        self.classes[class.index()]
    }

    fn label(&mut self, label: Label) -> Label {
        self.labels[label.index()]
    }

    fn value(&mut self, value: &Value<'_>) -> NodeId {
        match &mut self.target {
            Target::Own(graph) => graph.intern(value),
            Target::Shared(graph) => graph.find_value(value).unwrap_or(NodeId::NONE),
        }
    }
}

impl Target<'_> {
    fn class(&mut self, name: &str) -> Class {
        match self {
            Target::Own(graph) => graph.class(name),
            Target::Shared(graph) => graph.find_class(name).unwrap_or(Class::UNKNOWN),
        }
    }

    fn label(&mut self, name: &str) -> Label {
        match self {
            Target::Own(graph) => graph.label(name),
            Target::Shared(graph) => graph.find_label(name).unwrap_or(Label::UNKNOWN),
        }
    }
}
