//! The harness can fail: wrong engines, wrong answers and bad files are all caught.

use gul_conformance::{
    ENGINES, Edge, Kind, Plain, YARDSTICK, find_fixtures, parse_cases, repository_fixtures,
};
use gul_eval::explain::PlanStep;
use gul_eval::{Bindings, Context, Engine, Halt, Matcher, Search, Sink};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{NodeId, Value};

/// The yardstick with one flaw.
#[derive(Clone, Copy, PartialEq)]
enum Wrong {
    LosesAnEmbedding,
    RepeatsAnEmbedding,
    IgnoresDistinct,
    MissesBackwardEdges,
    DoesNotReduce,
    OverMerges,
}

impl Engine for Wrong {
    fn name(&self) -> &'static str {
        "wrong"
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let pattern = Box::leak(Box::new(search.pattern.clone()));
        match self {
            Wrong::IgnoresDistinct => pattern.distinct.clear(),
            Wrong::MissesBackwardEdges => {
                pattern.edges.iter_mut().for_each(|edge| edge.undirected = false)
            }
            _ => {}
        }
        Box::new(Miscounting(*self, YARDSTICK.plan(graph, &Search { pattern, ..*search })))
    }

    fn follows_focus(&self) -> bool {
        false
    }

    fn reduce(
        &self,
        graph: &Graph,
        rivals: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        match self {
            Wrong::DoesNotReduce => Ok(Vec::new()),
            Wrong::OverMerges => Ok(rivals.iter().flat_map(|list| &list[1..]).copied().collect()),
            _ => YARDSTICK.reduce(graph, rivals, budget),
        }
    }
}

/// Gets only the third embedding wrong, so that graphs are still read.
struct Miscounting<'a>(Wrong, Box<dyn Matcher<'a> + 'a>);

impl<'a> Matcher<'a> for Miscounting<'a> {
    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Miscounting(self.0, self.1.fork()))
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        self.1.explain()
    }

    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let mut seen = 0;
        self.1.run(part, context, &mut |context, batch| {
            seen += 1;
            match (self.0, seen) {
                (Wrong::LosesAnEmbedding, 3) => Ok(()),
                (Wrong::RepeatsAnEmbedding, 3) => sink(context, Bindings { weight: 2, ..batch }),
                _ => sink(context, batch),
            }
        })
    }
}

/// By the expected answers alone, with no other engine to compare with.
#[test]
fn the_fixtures_catch_wrong_engines() {
    let fixtures = repository_fixtures().unwrap();
    for (engine, name, reason) in [
        (Wrong::LosesAnEmbedding, "one new node per embedding", "expected the graph"),
        (Wrong::LosesAnEmbedding, "equal values are one node", "rows"),
        (Wrong::RepeatsAnEmbedding, "one new node per embedding", "expected the graph"),
        (Wrong::IgnoresDistinct, "distinct makes objects differ", "rows"),
        (Wrong::MissesBackwardEdges, "an undirected edge counts a loop once", "rows"),
        (Wrong::DoesNotReduce, "a deletion can make records equal", "I-CVD"),
        (Wrong::OverMerges, "a closure may be kept in records", "rows"),
        (Wrong::OverMerges, "a copied address joins another", "expected the graph"),
    ] {
        let case = &fixtures.iter().find(|it| it.case.name.starts_with(name)).expect(name).case;
        assert_eq!(case.check(YARDSTICK, &[]), Ok(()));
        assert_fails(case.check(&engine, &[]), reason);
    }
}

#[test]
fn engines_are_compared_in_what_a_case_leaves_open() {
    for program in ["match (a:A) add (:B)", "match (a:A) return 1; return 2"] {
        let text = format!(
            "[{{name: x, given: '(:A), (:A), (:A)', program: '{program}', no-warning: true}}]"
        );
        let case = &parse_cases(&text).unwrap()[0];
        assert_eq!(case.check(&Wrong::LosesAnEmbedding, &[]), Ok(()));
        assert_fails(case.check(&Wrong::LosesAnEmbedding, &ENGINES), "`naive` disagrees");
    }
}

