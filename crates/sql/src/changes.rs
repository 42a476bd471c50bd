//! What the embeddings of an update ask for, as the table `gul_changes`.
//!
//! A change has a `kind`, the `source`, `label` and `target` of an edge, and for a link its
//! attributes as JSON and something that tells it from its twins.
//!
//! | Kind | Asks for |
//! |---|---|
//! | `add`, `link` | the edge; a link even if there is one |
//! | `copy` | an edge to a copy of the record that is the target |
//! | `delete node` | the target to go |
//! | `delete edges`, `delete link` | all such edges to go; those with these attributes |

use gul_diagnostic::Span;
use gul_plan::{Effect, EffectKind, Expr, Fixed, Owner, Rule, Update, Var};
use gul_value::{Label, Sort, Sorts};

use crate::expression::{ON_ONE_MACHINE, Records};
use crate::key::{self, ROOT};
use crate::script::{Step, table};
use crate::statement::{Compiled, Frame, Statement, bound, columns};
use crate::tables;
use crate::text::list;
use crate::value::Value;

pub(crate) const NO_CHANGES: &str = "CAST(array() AS ARRAY<ARRAY<STRING>>)";

/// One change, as an array of strings.
pub(crate) fn change(kind: &str, source: &str, label: &str, target: &str) -> String {
    format!("array({kind}, {source}, {label}, {target}, '', '')")
}

/// The step that keeps those changes of `rows` that change something. Its column `change` has them.
pub(crate) fn keep(statement: Statement<'_>, rows: &str) -> Step {
    let fields = ["kind", "source", "label", "target", "link", "twin"];
    let fields = list(
        fields.iter().enumerate().map(|(place, name)| format!("change[{place}] AS {name}")),
        ", ",
    );
    let select = format!(
        "SELECT * FROM (SELECT DISTINCT {fields} FROM {rows}) c\n\
         ANTI JOIN gul_graph e ON c.kind IN ('add', 'copy') AND e.source = c.source AND e.label = c.label AND e.target = c.target"
    );
    table("gul_changes", statement.finish(&select))
}

/// Writes arrays of changes for the rows of a frame.
pub(crate) struct Changes<'s, 'a> {
    pub(crate) statement: &'s mut Statement<'a>,
    pub(crate) frame: Frame,
    update: &'s Update,
}

pub(crate) fn of_addition(
    mut statement: Statement<'_>,
    frame: Frame,
    rule: &Rule,
    update: &Update,
) -> Compiled<Step> {
    let vars = if rule.counts_embeddings() {
        columns(rule.pattern().vars())
    } else {
        columns(rule.wanted().iter().copied())
    };
    let mut rows = format!(
        "(SELECT {}{vars} FROM {})",
        if rule.counts_embeddings() { "" } else { "DISTINCT " },
        frame.rows
    );
    if rule.counts_embeddings() || !update.new_nodes.is_empty() {
        rows = statement.part(
            "numbered",
            &tables::numbered(&rows, &vars, update.new_nodes.len().max(1), "gul_graph"),
        );
    }
    let mut changes = Changes::new(&mut statement, frame.over(rows), update);
    let mut arrays = changes.effects(&update.effects)?;
    arrays.push(changes.fixed());
    let select = format!(
        "SELECT explode(concat(\n  {})) AS change\n{}",
        arrays.join(",\n  "),
        changes.frame.clause()
    );
    let rows = statement.part("asked", &select);
    Ok(keep(statement, &rows))
}

impl<'s, 'a> Changes<'s, 'a> {
    pub(crate) fn new(statement: &'s mut Statement<'a>, frame: Frame, update: &'s Update) -> Self {
        Changes { statement, frame, update }
    }

    /// The matched record that this new one is to equal.
    pub(crate) fn original(&self, new: usize) -> Option<Var> {
        self.update.effects.iter().find_map(|effect| match effect.kind {
            EffectKind::Copy { new: copy, original } if copy == new => Some(original),
            _ => None,
        })
    }

    /// In a `merge` the id is not known yet, and is a question mark.
    pub(crate) fn new_key(&self, new: usize) -> String {
        let sort = self.update.new_nodes[new];
        match self.update.merge {
            Some(_) => format!("'{}?'", key::letter(sort)),
            None => key::of(sort, &format!("m.fresh + {new}")),
        }
    }

    fn edge_to(&self, source: &str, label: &str, target: Fixed) -> String {
        let (kind, target) = match target {
            Fixed::Value(value) => ("'add'", key::constant(&self.update.values[value].value)),
            Fixed::New(new) => self.original(new).map_or_else(
                || ("'add'", self.new_key(new)),
                |original| ("'copy'", bound(original)),
            ),
        };
        change(kind, source, label, &target)
    }

    /// What is the same for every embedding: the edges, and then the classes.
    pub(crate) fn fixed(&mut self) -> String {
        let (names, mut changes) = (self.statement.names, Vec::new());
        for edge in &self.update.fixed_edges {
            let (source, label) = (self.new_key(edge.source), names.label(edge.label));
            changes.push(match (&edge.link, edge.target) {
                (Some(link), Fixed::New(target)) => {
                    let pairs = link.iter().map(|&(name, ref constant)| {
                        (name, format!("array({})", key::constant(&constant.value)))
                    });
                    self.link([source, self.new_key(target)], edge.label, pairs.collect())
                }
                _ => self.edge_to(&source, &label, edge.target),
            });
        }
        changes.extend(
            self.update
                .fixed_classes
                .iter()
                .map(|&(node, class, _)| self.edge_to(ROOT, &names.class(class), node)),
        );
        if changes.is_empty() {
            NO_CHANGES.to_owned()
        } else {
            format!("array({})", changes.join(", "))
        }
    }

