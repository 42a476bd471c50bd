//! What a rule does, as additions and deletions.
//!
//! An edge to a member of an expression is added only where there is a member, and so is a change to
//! a counted variable. Each such change is an alternative of its own, beside the changes that every
//! embedding makes. That is sound because a well-typed addition may be made in any graph of the
//! schema, so also after the others.

use gul_diagnostic::Span;
use gul_plan::AssignmentMode::{self, Add, Remove, Replace};
use gul_plan::{
    Abstraction, Action, Assignment, Effect, EffectKind, Expr, Fixed, Owner, Update, Var,
};
use gul_value::{Class, Label, Sort, Sorts};

use super::claims::{PROVEN, Steady};
use super::{Bindings, Item, Lowerer};
use crate::check::automaton::{Automaton, Step};
use crate::check::sketch::{
    Change, Channel, Claim, Edge, Fact, Holder, NodeIx, Origin, Part, Write, WriteIx,
};

/// The changes that are made together, for every embedding or for every member.
#[derive(Default)]
struct Batch {
    part: Part,
    /// Those that may or may not be made besides.
    optional: Vec<Part>,
    bindings: Bindings,
    /// The node of each new node of the update.
    new: Vec<NodeIx>,
}

impl Batch {
    fn finish(mut self) -> Part {
        self.optional.insert(0, Part::default());
        self.part.choose(self.optional);
        self.part
    }
}

