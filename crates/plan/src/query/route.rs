//! Routes: regular expressions over labels, as automata.

use gul_diagnostic::Span;
use gul_value::{Direction, Label};

use super::{Var, sort_and_dedup};

/// The walks that a route stands for.
#[derive(Clone, Debug)]
pub enum Route {
    /// One edge.
    Step(Label),
    /// Any of these.
    Either(Vec<Route>),
    /// These, one after the other.
    Sequence(Vec<Route>),
    /// The same walks, from their ends to their starts.
    Backwards(Box<Route>),
    /// One or more of these walks in a row.
    Repeated(Box<Route>),
    /// One of these walks, or staying put.
    Optional(Box<Route>),
}

/// The condition that a walk of a route leads from one node to another.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The nodes at the start and at the end.
    pub ends: [Var; 2],
    /// The route.
    pub route: Route,
    /// Where it was written.
    pub span: Span,
    /// For walking from the start, and for walking back from the end.
    pub automata: [Automaton; 2],
    /// Counted together with the ids of the rule's nested patterns.
    pub id: usize,
}

impl Reach {
    /// No other route or nested pattern of the rule has the same `id`.
    pub fn new(id: usize, source: Var, route: Route, target: Var, span: Span) -> Reach {
        let automata = [Direction::Forward, Direction::Backward]
            .map(|direction| Automaton::new(&route, direction));
        Reach { ends: [source, target], route, span, automata, id }
    }

    /// The labels that a walk can take, perhaps with repeats.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.automata[0].states.iter().flat_map(|state| &state.steps).map(|step| step.0)
    }
}

/// Glushkov's automaton: state 0 is the start, and each other state is one label of the route
/// having just been walked. So it has no empty moves.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// By number.
    pub states: Vec<State>,
    /// Whether walks can have any length.
    pub has_loop: bool,
}

/// One state of an [`Automaton`].
#[derive(Clone, Debug, Default)]
pub struct State {
    /// Whether a walk may end here.
    pub accepts: bool,
    /// Each edge that may be walked next, with the state that it leads to.
    pub steps: Vec<(Label, Direction, usize)>,
}

/// What is known of a part of a route: the states with which its walks begin and end.
#[derive(Default)]
struct Fringe {
    can_be_empty: bool,
    first: Vec<(Label, Direction, usize)>,
    last: Vec<usize>,
}

impl Automaton {
    fn new(route: &Route, direction: Direction) -> Automaton {
        let mut automaton = Automaton { states: vec![State::default()], has_loop: false };
        let Fringe { can_be_empty, first, last } = automaton.add(route, direction);
        automaton.states[0] = State { accepts: can_be_empty, steps: first };
        last.into_iter().for_each(|state| automaton.states[state].accepts = true);
        automaton
    }

    fn add(&mut self, route: &Route, direction: Direction) -> Fringe {
        match route {
            Route::Step(label) => {
                let state = self.states.len();
                self.states.push(State::default());
                Fringe {
                    can_be_empty: false,
                    first: vec![(*label, direction, state)],
                    last: vec![state],
                }
            }
            Route::Backwards(inner) => self.add(inner, direction.reversed()),
            Route::Optional(inner) => Fringe { can_be_empty: true, ..self.add(inner, direction) },
            Route::Repeated(inner) => {
                let fringe = self.add(inner, direction);
                self.connect(&fringe, &fringe);
                self.has_loop = true;
                fringe
            }
            Route::Either(parts) => parts.iter().fold(Fringe::default(), |mut all, part| {
                let part = self.add(part, direction);
                all.can_be_empty |= part.can_be_empty;
                all.first.extend(part.first);
                all.last.extend(part.last);
                all
            }),
            Route::Sequence(parts) => {
                let mut parts: Vec<&Route> = parts.iter().collect();
                if direction == Direction::Backward {
                    parts.reverse();
                }
                parts.into_iter().fold(
                    Fringe { can_be_empty: true, ..Fringe::default() },
                    |mut before, part| {
                        let mut after = self.add(part, direction);
                        self.connect(&before, &after);
                        before.first.extend(after.first.iter().filter(|_| before.can_be_empty));
                        after.last.extend(before.last.iter().filter(|_| after.can_be_empty));
                        Fringe {
                            can_be_empty: before.can_be_empty && after.can_be_empty,
                            first: before.first,
                            last: after.last,
                        }
                    },
                )
            }
        }
    }

    fn connect(&mut self, before: &Fringe, after: &Fringe) {
        for &state in &before.last {
            self.states[state].steps.extend(&after.first);
            sort_and_dedup(&mut self.states[state].steps);
        }
    }
}