    /// `attributes` has an array of keys for each name.
    fn link(
        &mut self,
        [source, target]: [String; 2],
        label: Label,
        attributes: Vec<(Label, String)>,
    ) -> String {
        let names = self.statement.names;
        let pairs = attributes.iter().map(|(name, keys)| {
            format!(
                "transform({keys}, k -> named_struct('name', {}, 'key', k))",
                names.label(*name)
            )
        });
        let link = if attributes.is_empty() {
            "'[]'".to_owned()
        } else {
            format!("to_json(array_sort(array_distinct(concat({}))))", list(pairs, ", "))
        };
        let twin = format!("concat(CAST(m.fresh AS STRING), '{}')", self.statement.alias("."));
        format!("array('link', {source}, {}, {target}, {link}, {twin})", names.label(label))
    }

    /// The node of `var`. The run stops with `message` unless it has one of these `sorts`.
    fn checked(&self, var: Var, sorts: &[Sort], span: Span, message: &str) -> String {
        if self
            .frame
            .sorts_of(var)
            .is_within(sorts.iter().fold(Sorts::NONE, |all, &sort| all.or(Sorts::only(sort))))
        {
            return bound(var);
        }
        let test = list(sorts.iter().map(|&sort| key::is(sort, &bound(var))), " OR ");
        format!("IF({test}, {}, {})", bound(var), self.statement.names.raise(span, message))
    }

    fn holder(&self, owner: Owner, span: Span) -> String {
        match owner {
            Owner::Matched(var) => self.checked(
                var,
                &[Sort::Object, Sort::Record],
                span,
                "a basic value cannot have attributes (I-BVA)",
            ),
            Owner::New(new) => self.new_key(new),
        }
    }

    fn members(&mut self, expr: &Expr, span: Span) -> Compiled<String> {
        let value = self.statement.members(&mut self.frame, expr, Records::AsTheyAre)?;
        let members =
            if expr.can_fail() { self.statement.or_fault(&value.set(), span) } else { value.set() };
        Ok(match value {
            Value::Set(_) if self.update.merge.is_some() => {
                let raise = self
                    .statement
                    .names
                    .raise(span, "`merge` needs a value here, and this is empty");
                format!("transform(array({members}), keys -> IF(size(keys) = 0, {raise}, keys))[0]")
            }
            _ => members,
        })
    }

    /// An array of changes for each.
    pub(crate) fn effects<'e>(
        &mut self,
        effects: impl IntoIterator<Item = &'e Effect>,
    ) -> Compiled<Vec<String>> {
        effects.into_iter().map(|effect| self.effect(effect)).collect()
    }

    fn effect(&mut self, Effect { kind, members, span, .. }: &Effect) -> Compiled<String> {
        let (names, span) = (self.statement.names, *span);
        if members.is_some() {
            return names.refuse(
                span,
                "a change to a counted variable",
                "match that part without the count",
            );
        }
        let added = |source: &str, label: &str, target: &str| {
            change(
                &format!("IF({}, 'copy', 'add')", key::is(Sort::Record, target)),
                source,
                label,
                target,
            )
        };
        let one = match kind {
            EffectKind::AddEdges { source, label, target } => {
                let each = added(&self.holder(*source, span), &names.label(*label), "k");
                return Ok(format!("transform({}, k -> {each})", self.members(target, span)?));
            }
            EffectKind::Attach { source, label, new } => self.edge_to(
                &self.holder(Owner::Matched(*source), span),
                &names.label(*label),
                Fixed::New(*new),
            ),
            EffectKind::AddClass(var, class) => added(ROOT, &names.class(*class), &bound(*var)),
            EffectKind::AddLink { source, label, target, attributes } => {
                let ends = [source, target].map(|end| match *end {
                    Owner::Matched(var) => self.checked(
                        var,
                        &[Sort::Object],
                        span,
                        "only an edge between two objects can be a link",
                    ),
                    Owner::New(new) => self.new_key(new),
                });
                let raise = names.raise(span, "the attributes of a link hold basic values only");
                let attributes = attributes.iter().map(|(name, value)| {
                    Ok((
                        *name,
                        format!(
                            "transform({}, k -> IF({}, {raise}, k))",
                            self.members(value, span)?,
                            key::is_holder("k")
                        ),
                    ))
                });
                let attributes = attributes.collect::<Compiled<_>>()?;
                self.link(ends, *label, attributes)
            }
            EffectKind::Copy { .. } => return Ok(NO_CHANGES.to_owned()),
            EffectKind::Require(var, sort) => {
                let raise = names.raise(span, &format!("this must have the sort {sort}"));
                return Ok(format!("IF({}, {NO_CHANGES}, {raise})", key::is(*sort, &bound(*var))));
            }
            EffectKind::DeleteNode { node, may_be_value } => {
                let sorts =
                    if *may_be_value { &Sort::ALL[..] } else { &[Sort::Object, Sort::Record] };
                let message = "this would delete a basic value everywhere; to mean that, write its sort in the match";
                change("'delete node'", "''", "''", &self.checked(*node, sorts, span, message))
            }
            EffectKind::DeleteClass(var, class) => {
                change("'delete edges'", ROOT, &names.class(*class), &bound(*var))
            }
            EffectKind::DeleteEdges { source, label, target } => {
                change("'delete edges'", &bound(*source), &names.label(*label), &bound(*target))
            }
            EffectKind::DeleteEdge(var) => format!(
                "array('delete link', {0}.source, {0}.label, {0}.target, coalesce(to_json({0}.link), '[]'), '')",
                bound(*var)
            ),
            EffectKind::Assign(_) => return names.refuse(span, "`set`", ON_ONE_MACHINE),
        };
        Ok(format!("array({one})"))
    }
}
