//! The state of a search: shared by all threads, and of one thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gul_graph::{Budget, Edge, Graph, RecordValues};
use gul_plan::Var;
use gul_value::NodeId;
use hashbrown::HashMap;

use super::nested::{Binding, NestedMatcher};
use super::reach::Walks;
use super::{Engine, Matcher};
use crate::batch::BATCH_ROWS;
use crate::explain::Profile;
use crate::halt::Halt;
use crate::item::Item;

/// Which plan of which nested pattern: its id, what is given and wanted, and how many runs the
/// plan is made for.
pub(super) type PlanKey = (usize, Vec<Var>, Vec<Var>, usize);

/// What the threads share while one rule reads a graph.
#[derive(Clone)]
pub struct Scope<'a> {
    pub(super) graph: &'a Graph,
    pub(super) engine: &'a dyn Engine,
    pub(super) budget: &'a Budget,
    pub(super) batch_rows: usize,
    uses_kernels: bool,
    is_profiled: bool,
    var_count: usize,
    shared: Arc<Shared<'a>>,
}

#[derive(Default)]
struct Shared<'a> {
    plans: Mutex<HashMap<PlanKey, Box<dyn Matcher<'a> + 'a>>>,
    records: Mutex<RecordValues>,
    profile: Profile<'a>,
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
        Scope {
            graph,
            engine,
            budget,
            batch_rows: BATCH_ROWS,
            uses_kernels: engine.allows_kernels(),
            is_profiled: false,
            var_count: var_count.max(1),
            shared: Arc::default(),
        }
    }

    /// The same with batches of so many rows, at least one. No result depends on it.
    pub fn with_batch_rows(self, rows: usize) -> Self {
        Scope { batch_rows: rows.max(1), ..self }
    }

    /// A scope like this one, for searches that borrow something with a shorter life.
    pub fn anew<'b>(&self) -> Scope<'b>
    where
        'a: 'b,
    {
        Scope::new(self.graph, self.engine, self.budget, self.var_count)
            .with_batch_rows(self.batch_rows)
    }

    /// The same, noting what its searches take if `is_profiled`.
    pub fn profiled(self, is_profiled: bool) -> Self {
        Scope { is_profiled, ..self }
    }

    /// What its searches have taken, if that is noted. A context reports when it is dropped.
    #[inline]
    pub fn profile(&self) -> Option<&Profile<'a>> {
        self.is_profiled.then(|| &self.shared.profile)
    }

    /// The rows of a full batch.
    pub fn batch_rows(&self) -> usize {
        self.batch_rows
    }

    /// Whether typed kernels are used: see [`Engine::allows_kernels`].
    #[inline]
    pub fn uses_kernels(&self) -> bool {
        self.uses_kernels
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
            rows_one_by_one: 0,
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

    /// Replaces each record with its representative, and sorts. Only a list keeps its repeats.
    pub fn take_by_value(&self, members: &mut Vec<Item<'a>>, is_list: bool) {
        for member in members.iter_mut() {
            if let Item::Node(node) = member {
                *node = self.representative(*node);
            }
        }
        members.sort_unstable();
        if !is_list {
            members.dedup();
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
    pub(super) inputs: Vec<Vec<Item<'a>>>,
    /// The members of the expressions being evaluated, innermost last.
    pub(super) stack: Vec<Item<'a>>,
    /// By the id of the pattern.
    pub(super) nested: Vec<Vec<NestedMatcher<'a>>>,
    /// What variables were bound to before nested searches used them, innermost last.
    pub(super) saved: Vec<Binding>,
    pub(super) spare_bindings: Vec<Vec<Binding>>,
    /// By the id of the route.
    pub(super) walks: HashMap<usize, Walks>,
    pub(super) rows_one_by_one: u64,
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