impl Lowerer<'_> {
    pub(super) fn action(&mut self, bindings: &mut Bindings) -> Part {
        let (mut batch, span) =
            (Batch { bindings: bindings.clone(), ..Batch::default() }, self.rule.span);
        match &self.rule.action {
            Action::Return(_) => {}
            Action::Update(update) => self.update(update, &mut batch),
            &Action::Abstract(Abstraction { objects, class, member, .. }) => {
                let (objects, part) = (self.object(objects, &mut batch), &mut batch.part);
                let new = self.new_node(Sorts::only(Sort::Object), span, part);
                self.add_class(new, class, span, part);
                let write = self.write(
                    Write {
                        holder: Holder::New(new),
                        label: member,
                        mode: Add,
                        some: PROVEN,
                        single: None,
                        span,
                    },
                    part,
                );
                self.add_edge(new, member.into(), objects, write, part);
                self.check_temporaries(&[new], part);
            }
            Action::Contract { objects, key } => {
                let key = if let Expr::Node(key) = *key {
                    Some(self.node(key, &mut batch))
                } else {
                    None
                };
                let objects = self.object(*objects, &mut batch);
                batch.part.change(Change::Contract { objects, key, span });
            }
            Action::Call { method, arguments } => {
                for (position, (argument, span)) in arguments.iter().enumerate() {
                    for (mut way, node) in self.nodes_in(argument, *span, bindings) {
                        way.change(Change::Flow(
                            Channel::Parameter(*method, position),
                            node,
                            *span,
                        ));
                        batch.optional.push(way);
                    }
                }
            }
        }
        batch.finish()
    }

    fn node(&mut self, var: Var, batch: &mut Batch) -> NodeIx {
        self.node_of(var, &mut batch.bindings, &mut batch.part)
    }

    /// `abstract` and `contract` pass over what is not an object.
    fn object(&mut self, var: Var, batch: &mut Batch) -> NodeIx {
        let node = self.node(var, batch);
        batch.part.facts.push(Fact::Node(node, Sorts::only(Sort::Object)));
        node
    }

    fn owner(&mut self, owner: Owner, batch: &mut Batch) -> NodeIx {
        match owner {
            Owner::Matched(var) => self.node(var, batch),
            Owner::New(new) => batch.new[new],
        }
    }

    fn update(&mut self, update: &Update, batch: &mut Batch) {
        for (&sort, &span) in update.new_nodes.iter().zip(&update.new_spans) {
            batch.new.push(self.new_node(Sorts::only(sort), span, &mut batch.part));
        }
        self.fixed_changes(update, batch);
        let counted_vars =
            |effect: &'_ Effect| effect.members.as_ref().map(|members| members.vars.clone());
        let effects_on = |vars: Option<Vec<Var>>| {
            update
                .effects
                .iter()
                .enumerate()
                .filter(move |(_, effect)| counted_vars(effect) == vars)
        };
        effects_on(None).for_each(|(position, _)| self.effect(update, position, batch));

        let (for_all, mut done) = (batch.optional.clone(), Vec::new());
        for members in update.effects.iter().filter_map(|effect| effect.members.as_ref()) {
            if done.contains(&&members.vars) {
                continue;
            }
            done.push(&members.vars);
            for (part, bindings) in self.members(members, &batch.bindings) {
                let mut inner =
                    Batch { part, bindings, optional: Vec::new(), new: batch.new.clone() };
                for (position, effect) in effects_on(Some(members.vars.clone())) {
                    // A new node may be there for a member only, and its other edges with it.
                    if matches!(effect.kind, EffectKind::Attach { .. } | EffectKind::AddLink { .. })
                    {
                        inner.optional.extend(for_all.iter().cloned());
                    }
                    self.effect(update, position, &mut inner);
                }
                batch.optional.push(inner.finish());
            }
        }
        let mut whole = batch.part.clone();
        whole.choices.push(batch.optional.clone());
        self.check_temporaries(&batch.new, &whole);
    }

    fn fixed_changes(&mut self, update: &Update, batch: &mut Batch) {
        for &(fixed, class, span) in &update.fixed_classes {
            let node = match fixed {
                Fixed::New(new) => batch.new[new],
                Fixed::Value(value) => self.literal(&update.values[value], span, &mut batch.part),
            };
            self.add_class(node, class, span, &mut batch.part);
        }
        for edge in &update.fixed_edges {
            let (source, label, span) = (batch.new[edge.source], edge.label, edge.span);
            if let Fixed::Value(value) = edge.target {
                let (value, holder) =
                    (Expr::Constant(update.values[value].clone()), Holder::New(source));
                let (some, single) = (
                    self.is_some(&value, &batch.bindings),
                    self.is_single(&value, None, &batch.bindings),
                );
                let write = self
                    .write(Write { holder, label, mode: Add, some, single, span }, &mut batch.part);
                self.add_members(source, label.into(), &value, write, batch);
                continue;
            }
            let write = self.write(
                Write {
                    holder: Holder::New(source),
                    label,
                    mode: Add,
                    some: PROVEN,
                    single: PROVEN,
                    span,
                },
                &mut batch.part,
            );
            if let Fixed::New(target) = edge.target {
                self.add_edge(source, label.into(), batch.new[target], write, &mut batch.part);
            }
            let pairs = edge.link.iter().flatten().cloned();
            let attributes: Vec<_> =
                pairs.map(|(name, value)| (name, Expr::Constant(value))).collect();
            self.add_link_attributes(source, write, &attributes, None, false, batch);
        }
    }

    fn effect(&mut self, update: &Update, position: usize, batch: &mut Batch) {
        let Effect { kind, members, span, .. } = &update.effects[position];
        let merge = update.merge.as_ref().filter(|merge| position < merge.additions);
        let core: Option<Vec<Var>> = merge
            .and_then(|merge| merge.core.as_ref())
            .map(|core| core.iter().flat_map(Expr::vars).collect());
        let is_counted =
            |var: Var| members.as_ref().is_some_and(|members| members.vars.contains(&var));
        let varies = |owner: Owner| matches!(owner, Owner::Matched(var) if is_counted(var) || core.as_ref().is_some_and(|core| !core.contains(&var)));
        let (source, label, target, attributes) = match kind {
            EffectKind::AddEdges { source, label, target } => {
                let node = self.owner(*source, batch);
                // In a `merge` an empty expression is an error.
                let mut some =
                    if merge.is_some() { PROVEN } else { self.is_some(target, &batch.bindings) };
                let mut single = self.is_single(target, core.as_deref(), &batch.bindings);
                if members.is_some() && !matches!(source, Owner::Matched(var) if is_counted(*var)) {
                    (some, single) = (None, None);
                }
                let write = self.write(
                    Write {
                        holder: holder(*source, node),
                        label: *label,
                        mode: Add,
                        some,
                        single,
                        span: *span,
                    },
                    &mut batch.part,
                );
                return self.add_members(node, (*label).into(), target, write, batch);
            }
            EffectKind::Attach { source, label, new } => {
                (Owner::Matched(*source), *label, Owner::New(*new), &[][..])
            }
            EffectKind::AddLink { source, label, target, attributes } => {
                (*source, *label, *target, &attributes[..])
            }
            other => return self.other_effect(other, *span, batch),
        };
        let [from, to] = [source, target].map(|end| self.owner(end, batch));
        self.result.sketch.nodes[to].is_shared |= varies(source) && matches!(target, Owner::New(_));
        let some = PROVEN.filter(|_| !matches!(target, Owner::Matched(var) if is_counted(var)));
        let single = PROVEN.filter(|_| !varies(target));
        let write = self.write(
            Write { holder: holder(source, from), label, mode: Add, some, single, span: *span },
            &mut batch.part,
        );
        self.add_edge(from, label.into(), to, write, &mut batch.part);
        let ends = [source, target]
            .into_iter()
            .filter_map(|end| if let Owner::Matched(var) = end { Some(var) } else { None });
        let steady: Option<Vec<Var>> = core.map(|core| core.into_iter().chain(ends).collect());
        self.add_link_attributes(
            from,
            write,
            attributes,
            steady.as_deref(),
            merge.is_some(),
            batch,
        );
    }

    fn other_effect(&mut self, kind: &EffectKind, span: Span, batch: &mut Batch) {
        match *kind {
            EffectKind::AddClass(var, class) => {
                let node = self.node(var, batch);
                self.add_class(node, class, span, &mut batch.part);
            }
            EffectKind::Copy { new, original } => {
                let original = self.node(original, batch);
                batch.part.facts.push(Fact::Node(original, Sorts::only(Sort::Record)));
                batch.part.change(Change::Copy { new: batch.new[new], original, span });
            }
            EffectKind::Require(var, sort) => {
                let node = self.node(var, batch);
                batch.part.facts.push(Fact::Node(node, Sorts::only(sort)));
            }
            EffectKind::Assign(ref assignment) => self.assignment(assignment, span, batch),
            EffectKind::DeleteNode { node, may_be_value } => {
                let (node, holders) = (
                    self.node(node, batch),
                    Sorts::only(Sort::Object).or(Sorts::only(Sort::Record)),
                );
                batch
                    .part
                    .facts
                    .push(Fact::Node(node, if may_be_value { Sorts::ANY } else { holders }));
                batch.part.change(Change::DeleteNode(node, span));
            }
            EffectKind::DeleteClass(var, class) => {
                let node = self.node(var, batch);
                batch.part.facts.extend(
                    self.automaton
                        .class(class)
                        .map(|id| Fact::Change(Change::DeleteClass(node, id, span))),
                );
            }
            EffectKind::DeleteEdge(var) => {
                let (source, labels) = edge_of(var, &batch.bindings);
                for label in labels {
                    batch.part.change(Change::DeleteEdges {
                        source,
                        step: label.into(),
                        replacement: None,
                        span,
                    });
                }
            }
            EffectKind::DeleteEdges { source, label, .. } => {
                let source = self.node(source, batch);
                batch.part.change(Change::DeleteEdges {
                    source,
                    step: label.into(),
                    replacement: None,
                    span,
                });
            }
            EffectKind::AddEdges { .. }
            | EffectKind::Attach { .. }
            | EffectKind::AddLink { .. } => unreachable!("these add edges"),
        }
    }

    fn assignment(&mut self, assignment: &Assignment, span: Span, batch: &mut Batch) {
        let &Assignment { owner, is_on_edge, label, mode, ref value } = assignment;
        let (holder, source, steps): (_, _, Vec<Step>) = if is_on_edge {
            let (source, labels) = edge_of(owner, &batch.bindings);
            (
                Holder::OldLink,
                source,
                labels
                    .into_iter()
                    .map(|edge| Step { label: edge, attribute: Some(label) })
                    .collect(),
            )
        } else {
            let node = self.node(owner, batch);
            (Holder::Old(node), node, vec![label.into()])
        };
        let claims = (
            self.is_some(value, &batch.bindings),
            self.is_single(value, Some(&[owner]), &batch.bindings),
        );
        let write = (mode != Remove)
            .then(|| self.write(new_write(holder, label, mode, claims, span), &mut batch.part));
        for step in steps {
            if mode != Add {
                batch.part.change(Change::DeleteEdges {
                    source,
                    step,
                    replacement: write.filter(|_| mode == Replace),
                    span,
                });
            }
            write.into_iter().for_each(|write| self.add_members(source, step, value, write, batch));
        }
    }

    fn add_link_attributes(
        &mut self,
        source: NodeIx,
        link: WriteIx,
        attributes: &[(Label, Expr)],
        steady: Steady<'_>,
        is_merge: bool,
        batch: &mut Batch,
    ) {
        let Write { label, span, .. } = self.result.sketch.writes[link];
        for (name, value) in attributes {
            let claims = (
                if is_merge { PROVEN } else { self.is_some(value, &batch.bindings) },
                self.is_single(value, steady, &batch.bindings),
            );
            let write = self
                .write(new_write(Holder::NewLink(link), *name, Add, claims, span), &mut batch.part);
            self.add_members(source, Step { label, attribute: Some(*name) }, value, write, batch);
        }
    }

    fn write(&mut self, write: Write, part: &mut Part) -> WriteIx {
        let writes = &mut self.result.sketch.writes;
        part.change(Change::Write(writes.len()));
        writes.push(write);
        writes.len() - 1
    }

    /// An edge to each member of `value`.
    fn add_members(
        &mut self,
        source: NodeIx,
        step: Step,
        value: &Expr,
        write: WriteIx,
        batch: &mut Batch,
    ) {
        let is_certain = matches!(*value, Expr::Node(_))
            || matches!(value, Expr::Constant(value) if !value.is_unknown());
        let is_certain = is_certain && self.result.sketch.writes[write].holder != Holder::OldLink;
        for (mut way, target) in
            self.nodes_in(value, self.result.sketch.writes[write].span, &batch.bindings)
        {
            self.add_edge(source, step, target, write, &mut way);
            if is_certain { batch.part.absorb(way) } else { batch.optional.push(way) }
        }
    }

    fn add_edge(
        &mut self,
        source: NodeIx,
        step: Step,
        target: NodeIx,
        write: WriteIx,
        part: &mut Part,
    ) {
        let (span, is_local) =
            (self.result.sketch.writes[write].span, self.is_local_label(step.label));
        match step.attribute {
            None if is_local => {
                part.change(Change::Flow(Channel::LocalSource(step.label), source, span));
                part.change(Change::Flow(Channel::LocalTarget(step.label), target, span));
            }
            Some(name) if is_local || self.is_local_label(name) => {}
            _ => part.change(Change::Edge(Edge {
                source,
                step,
                target,
                span,
                origin: Origin::Written(write),
            })),
        }
    }

    fn add_class(&mut self, node: NodeIx, class: Class, span: Span, part: &mut Part) {
        if !self.is_local_class(class) {
            return part.change(
                self.automaton
                    .class(class)
                    .map_or(Change::UnknownClass(class, span), |id| Change::Class(node, id, span)),
            );
        }
        part.change(Change::Flow(Channel::LocalClass(class), node, span));
        if self.automaton.schema.types.iter().any(Automaton::is_fed) {
            self.give_up(span, "an object with no other class is deleted with this local one, and the schema has such objects", "give every object of the schema a class");
        }
    }

    /// A `new` node that only local names keep is outside the schema, and so must its edges be.
    fn check_temporaries(&mut self, new: &[NodeIx], action: &Part) {
        let (mut changes, mut pending) = (Vec::new(), vec![action]);
        while let Some(part) = pending.pop() {
            changes.extend(part.facts.iter().filter_map(|fact| {
                if let Fact::Change(change) = fact { Some(change) } else { None }
            }));
            pending.extend(part.choices.iter().flatten());
        }
        for &node in new {
            let is_marked = changes
                .iter()
                .any(|change| matches!(change, Change::Flow(_, marked, _) if *marked == node));
            let has_class = changes
                .iter()
                .any(|change| matches!(change, Change::Class(member, ..) if *member == node));
            let has_edge = changes.iter().any(|change| matches!(change, Change::Edge(edge) if edge.source == node || edge.target == node));
            if is_marked && has_edge && !has_class {
                let span = self.result.sketch.nodes[node].span;
                self.give_up(
                    span,
                    "this node has local names and labels of the schema, but no class of it",
                    "make its labels local too",
                );
            }
        }
    }
}

fn new_write(
    holder: Holder,
    label: Label,
    mode: AssignmentMode,
    (some, single): (Claim, Claim),
    span: Span,
) -> Write {
    Write { holder, label, mode, some, single, span }
}

fn holder(owner: Owner, node: NodeIx) -> Holder {
    if matches!(owner, Owner::New(_)) { Holder::New(node) } else { Holder::Old(node) }
}

/// The source of the edge `var`, and the labels that it can have.
fn edge_of(var: Var, bindings: &Bindings) -> (NodeIx, Vec<Label>) {
    match bindings.get(&var) {
        Some(Item::Edge { source, labels }) => (*source, labels.clone()),
        _ => unreachable!("the match binds each edge that is changed"),
    }
}