#[test]
fn a_wrong_answer_fails() {
    for (fields, reason) in [
        ("program: 'add (:A)', expect: '(:B)'", "expected the graph"),
        ("program: 'add (:A 1)', expect: '(:A 1.0)'", "expected the graph"),
        ("program: 'add (:A)', expect: ''", "expected the graph"),
        ("program: 'add (:A)', rows: []", "no `return`"),
        ("program: 'return 1', rows: [[1.0]]", "rows"),
        ("program: 'return 1.0', rows: [[1]]", "rows"),
        ("program: 'return 1', rows: [[1], [1]]", "rows"),
        ("program: 'return 1', rows: []", "rows"),
        ("program: 'return [1, 2]', rows: [[[2, 1]]]", "rows"),
        ("program: 'return date(\"2020-01-01\")', rows: [['2020-01-01']]", "rows"),
        (
            "program: 'add (:A 1), (:A 2); match (v:A) return v order by v', rows: [[2], [1]]",
            "rows",
        ),
        ("program: 'return 1', error: overflow", "expected an error"),
        ("program: 'return 1 / 0 // overflow', error: overflow", "expected an error"),
        ("program: 'return 1 / 0', gives-up: true", "give up"),
        ("program: 'return 1 / 0', no-warning: true", "expected a result"),
        ("program: 'repeat { add (:A) }', error: loop", "expected an error"),
        ("program: 'match (:A) return 1', no-warning: true", "no warning"),
        ("program: 'match (:A) return 1', warning: lone", "expected a warning"),
        ("given: '(x)', program: 'return 1', error: I-REA", "`given` is no graph"),
    ] {
        let cases = parse_cases(&format!("[{{name: x, {fields}}}]")).unwrap();
        assert_fails(cases[0].check(YARDSTICK, &[]), reason);
    }
}

#[test]
fn a_bad_case_is_rejected() {
    for (fields, reason) in [
        ("rows: [[1]], expects: ''", "unknown field"),
        ("rows: [[1]], rows: [[1]]", "duplicate"),
        ("given: '(:A)'", "expects nothing"),
        ("gives-up: false, no-warning: false", "expects nothing"),
        ("rows: [[1]], error: x", "exclude"),
        ("warning: x, no-warning: true", "and none"),
        ("error: ''", "empty text"),
    ] {
        assert_fails(parse_cases(&format!("[{{name: x, program: 'return 1', {fields}}}]")), reason);
    }
    assert_fails(parse_cases("[]"), "no case");
}

#[test]
fn a_wrong_answer_about_a_schema_fails() {
    for (fields, reason) in [
        ("schema-error: true, breaks: S-UCN", "to be refused"),
        ("model: plus", "expected the model"),
        ("given: '(:A)', violations: [CNC]", "expected the violations"),
        ("given: '(:A {n: 1.5})', violations: []", "expected the violations"),
        ("given: '(:A {n: 1.5})', violations: [ER-SRT], keeps: [ER-ATT]", "no message"),
        ("program: 'add (:B)', check: well-typed", "found ill-typed"),
        ("program: 'add (:B)', check: ill-typed, breaks: TD-EC", "a message with"),
        ("given: '(:A)', program: 'add (:B)', check: ill-typed", "after the run"),
        ("given: '(:A)', program: 'add (:A)', leaves: [CNC]", "after the run"),
        ("given: '(:B)', program: 'add (:A)', check: well-typed", "expected the violations"),
        ("model: basic, given: '(:A)', infers: [class B]", "in the schema"),
        ("model: basic, given: '(:A)', no-schema: true, says: sort", "expected no schema"),
    ] {
        let text = format!("[{{name: x, schema: 'class A {{n: int}}', {fields}}}]");
        assert_fails(parse_cases(&text).unwrap()[0].check(YARDSTICK, &[]), reason);
    }
}

