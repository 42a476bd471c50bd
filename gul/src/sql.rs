//! A program as SQL.

use std::fmt;

use gul_sql::Step;
use serde_json::{Value, json};

use crate::supervisor::supervise;
use crate::{Error, Options, Program, Result};

/// A program for Spark, over the tables of a Parquet export. It displays as a script.
#[derive(Clone, Debug)]
pub struct Sql(gul_sql::Script);

impl Program {
    /// Compiles it, with the parameters of `options`. A construct that SQL does not cover is an
    /// error that names it.
    pub fn to_sql(&self, options: &Options) -> Result<Sql> {
        let parameters = options.parameters()?;
        for notice in self.notices(options) {
            options.announce(notice);
        }
        supervise(options, |_| {
            gul_sql::compile(&self.checked, &parameters).map(Sql).map_err(Error::of_language)
        })
    }
}

impl Sql {
    /// The steps as JSON, for the Python package of the same version alone.
    #[doc(hidden)]
    pub fn steps(&self) -> String {
        in_json(&self.0.steps).to_string()
    }
}

fn in_json(steps: &[Step]) -> Value {
    let steps = steps.iter().filter_map(|step| {
        Some(match step {
            Step::Comment(_) => return None,
            Step::Table(table, query) => json!({"kind": "table", "table": table, "query": query}),
            Step::View(table, query) => json!({"kind": "view", "table": table, "query": query}),
            Step::Return(query, columns) => {
                let columns: Vec<_> = columns.iter().map(|column| (&column.name, column.is_list)).collect();
                json!({"kind": "return", "query": query, "columns": columns})
            }
            Step::If(table, steps) => json!({"kind": "if", "table": table, "steps": in_json(steps)}),
            Step::Repeat { until_empty, steps, place } => json!({"kind": "repeat", "table": until_empty, "steps": in_json(steps), "place": place}),
        })
    });
    steps.collect()
}

impl fmt::Display for Sql {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
