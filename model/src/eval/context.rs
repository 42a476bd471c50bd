//! The state of a search: shared by all threads, and of one thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::functions::Regexes;
use super::nested::{Binding, NestedMatcher};
use super::reach::Walks;
use super::{Item, RecordValues};
use crate::query::{Edge, Span, Var};
use crate::{Budget, Engine, Graph, Matcher, NodeId, Stop};

/// An expression that has no value, such as a division by zero.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    /// What went wrong.
    pub message: String,
    /// In which expression.
    pub span: Span,
    /// What to do about it.
    pub help: Option<String>,
}

/// Why a search or an evaluation ends early.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The sink has seen all that it needs.
    Enough,
    /// The budget ran out.
    Stop(Stop),
    /// An expression has no value.
    Fault(Box<Fault>),
}

impl Halt {
    /// A fault of the expression at `span`.
    #[cold]
    pub fn fault(span: Span, message: impl Into<String>) -> Halt {
        Halt::Fault(Box::new(Fault { message: message.into(), span, help: None }))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// Which plan of which nested pattern: its id, what is given and wanted, and how many runs the
/// plan is made for.
pub(super) type PlanKey = (usize, Vec<Var>, Vec<Var>, usize);

/// What the threads share while one rule reads a graph.
#[derive(Clone)]
pub struct Scope<'a> {
    pub(super) graph: &'a Graph,
    pub(super) engine: &'a dyn Engine,
    pub(super) budget: &'a Budget,
    var_count: usize,
    shared: Arc<Shared<'a>>,
}

#[derive(Default)]
struct Shared<'a> {
    plans: Mutex<HashMap<PlanKey, Box<dyn Matcher<'a> + 'a>>>,
    records: Mutex<RecordValues>,
}

/// Both tables are caches that a panic elsewhere leaves usable.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Scope<'a> {
    /// A scope for patterns and expressions whose variables are all below `var_count`.
    pub fn new(
        graph: &'a Graph,
        engine: &'a dyn Engine,
        budget: &'a Budget,
        var_count: usize,
    ) -> Scope<'a> {
        Scope { graph, engine, budget, var_count: var_count.max(1), shared: Arc::default() }
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// The engine.
    pub fn engine(&self) -> &'a dyn Engine {
        self.engine
    }

    /// What stops the work.
    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// Whether work may go on.
    #[inline]
    pub fn poll(&self) -> Result<(), Halt> {
        Ok(self.budget.check()?)
    }

    /// A context for one thread.
    pub fn context(&self) -> Context<'a> {
        Context {
            scope: self.clone(),
            nodes: vec![NodeId(0); self.var_count],
            edges: vec![Edge::default(); self.var_count],
            inputs: Vec::new(),
            stack: Vec::new(),
            nested: Vec::new(),
            saved: Vec::new(),
            spare_bindings: Vec::new(),
            walks: HashMap::new(),
            regexes: Regexes::default(),
            saw_fault: false,
        }
    }

    /// One node that stands for all that are equal in value to `node`.
    #[inline]
    pub fn representative(&self, node: NodeId) -> NodeId {
        if self.graph.is_record(node) {
            self.records().representative(self.graph, node)
        } else {
            node
        }
    }

    /// Replaces a record with the oldest that is equal to it.
    pub fn make_oldest(&self, item: &mut Item<'a>) {
        if let Item::Node(node) = item
            && self.graph.is_record(*node)
        {
            *node = self.records().equals(self.graph, *node)[0];
        }
    }

    pub(super) fn records(&self) -> MutexGuard<'_, RecordValues> {
        lock(&self.shared.records)
    }

    /// A matcher for one thread, from a plan that is made once for all.
    pub(super) fn shared_plan(
        &self,
        key: PlanKey,
        plan: impl FnOnce() -> Box<dyn Matcher<'a> + 'a>,
    ) -> Box<dyn Matcher<'a> + 'a> {
        lock(&self.shared.plans).entry(key).or_insert_with(plan).fork()
    }
}

/// One thread's bindings, and the scratch memory with which it evaluates expressions.
pub struct Context<'a> {
    pub(super) scope: Scope<'a>,
    nodes: Vec<NodeId>,
    edges: Vec<Edge>,
    /// The values of `Expr::Input`.
    pub inputs: Vec<Vec<Item<'a>>>,
    /// The members of the expressions being evaluated, innermost last.
    pub(super) stack: Vec<Item<'a>>,
    /// By the id of the pattern.
    pub(super) nested: Vec<Vec<NestedMatcher<'a>>>,
    /// What variables were bound to before nested searches used them, innermost last.
    pub(super) saved: Vec<Binding>,
    pub(super) spare_bindings: Vec<Vec<Binding>>,
    /// By the id of the route.
    pub(super) walks: HashMap<usize, Walks>,
    pub(super) regexes: Regexes,
    /// Whether [`Context::passes`] has ever let a fault pass.
    pub(super) saw_fault: bool,
}

impl<'a> Context<'a> {
    /// What all threads share.
    pub fn scope(&self) -> &Scope<'a> {
        &self.scope
    }

    /// The graph.
    #[inline]
    pub fn graph(&self) -> &'a Graph {
        self.scope.graph
    }

    /// Whether work may go on.
    #[inline]
    pub fn poll(&self) -> Result<(), Halt> {
        self.scope.poll()
    }

    /// The node that `var` binds.
    #[inline]
    pub fn node(&self, var: Var) -> NodeId {
        self.nodes[var.index()]
    }

    /// Binds `var` to `node`.
    #[inline]
    pub fn bind(&mut self, var: Var, node: NodeId) {
        self.nodes[var.index()] = node;
    }

    /// The edge that `var` binds.
    #[inline]
    pub fn edge(&self, var: Var) -> Edge {
        self.edges[var.index()]
    }

    /// Binds `var` to `edge`.
    #[inline]
    pub fn bind_edge(&mut self, var: Var, edge: Edge) {
        self.edges[var.index()] = edge;
    }
}
