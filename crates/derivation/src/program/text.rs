//! Putting the rules of a program together.

use std::collections::BTreeSet;
use std::rc::Rc;

use gul_value::NodeId;
use hashbrown::HashMap;

use super::helpers::{self, Helpers};
use super::jobs::{Job, Jobs};
use super::select::Selection;
use super::{Style, Task};
use crate::Error;

/// A longer rule has its action on a line of its own.
const LINE_WIDTH: usize = 100;

/// The start of a match, which binds some tuples.
#[derive(Default)]
struct Finder {
    tuples: BTreeSet<Vec<NodeId>>,
    elements: Vec<String>,
    /// Elements that would add nothing.
    implied: Vec<String>,
}

struct Writer<'a> {
    task: Task<'a>,
    style: Style,
    helpers: &'a Helpers,
    /// The kinds of objects between which a pattern asks for `diff` edges.
    kinds: BTreeSet<[String; 2]>,
    /// By the tuple that each was made for.
    finders: HashMap<Vec<NodeId>, Rc<Finder>>,
    marking: Vec<String>,
    changing: Vec<String>,
}

pub(super) fn program(
    task: Task<'_>,
    jobs: Jobs<'_>,
    style: Style,
    helpers: &Helpers,
) -> Result<String, Error> {
    let mut writer = Writer {
        task,
        style,
        helpers,
        kinds: BTreeSet::new(),
        finders: HashMap::new(),
        marking: Vec::new(),
        changing: Vec::new(),
    };
    jobs.in_order().iter().try_for_each(|job| writer.job(job))?;

    let diff = helpers.mark_label("diff");
    let mut differing: Vec<String> = writer
        .kinds
        .iter()
        .map(|[x, y]| format!("match (x{x}), (y{y}) add (x)-[:{diff}]->(y)"))
        .collect();
    if !differing.is_empty() {
        differing.push(format!("match (x)-[:{diff}]->(x) delete (x)-[:{diff}]->(x)"));
    }
    let parts = [
        ("Say which objects are different ones.", differing),
        ("Mark what will change, while the graph is as it was.", writer.marking),
        ("Make the changes.", writer.changing),
        ("Remove the helpers.", helpers.cleanup()),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|(_, rules)| !rules.is_empty()).collect();
    let paragraphs = parts.iter().map(|(heading, rules)| {
        let heading = if parts.len() > 1 { format!("// {heading}\n") } else { String::new() };
        rules.iter().fold(heading, |text, rule| text + rule + ";\n")
    });
    Ok(if parts.is_empty() {
        "// Nothing has to change.\n".to_owned()
    } else {
        paragraphs.collect::<Vec<_>>().join("\n")
    })
}

impl Writer<'_> {
    fn job(&mut self, job: &Job) -> Result<(), Error> {
        let mut left = job.tuples.clone();
        while let Some(tuple) = left.pop_first() {
            let known =
                self.finders.get(&tuple).filter(|finder| finder.tuples.is_subset(&job.tuples));
            let finder = known.cloned().map_or_else(|| self.finder(&tuple, &job.tuples), Ok)?;
            finder.tuples.iter().for_each(|served| _ = left.remove(served));
            let more = job.matched.iter().filter(|element| !finder.implied.contains(element));
            let elements: Vec<String> = finder.elements.iter().chain(more).cloned().collect();
            self.changing.push(rule(&elements, &job.action));
        }
        Ok(())
    }

    /// One for `tuple` that finds only what is `allowed`.
    fn finder(
        &mut self,
        tuple: &[NodeId],
        allowed: &BTreeSet<Vec<NodeId>>,
    ) -> Result<Rc<Finder>, Error> {
        let (a, mut finder) = (self.task.pair.a.graph, Finder::default());
        if !tuple.is_empty() {
            let selection = Selection::of(self.task, tuple, allowed)?;
            selection.for_each(self.task, |found| _ = finder.tuples.insert(found.to_vec()))?;
            finder.elements = selection.sketch.text(a, self.helpers, &mut self.kinds);
            if self.style == Style::Marked || !selection.strikes.is_empty() {
                finder.elements = vec![self.mark(&finder.elements, &selection)];
            } else {
                finder.implied = selection.sketch.implied(a);
            }
        }
        let finder = Rc::new(finder);
        self.finders.insert(tuple.to_vec(), Rc::clone(&finder));
        Ok(finder)
    }

    /// Writes the rules that mark the tuples of `selection`, and returns the pattern of those marks.
    fn mark(&mut self, elements: &[String], selection: &Selection) -> String {
        let (number, members) = (self.helpers.number(), helpers::variables(selection.sketch.width));
        let marks = self.helpers.mark("", number, &members);
        self.marking.push(rule(elements, &format!("merge {marks}")));
        for strike in &selection.strikes {
            let mut elements = strike.text(self.task.pair.a.graph, self.helpers, &mut self.kinds);
            elements.insert(0, self.helpers.mark("m", number, &members));
            self.marking.push(rule(&elements, "delete m"));
        }
        marks
    }
}

fn rule(elements: &[String], action: &str) -> String {
    let matched = elements.join(", ");
    match matched.len() {
        0 => action.to_owned(),
        length if length + action.len() < LINE_WIDTH - "match  ;".len() => {
            format!("match {matched} {action}")
        }
        _ => format!("match {matched}\n{action}"),
    }
}
