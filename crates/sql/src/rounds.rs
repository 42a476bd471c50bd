//! The tables in which a loop keeps track of what its rules change.
//!
//! Without records, a round has changed the graph if one of its rules had a change. A record that
//! one rule adds, another can merge away. So a round that touches records is compared as a whole.

use crate::script::{Step, append, table, view, when};

const GRAPH: &str = "SELECT * FROM gul_graph";
const NOTHING: &str = "SELECT * FROM gul_graph LIMIT 0";
/// With a row that matches nothing, since even a graph that has become empty has changed.
const EVERYTHING: &str = "SELECT * FROM gul_graph UNION ALL SELECT '', NULL, '', NULL";
/// The graph with each record as its digest, which is the same if only the ids of records differ.
const BY_VALUE: &str = "\
SELECT source, label, coalesce(concat('r', digest), target) AS target, link
FROM gul_graph LEFT JOIN gul_equals ON node = target WHERE source NOT LIKE 'r%'";

/// The names of the tables of one loop.
pub(crate) struct Round {
    /// What this round has changed.
    changed: String,
    /// At least the edges that this round and the one before have added, and none that is gone.
    pub(crate) recent: String,
    /// The graph by value when the round began.
    before: String,
    /// Has a row if the round has touched records.
    touched: String,
}

impl Round {
    /// For a loop within `depth` others.
    pub(crate) fn new(depth: usize) -> Round {
        let [changed, recent, before, touched] = ["changed", "recent", "before", "touched"]
            .map(|name| format!("gul_{name}_{}", depth + 1));
        Round { changed, recent, before, touched }
    }

    /// After a rule, whose changes `edges` selects.
    pub(crate) fn note(&self, edges: &str) -> [Step; 2] {
        [append(&self.changed, edges), append(&self.recent, edges)]
    }

    /// Then, after a rule that has touched records, which can make any match new or void.
    pub(crate) fn note_records(&self) -> [Step; 2] {
        [view(&self.touched, "SELECT true AS found"), view(&self.recent, GRAPH)]
    }

    /// The whole loop, which is written at `place`.
    pub(crate) fn repeat(self, body: Vec<Step>, place: String) -> [Step; 2] {
        let Round { changed, recent, before, touched } = self;
        let difference = format!(
            "(({BY_VALUE})\nEXCEPT ALL SELECT * FROM {before})\nUNION ALL (SELECT * FROM {before} EXCEPT ALL\n({BY_VALUE}))"
        );
        let mut steps =
            vec![view(&changed, NOTHING), view(&touched, NOTHING), view(&before, BY_VALUE)];
        steps.extend(body);
        steps.push(when(
            &touched,
            [table(&changed, difference), when(&changed, [view(&changed, EVERYTHING)])],
        ));
        steps.push(view(&recent, format!("SELECT * FROM {changed}")));
        [view(&recent, GRAPH), Step::Repeat { until_empty: changed, steps, place: Some(place) }]
    }
}
