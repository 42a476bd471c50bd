//! The parts of a `delete` (Definition 3.20 of the thesis).

use gul_model::Sort;
use gul_model::query::{EdgePattern, Pattern};

use super::variables::Kind;
use super::{Checked, Compiler};
use crate::ast::{self, Deletion, Route, Target};
use crate::checked::{EffectKind, Update};
use crate::problem::Problem;

impl<'p> Compiler<'p, '_> {
    pub(super) fn deletion(
        &mut self,
        deletion: &'p Deletion,
        matched: &Pattern,
        update: &mut Update,
    ) -> Checked<()> {
        match deletion {
            Deletion::Variable(name) => {
                let var = self.variables.get(&name.text, name.span)?;
                let kind = match self.variables[var].kind {
                    Kind::Edge => EffectKind::DeleteEdge(var),
                    Kind::Node => EffectKind::DeleteNode {
                        node: var,
                        may_be_value: self.variables[var].sort.is_some_and(Sort::is_basic),
                    },
                };
                update.push(kind, name.span);
            }
            Deletion::Class(name, class_name) => {
                let (var, class) =
                    (self.variables.get_node(name)?, self.class_to_write(class_name));
                let asked = matched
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
                    .suggest(&class_name.text, asked.map(|&class| self.graph.class_name(class))));
                }
                update.push(EffectKind::DeleteClass(var, class), name.span.to(class_name.span));
            }
            Deletion::Edges(written) => self.edge_deletion(written, matched, update)?,
        }
        Ok(())
    }

    fn edge_deletion(
        &mut self,
        written: &ast::Pattern,
        matched: &Pattern,
        update: &mut Update,
    ) -> Checked<()> {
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
            .map(|name| self.variables.get_node(name));
        let ends = ends.collect::<Checked<Vec<_>>>()?;
        let (source, label, target) = (ends[edge.source], self.label_to_write(name), ends[*target]);
        let joins_them = |other: &&EdgePattern| {
            (other.source, other.target) == (source, target)
                || (other.undirected || edge.undirected)
                    && (other.source, other.target) == (target, source)
        };
        let labels = matched.edges.iter().filter(joins_them).map(|other| other.label);
        if !labels.clone().any(|other| other == label) {
            return Err(Problem::new(edge.span, "the match has no such edge")
                .help("only what is matched can be deleted: write the edge in the match too")
                .suggest(&name.text, labels.map(|label| self.graph.label_name(label))));
        }
        update.push(EffectKind::DeleteEdges { source, label, target }, edge.span);
        if edge.undirected {
            update
                .push(EffectKind::DeleteEdges { source: target, label, target: source }, edge.span);
        }
        Ok(())
    }
}
