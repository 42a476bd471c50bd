//! The graph that the page works on, and its history.
//!
//! A job works on a copy, which takes the graph's place if it is to last. So browsing never waits
//! for a run, and a preview cannot change anything. Nothing is ever committed: the journal is what
//! undoes, and the ids that the page holds stay valid.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use serde_json::{Value, json};

use super::http::Status;
use super::preview::preview;
use super::refusal::{Answer, Refusal, problems};
use crate::internal::trial::{Savepoint, run_undoably};
use crate::{Cancel, Format, Graph, Options, Program};

pub(super) struct SaveTarget {
    pub(super) path: PathBuf,
    pub(super) format: Option<Format>,
}

pub(super) struct Workspace {
    options: Options,
    target: Option<SaveTarget>,
    state: Mutex<State>,
    /// Held by the one job that is under way.
    turn: Mutex<()>,
}

struct State {
    graph: Arc<Graph>,
    /// Where each applied program began.
    savepoints: Vec<Savepoint>,
    has_unsaved_changes: bool,
    /// The switch of the job that is under way.
    running: Option<Cancel>,
}

impl Workspace {
    pub(super) fn new(graph: Graph, options: Options, target: Option<SaveTarget>) -> Workspace {
        let state = State {
            graph: Arc::new(graph),
            savepoints: Vec::new(),
            has_unsaved_changes: false,
            running: None,
        };
        Workspace { options, target, state: Mutex::new(state), turn: Mutex::new(()) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn graph(&self) -> Arc<Graph> {
        Arc::clone(&self.state().graph)
    }

    pub(super) fn status(&self) -> Value {
        let state = self.state();
        json!({
            "undoLevels": state.savepoints.len(),
            "hasUnsavedChanges": state.has_unsaved_changes,
            "isRunning": state.running.is_some(),
            "saveTarget": self.target.as_ref().map(|target| target.path.to_string_lossy()),
        })
    }

    pub(super) fn preview(&self, text: &str) -> Answer {
        self.job(|options| {
            Ok(preview(Graph::clone(&self.graph()), &Program::parse(text)?, options)?)
        })
    }

    pub(super) fn apply(&self, text: &str) -> Answer {
        self.job(|options| {
            let (program, mut graph) = (Program::parse(text)?, Graph::clone(&self.graph()));
            let (outcome, start) = run_undoably(&mut graph, &program, options)?;
            if let Some(start) = start {
                self.replace(graph).savepoints.push(start);
            }
            Ok(json!({"hasChanged": start.is_some(), "problems": problems(outcome.warnings())}))
        })
    }

    pub(super) fn undo(&self) -> Answer {
        self.job(|_| {
            let start = self.state().savepoints.last().copied();
            let start = start.ok_or(Refusal::new(Status::Conflict, "there is nothing to undo"))?;
            let mut graph = Graph::clone(&self.graph());
            start.restore(&mut graph);
            self.replace(graph).savepoints.pop();
            Ok(json!({}))
        })
    }

    pub(super) fn save(&self) -> Answer {
        let Some(SaveTarget { path, format }) = &self.target else {
            return Err(Refusal::new(Status::Conflict, "to save, start the studio with `-o FILE`"));
        };
        self.job(|options| {
            let losses = self.graph().save_with(path, *format, options)?;
            self.state().has_unsaved_changes = false;
            Ok(json!({"problems": problems(&losses)}))
        })
    }

    /// Tells whether there was a job to stop.
    pub(super) fn cancel(&self) -> bool {
        self.state().running.as_ref().map(Cancel::cancel).is_some()
    }

    /// Waits for the last job, so that no file is left half written.
    pub(super) fn close(&self) {
        self.cancel();
        drop(self.turn.lock());
    }

    fn replace(&self, graph: Graph) -> MutexGuard<'_, State> {
        let mut state = self.state();
        (state.graph, state.has_unsaved_changes) = (Arc::new(graph), true);
        state
    }

    fn job(&self, work: impl FnOnce(&Options) -> Answer) -> Answer {
        let _turn = match self.turn.try_lock() {
            Ok(turn) => turn,
            Err(TryLockError::Poisoned(turn)) => turn.into_inner(),
            Err(TryLockError::WouldBlock) => {
                return Err(Refusal::new(Status::Conflict, "another run is under way"));
            }
        };
        let cancel = Cancel::new();
        self.state().running = Some(cancel.clone());
        let answer = work(&self.options.clone().cancel(&cancel));
        self.state().running = None;
        answer
    }
}
