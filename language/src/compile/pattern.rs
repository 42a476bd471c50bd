//! The pattern of a `match`, or of an `exists` or `count` inside it.

use gul_model::query::{
    Comparison, EdgePattern, EdgeRole, Expr, Nested, NodePattern, Pattern, Span, Var,
};
use gul_model::{Label, NodeId, Sort};

use super::variables::Kind;
use super::{Checked, Compiler, unsupported};
use crate::ast::{self, Route, Target};
use crate::problem::Problem;

pub(super) fn equal(left: Expr, right: Expr) -> Expr {
    Expr::Compare(Comparison::Equal, Box::new(left), Box::new(right))
}

impl<'p> Compiler<'p, '_> {
    /// The variables that `body` declares stay visible.
    pub(super) fn body(&mut self, body: &'p ast::Body) -> Checked<Pattern> {
        let written = &body.pattern;
        if let Some(span) = written
            .groups
            .iter()
            .map(|group| group.1.span)
            .chain(written.unions.iter().map(|union| union.1))
            .next()
        {
            return Err(unsupported(span, "`group` and `either`"));
        }
        let first_own = self.variables.next();
        let mut pattern = Pattern::default();
        for node in &written.nodes {
            pattern.nodes.push(self.node(node)?);
        }
        let vars: Vec<Var> = pattern.nodes.iter().map(|node| node.var).collect();
        for &(left, right, span) in &written.equalities {
            for node in [left, right] {
                if pattern.nodes[node].sort.get_or_insert(Sort::Record) != &Sort::Record {
                    self.warnings.push(
                        Problem::new(span, "`is` holds only between records")
                            .help("compare with `where a = b`"),
                    );
                    pattern.conditions.push(Expr::Any(Vec::new()));
                }
            }
            pattern.conditions.push(equal(Expr::Node(vars[left]), Expr::Node(vars[right])));
        }
        for node in pattern.nodes.iter().filter(|node| node.var >= first_own) {
            self.variables[node.var].sort =
                node.sort.or(node.value.map(|value| self.graph.sort(value)));
        }
        for edge in &written.edges {
            self.edge(edge, &vars, &mut pattern)?;
        }
        if body.distinct {
            pattern.distinct.push(vars.clone());
        }
        self.warn_of_pattern(written, &vars, first_own);
        for condition in body.condition.iter().flat_map(ast::Expr::conjuncts) {
            pattern.conditions.push(self.expr(condition)?);
        }
        Ok(pattern)
    }

    /// `body` as a pattern inside an expression.
    pub(super) fn nested(
        &mut self,
        body: &'p ast::Body,
        enough: u64,
        span: Span,
    ) -> Checked<Box<Nested>> {
        let first_own = self.variables.next();
        let columns = std::mem::take(&mut self.columns);
        let pattern = self.body(body)?;
        self.columns = columns;
        self.variables.hide_from(first_own);
        self.nested_count += 1;
        Ok(Box::new(Nested::new(
            self.nested_count - 1,
            pattern,
            |var| var < first_own,
            enough,
            span,
        )))
    }

    fn node(&mut self, node: &'p ast::Node) -> Checked<NodePattern> {
        if let Some(count) = &node.count {
            return Err(unsupported(count.span, "counts"));
        }
        let known =
            node.name.as_ref().map(|name| self.variables.find_node(name)).transpose()?.flatten();
        let var = known.map_or_else(
            || self.variables.declare(node.name.as_ref(), Kind::Node, node.span),
            Ok,
        )?;
        self.variables[var].uses += node.mentions;
        Ok(NodePattern {
            var,
            sort: node.sort,
            classes: node.classes.iter().map(|class| self.class_to_read(class)).collect(),
            value: node.literal.as_deref().map(|literal| self.constant(literal)).transpose()?,
        })
    }

    /// Adds `edge` to `pattern`, whose written nodes are `vars`.
    fn edge(&mut self, edge: &'p ast::Edge, vars: &[Var], pattern: &mut Pattern) -> Checked<()> {
        let (Route::Label(label), None) = (&edge.route, edge.count()) else {
            return Err(unsupported(edge.span, "routes and counts"));
        };
        let label = self.label_to_read(label);
        let targets = match &edge.target {
            Target::Node(node) => vec![vars[*node]],
            Target::Expr(literal) => {
                let mut targets = Vec::new();
                for value in self.literals(literal)? {
                    let var = self.variables.declare(None, Kind::Node, literal.span)?;
                    pattern.nodes.push(NodePattern { value: Some(value), ..NodePattern::any(var) });
                    targets.push(var);
                }
                targets
            }
        };
        let attributes = self.edge_attributes(edge)?;
        let role = self.edge_role(edge, pattern)?;
        for target in targets {
            let (source, undirected, attributes) =
                (vars[edge.source], edge.undirected, attributes.clone());
            pattern.edges.push(EdgePattern { source, label, target, undirected, attributes, role });
        }
        Ok(())
    }

    fn edge_attributes(&mut self, edge: &ast::Edge) -> Checked<Vec<(Label, NodeId)>> {
        let mut pairs = Vec::new();
        for (name, literal) in edge.attributes().unwrap_or_default() {
            let label = self.label_to_read(name);
            let values = self.literals(literal)?;
            self.warn_of_link_literals(name, &values, literal.span);
            pairs.extend(values.into_iter().map(|value| (label, value)));
        }
        Ok(pairs)
    }

    /// A name that is already taken gets a variable of its own, which must equal the first.
    fn edge_role(&mut self, edge: &'p ast::Edge, pattern: &mut Pattern) -> Checked<EdgeRole> {
        let Some(name) = edge.name() else { return Ok(EdgeRole::Each) };
        let first = self
            .variables
            .find(&name.text)
            .map(|var| self.variables.of_kind(var, Kind::Edge, name))
            .transpose()?;
        let var = self.variables.declare(first.is_none().then_some(name), Kind::Edge, name.span)?;
        pattern.conditions.extend(first.map(|first| equal(Expr::Edge(first), Expr::Edge(var))));
        Ok(EdgeRole::Named(var))
    }

    fn literals(&mut self, term: &ast::Expr) -> Checked<Vec<NodeId>> {
        match self.constants(term)? {
            Some(values) if !values.is_empty() => Ok(values),
            Some(_) => Err(Problem::new(term.span, "there is no value here to look for")
                .help("to ask that an attribute has no value, write `where x.label = empty`")),
            None => Err(Problem::new(term.span, "a match can only look for a literal here").help(
                format!("test it in the condition: `where x.label = {}`", self.source(term.span)),
            )),
        }
    }
}
