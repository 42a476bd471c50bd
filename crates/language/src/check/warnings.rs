//! Warnings about text that is legal, but probably not meant whatever the data.

use gul_diagnostic::Problem;
use gul_value::Sort;

use super::Checker;
use super::pattern::Level;
use crate::syntax::ast::{self, Name, Route, Target};
use crate::syntax::quote_name;

impl Checker<'_> {
    pub(super) fn warn_of_lone_nodes(&mut self, level: &Level<'_>) {
        let written = level.written;
        if !written.groups.is_empty() || !written.unions.is_empty() {
            return;
        }
        let mut is_tied = level.is_outer.clone();
        for &(left, right, _) in &written.equalities {
            (is_tied[left], is_tied[right]) = (true, true);
        }
        for edge in &written.edges {
            is_tied[edge.source] = true;
            if let Target::Node(target) = edge.target {
                is_tied[target] = true;
            }
        }
        for (node, is_tied) in written.nodes.iter().zip(is_tied) {
            if !is_tied && node.sort.is_none() && node.literal.is_none() && node.classes.is_empty()
            {
                let name = node.name.as_ref().map_or("_", |name| self.source(name.span));
                let help = format!("write `({name} object)` for the objects, or `({name}:Class)`");
                let message = "a lone node also matches every value and record";
                self.warnings.push(Problem::new(node.span, message).help(help));
            }
        }
    }

    /// Two kinds of route that look like Cypher's, and find something else.
    pub(super) fn warn_of_route(&mut self, edge: &ast::Edge) {
        // Whoever writes `^` has thought about directions.
        let turns = edge.undirected && takes_several_steps(&edge.route) && !goes_back(&edge.route);
        if turns {
            let message = "without an arrowhead, the whole walk runs in one direction or the other, \
                           unlike in Cypher";
            self.warnings.push(Problem::new(edge.span, message).help(format!(
                "for each step in either direction, write `-[:{}]->`",
                in_either_direction(&edge.route, true)
            )));
        }
        if let Route::AnyTimes(inner) = &edge.route
            && let Route::Label(label) = &**inner
        {
            let label = self.source(label.span);
            let step = if turns { in_either_direction(inner, false) } else { label.to_owned() };
            let message = format!("`{label}*` includes the start itself, unlike in Cypher");
            self.warnings.push(Problem::new(edge.span, message).help(format!(
                "write `{step}+` for one or more steps, or `{step}+?` to keep the start without this warning"
            )));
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
        let Some(name) = name else { return };
        if let Some(sort) = Sort::from_name(self.source(name.span)) {
            let message = format!("`{}` is a variable here, not a sort", name.text);
            let help = format!("for the sort, write `(_ {sort})`");
            self.warnings.push(Problem::new(name.span, message).help(help));
        }
    }
}

fn takes_several_steps(route: &Route) -> bool {
    let repeats = matches!(route, Route::Sequence(_) | Route::OnceOrMore(_) | Route::AnyTimes(_));
    repeats || route.parts().iter().any(takes_several_steps)
}

fn goes_back(route: &Route) -> bool {
    matches!(route, Route::Backwards(_)) || route.parts().iter().any(goes_back)
}

/// The text of `route`, with each label allowed in both directions.
fn in_either_direction(route: &Route, is_whole: bool) -> String {
    let parts = || route.parts().iter().map(|part| in_either_direction(part, false));
    let joined = |mark: &str| {
        let text = parts().collect::<Vec<_>>().join(mark);
        if is_whole { text } else { format!("({text})") }
    };
    match route {
        Route::Label(name) => format!("({0}|^{0})", quote_name(&name.text)),
        Route::Either(_) => joined("|"),
        Route::Sequence(_) => joined("/"),
        Route::Backwards(_) => format!("^{}", parts().collect::<String>()),
        Route::OnceOrMore(_) => parts().collect::<String>() + "+",
        Route::AnyTimes(_) => parts().collect::<String>() + "*",
        Route::Optional(_) => parts().collect::<String>() + "?",
    }
}
