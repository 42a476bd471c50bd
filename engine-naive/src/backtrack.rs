//! Definition 3.10 by backtracking: bind one thing after another, and test what can be tested.

use gul_eval::FitEdge;
use gul_eval::FitNode;
use gul_eval::explain::{Means, PlanStep, Purpose};
use gul_eval::{Bindings, Context, Halt, Matcher, Sink};
use gul_plan::{EdgePattern, EdgeRole, Expr, NodePattern, Pattern, Var};
use gul_value::{Direction, NodeId, Sort};

#[derive(Clone, Copy)]
enum Step<'a> {
    /// Try every node of the graph.
    AnyNode(Var),
    /// Try every node that the edge leads to from its bound end.
    Neighbour(&'a EdgePattern, Direction),
    /// Try every edge that fits between two bound ends.
    Edge(&'a EdgePattern),
    Admit(&'a NodePattern),
    Test(&'a Expr),
}

#[derive(Clone)]
pub(crate) struct Backtracking<'a> {
    steps: Vec<Step<'a>>,
    /// How often each step has been passed.
    passed: Vec<u64>,
    distinct: &'a [Vec<Var>],
}

impl<'a> Backtracking<'a> {
    /// Takes the parts as they are written, except that each waits until it can be tested and a
    /// neighbour comes before a node that nothing leads to.
    pub(crate) fn new(pattern: &'a Pattern, given: &[Var]) -> Self {
        let mut nodes: Vec<_> = pattern.nodes.iter().collect();
        let mut edges: Vec<_> = pattern.edges.iter().collect();
        let mut loose_edges: Vec<_> = pattern.loose_edges.iter().collect();
        let mut conditions: Vec<_> = pattern.conditions.iter().collect();
        let mut bound = given.to_vec();
        let mut steps = Vec::new();
        loop {
            steps.extend(nodes.extract_if(.., |node| bound.contains(&node.var)).map(Step::Admit));
            let is_ready = |edge: &mut &EdgePattern| {
                bound.contains(&edge.source) && bound.contains(&edge.target)
            };
            for edge in edges
                .extract_if(.., is_ready)
                .chain(loose_edges.extract_if(.., is_ready))
                .collect::<Vec<_>>()
            {
                steps.push(Step::Edge(edge));
                bound.extend(edge.name());
            }
            let is_ready =
                |condition: &mut &Expr| condition.vars().iter().all(|var| bound.contains(var));
            steps.extend(conditions.extract_if(.., is_ready).map(Step::Test));

            if let Some(edge) = edges.iter().find(|edge| bound.contains(&edge.source)) {
                steps.push(Step::Neighbour(edge, Direction::Forward));
                bound.push(edge.target);
            } else if let Some(edge) = edges.iter().find(|edge| bound.contains(&edge.target)) {
                steps.push(Step::Neighbour(edge, Direction::Backward));
                bound.push(edge.source);
            } else if let Some(node) = nodes.first() {
                steps.push(Step::AnyNode(node.var));
                bound.push(node.var);
            } else {
                return Backtracking {
                    passed: vec![0; steps.len()],
                    steps,
                    distinct: &pattern.distinct,
                };
            }
        }
    }

    fn extend(
        &mut self,
        done: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        context.poll()?;
        let graph = context.graph();
        self.passed[..done].last_mut().into_iter().for_each(|passed| *passed += 1);
        let Some(&step) = self.steps.get(done) else {
            return if self.objects_differ(context) {
                sink(context, Bindings::single(1))
            } else {
                Ok(())
            };
        };
        match step {
            Step::AnyNode(var) => {
                for node in graph.nodes().iter() {
                    context.bind(var, node);
                    self.extend(done + 1, context, sink)?;
                }
            }
            Step::Neighbour(edge, direction) => {
                let (from, to) = edge.ends(direction);
                let mut neighbours = Vec::new();
                edge.neighbours(graph, context.node(from), direction, &mut neighbours);
                for node in neighbours {
                    context.bind(to, node);
                    self.extend(done + 1, context, sink)?;
                }
            }
            Step::Edge(edge) => {
                let most = if edge.role == EdgeRole::Once { 1 } else { usize::MAX };
                for found in edge
                    .edges(graph, context.node(edge.source), context.node(edge.target))
                    .take(most)
                {
                    context.bind_edge(edge.name().unwrap_or(Var::UNUSED), found);
                    self.extend(done + 1, context, sink)?;
                }
            }
            Step::Admit(node) if node.admits(graph, context.node(node.var)) => {
                self.extend(done + 1, context, sink)?
            }
            Step::Test(condition) if context.passes(condition)? => {
                self.extend(done + 1, context, sink)?
            }
            Step::Admit(_) | Step::Test(_) => {}
        }
        Ok(())
    }

    fn objects_differ(&self, context: &Context<'a>) -> bool {
        self.distinct.iter().all(|vars| {
            let nodes = vars.iter().map(|&var| context.node(var));
            let objects: Vec<NodeId> =
                nodes.filter(|&node| context.graph().sort(node) == Sort::Object).collect();
            (0..objects.len()).all(|position| !objects[..position].contains(&objects[position]))
        })
    }
}

impl<'a> Matcher<'a> for Backtracking<'a> {
    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(self.clone())
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        let mut described: Vec<PlanStep<'a>> = Vec::new();
        for (&step, &bindings) in self.steps.iter().zip(&self.passed) {
            let (var, means) = match (step, described.last_mut()) {
                (Step::AnyNode(var), _) => (var, Means::Scan),
                (Step::Neighbour(edge, direction), _) => {
                    let (from, to) = edge.ends(direction);
                    (
                        to,
                        Means::Neighbour(from, edge.label, (!edge.undirected).then_some(direction)),
                    )
                }
                (Step::Test(condition), Some(last)) => {
                    last.means.push(Means::Condition(condition));
                    continue;
                }
                _ => continue,
            };
            described.push(PlanStep {
                depth: described.len(),
                var,
                purpose: Purpose::List,
                means: vec![means],
                estimate: None,
                bindings,
            });
        }
        described
    }

    fn run(
        &mut self,
        _part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        self.extend(0, context, sink)
    }
}
