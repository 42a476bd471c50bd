//! From a checked rule to its [`Sketch`].

mod action;
mod claims;
mod pattern;
mod terms;

use gul_diagnostic::Span;
use gul_plan::{Action, EffectKind, Fixed, Rule, Var};
use gul_value::{Class, Label, Sorts, Value};
use hashbrown::HashMap;

use super::automaton::Automaton;
use super::flows::Flows;
use super::sketch::{Channel, Fact, Node, NodeIx, Part, Precision, Sketch};

/// What a variable or an expression stands for.
#[derive(Clone)]
enum Item {
    Node(NodeIx),
    /// An edge that has one of these labels.
    Edge {
        source: NodeIx,
        labels: Vec<Label>,
    },
}

type Bindings = HashMap<Var, Item>;

/// Where a rule stands.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    /// The number of its method.
    pub(super) method: Option<usize>,
    pub(super) locals: &'a [(Class, Label)],
    /// Whether objects that only local names keep can be about while it runs.
    pub(super) has_temporaries: bool,
    pub(super) flows: &'a Flows,
}

/// A rule, ready to be checked.
#[derive(Default)]
pub(super) struct Lowered {
    pub(super) sketch: Sketch,
    /// Whether it asks for a parameter or a local name that nothing is known to get to.
    pub(super) is_dormant: bool,
    pub(super) uses_locals: bool,
    /// A construct that no argument covers, what it is, and what to do.
    pub(super) obstacle: Option<(Span, &'static str, &'static str)>,
}

struct Lowerer<'a> {
    automaton: &'a Automaton<'a>,
    rule: &'a Rule,
    setting: Setting<'a>,
    result: Lowered,
    /// The node of each literal.
    values: HashMap<Value<'static>, NodeIx>,
    /// The classes that the rule may give to a node that is there already.
    given_classes: Vec<Class>,
    /// Whether what is being lowered holds in every embedding.
    is_required: bool,
}

pub(super) fn lower(automaton: &Automaton<'_>, rule: &Rule, setting: Setting<'_>) -> Lowered {
    let mut given_classes = Vec::new();
    if let Action::Update(update) = &rule.action {
        let on_values =
            update.fixed_classes.iter().filter(|entry| matches!(entry.0, Fixed::Value(_)));
        given_classes.extend(on_values.map(|entry| entry.1));
        for effect in &update.effects {
            if let EffectKind::AddClass(_, class) = effect.kind {
                given_classes.push(class);
            }
        }
    }
    let (result, values) = Default::default();
    let mut lowerer =
        Lowerer { automaton, rule, setting, result, values, given_classes, is_required: true };
    let (mut bindings, mut pattern) = (Bindings::new(), Part::default());
    lowerer.parameters(&mut bindings, &mut pattern);
    lowerer.pattern(rule.pattern(), &mut bindings, &mut pattern);
    lowerer.is_required = false;
    lowerer.result.sketch.action = lowerer.action(&mut bindings);
    lowerer.result.sketch.pattern = pattern;
    lowerer.result
}

impl Lowerer<'_> {
    fn parameters(&mut self, bindings: &mut Bindings, part: &mut Part) {
        let Some(method) = self.setting.method else { return };
        for &var in &self.rule.given {
            let (node, channel) =
                (self.node_of(var, bindings, part), Channel::Parameter(method, var.index() - 1));
            self.result.sketch.nodes[node].may_be_untyped = true;
            self.receive(channel, node, part);
            if self.setting.flows.may_carry_records(channel) {
                self.give_up(
                    self.rule.variables[var.index()].span,
                    "a record may be passed here, and records are passed by value",
                    "pass the object that holds the record",
                );
            }
        }
    }

    /// Says of `node` what is known of all that goes through `channel`.
    fn receive(&mut self, channel: Channel, node: NodeIx, part: &mut Part) {
        part.facts.push(Fact::Inexact(Precision::Loose));
        let Some(known) = self.setting.flows.known(channel) else {
            return self.result.is_dormant |= self.is_required;
        };
        part.facts.push(Fact::Node(node, known.sorts));
        let span = self.result.sketch.nodes[node].span;
        part.facts.extend(known.classes.ones().map(|class| Fact::Class(node, class, span)));
    }

    fn give_up(&mut self, span: Span, reason: &'static str, help: &'static str) {
        self.result.obstacle.get_or_insert((span, reason, help));
    }

    fn matched_node(&mut self, span: Span, part: &mut Part) -> NodeIx {
        let (nodes, may_be_untyped) = (&mut self.result.sketch.nodes, self.setting.has_temporaries);
        nodes.push(Node {
            sorts: Sorts::ANY,
            name: None,
            span,
            is_new: false,
            may_be_untyped,
            is_shared: false,
        });
        part.facts.push(Fact::Node(nodes.len() - 1, Sorts::ANY));
        nodes.len() - 1
    }

    fn new_node(&mut self, sorts: Sorts, span: Span, part: &mut Part) -> NodeIx {
        let node = self.matched_node(span, part);
        let entry = &mut self.result.sketch.nodes[node];
        (entry.sorts, entry.is_new) = (sorts, true);
        node
    }

    /// The node of `var`, which is made if this is its first mention.
    fn node_of(&mut self, var: Var, bindings: &mut Bindings, part: &mut Part) -> NodeIx {
        if let Some(&Item::Node(node)) = bindings.get(&var) {
            return node;
        }
        let node = self.matched_node(self.rule.variables[var.index()].span, part);
        self.result.sketch.nodes[node].name.clone_from(&self.rule.variables[var.index()].name);
        bindings.insert(var, Item::Node(node));
        node
    }

    fn is_local_class(&mut self, class: Class) -> bool {
        let is_local = self.setting.locals.iter().any(|local| local.0 == class);
        self.result.uses_locals |= is_local;
        is_local
    }

    fn is_local_label(&mut self, label: Label) -> bool {
        let is_local = self.setting.locals.iter().any(|local| local.1 == label);
        self.result.uses_locals |= is_local;
        is_local
    }
}
