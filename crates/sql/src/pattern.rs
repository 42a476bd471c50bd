//! A pattern as a join, with one row for each embedding.

use std::collections::{BTreeMap, BTreeSet};

use gul_plan::{Comparison, EdgePattern, EdgeRole, Expr, Nested, Pattern, Var};
use gul_value::{Sort, Sorts};

use crate::key::{self, ROOT};
use crate::loops::{Name, Recent};
use crate::statement::{Compiled, Frame, Statement, bound, column, columns};
use crate::text::{all, list};

/// What is asked about a nested pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Exists,
    Count,
}

/// One table of the join.
struct Atom {
    /// What follows `FROM`, given the table of edges to read.
    rows: Box<dyn Fn(&str) -> String>,
    /// Each column, with the variable that it binds.
    binds: Vec<(String, Var)>,
    /// The class or the label that it reads.
    name: Option<Name>,
}

impl Atom {
    fn new(
        name: Option<Name>,
        binds: &[(&str, Var)],
        rows: impl Fn(&str) -> String + 'static,
    ) -> Atom {
        Atom {
            rows: Box::new(rows),
            binds: binds.iter().map(|&(column, var)| (column.to_owned(), var)).collect(),
            name,
        }
    }
}

/// The embeddings of a pattern but for its conditions, and the SQL for those.
pub(crate) struct Candidates {
    pub(crate) frame: Frame,
    pub(crate) holds: String,
    vars: BTreeSet<Var>,
}