#[test]
fn a_bad_case_about_a_schema_is_rejected() {
    for (fields, reason) in [
        ("schema: 'class A', keeps: [CNC]", "expects nothing"),
        ("violations: []", "`schema` goes with"),
        ("schema: 'class A', check: well-typed", "`program` goes with"),
        ("schema: 'class A', program: 'add (:A)', leaves: []", "need a run"),
        ("schema: 'class A', schema-error: true", "its reason"),
        ("program: 'return 1', rows: [[1]], breaks: CNC", "no message"),
    ] {
        assert_fails(parse_cases(&format!("[{{name: x, {fields}}}]")), reason);
    }
}

#[test]
fn each_rule_of_schemas_is_kept_by_one_case_and_broken_by_another() {
    const RULES: &str = "S-UCN S-UAN S-NAB S-ESI S-REA S-UNR SA-ICA SA-SCA \
        ER-CLN ER-ATT ER-ISA ER-SRT CV-N CV-E CV-C CNC SP-CNC functional total injective surjective \
        TP-CVV TP-CSV TP-OCV TA-COV TA-NCN TA-NCO TA-CPW TA-NPW TA-CPI TA-NPI TD-NSC TD-EC TD-CPE";
    let fixtures = repository_fixtures().unwrap();
    let cases = || fixtures.iter().map(|fixture| &fixture.case);
    for rule in RULES.split(' ') {
        assert!(cases().flat_map(|case| &case.keeps).any(|kept| kept == rule), "none keeps {rule}");
        assert!(cases().any(|case| case.breaks.as_deref() == Some(rule)), "none breaks {rule}");
    }
}

#[test]
fn a_folder_needs_cases_and_each_its_own_name() {
    let root = tempfile::tempdir().unwrap();
    assert_fails(find_fixtures(root.path()), "no fixture");
    let case = "[{name: x, program: 'return 1', rows: [[1]]}]";
    std::fs::create_dir(root.path().join("topic")).unwrap();
    std::fs::write(root.path().join("topic/a.yaml"), case).unwrap();
    assert_eq!(find_fixtures(root.path()).unwrap().len(), 1);
    std::fs::write(root.path().join("b.yml"), case).unwrap();
    assert_fails(find_fixtures(root.path()), "is taken");
}

#[test]
fn each_rule_of_instance_graphs_is_checked() {
    const ONE: Kind = Kind::Value(Value::Int(1));
    const RECORD: Kind = Kind::Record;
    // Node 0 is an object with a class, and `classed` lists the others that have it.
    let check = |kinds: &[Kind], classed: &[u32], edges: &[(u32, &str, u32)]| {
        let mut graph = Plain::default();
        [Kind::Object].iter().chain(kinds).for_each(|kind| _ = graph.add_node(kind.clone()));
        [0].iter().chain(classed).for_each(|&node| graph.add_class(node, "A"));
        graph.edges.extend(edges.iter().map(|&(from, label, to)| Edge::new(from, label, to)));
        graph.check_instance()
    };
    assert_eq!(check(&[RECORD, RECORD, RECORD], &[3], &[(0, "a", 1), (0, "b", 2)]), Ok(()));
    assert_fails(check(&[], &[], &[(0, "a", 1)]), "Definition 2.1");
    assert_fails(check(&[ONE], &[1], &[(1, "a", 0)]), "I-BVA");
    assert_fails(check(&[ONE], &[], &[(0, "a", 1), (0, "a", 1)]), "links");
    assert_fails(check(&[Kind::Object], &[], &[(1, "a", 1), (1, "a", 0)]), "I-REA");
    assert_fails(check(&[RECORD], &[1], &[(0, "a", 1)]), "I-NS");
    assert_fails(check(&[RECORD], &[], &[(0, "a", 1), (0, "b", 1)]), "I-NS");
    assert_fails(check(&[ONE, ONE], &[1], &[(0, "a", 2)]), "I-BVD");
    assert_fails(check(&[RECORD, RECORD], &[1, 2], &[(1, "a", 0), (2, "a", 0)]), "I-CVD");
    assert_fails(check(&[RECORD, RECORD], &[], &[(0, "a", 1), (0, "a", 2)]), "I-CVD");
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(verdict: Result<T, String>, reason: &str) {
    let fault = verdict.expect_err(reason);
    assert!(fault.contains(reason), "{fault:?} lacks {reason:?}");
}
