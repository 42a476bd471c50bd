//! What a matched node may have beyond the pattern, when it comes under other types: TA-CPW and TA-NPW
//! for a node that gains a class, and TA-CPI and TA-NPI for a record that is copied.

use gul_diagnostic::Span;
use gul_value::Sort;

use super::addition::Checker;
use super::automaton::{Automaton, Halt, Next, TypeSet, Walk};
use super::findings::{Finding, verdict};
use super::sketch::{Change, NodeIx};
use super::support::Relation;
use crate::words::a;
use crate::{Field, TypeId};

/// A matched node, and how it comes under other types.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) node: NodeIx,
    pub(super) way: Way,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// By a new class or a new edge.
    Gaining,
    /// This new record is a copy of it.
    Copied(NodeIx),
    /// It becomes one with other objects that the same variable binds, and gets their types.
    Contracted,
}

impl Checker<'_> {
    pub(super) fn paths(&mut self) -> Result<(), Halt> {
        for node in self.case.old_nodes() {
            let mut gains = self.gains(node, false);
            // By TA-NCO the node has the other classes whenever it would gain them.
            let is_given = |id| self.support.names(true).any(|pair| pair == (node, id));
            gains.difference_with(&self.automaton.set(
                self.automaton.schema.classes().map(|(id, _)| id).filter(|&id| !is_given(id)),
            ));
            if let Some(first) = gains.minimum() {
                self.follow(
                    Move { node, way: Way::Gaining, span: self.cause((node, first), &self.may).0 },
                    &gains,
                )?;
            }
        }
        for change in &self.case.changes {
            let (node, way, span) = match *change {
                Change::Copy { new, original, span } => (original, Way::Copied(new), span),
                Change::Contract { objects, span, .. } => (objects, Way::Contracted, span),
                _ => continue,
            };
            self.follow(Move { node, way, span }, &(&self.support.largest[node] | &self.fellows))?;
        }
        Ok(())
    }

    /// The types that the node or its copy is in afterwards, if `relation` supports the match.
    fn types_after(&self, moved: Move, relation: &Relation) -> TypeSet {
        match moved.way {
            Way::Gaining => self.support.extended(relation)[moved.node].clone(),
            Way::Copied(copy) => self.support.extended(relation)[copy].clone(),
            Way::Contracted => &self.support.largest[moved.node] | &self.fellows,
        }
    }

    /// The largest supporting relation under which the word of `walk` is potential for `node`, and
    /// that puts it into none of `avoided`.
    pub(super) fn potential(
        &self,
        node: NodeIx,
        walk: &Walk<'_>,
        avoided: &TypeSet,
        having: &TypeSet,
    ) -> Option<Relation> {
        let forbidden = &walk.ruled_out | avoided;
        let has_one = |relation: &Relation| {
            having.intersection(&relation[node]).any(|id| !forbidden.contains(id))
        };
        // A value that is passed to a method may be in no type.
        let is_met =
            |relation: &Relation| has_one(relation) || walk.word.is_empty() && having.is_clear();
        Some(&self.support.largest)
            .filter(|largest| is_met(largest))
            .and_then(|_| self.support.outside(node, &forbidden))
            .filter(is_met)
    }

    fn follow(&mut self, moved: Move, leaders: &TypeSet) -> Result<(), Halt> {
        let (automaton, support) = (self.automaton, self.support);
        let starts = &support.largest[moved.node] | &self.types_after(moved, &support.largest);
        let sort = self.case.sort(moved.node).expect("a finished case has all its sorts");
        automaton.walks(&starts, leaders, sort, |walk| {
            let having = walk.starts_with(automaton, |_| !walk.word.is_empty());
            let Some(relation) = self.potential(moved.node, walk, &automaton.set([]), &having)
            else {
                return Next::Elsewhere;
            };
            let reached = walk.ends_from(automaton, &self.types_after(moved, &relation));
            let wrong = reached.ones().find(|&id| automaton.kind(id).sort != walk.sort);
            let finding = wrong
                .map(|id| self.wrong_sort(moved, walk, id))
                .or_else(|| self.uncovered_copy(moved, walk, &having));
            let mut entered = reached
                .ones()
                .filter(|&id| self.is_demanding(id, walk))
                .collect::<Vec<_>>()
                .into_iter();
            match finding.or_else(|| entered.find_map(|id| self.entering(moved, walk, &having, id)))
            {
                Some(finding) => {
                    self.findings.add(finding);
                    Next::Stop
                }
                None => Next::Deeper,
            }
        })
    }

    /// Whether being in the type `id` asks more of the end of `walk` than the longer walks will see.
    fn is_demanding(&self, id: TypeId, walk: &Walk<'_>) -> bool {
        let kind = self.automaton.kind(id);
        let is_beyond = !walk.word.is_empty()
            && (kind.is_class() || kind.sort == Sort::Object && !kind.fields.is_empty());
        is_beyond || kind.is_filled_by_value() || self.is_constrained(id)
    }

    /// What is wrong if the end of `walk` can come into the type `id` anew. Doubts are noted at once,
    /// since something graver may follow.
    fn entering(
        &mut self,
        moved: Move,
        walk: &Walk<'_>,
        having: &TypeSet,
        id: TypeId,
    ) -> Option<Finding> {
        let (automaton, kind) = (self.automaton, self.automaton.kind(id));
        let inside = walk.starts_with(automaton, |end| end == id);
        let relation = self.potential(moved.node, walk, &inside, having)?;
        let after = self.types_after(moved, &relation);
        if after.is_disjoint(&inside) {
            return None;
        }
        let subject = self.end_of(moved, walk);
        let is_named =
            |copy| walk.word.is_empty() && self.support.names(true).any(|pair| pair == (copy, id));
        let finding = match kind.sort {
            Sort::Record
                if kind.is_class() && !matches!(moved.way, Way::Copied(copy) if is_named(copy)) =>
            {
                Some(Finding::doubt(
                    "SP-CNC",
                    moved.span,
                    format!("{subject} must then equal a record of the class `{}`", kind.name),
                ))
            }
            _ if walk.word.is_empty() => None,
            _ if kind.is_class() => {
                let rule = if matches!(moved.way, Way::Copied(_)) { "TA-NPI" } else { "TA-NPW" };
                let message =
                    format!("{subject} must then be in `{}`, and may lack that class", kind.name);
                let help =
                    "give both attributes the same target in the schema, or run with `--conform`";
                let finding =
                    Finding::new(verdict(self.precision, false), rule, moved.span, message, help);
                return Some(self.against_last_step(finding, walk, id));
            }
            Sort::Object if !kind.fields.is_empty() => Some(Finding::doubt(
                "TA-CPW",
                moved.span,
                format!(
                    "{subject} comes into an anonymous class of objects, whose attributes it may not fit"
                ),
            )),
            _ => None,
        };
        finding
            .into_iter()
            .for_each(|finding| self.findings.add(finding.against(kind.span, "declared here")));
        self.constraints_on_entering(moved, walk, id, &inside);
        None
    }

    fn wrong_sort(&self, moved: Move, walk: &Walk<'_>, id: TypeId) -> Finding {
        let rule = if matches!(moved.way, Way::Copied(_)) { "TA-CPI" } else { "TA-CPW" };
        let message = format!(
            "{} may be {}, and must then be {}",
            self.end_of(moved, walk),
            a(walk.sort),
            a(self.automaton.kind(id).sort)
        );
        let having =
            walk.starts_with(self.automaton, |end| self.automaton.kind(end).sort == walk.sort);
        let help = match having
            .difference(&self.support.always[moved.node])
            .next()
            .filter(|_| having.is_disjoint(&self.support.always[moved.node]))
        {
            Some(class) => self.ruling_out(moved.node, class),
            None => "give the two attributes one sort, or different labels".to_owned(),
        };
        self.against_last_step(
            Finding::new(verdict(self.precision, false), rule, moved.span, message, help),
            walk,
            id,
        )
    }

    fn uncovered_copy(&self, moved: Move, walk: &Walk<'_>, having: &TypeSet) -> Option<Finding> {
        let Way::Copied(copy) = moved.way else { return None };
        let causes = self
            .support
            .causes(having.ones().map(|id| (copy, id)))
            .filter(|_| !walk.word.is_empty())?;
        let relation = self
            .support
            .without(causes.into_iter().chain(walk.ruled_out.ones().map(|id| (moved.node, id))))?;
        let end = walk.ends_from(self.automaton, &relation[moved.node]).minimum()?;
        let message = format!(
            "{} may have {}, which the copy cannot have in its place",
            self.case.subject(moved.node),
            self.automaton.spell(walk.word)
        );
        let finding = Finding::new(
            verdict(self.precision, false),
            "TA-CPI",
            moved.span,
            message,
            "give both places one `type`, or copy single attributes",
        );
        Some(self.against_last_step(finding, walk, end))
    }

    /// The end of `walk`, for a message.
    pub(super) fn end_of(&self, moved: Move, walk: &Walk<'_>) -> String {
        let subject = self.case.subject(moved.node);
        let subject = if matches!(moved.way, Way::Copied(_)) {
            format!("the copy of {subject}")
        } else {
            subject
        };
        if walk.word.is_empty() {
            subject
        } else {
            format!("the {} of {subject}", self.automaton.spell(walk.word))
        }
    }

    fn against_last_step(&self, finding: Finding, walk: &Walk<'_>, end: TypeId) -> Finding {
        match last_field(self.automaton, walk, end) {
            Some(field) => finding.against_field(self.automaton, field),
            None => finding,
        }
    }
}

/// A field by which the word of `walk` can end in the type `end`.
pub(super) fn last_field<'a>(
    automaton: &Automaton<'a>,
    walk: &Walk<'_>,
    end: TypeId,
) -> Option<&'a Field> {
    automaton.fields(*walk.word.last()?).find(|field| automaton.above[field.target].contains(end))
}
