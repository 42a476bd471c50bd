//! A schema as an automaton whose states are its types (Definition 5.5 of the thesis).

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};

use fixedbitset::FixedBitSet;
use gul_graph::{Budget, Stop};
use gul_language::quote_name;
use gul_plan::Names;
use gul_value::{Class, Label, Sort};
use hashbrown::{HashMap, HashSet};

use crate::{Constraint, Field, FieldId, Schema, Type, TypeId};

/// The steps that one rule may take, each a few nanoseconds.
const MOST_STEPS: usize = 100_000_000;

pub(super) type TypeSet = FixedBitSet;

/// A letter of the automaton. An attribute of a link counts as an edge of its own from the link's
/// source to a value, since the rules for sorts and covering are then the same for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Step {
    pub(super) label: Label,
    pub(super) attribute: Option<Label>,
}

impl From<Label> for Step {
    fn from(label: Label) -> Step {
        Step { label, attribute: None }
    }
}

/// Why a search ends without an answer.
pub(super) enum Halt {
    OutOfSteps,
    Stopped(Stop),
}

pub(super) struct Automaton<'a> {
    pub(super) schema: &'a Schema,
    /// Those of the program and of the schema.
    pub(super) names: Names,
    /// By field.
    pub(super) steps: Vec<Step>,
    /// By type, its fields and those of their links.
    pub(super) moves: Vec<Vec<FieldId>>,
    /// By type, itself and all types above it.
    pub(super) above: Vec<TypeSet>,
    fields: HashMap<Step, Vec<FieldId>>,
    classes: HashMap<Class, TypeId>,
    budget: &'a Budget,
    spent: Cell<usize>,
}

/// The paths that spell one word and end in one sort.
pub(super) struct Walk<'w> {
    pub(super) word: &'w [Step],
    pub(super) sort: Sort,
    /// Each start that has such a path or a similar one, with the types in which those end.
    pub(super) ends: &'w [(TypeId, TypeSet)],
    /// The starts that would make the word or a prefix end in another sort. A node that is in one of
    /// them has no such path: it is not *potential* (Definition 5.2).
    pub(super) ruled_out: TypeSet,
}

/// How a search goes on after a [`Walk`].
#[derive(PartialEq, Eq)]
pub(super) enum Next {
    Deeper,
    Elsewhere,
    Stop,
}

impl<'a> Automaton<'a> {
    pub(super) fn new(schema: &'a Schema, mut names: Names, budget: &'a Budget) -> Self {
        let (mut steps, mut fields) = (Vec::new(), HashMap::<Step, Vec<FieldId>>::new());
        let mut moves = vec![Vec::new(); schema.types.len()];
        for (id, field) in schema.fields.iter().enumerate() {
            let own = names.label(&field.label);
            let step = field.on.map_or(own.into(), |edge| Step {
                label: names.label(&schema.fields[edge].label),
                attribute: Some(own),
            });
            steps.push(step);
            fields.entry(step).or_default().push(id);
            moves[field.owner].push(id);
        }
        let set = |ids: Vec<TypeId>| {
            let mut set = TypeSet::with_capacity(schema.types.len());
            set.extend(ids);
            set
        };
        let above = (0..schema.types.len()).map(|id| set(schema.ancestry(id))).collect();
        let classes = schema.classes().map(|(id, class)| (names.class(&class.name), id)).collect();
        Automaton {
            schema,
            names,
            steps,
            moves,
            above,
            fields,
            classes,
            budget,
            spent: Cell::new(0),
        }
    }

