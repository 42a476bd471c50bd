//! Writing a program down.

use std::fmt::{Display, Formatter, Result};

use gul_language::quote_value;

use super::{Action, Block, Body, Column, Deletion, Edge, Element, Expr, Query, Statement, Var};

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Nothing if there is no item.
fn clause<T: Display>(keyword: &str, items: &[T], separator: &str) -> String {
    if items.is_empty() {
        String::new()
    } else {
        format!(" {keyword} {}", joined(items, separator))
    }
}

fn word_if(holds: bool, word: &str) -> &str {
    if holds { word } else { "" }
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&joined(&self.0, ";\n"))
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Statement::Rule(body, action) if body.pattern.is_empty() => {
                f.write_str(action.to_string().trim_start())
            }
            Statement::Rule(body, action) => write!(f, "match {body}{action}"),
            Statement::Written(text) => f.write_str(text),
            Statement::Repeat(block) => {
                write!(f, "repeat {{\n  {}\n}}", block.to_string().replace('\n', "\n  "))
            }
        }
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (distinct, pattern) = (word_if(self.distinct, "distinct "), &self.pattern);
        write!(
            f,
            "{distinct}{}{}",
            joined(pattern, ", "),
            clause("where", &self.conditions, " and ")
        )
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Element::Node(node) => {
                write!(f, "({}", node.var)?;
                node.classes.iter().try_for_each(|class| write!(f, ":{class}"))?;
                match (&node.value, node.sort) {
                    (Some(value), _) => write!(f, " {})", quote_value(value)),
                    (None, Some(sort)) => write!(f, " {sort})"),
                    (None, None) => f.write_str(")"),
                }
            }
            Element::Edge(edge) => edge.fmt(f),
            Element::Attribute(var, label, value) => write!(f, "({var} {{{label}: {value}}})"),
            Element::Is(left, right) => write!(f, "{left} is {right}"),
        }
    }
}

impl Display for Edge {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Edge { source, label, target, .. } = self;
        let mut inside = format!("{}:{label}", joined(self.name, ""));
        if let Some(attributes) = &self.attributes {
            let pairs = attributes.iter().map(|(name, value)| format!("{name}: {value}"));
            inside += &format!(" {{{}}}", joined(pairs, ", "));
        }
        match self.mirrored {
            true => write!(f, "({target}){}-[{inside}]-({source})", word_if(!self.undirected, "<")),
            false => {
                write!(f, "({source})-[{inside}]-{}({target})", word_if(!self.undirected, ">"))
            }
        }
    }
}

impl Display for Action {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Action::Return(query) => query.fmt(f),
            Action::Update(update) => {
                f.write_str(&clause("add", &update.add, ", "))?;
                f.write_str(&clause("delete", &update.delete, ", "))
            }
        }
    }
}

impl Display for Query {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let columns = self.columns.iter().zip(0..).map(|(column, at)| format!("{column} as c{at}"));
        let keys =
            self.order.iter().map(|&(at, falls)| format!("c{at}{}", word_if(falls, " desc")));
        write!(f, " return {}{}", word_if(self.distinct, "distinct "), joined(columns, ", "))?;
        f.write_str(&clause("order by", &keys.collect::<Vec<_>>(), ", "))?;
        f.write_str(&clause("limit", self.limit.as_slice(), ""))
    }
}

impl Display for Column {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Column::Plain(expr) => expr.fmt(f),
            Column::CountAll => f.write_str("count(*)"),
            Column::Aggregate { name, distinct, of } => {
                write!(f, "{name}({}{of})", word_if(*distinct, "distinct "))
            }
        }
    }
}

impl Display for Deletion {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Deletion::Variable(var) => var.fmt(f),
            Deletion::Class(var, class) => write!(f, "{var}:{class}"),
            Deletion::Edges(edge) => edge.fmt(f),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Expr::Literal(value) => f.write_str(&quote_value(value)),
            Expr::Variable(var) => var.fmt(f),
            Expr::Union(parts) => write!(f, "[{}]", joined(parts, ", ")),
            Expr::Attribute(owner, label) => write!(f, "{owner}.{label}"),
            Expr::HasClass(owner, class) => write!(f, "{owner}:{class}"),
            Expr::Size(set) => write!(f, "size({set})"),
            Expr::Not(inner) => write!(f, "(not {inner})"),
            Expr::Binary(left, operator, right) => write!(f, "({left} {operator} {right})"),
            Expr::Exists(body) => write!(f, "exists {{ {body} }}"),
            Expr::Count(body) => write!(f, "count {{ {body} }}"),
        }
    }
}
