//! The nodes that a match names, around which a picture is drawn.

use gul_eval::{Halt, Search, Split, Task};
use gul_graph::Graph;
use gul_graph::store::NodeSet;
use gul_plan::Var;
use gul_value::NodeId;

use crate::bind::BoundRule;
use crate::settings::Settings;

/// All that the named nodes of the match bind, or its first node if none has a name.
pub(crate) fn named_nodes(
    rule: &BoundRule,
    graph: &Graph,
    settings: Settings<'_>,
) -> Result<Vec<NodeId>, Halt> {
    let all = || rule.pattern.nodes.iter().map(|node| node.var);
    let mut vars: Vec<Var> =
        all().filter(|var| rule.variables[var.index()].name.is_some()).collect();
    if vars.is_empty() {
        vars.extend(all().next());
    }
    let (scope, mut sets) = (rule.scope(graph, settings), Vec::new());
    for var in vars {
        let search = Search { wanted: &[var], enough: 1, ..Search::count(&rule.pattern) };
        let task = Task { search, tuples: &[[]].into_iter().collect() };
        sets.extend(scope.search(task, Split::ByThread, NodeSet::default, |nodes, _, batch| {
            nodes.insert_all(batch.nodes(var));
            Ok(())
        })?);
    }
    Ok(NodeSet::union(&sets).iter().collect())
}