    pub(super) fn kind(&self, id: TypeId) -> &'a Type {
        &self.schema.types[id]
    }

    pub(super) fn field(&self, id: FieldId) -> &'a Field {
        &self.schema.fields[id]
    }

    pub(super) fn class(&self, class: Class) -> Option<TypeId> {
        self.classes.get(&class).copied()
    }

    pub(super) fn fields(&self, step: Step) -> impl Iterator<Item = &'a Field> + Clone {
        self.fields.get(&step).into_iter().flatten().map(|&id| self.field(id))
    }

    /// The field of `owner` itself for `step`.
    pub(super) fn follow(&self, owner: TypeId, step: Step) -> Option<&'a Field> {
        self.moves[owner].iter().find(|&&id| self.steps[id] == step).map(|&id| self.field(id))
    }

    pub(super) fn set(&self, ids: impl IntoIterator<Item = TypeId>) -> TypeSet {
        let mut set = TypeSet::with_capacity(self.schema.types.len());
        set.extend(ids);
        set
    }

    pub(super) fn types_where(&self, holds: impl Fn(&Type) -> bool) -> TypeSet {
        self.spend(self.schema.types.len());
        self.set((0..self.schema.types.len()).filter(|&id| holds(self.kind(id))))
    }

    /// The types that have `step`, with `constraint` if one is given.
    pub(super) fn owners(&self, step: Step, constraint: Option<Constraint>) -> TypeSet {
        let fields = self
            .fields(step)
            .filter(|field| constraint.is_none_or(|required| field.constraint(required).is_some()));
        self.set(fields.map(|field| field.owner))
    }

    /// Whether `kind` is an anonymous class of objects that an edge can put an object into.
    pub(super) fn is_fed(kind: &Type) -> bool {
        kind.sort == Sort::Object && !kind.is_class() && !kind.incoming.is_empty()
    }

    /// Those of them that ask something of their members. The thesis types no schema that has one.
    pub(super) fn open_types(&self) -> TypeSet {
        self.types_where(|kind| {
            Self::is_fed(kind) && !(kind.fields.is_empty() && kind.supers.is_empty())
        })
    }

    /// `word` as messages call it, in back quotes.
    pub(super) fn spell(&self, word: &[Step]) -> String {
        let name = |label| quote_name(self.names.label_name(label)).replace('`', "");
        let path = word.iter().map(|step| name(step.label)).collect::<Vec<_>>().join(".");
        match word.last().and_then(|step| step.attribute) {
            Some(attribute) => format!("`{}` on `{path}`", name(attribute)),
            None => format!("`{path}`"),
        }
    }

    /// Gives the next rule its own allowance of steps.
    pub(super) fn refill(&self) {
        self.spent.set(0);
    }

    pub(super) fn spend(&self, steps: usize) {
        self.spent.set(self.spent.get().saturating_add(steps));
    }

    /// Whether a search may go on. Every loop that can take exponential time asks this.
    pub(super) fn proceed(&self) -> Result<(), Halt> {
        self.budget.check().map_err(Halt::Stopped)?;
        if self.spent.get() < MOST_STEPS { Ok(()) } else { Err(Halt::OutOfSteps) }
    }

    /// Visits the weak value paths from `starts`, whose members have `sort`, the shortest first and
    /// beginning with the empty word. Only the words that one of the `leaders` has are followed.
    ///
    /// This is the subset construction, run for all starts side by side. It ends because two words
    /// with the same ends go on alike, and takes polynomial time unless records are recursive or
    /// share their types.
    pub(super) fn walks(
        &self,
        starts: &TypeSet,
        leaders: &TypeSet,
        sort: Sort,
        mut visit: impl FnMut(&Walk<'_>) -> Next,
    ) -> Result<(), Halt> {
        let ends: Vec<_> = starts.ones().map(|start| (start, self.above[start].clone())).collect();
        let first = Walk { word: &[], sort, ends: &ends, ruled_out: self.set([]) };
        if visit(&first) != Next::Deeper {
            return Ok(());
        }
        let (mut pending, mut seen) =
            (VecDeque::from([(Vec::new(), first.ruled_out, ends)]), HashSet::new());
        while let Some((prefix, ruled_out, ends)) = pending.pop_front() {
            for (step, ends) in self.successors(&ends) {
                self.proceed()?;
                let led = ends.iter().filter(|(start, _)| leaders.contains(*start));
                if led.count() == 0 {
                    continue;
                }
                let word = [&prefix[..], &[step]].concat();
                let has =
                    |types: &TypeSet, sort: Sort| types.ones().any(|id| self.kind(id).sort == sort);
                for sort in Sort::ALL
                    .into_iter()
                    .filter(|&sort| ends.iter().any(|(_, types)| has(types, sort)))
                {
                    let mut walk =
                        Walk { word: &word, sort, ends: &ends, ruled_out: ruled_out.clone() };
                    walk.ruled_out |= walk.starts_with(self, |id| self.kind(id).sort != sort);
                    match visit(&walk) {
                        Next::Stop => return Ok(()),
                        Next::Deeper if sort == Sort::Record => {
                            let records = |(start, types): &(TypeId, TypeSet)| {
                                (
                                    *start,
                                    self.set(types.ones().filter(|&id| self.kind(id).sort == sort)),
                                )
                            };
                            let ends: Vec<_> = ends
                                .iter()
                                .map(records)
                                .filter(|(_, types)| !types.is_clear())
                                .collect();
                            if seen.insert((walk.ruled_out.clone(), ends.clone())) {
                                pending.push_back((word.clone(), walk.ruled_out, ends));
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn successors(&self, ends: &[(TypeId, TypeSet)]) -> BTreeMap<Step, Vec<(TypeId, TypeSet)>> {
        /// What a set costs to make, keep and hash, beyond its bits.
        const STEPS_PER_SET: usize = 200;
        let mut next = BTreeMap::<Step, Vec<(TypeId, TypeSet)>>::new();
        for (start, types) in ends {
            for &field in types.ones().flat_map(|id| &self.moves[id]) {
                let (ends, reached) = (
                    next.entry(self.steps[field]).or_default(),
                    &self.above[self.field(field).target],
                );
                match ends.last_mut() {
                    Some((last, types)) if last == start => types.union_with(reached),
                    _ => ends.push((*start, reached.clone())),
                }
                self.spend(STEPS_PER_SET + reached.len() / 8);
            }
        }
        next
    }
}

impl Walk<'_> {
    /// The starts from which the word ends in a type that `fits`.
    pub(super) fn starts_with(
        &self,
        automaton: &Automaton<'_>,
        fits: impl Fn(TypeId) -> bool,
    ) -> TypeSet {
        automaton
            .set(self.ends.iter().filter(|(_, types)| types.ones().any(&fits)).map(|entry| entry.0))
    }

    /// The types in which the word ends from one of `starts`.
    pub(super) fn ends_from(&self, automaton: &Automaton<'_>, starts: &TypeSet) -> TypeSet {
        automaton.set(
            self.ends
                .iter()
                .filter(|entry| starts.contains(entry.0))
                .flat_map(|entry| entry.1.ones()),
        )
    }
}