impl Statement<'_> {
    /// The embeddings. With `recent`, at least those that use something in it.
    pub(crate) fn embeddings(
        &mut self,
        pattern: &Pattern,
        recent: Option<&Recent>,
    ) -> Compiled<Frame> {
        let Candidates { frame, holds, vars } =
            self.candidates(pattern, &Frame::default(), &[], recent)?;
        if pattern.conditions.is_empty() {
            return Ok(frame);
        }
        let selected =
            list(["m.found".to_owned()].into_iter().chain(vars.into_iter().map(bound)), ", ");
        Ok(frame.over(
            self.part("matches", &format!("SELECT {selected}\n{}\nWHERE {holds}", frame.clause())),
        ))
    }

    /// The variables that are `given` take their values from the rows of `outer`.
    pub(crate) fn candidates(
        &mut self,
        pattern: &Pattern,
        outer: &Frame,
        given: &[Var],
        recent: Option<&Recent>,
    ) -> Compiled<Candidates> {
        if let Some(edge) = pattern.loose_edges.first() {
            return self.names.refuse(
                edge.span,
                "an edge with several labels",
                "write a rule for each label",
            );
        }
        let mut frame = outer.over(String::new());
        let holders = pattern
            .edges
            .iter()
            .filter(|edge| !edge.undirected)
            .map(|edge| (edge.source, Sorts::only(Sort::Object).or(Sorts::only(Sort::Record))));
        for (var, sorts) in pattern
            .nodes
            .iter()
            .filter_map(|node| Some((node.var, Sorts::only(node.sort?))))
            .chain(holders)
        {
            frame.sorts.insert(var, frame.sorts_of(var).and(sorts));
        }
        let atoms = self.atoms(pattern, &frame, &outer.rows, given);
        let changed = (0..atoms.len()).filter(|&at| {
            recent.zip(atoms[at].name).is_some_and(|(recent, name)| recent.names.contains(&name))
        });
        let mut joins: Vec<String> = changed
            .map(|at| self.join(pattern, &atoms, recent.map(|recent| (at, &recent.table[..]))))
            .collect();
        if joins.is_empty() {
            joins.push(self.join(pattern, &atoms, None));
        }
        frame.rows = self.part("joined", &joins.join("\nUNION ALL\n"));
        let holds = all(pattern
            .conditions
            .iter()
            .map(|condition| Ok(self.value(&mut frame, condition)?.holds()))
            .collect::<Compiled<Vec<_>>>()?);
        let vars: BTreeSet<Var> =
            atoms.iter().flat_map(|atom| &atom.binds).map(|bind| bind.1).collect();
        Ok(Candidates { frame, holds, vars })
    }

    /// The count or the truth, for each row of `frame`. Null if a fault has a say in it.
    pub(crate) fn nested(
        &mut self,
        frame: &mut Frame,
        nested: &Nested,
        measure: Measure,
    ) -> Compiled<String> {
        let Candidates { frame: inner, holds, .. } =
            self.candidates(&nested.pattern, frame, &nested.given, None)?;
        let given = list(nested.given.iter().map(|&var| format!("{}, ", column(var))), "");
        let rows = format!(
            "SELECT {}{holds} AS holds\n{}",
            list(nested.given.iter().map(|&var| format!("{}, ", bound(var))), ""),
            inner.clause()
        );
        let rows = self.part("inner", &rows);
        let grouped = if given.is_empty() { "" } else { " GROUP BY ALL" };
        let counts = format!(
            "(SELECT {given}count_if(holds) AS holding, count_if(holds IS NULL) AS faulty FROM {rows} WHERE holds IS NOT FALSE{grouped})"
        );
        let counts = frame
            .look_up(counts, nested.given.iter().map(|&var| (column(var), bound(var))).collect());
        let unless_faulty = |otherwise: &str| {
            if nested.pattern.conditions.iter().any(Expr::can_fail) {
                format!("IF({counts}.faulty > 0, NULL, {otherwise})")
            } else {
                otherwise.to_owned()
            }
        };
        Ok(match measure {
            Measure::Exists => {
                format!("IF({counts}.holding > 0, true, {})", unless_faulty("false"))
            }
            Measure::Count => unless_faulty(&format!("coalesce({counts}.holding, 0L)")),
        })
    }

    fn atoms(&self, pattern: &Pattern, frame: &Frame, outer: &str, given: &[Var]) -> Vec<Atom> {
        let mut atoms: Vec<Atom> = pattern.edges.iter().map(|edge| self.edge(edge)).collect();
        for (node, &class) in pattern
            .nodes
            .iter()
            .flat_map(|node| node.classes.iter().map(move |class| (node, class)))
        {
            let name = self.names.class(class);
            let members = move |graph: &str| {
                format!("(SELECT target FROM {graph} WHERE source = {ROOT} AND label = {name})")
            };
            atoms.push(Atom::new(Some(Name::Class(class)), &[("target", node.var)], members));
        }
        // As a condition alone, `a is b` would list all pairs of records.
        for condition in &pattern.conditions {
            if let Expr::Compare(Comparison::Equal, a, b) = condition
                && let (&Expr::Node(a), &Expr::Node(b)) = (&**a, &**b)
                && [a, b].iter().all(|&var| frame.sorts_of(var) == Sorts::only(Sort::Record))
            {
                let pairs = |_: &str| {
                    "(SELECT a.node AS a, b.node AS b FROM gul_equals a JOIN gul_equals b USING (oldest))".to_owned()
                };
                atoms.push(Atom::new(None, &[("a", a), ("b", b)], pairs));
            }
        }
        let binds = |atoms: &[Atom], var| {
            atoms.iter().flat_map(|atom| &atom.binds).any(|bind| bind.1 == var)
        };
        // One edge is quicker to count everywhere than to look up. More could be far too many.
        if !given.is_empty()
            && (pattern.edges.len() > 1
                || !pattern.conditions.is_empty()
                || !given.iter().all(|&var| binds(&atoms, var)))
        {
            let rows = format!("(SELECT DISTINCT {} FROM {outer})", columns(given.iter().copied()));
            let binds = given.iter().map(|&var| (column(var), var)).collect();
            atoms.insert(0, Atom { rows: Box::new(move |_| rows.clone()), binds, name: None });
        }
        for node in &pattern.nodes {
            if !binds(&atoms, node.var) {
                // By I-REA each node has a class or an edge to it.
                atoms.push(Atom::new(None, &[("target", node.var)], |graph| {
                    format!("(SELECT DISTINCT target FROM {graph})")
                }));
            }
        }
        atoms
    }

    fn edge(&self, edge: &EdgePattern) -> Atom {
        let names = self.names;
        let attributes = edge.attributes.iter().map(|&(name, ref constant)| {
            format!(
                " AND exists(link, a -> a.name = {} AND a.key = {})",
                names.label(name),
                key::constant(&constant.value)
            )
        });
        let test = format!(
            "source <> {ROOT} AND label = {}{}",
            names.label(edge.label),
            list(attributes, "")
        );
        let mut binds = vec![("source", edge.source), ("target", edge.target)];
        binds.extend(edge.name().map(|var| ("edge", var)));
        let (is_undirected, role) = (edge.undirected, edge.role);
        Atom::new(Some(Name::Label(edge.label)), &binds, move |graph| {
            let named = if matches!(role, EdgeRole::Named(_)) {
                ", struct(source, label, target, link) AS edge"
            } else {
                ""
            };
            let mut rows = format!("SELECT source, target{named} FROM {graph} WHERE {test}");
            if is_undirected {
                rows += &format!(
                    " UNION ALL SELECT target, source{named} FROM {graph} WHERE {test} AND source <> target"
                );
            }
            if role == EdgeRole::Once {
                format!("(SELECT DISTINCT * FROM ({rows}))")
            } else {
                format!("({rows})")
            }
        })
    }

    /// Spark joins in the order that it is given. That starts with the atom that reads the `recent`
    /// table, or else at a constant, and goes on with the atom of which least is unbound.
    fn join(&self, pattern: &Pattern, atoms: &[Atom], recent: Option<(usize, &str)>) -> String {
        let (mut places, mut left, mut clauses) =
            (BTreeMap::<Var, String>::new(), Vec::from_iter(0..atoms.len()), Vec::new());
        let mut tests = Vec::new();
        let is_constant =
            |var| pattern.nodes.iter().any(|node| node.var == var && node.value.is_some());
        while let Some(next) = (0..left.len()).min_by_key(|&next| {
            let vars = atoms[left[next]].binds.iter().map(|bind| bind.1);
            let unbound =
                vars.clone().filter(|var| !places.contains_key(var) && !is_constant(*var)).count();
            let is_recent = recent.is_some_and(|recent| recent.0 == left[next]);
            (
                !is_recent,
                !vars.clone().any(|var| places.contains_key(&var)),
                if places.is_empty() {
                    usize::from(!vars.clone().any(is_constant))
                } else {
                    unbound
                },
            )
        }) {
            let (at, mut on) = (left.remove(next), Vec::new());
            for (name, var) in &atoms[at].binds {
                let place = format!("a{at}.{name}");
                match places.get(var) {
                    Some(first) => on.push(format!("{place} = {first}")),
                    None => _ = places.insert(*var, place),
                }
            }
            let rows = (atoms[at].rows)(
                recent.filter(|recent| recent.0 == at).map_or("gul_graph", |recent| recent.1),
            );
            clauses.push(if clauses.is_empty() {
                format!("\nFROM {rows} a{at}")
            } else {
                format!("\nJOIN {rows} a{at} ON {}", all(on.drain(..)))
            });
            tests.extend(on);
        }
        for node in &pattern.nodes {
            tests.extend(
                node.sort
                    .filter(|_| node.value.is_none())
                    .map(|sort| key::is(sort, &places[&node.var])),
            );
            tests.extend(node.value.as_ref().map(|constant| {
                format!("{} = {}", places[&node.var], key::constant(&constant.value))
            }));
        }
        for vars in &pattern.distinct {
            let pairs =
                vars.iter().enumerate().flat_map(|(at, a)| vars[..at].iter().map(move |b| (a, b)));
            tests.extend(pairs.map(|(a, b)| {
                format!(
                    "({0} <> {1} OR NOT {2})",
                    places[a],
                    places[b],
                    key::is(Sort::Object, &places[a])
                )
            }));
        }
        let selected = places.iter().map(|(&var, place)| format!(", {place} AS {}", column(var)));
        let tests =
            if tests.is_empty() { String::new() } else { format!("\nWHERE {}", all(tests)) };
        format!("SELECT true AS found{}{}{tests}", list(selected, ""), clauses.concat())
    }
}
