//! The parts of a `delete` (Definition 3.20 of the thesis).

use gul_diagnostic::Problem;
use gul_plan::{EdgePattern, EffectKind, Update, Var};
use gul_value::Sort;

use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast::{self, Deletion, Route, Target};

impl<'p> Checker<'p> {
    pub(super) fn deletion(&mut self, deletion: &'p Deletion, update: &mut Update) -> Checked<()> {
        let (var, kind, span) = match deletion {
            Deletion::Edges(written) => return self.edge_deletion(written, update),
            Deletion::Variable(name) => {
                let var = self.rule.variables.get(&name.text, name.span)?;
                let may_be_value = self.rule.variables[var].sort.is_some_and(Sort::is_basic);
                match self.rule.variables[var].kind {
                    Kind::Edge => (var, EffectKind::DeleteEdge(var), name.span),
                    _ => (
                        self.rule.variables.of_kind(var, Kind::Node, name)?,
                        EffectKind::DeleteNode { node: var, may_be_value },
                        name.span,
                    ),
                }
            }
            Deletion::Class(name, class_name) => {
                let (var, class) = (self.rule.variables.get_node(name)?, self.class(class_name));
                let asked = self
                    .rule
                    .asked
                    .nodes
                    .iter()
                    .filter(|node| node.var == var)
                    .flat_map(|node| &node.classes);
                if !asked.clone().any(|&other| other == class) {
                    let (node, class) = (self.source(name.span), self.source(class_name.span));
                    return Err(Problem::new(
                        class_name.span,
                        format!("the match does not ask the class `{class}` of `{node}`"),
                    )
                    .help(format!(
                        "only what is matched can be deleted: write `({node}:{class})` in the match"
                    ))
                    .suggest(&class_name.text, asked.map(|&class| self.names.class_name(class))));
                }
                (var, EffectKind::DeleteClass(var, class), name.span.to(class_name.span))
            }
        };
        update.effects.push(self.effect(&[var], span, |_| Ok(kind))?);
        Ok(())
    }

    fn edge_deletion(&mut self, written: &ast::Pattern, update: &mut Update) -> Checked<()> {
        let edge = &written.edges[0];
        let (Route::Label(name), Target::Node(target), None) =
            (&edge.route, &edge.target, &edge.details)
        else {
            return Err(Problem::new(edge.span, "an edge in `delete` has a plain label and nothing else")
                .help("to delete only some edges, name them in the match, as in `-[x:label {…}]->`, and `delete x`"));
        };
        let ends = written
            .nodes
            .iter()
            .flat_map(|node| &node.name)
            .map(|name| self.rule.variables.get_node(name));
        let ends = ends.collect::<Checked<Vec<_>>>()?;
        let (written_ends, label) = ([ends[edge.source], ends[*target]], self.label(name));
        let meant = |var: Var| {
            self.rule.stand_ins.iter().find(|entry| entry.0 == var).map_or(var, |entry| entry.1)
        };
        // The ends of a matched edge between the two nodes, in the written order.
        let joining = |other: &EdgePattern| {
            let ways = [[other.source, other.target], [other.target, other.source]].into_iter();
            ways.take(1 + usize::from(other.undirected || edge.undirected))
                .find(|ends| ends.map(meant) == written_ends)
        };
        let matched =
            self.rule.asked.edges.iter().filter_map(|other| Some((other.label, joining(other)?)));
        let Some((_, [source, target])) = matched.clone().find(|&(other, _)| other == label) else {
            return Err(Problem::new(edge.span, "the match has no such edge")
                .help("only what is matched can be deleted: write the edge in the match too")
                .suggest(&name.text, matched.map(|(label, _)| self.names.label_name(label))));
        };
        for [source, target] in
            [[source, target], [target, source]].into_iter().take(1 + usize::from(edge.undirected))
        {
            update.effects.push(self.effect(&[source, target], edge.span, |_| {
                Ok(EffectKind::DeleteEdges { source, label, target })
            })?);
        }
        Ok(())
    }
}
