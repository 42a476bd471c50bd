//! `either { … } or { … }`: its variables join the pattern, and some branch must exist for them.

use std::collections::HashSet;

use gul_diagnostic::{Problem, Span};
use gul_plan::{EdgePattern, EdgeRole, Expr, Nested, NodePattern, Var};
use gul_value::Label;

use super::parts::PartKind;
use super::pattern::{Level, equal, merge_node};
use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast::{self, Name, Target};

/// An edge that only branches bind. The pattern around them binds it between two unnamed nodes.
pub(super) struct LooseEdge {
    var: Var,
    ends: [Var; 2],
    labels: Vec<Label>,
}

impl<'p> Checker<'p> {
    pub(super) fn unions(&mut self, level: &mut Level<'p>) -> Checked<()> {
        let loose_before = self.rule.loose_edges.len();
        for (branches, _) in &level.written.unions {
            let is_in_all = |name: &Name| {
                branches
                    .iter()
                    .all(|branch| bound_names(branch).iter().any(|other| other.0.text == name.text))
            };
            for (name, kind) in
                bound_names(&branches[0]).into_iter().filter(|(name, _)| is_in_all(name))
            {
                if self.outer_variable(Some(name), kind)?.is_none() {
                    self.share(name, kind, level)?;
                }
            }
        }
        for (branches, span) in &level.written.unions {
            for (name, kind) in branches.iter().flat_map(bound_names) {
                if self.outer_variable(Some(name), kind)?.is_none() {
                    return Err(Problem::new(name.span, format!("`{}` is not bound by every branch", name.text))
                        .help("name the same variables in all branches; a part that need only exist can be left unnamed, or counted `[1..]`"));
                }
            }
            self.union(branches, *span, level)?;
        }
        for LooseEdge { var, ends: [source, target], mut labels } in
            self.rule.loose_edges.drain(loose_before..)
        {
            labels.sort_unstable();
            labels.dedup();
            let edge = labels.pop().map(|label| EdgePattern::plain(source, label, target));
            level.pattern.loose_edges.extend(edge.map(|edge| EdgePattern {
                other_labels: labels,
                role: EdgeRole::Named(var),
                ..edge
            }));
        }
        Ok(())
    }

    /// Makes a variable of all branches one of the pattern around them.
    fn share(&mut self, name: &'p Name, kind: Kind, level: &mut Level<'p>) -> Checked<()> {
        let var = self.own_variable(Some(name), kind, self.rule.open_part, name.span)?;
        let mut nodes = vec![var];
        level.shared.extend((kind == Kind::Node).then_some(var));
        if kind == Kind::Edge {
            let mut end = || self.own_variable(None, Kind::Node, self.rule.open_part, name.span);
            let ends = [end()?, end()?];
            self.rule.loose_edges.push(LooseEdge { var, ends, labels: Vec::new() });
            nodes = ends.to_vec();
        }
        level.pattern.nodes.extend(nodes.into_iter().map(NodePattern::any));
        Ok(())
    }

    fn union(
        &mut self,
        branches: &'p [ast::Body],
        span: Span,
        level: &mut Level<'p>,
    ) -> Checked<()> {
        let parts = branches
            .iter()
            .map(|branch| self.enclosed(branch, PartKind::Branch, span))
            .collect::<Checked<Vec<_>>>()?;
        let nested: Vec<Nested> = parts.iter().map(|&part| self.nested_parts(&[part], 1)).collect();
        self.learn_sorts(&nested, &level.shared);
        // A branch can list its nodes only while it does not wait for an edge between them, so the
        // union is also stated without what it says of loose edges.
        let loose: Vec<Var> = self.rule.loose_edges.iter().map(|edge| edge.var).collect();
        if nested.iter().any(|branch| branch.given.iter().any(|var| loose.contains(var))) {
            let weaker = nested.iter().map(|branch| {
                let mut pattern = branch.pattern.clone();
                pattern
                    .conditions
                    .retain(|condition| !condition.vars().iter().any(|var| loose.contains(var)));
                let mut weaker = Nested::new(
                    self.rule.new_id(),
                    pattern,
                    |var| !branch.kept.contains(&var),
                    1,
                    span,
                );
                weaker.kept.clone_from(&branch.kept);
                Expr::Exists(Box::new(weaker))
            });
            level.pattern.conditions.push(Expr::Any(weaker.collect()));
        }
        level.pattern.conditions.push(Expr::Any(
            nested.into_iter().map(|branch| Expr::Exists(Box::new(branch))).collect(),
        ));
        Ok(())
    }

    /// A sort that every branch writes for a shared variable counts as written by the match.
    fn learn_sorts(&mut self, branches: &[Nested], shared: &[Var]) {
        for &var in shared {
            let mut sorts = branches.iter().map(|branch| {
                branch.pattern.nodes.iter().find(|node| node.var == var).and_then(|node| node.sort)
            });
            if let Some(first @ Some(_)) = sorts.next()
                && sorts.all(|sort| sort == first)
            {
                self.rule.variables[var].sort = first;
            }
        }
    }

    /// If `var` is a loose edge, notes that it can be one of `edge`, whose ends are then its ends.
    pub(super) fn tie_loose_edge(
        &mut self,
        var: Var,
        edge: &EdgePattern,
        part: Option<usize>,
        level: &mut Level<'p>,
    ) {
        let Some(loose) = self.rule.loose_edges.iter_mut().find(|loose| loose.var == var) else {
            return;
        };
        loose.labels.push(edge.label);
        let ends = loose.ends;
        let pattern = self.pattern_of(part, level);
        for (end, [same, other]) in
            ends.into_iter().zip([[edge.source, edge.target], [edge.target, edge.source]])
        {
            merge_node(pattern, NodePattern::any(end));
            let choices = [same, other].into_iter().take(1 + usize::from(edge.undirected));
            pattern
                .conditions
                .push(equal(Expr::Node(end), Expr::Union(choices.map(Expr::Node).collect())));
        }
    }
}

/// The named, uncounted variables of a branch.
fn bound_names(branch: &ast::Body) -> Vec<(&Name, Kind)> {
    let pattern = &branch.pattern;
    let is_counted = |node: usize| pattern.nodes[node].count.is_some();
    let nodes = pattern
        .nodes
        .iter()
        .filter(|node| node.count.is_none())
        .filter_map(|node| Some((node.name.as_ref()?, Kind::Node)));
    let is_plain = |edge: &&ast::Edge| {
        edge.count().is_none()
            && !is_counted(edge.source)
            && !matches!(edge.target, Target::Node(target) if is_counted(target))
    };
    let edges =
        pattern.edges.iter().filter(is_plain).filter_map(|edge| Some((edge.name()?, Kind::Edge)));
    // Each once, or nested unions would repeat a name for every branch below them.
    let mut seen = HashSet::new();
    nodes
        .chain(edges)
        .chain(pattern.unions.iter().flat_map(|(branches, _)| branches).flat_map(bound_names))
        .filter(|&(name, kind)| seen.insert((&name.text, kind == Kind::Edge)))
        .collect()
}
