//! Listing the well-typed cases of a sketch: each way through its choices, under each sort that a
//! node without one could have.

use std::ops::ControlFlow;

use gul_value::Sorts;

use super::automaton::{Automaton, Halt};
use super::case::Case;
use super::findings::Finding;
use super::sketch::{Fact, Origin, Part, Sketch};
use super::support::Support;
use super::{never, records};

/// What a case costs to set up, for each of its facts and nodes.
const STEPS_PER_FACT: usize = 30;

pub(super) struct Explorer<'a> {
    automaton: &'a Automaton<'a>,
    sketch: &'a Sketch,
    /// Why a case is not well-typed, for when none is.
    pub(super) reason: Option<Finding>,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Support<'a>) -> Result<ControlFlow<()>, Halt>;

impl<'a> Explorer<'a> {
    pub(super) fn new(automaton: &'a Automaton<'a>, sketch: &'a Sketch) -> Self {
        Explorer { automaton, sketch, reason: None }
    }

    /// Visits each case in which all `parts` hold, until `visit` breaks.
    pub(super) fn explore(
        &mut self,
        parts: &[&'a Part],
        visit: Visit<'_, 'a>,
    ) -> Result<ControlFlow<()>, Halt> {
        let facts: Vec<&Fact> = parts.iter().flat_map(|part| &part.facts).collect();
        let choices: Vec<&Vec<Part>> = parts.iter().flat_map(|part| &part.choices).collect();
        let mut pending = vec![(facts, choices)];
        while let Some((facts, mut choices)) = pending.pop() {
            self.automaton.proceed()?;
            let steps = STEPS_PER_FACT * (facts.len() + self.sketch.nodes.len());
            self.automaton.spend(steps);
            if let Some(choice) = choices.pop() {
                self.automaton.spend(steps / STEPS_PER_FACT * choice.len());
                self.automaton.proceed()?;
                pending.extend(choice.iter().rev().map(|part| {
                    (
                        facts.iter().copied().chain(&part.facts).collect(),
                        choices.iter().copied().chain(&part.choices).collect(),
                    )
                }));
                continue;
            }
            match Case::of(self.sketch, &facts) {
                Ok(case) => {
                    if self.split_sorts(case, visit)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Err(conflict) => {
                    _ = self.reason.get_or_insert_with(|| {
                        never::of_conflict(self.automaton, &self.sketch.nodes, conflict)
                    })
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn split_sorts(&mut self, case: Case, visit: Visit<'_, 'a>) -> Result<ControlFlow<()>, Halt> {
        let mut pending = vec![case];
        while let Some(case) = pending.pop() {
            self.automaton.proceed()?;
            let Some(support) = self.supported(case) else { continue };
            let open = |case: &Case| {
                case.all_nodes().filter(|&node| case.sort(node).is_none()).collect::<Vec<_>>()
            };
            let mut case = support.case.clone();
            let open_before = open(&case);
            for &node in open_before.iter().filter(|&&node| !support.case.nodes[node].is_new) {
                let sort_of = |id| Sorts::only(self.automaton.kind(id).sort);
                if let Some(id) = support.always[node].minimum() {
                    case.nodes[node].sorts = sort_of(id);
                } else if !case.nodes[node].may_be_untyped {
                    case.nodes[node].sorts =
                        support.largest[node].ones().map(sort_of).fold(Sorts::NONE, Sorts::or);
                }
            }
            if case.compute().is_err() {
                continue;
            }
            match open(&case)[..] {
                // The sorts are tried with one another before `is` comes in, so that a complaint can blame it.
                [] if !open_before.is_empty() => pending.push(case),
                [] => {
                    if let Some(support) = self.finished(case)?
                        && visit(support)?.is_break()
                    {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                [node, ..] => {
                    for sort in case.nodes[node].sorts.iter().collect::<Vec<_>>().into_iter().rev()
                    {
                        case.nodes[node].sorts = Sorts::only(sort);
                        pending.push(case.clone());
                    }
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn finished(&mut self, mut case: Case) -> Result<Option<Support<'a>>, Halt> {
        if let Err(conflict) = records::settle(&mut case, self.automaton)? {
            self.reason = Some(never::of_conflict(self.automaton, &case.nodes, conflict));
            return Ok(None);
        }
        case.add_additions();
        Ok(self.supported(case))
    }

    fn supported(&mut self, case: Case) -> Option<Support<'a>> {
        let support = Support::new(self.automaton, case);
        let Some(gap) = support.gap() else { return Some(support) };
        // A case that got as far as `is` came closest.
        if self.reason.is_none()
            || support.case.edges.iter().any(|edge| edge.origin == Origin::Implied)
        {
            self.reason = Some(never::of_gap(&support, gap));
        }
        None
    }
}
